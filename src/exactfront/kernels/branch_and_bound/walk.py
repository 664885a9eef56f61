"""The depth-first walk through the tree of one batch of zones.

A node on the stack is the second child of a division, and waits to be visited in place. Its first
child is a copy behind it. The node at offset 0 only keeps the root's LP warm.
"""

import math

from exactfront.kernels.base import MULTIPLIER_ROOM
from exactfront.kernels.base.compiled import borrowing, entry_point, inlined
from exactfront.kernels.base.vectors import Pointer, copy_words, pointer, pointers
from exactfront.kernels.base.zones import LEAVES, POINTS, ZONE_ROOM, Zones, descend
from exactfront.kernels.branch_and_bound import simplex, trace
from exactfront.kernels.branch_and_bound.branching import choose_row, halve_zones, learn_pseudocost
from exactfront.kernels.branch_and_bound.domains import enqueue, narrow, propagate
from exactfront.kernels.branch_and_bound.nodes import (
    AIM,
    BRANCHED,
    COLUMNS,
    DISTANCE,
    FIRST_ROOM,
    LIVE,
    NEW_LOWER,
    NEW_UPPER,
    NODES,
    PARENT,
    PARENT_VALUE,
    PIVOTS,
    QUEUED,
    ROWS,
    STAMP,
    TOP,
    VARIABLE,
    WORK,
    Matrix,
    Node,
    Work,
    node_at,
    push_copy,
)
from exactfront.kernels.branch_and_bound.proofs import apply_row, list_free
from exactfront.kernels.branch_and_bound.solutions import offer_solution

FINISHED, PAUSED, BUSY, FULL, TOO_DEEP = range(5)
"""How a walk ends. After `BUSY`, it would lose work if it were not continued."""
_DIVIDE = 5
_BLINDLY, _BY_ZONES = 0, 2**40
"""Ways to divide a node, besides a row from `choose_row`."""

_POSITIVE = 1e-9
_MOST_ROUNDS = 4
_FIXED_SHARE = 6
"""A tableau shrinks before its LP if one in so many of its columns is fixed."""
_NODE_WORK = 300


