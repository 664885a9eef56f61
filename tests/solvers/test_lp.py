"""The warm-started linear program keeps its outcomes apart."""

import math

import numpy as np
import pytest

from exactfront.deadline import Deadline
from exactfront.errors import Stopped, UnboundedProgram
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Row, Variable
from exactfront.reductions.scaling import scale_as_stated
from exactfront.solvers.lp import LeastStep, LinearProgram


def program(deadline=None):
    variables = [Variable("a", 0, 3), Variable("b", 0, None, integer=False)]
    model = scale_as_stated(Problem(variables, [], [Row(Polynomial({0: 2, 1: 1}), upper=5)]))
    lp = LinearProgram(model, deadline or Deadline(60))
    lp.set_costs([0, 1], [-3, -1])
    return lp


def test_changes_take_effect():
    lp = program()
    assert lp.minimise().x.tolist() == [2.5, 0]
    assert lp.row_duals().tolist() == [-1.5]
    lp.set_bounds([0], [1], [1])
    assert lp.minimise().value == -6
    row = lp.add_row({1: 1}, None, 2)
    assert lp.minimise().value == -5
    lp.set_coefficients(row, [0, 1], [1, 2])
    assert lp.minimise().x.tolist() == [1, 0.5]


def test_infeasible_unbounded_and_stopped_are_told_apart():
    deadline = Deadline()
    lp = program(deadline)
    lp.set_bounds([0], [3], [math.inf])
    assert lp.minimise() is None
    lp.set_sides(0, None, None)
    with pytest.raises(UnboundedProgram):
        lp.minimise()
    deadline.stop("enough")
    with pytest.raises(Stopped, match="enough"):
        lp.minimise()


def test_the_least_step_meets_the_boundary():
    """Minimise −a and −b, whose front is the line 2a + b = 5."""
    lp = program()
    lp.set_costs([0, 1], [0, 0])
    lp.add_variables([(-math.inf, math.inf)])
    step = LeastStep(lp, 2, [{0: -1}, {1: -1}])
    assert step.minimise(np.array([-3.0, -5.0])).x == pytest.approx([1, 3, 2])
    assert step.minimise(np.array([-2.0, -5.0]), np.array([0.0, 2.0])).x == pytest.approx([2, 1, 2])
    assert step.minimise(np.array([math.inf, -9.0])).x == pytest.approx([0, 5, 2])
