"""How a node is divided: by its zones, or by the values of a variable."""

import math

from exactfront.kernels.base import NARROW
from exactfront.kernels.base.compiled import borrowing, inlined
from exactfront.kernels.base.vectors import LANES, Pointer, extreme_products, pointer
from exactfront.kernels.branch_and_bound.nodes import (
    COLUMNS,
    DISTANCE,
    LIVE,
    PARENT_VALUE,
    ROWS,
    VARIABLE,
    WORK,
    Matrix,
    Node,
    Work,
)
from exactfront.kernels.branch_and_bound.trace import DIVIDE, note

_WHOLE = 1e-6
_HISTORY = 0.2
"""The weight of a pseudocost, beside the gain of one pivot."""
_LEAST_COST = 0.1
"""Added to each reduced cost, as a share of the depth, lest a degenerate LP make all gains zero."""


@borrowing
def choose_row(matrix: Matrix, node: Node, work: Work, depth: float) -> int:
    """The row of the best fractional variable, negated if its lower part should come first; or 0.

    A side's gain is estimated from its pseudocost, and from what one pivot would bring.
    """
    blocks = (node.head[COLUMNS] + LANES - 1) >> 2
    weights, chosen, best = work.reals, 0, -1.0
    depth = max(depth, 1e-9)
    for j in range(LANES * blocks):
        weights[j] = node.directions[j] / (abs(node.tableau[j]) + _LEAST_COST * depth)
    for a in range(1, node.head[ROWS]):
        j, value = node.basic[a], node.values[a]
        if j >= matrix.n or not node.lower[j] < value < node.upper[j]:
            continue
        fraction = value - math.floor(value)
        if not _WHOLE < fraction < 1 - _WHOLE:
            continue
        falling, rising = extreme_products(pointer(node.tableau, a * node.stride), weights, blocks)
        history = pointer(work.pseudocosts, 4 * j)
        down = _HISTORY * (history[0] + depth) / (history[1] + 1) + 1 / (1e-12 - falling)
        up = _HISTORY * (history[2] + depth) / (history[3] + 1) + 1 / (1e-12 + rising)
        score = fraction * down * (1 - fraction) * up
        # A wide variable mostly follows from the others, so it comes last.
        score *= min(NARROW / (node.upper[j] - node.lower[j]), 1.0) ** 4
        if score > best:
            chosen, best = a if fraction > 0.5 else -a, score
        work.counts[WORK] += blocks + 20
    return chosen


@inlined
def learn_pseudocost(node: Node, work: Work) -> None:
    """From the first LP after a branching."""
    distance = node.real_head[DISTANCE]
    if distance != 0:
        history = pointer(work.pseudocosts, 4 * node.head[VARIABLE] + 2 * (distance > 0))
        gain = min(node.values[0], 0.0) - node.real_head[PARENT_VALUE]
        if gain >= 0:
            history[0] += gain / abs(distance)
            history[1] += 1
        node.real_head[DISTANCE] = 0.0


@borrowing
def halve_zones(matrix: Matrix, node: Node, work: Work, corners: Pointer) -> int:
    """Sort the live zones into two groups along their widest axis; returns the first one's size."""
    p, count, live = matrix.p, node.head[LIVE], node.live
    axis, widest, middle = 0, -1.0, 0
    for k in range(p):
        total = squares = 0.0
        origin = corners[live[0] * p + k]
        for at in range(count):
            offset = float(corners[live[at] * p + k] - origin)
            total += offset
            squares += offset * offset
        spread = (squares - total * total / count) * matrix.scales[matrix.n + matrix.m + k] ** 2
        if spread > widest:
            axis, widest, middle = k, spread, origin + math.floor(total / count)
    note(work, DIVIDE, axis, middle)
    first = 0
    for at in range(count):
        zone = live[at]
        if corners[zone * p + axis] > middle:
            live[at], live[first] = live[first], zone
            first += 1
    return min(max(first, 1), count - 1)
