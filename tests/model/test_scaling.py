import itertools
import math
from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.enumeration import image, is_feasible
from support.models import random_problem

from exactfront.errors import InputError
from exactfront.model.nonlinear import apply
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale, scale_as_stated

problems = st.builds(
    random_problem, st.integers(0, 10**6), degree=st.integers(1, 3), variables=st.just(3)
)
X, Y = Polynomial({0: 1}), Polynomial({1: 1})


def only(function, sense="min", integer=True, rows=()):
    variables = [Variable("x", -9, 9), Variable("y", -9, 9, integer)]
    return scale_as_stated(Problem(variables, [Objective("z", sense, function)], rows))


@given(problems)
def test_scaling_keeps_the_solutions_and_their_values(problem):
    model = scale(problem)
    for x in itertools.product(*(range(v.lower, v.upper + 1) for v in problem.variables)):
        assert is_feasible(model, x) == is_feasible(problem, x)
        back = [s.unscale(z) for s, z in zip(model.scales, model.evaluate(x), strict=True)]
        assert tuple(back) == image(problem, x)


@given(problems)
def test_all_is_minimised_in_coprime_whole_numbers(problem):
    model = scale(problem)
    for function in (*model.objectives, *(row.function for row in model.rows)):
        assert function.constant == 0
        assert math.gcd(*function.coefficients()) == min(function.degree, 1)
    for objective, way_back in zip(problem.objectives, model.scales, strict=True):
        step = way_back.unscale(1) - way_back.unscale(0)
        assert step == (way_back.gamma if objective.sense == "min" else -way_back.gamma) != 0


def test_sides_and_bounds_over_integers_are_rounded_inward():
    row = Row(Polynomial({0: F("0.2"), 1: F("0.4")}, {}, 1), F("0.5"), F("1.7"))
    assert only(X, rows=[row]).rows == (Row(Polynomial({0: 1, 1: 2}), -2, 3),)
    mixed = Row(row.function.without_constant(), F("-0.5"), F("0.7"))
    assert only(X, integer=False, rows=[row]).rows == (mixed,)
    (variable,) = scale(Problem([Variable("x", F("-1.5"), F("2.5"))], [])).variables
    assert (variable.lower, variable.upper) == (-1, 2)


def test_a_continuous_variable_leaves_no_gamma():
    (way_back,) = only(Polynomial({0: 4, 1: 2}), integer=False).scales
    assert way_back.gamma is None
    assert "'y'" in way_back.why_no_gamma
    assert only(X, integer=False).scales[0].gamma == 1


def test_a_norm_is_scaled_by_its_square():
    model = only(apply("sqrt", [Polynomial({}, {(0, 0): F(1, 4), (1, 1): F(1, 4)})]))
    assert (model.evaluate([3, 4]), model.rows) == ((25,), ())
    assert model.scales[0].unscale(25) == F(5, 2)
    assert model.scales[0].unscale(2) == pytest.approx(math.sqrt(0.5))


def test_a_root_that_may_be_undefined_gets_its_domain():
    assert [(row.function, row.lower) for row in only(apply("sqrt", [X * Y])).rows] == [(X * Y, 0)]


def test_a_maximised_general_function_is_negated():
    model = only(apply("abs", [X]), "max")
    assert (model.evaluate([-3, 0]), model.scales[0].unscale(-3.0)) == ((-3,), 3)


def test_the_digest_follows_the_mathematics_only():
    variables, z = [Variable("x"), Variable("y")], Objective("z", "min", Polynomial({0: 1, 1: 2}))
    problem = Problem(variables, [z], [Row(X, 1)])
    reordered = [replace(z, function=Polynomial({1: 2, 0: 1}))]
    same = Problem(variables, reordered, [Row(X, 1, name="named")], {"seed": 1}, "elsewhere")
    others = [
        replace(problem, rows=[Row(X, None, 1)]),
        replace(problem, objectives=[replace(z, sense="max")]),
        replace(problem, variables=[variables[0], Variable("y", integer=False)]),
    ]
    assert same.digest() == problem.digest()
    assert len({other.digest() for other in [problem, *others]}) == 4


def test_names_must_be_distinct():
    with pytest.raises(InputError, match="the variable name 'x' is used 2 times"):
        Problem([Variable("x"), Variable("x")], [])


def test_many_rows_of_binary_variables_are_neither_copied_nor_presolved():
    variables = [Variable(name, 0, 1) for name in "ab"]
    objectives = [Objective("z", "min", Polynomial({0: 10**6, 1: 1}))]
    few, many = (
        Problem(variables, objectives, [Row(Polynomial({0: 1, 1: 2}), 1)] * count)
        for count in (1, 60_000)
    )
    assert scale(few).presolved
    assert scale(many).rows is many.rows
