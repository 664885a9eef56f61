"""From an LP's solution to a new point, which is checked in integers."""

from exactfront.kernels.base.compiled import borrowing
from exactfront.kernels.base.vectors import Pointer, copy_words, pointer
from exactfront.kernels.base.zones import LEAVES, POINT_ROOM, POINTS, Zones, add_point
from exactfront.kernels.branch_and_bound.nodes import COLUMNS, ROWS, WORK, Matrix, Node, Work


@borrowing
def offer_solution(matrix: Matrix, node: Node, work: Work, zones: Zones, found: Pointer) -> int:
    """Round the LP's solution, and take it in if it is feasible. Returns what `add_point` does."""
    n, m, p, index = matrix.n, matrix.m, matrix.p, zones.counts[POINTS]
    if index == zones.counts[POINT_ROOM]:
        return -1
    # Solutions fill their buffer from its end.
    x = pointer(found, (zones.counts[POINT_ROOM] - 1 - index) * n)
    point, activities = pointer(zones.points, index * p), work.reduced
    copy_words(x, node.lower, n)
    for j in range(node.head[COLUMNS]):
        if node.nonbasic[j] < n and node.directions[j] < 0:
            x[node.nonbasic[j]] = node.upper[node.nonbasic[j]]
    for a in range(1, node.head[ROWS]):
        j = node.basic[a]
        if j < n and node.values[a] > node.lower[j]:
            x[j] = int(min(node.values[a], float(node.upper[j])) + 0.5)
    copy_words(activities, node.bases, m)
    copy_words(point, pointer(node.bases, m), p)
    for j in range(n):
        rise = x[j] - node.lower[j]
        if rise:
            for k in range(p):
                point[k] += rise * matrix.costs[j * p + k]
            for entry in range(matrix.column_starts[j], matrix.column_starts[j + 1]):
                i = matrix.column_entries[2 * entry]
                activities[i] += rise * matrix.column_entries[2 * entry + 1]
    work.counts[WORK] += 2 * (n + m) + 4 * zones.counts[LEAVES]
    for i in range(m):
        if not node.lower[n + i] <= activities[i] <= node.upper[n + i]:
            return 0
    # A literal True would have the function compiled a second time.
    return add_point(zones, p, index >= 0)
