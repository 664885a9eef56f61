"""The open nodes of a depth-first branch and bound, and the choice of where to branch.

A node is a set of bounds on the variables and a range of returns. The present node's bounds stand
in `data`, so that bounds and listings need to know nothing of the tree.
"""

from typing import NamedTuple

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import borrowing, routine
from exactfront.kernels.quadratic.data import Data
from exactfront.kernels.quadratic.duals import Bound

_DEPTH = 1024
_ZERO = 1e-4
"""A continuous value below this is no holding. That steers the search, and discards nothing."""


class Tree(NamedTuple):
    """A stack with one row for each node. Row 0 keeps the model's own bounds."""

    size: Array
    """The number of open nodes, as an array of one."""
    lower: Array
    upper: Array
    levels: Array
    scaled: Array
    """The parent's multipliers, as a warm start."""


@routine
def new_tree(data: Data) -> Tree:
    count, size = data.rows.shape
    lower, upper = np.empty((_DEPTH, size), np.int64), np.empty((_DEPTH, size), np.int64)
    for j in range(size):
        lower[0, j], upper[0, j] = data.lower[count + j], data.upper[count + j]
    levels, scaled = np.empty((_DEPTH, 2), np.int64), np.empty((_DEPTH, count + size))
    return Tree(np.zeros(1, np.int64), lower, upper, levels, scaled)


@borrowing
def reset(tree: Tree, data: Data) -> None:
    """Drop all nodes, and give `data` its own bounds again."""
    count, size = data.rows.shape
    tree.size[0] = 0
    for j in range(size):
        data.lower[count + j], data.upper[count + j] = tree.lower[0, j], tree.upper[0, j]


@borrowing
def is_full(tree: Tree) -> bool:
    return bool(tree.size[0] + 2 >= _DEPTH)


@borrowing
def push(tree: Tree, data: Data, scaled: Array, low: int, high: int) -> None:
    """Open a node with the present bounds."""
    count, size = data.rows.shape
    at = tree.size[0] = tree.size[0] + 1
    tree.levels[at, 0], tree.levels[at, 1] = low, high
    for j in range(size):
        tree.lower[at, j], tree.upper[at, j] = data.lower[count + j], data.upper[count + j]
    for i in range(count + size):
        tree.scaled[at, i] = scaled[i]


@borrowing
def pop(tree: Tree, data: Data, scaled: Array) -> tuple[int, int]:
    """Make the last node the present one. Its range of returns is empty if it holds too much."""
    count, size = data.rows.shape
    at, spare = tree.size[0], data.holdings.most
    tree.size[0] = at - 1
    for j in range(size):
        spare -= data.holdings.counted[j] * (tree.lower[at, j] > 0)
    for j in range(size):
        barred = spare <= 0 and data.holdings.counted[j] and not tree.lower[at, j]
        data.lower[count + j] = tree.lower[at, j]
        data.upper[count + j] = 0 if barred else tree.upper[at, j]
    for i in range(count + size):
        scaled[i] = tree.scaled[at, i]
    return tree.levels[at, 0], tree.levels[at, 1] if spare >= 0 else tree.levels[at, 0] - 1


@borrowing
def holding_to_decide(data: Data, bound: Bound) -> int:
    """The weightiest undecided holding if the continuous optimum has too many or too small ones.

    Otherwise -1. Just as many as are allowed count as too many, since no further one fits in.
    """
    count, size = data.rows.shape
    spare = data.holdings.most
    for j in range(size):
        held = data.lower[count + j] > 0 or bound.base[j] + bound.offset[j] > _ZERO
        spare -= data.holdings.counted[j] * held
    choice, greatest = -1, 0.0
    for j in range(size):
        value = bound.base[j] + bound.offset[j]
        if value > _ZERO and data.lower[count + j] == 0 < data.upper[count + j]:
            surplus = spare <= 0 and data.holdings.counted[j]
            small = value + 1 <= data.holdings.least[j]
            if (surplus or small) and data.hessian[j, j] * value**2 > greatest:
                choice, greatest = j, data.hessian[j, j] * value**2
    return choice


@borrowing
def costliest_to_round(data: Data, bound: Bound) -> tuple[int, float]:
    """The variable whose rounding adds most to the risk, or -1 if all are fixed.

    Also about what rounding all of them adds.
    """
    count, size = data.rows.shape
    choice, greatest, total = -1, -1.0, 0.0
    for j in range(size):
        if data.lower[count + j] < data.upper[count + j]:
            part = bound.offset[j] - np.floor(bound.offset[j])
            cost = data.hessian[j, j] * (part * (1 - part) + _ZERO)
            if bound.multipliers[count + j]:
                cost = _ZERO**2 / (1 + abs(bound.multipliers[count + j]))
            else:
                total += data.hessian[j, j] / 24
            if cost > greatest or choice < 0:
                choice, greatest = j, cost
    return choice, total


@borrowing
def branch(
    tree: Tree, data: Data, scaled: Array, levels: tuple[int, int], j: int, value: float
) -> None:
    """Open a node on each side of `value`. The nearer side is taken first."""
    count, least = len(data.rows), data.holdings.least[j]
    lowest, highest = data.lower[count + j], data.upper[count + j]
    below = lowest if not value > lowest else int(np.floor(min(value, highest - 1)))
    below = min(max(below, lowest), highest - 1)
    above = below + 1
    if 0 <= below < least:
        below, above = 0, least
    upwards = value - below >= above - value
    for up in (not upwards, upwards):
        push(tree, data, scaled, levels[0], levels[1])
        if up:
            tree.lower[tree.size[0], j] = above
        else:
            tree.upper[tree.size[0], j] = below
