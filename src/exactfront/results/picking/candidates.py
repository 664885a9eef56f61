"""The points among which a rule chooses. On segments, a few of each are enough."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from exactfront.errors import NoPoint
from exactfront.results.listing import Listing, ranges
from exactfront.results.picking.limits import Limit
from exactfront.results.picking.variables import STORED_ONLY, VariableLimit, column_of, spelt
from exactfront.results.reading import Floats

_INSIDE = 1e-9
"""An open end is dominated, so the point this share of the segment further in stands for it."""
_TOUCHING = 1e-10
"""Limits that leave one point of a segment may miss each other by this share, through rounding."""


@dataclass(frozen=True)
class Points:
    """Rows of a front, a hull or a selection."""

    listing: Listing
    rows: NDArray[np.intp]
    values: Floats

    @classmethod
    def within(cls, listing: Listing, limits: Sequence[Limit]) -> "Points":
        if not limits:
            return cls(listing, np.arange(len(listing)), listing.values)
        rows = np.flatnonzero(np.logical_and.reduce([each.admitted(listing) for each in limits]))
        return cls(listing, rows, listing.values.T.take(rows, axis=1).T)

    def __len__(self) -> int:
        return len(self.rows)

    def towards(self, target: Floats, weights: Floats) -> "Points":
        return self

    def exactly_least(self, among: NDArray[np.intp], objective: int) -> NDArray[np.intp]:
        """Of candidates whose values are the same float, those that are best in all digits."""
        texts = self.listing.texts[:, objective].gather(self.rows[among])
        sign = int(self.listing.signs[objective])
        best = min(texts.unique(), key=lambda text: sign * Fraction(text))
        least: NDArray[np.intp] = among[(texts == best).to_numpy()]
        return least

    def mix(self, at: int) -> dict[int, float]:
        """The stored solutions that make up a candidate, each with its share."""
        return {int(self.rows[at]): 1.0}


@dataclass(frozen=True)
class Stretches:
    """The parts of segments that meet the limits: both ends of each, and perhaps a point inside."""

    listing: Listing
    limits: Sequence[Limit]
    segments: NDArray[np.intp]
    places: Floats
    """A row for each candidate of the segments, from 0 at `from` to 1 at `to`."""

    @classmethod
    def within(cls, listing: Listing, limits: Sequence[Limit]) -> "Stretches":
        assert listing.closed is not None
        first = np.where(listing.closed[::2], 0, _INSIDE)
        last = np.where(listing.closed[1::2], 1, 1 - _INSIDE)
        for limit in limits:
            start, end = column_of(limit, listing).reshape(-1, 2).T
            crossing = (float(limit.value) - start) / np.where(start == end, 1, end - start)
            room = _INSIDE * limit.is_strict
            first = np.where(limit.admits(start), first, np.maximum(first, crossing + room))
            last = np.where(limit.admits(end), last, np.minimum(last, crossing - room))
            last[~limit.admits(start) & ~limit.admits(end)] = -1
        kept = np.flatnonzero(first <= last + _TOUCHING)
        return cls(listing, limits, kept, np.array([np.minimum(first, last)[kept], last[kept]]))

    def __len__(self) -> int:
        return len(self.segments)

    @property
    def rows(self) -> NDArray[np.intp]:
        return np.tile(self.segments, len(self.places))

    @property
    def values(self) -> Floats:
        start, end = self._ends()
        places = self.places[..., None]
        values: Floats = np.where(places == 1, end, start + places * (end - start)).reshape(-1, 2)
        # A point that was cut off at a limit lies on it, whatever the rounding.
        noise = 4 * np.spacing(np.abs(self.listing.values).max(axis=0))
        for limit in self.limits:
            column, side = values[:, limit.objective], float(limit.value)
            if not limit.is_strict and not isinstance(limit, VariableLimit):
                column[np.abs(column - side) <= noise[limit.objective]] = side
        return values

    def towards(self, target: Floats, weights: Floats) -> "Stretches":
        """With the point of each stretch that is nearest to a target, by weighted distance."""
        start, end = self._ends()
        step = (end - start) * weights
        lengths = (step**2).sum(axis=1)
        along = ((target - start) * weights * step).sum(axis=1) / np.where(lengths, lengths, 1)
        return self._with(along)

    def balanced(self) -> "Stretches":
        """With the point of each stretch where both objectives are equally far from their best."""
        values = self.values * self.listing.signs
        low, spread = values.min(axis=0), ranges(values)
        start, end = (((z * self.listing.signs - low) / spread) @ [1, -1] for z in self._ends())
        return self._with(start / np.where(start == end, 1, start - end))

    def exactly_least(self, among: NDArray[np.intp], objective: int) -> NDArray[np.intp]:
        return among

    def mix(self, at: int) -> dict[int, float]:
        row, place = int(self.rows[at]), float(self.places.ravel()[at])
        shares = {2 * row: 1 - place, 2 * row + 1: place}
        return {point: share for point, share in shares.items() if share}

    def _with(self, places: Floats) -> "Stretches":
        more = np.vstack([self.places, places.clip(self.places[0], self.places[1])])
        return Stretches(self.listing, self.limits, self.segments, more)

    def _ends(self) -> tuple[Floats, Floats]:
        return self.listing.values[2 * self.segments], self.listing.values[2 * self.segments + 1]


Candidates = Points | Stretches


def within(listing: Listing, limits: Sequence[Limit]) -> Candidates:
    return (Points if listing.closed is None else Stretches).within(listing, limits)


def meeting(
    allowed: Candidates, limits: Sequence[Limit], on_variables: Sequence[VariableLimit]
) -> Candidates:
    """Those of the candidates within the limits whose solutions meet these further ones."""
    if len(kept := within(allowed.listing, [*limits, *on_variables])):
        return kept
    wanted, among = spelt(on_variables), spelt(limits)
    raise NoPoint(f"no point{f' with {among}' * bool(limits)} has {wanted}; {STORED_ONLY}")
