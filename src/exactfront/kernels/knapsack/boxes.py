"""The open region: rows of (least Z1, least Z2, most Z1, most Z2), by rising Z1."""

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import entry_point
from exactfront.kernels.knapsack import Z1, Z2


@entry_point
def cut_boxes(boxes: Array, points: Array, weights: Array, limit: int) -> tuple[Array, Array]:
    """What is left of `boxes`, and the indices of the points that lay in them.

    `points` are nondominated, sorted, and all that there are with a weighted sum up to `limit`.
    """
    left = np.empty((len(boxes) + len(points), 4), np.int64)
    inside = np.empty(len(points), np.int64)
    count = fresh = at = 0
    for box in range(len(boxes)):
        low1, low2, top1, top2 = boxes[box, 0], boxes[box, 1], boxes[box, 2], boxes[box, 3]
        if at:
            top2 = min(top2, points[at - 1, Z2] - 1)
        while True:
            last = at == len(points) or points[at, Z1] > top1
            end1 = top1 if last else points[at, Z1] - 1
            start2 = low2 if at == len(points) else max(low2, points[at, Z2] + 1)
            if low1 <= end1 and start2 <= top2 and weights[Z1] * end1 + weights[Z2] * top2 > limit:
                left[count, 0], left[count, 1] = low1, start2
                left[count, 2], left[count, 3] = end1, top2
                count += 1
            if last:
                break
            z1, z2 = points[at, Z1], points[at, Z2]
            if low1 <= z1 and low2 <= z2 <= top2:
                inside[fresh] = at
                fresh += 1
            low1, top2, at = max(low1, z1 + 1), min(top2, z2 - 1), at + 1
    return left[:count], inside[:fresh]
