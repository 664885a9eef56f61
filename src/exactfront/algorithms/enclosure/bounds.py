"""The lower bound set, and its distance from the known points.

It is the set of local lower bounds of Eichfelder and Warnow, "An approximation algorithm for
multi-objective optimization problems using a box-coverage", Journal of Global Optimization 83
(2022). The distance from a corner l to a point z is the largest z − l in any objective.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from exactfront.algorithms.enclosure.units import NO_TOLERANCE, Spread
from exactfront.search.points import Array
from exactfront.search.zones import split_zones

_BLOCK = 2**18
_BATCH = 32


class LowerBounds:
    """Every feasible point is at least one of the `corners`, in each objective.

    >>> bounds = LowerBounds([[0, 0]], 2)
    >>> bounds.exclude([3, 5])
    True
    >>> bounds.corners.tolist()
    [[3.0, 0.0], [0.0, 5.0]]
    """

    def __init__(self, corners: Sequence[Sequence[float | None]] | Array, objectives: int) -> None:
        known = np.array(corners, float).reshape(-1, objectives)
        self.corners: Array = np.where(np.isnan(known), -math.inf, known)
        self._at_most = np.full(len(known), math.inf)
        """For each corner, a distance that it once had. New points only lessen it."""
        self._spread: Spread | None = None

    def exclude(self, edge: Sequence[float] | Array) -> bool:
        """Note that no point is below `edge` in every objective. False if that was known."""
        edge = np.array(edge, float)
        hit = np.asarray((self.corners < edge).all(axis=1))
        mirrored, origins = split_zones(-self.corners, hit, -edge)
        self.corners, self._at_most = -mirrored, self._at_most[origins]
        return bool(hit.any())

    def furthest(self, points: Array, spread: Spread) -> Iterator[tuple[Array, float]]:
        """The corners with their distances from the nearest point, the furthest first."""
        if self._spread is None or not spread.is_like(self._spread):
            self._spread, self._at_most = spread, np.full(len(self.corners), math.inf)
        corners, distances, shares = self.corners, self._at_most, spread.points(points)
        waiting, fresh = np.ones(len(corners), bool), np.zeros(len(corners), bool)
        batch = _BATCH
        while waiting.any():
            ranked = np.where(waiting, distances, -math.inf)
            if fresh[top := int(ranked.argmax())]:
                waiting[top] = False
                yield corners[top], float(distances[top])
            else:
                stale = np.argsort(-ranked, kind="stable")[:batch]
                distances[stale] = nearest(spread.bounds(corners[stale]), shares)[1]
                fresh[stale], batch = True, 2 * batch


def nearest(corners: Array, points: Array) -> tuple[Array, Array]:
    """For each corner, the nearest of the mutually nondominated points, and its distance."""
    if points.shape[1] == 2 and len(points) > _BATCH and np.isfinite(corners).all():
        # The diagonal through a corner passes between the only two points that can be nearest.
        order = np.argsort(points[:, 0] - points[:, 1])
        after = np.searchsorted(points[order, 0] - points[order, 1], corners[:, 0] - corners[:, 1])
        pairs = order[np.clip([after - 1, after], 0, len(points) - 1)]
        both = (points[pairs] - corners).max(axis=2)
        return np.choose(both.argmin(axis=0), pairs), np.maximum(both.min(axis=0), 0)
    chosen, distances = np.empty(len(corners), int), np.empty(len(corners))
    rows = max(_BLOCK // len(points), 1)
    for first in range(0, len(corners), rows):
        part = slice(first, first + rows)
        table = points[:, 0] - corners[part, :1]
        for k in range(1, points.shape[1]):
            np.maximum(table, points[:, k] - corners[part, k, None], out=table)
        chosen[part], distances[part] = table.argmin(axis=1), table.min(axis=1)
    return chosen, np.maximum(distances, 0)


def tolerance_of(points: Array, corners: Array, spread: Spread) -> float:
    """Rounded up to four digits; infinite if these points prove none."""
    distance = float(nearest(spread.bounds(corners), spread.points(points))[1].max(initial=0))
    if not 0 < distance < NO_TOLERANCE:
        return math.inf if distance else 0.0
    places = 3 - math.floor(math.log10(distance))
    return float(f"{math.ceil(distance * (1 + 1e-9) * 10**places)}e{-places}")
