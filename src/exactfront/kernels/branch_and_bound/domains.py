"""Narrowing the bounds of a node, and what the rows then imply. All of it is in integers."""

from exactfront.kernels.base.compiled import borrowing, inlined
from exactfront.kernels.branch_and_bound.nodes import QUEUED, WORK, Matrix, Node, Work
from exactfront.kernels.branch_and_bound.trace import note_line


@inlined
def _may_bind(matrix: Matrix, node: Node, i: int) -> bool:
    least, most, reach = node.spans[2 * i], node.spans[2 * i + 1], matrix.reaches[i]
    lower, upper = node.lower[matrix.n + i], node.upper[matrix.n + i]
    above = (most > upper) & (upper - least < reach)
    return bool(above | ((least < lower) & (most - lower < reach)))


@inlined
def enqueue(matrix: Matrix, node: Node, work: Work, i: int) -> None:
    due = _may_bind(matrix, node, i) & (work.queued[i] == 0)
    work.queue[work.counts[QUEUED]] = i
    work.queued[i] |= due
    work.counts[QUEUED] += due


@inlined
def narrow(matrix: Matrix, node: Node, work: Work, j: int, lower: int, upper: int) -> None:
    """Give a variable bounds within its present ones."""
    rise, fall = lower - node.lower[j], node.upper[j] - upper
    node.lower[j], node.upper[j] = lower, upper
    if rise:
        for k in range(matrix.p):
            node.bases[matrix.m + k] += rise * matrix.costs[j * matrix.p + k]
    for entry in range(matrix.column_starts[j], matrix.column_starts[j + 1]):
        i, a = matrix.column_entries[2 * entry], matrix.column_entries[2 * entry + 1]
        node.bases[i] += a * rise
        node.spans[2 * i + int(a < 0)] += a * rise
        node.spans[2 * i + int(a > 0)] -= a * fall
        enqueue(matrix, node, work, i)


@inlined
def steps_within(slack: int, step: int) -> int:
    return 0 if slack < step else slack // step


@borrowing
def propagate(matrix: Matrix, node: Node, work: Work) -> bool:
    """Work off the queue of rows. False if one of them cannot hold."""
    feasible = True
    # Wide domains can creep towards each other a step at a time.
    allowance = 4 * matrix.m + 16
    while work.counts[QUEUED]:
        work.counts[QUEUED] -= 1
        i = work.queue[work.counts[QUEUED]]
        work.queued[i] = 0
        above = node.upper[matrix.n + i] - node.spans[2 * i]
        below = node.spans[2 * i + 1] - node.lower[matrix.n + i]
        if feasible and min(above, below) < 0:
            feasible = False
            note_line(work, i, 1 if above < 0 else -1)
        if not (feasible and allowance and _may_bind(matrix, node, i)):
            continue
        allowance -= 1
        slack, largest = min(above, below), 0
        work.counts[WORK] += 2 * (matrix.row_starts[i + 1] - matrix.row_starts[i])
        for entry in range(matrix.row_starts[i], matrix.row_starts[i + 1]):
            j, a = matrix.row_entries[2 * entry], matrix.row_entries[2 * entry + 1]
            lower, upper = node.lower[j], node.upper[j]
            if abs(a) * (upper - lower) > slack:
                largest = max(largest, abs(a) * (upper - lower))
                rise = steps_within(above if a > 0 else below, abs(a))
                fall = steps_within(below if a > 0 else above, abs(a))
                lower, upper = max(lower, upper - fall), min(upper, lower + rise)
                if lower > upper:
                    feasible = False
                    break
                narrow(matrix, node, work, j, lower, upper)
        if largest > above:
            note_line(work, i, 1)
        if largest > below:
            note_line(work, i, -1)
    return feasible
