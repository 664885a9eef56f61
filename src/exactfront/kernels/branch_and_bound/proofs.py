"""Dropping zones and fixing variables by a Lagrangian bound that is evaluated in integers.

Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear programming", Mathematical
Programming 99 (2004). Any integer multipliers y of the lines give a valid inequality: each solution
within a node's bounds whose objectives are at most u has

    least value of Σ yᵢ · lineᵢ within the bounds  ≤  Σ yᵢ · sideᵢ  +  Σ yₖ · uₖ.

So poor duals cost time, and never a point. The multipliers are the whole reason for a decision.
"""

from exactfront.kernels.base.compiled import inlined
from exactfront.kernels.base.vectors import Pointer, pointer
from exactfront.kernels.branch_and_bound.domains import enqueue, narrow, steps_within
from exactfront.kernels.branch_and_bound.nodes import (
    AIM,
    COLUMNS,
    LIVE,
    ROWS,
    TRACE_ROOM,
    WORK,
    Matrix,
    Node,
    Work,
)
from exactfront.kernels.branch_and_bound.trace import BOUND, FACTOR, note


@inlined
def apply_row(
    matrix: Matrix, node: Node, work: Work, row: int, corners: Pointer, shift: Pointer, room: float
) -> tuple[float, int]:
    """Use the multipliers in a row of the tableau: the duals in row 0, or else a Farkas ray.

    Live zones that they rule out are dropped. If the node's aim is among them, the deepest zone
    takes its place. The less `room`, the fewer digits the multipliers have.

    Returns that zone's depth in units of t, and how many bounds were narrowed.
    """
    n, m, p, y = matrix.n, matrix.m, matrix.p, work.multipliers
    lines, factor = _round_multipliers(matrix, node, work, row, room)
    floor, live = 0, node.head[LIVE]
    for k in range(lines):
        i = work.picks[k]
        if i < m:
            floor += y[i] * (node.bases[i] - (node.upper if y[i] > 0 else node.lower)[n + i])
        else:
            floor += y[i] * (node.bases[i] + shift[i - m])
    free = pointer(work.picks, lines)
    count = list_free(matrix, node, free)
    operations = 0
    for k in range(count):
        j, reduced = free[k], 0
        for h in range(p):
            reduced += y[m + h] * matrix.costs[j * p + h]
        start, end = matrix.column_starts[j], matrix.column_starts[j + 1]
        for entry in range(start, end):
            reduced += y[matrix.column_entries[2 * entry]] * matrix.column_entries[2 * entry + 1]
        work.reduced[k] = reduced
        floor += min(reduced, 0) * (node.upper[j] - node.lower[j])
        operations += end - start + p + 8
    work.counts[WORK] += operations + 2 * p * node.head[LIVE]
    gap = _drop_zones(node, pointer(y, m), p, corners, floor)
    narrowed = 0
    for k in range(count if gap >= 0 else 0):
        j, reduced = free[k], work.reduced[k]
        lower, upper = node.lower[j], node.upper[j]
        if abs(reduced) * (upper - lower) > gap:
            lower, upper = _within_gap(lower, upper, reduced, gap)
            narrow(matrix, node, work, j, lower, upper)
            narrowed += 1
    for k in range(lines):
        i = work.picks[k]
        lower, upper = node.lower[n + i], node.upper[n + i]
        if gap >= 0 and i < m and abs(y[i]) * (upper - lower) > gap:
            node.lower[n + i], node.upper[n + i] = _within_gap(lower, upper, -y[i], gap)
            enqueue(matrix, node, work, i)
            narrowed += 1
    if work.counts[TRACE_ROOM] and (narrowed or node.head[LIVE] < live):
        for k in range(lines):
            note(work, FACTOR, work.picks[k], y[work.picks[k]])
        note(work, BOUND, lines, 0)
    for k in range(lines):
        y[work.picks[k]] = 0
    return gap / factor, narrowed


@inlined
def list_free(matrix: Matrix, node: Node, free: Pointer) -> int:
    count = 0
    for a in range(1, node.head[ROWS]):
        q = free[count] = node.basic[a]
        count += (q < matrix.n) & (node.lower[q] < node.upper[q])
    for j in range(node.head[COLUMNS]):
        q = free[count] = node.nonbasic[j]
        count += (q < matrix.n) & (node.lower[q] < node.upper[q])
    return count


@inlined
def _round_multipliers(
    matrix: Matrix, node: Node, work: Work, row: int, room: float
) -> tuple[int, float]:
    """Returns how many lines got one, which are listed in `picks`, and their common factor."""
    n, m, own = matrix.n, matrix.m, node.basic[row]
    entries = pointer(node.tableau, row * node.stride)
    sign = 1.0 if row and node.values[row] < node.lower[own] * matrix.scales[own] else -1.0
    last = n + m if row else n + m + matrix.p
    count = 0
    for j in range(node.head[COLUMNS]):
        q = node.nonbasic[j]
        work.picks[count], work.reals[count] = q - n, sign * entries[j] * matrix.scales[q]
        count += (q >= n) & (q < last)
    if row and n <= own < last:
        work.picks[count], work.reals[count] = own - n, -sign * matrix.scales[own]
        count += 1
    total = 0.0
    for k in range(count):
        total += abs(work.reals[k]) * matrix.sizes[work.picks[k]]
    if not 1e-100 < total < 1e100:
        return 0, 1.0
    factor = room / total
    for k in range(count):
        i, rounded = work.picks[k], int(work.reals[k] * factor)
        # A zone limits an objective from above only.
        work.multipliers[i] = rounded if i < m else max(rounded, 0)
    return count, factor


@inlined
def _drop_zones(node: Node, weights: Pointer, p: int, corners: Pointer, floor: int) -> int:
    """Returns by how much the deepest zone lies above the floor, or −1 if none does."""
    kept, gap, deepest, has_aim = 0, -1, -1, False
    for k in range(node.head[LIVE]):
        zone, depth = node.live[k], -floor
        for h in range(p):
            depth += weights[h] * corners[zone * p + h]
        node.live[kept] = zone
        kept += depth >= 0
        has_aim |= (depth >= 0) & (zone == node.head[AIM])
        deepest = zone if depth > gap else deepest
        gap = max(gap, depth)
    node.head[LIVE] = kept
    if not has_aim:
        node.head[AIM] = deepest
    return gap


@inlined
def _within_gap(lower: int, upper: int, cost: int, gap: int) -> tuple[int, int]:
    steps = steps_within(gap, abs(cost))
    return (lower, lower + steps) if cost > 0 else (upper - steps, upper)
