"""What every registered method for integer fronts owes, on every solver."""

from functools import cache

import hypothesis
import pytest
from hypothesis import strategies as st
from support.enumeration import enumerated_front, image, is_feasible, pareto_filter
from support.models import random_portfolio, random_problem
from support.places import TRAPS, model_file, needs_gurobi, published
from support.running import assert_exact, fail_after, solve

from exactfront.errors import UnsupportedError
from exactfront.formats import read_problem
from exactfront.planning.registry import algorithms_for
from exactfront.reductions.scaling import scale
from exactfront.search.context import Window

FRONTS = {n: a for n, a in algorithms_for("solve").items() if a.gives == "front"}
METHODS = [
    pytest.param(name, solver, marks=[needs_gurobi] * (solver == "gurobi"))
    for name in ["auto", *FRONTS]
    for solver in ["scip", "gurobi"]
    if solver == "scip" or name == "auto" or FRONTS[name].needs_solver
]
METHODS += [pytest.param(name, "highs", marks=pytest.mark.slow) for name in ("epsilon", "regions")]
METHODS += [pytest.param("constraint-programming", "cpsat", marks=pytest.mark.slow)]
every_method = pytest.mark.parametrize(("algorithm", "solver"), METHODS)

KINDS = {
    "linear": lambda seed: (random_problem(seed), None),
    "binary": lambda seed: (random_problem(seed, variables=8, binary=True), None),
    "long coefficients": lambda seed: (
        random_problem(seed, variables=7, binary=True, size=10**8),
        None,
    ),
    "quadratic": lambda seed: (random_problem(seed, variables=3, degree=2), None),
    "portfolio": random_portfolio,
    "three objectives": lambda seed: (random_problem(seed, objectives=3, variables=3), None),
}


def is_heuristic(algorithm):
    return algorithm != "auto" and FRONTS[algorithm].heuristic


def solve_if_it_fits(problem, algorithm, solver, **settings):
    try:
        return solve(problem, algorithm=algorithm, solver=solver, **settings)
    except UnsupportedError as error:
        assert f"{algorithm} does not fit: " in str(error)
        return None


def assert_answer(problem, algorithm, solved, expected):
    if not is_heuristic(algorithm) or not expected:
        return assert_exact(problem, solved, expected)
    assert solved.record["status"] == "heuristic"
    assert solved.front == pareto_filter(problem, solved.front)
    assert all(is_feasible(problem, x) for x in solved.solutions)
    assert [image(problem, x) for x in solved.solutions] == solved.front
    return None


@cache
def model_and_front(kind, seed):
    problem, ranges = KINDS[kind](seed)
    return problem, enumerated_front(problem, ranges)


@cache
def fitting_model(algorithm, solver):
    """The first small model with several points that the method takes."""
    for seed in range(40):
        for kind in KINDS:
            problem, front = model_and_front(kind, seed)
            if 5 <= len(front) <= 12 and solve_if_it_fits(problem, algorithm, solver):
                return problem, front
    raise AssertionError(f"no kind of test model fits {algorithm}")


SLOW_TRAPS = {"clause-learning": ["near-ties", "large-coefficients"]}
"""Their long weights make long encodings."""


@every_method
def test_traps(algorithm, solver):
    slow = [TRAPS / f"{name}.mof.json" for name in SLOW_TRAPS.get(algorithm, ())]
    check_traps(algorithm, solver, sorted({*TRAPS.glob("*.mof.json")}.difference(slow)))


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", SLOW_TRAPS)
def test_slow_traps(algorithm):
    check_traps(algorithm, "scip", [TRAPS / f"{name}.mof.json" for name in SLOW_TRAPS[algorithm]])


def check_traps(algorithm, solver, paths):
    for path in paths:
        stem = path.with_name(path.name.removesuffix(".mof.json"))
        problem = read_problem(model_file(stem))
        solved = solve_if_it_fits(problem, algorithm, solver)
        if solved and stem.name == "unbounded":
            assert solved.record["status"] == "unbounded"
            assert "'z1'" in solved.record["message"]
        elif solved:
            expected = [] if stem.name == "infeasible" else published(stem)
            assert_answer(problem, algorithm, solved, expected)


@every_method
@pytest.mark.parametrize("examples", [2, pytest.param(6, marks=pytest.mark.slow)])
def test_random_models_against_enumeration(algorithm, solver, examples):
    @hypothesis.settings(max_examples=examples)
    @hypothesis.given(seed=st.integers(0, 10**6), threads=st.integers(1, 2))
    def check(seed, threads):
        for kind in KINDS:
            problem, front = model_and_front(kind, seed)
            if solved := solve_if_it_fits(problem, algorithm, solver, threads=threads):
                assert_answer(problem, algorithm, solved, front)

    check()


@every_method
def test_a_failing_solver_gives_proven_points_and_the_run_continues(algorithm, solver, tmp_path):
    problem, front = fitting_model(algorithm, solver)
    for calls in [0, 1, 2, 3, *[5] * 100]:
        with pytest.MonkeyPatch.context() as patch:
            fail_after(patch, solver, calls)
            solved = solve(problem, tmp_path, algorithm=algorithm, solver=solver)
        if solved.record["status"] != "partial":
            break
        assert "made to fail" in solved.record["message"]
        if not is_heuristic(algorithm):
            assert set(solved.front) <= set(front)
            for point in set(front) - set(solved.front):
                assert any(contains(problem, box, point) for box in solved.record["open_region"])
    assert_answer(problem, algorithm, solved, front)


def contains(problem, box, point):
    signs = [1 if objective.sense == "min" else -1 for objective in problem.objectives]
    return all(
        (best is None or sign * best <= sign * float(value))
        and (worst is None or sign * float(value) <= sign * worst)
        for sign, best, value, worst in zip(signs, box["best"], point, box["worst"], strict=True)
    )


@every_method
def test_no_time_is_partial_and_never_infeasible(algorithm, solver, tmp_path):
    problem, front = fitting_model(algorithm, solver)
    stopped = solve(problem, tmp_path, algorithm=algorithm, solver=solver, time_limit=0)
    assert (stopped.record["status"], stopped.front) == ("partial", [])
    resumed = solve(problem, tmp_path, algorithm=algorithm, solver=solver)
    assert resumed.record["attempts"] == 2
    assert_answer(problem, algorithm, resumed, front)


@every_method
@pytest.mark.parametrize("objective", [0, 1])
def test_windows_merge_to_the_front(algorithm, solver, objective):
    problem, front = fitting_model(algorithm, solver)
    way_back = scale(problem).scales[objective]
    cut = int((front[len(front) // 2][objective] - way_back.constant) / way_back.factor)
    merged = []
    for window in (Window(objective, None, cut), Window(objective, cut + 1, None)):
        # A kernel may refuse to be cut along the objective that it does not sweep.
        part = solve_if_it_fits(problem, algorithm, solver, window=window)
        if part is None:
            assert not FRONTS[algorithm].needs_solver
            return
        levels = [(point[objective] - way_back.constant) / way_back.factor for point in part.front]
        assert all((level <= cut) == (window.lower is None) for level in levels)
        merged += part.front
    assert is_heuristic(algorithm) or pareto_filter(problem, merged) == front
