"""Every class of objective, against enumeration."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from support.enumeration import enumerated_front
from support.models import random_problem
from support.running import assert_exact, solve

from exactfront.errors import UnsupportedError
from exactfront.model.nonlinear import apply
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable

EXACT = ["auto", "epsilon", "regions", "fpa", "fpa-star", "balanced-box"]
BOX = [Variable(f"x{j}", -2, 3) for j in range(3)]
GAIN = Objective("gain", "max", Polynomial.from_dense([Fraction(3, 10), Fraction(1, 2), 1]))


def constant(value):
    return Polynomial(constant=value)


def affine(rng, step=1):
    monomials = [(), (0,), (1,), (2,)]
    return Polynomial.from_terms((m, step * rng.choice([-3, -2, 1, 2, 3])) for m in monomials)


def norm(seed, step=1):
    rng = random.Random(seed)
    rows = [affine(rng, step) for _ in range(3)]
    return apply("sqrt", [apply("+", [row * row for row in rows])])


def assert_close(problem, solved):
    expected = enumerated_front(problem)
    assert solved.record["status"] == "complete"
    assert len(solved.front) == len(expected) > 2
    for found, point in zip(solved.front, expected, strict=True):
        assert list(map(float, found)) == pytest.approx(list(map(float, point)), rel=1e-12)


@pytest.mark.parametrize("algorithm", EXACT)
@pytest.mark.parametrize("degree", [3, 4])
def test_polynomials(algorithm, degree):
    rng = random.Random(degree)
    power = apply("^", [affine(rng, Fraction(1, 2)), constant(degree)])
    cost = apply("+", [power, affine(rng) * affine(rng)])
    problem = Problem(BOX, [Objective("cost", "min", cost), GAIN])
    solved = solve(problem, algorithm=algorithm)
    assert_exact(problem, solved, enumerated_front(problem))
    assert solved.record["floating_point"] == []


@pytest.mark.parametrize("algorithm", EXACT)
@pytest.mark.parametrize("second", [GAIN, Objective("far", "min", norm(8))], ids=["linear", "norm"])
def test_norms(algorithm, second):
    problem = Problem(BOX, [Objective("near", "min", norm(1, Fraction(1, 2))), second])
    solved = solve(problem, algorithm=algorithm)
    assert_close(problem, solved)
    assert "near" in solved.record["floating_point"]


def test_a_maximised_norm():
    problem = Problem(BOX, [Objective("far", "max", norm(1)), Objective("near", "min", norm(8))])
    assert_close(problem, solve(problem))


def general(name):
    inner = Polynomial({0: Fraction(1, 2), 1: Fraction(1, 3), 2: Fraction(5, 7)}, {}, 5)
    term = apply(name, [inner]) if name != "^" else apply("^", [inner, constant(Fraction(1, 3))])
    return Objective("cost", "min", apply("+", [term, Polynomial({0: Fraction(1, 101)})]))


@pytest.mark.parametrize("algorithm", ["auto", "epsilon"])
@pytest.mark.parametrize("name", ["exp", "log", "sqrt", "^"])
def test_a_general_objective_beside_one_with_a_gamma(algorithm, name):
    problem = Problem(BOX, [general(name), GAIN])
    solved = solve(problem, algorithm=algorithm)
    assert_close(problem, solved)
    assert (solved.record["floating_point"], solved.record["gamma"]) == (["cost"], [None, 0.1])


@pytest.mark.parametrize("algorithm", ["regions", "fpa", "fpa-star", "balanced-box"])
def test_methods_that_need_every_gamma_say_why_one_is_missing(algorithm):
    with pytest.raises(UnsupportedError, match="'cost' has no γ, since it is neither a polynomial"):
        solve(Problem(BOX, [general("exp"), GAIN]), algorithm=algorithm)


def test_a_gamma_from_the_user():
    decay = apply("exp", [Polynomial({0: -1, 1: -1, 2: -1}, {}, 3).divided_by(4)])
    problem = Problem(BOX, [Objective("decay", "min", decay), general("log")])
    assert_close(problem, solve(problem))
    gap = min(math.exp((n + 1) / 4) - math.exp(n / 4) for n in range(-6, 9))
    assert_close(problem, solve(problem, options={"gamma": f"{gap:.3f}"}))


@pytest.mark.parametrize("algorithm", EXACT)
def test_continuous_variables_outside_the_objectives(algorithm):
    """Some s in [0, 1.5] has x0 + x1 + x2 + s = 4.25 exactly when that sum is 3 or 4."""
    cost = Objective("cost", "min", Polynomial({0: 1, 1: 3, 2: 7}, {(0, 0): 1}))
    total = Polynomial.from_dense([1, 1, 1])
    mixed = Problem(
        [*BOX, Variable("s", 0, Fraction(3, 2), integer=False)],
        [cost, GAIN],
        [Row(Polynomial.from_dense([1, 1, 1, 1]), Fraction(17, 4), Fraction(17, 4))],
    )
    solved = solve(mixed, algorithm=algorithm)
    assert solved.record["status"] == "complete"
    assert solved.front == enumerated_front(Problem(BOX, [cost, GAIN], [Row(total, 3, 4)]))
    assert [sum(x) for x in solved.solutions] == pytest.approx([4.25] * len(solved.front))


@pytest.mark.slow
@pytest.mark.parametrize(("algorithm", "seed"), list(itertools.product(EXACT, range(8))))
def test_random_cubics(algorithm, seed):
    problem = random_problem(seed, variables=3, degree=3)
    problem = replace(problem, rows=problem.rows[:1])
    assert_exact(problem, solve(problem, algorithm=algorithm), enumerated_front(problem))
