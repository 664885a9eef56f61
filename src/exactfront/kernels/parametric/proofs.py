"""What the search relies on. Bounds and solutions are checked with the program's own numbers.

The bound is that of A. Neumaier and O. Shcherbina (2004), Safe bounds in linear and mixed-integer
linear programming: any multipliers give one, once the rounding errors are taken off.
"""

import math

from exactfront.kernels.base.compiled import borrowing, expanded
from exactfront.kernels.base.vectors import add_multiple, pointer
from exactfront.kernels.parametric.arrays import WORK, Node, Program, Work
from exactfront.kernels.parametric.simplex import resting_value, shift

_ROUNDING = 2.0**-52
_NOISE = 1e-11
"""A row has room for the noise of its computed floats, which is less than this share of it."""


@expanded
def _read_multipliers(program: Program, node: Node, work: Work, row: int, sign: float) -> None:
    for i in range(program.m):
        work.multipliers[i] = 0.0
    for j in range(node.width[0]):
        if node.nonbasic[j] >= program.n:
            entry = node.tableau[row * program.stride + j]
            work.multipliers[node.nonbasic[j] - program.n] = sign * entry


@borrowing
def _floor(program: Program, node: Node, work: Work, tilt: float, noise: float) -> float:
    """A bound on tilt · function − (y₁ + y₂) · height. It leaves the reduced costs behind."""
    n, reduced, stride = program.n, work.reduced, program.stride
    for j in range(n):
        reduced[j] = tilt * program.function[j]
    total, size, used = 0.0, tilt * program.sizes[program.m], 0
    for i in range(program.m):
        y = work.multipliers[i]
        side = node.lower[n + i] if y > 0 else node.upper[n + i]
        if y != 0 and abs(side) < math.inf:
            add_multiple(reduced, pointer(program.rows, i * stride), -y, stride >> 2)
            total += y * side
            size += abs(y) * program.sizes[i]
            used += 1
    for j in range(n):
        total += min(reduced[j] * node.lower[j], reduced[j] * node.upper[j])
    work.counts[WORK] += (used + 20) * n + 20 * program.m
    return float(total - ((n + 2 * used + 16) * _ROUNDING + noise) * size)


@expanded
def supporting_line(program: Program, node: Node, work: Work, tilt: float) -> tuple[float, float]:
    """A line under height + tilt · function for the whole node: its value here, and its slope."""
    _read_multipliers(program, node, work, 0, 1.0)
    y = work.multipliers
    first, second = max(-y[0], 0.0), max(-y[1], 0.0)
    share = first / (first + second) if first > 0 else 0.0
    y[0], y[1] = -share, share - 1
    return _floor(program, node, work, tilt, 0.0), 1 - 2 * share


@expanded
def is_infeasible(program: Program, node: Node, work: Work, row: int) -> bool:
    """Whether a row of the tableau proves that, by the lemma of Farkas."""
    q = node.basic[row]
    sign = 1.0 if node.values[row] < node.lower[q] else -1.0
    _read_multipliers(program, node, work, row, -sign)
    if q >= program.n:
        work.multipliers[q - program.n] = sign
    work.multipliers[0] = work.multipliers[1] = 0.0
    return _floor(program, node, work, 0.0, _NOISE) > 0


@borrowing
def _substitute(program: Program, node: Node, work: Work, room: float) -> None:
    """Fill `x` from the tableau, at most `room` outside its bounds, and `activities` from that."""
    x, n, stride = work.x, program.n, program.column_stride
    for j in range(n):
        x[j] = node.lower[j]
    for j in range(node.width[0]):
        if node.nonbasic[j] < n:
            x[node.nonbasic[j]] = resting_value(node, j)
    for a in range(program.m):
        q, work.activities[a] = node.basic[a], 0.0
        if q < n:
            x[q] = min(max(node.values[a], node.lower[q] - room), node.upper[q] + room)
    for j in range(n):
        if x[j] != 0:
            add_multiple(work.activities, pointer(program.columns, j * stride), x[j], stride >> 2)
            work.counts[WORK] += stride
    work.counts[WORK] += 20 * (n + program.m)


@borrowing
def refine(program: Program, node: Node, work: Work, tilt: float) -> None:
    """One step of iterative refinement, which rids the values of the errors of earlier pivots."""
    n, values, activities = program.n, node.values, work.activities
    _substitute(program, node, work, math.inf)
    height = values[0]
    for j in range(n if tilt else 0):
        height -= tilt * program.function[j] * work.x[j]
    activities[0] -= height
    activities[1] -= height
    for a in range(1, program.m):
        if node.basic[a] >= n:
            values[a] = activities[node.basic[a] - n]
    for j in range(node.width[0]):
        if node.nonbasic[j] >= n:
            error = activities[node.nonbasic[j] - n] - resting_value(node, j)
            if abs(error) > 4 * _ROUNDING * abs(resting_value(node, j)):
                shift(program, node, j, -error)
                work.counts[WORK] += 8 * program.m


@expanded
def checked_height(program: Program, node: Node, work: Work) -> float:
    """That of the node's solution, which is left in `x`; infinite if it breaks a row."""
    n, activities = program.n, work.activities
    _substitute(program, node, work, 0.0)
    height: float = max(activities[0] - node.upper[n], activities[1] - node.upper[n + 1])
    for i in range(2, program.m):
        room = program.tolerances[i]
        if not program.lower[n + i] - room <= activities[i] <= program.upper[n + i] + room:
            height = math.inf
    return height
