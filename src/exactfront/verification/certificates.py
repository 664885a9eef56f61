"""What a result claims, as the first line of a certificate, and whether its folder proves it."""

import decimal
import json
import lzma
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from exactfront.errors import InputError, UnsupportedError
from exactfront.formats.mof.writer import render
from exactfront.formats.text import placed
from exactfront.model.numbers import Number, decimal_places, format_number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem
from exactfront.planning.scope import Scope
from exactfront.reductions.infinities import without_infinities
from exactfront.reductions.noise import without_noise
from exactfront.results.folder import Record, is_untouched
from exactfront.results.kinds import kind_of
from exactfront.results.names import CERTIFICATE, FRONT, RECORD, SOLUTIONS
from exactfront.results.reading import read_solutions
from exactfront.verification import check_certificate as checker
from exactfront.verification import tables
from exactfront.verification.verdict import Point, Verdict, spell
from exactfront.wording import counted, percent

_AS_READ = (
    "The model is given as it was read. A computed float next to a short decimal or a simple "
    "fraction, such as 0.30000000000000004, was read as that number."
)
_WITHOUT_INFINITIES = "Bounds and sides of 1e20 or more were read as absent."
_WITHOUT_NOISE = "Computed floats with more digits were read without their last-digit noise."
# A run states its tolerance as a float, whose last digit may have been rounded down.
_UPWARDS = decimal.Context(prec=12, rounding=decimal.ROUND_CEILING)
_WHOLE = ("complete", "infeasible")
_LEAST_RESOLUTION = 1e-9
"""As a share of an objective's values. The prover needs room for its own rounding."""

_Solved = dict[int, tuple[Point, dict[str, Any]]]
"""By its row, each solution's point and its non-zero variables."""


def why_no_certificate(problem: Problem, record: Record) -> str | None:
    return next(_obstacles_in_model(problem), None) or next(obstacles_in_result(record), None)


def _obstacles_in_model(problem: Problem) -> Iterator[str]:
    covered = "a certificate covers linear models in integers"
    for variable in (each for each in problem.variables if not each.integer):
        yield f"{covered}, and the variable {variable.name!r} is continuous"
    for each in problem.objectives:
        if not isinstance(each.function, Polynomial) or each.function.products:
            yield f"{covered}, and the objective {each.name!r} is not linear"
    for number, row in enumerate(problem.rows, start=1):
        if row.function.products:
            yield f"{covered}, and row {row.name or number!r} is not linear"
    for constraint in problem.logic:
        yield f"a certificate covers rows and indicators, and no constraint {constraint.kind!r}"


def obstacles_in_result(record: Record) -> Iterator[str]:
    if record["verb"] != "solve":
        yield f"a certificate covers the results of solve, and this is one of {record['verb']}"
    if record["status"] not in _WHOLE and record.get("tolerance") is None:
        yield f"the result is {record['status']}, so it claims neither a front nor a tolerance"
    if kind_of(record).table != FRONT:
        yield "a certificate covers lists of points; solve the model with the algorithm auto"
    if record.get("window"):
        yield "this is one shard of a front; certify the merged result"
    if record.get("worth"):
        yield "a certificate cannot state the rates of --worth"
    if record.get("lazy"):
        yield "a certificate holds the whole model, and the rows of a lazy function are not known"
    if _in_floats(record) and (record.get("limits") or record["status"] not in _WHOLE):
        yield "a result with floating-point values is covered only as a whole, complete front"


def _in_floats(record: Record) -> bool:
    return bool(record.get("floating_point")) or any(record.get("resolution") or ())


def first_line(problem: Problem, folder: Path, record: Record) -> bytes:
    """Raises `checker.Rejected` for a point without a solution."""
    if reason := why_no_certificate(problem, record):
        raise UnsupportedError(f"{folder}: {reason}")
    finite = without_infinities(problem)
    clean = without_noise(finite)
    names, path = [objective.name for objective in problem.objectives], folder / FRONT
    if FRONT in record["files"] and is_untouched(folder, record, FRONT):
        points = tables.rows_of(tables.read_own(path, len(names)))
    else:
        points = tables.rows_of(tables.read_foreign(path, names, []))
    solved, resolution = _solutions(clean, folder / SOLUTIONS), [0.0] * len(clean.objectives)
    if _in_floats(record):
        points, resolution = _exact(points, solved, clean, record)
    solutions = dict(solved.values())
    for point in (point for point in points if point not in solutions):
        raise checker.Rejected(f"no solution in {SOLUTIONS} gives the point {spell(point)}")
    notes = [_AS_READ, *[_WITHOUT_INFINITIES] * (finite is not problem)]
    fields = {
        "version": "1",
        "claim": '"front"',
        "notes": json.dumps(notes + [_WITHOUT_NOISE] * (clean is not finite)),
        "limits": _listed(_limits(clean, record)),
        "tolerance": _tolerance(record),
        "resolution": json.dumps([size or 0 for size in resolution]),
        "points": f"[{','.join(map(_listed, points))}]",
        "solutions": json.dumps([solutions[point] for point in points], separators=(",", ":")),
        "model": render(replace(clean, provenance={})).replace("\n", ""),
    }
    text = ",".join(f'"{key}":{value}' for key, value in fields.items())
    return f"{{{text}}}\n".encode(errors="backslashreplace")


