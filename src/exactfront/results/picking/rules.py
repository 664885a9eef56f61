"""The rules that choose one candidate. Each returns the candidates it looked at, and its choice."""

from collections.abc import Iterator, Sequence

import numpy as np

from exactfront.results.listing import Listing, ranges
from exactfront.results.picking.candidates import Candidates, Stretches
from exactfront.results.picking.limits import Limit
from exactfront.results.reading import Floats

Chosen = tuple[Candidates, int]

_TIE = 1e-12


def best(candidates: Candidates, objective: int) -> Chosen:
    """Ties go to the other objectives, in their order."""
    values, signs = candidates.values, candidates.listing.signs
    among = np.arange(len(values))
    for k in dict.fromkeys([objective, *range(len(signs))]):
        column = values[:, k].take(among) * signs[k]
        among = candidates.exactly_least(among[column == column.min()], k)
    return candidates, int(among[0])


def knee(candidates: Candidates) -> Chosen:
    """The least sum of the objectives, each from 0 at its best to 1 at its worst.

    With two objectives, that is the point farthest beyond the line between the two ends. Among
    equals, and where no point lies beyond that line, the one whose worst objective is best wins.
    """
    if isinstance(candidates, Stretches):
        candidates = candidates.balanced()
    losses = candidates.values * candidates.listing.signs
    losses -= losses.min(axis=0)
    losses /= ranges(losses)
    sums = losses.sum(axis=1)
    no_bend = losses.shape[1] == 2 and sums.min() > 1 - _TIE
    among = np.flatnonzero(sums <= (np.inf if no_bend else sums.min() + _TIE))
    return candidates, int(among[losses[among].max(axis=1).argmin()])


def near(candidates: Candidates, wish: Floats) -> Chosen:
    """By Euclidean distance, with each objective in shares of its range over the whole result."""
    weights = 1 / ranges(candidates.listing.values)
    candidates = candidates.towards(wish, weights)
    return candidates, int(_distances(candidates.values, wish, weights).argmin())


def least_violation(candidates: Candidates, limits: Sequence[Limit]) -> Chosen:
    """The candidate that comes nearest to limits that none of them meets."""
    spreads = ranges(candidates.listing.values)
    corner, weights = np.zeros((2, len(spreads)))
    for limit in limits:
        corner[limit.objective], weights[limit.objective] = limit.value, 1
    candidates = candidates.towards(corner, weights / spreads)
    values = candidates.values
    total = np.zeros(len(values))
    for limit in limits:
        column = values[:, limit.objective]
        excess = (column - float(limit.value)) / spreads[limit.objective]
        total = np.hypot(total, np.where(limit.admits(column), 0, excess))
    return candidates, int(total.argmin())


def neighbours(listing: Listing, point: Floats) -> Iterator[int]:
    """For each objective, the nearest row that is better in it. Open ends do not count."""
    distances = _distances(listing.values, point, 1 / ranges(listing.values))
    if listing.closed is not None:
        distances[~listing.closed] = np.inf
    for column, own, sign in zip(listing.values.T, point, listing.signs, strict=True):
        rivals = np.where(column < own if sign > 0 else column > own, distances, np.inf)
        if np.isfinite(rivals[row := int(rivals.argmin())]):
            yield row


def _distances(values: Floats, target: Floats, weights: Floats) -> Floats:
    """Squared."""
    distances: Floats = (((values - target) * weights) ** 2).sum(axis=1)
    return distances