@entry_point
def walk(
    model: Matrix,
    space: Work,
    arrays: Zones,
    stack: Pointer,
    real_stack: Pointer,
    solutions: Pointer,
    shifts: Pointer,
    open_zones: Pointer,
    sharing: tuple[int, float],
    pause_at: int,
    stop_at: int,
) -> int:
    """Search the zones, each shrunk by `shifts`.

    `sharing` limits how many zones may share a branching, and the ratio of their depths.

    It begins if the stack is empty. It ends at the first good moment after the work `pause_at`,
    or else at `stop_at`, and marks in `open_zones` the leaves that may still hold a point.
    """
    n, m, p = model.n, model.m, model.p
    matrix, work, zones = pointers(model), pointers(space), pointers(arrays)
    counts, shift = work.counts, pointer(shifts, 0)
    words, reals, found = pointer(stack, 0), pointer(real_stack, 0), pointer(solutions, 0)
    at = counts[TOP]
    if at == 0:
        root = node_at(words, reals, at, n, m, p)
        root.head[LIVE], root.head[STAMP] = zones.counts[LEAVES], zones.counts[POINTS]
        copy_words(root.live, zones.leaves, zones.counts[LEAVES])
        root.head[AIM] = root.live[root.head[LIVE] // 2]
        _aim(matrix, root, zones.corners, shift)
        simplex.follow_bounds(matrix, root)
        simplex.solve(matrix, root, work, math.inf)
        at = push_copy(words, reals, at, n, m, p)
        for i in range(m):
            enqueue(matrix, node_at(words, reals, at, n, m, p), work, i)
    ending, has_closed = FINISHED, False
    while at:
        node = node_at(words, reals, at, n, m, p)
        if has_closed and counts[WORK] >= pause_at and not node.head[BRANCHED]:
            ending = PAUSED
        elif counts[WORK] >= stop_at or work.stop[0] or trace.is_nearly_full(work):
            ending = BUSY
        elif 2 * node.end - at + 2 * zones.counts[ZONE_ROOM] + 64 > len(stack):
            ending = TOO_DEEP
        else:
            ending, row = _visit(matrix, node, work, zones, shift, found, sharing)
            has_closed = ending == FINISHED
            if ending == FINISHED:
                trace.note(work, trace.LEAF, 0, 0)
                at = node.head[PARENT]
            elif ending == _DIVIDE:
                at = _divide(matrix, node, work, zones, words, reals, at, row)
                ending = FINISHED
        if ending != FINISHED:
            break
    counts[TOP] = at
    while at:
        node = node_at(words, reals, at, n, m, p)
        copy_words(pointer(zones.scratch, 0), node.live, node.head[LIVE])
        for k in range(descend(zones, zones.scratch, node.head[LIVE])):
            open_zones[zones.scratch[k]] = True
        at = node.head[PARENT]
    return ending


@inlined
def _aim(matrix: Matrix, node: Node, corners: Pointer, shift: Pointer) -> None:
    for k in range(matrix.p):
        node.upper[matrix.n + matrix.m + k] = corners[node.head[AIM] * matrix.p + k] - shift[k]


@borrowing
def _visit(
    matrix: Matrix,
    node: Node,
    work: Work,
    zones: Zones,
    shift: Pointer,
    found: Pointer,
    sharing: tuple[int, float],
) -> tuple[int, int]:
    """Bound a node until it is `FINISHED` or has to be divided, and say how."""
    head, counts = node.head, work.counts
    counts[NODES] += 1
    counts[WORK] += _NODE_WORK
    if head[VARIABLE] >= 0:
        narrow(matrix, node, work, head[VARIABLE], head[NEW_LOWER], head[NEW_UPPER])
    rounds, depth, cutoff, room = 0, 0.0, _POSITIVE, float(counts[FIRST_ROOM])
    # The queue is mostly empty, and a call with so many fields takes its time.
    while not counts[QUEUED] or propagate(matrix, node, work):
        if work.stop[0] or trace.is_nearly_full(work):
            head[VARIABLE], node.real_head[DISTANCE] = -1, 0.0
            return BUSY, 0
        if head[STAMP] != zones.counts[POINTS]:
            head[STAMP], head[LIVE] = zones.counts[POINTS], descend(zones, node.live, head[LIVE])
        if head[LIVE] == 0:
            break
        if head[AIM] < 0 or zones.children[2 * head[AIM]] >= 0:
            head[AIM], node.real_head[DISTANCE], rounds = node.live[head[LIVE] // 2], 0.0, 0
        aim, pivots = head[AIM], counts[PIVOTS]
        _aim(matrix, node, zones.corners, shift)
        if _FIXED_SHARE * simplex.follow_bounds(matrix, node) > head[COLUMNS] + 8:
            simplex.shrink(matrix, node, work)
        outcome = simplex.solve(matrix, node, work, cutoff)
        optimal = outcome == simplex.OPTIMAL
        if outcome <= 0:
            learn_pseudocost(node, work)
        if not optimal or rounds == 0 or (counts[PIVOTS] > pivots and rounds < _MOST_ROUNDS):
            row = max(outcome, 0)
            depth, narrowed = apply_row(matrix, node, work, row, zones.corners, shift, room)
            rounds = rounds + 1 if head[AIM] == aim else 0
            if head[AIM] != aim or (narrowed and optimal):
                continue
        if not optimal and room < MULTIPLIER_ROOM:
            room = MULTIPLIER_ROOM
            continue
        if outcome == simplex.CUT_OFF:
            cutoff = math.inf  # The integers do not confirm it.
            continue
        if counts[QUEUED] and not propagate(matrix, node, work):
            break
        uneven = not head[BRANCHED] and depth > -sharing[1] * node.values[0]
        if head[LIVE] > (1 if uneven else sharing[0]):
            return _DIVIDE, _BY_ZONES
        if optimal:
            simplex.shrink(matrix, node, work)
            row = choose_row(matrix, node, work, depth)
            if row != 0:
                return _DIVIDE, row
        if offer_solution(matrix, node, work, zones, found) < 0:
            return FULL, 0
        if list_free(matrix, node, work.picks) == 0:
            # The one solution lies in no zone, so it is above each in some objective.
            for k in range(matrix.p):
                trace.note_line(work, matrix.m + k, 1)
            break
        if zones.children[2 * aim] < 0:
            return _DIVIDE, _BLINDLY
    return FINISHED, 0


@borrowing
def _divide(
    matrix: Matrix,
    node: Node,
    work: Work,
    zones: Zones,
    words: Pointer,
    reals: Pointer,
    at: int,
    row: int,
) -> int:
    """Turn a node into its second child, and return the offset of the first."""
    head, n, m, p = node.head, matrix.n, matrix.m, matrix.p
    if row in (_BY_ZONES, _BLINDLY):
        simplex.follow_bounds(matrix, node)
        simplex.shrink(matrix, node, work)
        head[LIVE] = descend(zones, node.live, head[LIVE])
    head[VARIABLE], node.real_head[DISTANCE] = -1, 0.0
    node.real_head[PARENT_VALUE] = node.values[0]
    work.counts[WORK] += (head[ROWS] * head[COLUMNS] + 2 * n + 5 * m) // 4
    first = halve_zones(matrix, node, work, zones.corners) if row == _BY_ZONES else 0
    to = push_copy(words, reals, at, n, m, p)
    child = node_at(words, reals, to, n, m, p)
    if row == _BY_ZONES:
        child.head[LIVE] = first
        head[LIVE] -= first
        copy_words(node.live, pointer(child.live, first), head[LIVE])
        head[AIM] = child.head[AIM] = -1
        return to
    if row != _BLINDLY:
        j, value = node.basic[abs(row)], node.values[abs(row)]
        cut = math.floor(value)
        below, above = (node, child) if row > 0 else (child, node)
        below.real_head[DISTANCE], above.real_head[DISTANCE] = cut - value, cut + 1 - value
        if not head[BRANCHED]:
            work.depths[0] -= node.values[0]
            work.depths[1] += 1
    else:
        # The LP is of no help, so any free variable will do.
        list_free(matrix, node, work.picks)
        j, below, above = work.picks[0], child, node
        cut = (node.lower[j] + node.upper[j]) >> 1
    trace.note(work, trace.ABOVE if row > 0 else trace.BELOW, j, cut)
    below.head[NEW_LOWER], below.head[NEW_UPPER] = node.lower[j], cut
    above.head[NEW_LOWER], above.head[NEW_UPPER] = cut + 1, node.upper[j]
    head[VARIABLE] = child.head[VARIABLE] = j
    head[BRANCHED] = child.head[BRANCHED] = 1
    return to
