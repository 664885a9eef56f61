"""The quadratic tree against enumeration, least squares and the solver."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from support.enumeration import enumerated_front
from support.hulls import assert_hull, hull
from support.models import random_problem
from support.running import assert_exact, fail_after, solve

from exactfront.errors import UnsupportedError
from exactfront.families import convex_quadratic, portfolio, quadratic_covering
from exactfront.kernels.quadratic_branch_and_bound import fit, optima, subproblem
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.planning.choice import choose
from exactfront.reductions.scaling import scale
from exactfront.search.budget import Engine

SMALL = convex_quadratic.generate(variables=4, bound=2, seed=1)


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    """A busy machine must not bring the solver in."""
    monkeypatch.setattr(optima, "KERNEL", Engine(head_start=math.inf))


def assert_front_by_tree(problem, **settings):
    solved = solve(problem, algorithm=fit.NAME, **settings)
    assert_exact(problem, solved, enumerated_front(problem))
    assert solved.record["subproblems"] == 0


def with_first(problem, function):
    first, *others = problem.objectives
    return replace(problem, objectives=[replace(first, function=function), *others])


def regression(features, seed):
    """Correlated columns, and a binary switch for each coefficient."""
    rng = np.random.default_rng(seed)
    table = rng.integers(-9, 10, (30, features)) + rng.integers(-9, 10, (30, 1))
    target = table @ rng.integers(-2, 3, features) + rng.integers(-40, 41, 30)
    lines = zip(table.tolist(), target.tolist(), strict=True)
    errors = [replace(Polynomial.from_dense(row), constant=-y) for row, y in lines]
    squares = Polynomial.weighted_sum([1] * len(errors), [e * e for e in errors])
    variables = [Variable(f"b{j}", -50, 50, integer=False) for j in range(features)]
    variables += [Variable(f"z{j}", 0, 1) for j in range(features)]
    count = Polynomial(dict.fromkeys(range(features, 2 * features), 1))
    links = itertools.product(range(features), (1, -1))
    rows = [Row(Polynomial({j: sign, features + j: -50}), upper=0) for j, sign in links]
    objectives = [Objective("count", "min", count), Objective("error", "min", squares)]
    return Problem(variables, objectives, rows), table, target


@pytest.mark.parametrize(("objectives", "threads"), [(2, 1), (3, 2)])
def test_convex_objectives_of_integers(objectives, threads):
    problem = convex_quadratic.generate(variables=4, bound=2, objectives=objectives)
    assert_front_by_tree(problem, threads=threads)


@pytest.mark.parametrize("size", [9, 10**9])
def test_any_quadratics_of_binaries(size):
    for seed in range(6):
        problem = random_problem(seed, variables=8, degree=2, binary=True, size=size, rows=0)
        squares = Polynomial.from_terms(((j, 7 - j), size - j) for j in range(8))
        rows = [Row(Polynomial.from_dense(range(1, 9)), 17, 17 + seed)]
        assert_front_by_tree(replace(with_first(problem, squares), rows=rows))


def test_steps_are_told_apart_where_floats_guide_badly():
    """The solutions differ by a few steps, in values of 10¹¹ on a singular matrix."""
    rng = random.Random(0)
    level = Polynomial(dict.fromkeys(range(4), 10**5), {}, 10**5 // 2)
    slight = Polynomial.from_dense(rng.randint(-3, 3) for _ in range(4))
    assert_front_by_tree(
        with_first(SMALL, Polynomial.weighted_sum([1, 1], [level * level, slight]))
    )


def test_generous_bounds_give_the_same_front():
    centres = [(3, -2, 1), (-1, 4, 0)]
    objectives = []
    for k, centre in enumerate(centres):
        moves = [Polynomial({j: 1, (j + 1) % 3: k}, {}, -c) for j, c in enumerate(centre)]
        total = Polynomial.weighted_sum([1, 2, 3], [move * move for move in moves])
        objectives.append(Objective(f"z{k}", "min", total))
    problem = Problem([Variable(f"x{j}", -(10**4), 10**4) for j in range(3)], objectives)
    solved = solve(problem)
    assert_exact(problem, solved, enumerated_front(problem, [range(-7, 8)] * 3))
    assert (solved.record["algorithm"], solved.record["subproblems"]) == (fit.NAME, 0)


def test_best_subsets_are_those_of_least_squares():
    problem, table, target = regression(7, seed=0)

    def error(columns):
        own = table[:, list(columns)]
        return ((own @ np.linalg.lstsq(own, target)[0] - target) ** 2).sum()

    best = [min(itertools.combinations(range(7), size), key=error) for size in range(8)]
    solved = solve(problem, algorithm=fit.NAME)
    assert (solved.record["status"], solved.record["subproblems"]) == ("complete", 0)
    assert [size for size, _ in solved.front] == list(range(8))
    assert [float(value) for _, value in solved.front] == pytest.approx(
        list(map(error, best)), 1e-9
    )
    assert [tuple(np.flatnonzero(x[:7])) for x in solved.solutions] == best


@pytest.mark.parametrize(
    "problem",
    [
        quadratic_covering.generate(items=9),
        convex_quadratic.generate(variables=3, bound=2, objectives=4),
    ],
    ids=["binaries", "long weights"],
)
def test_the_weighted_sums_of_a_hull(problem, monkeypatch):
    monkeypatch.setattr(fit, "SLIGHT_BITS", 0)
    hulled = hull(problem)
    assert_hull(problem, hulled)
    assert hulled.record["subproblems"] == 0 < hulled.record["details"]["weighted_sums"]["tree"]


def test_the_solver_takes_over_from_a_slow_tree(monkeypatch):
    monkeypatch.setattr(optima, "KERNEL", Engine(head_start=1e-9))
    monkeypatch.setattr(subproblem.Subproblem, "search", lambda *_: False)
    monkeypatch.setattr(fit, "SLIGHT_BITS", 0)
    solved = solve(SMALL)
    assert_exact(SMALL, solved, enumerated_front(SMALL))
    assert solved.record["details"]["trees"] == 0 < solved.record["subproblems"]
    assert_hull(SMALL, hull(SMALL))


def test_the_tree_goes_on_if_the_solver_fails(monkeypatch):
    monkeypatch.setattr(optima, "KERNEL", Engine())
    fail_after(monkeypatch, "scip", 0)
    assert_front_by_tree(SMALL)


def test_the_solver_settles_what_is_too_deep_for_the_tree(monkeypatch):
    new_tree = subproblem._new_tree
    monkeypatch.setattr(subproblem, "_new_tree", lambda *a: new_tree(*a)._replace(capacity=1))
    solved = solve(SMALL, algorithm=fit.NAME)
    assert_exact(SMALL, solved, enumerated_front(SMALL))
    assert solved.record["subproblems"] > 0


@pytest.mark.parametrize(
    ("problem", "name"),
    [
        (convex_quadratic.generate(variables=15), fit.NAME),
        (quadratic_covering.generate(items=20), fit.NAME),
        (regression(15, seed=0)[0], fit.NAME),
        (portfolio.generate(assets=10), "quadratic-kernel"),
        (SMALL, "epsilon"),
    ],
)
def test_what_auto_takes(problem, name):
    assert choose("solve", "auto", "scip", {}, scale(problem)).name == name


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (with_first(SMALL, Polynomial({}, {(0, 1): 1})), "'cost1' is not convex"),
        (replace(SMALL, rows=[Row(Polynomial({}, {(0, 1): 1}), upper=1)]), "linear rows"),
        (replace(SMALL, variables=[Variable(n) for n in "abcd"], rows=[]), "none for 'a'"),
        (replace(SMALL, variables=[Variable(n, 0, 1, False) for n in "abcd"]), "has no γ"),
        (
            replace(SMALL, variables=[Variable(n, Fraction(1, 3), Fraction(1, 2)) for n in "abcd"]),
            "leave no value to 'a'",
        ),
    ],
)
def test_refusals(problem, reason):
    with pytest.raises(UnsupportedError, match=reason):
        solve(problem, algorithm=fit.NAME)
