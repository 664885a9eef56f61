"""Bound sets for a model with one side.

For a grid of weights, a table holds the least weighted sum that the remaining items can add within
each spare capacity. A large capacity is counted in coarser cells, which only lowers the bounds.
"""

import numpy as np

from exactfront.kernels.dynamic_programming.items import Side
from exactfront.kernels.dynamic_programming.layer_shifts import Layers
from exactfront.kernels.dynamic_programming.layer_sweep import Sweep
from exactfront.kernels.dynamic_programming.reach import Reach
from exactfront.kernels.dynamic_programming.sums import Completions, prepend
from exactfront.search.context import Context
from exactfront.search.points import Array

_MOST_CELLS = 2**15
_MOST_TABLE_BYTES = 2**26
_LEAST_STRIDE = 2


class BoundSets:
    def __init__(
        self, layers: Layers, side: Side, context: Context, memory: int, only_limits: bool = False
    ) -> None:
        """The zones take up to `memory` bytes, and so do the tables, which skip some layers."""
        top = layers.limits[-1, : layers.objectives]
        self._reach = Reach(layers.ranges(), context, memory, top, only_limits)
        coefficients = np.zeros(len(layers), np.int64)
        coefficients[side.items] = side.coefficients
        loads = np.outer(coefficients[layers.order], [-1, 1]).clip(min=0)
        capacities = np.minimum(loads.sum(axis=1)[::-1].cumsum()[::-1], side.capacity)
        costs = self._reach.sums(layers.shifts[:, :, : layers.objectives])
        room, cell_bytes = min(memory, _MOST_TABLE_BYTES), costs[0, 0].nbytes
        cell = side.capacity // min(_MOST_CELLS, room // cell_bytes) + 1
        cells = capacities // cell + 1
        stride = max(-(-int(cells.sum()) * cell_bytes // room), _LEAST_STRIDE)
        table = np.zeros((cells[0], costs.shape[2]), np.int32)
        self._completions: dict[int, Completions] = {}
        """By the number of items that are decided."""
        for decided in reversed(range(len(layers))):
            context.deadline.check()
            prepend(table, costs[decided], loads[decided] // cell)
            if (len(layers) - decided) % stride == 0:
                own = table[: cells[decided]].copy()
                self._completions[decided] = Completions(own, int(capacities[decided]), cell)
        self._optima = table[-1].astype(np.int64)
        if (top < layers.ranges()).any():
            self.know(np.empty((0, layers.objectives), np.int64))

    def know(self, points: Array) -> None:
        """Labels that lead to a known point of the front stay, so its solution need not be kept."""
        self._reach.know(points, ties=True)

    def prune(self, sweep: Sweep) -> None:
        if completions := self._completions.get(sweep.decided):
            sweep.keep(np.flatnonzero(self._reach.hopeful(sweep.labels, completions)))

    def narrow(self, sweep: Sweep, count: int) -> None:
        """Keep the labels whose bounds come closest to an optimum, which may lose points."""
        if len(sweep.labels) > count and (completions := self._completions.get(sweep.decided)):
            gaps = self._reach.gaps(sweep.labels, completions, self._optima)
            sweep.keep(np.sort(np.argpartition(gaps, count)[:count]))
