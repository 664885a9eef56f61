"""The whole front over a range of returns, one window after another."""

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import entry_point
from exactfront.kernels.quadratic.data import WIDTH, Data, prepare
from exactfront.kernels.quadratic.listing import GAVE_UP
from exactfront.kernels.quadratic.optima import branched_optimum, optimum
from exactfront.kernels.quadratic.passes import NODES_PER_PASS, new_workspace
from exactfront.kernels.quadratic.staircase import CAPACITY, clear
from exactfront.kernels.quadratic.tree import new_tree
from exactfront.kernels.quadratic.window import settle_window

_POINTS_PER_WINDOW = 256
_BATCH = 16 * CAPACITY


def compile_now() -> None:
    """Compile the entry points, or load them from the cache."""
    one, sides = np.ones((1, 1), np.int64), np.zeros(2, np.int64)
    data, stop = prepare(one, one[0], one, sides, sides, 0), np.ones(1, np.uint8)
    optimum(data, 0.0, 0, 0, stop)
    branched_optimum(data, 0.0, 0, 0, stop)
    sweep(data, sides[:1], one[0], 0, 0, 0, np.ones(3), 0, 0, 0, stop)


@entry_point
def sweep(
    data: Data,
    free: Array,
    origin: Array,
    lowest: int,
    highest: int,
    ceiling: int,
    estimates: Array,
    work: int,
    branch_limit: int,
    node_limit: int,
    stop: Array,
) -> tuple[int, Array, Array, Array, Array]:
    """The nondominated points from the return `highest` down to `lowest`, for about `work` nodes.

    `ceiling` is the least risk above `highest`, and the two limits are those of `settle_window`.
    Returns the highest return still open, the points as (return, risk), and their solutions as
    counts, indices and values of non-zeros. Those are the model's: `origin`, plus x at `free`.
    """
    size, x, workspace = len(origin), origin.copy(), new_workspace(data)
    points, counts = np.empty((_BATCH, 2), np.int64), np.empty(_BATCH, np.int32)
    indices, values = np.empty(_BATCH * size, np.int32), np.empty(_BATCH * size, np.int64)
    found = filled = spent = 0
    width, stairs, tree = estimates[WIDTH], workspace[1], new_tree(data)
    while highest >= lowest and spent < work and found + CAPACITY <= _BATCH and not stop[0]:
        low = max(lowest, highest - int(width) + 1)
        clear(stairs, ceiling)
        nodes, fitting = settle_window(
            data, (low, highest), estimates, workspace, tree, branch_limit, node_limit, stop
        )
        if nodes == GAVE_UP:
            spent += NODES_PER_PASS if stairs.size[0] == CAPACITY else work
            width = max((highest - low) // 8, 1)
            continue
        for i in range(stairs.size[0] - 1, -1, -1):
            points[found, 0], points[found, 1], before = stairs.returns[i], stairs.risks[i], filled
            for j in range(len(free)):
                x[free[j]] = origin[free[j]] + stairs.solutions[stairs.slots[i], j]
            for j in range(size):
                indices[filled], values[filled] = j, x[j]
                filled += x[j] != 0
            counts[found], found = filled - before, found + 1
        highest, ceiling, spent = low - 1, stairs.risks[0], spent + nodes
        uncrowded = width * _POINTS_PER_WINDOW / (stairs.size[0] + 1)
        width = max(1.0, min(min(fitting, 4 * width), min(uncrowded, highest - lowest + 1.0)))
    estimates[WIDTH] = width
    return highest, points[:found], counts[:found], indices[:filled], values[:filled]
