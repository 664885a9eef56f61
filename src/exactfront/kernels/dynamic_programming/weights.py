"""Integer weights for sums of the objectives."""

import math
from itertools import combinations

import numpy as np

from exactfront.search.points import Array

# With up to 100 objectives that span 2e15 each, these keep a weighted sum below 2**61.
_FINENESS = 8
_MOST_SHARES = 32
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def grid(objectives: int, most: int) -> Array:
    """The finest even grid of at most `most` shares, or just the axes if there are more of them.

    >>> grid(3, 7).tolist()
    [[0, 0, 2], [0, 1, 1], [0, 2, 0], [1, 0, 1], [1, 1, 0], [2, 0, 0]]
    """
    total = 1
    while total < _MOST_SHARES and math.comb(total + objectives, objectives - 1) <= most:
        total += 1
    places = total + objectives - 1
    bars = [(-1, *chosen, places) for chosen in combinations(range(places), objectives - 1)]
    return np.diff(bars) - 1


def evened(shares: Array, ranges: Array) -> Array:
    """Weights that give the objectives these shares, whatever their ranges."""
    ranges = np.maximum(ranges, 1)
    weights: Array = shares * (_FINENESS * ranges.max() // ranges)
    return weights


def scattered(shares: Array) -> Array:
    """In an order of which every beginning is spread over the whole grid."""
    return shares[np.argsort(np.arange(len(shares)) * _GOLDEN_RATIO % 1, kind="stable")]
