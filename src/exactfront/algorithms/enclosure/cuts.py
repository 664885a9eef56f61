"""Dual bounds on weighted sums, which raise a whole side of the lower bound set at once.

Where continuous variables make a front nearly convex, a few weighted sums bound it as closely as
many ε-constraints, and a solver finds them easier.
"""

import math

import numpy as np

from exactfront.algorithms.enclosure.units import Spread
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Array

_ERROR = 1e-6


def error_of(weights: Array, spread: Spread) -> float:
    """What a solver's bound on this sum may be off by."""
    sizes = np.maximum(np.abs(spread.low), np.abs(spread.high)) + spread.ranges + 1
    return _ERROR * float(weights @ sizes)


class Cuts:
    """Each says that no point below its edge has a weighted sum below its bound."""

    def __init__(self, model: ScaledModel, table: Array) -> None:
        self.table = table
        """For each cut the weights, the edge and the bound."""
        self._in_steps = np.array([bool(scale.gamma) for scale in model.scales])

    def add(self, weights: Array, edge: Array, bound: float, spread: Spread) -> None:
        if math.isfinite(bound):
            cut = np.r_[weights, edge, bound - error_of(weights, spread)]
            self.table = np.vstack([self.table, cut])

    def empty_below(self, corner: Array, spread: Spread, least_depth: float) -> Array | None:
        """An edge above the corner with no point below it, if a cut lies so far above the corner.

        The depth is a share of the ranges. Of the boxes under the cut, this is the largest.
        """
        size = len(corner)
        weights, edges, bounds = np.split(self.table, [size, 2 * size], axis=1)
        room = np.where((corner < edges).all(axis=1), bounds[:, 0] - weights @ corner, -math.inf)
        depths = room / (weights @ spread.ranges)
        if not len(depths) or depths[at := int(depths.argmax())] <= least_depth:
            return None
        used, edge = weights[at] > 0, np.full(size, math.inf)
        edge[used] = corner[used] + room[at] / (used.sum() * weights[at, used])
        edge = np.minimum(np.where(self._in_steps, np.ceil(edge), edge), edges[at])
        return edge if (corner < edge).all() else None
