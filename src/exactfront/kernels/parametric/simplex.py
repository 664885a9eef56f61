"""The dual simplex method on a dense tableau. Its results only guide the search.

Branching and moving to another position change only bounds, so every solve starts warm.
"""

import math

from exactfront.kernels.base.compiled import borrowing, expanded, inlined
from exactfront.kernels.base.vectors import add_multiple, copy_words, pointer, squared_norm
from exactfront.kernels.parametric.arrays import MOST_WORK, PIVOTS, WORK, Node, Program, Work

OPTIMAL, CUT_OFF, STALLED = 0, -1, -2

FEASIBLE = 1e-10
LEAST_PIVOT = 1e-9
_DUAL_FEASIBLE = 1e-12
_ZERO = 1e-14


@inlined
def is_interrupted(work: Work) -> bool:
    return bool(work.stop[0] != 0 or work.counts[WORK] > work.counts[MOST_WORK])


@inlined
def above(program: Program, node: Node, levels: int) -> Node:
    """The node so many levels further up the stack."""
    rows, columns = levels * program.m, levels * program.stride
    return Node(
        pointer(node.tableau, rows * program.stride),
        pointer(node.values, rows),
        pointer(node.basic, rows),
        pointer(node.nonbasic, columns),
        pointer(node.directions, columns),
        pointer(node.lower, rows + levels * program.n),
        pointer(node.upper, rows + levels * program.n),
        pointer(node.width, levels),
        pointer(node.position, levels),
    )


@borrowing
def copied(program: Program, node: Node, work: Work) -> Node:
    """A copy on the next level."""
    copy, m, width = above(program, node, 1), program.m, (node.width[0] + 3) & ~3
    for start in range(0, m * program.stride, program.stride):
        copy_words(pointer(copy.tableau, start), pointer(node.tableau, start), width)
    copy_words(copy.values, node.values, m)
    copy_words(copy.basic, node.basic, m)
    copy_words(copy.nonbasic, node.nonbasic, width)
    copy_words(copy.directions, node.directions, width)
    copy_words(copy.lower, node.lower, program.n + m)
    copy_words(copy.upper, node.upper, program.n + m)
    copy.width[0], copy.position[0] = node.width[0], node.position[0]
    work.counts[WORK] += 2 * m * width
    return copy


@inlined
def resting_value(node: Node, column: int) -> float:
    q = node.nonbasic[column]
    value: float = node.lower[q] if node.directions[column] > 0 else node.upper[q]
    return value


@inlined
def can_move(node: Node, column: int) -> bool:
    """An equation keeps its column, as proofs need its multiplier."""
    return bool(node.lower[node.nonbasic[column]] < node.upper[node.nonbasic[column]])


@inlined
def shift(program: Program, node: Node, column: int, step: float) -> None:
    """Let the basic quantities follow a step of a nonbasic one."""
    for a in range(program.m if step else 0):
        node.values[a] += step * node.tableau[a * program.stride + column]


@inlined
def column_of(node: Node, quantity: int) -> int:
    """−1 if it has none."""
    for j in range(node.width[0]):
        if node.nonbasic[j] == quantity:
            return j
    return -1


@borrowing
def set_bounds(program: Program, node: Node, quantity: int, lower: float, upper: float) -> None:
    """Only a variable may become fixed, and it has to stay so."""
    j = column_of(node, quantity)
    if j >= 0:
        target = lower if node.directions[j] > 0 else upper
        shift(program, node, j, target - resting_value(node, j))
    node.lower[quantity], node.upper[quantity] = lower, upper
    if j >= 0 and lower == upper:
        last = node.width[0] = node.width[0] - 1
        for start in range(0, program.m * program.stride, program.stride):
            node.tableau[start + j] = node.tableau[start + last]
            node.tableau[start + last] = 0.0
        node.nonbasic[j], node.directions[j] = node.nonbasic[last], node.directions[last]


@expanded
def move_to(program: Program, node: Node, position: float) -> None:
    for q in range(program.n, program.n + 2):
        side = program.upper[q] + (position if q == program.n else -position)
        set_bounds(program, node, q, -math.inf, side)
    node.position[0] = position


@borrowing
def solve(program: Program, node: Node, work: Work, cutoff: float) -> int:
    """One of the three outcomes above, or a row that cannot be brought within its bounds."""
    values, blocks = node.values, (node.width[0] + 3) >> 2
    for _ in range(200 + 10 * (program.n + program.m)):
        if values[0] > cutoff:
            return CUT_OFF
        if is_interrupted(work):
            break
        leaving, best, sign = 0, 0.0, 0.0
        for a in range(1, program.m):
            short = node.lower[node.basic[a]] - values[a]
            miss = max(short, values[a] - node.upper[node.basic[a]])
            if miss > FEASIBLE:
                steepness = squared_norm(pointer(node.tableau, a * program.stride), blocks) + 1e-12
                work.counts[WORK] += 4 * blocks
                if miss * miss > best * steepness:
                    leaving, best, sign = a, miss * miss / steepness, 1.0 if short > 0 else -1.0
        if leaving == 0:
            return OPTIMAL
        if not pivot(program, node, work, leaving, sign):
            return leaving
    return STALLED


@expanded
def _entering(program: Program, node: Node, leaving: int, sign: float) -> int:
    """The ratio test of Harris: the largest pivot among near ties, or −1 if there is none."""
    row, costs = pointer(node.tableau, leaving * program.stride), node.tableau
    directions, limit = node.directions, math.inf
    for j in range(node.width[0]):
        size = sign * row[j] * directions[j]
        if size > LEAST_PIVOT and can_move(node, j):
            limit = min(limit, (max(costs[j] * directions[j], 0.0) + _DUAL_FEASIBLE) / size)
    entering, largest = -1, LEAST_PIVOT
    for j in range(node.width[0]):
        size = sign * row[j] * directions[j]
        if size > largest and costs[j] * directions[j] <= limit * size and can_move(node, j):
            entering, largest = j, size
    return entering


@borrowing
def pivot(program: Program, node: Node, work: Work, leaving: int, sign: float) -> bool:
    """Hold a row's quantity at its lower bound, for a sign of 1, or its upper one, if possible."""
    entering = _entering(program, node, leaving, sign)
    if entering < 0:
        return False
    row, values = pointer(node.tableau, leaving * program.stride), node.values
    q, width, inverse = node.basic[leaving], node.width[0], 1 / row[entering]
    step = ((node.lower[q] if sign > 0 else node.upper[q]) - values[leaving]) * inverse
    for j in range(width):
        row[j] *= -inverse
    row[entering], touched = 0.0, 0
    for a in range(program.m):
        other = pointer(node.tableau, a * program.stride)
        factor = other[entering]
        if abs(factor) > _ZERO:
            values[a] += factor * step
            add_multiple(other, row, factor, (width + 3) >> 2)
            touched += 1
        other[entering] = factor * inverse if abs(factor) > _ZERO else 0.0
    row[entering], values[leaving] = inverse, resting_value(node, entering) + step
    node.basic[leaving], node.nonbasic[entering] = node.nonbasic[entering], q
    node.directions[entering] = sign
    work.counts[PIVOTS] += 1
    work.counts[WORK] += (touched + 30) * (width + 30) + 40 * program.m
    return True
