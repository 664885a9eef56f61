"""Each route to a weighted sum, the exact separation LP, and hulls that grow by patches."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from fuzzing.cases import run_case
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment
from support.enumeration import enumerated_front, feasible_solutions
from support.hulls import assert_hull, hull
from support.models import random_problem
from support.places import SOLVERS

from exactfront.algorithms.hull import weighted_sums
from exactfront.algorithms.hull.assignment import Assignment
from exactfront.algorithms.hull.polyhedra import HullOfPoints
from exactfront.algorithms.hull.relaxation import Certifier
from exactfront.algorithms.hull.separation import separate
from exactfront.algorithms.hull.solver_sums import SolverSums
from exactfront.algorithms.hull.surface import Surface
from exactfront.algorithms.hull.vectors import Vectors, dot
from exactfront.families import generator
from exactfront.kernels.branch_and_bound.search import BranchAndBound
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale_as_stated
from exactfront.search.budget import Engine
from exactfront.search.context import Context


def matching(pairs, sides, seed=0, size=20):
    """One binary for each pair of nodes, and the given sides on each node's sum."""
    rng = random.Random(seed)
    costs = [Polynomial.from_dense(rng.randint(-size, size) for _ in pairs) for _ in range(3)]
    return Problem(
        [Variable(f"x{j}", 0, 1) for j in range(len(pairs))],
        [Objective(f"z{k}", rng.choice(["min", "max"]), f) for k, f in enumerate(costs)],
        [
            Row(Polynomial({j: 1 for j, pair in enumerate(pairs) if node in pair}), *side)
            for node, side in sides.items()
        ],
    )


ONE, AT_MOST_ONE = (1, 1), (None, 1)
SQUARE = list(itertools.product("abc", "xyz"))
ALL_ONE = dict.fromkeys("abcxyz", ONE)
TRIANGLES = ["ab", "bc", "ca", "xy", "yz", "zx", "ax", "by"]


def routes(hulled):
    return {route for route, count in hulled.record["details"]["weighted_sums"].items() if count}


@pytest.mark.parametrize(
    ("pairs", "sides", "is_assignment"),
    [
        pytest.param(SQUARE, ALL_ONE, True, id="square"),
        pytest.param(SQUARE[1:], ALL_ONE, True, id="a pair is missing"),
        pytest.param(SQUARE[:6], {**dict.fromkeys("xyz", AT_MOST_ONE), "a": ONE, "b": ONE}, True),
        pytest.param(
            SQUARE[:6], {"x": ONE, "y": AT_MOST_ONE, "z": AT_MOST_ONE, "a": ONE, "b": ONE}, False
        ),
        pytest.param(SQUARE, dict.fromkeys("abcxyz", AT_MOST_ONE), False, id="matching"),
        pytest.param([*SQUARE, "ax"], ALL_ONE, False, id="a pair twice"),
        pytest.param(TRIANGLES, ALL_ONE, False, id="odd cycles"),
        pytest.param(["ax", "bx", "cx", "cy", "cz"], ALL_ONE, False, id="infeasible"),
    ],
)
def test_assignments_and_models_that_look_like_them(pairs, sides, is_assignment):
    for seed in range(2):
        problem = matching(pairs, sides, seed)
        hulled = hull(problem)
        assert_hull(problem, hulled)
        assert ("assignment" in routes(hulled)) == is_assignment
        assert not is_assignment or hulled.record["subproblems"] == 0


@given(seed=st.integers(0, 10**6), spare=st.integers(0, 1), size=st.sampled_from([2, 50, 10**6]))
def test_warm_assignments_agree_with_scipy(seed, spare, size):
    rng, agents = random.Random(seed), 9
    every = itertools.product(range(agents), range(agents + spare))
    pairs = [(i, agents + j) for i, j in every if j - i in (0, 1) or rng.random() < 0.7]
    tasks = dict.fromkeys(range(agents, 2 * agents + spare), AT_MOST_ONE if spare else ONE)
    model = scale_as_stated(matching(pairs, dict.fromkeys(range(agents), ONE) | tasks, seed, size))
    assignment = Assignment.recognise(model)
    for _ in range(30):
        weights = [rng.randint(1, 10 ** rng.randint(0, 5)) for _ in range(3)]
        costs = np.array(Polynomial.weighted_sum(weights, model.objectives).dense(len(pairs)))
        table = np.full((agents, 2 * agents + spare), np.inf)
        table[tuple(zip(*pairs, strict=True))] = costs
        best = assignment.minimise(weights)
        assert best.cost == costs[best.variables].sum() == table[linear_sum_assignment(table)].sum()
        assert len({node for j in best.variables for node in pairs[j]}) == 2 * agents


def test_an_assignment_with_costs_beyond_floats_stays_exact():
    problem = matching(SQUARE, ALL_ONE, size=10**12)
    hulled = hull(problem)
    assert "solver" in routes(hulled)
    assert_hull(problem, hulled)


@pytest.mark.parametrize("upper", [1, None])
def test_an_integral_relaxation_needs_no_solver(upper):
    problem = matching(SQUARE, dict.fromkeys("abcxyz", AT_MOST_ONE), size=1000)
    points = enumerated_front(problem)
    problem = replace(problem, variables=[replace(v, upper=upper) for v in problem.variables])
    hulled = hull(problem)
    assert routes(hulled) == {"lp"}
    assert_hull(problem, hulled, points)


