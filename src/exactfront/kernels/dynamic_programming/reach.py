"""Whether a label can still reach a zone, as told by the least of many weighted sums.

The sums are shifted right to fit in int32. That rounds them down, so a bound can only be too low.
"""

from functools import partial

import numpy as np

from exactfront.kernels.base.zones import local_upper_bounds
from exactfront.kernels.dynamic_programming import sums, weights
from exactfront.kernels.dynamic_programming.chunks import in_chunks
from exactfront.kernels.dynamic_programming.kd_tree import grow
from exactfront.kernels.dynamic_programming.sums import CEILING, Completions, Weights, Zones
from exactfront.search.context import Context
from exactfront.search.points import Array

_WEIGHTS, _WEIGHTS_FOR_LIMITS = 64, 16
_SUM_BITS = 29
_BYTES_PER_ZONE = 20 * _WEIGHTS


class Reach:
    def __init__(
        self,
        ranges: Array,
        context: Context,
        memory: int,
        top: Array | None = None,
        only_limits: bool = False,
    ) -> None:
        """The objectives run from 0 to `ranges`, and the zones to `top`, in `memory` bytes.

        To tell only whether a label can stay below `top`, a few sums of the limited ones do.
        """
        self._top = ranges if top is None else np.minimum(ranges, top)
        self._context, self._memory = context, memory
        used = np.flatnonzero(self._top < ranges) if only_limits else np.arange(len(ranges))
        own = np.ones((1, 1), np.int64)
        if len(used) > 1:
            grid = weights.grid(len(used), _WEIGHTS_FOR_LIMITS if only_limits else _WEIGHTS)
            own = weights.evened(grid, ranges[used]).T
        factors = np.zeros((len(ranges), own.shape[1]), np.int64)
        factors[used] = own
        bits = max(int(((ranges + 1) @ factors).max()).bit_length() - _SUM_BITS, 0)
        self._weights = Weights(factors, bits)
        self._stopped = np.frombuffer(context.deadline.flag, np.uint8)
        self._zones: Zones | None = None
        self._anything_left = True

    def sums(self, values: Array) -> Array:
        """The weighted sums of the objectives in the last axis."""
        return np.array(values @ self._weights.factors >> self._weights.bits, np.int32)

    def know(self, points: Array, *, ties: bool) -> None:
        """Take the zones that feasible points leave, or stay with the last if they are too many.

        With `ties`, a zone includes the points on its border.
        """
        most, bottom = self._memory // _BYTES_PER_ZONE, np.full(len(self._top), -int(ties))
        corners = local_upper_bounds(points, bottom, self._top, most, self._stopped)
        if corners is None:
            return
        depths = CEILING - self.sums(corners + ties).astype(np.int64)
        width, zones = depths.shape[1], None
        if len(corners):
            zones = Zones(grow(depths, width, self._stopped), self._weights, 0 * depths[0])
        self._context.deadline.check()
        self._zones, self._anything_left = zones, bool(len(corners))

    def hopeful(self, labels: Array, completions: Completions) -> Array:
        """For each row of objectives and a load, whether it may still reach a zone."""
        kept = np.full(len(labels), self._anything_left)
        if self._zones:
            mark = partial(sums.mark_reaching, self._zones, labels, completions, kept)
            in_chunks(self._context, len(labels), len(self._zones.no_shift), mark)
        return kept

    def gaps(self, labels: Array, completions: Completions, optima: Array) -> Array:
        """How close each label can come to the optimum of one of the sums."""
        gaps = np.empty(len(labels), np.int64)
        sums.fill_gaps(labels, self._weights, completions, optima, np.empty_like(optima), gaps)
        return gaps
