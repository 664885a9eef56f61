"""Floating-point values that are equal but for their last digits."""

import numpy as np

from exactfront.search.points import Array


def tied(values: Array, noise: float | Array) -> Array:
    """Values that differ by noise alone become equal, so that they decide no dominance."""
    order = np.argsort(values)
    rising = values[order]
    first = np.r_[True, np.diff(rising) > np.broadcast_to(noise, values.shape)[order][1:]]
    result = np.empty_like(values)
    result[order] = rising[first][np.cumsum(first) - 1]
    return result
