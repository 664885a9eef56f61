"""Limits and wishes as people type them."""

import operator
import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactfront.errors import InputError
from exactfront.limits import MAX_MAGNITUDE
from exactfront.model.numbers import Number, as_number, format_number
from exactfront.results.listing import Listing
from exactfront.search.options import unknown

_RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
_SPELLINGS = {"≤": "<=", "=<": "<=", "≥": ">=", "=>": ">="}
_NOISE = 1e-13
# The value holds no such sign, so a name may.
_LIMIT = re.compile(r"(.+?)(<=|>=|=<|=>|[<>≤≥])([^<>=≤≥]+)", re.DOTALL)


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

    def admitted(self, listing: Listing) -> NDArray[np.bool_]:
        """Exactly: where floats cannot tell a value from the limit, its digits do."""
        values = listing.values[:, self.objective]
        mask: NDArray[np.bool_] = self.admits(values)
        if self.is_noisy:
            return mask
        close = np.flatnonzero(values == float(self.value))
        texts = listing.texts[:, self.objective].gather(close)
        holds = _RELATIONS[self.relation]
        good = [text for text in texts.unique() if holds(Fraction(text), self.value)]
        mask[close] = texts.is_in(good).to_numpy() if good else False
        return mask

    def __str__(self) -> str:
        return f"{self.name} {self.relation} {format_number(self.value)}"


def objective_index(name: str, names: Sequence[str]) -> int:
    for spelling in (name, str(name).strip()):
        if spelling in names:
            return names.index(spelling)
    raise InputError(unknown("objective", str(name).strip(), names))


def parse_limit(text: str, names: Sequence[str], *, in_percent: bool) -> Limit:
    """
    >>> print(parse_limit("a<b ≥ −1.50", ["cost", "a<b"], in_percent=False))
    a<b >= -1.5
    """
    match = _LIMIT.fullmatch(text) if isinstance(text, str) else None
    if not match:
        raise InputError(
            f'the limit {text!r} is not of the form "NAME<=VALUE" or "NAME>=VALUE"; '
            "a shell needs the quotes"
        )
    objective = objective_index(match[1], names)
    value = _number(match[3], f"the limit {text!r}", in_percent)
    return Limit(objective, names[objective], _SPELLINGS.get(match[2], match[2]), value)


def parse_wish(
    wish: str | Iterable[object], names: Sequence[str], *, in_percent: bool
) -> list[Number]:
    items = wish.split(",") if isinstance(wish, str) else wish
    values = list(items) if isinstance(items, Iterable) else [items]
    if len(values) != len(names):
        raise InputError(
            f"near takes one value for each objective ({', '.join(names)}), and has {len(values)}"
        )
    return [_number(value, "near", in_percent) for value in values]


def _number(given: object, place: str, in_percent: bool) -> Number:
    text = str(given).strip().replace("−", "-")
    try:
        number = as_number(text.removesuffix("%") if in_percent else text)
    except InputError as error:
        raise InputError(f"{place}: {error}; write a plain number such as 1234.5") from None
    if not -MAX_MAGNITUDE <= number <= MAX_MAGNITUDE:
        raise InputError(f"{place}: {text} is beyond the limit of {MAX_MAGNITUDE:.0e}")
    return number
