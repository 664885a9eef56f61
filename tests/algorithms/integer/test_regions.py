"""The search by zones, as `regions` and as the tuned ε-constraint method."""

import itertools
import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.enumeration import enumerated_front
from support.models import random_problem
from support.places import SOLVERS
from support.running import assert_exact, fail_after, solve

from exactfront import solvers
from exactfront.algorithms.integer.regions import search as regions
from exactfront.errors import Stopped
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.search.zones import SearchRegion
from exactfront.solvers.backend import Outcome, Reply


def at_most(a, b):
    return all(x <= y for x, y in zip(a, b, strict=True))


def line(length):
    """Every x from 0 to `length` is efficient."""
    objectives = [Objective(sense, sense, Polynomial({0: 1})) for sense in ("min", "max")]
    return Problem([Variable("x", 0, length)], objectives)


@pytest.fixture
def spreading(monkeypatch):
    monkeypatch.setattr(regions, "_SHARE_BEFORE_SPREADING", 0)


@settings(max_examples=15)
@given(
    st.integers(2, 4).flatmap(lambda p: st.lists(st.tuples(*[st.integers(0, 3)] * p), min_size=1))
)
def test_zones_are_the_maximal_boxes_that_no_point_dominates(points):
    count = len(points[0])
    region = SearchRegion(count)
    for point in points:
        if region.admits(point):
            region.add(point, {})
            region = SearchRegion(count, json.loads(json.dumps(region.to_json())))
    corners = itertools.product([-1, 0, 1, 2, math.inf], repeat=count)
    free = [corner for corner in corners if not any(at_most(p, corner) for p in points)]
    maximal = [a for a in free if not any(a != b and at_most(a, b) for b in free)]
    assert sorted(map(tuple, region.upper.tolist())) == maximal


def test_a_tie_opens_no_part_of_a_closed_zone_again():
    region = SearchRegion(3)
    region.add([0, 3, 3], {})
    region.add([1, 3, 0], {})
    region.exclude([0, math.inf, 2])
    region.add([1, 0, 0], {})
    region.add([0, 0, 3], {})
    # The last point also leaves (0, 2, 2), which lies in the closed zone.
    open_zones = [[-1, math.inf, math.inf], [math.inf, -1, math.inf], [math.inf, math.inf, -1]]
    assert sorted(region.upper.tolist()) == open_zones


def test_a_point_where_none_was_proven_to_be_stops_the_run():
    region = SearchRegion(2)
    region.exclude([4, math.inf])
    with pytest.raises(Stopped, match="missed the optimum"):
        region.add([4, 9], {})


@pytest.mark.parametrize("solver", SOLVERS)
@settings(max_examples=10)
@given(
    seed=st.integers(0, 10**6),
    objectives=st.integers(1, 5),
    size=st.sampled_from([2, 50, 10**7]),
    threads=st.integers(1, 3),
    spread=st.booleans(),
)
def test_any_number_of_objectives(solver, seed, objectives, size, threads, spread):
    problem = random_problem(seed, objectives=objectives, variables=5, binary=True, size=size)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(regions, "_SHARE_BEFORE_SPREADING", 0 if spread else 1)
        solved = solve(problem, algorithm="regions", solver=solver, threads=threads, time_limit=600)
    assert_exact(problem, solved, enumerated_front(problem))


def test_objectives_without_a_worst_value():
    objectives = [Objective(f"z{j}", "min", Polynomial({j: 1})) for j in range(3)]
    rows = [Row(Polynomial.from_dense([1, 2, 3]), lower=6)]
    problem = Problem([Variable(f"x{j}") for j in range(3)], objectives, rows)
    solved = solve(problem)
    assert solved.record["algorithm"] == "regions"
    assert_exact(problem, solved, enumerated_front(problem, [range(7)] * 3))


def test_auto_is_tuned_and_the_named_method_is_the_papers():
    automatic, named = (solve(line(5), algorithm=name).record for name in ("auto", "epsilon"))
    assert (automatic["algorithm"], automatic["options"]["tuned"]) == ("epsilon", True)
    assert "effort" in automatic["details"]
    assert (named["options"]["tuned"], named["details"]) == (False, {})


