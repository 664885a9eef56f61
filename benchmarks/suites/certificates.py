"""Certifying and checking the known fronts of all linear integer models of moderate size."""

import lzma
import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.harness import REFERENCE, Table, read_points, scratch, timed
from exactfront import InputError, solve
from exactfront.certificates import certify
from exactfront.certificates.proof import Proof
from exactfront.deadline import Deadline
from exactfront.errors import Stopped
from exactfront.formats import read_problem
from exactfront.kernels.branch_and_bound.search import BranchAndBound, Options
from exactfront.model.problem import Problem
from exactfront.reductions.scaling import scale
from exactfront.results.names import CERTIFICATE, CHECKER
from exactfront.search.context import Context
from exactfront.verification.check_certificate import Claim, parsed

MOST_POINTS, MOST_VARIABLES = 1000, 5000
PROVING_SECONDS, CHECKING_SECONDS = 60, 120
_COLUMNS = ["points", "search s", "proof s", "certify s", "check s"]
_COLUMNS += ["check MB", "text MB", "file MB", "in time"]


def run() -> Iterator[Table]:
    models = dict(_models())
    _measure(*next(iter(models.values())))  # Loads the compiled code.
    measured = {name: _measure(*model) for name, model in models.items()}
    rows = [[name, *map(own.get, _COLUMNS)] for name, own in measured.items()]
    good = sum(own["in time"] == "yes" for own in measured.values())
    title = f"Certificates, in CPU time: {good} of {len(models)} in time"
    yield Table(title, ["model", *_COLUMNS], rows)
    rows = []
    for which, least in (("all", 0), ("those whose search takes 0.1 s or more", 0.1)):
        timed_ones = [own for own in measured.values() if own.get("check s") and own["search s"]]
        chosen = [own for own in timed_ones if own["search s"] >= least]
        ratios = ([own[key] / own["search s"] for own in chosen] for key in _COLUMNS[2:5])
        rows.append([which, len(chosen), *map(statistics.geometric_mean, ratios)])
    header = ["models", "count", "proof", "certify", "check"]
    yield Table("Times as multiples of the tree's own search: geometric means", header, rows)


def _models() -> Iterator[tuple[str, tuple[Path, Problem]]]:
    paths = [
        *sorted(REFERENCE.glob("*/*.mof.json*")),
        *sorted(REFERENCE.parent.glob("standard/*.gz")),
    ]
    for path in paths:
        stem = path.name.partition(".")[0]
        fronts = list(path.parent.glob(f"{stem}.front.csv*"))
        is_known = len(read_points(fronts[0])) <= MOST_POINTS if fronts else stem == "infeasible"
        if is_known:
            problem = read_problem(path)
            is_integer = all(variable.integer for variable in problem.variables)
            if (
                is_integer
                and len(problem.variables) <= MOST_VARIABLES
                and scale(problem).degree <= 1
            ):
                yield f"{path.parent.name}/{stem}", (path, problem)


def _measure(path: Path, problem: Problem) -> dict[str, Any]:
    """The search and the proof touch no file. `certify` also reads the result, and packs all."""
    with scratch() as out:
        found: dict[str, Any] = {"points": len(solve(path, out).front)}
        found["search s"], began = _search_seconds(problem), time.process_time()
        try:
            verdict = certify(problem, out, Deadline(PROVING_SECONDS))
        except InputError as error:
            return found | {"in time": str(error)}
        found["certify s"] = time.process_time() - began
        if not verdict:
            return found | {"in time": verdict.doubts[0]}
        with lzma.open(out / CERTIFICATE) as file:
            claim, began = Claim(parsed(file.readline())), time.process_time()
        found["text MB"] = sum(map(len, Proof(claim, Deadline()).text())) / 1e6
        found["proof s"] = time.process_time() - began
        found["file MB"] = (out / CERTIFICATE).stat().st_size / 1e6
        command = [sys.executable, "-I", "-S", out / CHECKER, out / CERTIFICATE]
        check = timed(command, limit=CHECKING_SECONDS)
    outcome = "yes" if check.exit_code == 0 else check.output.strip() or "the check is too slow"
    return found | {"check s": check.cpu_seconds, "check MB": check.peak_mb, "in time": outcome}


def _search_seconds(problem: Problem) -> float | None:
    began = time.process_time()
    try:
        context = Context(scale(problem), deadline=Deadline(2 * PROVING_SECONDS))
        list(BranchAndBound.create(context, Options()).steps())
    except (InputError, Stopped):
        return None
    return time.process_time() - began
