import itertools
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.enumeration import enumerated_front
from support.models import random_portfolio, random_problem
from support.running import assert_exact, solve

from exactfront.errors import InputError
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale


@given(seed=st.integers(0, 10**6), constraint=st.sampled_from(["1", "2", "return", "variance"]))
def test_either_objective_may_be_the_constraint(seed, constraint):
    problem, ranges = random_portfolio(seed)
    solved = solve(problem, algorithm="epsilon", options={"constraint": constraint})
    assert_exact(problem, solved, enumerated_front(problem, ranges))


@given(seed=st.integers(0, 10**6), steps=st.integers(2, 30))
def test_a_long_step_thins_the_front(seed, steps):
    problem = random_problem(seed, rows=0)
    step = steps * scale(problem).scales[0].gamma
    solved = solve(problem, options={"step": step, "constraint": "1"})
    assert solved.record["status"] == "heuristic"
    assert solved.front and set(solved.front) <= set(enumerated_front(problem))
    assert all(b[0] - a[0] >= step for a, b in itertools.pairwise(solved.front))


def test_a_step_below_gamma_is_still_exact():
    problem = random_problem(3, rows=0)
    solved = solve(problem, algorithm="epsilon", options={"step": Fraction(1, 1000)})
    assert_exact(problem, solved, enumerated_front(problem))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step": "0"}, "'step' must be above 0"),
        ({"step": "much"}, "option 'step' is 'much'"),
        ({"stepp": "1"}, "did you mean 'step'"),
        ({"constraint": "z9"}, "unknown objective 'z9'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        solve(random_problem(0), algorithm="epsilon", options=options)


def test_continuous_variables_in_rows_alone_leave_the_front_exact():
    gain = Polynomial({0: 10**10, 1: 1})
    problem = Problem(
        [Variable("x", 0, 1), Variable("y", 0, 3), Variable("slack", integer=False)],
        [Objective("most", "max", gain), Objective("least", "min", gain)],
        [Row(Polynomial.from_dense([1, 1, 1]), 10, 10)],
    )
    solved = solve(problem)
    assert solved.record["status"] == "complete"
    assert solved.front == [(10**10 * x + y,) * 2 for x in range(2) for y in range(4)]
    assert solve(problem, algorithm="slices").record["status"] == "heuristic"
