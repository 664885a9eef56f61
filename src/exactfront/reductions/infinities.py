"""Bounds and sides such as 1e30, by which solvers and their users write that there is none."""

from dataclasses import replace
from typing import TypeVar

from exactfront.limits import INFINITE_BOUND
from exactfront.model.numbers import Number, largest
from exactfront.model.problem import Problem, Row, Rows, Variable
from exactfront.reductions.chain import Reduced, Reduction
from exactfront.reductions.conditioning import TRUSTED_VALUE

_Limited = TypeVar("_Limited", Row, Variable)

_NEARLY_INFINITE = INFINITE_BOUND - INFINITE_BOUND // 10**6
"""Moving a constant to the side of a row may have left that just short."""


class InfiniteSides(Reduction):
    name = "infinite-sides"

    @staticmethod
    def apply(model: Reduced) -> Reduced:
        problem = without_infinities(model.problem)
        return model if problem is model.problem else model.after(InfiniteSides(), problem)


def without_infinities(problem: Problem) -> Problem:
    """The result is the same object if there are none."""
    limited: list[Row | Variable] = [*problem.variables, *(i.row for i in problem.indicators)]
    sides = {each.lower for each in limited} | {each.upper for each in limited}
    sides |= Rows.of(problem.rows).sides
    if largest(filter(None, sides)) < _NEARLY_INFINITE:
        return problem
    return replace(
        problem,
        variables=list(map(_opened, problem.variables)),
        rows=list(map(_opened, problem.rows)),
        indicators=[replace(each, row=_opened(each.row)) for each in problem.indicators],
    )


def _opened(limited: _Limited) -> _Limited:
    """A huge side counts if the coefficients or the other side are huge too."""
    unit = largest(limited.function.coefficients()) if isinstance(limited, Row) else 1

    def is_infinite(side: Number, other: Number) -> bool:
        return side >= _NEARLY_INFINITE and side > TRUSTED_VALUE * max(unit, other)

    lower, upper = limited.lower or 0, limited.upper or 0
    return replace(
        limited,
        lower=None if is_infinite(-lower, -upper) else limited.lower,
        upper=None if is_infinite(upper, lower) else limited.upper,
    )
