"""Choosing the points to list, so that no corner of the lower bound set is far from one.

Points and corners are given as shares of the ranges. No point dominates another.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from exactfront.algorithms.enclosure.bounds import nearest
from exactfront.algorithms.enclosure.units import NO_TOLERANCE
from exactfront.search.points import Array

_PRECISION = 1e-3
_WORK = 10**8
"""The differences that one choice may compute to improve on its first pass."""
_POINTS_PER_OBJECTIVE = 4
_MOST_SUBSETS = 100
_PIECES = 16


def choose(points: Array, corners: Array, count: int | None, tolerance: float) -> Array:
    """The indices of the best `count` points or, without a count, of few within `tolerance`."""
    if len(points) <= (count or 1):
        return np.arange(len(points))
    corners = np.maximum(corners, -NO_TOLERANCE)
    if count == 1:
        return nearest(corners.min(axis=0)[None], points)[0]
    if points.shape[1] == 2:
        chosen = _along_curve(points, corners, count, tolerance)
    elif count and count < len(ends := set(best_ends(points))):
        some = itertools.islice(itertools.combinations(sorted(ends), count), _MOST_SUBSETS)
        chosen = min(map(list, some), key=lambda subset: _own_tolerance(points[subset], corners))
    else:
        chosen = _Clusters(points, corners, count).grown(tolerance)
    return np.array(spread_out(points, chosen, count or 0))


def best_ends(points: Array) -> list[int]:
    """For each objective the best point, and of equal ones the best in all the others."""
    return [int(np.lexsort([points.sum(axis=1), column])[0]) for column in points.T]


def spread_out(points: Array, chosen: Sequence[int], count: int) -> list[int]:
    """Those chosen and, up to `count`, again and again the point furthest from them all.

    Where that would take too long, others are taken at equal intervals.
    """
    chosen = list(dict.fromkeys(chosen))
    if len(chosen) >= count:
        return chosen
    if count * points.size > _WORK:
        others = np.setdiff1d(np.arange(len(points)), chosen)
        places = np.linspace(0, len(others), count - len(chosen), endpoint=False).astype(int)
        return [*chosen, *others[places].tolist()]
    shares, apart = np.clip(points, 0, 1), np.full(len(points), math.inf)
    for at in range(min(count, len(points))):
        if at == len(chosen):
            chosen.append(int(apart.argmax()))
        apart = np.minimum(apart, ((shares - shares[chosen[at]]) ** 2).sum(axis=1))
        apart[chosen[at]] = -1
    return chosen


def through(points: Array) -> Array:
    """Many points on the line through those of two objectives."""
    ranked = points[np.argsort(points[:, 0])]
    places = np.linspace(0, len(ranked) - 1, _PIECES * (len(ranked) - 1) + 1)
    return np.column_stack([np.interp(places, np.arange(len(ranked)), each) for each in ranked.T])


def _own_tolerance(points: Array, corners: Array) -> float:
    """So few points have ranges of their own, which may even be zero."""
    ranges = np.maximum(np.ptp(points, axis=0), 1 / NO_TOLERANCE**2)
    return float(nearest(corners / ranges, points / ranges)[1].max(initial=0))


def _along_curve(points: Array, corners: Array, count: int | None, tolerance: float) -> list[int]:
    """With two objectives, a sweep finds the fewest points for a given tolerance."""
    order = np.argsort(points[:, 0])
    across, up = np.ascontiguousarray(points[order].T)
    left, low = np.ascontiguousarray(corners[np.lexsort([-corners[:, 1], corners[:, 0]])].T)
    depth = np.maximum.accumulate(-low)

    def sweep(room: float) -> list[int] | None:
        chosen = [0]
        while (corner := np.searchsorted(depth, room - up[chosen[-1]], "right")) < len(low):
            point = int(np.searchsorted(across, left[corner] + room, "right")) - 1
            if point <= chosen[-1] or len(chosen) == count:
                return None
            chosen.append(point)
        chosen += [len(order) - 1] * (chosen[-1] != len(order) - 1)
        return chosen if len(chosen) <= (count or math.inf) else None

    least = float(nearest(corners, points)[1].max(initial=0)) * (1 + 1e-9) + 1e-12
    least = least if count else max(least, tolerance)
    most, best = least + 2, [0, len(order) - 1]
    room = least
    while most > least * (1 + _PRECISION):
        if found := sweep(room):
            most, best = room, found
        else:
            least = room
        room = math.sqrt(least * most)
    return list(map(int, order[best]))


class _Clusters:
    """With more objectives: serve the furthest corner, and move each point to its own corners."""

    def __init__(self, points: Array, corners: Array, count: int | None) -> None:
        self._points, self._corners, self._count, self._work = points, corners, count, 0
        fixed = best_ends(points)
        if not count or count >= _POINTS_PER_OBJECTIVE * points.shape[1]:
            # The worst values give the listed points the same ranges as all that are known.
            fixed += points.argmax(axis=0).tolist()
        self._fixed = list(dict.fromkeys(fixed))

    def grown(self, tolerance: float) -> list[int]:
        aim = 0 if self._count else tolerance
        chosen = list(self._fixed)
        while True:
            size = min(len(chosen) + len(chosen) // 4 + 1, self._count or len(self._points))
            before, chosen = len(chosen), self._extended(chosen, size, aim)
            if len(chosen) == before:
                break
            chosen = self._centred(chosen)[0]
        return self._exchanged(chosen) if self._count else chosen

    def _extended(self, chosen: list[int], size: int, aim: float) -> list[int]:
        points, corners, chosen = self._points, self._corners, list(chosen)
        distances = nearest(corners, points[chosen])[1]
        while len(chosen) < size and distances.max(initial=0) > aim:
            point = int(nearest(corners[[distances.argmax()]], points)[0][0])
            own = (points[point] - corners).max(axis=1)
            if own[distances.argmax()] >= distances.max():
                break
            chosen.append(point)
            distances = np.minimum(distances, own)
        return chosen

    def _centred(self, chosen: list[int]) -> tuple[list[int], float]:
        """The best point for some corners is the one nearest to their least values."""
        points, corners, fixed = self._points, self._corners, len(self._fixed)
        seen = set()
        while True:
            owners, distances = nearest(corners, points[chosen])
            self._work += len(chosen) * (corners.size + points.size) + 10**5
            if tuple(chosen) in seen or self._work > _WORK:
                return chosen, float(distances.max(initial=0))
            seen.add(tuple(chosen))
            ideals = least_by_owner(corners, owners)[np.unique(owners) >= fixed]
            moved = nearest(ideals, points)[0].tolist()
            chosen = list(dict.fromkeys([*self._fixed, *moved]))

    def _exchanged(self, chosen: list[int]) -> list[int]:
        """Give up one point after another for one at the furthest corner, where that gains."""
        size, fixed = self._count or 0, len(self._fixed)
        chosen, worst = self._centred(self._extended(chosen, size, 0))
        place = failures = 0
        while failures < len(chosen) - fixed and self._work <= _WORK:
            larger = self._extended(chosen, size + 1, 0)
            if len(larger) == len(chosen):
                break
            del larger[fixed + (place := (place + 1) % (len(chosen) - fixed))]
            other, reach = self._centred(larger[:size])
            failures += 1
            if reach < worst:
                chosen, worst, failures = other, reach, 0
        return chosen


def least_by_owner(corners: Array, owners: Array) -> Array:
    """One row for each distinct owner, rising: the least values of its corners."""
    order = np.argsort(owners, kind="stable")
    starts = np.unique(owners[order], return_index=True)[1]
    return np.minimum.reduceat(corners[order], starts)
