"""The parametric simplex method, which walks along a slice with one pivot for each edge."""

import math

from exactfront.kernels.base.compiled import borrowing, expanded
from exactfront.kernels.base.vectors import copy_words, pointer
from exactfront.kernels.parametric.arrays import (
    DONE,
    FAILED,
    FULL,
    PIECES,
    ROOM,
    VERTICES,
    Envelope,
    Node,
    Program,
    Work,
)
from exactfront.kernels.parametric.envelope import height_at, lower
from exactfront.kernels.parametric.proofs import checked_height, refine
from exactfront.kernels.parametric.simplex import (
    FEASIBLE,
    OPTIMAL,
    column_of,
    copied,
    is_interrupted,
    move_to,
    pivot,
    set_bounds,
    solve,
)

_LEAST_RATE = 1e-11


@borrowing
def trace(program: Program, node: Node, work: Work, envelope: Envelope) -> int:
    """Lower the envelope around the node's position by the slice of the integer values in `x`.

    This leaves the node as it is, and uses the next two levels.
    """
    fixed = copied(program, node, work)
    for j in range(program.n):
        if program.is_integer[j] and fixed.lower[j] < fixed.upper[j]:
            value = float(math.floor(work.x[j] + 0.5))
            set_bounds(program, fixed, j, value, value)
    cutoff = height_at(envelope, fixed.position[0]) - program.margin / 8
    if solve(program, fixed, work, cutoff) != OPTIMAL:
        return DONE
    first = envelope.counts[VERTICES]
    outcome = _add_vertex(program, fixed, work, envelope)
    for direction in (1.0, -1.0):
        if outcome == DONE:
            walker = copied(program, fixed, work) if direction > 0 else fixed
            outcome = _walk(program, walker, work, envelope, first, direction)
    return outcome


@borrowing
def _add_vertex(program: Program, node: Node, work: Work, envelope: Envelope) -> int:
    vertex = envelope.counts[VERTICES]
    if vertex == envelope.counts[ROOM]:
        return FULL
    refine(program, node, work, 0.0)
    height = checked_height(program, node, work)
    if not abs(height - node.values[0]) <= program.precision:
        return FAILED
    envelope.positions[vertex], envelope.heights[vertex] = node.position[0], height
    copy_words(pointer(envelope.solutions, vertex * program.n), work.x, program.n)
    envelope.counts[VERTICES] += 1
    return DONE


@expanded
def _walk(
    program: Program, node: Node, work: Work, envelope: Envelope, near: int, direction: float
) -> int:
    """From the vertex `near` until the slice meets the envelope, or the interval ends."""
    end, idle = envelope.cuts[envelope.counts[PIECES] if direction > 0 else 0], 0
    outcome = DONE
    while node.position[0] != end and outcome == DONE:
        step, leaving, sign = _longest_step(program, node, direction)
        position = node.position[0] + direction * step
        position = min(position, end) if direction > 0 else max(position, end)
        move_to(program, node, position)
        idle += 1
        if abs(position - envelope.positions[near]) > program.precision or position == end:
            far, idle = envelope.counts[VERTICES], 0
            outcome = _add_vertex(program, node, work, envelope)
            if outcome != DONE or lower(envelope, near, far, program.precision) or position == end:
                break
            near = far
        is_cycling = idle > program.n + program.m
        if is_cycling or is_interrupted(work) or not pivot(program, node, work, leaving, sign):
            outcome = FAILED
    return outcome


@borrowing
def _longest_step(program: Program, node: Node, direction: float) -> tuple[float, int, float]:
    """How far the basis stays feasible, the row that ends this, and the sign for its pivot."""
    n = program.n
    first, second = column_of(node, n), column_of(node, n + 1)
    least, step, leaving, sign = math.inf, math.inf, 0, 0.0
    for a in range(1, program.m):
        q, row = node.basic[a], pointer(node.tableau, a * program.stride)
        # The sides of the first two rows move as well.
        rate = row[first] if first >= 0 else -1.0 * (q == n)
        rate = direction * (rate - (row[second] if second >= 0 else -1.0 * (q == n + 1)))
        if abs(rate) > _LEAST_RATE:
            bound = node.upper[q] if rate > 0 else node.lower[q]
            distance = max((bound - node.values[a]) / rate, 0.0)
            # Of rows that tie, the fastest is the least likely to be noise.
            padded = distance + 0.01 * FEASIBLE / abs(rate)
            if padded < least:
                least, step, leaving, sign = padded, distance, a, -1.0 if rate > 0 else 1.0
    return step, leaving, sign
