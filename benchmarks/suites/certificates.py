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
from exactfront.deadline import Deadline
from exactfront.errors import Stopped
from exactfront.formats import read_problem
from exactfront.kernels.branch_and_bound.search import BranchAndBound, Options
from exactfront.model.problem import Problem
from exactfront.reductions.scaling import scale
from exactfront.results.names import CERTIFICATE, CHECKER
from exactfront.search.context import Context

MOST_POINTS, MOST_VARIABLES = 1000, 5000
PROVING_SECONDS, CHECKING_SECONDS = 60, 120


def run() -> Iterator[Table]:
    models = dict(_models())
    _measure(*next(iter(models.values())))  # Loads the compiled code.
    rows = [[name, *_measure(*model)] for name, model in models.items()]
    ratios = [row[4] for row in rows if row[4]]
    larger = [row[4] for row in rows if row[4] and row[2] >= 0.1]
    good = sum(row[-1] == "yes" for row in rows)
    rows += [
        [f"geometric mean{which}", *[None] * 3, statistics.geometric_mean(own), *[None] * 5]
        for which, own in (("", ratios), (", where the search takes 0.1 s or more", larger))
    ]
    header = ["model", "points", "search s", "certify s", "certify ÷ search", "check s"]
    header += ["check MB", "text MB", "file MB", "in time"]
    yield Table(f"Certificates, in CPU time: {good} of {len(models)} in time", header, rows)


def _models() -> Iterator[tuple[str, tuple[Path, Problem]]]:
    paths = [
        *sorted(REFERENCE.glob("*/*.mof.json*")),
        *sorted(REFERENCE.parent.glob("standard/*.gz")),
    ]
    for path in paths:
        stem = path.name.partition(".")[0]
        fronts = list(path.parent.glob(f"{stem}.front.csv*"))
        is_known = len(read_points(fronts[0])) <= MOST_POINTS if fronts else stem == "infeasible"
        if is_known and not stem.startswith("large-"):
            problem = read_problem(path)
            is_integer = all(variable.integer for variable in problem.variables)
            if (
                is_integer
                and len(problem.variables) <= MOST_VARIABLES
                and scale(problem).degree <= 1
            ):
                yield f"{path.parent.name}/{stem}", (path, problem)


def _measure(path: Path, problem: Problem) -> list[Any]:
    """Both times start from the model as read. That of `certify` includes all its files."""
    with scratch() as out:
        points = len(solve(path, out).front)
        searching, began = _search_seconds(problem), time.process_time()
        try:
            verdict = certify(problem, out, Deadline(PROVING_SECONDS))
        except InputError as error:
            return [points, searching, *[None] * 6, str(error)]
        proving = time.process_time() - began
        if not verdict:
            return [points, searching, proving, *[None] * 5, verdict.doubts[0]]
        command = [sys.executable, "-I", "-S", out / CHECKER, out / CERTIFICATE]
        check = timed(command, limit=CHECKING_SECONDS)
        with lzma.open(out / CERTIFICATE) as file:
            sizes = sum(map(len, file)) / 1e6, (out / CERTIFICATE).stat().st_size / 1e6
    outcome = "yes" if check.exit_code == 0 else check.output.strip() or "the check is too slow"
    costs = searching, proving, searching and proving / searching, check.cpu_seconds, check.peak_mb
    return [points, *costs, *sizes, outcome]


def _search_seconds(problem: Problem) -> float | None:
    began = time.process_time()
    try:
        context = Context(scale(problem), deadline=Deadline(2 * PROVING_SECONDS))
        list(BranchAndBound.create(context, Options()).steps())
    except (InputError, Stopped):
        return None
    return time.process_time() - began
