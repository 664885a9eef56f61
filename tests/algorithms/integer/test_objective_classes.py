"""Every class of objective, against enumeration."""

import itertools
import math
import operator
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
from exactfront.verification import Budget, verify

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


@pytest.mark.parametrize("algorithm", EXACT)
def test_a_gamma_from_the_user(algorithm):
    decay = apply("exp", [Polynomial({0: -1, 1: -1, 2: -1}, {}, 3).divided_by(4)])
    problem = Problem(BOX, [Objective("decay", "min", decay), general("log")])
    assert_close(problem, solve(problem))
    gap = min(math.exp((n + 1) / 4) - math.exp(n / 4) for n in range(-6, 9))
    if algorithm not in ("auto", "epsilon"):
        pairs = itertools.pairwise(sorted(z for _, z in enumerated_front(problem)))
        gap = min(gap, *(b - a for a, b in pairs))
    assert_close(problem, solve(problem, algorithm=algorithm, options={"gamma": gap}))


def makespans(seed, objectives):
    """Each continuous variable is at least two loads, which are multiples of a quarter."""
    rng, size = random.Random(seed), len(BOX)
    loads = [[affine(rng, Fraction(1, 4)) for _ in range(2)] for _ in range(objectives)]
    spans = [Variable(f"t{k}", None, None, integer=False) for k in range(objectives)]
    rows = [
        Row(Polynomial.weighted_sum([1, -1], [load, Polynomial({size + k: 1})]), upper=0)
        for k, pair in enumerate(loads)
        for load in pair
    ]
    goals = [Objective(f"z{k}", "min", Polynomial({size + k: 1})) for k in range(objectives)]
    every = itertools.product(range(-2, 4), repeat=size)
    points = {tuple(max(load.evaluate(x) for load in pair) for pair in loads) for x in every}
    front = [p for p in points if not any(q != p and all(map(operator.le, q, p)) for q in points)]
    return Problem([*BOX, *spans], goals, rows), sorted(front)


@pytest.mark.parametrize(
    ("algorithm", "objectives", "options"),
    [
        ("auto", 3, {}),
        ("regions", 2, {}),
        ("balanced-box", 2, {}),
        ("fpa-star", 2, {}),
        *(("fpa", 2, {"scalarisation": name}) for name in ("norm-1", "norm-2", "tchebycheff")),
    ],
)
@pytest.mark.parametrize("seed", [1, 2])
def test_a_gamma_for_continuous_variables(algorithm, objectives, options, seed, tmp_path):
    problem, front = makespans(seed, objectives)
    solved = solve(problem, tmp_path, algorithm=algorithm, options={"gamma": "0.25", **options})
    assert solved.record["status"] == "complete"
    assert sorted(tuple(round(4 * z, 5) / 4 for z in point) for point in solved.front) == front
    assert not verify(problem, tmp_path, "scip", Budget()).faults


def test_a_gamma_that_is_not_given_is_no_part_of_the_record():
    assert solve(random_problem(0), algorithm="regions").record["options"] == {}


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
