"""Whether a label can still reach a zone, as told by the least of many weighted sums.

The sums are shifted right to fit in int32. That rounds them down, so a bound can only be too low.
"""

from typing import NamedTuple

import numpy as np

from exactfront.kernels.dynamic_programming import weights
from exactfront.kernels.dynamic_programming.sums import CEILING, fill_gaps, reach_zones
from exactfront.kernels.dynamic_programming.sweep import in_chunks
from exactfront.kernels.dynamic_programming.tree import Tree, grow, scratch
from exactfront.kernels.dynamic_programming.zones import local_upper_bounds
from exactfront.search.context import Context
from exactfront.search.points import Array

_WEIGHTS = 64
_SUM_BITS = 29
_BYTES_PER_ZONE = 20 * _WEIGHTS


class Completions(NamedTuple):
    """The least sums that can be added to a label are `table[(capacity - load) // cell]`."""

    table: Array
    capacity: int = 0
    cell: int = 1


class Reach:
    def __init__(self, ranges: Array, context: Context, memory: int) -> None:
        """The objectives run from 0 to `ranges`, and the zones may take `memory` bytes."""
        self._ranges, self._context, self._memory = ranges, context, memory
        self._factors = np.ones((1, 1), np.int64)
        if len(ranges) > 1:
            self._factors = weights.evened(weights.grid(len(ranges), _WEIGHTS), ranges).T.copy()
        self._bits = max(int(((ranges + 1) @ self._factors).max()).bit_length() - _SUM_BITS, 0)
        self._stopped = np.frombuffer(context.deadline.flag, np.uint8)
        self._tree: Tree | None = None
        self._anything_left = True

    def sums(self, values: Array) -> Array:
        """The weighted sums of the objectives in the last axis."""
        return np.array(values @ self._factors >> self._bits, np.int32)

    def know(self, points: Array, *, ties: bool) -> None:
        """Take the zones that feasible points leave, or stay with the last if they are too many.

        With `ties`, a zone includes the points on its border.
        """
        most = self._memory // _BYTES_PER_ZONE
        corners = local_upper_bounds(points, self._ranges + 1, most, self._stopped)
        if corners is None:
            return
        if not ties:
            corners = corners[corners.all(axis=1)] - 1
        depths = CEILING - self.sums(corners).astype(np.int64)
        tree = grow(depths, depths.shape[1], self._stopped) if len(corners) else None
        self._context.deadline.check()
        self._tree, self._anything_left = tree, bool(len(corners))

    def hopeful(self, labels: Array, completions: Completions) -> Array:
        """For each row of objectives and a load, whether it may still reach a zone."""
        kept, tree = np.full(len(labels), self._anything_left), self._tree
        if tree is not None:
            count = self._factors.shape[1]
            given = labels, self._factors, self._bits, *completions, np.zeros(count, np.int64)
            in_chunks(
                self._context,
                len(labels),
                lambda start, stop: reach_zones(*tree, *given, start, stop, kept, *scratch(count)),
            )
        return kept

    def gaps(self, labels: Array, completions: Completions, optima: Array) -> Array:
        """How close each label can come to the optimum of one of the sums."""
        gaps, sums = np.empty(len(labels), np.int64), np.empty_like(optima)
        fill_gaps(labels, self._factors, self._bits, *completions, optima, sums, gaps)
        return gaps
