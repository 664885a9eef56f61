"""One single-objective subproblem, with the best that is known of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, cast

from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.reductions.scaling import ScaledModel


class TimedOut(Exception):
    """A subproblem took longer than its caller would wait. The oracle can be used again."""


@dataclass(frozen=True, slots=True)
class Solution:
    x: tuple[Value, ...]
    values: tuple[Value, ...]
    """The scaled objectives, recomputed from `x`."""


class Estimate(NamedTuple):
    """What is known of a subproblem that may not have been solved to its end."""

    solutions: list[Solution]
    """They satisfy the model, if not the subproblem's limits."""
    bound: Value
    """No solution within the limits has a smaller value; infinite if there is none at all."""
    timed_out: bool = False
    failure: str | None = None
    """Why the solver gave up, if it did."""


class Requirement(NamedTuple):
    function: Function
    lower: Value | None
    upper: Value | None
    integer: bool
    """All its variables are integer, so it can be checked without a tolerance."""
    condition: tuple[int, int] | None = None
    """The binary variable and the value under which alone it holds."""
    noiseless: bool = False

    @classmethod
    def of(
        cls, row: Row, model: ScaledModel, condition: tuple[int, int] | None = None
    ) -> "Requirement":
        integer = model.is_integer(row.function)
        return cls(row.function, row.lower, row.upper, integer, condition, row.noiseless)

    def excess(self, x: Sequence[Value]) -> Value:
        if self.condition and round(x[self.condition[0]]) != self.condition[1]:
            return 0
        value: Value = self.function.evaluate(x)
        below = 0 if self.lower is None else self.lower - value
        above = 0 if self.upper is None else value - self.upper
        return max(below, above, 0)

    def exact_excess(self, x: Sequence[Value]) -> Value:
        """Free of the cancellation that floats suffer beside a big M."""
        exact = {j: Fraction(x[j]) for j in self.variables()}
        return self.excess(cast(Sequence[Value], exact))

    def variables(self) -> set[int]:
        return self.function.variables() | set(self.condition[:1] if self.condition else ())


@dataclass
class Subproblem:
    model: ScaledModel
    objective: Function
    limits: Sequence[Value | None]
    """On each objective, inclusive."""
    cuts: Sequence[Row]
    to_beat: Value | None = None
    """Only a strictly smaller value of the objective counts."""
    give_up_at: float = math.inf
    best: Solution | None = None
    unfinished: Solution | None = None
    """What the solver had when it was stopped. It satisfies the model, if not the limits."""
    gap: float | None = None
    """Set if a solution this close to the optimum will do, and a bound is wanted with it."""
    bound: float = -math.inf
    """The solver's dual bound so far."""
    left_open: float = math.inf
    """The least dual bound of the branches that were given up as close enough."""

    def __post_init__(self) -> None:
        self._below = self.to_beat

    def forget_best(self) -> None:
        self.best, self.to_beat = None, self._below

    def requirements(self) -> list[Requirement]:
        """What it asks beyond the model's rows."""
        model = self.model
        pairs = zip(model.objectives, self.limits, strict=True)
        limited = [
            Requirement(f, None, at, model.is_integer(f)) for f, at in pairs if at is not None
        ]
        return [*limited, *(Requirement.of(cut, model) for cut in self.cuts)]

    def offer(self, x: tuple[Value, ...]) -> bool:
        """Keep a feasible solution if it is the best so far."""
        value = self.objective.evaluate(x)
        if self.to_beat is not None and value >= self.to_beat:
            return False
        self.best, self.to_beat = Solution(x, self.model.evaluate(x)), value
        return True


def model_requirements(model: ScaledModel) -> list[Requirement]:
    conditional = [Requirement.of(i.row, model, (i.binary, i.active)) for i in model.indicators]
    return [*(Requirement.of(row, model) for row in model.rows), *conditional]


def is_integer_valued(function: Function, model: ScaledModel) -> bool:
    """Whether the function takes integer values only."""
    return (
        isinstance(function, Polynomial)
        and model.is_integer(function)
        and all(c.denominator == 1 for c in (function.constant, *function.coefficients()))
    )
