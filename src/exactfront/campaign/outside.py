"""The job of an outside contender: another program, whose table of points becomes a result.

Whatever the program does is a row of the report, and is not tried again.
"""

import os
import re
import shutil
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import mul
from pathlib import Path

from exactfront.campaign import work
from exactfront.campaign.jobs import Job
from exactfront.campaign.records import PARTIAL, SKIPPED, Record, failure, out_of_memory
from exactfront.deadline import TIME_LIMIT
from exactfront.errors import InputError
from exactfront.model.nonlinear import negated
from exactfront.model.numbers import Value
from exactfront.model.problem import Problem
from exactfront.processes import Usage, cause, run_limited
from exactfront.reductions.scaling import ScaledModel
from exactfront.report import OUTSIDE, UNVERIFIED
from exactfront.results import folder
from exactfront.results.names import FRONT

_ONE_SENSE = ("mop", "mof.json")


def contend(job: Job, *, command: Sequence[str], suffix: str, seed: int) -> Record:
    from exactfront.formats import write_problem

    out, model = job.step.folder, work.scaled(job)
    with folder.locked(out):
        exchange = out.absolute() / "exchange"
        shutil.rmtree(exchange, ignore_errors=True)
        paths = {"{model}": exchange / f"model.{suffix}", "{front}": exchange / FRONT}
        problem, signs = _as_handed_over(model.stated, suffix)
        try:
            write_problem(problem, paths["{model}"])
        except InputError as error:
            message = str(error).replace(str(paths["{model}"]), f"format {suffix}")
            return {"status": SKIPPED, "message": message}
        words = [re.sub(r"\{model}|\{front}", lambda m: str(paths[m[0]]), w) for w in command]
        try:
            usage = run_limited(words, _environment(job, seed), *job.step.limits)
        except OSError as error:
            return failure(f"{command[0]} cannot be started: {error.strerror}")
        if failed := _failure(usage, job):
            return failed
        try:
            table, points = _table(paths["{front}"], signs, stopped=usage.ended_by == "time")
        except InputError as error:
            return failure(str(error).replace(str(paths["{front}"]), "its table of points"))
        facts = {**_facts(usage, model), "points": points, "seed": seed, "command": command}
        return folder.publish(out, {FRONT: table}, facts | {"threads": job.threads, **job.facts()})


def _as_handed_over(problem: Problem, suffix: str) -> tuple[Problem, dict[str, int]]:
    """With the sign of each objective, since some formats have one sense for all of them."""
    mixed = len({each.sense for each in problem.objectives}) > 1 and suffix in _ONE_SENSE
    signs = {each.name: -1 if mixed and each.sense == "max" else 1 for each in problem.objectives}
    objectives = [
        each
        if signs[each.name] == 1
        else replace(each, sense="min", function=negated(each.function))
        for each in problem.objectives
    ]
    return replace(problem, objectives=objectives), signs


def _environment(job: Job, seed: int) -> dict[str, str]:
    """`python` is found even where the environment of exactfront is not activated."""
    path = os.pathsep.join([*os.get_exec_path(), str(Path(sys.executable).parent)])
    given = {"SEED": seed, "THREADS": job.threads, "TIME_LIMIT": job.step.limits.seconds}
    own = {f"EXACTFRONT_{name}": str(value) for name, value in given.items() if value is not None}
    return {**os.environ, "PATH": path, **own}


def _failure(usage: Usage, job: Job) -> Record | None:
    if usage.ended_by == "memory":
        return out_of_memory(job.step.limits)
    if usage.ended_by == "signal":
        return failure("it was stopped", again=True)
    if usage.ended_by or not (code := usage.exit_code):
        return None
    return failure(f"the program failed ({cause(code)}); its output is in the run's log")


def _table(path: Path, signs: Mapping[str, int], *, stopped: bool) -> tuple[bytes, int]:
    """The distinct points, spelt as in any `front.csv`. A stopped program may have left none."""
    from exactfront.results.writers.tables import numbers_csv

    names = list(signs)
    try:
        points = sorted(tuple(map(mul, signs.values(), z)) for z in _read_points(path, names))
    except InputError:
        if not stopped:
            raise
        points = []
    return numbers_csv(names, points), len(points)


def _read_points(path: Path, names: Sequence[str]) -> set[tuple[Value, ...]]:
    from exactfront.formats.text import read_text
    from exactfront.verification.tables import read_foreign

    if not path.is_file():
        raise InputError("the program ended without writing a file to {front}")
    if not path.stat().st_size:
        return set()
    columns = read_foreign(path, names, [])
    rows = range(len(columns[0].numerators))
    if not rows:
        header, *more = read_text(path).strip().splitlines() or [""]
        if more or len(re.split("[,;\t]", header)) < len(names):
            raise InputError(f"{path}: no line has {len(names)} numbers, one for each objective")
    return {tuple(column.value(row) for column in columns) for row in rows}


def _facts(usage: Usage, model: ScaledModel) -> Record:
    from exactfront.runs.record import FORMAT_VERSION, model_facts

    return {
        "status": PARTIAL if usage.ended_by else UNVERIFIED,
        "message": TIME_LIMIT if usage.ended_by else None,
        "verb": "solve",
        "algorithm": OUTSIDE,
        "options": {},
        "details": {},
        "attempts": 1,
        "cpu_seconds": round(usage.cpu_seconds, 6),
        "wall_seconds": round(usage.wall_seconds, 6),
        "peak_memory_mb": round(usage.peak_megabytes),
        **model_facts(model),
        "format_version": FORMAT_VERSION,
    }
