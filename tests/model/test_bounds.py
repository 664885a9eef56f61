from fractions import Fraction as F

from hypothesis import given, settings
from hypothesis import strategies as st
from support.enumeration import feasible_solutions
from support.models import random_problem

from exactfront.model.bounds import implied_bounds
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Row, Variable
from exactfront.reductions.scaling import scale_as_stated


def bounds(variables, *rows):
    return implied_bounds(scale_as_stated(Problem(variables, [], rows)))


@settings(max_examples=100)
@given(st.integers(0, 10**6), st.integers(1, 2))
def test_no_solution_is_cut_off(seed, degree):
    problem = random_problem(seed, variables=3, degree=degree, rows=4)
    lower, upper = implied_bounds(scale_as_stated(problem))
    for x in feasible_solutions(problem):
        assert all(low <= at <= high for low, at, high in zip(lower, x, upper, strict=True))


def test_a_budget_bounds_each_variable():
    variables = [Variable("x", 1), Variable("y", integer=False)]
    assert bounds(variables, Row(Polynomial({0: 3, 1: 4}), upper=10)) == ([1, 0], [3, F(7, 4)])


def test_bounds_pass_from_row_to_row():
    free = [Variable(name, None, None) for name in "xy"]
    rows = Row(Polynomial({0: 2, 1: -1}), 0, 0), Row(Polynomial({1: 1}), -3, 5)
    assert bounds(free, *rows) == ([-1, -2], [2, 4])


def test_two_unbounded_terms_imply_nothing():
    free = [Variable(name, None, None) for name in "xy"]
    assert bounds(free, Row(Polynomial({0: 1, 1: 1}), 0, 1)) == ([None, None], [None, None])
