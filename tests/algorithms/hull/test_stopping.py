"""Whatever stops a run, its facets are a valid bound and it continues to the same hull."""

import json
import signal
import subprocess
import sys
import time

import pytest
from support.enumeration import enumerated_front
from support.hulls import METHODS, assert_hull, hull, hull_of, room
from support.models import random_problem
from support.places import SOLVERS, read_points
from support.running import fail_after

from exactfront.algorithms.hull.weighted_sums import WeightedSums
from exactfront.errors import Stopped
from exactfront.families import quadratic_covering
from exactfront.formats import write_problem
from exactfront.planning.registry import algorithms_for
from exactfront.reductions.scaling import scale
from exactfront.search.context import Context
from exactfront.search.points import Points

PROBLEM = random_problem(3, objectives=3, variables=4, degree=2, rows=0)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("algorithm", "threads"), [*zip(METHODS, [2, 1, 2], strict=True)])
def test_a_failing_solver_leaves_proven_facets_and_vertices(algorithm, threads, solver, tmp_path):
    front = enumerated_front(PROBLEM)
    vertices, facets = hull_of(PROBLEM, front)
    counts = []
    for calls in [0, 1, 2, *[5] * 100]:
        with pytest.MonkeyPatch.context() as patch:
            fail_after(patch, solver, calls)
            hulled = hull(PROBLEM, tmp_path, algorithm=algorithm, solver=solver, threads=threads)
        if hulled.record["status"] != "partial":
            break
        assert set(hulled.vertices) <= set(vertices)
        assert set(hulled.facets) <= set(facets)
        assert all(min(room(facet, point) for point in front) == 0 for facet in hulled.facets)
        counts.append(len(hulled.facets))
    assert counts == sorted(counts)
    assert counts[-1] > 3
    assert_hull(PROBLEM, hulled, front)


@pytest.mark.parametrize("algorithm", METHODS)
def test_a_stopped_relaxation_bounds_the_front(algorithm, tmp_path):
    problem = random_problem(5, objectives=3, variables=7, binary=True, rows=3)
    settings = {"algorithm": algorithm, "options": {"relax": True}}
    real, budget = WeightedSums.beyond, iter(range(12))

    def failing(self, *arguments):
        if next(budget, None) is None:
            raise Stopped("made to fail")
        return real(self, *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(WeightedSums, "beyond", failing)
        stopped = hull(problem, tmp_path, **settings)
    assert (stopped.record["status"], len(stopped.facets) > 3) == ("partial", True)
    for point in enumerated_front(problem):
        assert all(room(facet, point) >= -1e-9 * abs(facet[-1]) for facet in stopped.facets)
    assert hull(problem, tmp_path, **settings)[1:3] == hull(problem, **settings)[1:3]


@pytest.mark.parametrize("algorithm", METHODS)
def test_the_state_can_be_stored_after_every_step(algorithm):
    problem = random_problem(2, objectives=3, variables=6, binary=True, rows=0)
    method, context = algorithms_for("hull")[algorithm].load(), Context(scale(problem))
    straight = method(context, method.Options())
    expected = straight.answer(Points.join(filter(None, straight.steps())))
    search, batches = method(context, method.Options()), []
    while not search.state["finished"]:
        batches.append(next(search.steps(), None))
        search = method(context, method.Options(), json.loads(json.dumps(search.state)))
    found = search.answer(Points.join(filter(None, batches)))
    assert len(found.vertices) > 3
    assert (found.vertices, found.facets) == (expected.vertices, expected.facets)


def test_no_time_is_partial_and_never_infeasible(tmp_path):
    stopped = hull(PROBLEM, tmp_path, time_limit=0)
    assert (stopped.record["status"], stopped.vertices, stopped.facets) == ("partial", [], [])
    assert_hull(PROBLEM, hull(PROBLEM, tmp_path))


def test_a_missed_optimum_is_never_complete(monkeypatch):
    real = WeightedSums.best_in
    monkeypatch.setattr(WeightedSums, "best_in", lambda self, k: real(self, [1, 0, 2][k]))
    record = hull(PROBLEM).record
    assert (record["status"], "missed the optimum" in record["message"]) == ("partial", True)


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signals_give_a_partial_result(number, tmp_path):
    model, out = tmp_path / "model.mof.json", tmp_path / "out"
    write_problem(quadratic_covering.generate(items=18, objectives=8), model)
    command = ["-m", "exactfront", "hull", model, "--out", out, "--algorithm", "outer-sep"]
    with subprocess.Popen(
        [sys.executable, *command, "--time-limit", "120"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as child:
        while child.poll() is None and not (out / "checkpoint.journal").exists():
            time.sleep(0.05)
        child.send_signal(number)
        assert (child.communicate()[1], child.returncode) == (b"", 3)
    assert "time limit" not in json.loads((out / "run.json").read_text())["message"]
    assert read_points(out / "facets.csv")
