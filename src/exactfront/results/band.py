"""The band in which the true front of an approximation with two objectives lies."""

import numpy as np

from exactfront.results.names import BOUNDS
from exactfront.results.reading import Floats
from exactfront.results.result import Result


def bounds(result: Result) -> Floats:
    """Corners such that every feasible point is at most as good as one, where that is proven."""
    if result.tolerance and result.has(BOUNDS):
        return result.values(BOUNDS)
    return np.empty((0, len(result.axes)))


def strips(result: Result) -> Floats:
    """Rows of two opposite corners, in the model's units, of rectangles that make up the band.

    Beyond the listed points the band has no end, so it is cut off at the worst known values.
    """
    if len(result.axes) != 2 or not len(corners := bounds(result) * result.signs):
        return np.empty((0, 4))
    points = result.values() * result.signs
    top = max(points[:, 1].max(), corners[:, 1].max())
    edges = np.unique([*points[:, 0], *corners[:, 0]])
    low, high = (_staircase(each, edges[:-1], top) for each in (corners, points))
    rows = np.column_stack([edges[:-1], low, edges[1:], high])[low < high]
    return np.asarray(rows * np.tile(result.signs, 2))


def _staircase(corners: Floats, at: Floats, top: float) -> Floats:
    """The least second value of the corners whose first is at most each of these."""
    corners = corners[np.argsort(corners[:, 0])]
    levels = np.minimum.accumulate([top, *corners[:, 1]])
    return np.asarray(levels[np.searchsorted(corners[:, 0], at, "right")])