def _solutions(problem: Problem, path: Path) -> _Solved:
    index = {variable.name: j for j, variable in enumerate(problem.variables)}
    solutions: dict[int, dict[str, Any]] = {-1: {}}  # One of all zeros has no row.
    with placed(str(path)):
        for point, name, value in read_solutions(path).iter_rows():
            if name not in index or value is None or value % 1:
                raise checker.Rejected(f"{SOLUTIONS} gives {name!r} the value {value}")
            solutions.setdefault(point, {})[name] = int(value)

    def value_of(f: Polynomial, x: dict[str, Any]) -> Number:
        return f.constant + sum(f.linear.get(index[name], 0) * value for name, value in x.items())

    functions: list[Any] = [objective.function for objective in problem.objectives]
    return {row: (tuple(value_of(f, x) for f in functions), x) for row, x in solutions.items()}


def _exact(
    listed: list[Point], solved: _Solved, problem: Problem, record: Record
) -> tuple[list[Point], list[float]]:
    """The points that some listed floats stand for, and the resolution to be proven."""
    points = [solved.get(row, solved[-1])[0] for row in range(len(listed))]
    floats = np.array([listed, points], float).reshape(2, -1, len(problem.objectives))
    stated = np.resize(record.get("resolution") or 0.0, len(problem.objectives))
    is_float = np.isin([each.name for each in problem.objectives], record["floating_point"] or [])
    least = (
        _LEAST_RESOLUTION * np.abs(floats).max(axis=(0, 1), initial=0) * (is_float | (stated > 0))
    )
    resolution = np.maximum(stated, [float(f"{size:.0e}") for size in least])
    agree = (np.abs(floats[0] - floats[1]) <= resolution).all(axis=1)
    return [
        (points if same else listed)[row] for row, same in enumerate(agree)
    ], resolution.tolist()


def _limits(problem: Problem, record: Record) -> list[Number | None]:
    """The worst value that each objective may have. A strict limit moves by one step."""
    worst: list[Number | None] = [None] * len(problem.objectives)
    with placed(RECORD):
        scope = Scope.recorded(record, [objective.name for objective in problem.objectives])
    for limit in scope.limits:
        function: Any = problem.objectives[limit.objective].function
        step = checker.in_steps(function.linear)[1] * (1 if limit.is_upper else -1)
        is_hit = limit.is_strict and not (limit.value - function.constant) % step
        worst[limit.objective] = limit.value - step * is_hit
    return worst


def _tolerance(record: Record) -> str:
    share = record["tolerance"] if record["status"] not in _WHOLE else 0
    return str(_UPWARDS.create_decimal(repr(share)))


def _listed(numbers: Any) -> str:
    def spelt(number: Number | None) -> str:
        if number is None:
            return "null"
        return f'"{number}"' if decimal_places(number) is None else format_number(number)

    return f"[{','.join(map(spelt, numbers))}]"


def report_proven(claim: checker.Claim, zones: int, verdict: Verdict) -> None:
    scope = " within the limits" * any(limit is not None for limit in claim.limits)
    proven = "the front is complete" if claim.points else "the model is infeasible"
    if claim.tolerance and claim.points:
        proven = (
            f"the tolerance of {percent(float(claim.tolerance))} holds for every feasible point"
        )
    if any(claim.resolution):
        scope += f" to a resolution of {spell(claim.resolution)}"
    if count := len(claim.points):
        verdict.checks += [
            f"{counted(count, 'solution')}: each is feasible and gives its point, "
            "in exact arithmetic",
            f"{counted(count, 'point')}: none dominates another",
        ]
    verdict.gaps = verdict.gaps_proven = zones
    verdict.checks += [f"{zones:,} of {zones:,} gaps proven empty by {CERTIFICATE}", proven + scope]


def proves(problem: Problem, folder: Path, record: Record, verdict: Verdict) -> bool:
    """Whether the folder has a certificate of all that its result claims. Else a note says why."""
    if not record or not (folder / CERTIFICATE).is_file():
        return False
    try:
        if not all(is_untouched(folder, record, name) for name in record["files"]):
            raise checker.Rejected("the result has changed")
        own = checker.Claim(checker.parsed(first_line(problem, folder, record)))
        count = len(own.points)
        if count != record["points"] or (record["status"] == "infeasible") != (count == 0):
            raise checker.Rejected(f"{RECORD} does not fit {FRONT}")
        _require_promise(folder / CERTIFICATE, own)
        with lzma.open(folder / CERTIFICATE) as file:
            claim, zones = checker.check(file)
        if _content(claim) != _content(own):
            raise checker.Rejected("it is that of another result")
    except (checker.Rejected, InputError, OSError) as error:
        verdict.notes.append(f"{CERTIFICATE} is not used: {error}")
        return False
    report_proven(claim, zones, verdict)
    return True


def _require_promise(path: Path, own: checker.Claim) -> None:
    """Checking takes long, so it is not begun on a proof that is unfinished or of another claim."""
    try:
        with lzma.open(path) as file:
            claim = checker.Claim(checker.parsed(file.readline(checker.MAX_CLAIM_BYTES)))
            tail = b""
            while block := file.read(2**20):
                tail = (tail + block)[-16:]
    except Exception:  # The checker will say what is wrong with it.
        return
    checker.require(_content(claim) == _content(own), "it is that of another result")
    checker.require(b'"end"' in tail, "its proof is unfinished")


def _content(claim: checker.Claim) -> object:
    return (
        claim.model.hash.digest(),
        sorted(claim.points),
        claim.limits,
        claim.tolerance,
        claim.resolution,
    )
