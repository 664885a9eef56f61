"""A node's LP: minimise t, where each objective is at most a zone's corner plus t times its unit.

Branching, fixing and turning to another zone all change bounds only, so the dual simplex method
always starts warm. Nothing here needs to be right for the front to be right.
"""

from exactfront.kernels.base.compiled import borrowing, inlined
from exactfront.kernels.base.vectors import (
    LANES,
    add_multiple,
    copy_words,
    extreme_products,
    pointer,
    squared_norm,
)
from exactfront.kernels.branch_and_bound.nodes import (
    COLUMNS,
    PIVOTS,
    ROWS,
    WORK,
    Matrix,
    Node,
    Work,
)

OPTIMAL, CUT_OFF, STALLED = 0, -1, -2

_FEASIBLE = 1e-8
_LEAST_PIVOT = 1e-8
_ZERO = 1e-12
_SHORT_ROW = 12


@borrowing
def solve(matrix: Matrix, node: Node, work: Work, cutoff: float) -> int:
    """One of the three outcomes above, or a row that cannot be brought within its bounds."""
    rows, columns = node.head[ROWS], node.head[COLUMNS]
    blocks = (columns + LANES - 1) >> 2
    values, directions, scales = node.values, node.directions, matrix.scales
    picks, ratios = work.picks, work.reals
    for _ in range(100 + 20 * rows):
        if values[0] > cutoff:
            return CUT_OFF
        if work.stop[0]:
            break
        leaving, best, target = 0, 0.0, 0.0
        for a in range(1, rows):
            q = node.basic[a]
            nearest = min(max(values[a], node.lower[q] * scales[q]), node.upper[q] * scales[q])
            miss = nearest - values[a]
            if abs(miss) > _FEASIBLE:
                steepness = squared_norm(pointer(node.tableau, a * node.stride), blocks) + 1e-9
                if miss * miss > best * steepness:
                    leaving, best, target = a, miss * miss / steepness, nearest
        if leaving == 0:
            return OPTIMAL
        row = pointer(node.tableau, leaving * node.stride)
        sign = 1.0 if target > values[leaving] else -1.0
        count = 0
        for j in range(columns):
            picks[count] = j
            count += sign * row[j] * directions[j] > _LEAST_PIVOT
        for k in range(count):
            j = picks[k]
            ratios[k] = (max(node.tableau[j] * directions[j], 0.0) + 1e-11) / abs(row[j])
        # The long step: a quantity that cannot close the gap alone goes to its other bound.
        while True:
            if count == 0:
                return leaving
            first, least = 0, ratios[0]
            for k in range(1, count):
                first = k if ratios[k] < least else first
                least = min(least, ratios[k])
            entering = picks[first]
            q = node.nonbasic[entering]
            width = (node.upper[q] - node.lower[q]) * scales[q]
            if width * abs(row[entering]) >= sign * (target - values[leaving]) - _FEASIBLE:
                break
            end = node.upper[q] if directions[entering] > 0 else node.lower[q]
            _move(node, entering, end * scales[q])
            directions[entering] = -directions[entering]
            count -= 1
            picks[first], ratios[first] = picks[count], ratios[count]
        operations = _pivot(node, work, leaving, entering, target, blocks)
        q = node.nonbasic[entering]
        directions[entering] = sign if node.lower[q] < node.upper[q] else 0.0
        work.counts[PIVOTS] += 1
        work.counts[WORK] += operations + 4 * (rows + columns)
    return STALLED