def test_auto_with_a_step_thins_the_front():
    solved = solve(line(9), options={"step": 3})
    assert (solved.record["status"], len(solved.front)) == ("heuristic", 4)


@pytest.mark.usefixtures("spreading")
def test_a_time_limit_spreads_the_points_and_bounds_the_hypervolume(monkeypatch):
    fail_after(monkeypatch, "scip", 100)
    solved = solve(line(10**4), time_limit=600)
    found = [0, *(int(point[0]) for point in solved.front), 10**4]
    assert solved.record["status"] == "partial"
    assert max(b - a for a, b in itertools.pairwise(found)) < 10**4 / 10
    volume = solved.record["hypervolume"]
    assert volume["reference"] == [10**4 + 1, -1]
    assert volume["found"] < sum(range(10**4 + 2)) <= volume["bound"] < 1.1 * volume["found"]


@pytest.mark.usefixtures("spreading")
@pytest.mark.parametrize("objectives", [2, 3])
def test_attempts_may_differ_in_threads_and_time_limit(tmp_path, objectives):
    problem = line(60) if objectives == 2 else random_problem(3, objectives=3, size=40, rows=0)
    front = enumerated_front(problem)
    for attempt, (threads, limit) in enumerate(
        itertools.cycle([(3, 600), (1, None), (2, None), (1, 600)])
    ):
        with pytest.MonkeyPatch.context() as patch:
            fail_after(patch, "scip", 12)
            solved = solve(problem, tmp_path, threads=threads, time_limit=limit)
        assert set(solved.front) <= set(front)
        if solved.record["status"] != "partial" or attempt > len(front):
            break
    assert solved.record["attempts"] == attempt + 1 > 2
    assert_exact(problem, solved, front)


def test_a_model_that_only_full_emphasis_solves(monkeypatch):
    backend = solvers.load_backend("scip")
    solve_for_real, set_emphasis = backend.solve, backend.set_emphasis

    def remember(self, emphasis):
        self.stuck = emphasis != "full"
        set_emphasis(self, emphasis)

    def stuck_or_solve(self, **arguments):
        if self.stuck:
            assert math.isfinite(arguments["seconds"])
            return Reply(Outcome.STOPPED, "timelimit")
        return solve_for_real(self, **arguments)

    monkeypatch.setattr(backend, "set_emphasis", remember)
    monkeypatch.setattr(backend, "solve", stuck_or_solve)
    assert_exact(line(20), solve(line(20)), enumerated_front(line(20)))


def test_ties_in_the_minimised_objective_are_not_walked_one_by_one():
    """Long coefficients rule out a weighted tie-break, and many values of z1 share each z2."""
    objectives = [
        Objective("z1", "min", Polynomial({0: 1, 1: -(10**9)})),
        Objective("z2", "min", Polynomial({1: 1})),
    ]
    problem = Problem([Variable("x", 0, 1000), Variable("y", 0, 3)], objectives)
    solved = solve(problem)
    assert_exact(problem, solved, enumerated_front(problem))
    assert solved.record["subproblems"] < 20


@pytest.fixture
def short_of_time(monkeypatch):
    monkeypatch.setattr(regions, "_SLOW_SECONDS", 0)
    monkeypatch.setattr(regions, "_FEW_SOLVES", 10**12)


@pytest.mark.usefixtures("short_of_time")
@pytest.mark.parametrize("objectives", [2, 3, 4])
@pytest.mark.parametrize("seed", range(4))
def test_a_run_that_is_short_of_time_proves_a_point_with_its_first_sum(seed, objectives, tmp_path):
    problem = random_problem(seed, objectives=objectives, variables=8, binary=True, rows=0)
    front = enumerated_front(problem)
    with pytest.MonkeyPatch.context() as patch:
        fail_after(patch, "scip", objectives + 2)
        stopped = solve(problem, tmp_path, algorithm="regions", time_limit=600)
    assert stopped.front and set(stopped.front) <= set(front)
    assert_exact(problem, solve(problem, tmp_path, algorithm="regions", time_limit=600), front)
