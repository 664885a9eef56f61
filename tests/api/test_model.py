import math
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from exactfront import InputError, Model
from exactfront.api.model import problem_of
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row, Variable

TENTH = Fraction(1, 10)


@given(st.integers(0, 10**9))
def test_an_expression_has_the_value_of_the_same_arithmetic_on_numbers(seed):
    rng, model = random.Random(seed), Model()
    at = [Fraction(rng.randint(-9, 9), 2) for _ in range(3)]
    pairs = list(zip(model.integer("x", 3), at, strict=True))
    steps = [
        lambda a, b, c: a + b,
        lambda a, b, c: a - c * b,
        lambda a, b, c: c - a,
        lambda a, b, c: a * b,
        lambda a, b, c: -a / c + c,
        lambda a, b, c: sum([a, b, a]),
    ]
    for _ in range(7):
        step, number = rng.choice(steps), rng.choice([3, -7, TENTH])
        (a, value_a), (b, value_b) = rng.choice(pairs), rng.choice(pairs)
        pairs.append((step(a, b, number), step(value_a, value_b, number)))
    for expression, _ in pairs:
        model.minimize(expression)
    values = [objective.function.evaluate(at) for objective in problem_of(model).objectives]
    assert values == [value for _, value in pairs]


@pytest.mark.parametrize("kind", [float, np.float64, np.float32, np.float16, Decimal, Fraction])
def test_a_float_means_the_decimal_that_it_prints_as(kind):
    model, tenth = Model(), kind("0.1")
    x = model.continuous("x", 1, upper=np.array([tenth]))
    factors = np.array([tenth])
    for expression in (tenth * x[0], x[0] * tenth, factors @ x, (x * factors).sum(), [tenth] @ x):
        model.minimize(expression)
    model.add(factors >= x)
    problem = problem_of(model)
    assert all(goal.function == Polynomial({0: TENTH}) for goal in problem.objectives)
    assert problem.variables[0].upper == problem.rows[0].upper == TENTH
    from_arrays = problem_of(Model.from_arrays([factors], A_ub=[factors], b_ub=factors))
    assert from_arrays.rows == (Row(Polynomial({0: TENTH}), None, TENTH),)


def test_long_integers_stay_whole_beside_floats():
    model = Model()
    model.minimize([10**17 + 1, 0.5] @ model.binary("x", 2))
    for built in (model, Model.from_arrays([[10**17 + 1, 0.5]])):
        assert problem_of(built).objectives[0].function.linear[0] == 10**17 + 1


def test_constraints_on_arrays():
    model = Model()
    x = model.binary("x", (2, 2))
    model.add(x.sum(axis=1) == 1, "agent")
    model.add(np.array([[1, 2], [3, 4]]) @ x[0] <= [5, np.inf])
    model.add(1 + cell >= 2 * x[0, 0] for cell in x[1, :1])
    model.add([sum([]) <= 3, sum([]) >= 1])
    problem = problem_of(model)
    assert [v.name for v in problem.variables] == ["x[0,0]", "x[0,1]", "x[1,0]", "x[1,1]"]
    assert problem.rows == (
        Row(Polynomial({0: 1, 1: 1}), 1, 1, "agent[0]"),
        Row(Polynomial({2: 1, 3: 1}), 1, 1, "agent[1]"),
        Row(Polynomial({0: 1, 1: 2}), None, 5),
        Row(Polynomial({2: 1, 0: -2}), -1, None),
        Row(Polynomial(), lower=1),
    )


def test_long_and_shared_sums():
    model = Model()
    x = model.binary("x", 20_000)
    capital = x[0]
    for _ in range(200):
        capital = capital + capital
    model.maximize(sum(k * item for k, item in enumerate(x)))
    model.maximize(capital)
    first, second = (goal.function.linear for goal in problem_of(model).objectives)
    assert first == {k: k for k in range(1, 20_000)}
    assert second == {0: 2**200}


