"""What the adapters share: the copy of a model while it is made, from the library's own floats."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from exactfront.errors import InputError
from exactfront.formats.decimals import Side, as_bound, finite_sides
from exactfront.formats.text import Warn, placed
from exactfront.limits import INFINITE_BOUND
from exactfront.model.builder import Builder
from exactfront.model.nonlinear import Function
from exactfront.model.numbers import magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.model.preference import Preference
from exactfront.model.problem import Indicator, Interval, Objective, Row, Sense, unused_name
from exactfront.model.values import exact, names_of, senses_of

Lookup = Callable[[Sequence[str]], list[int | float]]
"""Given the names of a model's variables, their values in one solution."""

ONE_OBJECTIVE = "it has fewer than two objectives; give them all to Model.adopt, as a list"


class Stated(NamedTuple):
    """An objective, with what its own library says of it."""

    name: str | None
    sense: Sense | None
    """None if the model leaves it open."""
    expression: Any
    preference: Preference | None = None


class Copy(Builder):
    """`senses` and `names` are the caller's for the objectives, and come before the library's."""

    def __init__(
        self, senses: str | Sequence[str] | None, names: Sequence[str] | None, warn: Warn
    ) -> None:
        super().__init__()
        self._senses, self._names, self.warn = senses, names, warn

    def add_column(self, name: str, lower: Any, upper: Any, *, integer: bool) -> int:
        try:
            return self.add_variable(name, *bounds(lower, upper), integer)
        except InputError as error:
            raise InputError(f"the bounds of {name!r}: {error}") from None

    def add_row(self, row: Row | None, when: tuple[int, int] | None = None) -> None:
        """`when` is a binary variable, and the value at which the row must hold."""
        if row and when:
            self.indicators.append(Indicator(*when, row))
        elif row:
            self.rows.append(row)

    def add_objectives(
        self, stated: Sequence[Stated], read: Callable[[Any], Function] = lambda f: f
    ) -> None:
        """`read` turns an expression of the library into a function."""
        count, senses = len(stated), self._senses
        own = distinct(s.name or z for s, z in zip(stated, names_of(None, count), strict=True))
        names = names_of(own if self._names is None else self._names, count)
        if senses is None:
            senses = [each.sense for each in stated if each.sense]
            if len(senses) < count:
                name = next(z for z, each in zip(names, stated, strict=True) if not each.sense)
                raise InputError(
                    f"it both minimises and maximises, so the sense of {name!r} is not clear; "
                    "give senses to Model.adopt"
                )
        for name, sense, each in zip(names, senses_of(senses, count), stated, strict=True):
            with placed(f"objective {name!r}"):
                function = read(each.expression)
            self.objectives.append(Objective(name, sense, function, each.preference))


def sense_of(same: Iterable[Sense], usual: Iterable[Sense]) -> Sense | None:
    """That of the model's objectives which are this very function, or else the model's."""
    senses = set(same) or set(usual)
    return senses.pop() if len(senses) == 1 else None


def row_of(function: Polynomial, lower: Any, upper: Any, name: str) -> Row | None:
    """None if both sides are absent or infinite."""
    ends = limit(lower, -math.inf), limit(upper, math.inf)
    if magnitude(function.constant) >= INFINITE_BOUND:
        # Of x <= y + 1e30, a solver would get the side 1e30.
        ends = as_bound(ends[0] - function.constant), as_bound(ends[1] - function.constant)
        function = function.without_constant()
    sides = finite_sides(*ends)
    return None if sides == (None, None) else Row(function, *sides, name)


def limit(value: Any, absent: float) -> Side:
    """A bound or a side. As in the solvers behind these libraries, 10²⁰ is infinite."""
    if value is None:
        return absent
    if abs(value) >= INFINITE_BOUND:
        return math.inf if value > 0 else -math.inf
    return exact(value)


def bounds(lower: Any, upper: Any) -> Interval:
    return finite_sides(limit(lower, -math.inf), limit(upper, math.inf))


def distinct(names: Iterable[str]) -> list[str]:
    """A repeated name gets a trailing underscore."""
    taken: dict[str, None] = {}
    for name in names:
        taken[unused_name(name, taken)] = None
    return list(taken)


def within(value: float, lower: float | None, upper: float | None) -> float:
    """A solution lists no zeros, and so no variable that is unused, whose bounds may exclude 0."""
    if value:
        return value
    return lower if lower is not None and lower > 0 else min(upper or 0, value)
