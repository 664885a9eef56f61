"""Running an algorithm as a user would, and reading what it wrote."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import polars as pl

from exactfront import solvers
from exactfront.planning.choice import choose
from exactfront.reductions.scaling import scale
from exactfront.runs.run import run
from exactfront.runs.settings import Settings
from exactfront.search.context import Context
from exactfront.search.execution import Execution
from exactfront.solvers.backend import Outcome, Reply
from support.enumeration import image, is_feasible
from support.places import read_points


class Solved(NamedTuple):
    record: dict
    front: list
    solutions: list


def solve(problem, out=None, **settings):
    with tempfile.TemporaryDirectory() as scratch:
        out = out or Path(scratch)
        record = run("solve", scale(problem), out, Settings(**settings))
        if "front.csv" not in record["files"]:
            return Solved(record, [], [])
        front = read_points(out / "front.csv")
        return Solved(record, front, read_solutions(problem, out, len(front)))


def read_solutions(problem, out, count):
    index = {variable.name: j for j, variable in enumerate(problem.variables)}
    solutions = [[0] * len(index) for _ in range(count)]
    for point, name, value in pl.read_parquet(out / "solutions.parquet").iter_rows():
        solutions[point][index[name]] = value
    return solutions


def assert_exact(problem, solved, expected):
    assert solved.record["status"] == ("complete" if expected else "infeasible"), solved.record
    assert solved.front == expected
    assert solved.record["points"] == len(expected)
    stride = len(expected) // 2000 + 1
    for point, x in zip(expected[::stride], solved.solutions[::stride], strict=True):
        assert is_feasible(problem, x)
        assert image(problem, x) == point


def fail_after(monkeypatch, solver, calls):
    """Make the solver fail on every solve after the first `calls`."""
    backend = solvers.load_backend(solver)
    real, budget = backend.solve, iter(range(calls))

    def failing(self, **arguments):
        if next(budget, None) is None:
            return Reply(Outcome.FAILED, "made to fail")
        return real(self, **arguments)

    monkeypatch.setattr(backend, "solve", failing)


def started(name, model, state=None, options=(), verb="solve", **context):
    """A method at work on a scaled model, as the runner starts it."""
    context = Context(model, **context)
    return Execution(choose(verb, name, context.solver, dict(options), model), context, state)