def test_nonlinear_objectives():
    model = Model()
    x, y = model.integer("x", 2)
    for expression in (np.sqrt(x**2 + y**2), abs(x - y) + 2 * np.exp(x) - 1, 1 / x + 2**y):
        model.minimize(expression)
    functions = [objective.function for objective in problem_of(model).objectives]
    assert functions[0].operator == "sqrt"
    expected = [5, 2 * math.exp(3), 1 / 3 + 16]
    assert [function.evaluate([3, 4]) for function in functions] == pytest.approx(expected)


@pytest.mark.parametrize("matrix", [np.array, list, sparse.csr_array, sparse.coo_matrix])
def test_arrays_give_the_model_of_the_same_expressions(matrix):
    c, q = [[1.5, 0, 2], [0, -1, 0]], [[2, 1, 0], [0, 3, 0], [0, 0, 0.1]]
    built = Model()
    x = built.integer("x", 3, lower=[0, -np.inf, 1], upper=[4, None, 9])
    built.maximize(c[0] @ x, "gain")
    built.minimize(x @ np.array(q) @ x + c[1] @ x, "risk")
    built.add([x[0] + 2 * x[2] <= 7.5, x[1] - x[2] == 0])
    from_arrays = Model.from_arrays(
        matrix(c),
        A_ub=matrix([[1, 0, 2], [1, 1, 1]]),
        b_ub=[7.5, np.inf],
        A_eq=matrix([[0, 1, -1]]),
        b_eq=0,
        lower=np.array([0, -np.inf, 1]),
        upper=[4, None, 9],
        quadratic=[None, matrix(q)],
        senses=["max", "min"],
        names=["gain", "risk"],
        variable_names=["x[0]", "x[1]", "x[2]"],
    )
    assert problem_of(from_arrays) == problem_of(built)


def test_a_model_from_a_file_can_be_extended(tmp_path):
    Model.from_arrays(np.eye(2), upper=3, integer=[True, False]).write(tmp_path / "m.lp")
    model = Model.read(str(tmp_path / "m.lp"))
    model.add(model.variable("x2") <= 3 * model.binary("open"))
    problem = problem_of(model)
    assert problem.variables[1:] == (Variable("x2", 0, 3, False), Variable("open", 0, 1))
    assert problem.rows[-1].function == Polynomial({1: 1, 2: -3})


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda m, x: m.add(0 <= x[0] <= 3), "write a <= x <= b as two"),
        (lambda m, x: x[0] < 3, "takes <=, >= or =="),
        (lambda m, x: x != 3, "takes <=, >= or =="),
        (lambda m, x: m.add(x[0]), "add takes a comparison"),
        (lambda m, x: m.add(abs(x[0]) <= 1), "must be a polynomial"),
        (lambda m, x: x[0] * math.nan, "'nan' is not a number"),
        (lambda m, x: x[0] / 0, "divides by zero"),
        (lambda m, x: m.minimize(x), "objective 'z1': one expression is needed"),
        (lambda m, x: m.minimize(x[0] <= 1), "not a constraint"),
        (lambda m, x: m.binary("x", 3), r"a variable 'x\[0\]' already"),
        (lambda m, x: m.integer("y", 2, upper=[1, 2, 3]), "'y': upper: .* shape"),
        (lambda m, x: m.variable("y"), "no variable 'y'"),
        (lambda m, x: x[0] + Model().binary("y"), "two models"),
        (lambda m, x: Model().add(x <= 1), "another model"),
        (lambda m, x: Model.from_arrays([1, 2]), "a row per objective"),
        (lambda m, x: Model.from_arrays([[1, 2]], A_ub=[[1]], b_ub=1), "A_ub: .* 2 variables"),
        (lambda m, x: Model.from_arrays([[1, 2]], A_eq=[[1, 1]]), "go together"),
        (lambda m, x: Model.from_arrays([[1, np.nan]]), "objectives: 'nan' is not a number"),
        (lambda m, x: Model.from_arrays([[1, 2]], senses="most"), "'min' or 'max'"),
        (lambda m, x: Model.from_arrays([[1, 2]], names=["a", "b"]), "2 names, and 1"),
        (lambda m, x: Model.adopt(m), "not a model of pyomo, .* or ortools"),
    ],
)
def test_mistakes_are_named(mistake, message):
    model = Model()
    with pytest.raises(InputError, match=message):
        mistake(model, model.integer("x", 2))
