"""What the adapters of other libraries' models share."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from exactfront.api.values import exact, names_of, senses_of
from exactfront.errors import InputError
from exactfront.formats.decimals import Side, as_bound, finite_sides
from exactfront.formats.draft import Draft, Sum
from exactfront.formats.logical import unused_name
from exactfront.limits import INFINITE_BOUND
from exactfront.model.numbers import Number, magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row, Sense

Senses = str | Sequence[str] | None
Names = Sequence[str] | None
Lookup = Callable[[Sequence[str]], list[int | float]]
"""Given the names of a model's variables, their values in one solution."""

ONE_OBJECTIVE = "it has fewer than two objectives; give them all to Model.adopt, as a list"


class Stated(NamedTuple):
    """An objective, with the name and the sense that its own library gives it."""

    name: str | None
    sense: Sense | None
    """None if the model leaves it open."""
    expression: Any


class Labelled(NamedTuple):
    name: str
    sense: Sense
    expression: Any


def sense_of(same: Iterable[Sense], usual: Iterable[Sense]) -> Sense | None:
    """That of the model's objectives which are this very function, or else the model's."""
    senses = set(same) or set(usual)
    return senses.pop() if len(senses) == 1 else None


def labelled(stated: Sequence[Stated], senses: Senses, names: Names) -> list[Labelled]:
    """The caller's senses and names come first."""
    count = len(stated)
    own = distinct(each.name or z for each, z in zip(stated, names_of(None, count), strict=True))
    labels = names_of(own if names is None else names, count)
    if senses is None:
        senses = [each.sense for each in stated if each.sense]
        if len(senses) < count:
            label = next(z for z, each in zip(labels, stated, strict=True) if not each.sense)
            raise InputError(
                f"it both minimises and maximises, so the sense of {label!r} is not clear; "
                "give senses to Model.adopt"
            )
    return list(map(Labelled, labels, senses_of(senses, count), (s.expression for s in stated)))


def add_objectives(
    draft: Draft, stated: Sequence[Labelled], read: Callable[[Any], Polynomial]
) -> None:
    for name, sense, expression in stated:
        try:
            draft.objectives.append((name, sense, read(expression)))
        except InputError as error:
            raise InputError(f"objective {name!r}: {error}") from None


def add_column(draft: Draft, name: str, lower: Any, upper: Any, *, integer: bool) -> int:
    j = draft.column(unused_name(name, draft.index))
    try:
        draft.lower[j], draft.upper[j] = limit(lower, -math.inf), limit(upper, math.inf)
    except InputError as error:
        raise InputError(f"the bounds of {name!r}: {error}") from None
    if integer:
        draft.integer.add(j)
    return j


def rows(function: Polynomial, lower: Any, upper: Any, name: str) -> list[Row]:
    """The row, or none if both sides are absent or infinite."""
    ends = limit(lower, -math.inf), limit(upper, math.inf)
    if magnitude(function.constant) >= INFINITE_BOUND:
        # Of x <= y + 1e30, a solver would get the side 1e30.
        ends = as_bound(ends[0] - function.constant), as_bound(ends[1] - function.constant)
        function = function.without_constant()
    sides = finite_sides(*ends)
    return [] if sides == (None, None) else [Row(function, *sides, name)]


def limit(value: Any, absent: float) -> Side:
    """A bound or a side. As in the solvers behind these libraries, 10²⁰ is infinite."""
    if value is None:
        return absent
    if abs(value) >= INFINITE_BOUND:
        return math.inf if value > 0 else -math.inf
    return exact(value)


def bounds(lower: Any, upper: Any) -> tuple[Number | None, Number | None]:
    return finite_sides(limit(lower, -math.inf), limit(upper, math.inf))


def polynomial(terms: Iterable[tuple[Sequence[int], Any]]) -> Polynomial:
    """Of variables and coefficients, with repeats."""
    total = Sum()
    for variables, coefficient in terms:
        total.add(variables, exact(coefficient))
    return total.polynomial()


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
