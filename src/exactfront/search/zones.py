"""The search region: where points may still lie, as a union of zones.

The zones are those of the local upper bounds of Klamroth, Lacour and Vanderpooten, "On the
representation of the search region in multi-objective optimization", European Journal of
Operational Research 245 (2015). Each also has a lower corner, which rises as parts prove empty.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from exactfront.errors import Stopped
from exactfront.model.numbers import Value
from exactfront.search.points import Array, nondominated
from exactfront.search.protocol import Box, State

Record = dict[str, Any]
"""JSON data that goes with a point."""

_FAR = 1e300
_MOST_BOXES = 500


def split_zones(
    upper: Array, hit: Array, sides: Array, empty: Array | None = None
) -> tuple[Array, Array]:
    """The upper corners after a new point, and for each the row of `upper` that it comes from.

    Each zone that is `hit` gives way to one for each objective, which ends at `sides` there. Those
    within another, or below a corner that is known to be `empty`, are left out: the paper's update
    with redundancy elimination. Lower bounds take the same update with all signs turned.

    >>> split_zones(np.array([[4, 9], [9, 4]]), np.array([False, True]), np.array([6, 2]))
    (array([[4, 9],
           [6, 4],
           [9, 2]]), array([0, 1, 1]))
    """
    parents, spared, size = np.flatnonzero(hit), np.flatnonzero(~hit), len(sides)
    children = np.where(np.eye(size, dtype=bool), sides, upper[parents, None])
    needed = np.zeros((len(parents), size), bool)
    kept = upper.take(spared, axis=0)
    others = [kept] if empty is None else [kept, empty]
    for k in np.flatnonzero(sides > -math.inf):
        # Only a zone that ends at the same value of this objective can hold a new one.
        tied = np.concatenate([corners[corners[:, k] == sides[k]] for corners in others])
        rivals = np.concatenate([tied, children[:, k]])
        largest = nondominated(-np.minimum(rivals, _FAR)) - len(tied)
        needed[largest[largest >= 0], k] = True
    origins = np.concatenate([spared, parents[needed.nonzero()[0]]])
    return np.concatenate([kept, children[needed]]), origins


class SearchRegion:
    """The open zones, and the known points that border on them.

    A zone is a row of `lower` and of `upper`, with both ends included. A point that borders on no
    open zone is nondominated, since whatever beats it would lie in one.

    >>> region = SearchRegion(2)
    >>> region.add([3, 5], {})
    >>> region.upper.tolist()
    [[2.0, inf], [inf, 4.0]]
    >>> region.exclude([2, math.inf]), region.exclude([math.inf, 4])
    ([], [{}])
    """

    def __init__(self, objectives: int, saved: State | None = None) -> None:
        saved = saved or {"lower": [None] * objectives, "upper": [None] * objectives}
        self.lower = _from_json(saved["lower"], -math.inf, objectives)
        self.upper = _from_json(saved["upper"], math.inf, objectives)
        self.points = _from_json(saved.get("points", []), math.inf, objectives)
        self.records: list[Record] = saved.get("records", [])
        self._left: list[Array] = []
        """Upper corners of the zones that went since points were last released."""
        self._empty: Array = np.empty((0, objectives))
        """The corners that were excluded. They only spare subproblems, and are not stored."""

    def to_json(self) -> State:
        arrays = {"lower": self.lower, "upper": self.upper, "points": self.points}
        flat = {name: finite(array.ravel()) for name, array in arrays.items()}
        return {**flat, "records": self.records}

    def __len__(self) -> int:
        return len(self.upper)

    def boxes(self) -> list[Box]:
        return [Box(*map(finite, ends)) for ends in zip(self.lower, self.upper, strict=True)]

    def admits(self, values: Sequence[Value]) -> bool:
        return bool(self._holding(np.array(values, float)).any())

    def add(self, values: Sequence[Value], record: Record) -> None:
        """Take out what a point dominates. The point must be one that the region admits."""
        point = np.array(values, float)
        hit = self._holding(point)
        if (point < self.lower[hit]).any():
            raise Stopped("the solver missed the optimum of an earlier subproblem")
        self._left += list(self.upper[hit])
        upper, origins = split_zones(self.upper, hit, point - 1, self._empty)
        lower = self.lower.take(origins, axis=0)
        has_room = (lower <= upper).all(axis=1)
        self.lower, self.upper = lower.compress(has_room, axis=0), upper.compress(has_room, axis=0)
        self._drop_points(np.flatnonzero((self.points >= point).all(axis=1)))
        self.points = np.vstack([self.points, point])
        self.records.append(record)

    def exclude(self, corner: Sequence[Value]) -> list[Record]:
        """Note that no point lies at or below `corner`; return the records that this releases."""
        edge = np.array(corner, float)
        self._empty = np.vstack([self._empty, edge])
        beyond = self.upper > edge
        count = beyond.sum(axis=1)
        # A zone that sticks out in one direction only is still a box afterwards.
        shortened = beyond & (count == 1)[:, None]
        self.lower = np.where(shortened, np.maximum(self.lower, edge + 1), self.lower)
        self._left += list(self.upper[count == 0])
        self.lower, self.upper = self.lower[count > 0], self.upper[count > 0]
        return self._release({int(at) for upper in self._left for at in self._bordering(upper)})

    def release_all(self) -> list[Record]:
        """The records of all points that border on no zone, after the zones were set directly."""
        return self._release(range(len(self.points)))

    def _release(self, near: Iterable[int]) -> list[Record]:
        free = [at for at in sorted(near) if not self._holding(self.points[at] - 1).any()]
        released = [self.records[at] for at in free]
        self._left = []
        self._drop_points(free)
        return released

    def _holding(self, point: Array) -> Array:
        return np.asarray((point <= self.upper).all(axis=1))

    def _bordering(self, upper: Array) -> Array:
        return np.flatnonzero((self.points <= upper + 1).all(axis=1))

    def _drop_points(self, rising: Array | list[int]) -> None:
        if len(rising):
            self.points = np.delete(self.points, rising, axis=0)
            for at in reversed(rising):
                del self.records[at]


def boxes_between(proven: Array) -> list[Box]:
    """They hold all other nondominated points. Where they would be too many, they are coarser."""
    region = SearchRegion(proven.shape[1])
    for point in proven[:_MOST_BOXES].tolist():
        if len(region) < _MOST_BOXES:
            region.add(point, {})
            region.exclude(point)
    return region.boxes()


def finite(numbers: Array) -> list[int | None]:
    """Integers, with None for the infinite ones."""
    return [None if math.isinf(number) else int(number) for number in numbers.tolist()]


def _from_json(flat: Sequence[int | None], missing: float, width: int) -> Array:
    return np.array([missing if v is None else v for v in flat], float).reshape(-1, width)
