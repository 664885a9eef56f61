"""The frontier methods against enumeration, ε-constraint solves and frontiers drawn by hand."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.levels import level_errors
from support.mixed import (
    Truth,
    assert_recoverable,
    launch,
    minimised,
    outline,
    random_mixed,
    random_parts,
    union_of,
    vertex_images,
)
from support.places import REFERENCE, SOLVERS, TRAPS, model_file, needs_reference, published
from support.running import fail_after

from exactfront.algorithms.mixed.slices import Slices
from exactfront.errors import InputError, UnsupportedError
from exactfront.families.mixed import generate
from exactfront.formats import read_problem
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale

METHODS = ["slices", "triangle-splitting", "parametric"]
every_method = pytest.mark.parametrize("algorithm", METHODS)
every_solver = pytest.mark.parametrize("solver", SOLVERS)

# The parts of a model, and its segments with whether each end is closed.
DRAWN = {
    "one point": ([[(1, 1), (3, 1)], [(1, 2)], [(1, 1)]], [(1, 1, 1, 1, 1, 1)]),
    "crossing": (
        [[(0, 6), (6, 0)], [(1, 7), (3, 1)]],
        [(0, 6, 2, 4, 1, 1), (2, 4, 3, 1, 1, 1), (5, 1, 6, 0, 0, 1)],
    ),
    "vertical gap": (
        [[(0, 6), (4, 4)], [(2, 3), (5, 0)]],
        [(0, 6, 2, 5, 1, 0), (2, 3, 5, 0, 1, 1)],
    ),
    "horizontal gap": (
        [[(0, 6), (2, 3)], [(4, 4), (6, 0)]],
        [(0, 6, 2, 3, 1, 1), (4.5, 3, 6, 0, 0, 1)],
    ),
    "isolated point": (
        [[(0, 6), (6, 0)], [(2, 2)]],
        [(0, 6, 2, 4, 1, 0), (2, 2, 2, 2, 1, 1), (4, 2, 6, 0, 0, 1)],
    ),
    "collinear": (
        [[(0, 4), (1, 3)], [(0, 4), (4, 0)], [(2, 2)], [(3, 1), (4, 0)]],
        [(0, 4, 4, 0, 1, 1)],
    ),
    "collinear, but no assignment has both ends": (
        [[(0, 4), (2, 2)], [(2, 2), (4, 0)]],
        [(0, 4, 2, 2, 1, 1), (2, 2, 4, 0, 1, 1)],
    ),
}


def assert_frontier(problem, result, polytopes):
    truth = Truth(polytopes)
    assert result.record["status"] == ("complete" if truth.polytopes else "infeasible")
    expected = outline(truth.pieces())
    assert outline(minimised(problem, result)) == pytest.approx(expected, abs=1e-7)
    assert_recoverable(problem, result)


@every_method
@pytest.mark.parametrize("name", DRAWN)
def test_drawn_frontiers(algorithm, name):
    parts, rows = DRAWN[name]
    problem = union_of(*([(*point, 0) for point in part] for part in parts))
    result = launch("solve", problem, algorithm=algorithm)
    assert [(*e.flat, *c) for e, c in zip(result.ends, result.closed, strict=True)] == rows
    assert_recoverable(problem, result)


@every_method
@every_solver
@settings(max_examples=10)
@given(
    seed=st.integers(0, 10**6),
    counts=st.sampled_from([(None, None), (None, None), (0, 3), (4, 0)]),
    threads=st.integers(1, 2),
)
def test_random_models_against_enumeration(algorithm, solver, seed, counts, threads):
    problem = random_mixed(seed, integers=counts[0], continuous=counts[1])
    result = launch("solve", problem, algorithm=algorithm, solver=solver, threads=threads)
    assert_frontier(problem, result, vertex_images(problem))


@every_method
@settings(max_examples=15)
@given(parts=st.integers(0, 10**6).map(random_parts))
def test_slices_that_touch_overlap_and_cross(algorithm, parts):
    problem = union_of(*parts)
    assert_frontier(problem, launch("solve", problem, algorithm=algorithm), parts)


@every_method
def test_units_do_not_change_the_frontier(algorithm):
    problem = generate(size=12, objectives=2, seed=2)
    plain = launch("solve", problem, algorithm=algorithm)
    factors = [10**6, Fraction(1, 10**6)]
    objectives = [
        replace(objective, function=Polynomial.weighted_sum([factor], [objective.function]))
        for objective, factor in zip(problem.objectives, factors, strict=True)
    ]
    scaled = launch("solve", replace(problem, objectives=objectives), algorithm=algorithm)
    assert len(plain.ends) > 3 and scaled.closed == plain.closed
    assert scaled.ends / np.array(factors, float) == pytest.approx(plain.ends, abs=1e-7)


@every_method
@every_solver
def test_values_that_dwarf_their_range(algorithm, solver):
    stem = TRAPS / "near-ties"
    result = launch("solve", read_problem(model_file(stem)), algorithm=algorithm, solver=solver)
    assert result.ends.tolist() == [[list(point)] * 2 for point in published(stem)]


@pytest.mark.parametrize("algorithm", ["slices", "triangle-splitting"])
def test_a_run_that_keeps_stopping_claims_only_what_is_proven(algorithm, tmp_path):
    parts = [[(0, 9, 0), (9, 4, 0)], [(2, 6, 0)], [(5, 6, 0), (8, 0, 0)], [(6, 2, 0), (12, -1, 0)]]
    problem, truth = union_of(*parts), Truth(parts)
    for calls in [0, 3, *[6] * 40]:
        with pytest.MonkeyPatch.context() as patch:
            fail_after(patch, "scip", calls)
            result = launch("solve", problem, tmp_path, algorithm=algorithm)
        if result.record["status"] != "partial":
            break
        for z1, z2 in result.ends.mean(axis=1):
            assert truth.least(Fraction(z1 + 1e-8)) == pytest.approx(z2, abs=1e-7)
        boxes = [(ends.min(axis=0), ends.max(axis=0)) for ends in result.ends]
        boxes += [(box["best"], box["worst"]) for box in result.record["open_region"]]
        for left, right, *_ in truth.pieces():
            middle = np.array([left, right], float).mean(axis=0)
            low, high = np.array(boxes, float).swapaxes(0, 1)
            assert (~((middle < low - 1e-7) | (middle > high + 1e-7)).any(axis=1)).any()
    assert result.record["attempts"] > 3
    assert_frontier(problem, result, parts)


@every_method
def test_infeasible_unbounded_and_no_time(algorithm):
    variables = [Variable("y", 0, 1), Variable("x", 0, None, integer=False)]
    objectives = [
        Objective("cost", "min", Polynomial({0: 1, 1: 1})),
        Objective("gain", "max", Polynomial({1: 1})),
    ]

    def record(*rows, **settings):
        problem = Problem(variables, objectives, rows)
        return launch("solve", problem, algorithm=algorithm, **settings).record

    assert record()["message"] == "objective 'gain' is unbounded: it has no maximum"
    assert record(Row(Polynomial({0: 1, 1: 1}), upper=-1))["status"] == "infeasible"
    assert record(Row(Polynomial({1: 1}), upper=1), time_limit=0)["status"] == "partial"


def test_auto_takes_slices_for_mixed_models_only():
    assert launch("solve", generate(size=6)).record["algorithm"] == "slices"
    assert Slices.automatic(scale(random_mixed(1, integers=3, continuous=0))) is None


def test_a_third_objective_has_to_be_left_out_by_name():
    with pytest.raises(UnsupportedError, match="leave one out with --function"):
        launch("solve", generate(size=6), options={"function": None})
    with pytest.raises(InputError, match="unknown objective 'g'"):
        launch("solve", generate(size=6), options={"function": "g"})


def test_the_function_seed_changes_the_function_alone():
    one, other = generate(size=40, seed=3), generate(size=40, seed=3, function_seed=1)
    assert (one.rows, one.objectives[:2]) == (other.rows, other.objectives[:2])
    assert one.objectives[2] != other.objectives[2]
    assert (len(one.rows), sum(variable.binary for variable in one.variables)) == (40, 20)
    with pytest.raises(InputError, match="size must be even"):
        generate(size=21)


@pytest.mark.slow
@needs_reference
@every_solver
@pytest.mark.parametrize("name", ["C20-1", "C20-2", "C20-3", "C40-1", "C40-2", "C80-1", "C80-2"])
def test_reference_models_against_epsilon_constraint_solves(name, solver):
    problem = read_problem(model_file(REFERENCE / "mixed" / name))
    one, *others = (launch("solve", problem, algorithm=name, solver=solver) for name in METHODS)
    for other in others:
        assert one.record["status"] == other.record["status"] == "complete"
        assert one.closed == other.closed
        assert (np.abs(one.ends - other.ends) <= 1e-6 * np.ptp(one.ends, axis=(0, 1))).all()
    assert level_errors(problem, [result.ends for result in (one, *others)]).max() <= 1e-6