@given(seed=st.integers(0, 10**6))
def test_no_multipliers_certify_a_wrong_solution(seed):
    problem, rng = random_problem(seed, variables=3), np.random.default_rng(seed)
    model = scale_as_stated(problem)
    costs = np.array(model.polynomials[0].dense(3), float)
    feasible, certifier = set(feasible_solutions(problem)), Certifier(model)
    for x in itertools.product(*(range(v.lower - 1, v.upper + 1) for v in problem.variables)):
        duals = rng.choice([0, 0, 1, -1, 0.5, 1e30], len(model.rows))
        if certifier.proves(costs, np.array(x, float), duals, whole=True):
            assert x in feasible
            assert costs @ x == min(costs @ other for other in feasible)


NEAR_TIES = {
    "small integers": {"objectives": 3, "size": 30},
    "large values": {"objectives": 3, "size": 30},
    "five objectives": {"objectives": 5, "variables": 7, "binary": True, "size": 40},
    "binary quadratic": {"objectives": 3, "variables": 7, "binary": True, "size": 40, "degree": 2},
    "integer quadratic": {"objectives": 3, "size": 10**4, "degree": 2, "rows": 0},
}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("kind", NEAR_TIES)
@given(seed=st.integers(0, 10**6), digits=st.sampled_from([0, 2, 4, 9]))
def test_long_weights_are_held_to_one_step(solver, kind, seed, digits):
    problem, rng = random_problem(seed, **NEAR_TIES[kind]), random.Random(seed)
    if kind == "large values":
        far = [Variable(v.name, v.lower + 10**4, v.upper + 10**4) for v in problem.variables]
        body = Polynomial.from_dense(rng.randint(3, 20) for _ in far)
        middle = body.evaluate([(v.lower + v.upper) // 2 for v in far])
        problem = replace(problem, variables=far, rows=[Row(body, middle - 7, middle + 7)])
    model = scale_as_stated(problem)
    points = sorted({(*model.evaluate(x), 1) for x in feasible_solutions(problem)})
    if not points:
        return
    facet = rng.choice(HullOfPoints(len(model.objectives)).facets(points))
    weights = [a * 10**digits + rng.randint(0, 1) for a in facet[:-1]]
    least = min(dot(weights, point) for point in points)
    route = SolverSums(Context(model, solver), model)
    assert dot(weights, route.beyond((*weights, -least - 1)).values) == least
    assert route.beyond((*weights, -least)) is None


@given(seed=st.integers(0, 10**6), size=st.integers(1, 5), reach=st.sampled_from([2, 9, 10**17]))
def test_separation_finds_the_facet_that_the_ray_crosses_last(seed, size, reach):
    rng = random.Random(seed)
    points = [
        (*(rng.randint(0, reach) for _ in range(size)), rng.choice([1, 1, 2])) for _ in range(12)
    ]
    facets = HullOfPoints(size).facets(points)
    for _ in range(10):
        target = (*(rng.randint(-1, reach) for _ in range(size)), 2)
        direction = tuple(rng.randint(1, 2) for _ in range(size))
        depths = {f: Fraction(-dot(f, target), dot(f, direction)) for f in facets}
        found = separate(Vectors(size + 1, points), target, direction)
        assert (depths[found] if found else 0) == max(0, *depths.values())


@given(seed=st.integers(0, 10**6), size=st.integers(1, 3), reach=st.sampled_from([3, 20, 10**17]))
def test_a_surface_gives_the_facets_of_the_whole_hull(seed, size, reach):
    rng, points, surface = random.Random(seed), [], Surface(size)
    for count in (1, 1, 2, 5, 70, 3):
        draws = ([rng.randint(0, reach) for _ in range(size - 1)] for _ in range(count))
        points += [(*y, sum((reach - n) ** 2 for n in y) + rng.randint(0, 2), 1) for y in draws]
        assert sorted(surface.facets(points)) == sorted(HullOfPoints(size).facets(points))


@given(st.lists(st.tuples(*[st.integers(-3, 3)] * 3, st.integers(1, 2)), min_size=1, max_size=12))
def test_a_surface_tells_what_each_point_breaks(points):
    surface, whole, before = Surface(3), HullOfPoints(3), set()
    for count, point in enumerate(points, 1):
        broken = {facet for facet in before if dot(facet, point) < 0}
        assert set(surface.add(point, min(broken, default=None))) == broken
        after = set(whole.facets(points[:count]))
        assert set(surface.facets(points[:count])) == after
        assert set(surface.new_facets(points[:count])) == after - before
        before = after


@given(st.integers(0, 10**6), st.integers(2, 4), st.sampled_from([9, 10**4]))
def test_sums_on_the_tree_give_the_hull(seed, objectives, size):
    BranchAndBound.prepare()
    problem = random_problem(seed, objectives=objectives, size=size, rows=3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(weighted_sums, "SECONDS_TO_LOAD", 0)
        assert_hull(problem, hull(problem))


def test_the_tree_takes_over_from_the_solver_and_gives_back(monkeypatch):
    BranchAndBound.prepare()
    monkeypatch.setattr(weighted_sums, "SECONDS_TO_LOAD", 1e-9)
    problem = generator("knapsack")(items=10, rows=2, objectives=3)
    assert_hull(problem, hulled := hull(problem))
    sums = hulled.record["details"]["weighted_sums"]
    assert sums["tree"] > sums["solver"]
    monkeypatch.setattr(weighted_sums.optima.Optima, "least_sum", lambda *_: None)
    assert_hull(problem, hulled := hull(problem))
    assert "tree" not in routes(hulled)


def test_the_tree_gets_no_sum_of_computed_floats(monkeypatch):
    BranchAndBound.prepare()
    monkeypatch.setattr(weighted_sums, "SECONDS_TO_LOAD", 0)
    monkeypatch.setattr(weighted_sums, "LP", Engine(share=0))
    assert run_case("float-costs", 3003560, "hull", "inner").verdict == "right"
