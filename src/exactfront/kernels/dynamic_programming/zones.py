"""The local upper bounds of a set of points, all at once.

The points come in rising order of the last objective. So only the zones that are still open in it
can be split, which are few. The rule for splitting is Algorithm 3 of Klamroth, Lacour and
Vanderpooten (2015).
"""

import numpy as np

from exactfront.kernels.base.compiled import entry_point, expanded
from exactfront.kernels.dynamic_programming import Array


def local_upper_bounds(points: Array, beyond: Array, most: int, stopped: Array) -> Array | None:
    """Whatever lies below `beyond`, and is not at or above a point, lies below one of these.

    None if there are more than about `most`.
    """
    rising, room = points[np.argsort(points[:, -1], kind="stable")], len(points) + 4
    while room < most:
        room = min(4 * room, most)
        closed, open_, near = np.empty((3, room, len(beyond)), np.int64)
        open_[0] = beyond
        if (count := _split(rising, closed, open_, near, stopped)) >= 0:
            return closed[:count]
    return None


@entry_point
def _split(points: Array, closed: Array, open_: Array, near: Array, stopped: Array) -> int:
    """The number of zones written to `closed`, or -1 if it has no room for them."""
    last, room = points.shape[1] - 1, len(closed)
    closed_count, open_count, beyond = 0, 1, open_[0, last]
    for z in range(len(points)):
        if stopped[0]:
            break
        # `near` gets the zones that the point lies in or touches; the former leave `open_`.
        first, near_count, at = closed_count, 0, 0
        while at < open_count:
            margin = 1
            for k in range(last):
                margin = min(margin, open_[at, k] - points[z, k])
            if margin >= 0:
                _copy(open_, at, near, near_count)
                near_count += 1
            if margin > 0:
                _copy(open_, at, closed, closed_count)
                closed[closed_count, last] = points[z, last]
                closed_count, open_count = closed_count + 1, open_count - 1
                _copy(open_, open_count, open_, at)
            else:
                at += 1
        for parent in range(first, closed_count):
            for axis in range(last):
                if closed_count + open_count == room:
                    return -1
                _copy(closed, parent, open_, open_count)
                open_[open_count, axis], open_[open_count, last] = points[z, axis], beyond
                covers = 0
                for other in range(near_count):
                    within = True
                    for k in range(last):
                        within &= open_[open_count, k] <= near[other, k]
                    covers += within
                open_count += covers == 1  # Its parent alone.
    for at in range(open_count):
        _copy(open_, at, closed, closed_count + at)
    return closed_count + open_count


@expanded
def _copy(source: Array, row: int, target: Array, to: int) -> None:
    for k in range(source.shape[1]):
        target[to, k] = source[row, k]
