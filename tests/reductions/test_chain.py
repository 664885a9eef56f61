"""The chain of reductions names its steps, and leads both ways."""

import math
from fractions import Fraction

import pytest

from exactfront.model.nonlinear import Nonlinear
from exactfront.model.numbers import printed
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Logical, Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale, scale_as_stated
from exactfront.results.writers.solutions import restored, scaled_values
from exactfront.search.points import Points
from exactfront.solvers.subproblem import Solution

A, B = Polynomial({0: 1}), Polynomial({1: 1})


def names(model):
    return [reduction.name for reduction in model.reductions]


def test_only_the_steps_that_were_taken_are_named():
    variables = [Variable("a", 0, 5), Variable("b", 0, 5), Variable("c", 0, 10**30, integer=False)]
    roots = Polynomial({0: printed(math.sqrt(2)), 1: printed(math.sqrt(3))})
    problem = Problem(
        variables, [Objective("z", "max", roots)], logic=[Logical("max", 2, (A, B), "most")]
    )
    model = scale(problem)
    assert names(scale(Problem(variables[:2], [Objective("z", "min", A)]))) == ["gamma"]
    assert names(scale_as_stated(problem)) == ["infinite-sides", "logic", "gamma"]
    assert names(model) == ["infinite-sides", "noise", "logic", "presolve", "gamma", "rounding"]
    assert names(model.unrounded()) == names(model)[:-1]


def test_solutions_and_values_go_both_ways():
    variables = [
        Variable("a", 5000, 5005),
        Variable("b", 0, 5),
        Variable("c", None, None, integer=False),
    ]
    objectives = [
        Objective("gain", "max", Polynomial({2: 1}, constant=7)),
        Objective("length", "min", Nonlinear("sqrt", (Polynomial({}, {(1, 1): 4}, 9),))),
    ]
    model = scale(Problem(variables, objectives, [Row(Polynomial({0: 1, 1: 3, 2: -4}), 0, 0)]))
    values = model.evaluate((3, 2))
    points = restored(model, Points.of([Solution((3, 2), values)]))
    assert points.entries.tolist() == [5003, 2, 1252.25]
    assert scaled_values(model, points).tolist() == [list(values)]
    for own, scaled, stated in zip(model.scales, values, [Fraction("1259.25"), 5], strict=True):
        assert (own.unscale(scaled), own.scaled(stated)) == (stated, scaled)
        assert own.scaled(float(stated)) == pytest.approx(scaled)
    assert restored(model.in_stated_variables(), points) is points
