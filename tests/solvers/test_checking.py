"""Many rows of integers are checked in floats first, which must lose no broken row."""

import random

import pytest
from support.enumeration import is_feasible

from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale_as_stated
from exactfront.solvers.checking import Checker


@pytest.mark.parametrize("size", [5, 10**18])
def test_a_row_that_is_off_by_one_is_found_among_many(size):
    rng = random.Random(size)
    x = (1, *(rng.randint(-9, 9) for _ in range(5)))
    terms = [{0: 1} | {j: rng.randint(1, size) for j in (1, 3, 5)} for _ in range(150)]
    rows = [Row(f := Polynomial(each), f.evaluate(x), f.evaluate(x)) for each in terms]
    variables = [Variable(f"x{j}", -9, 9) for j in range(6)]
    for lower, upper in [(0, 0), (1, 1), (-1, -1), (-1, 1)]:
        last = Row(rows[-1].function, rows[-1].lower + lower, rows[-1].upper + upper)
        problem = Problem(variables, [Objective("z", "min", Polynomial({0: 1}))], [*rows, last])
        checker, feasible = Checker(scale_as_stated(problem)), is_feasible(problem, x)
        assert checker.admits(x, ()) == feasible == (lower <= 0 <= upper)
        assert (checker.solution(x, strict=True) is not None) == feasible
