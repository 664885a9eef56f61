"""Handing out each point once."""

import numpy as np

from exactfront.search.context import Window
from exactfront.search.points import Points


def unreported(points: Points, window: Window | None, reported: list[list[int]]) -> Points:
    """The points that lie in the window, and are not among a few that were handed out early."""
    if not len(points):
        return points
    wanted = np.ones(len(points), np.bool_)
    if window:
        objective, lower, upper = window
        levels = points.values[:, objective]
        wanted &= (lower is None or levels >= lower) & (upper is None or levels <= upper)
    for values in reported:
        near = np.flatnonzero(points.values[:, 0] == values[0])
        wanted[near] &= (points.values[near] != values).any(axis=1)
    return points if wanted.all() else points.take(np.flatnonzero(wanted))
