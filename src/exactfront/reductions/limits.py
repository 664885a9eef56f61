"""Limits on how bad an objective may be.

Whatever dominates a point within the limits is within them too. So the front of the limited model
is the part of the whole front that meets them, and what presolve has done stays valid.

A limit becomes a row, so that a method needs to know nothing of it. A kernel that is faster without
such rows takes them out again with `separated`.
"""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from exactfront.limits import INFINITE_BOUND
from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Number, Value, format_number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.reductions.chain import Reduction
from exactfront.reductions.scaling import Scale, ScaledModel, scale_row

_RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
_NOISE = 1e-13


class Limit(NamedTuple):
    objective: int
    name: str
    relation: str
    value: Number
    is_noisy: bool = False
    """Then 8140.500000000001 counts as 8140.5."""

    @property
    def is_upper(self) -> bool:
        return self.relation.startswith("<")

    @property
    def is_strict(self) -> bool:
        return not self.relation.endswith("=")

    def admits(self, values: Any) -> Any:
        """In floats, for one value or an array."""
        side = float(self.value)
        room = self.is_noisy * _NOISE * abs(side) * (1 if self.is_upper != self.is_strict else -1)
        return _RELATIONS[self.relation](values, side + room)

    def holds(self, value: Value) -> bool:
        return bool(_RELATIONS[self.relation](value, self.value))

    def admitted(self, listing: Any) -> NDArray[np.bool_]:
        """Of a result's `Listing`. Where floats cannot tell a value from the limit, digits do."""
        values = listing.values[:, self.objective]
        mask: NDArray[np.bool_] = self.admits(values)
        if self.is_noisy:
            return mask
        close = np.flatnonzero(values == float(self.value))
        texts = listing.texts[:, self.objective].gather(close)
        good = [text for text in texts.unique() if self.holds(Fraction(text))]
        mask[close] = texts.is_in(good).to_numpy() if good else False
        return mask

    def implies(self, other: "Limit") -> bool:
        if (self.objective, self.is_upper) != (other.objective, other.is_upper):
            return False
        return other.holds(self.value) or (self.value == other.value and self.is_strict)

    def __str__(self) -> str:
        return f"{self.name} {self.relation} {format_number(self.value)}"


class LimitRow(Row):
    """A row that `Limits` has added."""

    __slots__ = ()


@dataclass(frozen=True)
class Limits(Reduction):
    name = "limits"
    beyond_rows: Sequence[tuple[Function, Number]] = field(default=(), compare=False)
    """No row can hold a general nonlinear objective, so the oracle reads its limit here."""

    @staticmethod
    def apply(model: ScaledModel, limits: Sequence[Limit]) -> ScaledModel:
        if not limits:
            return model
        rows: list[Row] = []
        beyond_rows = []
        for limit in limits:
            function, scale = model.objectives[limit.objective], model.scales[limit.objective]
            most = _scaled(limit, scale)
            if most >= INFINITE_BOUND:
                continue
            if most <= -INFINITE_BOUND:
                rows.append(Row(Polynomial(), None, -1, str(limit)))
            elif not isinstance(function, Polynomial):
                beyond_rows.append((function, _in_steps(most, limit) if scale.gamma else most))
            else:
                rows.append(_row(model, function, scale, most, limit))
        reductions = (*model.reductions, Limits(beyond_rows))
        return replace(model, rows=(*model.rows, *rows), reductions=reductions)


def _scaled(limit: Limit, scale: Scale) -> Number:
    if scale.root and limit.value < 0:
        return -INFINITE_BOUND if limit.is_upper else INFINITE_BOUND
    return Fraction(scale.scaled(limit.value))


def _in_steps(most: Number, limit: Limit) -> int:
    return math.ceil(most) - 1 if limit.is_strict else math.floor(most)


def _row(model: ScaledModel, function: Polynomial, scale: Scale, most: Number, limit: Limit) -> Row:
    loss = scale.rounding
    if loss and not loss.unbounded.variables():
        # This keeps every solution within the limit. The few others go when the front is written.
        return LimitRow(function, None, math.floor(most + loss.undershoot), str(limit))
    if loss:
        function = Polynomial.weighted_sum([1, 1], [function, loss.error])
    elif scale.gamma:
        return LimitRow(function, None, _in_steps(most, limit), str(limit))
    return scale_row(Row(function, None, most, str(limit)), model.variables)


def separated(model: ScaledModel) -> tuple[ScaledModel, list[Any]]:
    """The model without the rows that limit an objective in steps, and the most that each may be.

    That is infinite for an objective without a limit.
    """
    if "_separated" not in vars(model):
        ceilings: list[Any] = [math.inf] * len(model.objectives)
        rows = list(model.rows)
        for row in [row for row in rows if isinstance(row, LimitRow)]:
            for k in [k for k, own in enumerate(model.objectives) if own is row.function]:
                ceilings[k] = min(ceilings[k], cast(int, row.upper))
                rows = [other for other in rows if other is not row]
        if len(rows) == len(model.rows):
            return model, ceilings
        vars(model)["_separated"] = replace(model, rows=tuple(rows)), ceilings
    found: tuple[ScaledModel, list[Any]] = vars(model)["_separated"]
    return found


def with_limits_beyond_rows(model: ScaledModel, upper: Sequence[Any]) -> list[Any]:
    """The upper limits of a subproblem, where None is infinite, together with the model's own."""
    limited = list(upper)
    for reduction in model.reductions:
        for function, most in reduction.beyond_rows if isinstance(reduction, Limits) else ():
            for k in (k for k, own in enumerate(model.objectives) if own is function):
                limited[k] = most if limited[k] is None else min(limited[k], most)
    return limited
