"""One branch and bound for all positions of an interval.

A node sweeps from left to right. Its LP gives a line under all its solutions, and it skips to
where the envelope rises above that line. If the LP's optimum there is under the envelope, it either
branches or has found a new slice. The nearest published method is that of N. Adelgren and A. Gupte
(2022), Branch-and-bound for biobjective mixed-integer linear programming.
"""

import math

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import borrowing, borrowing_entry_point, expanded
from exactfront.kernels.base.vectors import copy_words, pointer, pointers
from exactfront.kernels.parametric.arrays import (
    DONE,
    FAILED,
    INTERRUPTED,
    NODES,
    PIECES,
    WORK,
    Envelope,
    Node,
    Program,
    Work,
)
from exactfront.kernels.parametric.envelope import first_above, height_at, most_above
from exactfront.kernels.parametric.proofs import is_infeasible, refine, supporting_line
from exactfront.kernels.parametric.simplex import (
    LEAST_PIVOT,
    OPTIMAL,
    above,
    can_move,
    copied,
    is_interrupted,
    move_to,
    set_bounds,
    solve,
)
from exactfront.kernels.parametric.tracing import trace

_INTEGRAL = 1e-9
_LEAST_PENALTY = 1e-4
"""Where penalties are less, the most fractional variable is chosen."""


@borrowing_entry_point
def explore(
    arrays: tuple[Program, Node, Work, Envelope], seeds: Array, tilt: float, lift: float
) -> tuple[int, float]:
    """Prove that height + tilt · function ≥ envelope + lift − margin, for the stack's first node.

    Without a tilt, the envelope is lowered until that holds, first by the slices of the `seeds`.
    With one, the lift is lowered instead. Returns the outcome and the lift.
    That node is only solved, so it gives the next interval a warm start.
    """
    program, root = pointers(arrays[0]), pointers(arrays[1])
    work, envelope = pointers(arrays[2]), pointers(arrays[3])
    level, deepest, margin, outcome = 1, len(arrays[1].width) - 3, program.margin, DONE
    move_to(program, root, envelope.cuts[0])
    for _ in range(2):
        solve(program, root, work, math.inf)
        refine(program, root, work, tilt)
    for seed in range(len(seeds)):
        copy_words(work.x, pointer(seeds, seed * program.n), program.n)
        outcome = trace(program, root, work, envelope) if outcome == DONE else outcome
    copied(program, root, work)
    while level > 0 and outcome == DONE and not is_interrupted(work):
        node = above(program, root, level)
        position = node.position[0]
        target = height_at(envelope, position) + lift
        result = solve(program, node, work, target)
        if result > 0 and is_infeasible(program, node, work, result):
            level -= 1
            continue
        height, slope = supporting_line(program, node, work, tilt)
        work.counts[WORK] += 4 * envelope.counts[PIECES]
        if height >= target - margin / 2:
            position = first_above(envelope, position, height - lift + margin, slope)
            if position == math.inf:
                level -= 1
            else:
                move_to(program, node, position)
            continue
        row = _branching_row(program, node, work)
        if result != OPTIMAL or not node.values[0] - height < margin / 4:
            outcome = FAILED
        elif row != 0:
            gap = most_above(envelope, position, height - lift, slope)
            _fix_by_reduced_costs(program, node, work, gap)
            outcome = DONE if level < deepest and _branch(program, node, work, row) else FAILED
            level += 1
        elif tilt:
            lift -= target - height + margin
        else:
            refine(program, node, work, tilt)
            outcome = trace(program, node, work, envelope)
            if outcome == DONE and not height_at(envelope, position) < target - margin / 16:
                outcome = FAILED
    is_proven = level == 0 and outcome == DONE
    return (INTERRUPTED if is_interrupted(work) and not is_proven else outcome), lift


@borrowing
def _branching_row(program: Program, node: Node, work: Work) -> int:
    """By the penalties of Driebeek. Negative to go down first, and 0 if no value is fractional."""
    best, chosen = -1.0, 0
    for a in range(1, program.m):
        q, fraction = node.basic[a], node.values[a] - math.floor(node.values[a])
        is_free = program.is_integer[q] == 1 and node.lower[q] < node.upper[q]
        if not is_free or min(fraction, 1 - fraction) < _INTEGRAL:
            continue
        row, up, down = pointer(node.tableau, a * program.stride), 1e6, 1e6
        for j in range(node.width[0]):
            if abs(row[j]) > LEAST_PIVOT and can_move(node, j):
                ratio = abs(node.tableau[j] / row[j])
                if row[j] * node.directions[j] > 0:
                    up = min(up, ratio)
                else:
                    down = min(down, ratio)
        work.counts[WORK] += 20 * node.width[0]
        up, down = (up + _LEAST_PENALTY) * (1 - fraction), (down + _LEAST_PENALTY) * fraction
        if up * down > best:
            best, chosen = up * down, a if up < down else -a
    return chosen


@expanded
def _fix_by_reduced_costs(program: Program, node: Node, work: Work, gap: float) -> None:
    """Fix each variable for which one step from its cheap end costs more than the gap."""
    for j in range(program.n):
        if program.is_integer[j] and node.lower[j] < node.upper[j] and abs(work.reduced[j]) > gap:
            value = node.lower[j] if work.reduced[j] > 0 else node.upper[j]
            set_bounds(program, node, j, value, value)
            work.counts[WORK] += 20 * program.m


@expanded
def _branch(program: Program, node: Node, work: Work, row: int) -> bool:
    """The first child goes on the next level, and the other takes the node's place."""
    q, below = node.basic[abs(row)], float(math.floor(node.values[abs(row)]))
    lower, upper = node.lower[q], node.upper[q]
    child = copied(program, node, work)
    set_bounds(program, child if row > 0 else node, q, below + 1, upper)
    set_bounds(program, node if row > 0 else child, q, lower, below)
    work.counts[NODES] += 2
    return bool(lower <= below < upper)
