"""The gaps that points leave: the largest boxes z < u that hold none of them.

Whatever no point weakly dominates lies in one of these boxes. Their corners u are the local upper
bounds of Klamroth, Lacour and Vanderpooten, "On the representation of the search region in
multi-objective optimization", EJOR 245 (2015). All objectives are minimised, and only the ranks of
the values matter, so everything here is exact.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import moocore
import numpy as np

from exactfront.verification.tables import Array
from exactfront.verification.verdict import Point

_MAX_GAPS = 5_000_000
_NEIGHBOURS = 9


def dominated(points: Sequence[Point]) -> list[int]:
    """The indices of the dominated points and, of equal ones, all but one.

    >>> dominated([(1, 5), (2, 5), (3, 1), (1, 5)])
    [1, 3]
    """
    return np.flatnonzero(~_kept(_ranked(points)[0])).tolist() if points else []


class Gaps:
    """
    >>> sorted(Gaps([(1, 5), (3, 1)], 2).by_suspicion())
    [(1, inf), (3, 5), (inf, 1)]
    """

    def __init__(
        self, points: Sequence[Point], size: int, go_on: Callable[[], bool] = lambda: True
    ) -> None:
        ranks, values = _ranked(points) if points else (np.empty((0, size), int), [[]] * size)
        self._values = [[*column, math.inf] for column in values]
        ranks = ranks[_kept(ranks)] if points else ranks
        ranks, top = ranks[np.lexsort(ranks.T[::-1])], np.array([len(c) for c in values])
        self.all_listed = True
        if size == 2:
            self._corners = np.column_stack([[*ranks[:, 0], top[0]], [top[1], *ranks[:, 1]]])
        else:
            self._corners = np.vstack([np.empty((0, size), int), *self._sweep(ranks, top, go_on)])

    def __len__(self) -> int:
        return len(self._corners)

    def by_suspicion(self, near: Sequence[Point] = ()) -> Iterator[Point]:
        """Those at the points `near` first; then unusually large and random ones in turn."""
        rng = np.random.default_rng(0)
        places = np.minimum(rng.permutation(len(self)), np.argsort(np.argsort(-self._sizes(rng))))
        for k, column in enumerate(self._values if near else ()):
            values = {point[k] for point in near}
            places[np.array([value in values for value in column])[self._corners[:, k]]] = -1
        corners = self._corners[np.argsort(places, kind="stable")].T
        columns = zip(self._values, corners, strict=True)
        return zip(*(np.array(values, object)[ranks] for values, ranks in columns), strict=True)

    def _sizes(self, rng: np.random.Generator) -> Array:
        """Taking a point out of a staircase leaves a step larger than those around it."""
        if len(self._values) != 2 or len(self) < _NEIGHBOURS + 2:
            return rng.random(len(self))
        widths, heights = (np.diff(np.array(column[:-1], float)) for column in self._values)
        steps = self._corners[1:-1] - 1
        areas = np.log(widths[steps[:, 0]] * heights[steps[:, 1]] + 1e-300)
        usual = np.convolve(np.pad(areas, _NEIGHBOURS // 2, "edge"), np.ones(_NEIGHBOURS), "valid")
        return np.array([math.inf, *(areas - usual / _NEIGHBOURS), math.inf])

    def _sweep(self, ranks: Array, top: Array, go_on: Callable[[], bool]) -> Iterator[Array]:
        """Along the first objective. An open gap's first entry is the rank at which it arose."""
        unclosed, count = np.array([[-1, *top[1:]]]), 0
        for point in ranks:
            if count + len(unclosed) > _MAX_GAPS or not go_on():
                self.all_listed = False
                return
            hit = (point[1:] < unclosed[:, 1:]).all(axis=1)
            cut, spared = unclosed[hit], unclosed[~hit]
            closed = cut[cut[:, 0] < point[0]]
            closed[:, 0] = cut[:, 0] = point[0]
            count += len(closed)
            yield closed
            pieces = (_lowered(cut, spared, k, point[k]) for k in range(1, len(point)))
            unclosed = np.vstack([spared, *pieces])
        unclosed[:, 0] = top[0]
        yield unclosed


def _lowered(cut: Array, spared: Array, axis: int, rank: int) -> Array:
    """The corners lowered along one axis, less those that another gap contains."""
    pieces = cut.copy()
    pieces[:, axis] = rank
    rivals = np.vstack([pieces, spared[spared[:, axis] == rank]])
    alone = [(piece[1:] <= rivals[:, 1:]).all(axis=1).sum() == 1 for piece in pieces]
    return pieces.compress(np.array(alone, bool), axis=0)


def _ranked(points: Sequence[Point]) -> tuple[Array, list[list[float]]]:
    ranks, values = [], []
    for column in zip(*points, strict=True):
        array = np.array(column)
        rounded = array.dtype == float and not isinstance(column[0], float)
        distinct, rank = np.unique(
            np.array(column, object) if rounded else array, return_inverse=True
        )
        ranks.append(rank)
        values.append(distinct.tolist())
    return np.column_stack(ranks), values


def _kept(ranks: Array) -> Array:
    return np.array(moocore.is_nondominated(ranks.astype(float)))
