"""Choosing by weights, or by ranges of the rates between objectives."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from exactfront.errors import InputError
from exactfront.planning.scope import objective_index, parse_number
from exactfront.reductions.worth import Weights, Worth
from exactfront.results.listing import ranges
from exactfront.results.picking.candidates import Candidates, Points
from exactfront.results.reading import Floats
from exactfront.results.wording import denoised, shown, shown_as_limit

_NOISE = 1e-13
_INWARD = 1e-9
"""The rates move inwards by this share, so that a tie at one end of their range is a defeat."""


class Rate(NamedTuple):
    """A point is the best while a unit of one objective is worth so many units of `per`."""

    per: str
    low: float
    high: float | None


def parse_weights(given: object, names: Sequence[str]) -> Floats:
    """One for each objective in turn, or by name, in which case the others get 0."""
    items = given.split(",") if isinstance(given, str) else given
    if isinstance(items, Mapping):
        pairs = list(items.items())
    else:
        items = list(items) if isinstance(items, Iterable) else [items]
        pairs = [str(item).rpartition("=")[::2] for item in items]
        if not all(name for name, _ in pairs):
            if len(items) != len(names):
                raise InputError(
                    f"weights takes one value for each objective ({', '.join(names)}), "
                    f"or NAME=WEIGHT, and has {len(items)}"
                )
            pairs = list(zip(names, items, strict=True))
    named = {objective_index(name, names): parse_number(w, "weights") for name, w in pairs}
    if len(named) < len(pairs):
        raise InputError("weights names an objective twice")
    if min(named.values(), default=0) < 0 or not any(named.values()):
        raise InputError("weights must be 0 or more, and not all 0; the senses are known already")
    return np.array([named.get(k, 0) for k in range(len(names))], float)


def unbeaten(candidates: Candidates, cone: Sequence[Weights]) -> Candidates:
    """Those that no other beats at every weight of the cone."""
    listing = candidates.listing
    if isinstance(candidates, Points):
        rows = listing.unbeaten(candidates.rows, cone)
        return Points(listing, rows, listing.values[rows])
    # Along the frontier, an earlier point can win only in the last sum, and a later in the first.
    weights = np.array([cone[0], cone[-1]], float)
    losses = candidates.values * listing.signs
    weights /= weights @ ranges(losses)[:, None]
    sums = losses @ (weights + _INWARD * weights[::-1]).T
    start, end = candidates.places
    first, last, order = np.zeros(len(start)), np.ones(len(start)), int(listing.signs[0])
    for k, way in ((1, order), (0, -order)):
        low, high = _records(sums[:, k].reshape(2, -1).T[::way, ::way])
        low, high = (low, high) if way > 0 else (1 - high[::-1], 1 - low[::-1])
        first, last = np.maximum(first, low), np.minimum(last, high)
    kept, shares = first <= last, np.array([first, last]).clip(0, 1)
    places = np.where(shares == 1, end, start + shares * (end - start))
    return replace(candidates, segments=candidates.segments[kept], places=places[:, kept])


def _records(ends: Floats) -> tuple[Floats, Floats]:
    """From where to where, in shares of each segment, a value is no higher than any before it."""
    (start, end), noise = ends.T, _NOISE * np.abs(ends).max()
    bar = np.minimum.accumulate(np.r_[np.inf, ends[:-1].min(axis=1)])
    crossing = np.minimum((start - bar) / np.where(start > end, start - end, 1), 1)
    low = np.where(start <= bar + noise, 0, np.where(end <= bar + noise, crossing, np.inf))
    return low, np.where(end > start + noise, 0.0, 1.0)


def middle(candidates: Candidates, cone: Sequence[Weights], per: int) -> Floats:
    """The weights in the middle of the ranges. What has no rate in `per` counts by its range."""
    rays, losses = np.array(cone, float), candidates.values * candidates.listing.signs
    rated, free = rays[rays[:, per] > 0], rays[rays[:, per] == 0]
    weights: Floats = (rated / rated[:, [per]]).mean(axis=0)
    spread = ranges(losses @ weights[:, None])
    weights += spread * (free / ranges(losses @ free.T)[:, None]).sum(axis=0)
    return weights


def least_sum(candidates: Candidates, weights: Floats) -> int:
    losses = candidates.values * candidates.listing.signs
    return int(((losses - losses.min(axis=0)) @ weights).argmin())


class Found(NamedTuple):
    rates: dict[str, Rate]
    lines: list[str]

    @classmethod
    def of(
        cls,
        rivals: Candidates,
        point: Floats,
        weights: Floats | None,
        per: int,
        searched: Sequence[Worth],
    ) -> "Found":
        """For each objective, the rates at which the point has the least sum if the others stay.

        Beyond the rates that were `searched`, a point that is not listed may be better.
        """
        names = rivals.listing.names
        if weights is None or len(names) == 1:
            return cls({}, [])
        per = per if weights[per] else int(np.flatnonzero(weights)[0])
        values, weights, several = rivals.values, weights / weights[per], len(names) > 2
        excess = (values - point) * rivals.listing.signs
        excess[np.abs(excess) <= _NOISE * np.abs(values).max(axis=0)] = 0
        found = cls({}, [f"it is the best while{', with one change at a time' * several}"])
        for k in (k for k in range(len(names)) if k != per):
            own, rest = excess[:, k], np.delete(excess, k, axis=1) @ np.delete(weights, k)
            least, most = _rates_within(searched, weights, k)
            low = denoised((-rest[own > 0] / own[own > 0]).max(initial=least)) + 0
            high = denoised((rest[own < 0] / -own[own < 0]).min(initial=most)) + 0
            if low <= high * (1 + _INWARD) and (rest[own == 0] >= -_NOISE * abs(rest).max()).all():
                rate = Rate(names[per], min(low, high), None if high == np.inf else high)
                taken = f" (taken as {shown(weights[k], 5)})" * several
                found.lines.append(f"  1 in {names[k]} is worth {_span(rate)} in {rate.per}{taken}")
                found.rates[names[k]] = rate
        others = ", while the others stay in the middle" * several
        return found if found.rates else cls({}, [f"it is the best at no single rate{others}"])


def _rates_within(worths: Sequence[Worth], weights: Floats, k: int) -> tuple[float, float]:
    """How far one weight can move, with the others as they are."""
    least, most = 0.0, np.inf
    for worth in worths:
        low, high = float(worth.low), np.inf if worth.high is None else float(worth.high)
        if k == worth.objective and (other := weights[worth.other]):
            least, most = max(least, low * other), min(most, high * other)
        elif k == worth.other and (own := weights[worth.objective]):
            least, most = max(least, own / high), min(most, own / low if low else np.inf)
    return least, most


def _span(rate: Rate) -> str:
    """The ends are rounded inwards, where that leaves a range."""
    if rate.high is None:
        return f"{shown_as_limit(rate.low, 1, 5)} or more"
    if rate.high - rate.low <= 1e-3 * rate.high:
        return " to ".join(dict.fromkeys(shown(end) for end in (rate.low, rate.high)))
    return f"{shown_as_limit(rate.low, 1, 5)} to {shown_as_limit(rate.high, -1, 5)}"