@inlined
def _pivot(node: Node, work: Work, leaving: int, entering: int, target: float, blocks: int) -> int:
    """Returns its work."""
    row, values = pointer(node.tableau, leaving * node.stride), node.values
    inverse = 1 / row[entering]
    step = (target - values[leaving]) * inverse
    row[entering] = 0.0
    count = 0
    for a in range(node.head[ROWS]):
        work.picks[count] = a
        count += abs(node.tableau[a * node.stride + entering]) > _ZERO
    for j in range(LANES * blocks):
        row[j] *= -inverse
    # With this entry, the one sum also gives the other rows their entries in the new column.
    row[entering] = inverse - 1
    nonzeros, length = work.reduced, blocks
    if blocks > _SHORT_ROW and count > _SHORT_ROW:
        length = 0
        for j in range(LANES * blocks):
            nonzeros[length] = j
            length += abs(row[j]) > _ZERO
    for k in range(count):
        other = pointer(node.tableau, work.picks[k] * node.stride)
        factor = other[entering]
        values[work.picks[k]] += factor * step
        if length < blocks:
            for at in range(length):
                other[nonzeros[at]] += factor * row[nonzeros[at]]
        else:
            add_multiple(other, row, factor, blocks)
    row[entering] = inverse
    values[leaving], node.positions[entering] = node.positions[entering] + step, target
    node.basic[leaving], node.nonbasic[entering] = node.nonbasic[entering], node.basic[leaving]
    return (count + 1) * (min(length, blocks) + 4)


@inlined
def _move(node: Node, column: int, position: float) -> None:
    step = position - node.positions[column]
    node.positions[column] = position
    for a in range(node.head[ROWS]):
        node.values[a] += step * node.tableau[a * node.stride + column]


@inlined
def follow_bounds(matrix: Matrix, node: Node) -> int:
    """Put nonbasic quantities at their present bounds. Returns how many variables are fixed."""
    fixed = 0
    for j in range(node.head[COLUMNS]):
        q = node.nonbasic[j]
        lower, upper = node.lower[q], node.upper[q]
        position = (upper if node.directions[j] < 0 else lower) * matrix.scales[q]
        if position != node.positions[j]:
            _move(node, j, position)
        node.directions[j] = node.directions[j] if lower < upper else 0.0
        fixed += (lower == upper) & (q < matrix.n)
    return fixed


@borrowing
def shrink(matrix: Matrix, node: Node, work: Work) -> None:
    """Drop the columns and rows that no longer matter. Bounds must have been followed.

    The column of an equation stays while the equation has a free variable, as proofs need its dual.
    """
    n, m, spans = matrix.n, matrix.m, node.spans
    columns, moves = node.head[COLUMNS], 0
    for j in range(columns - 1, -1, -1):
        q = node.nonbasic[j]
        if q < n:
            spent = node.directions[j] == 0
        else:
            spent = q < n + m and spans[2 * (q - n)] == spans[2 * (q - n) + 1]
            spent = spent and spans[2 * (q - n)] * matrix.scales[q] == node.positions[j]
        if spent:
            columns -= 1
            node.nonbasic[j], node.positions[j] = node.nonbasic[columns], node.positions[columns]
            node.directions[j] = node.directions[columns]
            node.directions[columns] = 0.0
            work.picks[moves] = j
            moves += 1
    blocks, rows = (columns + LANES - 1) >> 2, node.head[ROWS]
    last = node.head[COLUMNS] - 1
    for a in range(rows - 1, -1, -1):
        row, q = pointer(node.tableau, a * node.stride), node.basic[a]
        lower, upper = node.lower[q], node.upper[q]
        spent = n <= q < n + m and lower <= spans[2 * (q - n)] and spans[2 * (q - n) + 1] <= upper
        if not spent:
            for k in range(moves):
                row[work.picks[k]] = row[last - k]
                row[last - k] = 0.0
            if lower == upper and abs(node.values[a] - lower * matrix.scales[q]) < _FEASIBLE:
                least, most = extreme_products(row, node.directions, blocks)
                spent = most - least < 1e-10
        if spent and a > 0:
            rows -= 1
            if a < rows:
                copy_words(row, pointer(node.tableau, rows * node.stride), LANES * blocks)
                node.basic[a], node.values[a] = node.basic[rows], node.values[rows]
    work.counts[WORK] += rows * (moves + 4) + 2 * columns
    node.head[ROWS], node.head[COLUMNS] = rows, columns
