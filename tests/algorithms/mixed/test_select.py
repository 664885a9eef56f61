"""The methods of `select` against enumeration, with their bounds at every stop."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.mixed import (
    Truth,
    assert_feasible,
    image,
    launch,
    random_mixed,
    random_parts,
    signs,
    union_of,
    vertex_images,
)
from support.places import ROOT, SOLVERS
from support.running import fail_after

from exactfront.errors import InputError, UnsupportedError
from exactfront.families.mixed import generate
from exactfront.formats import read_problem
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable

every_method = pytest.mark.parametrize("algorithm", ["slices", "triangle-bounds", "parametric"])
EXAMPLE = ROOT / "instances" / "efficient-set-example.mof.json"

OPEN_END = [[(0, 6, 5), (4, 4, -5)], [(2, 3, 2), (5, 0, 3)]]
# The parts of a model as (z1, z2, f), then the value, its point and whether it is attained.
DRAWN = {
    "open end": (OPEN_END, 0, [2, 5], False),
    "the limit is attained elsewhere": ([*OPEN_END, [(5, 0, 0)]], 0, [5, 0], True),
    "a solution at an open end is not efficient": ([*OPEN_END, [(2, 5, -9)]], 0, [2, 5], False),
    "a tie inside a segment": ([[(0, 4, 3), (4, 0, 2)], [(1, 3, 1)], [(2, 3, 0)]], 1, [1, 3], True),
    "a tie on a one-point frontier": ([[(1, 1, 4)], [(1, 1, 2)], [(1, 2, 0)]], 2, [1, 1], True),
}


def assert_best(problem, result, polytopes):
    truth, record, sign = Truth(polytopes), result.record, signs(problem)[2]
    assert record["status"] == ("complete" if truth.polytopes else "infeasible")
    if truth.polytopes:
        value, attained = truth.best()
        assert record["bound"] == record["value"] == pytest.approx(sign * value, abs=1e-7)
        assert record["attained"] == attained
        assert_feasible(problem, result.solutions[0])
        expected = [*record["point"], record["value"]]
        assert image(problem, result.solutions[0]) == pytest.approx(expected, abs=1e-7)
        assert_bounds(record, sign, value)


def assert_bounds(record, sign, value):
    for entry in [*record["trace"], record]:
        assert entry["bound"] is None or sign * entry["bound"] <= value + 1e-7
        assert entry["value"] is None or sign * entry["value"] >= value - 1e-7


@every_method
@pytest.mark.parametrize("name", DRAWN)
def test_drawn_models(algorithm, name):
    parts, *expected = DRAWN[name]
    record = launch("select", union_of(*parts), algorithm=algorithm).record
    assert [record["value"], record["point"], record["attained"]] == expected


@every_method
@pytest.mark.parametrize("solver", SOLVERS)
@settings(max_examples=8)
@given(
    seed=st.integers(0, 10**6),
    counts=st.sampled_from([(None, None), (None, None), (0, 3), (4, 0)]),
    threads=st.integers(1, 2),
)
def test_random_models_against_enumeration(algorithm, solver, seed, counts, threads):
    problem = random_mixed(seed, integers=counts[0], continuous=counts[1])
    result = launch("select", problem, algorithm=algorithm, solver=solver, threads=threads)
    assert_best(problem, result, vertex_images(problem))


@every_method
@settings(max_examples=15)
@given(parts=st.integers(0, 10**6).map(random_parts), switches=st.tuples(*[st.booleans()] * 4))
def test_slices_that_touch_overlap_and_cross(algorithm, parts, switches):
    options = {
        f"e{k}": on for k, on in enumerate(switches, start=1) if algorithm == "triangle-bounds"
    }
    problem = union_of(*parts)
    assert_best(problem, launch("select", problem, algorithm=algorithm, options=options), parts)


def test_the_enhancements_save_subproblems_on_the_example():
    problem, off = read_problem(EXAMPLE), dict.fromkeys(["e1", "e2", "e3", "e4"], False)
    on, plain = (
        launch("select", problem, algorithm="triangle-bounds", options=options).record
        for options in ({}, off)
    )
    for record in (on, plain):
        assert (record["value"], record["point"], record["attained"]) == (219.3, [51.3, 168], False)
        operations = record["details"]["operations"].values()
        assert sum(operation["subproblems"] for operation in operations) == record["subproblems"]
    assert on["subproblems"] < plain["subproblems"]


@pytest.mark.parametrize(("at_kink", "value", "most"), [(1, 0, 1), (-1, -1, 11)])
def test_edges_with_slight_kinks_are_ruled_out_together(at_kink, value, most):
    values = {0: 0, 3: at_kink}
    chain = [(k, (8 - k) * (1 - Fraction(k, 10**6)), values.get(k, 2)) for k in range(9)]
    # Dominated, but cheap enough to keep the bound below every efficient solution.
    points = [*chain, (7, 7, -9)]
    variables = [Variable(f"x{j}", 0, 1, integer=j == len(chain)) for j in range(len(points))]
    columns = zip(["z1", "z2", "f"], zip(*points, strict=True), strict=True)
    objectives = [Objective(name, "min", Polynomial.from_dense(costs)) for name, costs in columns]
    mix = Row(Polynomial.from_dense([1] * len(points)), 1, 1)
    problem = Problem(variables, objectives, [mix])
    record = launch("select", problem, algorithm="triangle-bounds").record
    assert (record["status"], record["value"]) == ("complete", value)
    assert record["details"]["operations"]["ub-finder-line"]["subproblems"] <= most


@pytest.mark.parametrize("algorithm", ["slices", "triangle-bounds"])
def test_bounds_hold_at_every_stop(algorithm, tmp_path):
    problem = read_problem(EXAMPLE)
    for calls in [0, 3, *[12] * 40]:
        with pytest.MonkeyPatch.context() as patch:
            fail_after(patch, "scip", calls)
            record = launch("select", problem, tmp_path, algorithm=algorithm).record
        assert_bounds(record, 1, 219.3)
        if record["status"] != "partial":
            break
    assert (record["status"], record["value"]) == ("complete", 219.3)
    assert record["attempts"] > 3


@every_method
def test_a_gap_ends_the_search_early(algorithm):
    record = launch("select", read_problem(EXAMPLE), algorithm=algorithm, options={"gap": 2}).record
    assert record["status"] == "heuristic" and 0 < record["gap"] <= 2
    assert_bounds(record, 1, 219.3)


@every_method
def test_any_objective_can_be_the_function(algorithm):
    problem = union_of(*OPEN_END)
    first, second, function = problem.objectives
    moved = replace(problem, objectives=[function, first, second])
    record = launch("select", moved, algorithm=algorithm, options={"function": "f"}).record
    assert (record["function"], record["value"], record["point"]) == ("f", 0, [2, 5])


@every_method
def test_an_unbounded_function_is_named(algorithm):
    problem = union_of(*OPEN_END)
    free = Objective("f", "max", Polynomial({len(problem.variables): 1}))
    variables = [*problem.variables, Variable("free", 0, None, integer=False)]
    problem = replace(problem, variables=variables, objectives=[*problem.objectives[:2], free])
    record = launch("select", problem, algorithm=algorithm).record
    assert record["message"] == "objective 'f' is unbounded: it has no maximum"


def test_refusals():
    with pytest.raises(UnsupportedError, match="two objectives and a function"):
        launch("select", generate(size=6, objectives=2))
    with pytest.raises(InputError, match="the gap must be"):
        launch("select", generate(size=6), options={"gap": "-1"})
