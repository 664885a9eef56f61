"""The memory of the tree: the model, scratch space, and a stack of nodes.

The model's `n` variables, `m` rows and `p` objectives share one numbering, in that order, and each
is a *quantity* with integer bounds. A *line* is a row or an objective, numbered from 0.
"""

from typing import NamedTuple

from numba.extending import register_jitable

from exactfront.kernels.base.compiled import borrowing
from exactfront.kernels.base.vectors import LANES, Pointer, copy_words, pointer
from exactfront.workarounds.numba import NO_REFERENCE_COUNTS

# The words at the head of a node. The last two are floats.
ROWS, COLUMNS, ROOM, STRIDE, PARENT, LIVE, AIM, STAMP, BRANCHED = range(9)
VARIABLE, NEW_LOWER, NEW_UPPER, DISTANCE, PARENT_VALUE = range(9, 14)
HEAD = 16

# The words of `Work.counts`, and their number.
WORK, NODES, PIVOTS, TOP, QUEUED, TRACED, TRACE_ROOM, FIRST_ROOM, COUNTS = range(9)


class Matrix(NamedTuple):
    n: int
    m: int
    p: int
    costs: Pointer
    """The objectives' coefficients, variable by variable."""
    column_starts: Pointer
    column_entries: Pointer
    """Pairs of a row and a coefficient."""
    row_starts: Pointer
    row_entries: Pointer
    """Pairs of a variable and a coefficient."""
    reaches: Pointer
    """The most by which one variable can change each row."""
    sizes: Pointer
    """No sum of a line's terms, and no limit on it, is larger than this."""
    scales: Pointer
    """What each quantity is multiplied by in the LP."""


class Work(NamedTuple):
    counts: Pointer
    stop: Pointer
    multipliers: Pointer
    """One for each line; all zero between proofs."""
    reduced: Pointer
    queue: Pointer
    queued: Pointer
    picks: Pointer
    reals: Pointer
    pseudocosts: Pointer
    """For each variable and direction, the sum of its gains and their number."""
    depths: Pointer
    """The sum of the LP's depths in the zones that needed branching, and their number."""


class Node(NamedTuple):
    """Every variable that is not fixed has a row or a column in the tableau."""

    head: Pointer
    real_head: Pointer
    lower: Pointer
    upper: Pointer
    spans: Pointer
    """The least and the most that each row can be within the variables' bounds."""
    bases: Pointer
    """Each line's value with all variables at their lower bounds."""
    basic: Pointer
    values: Pointer
    nonbasic: Pointer
    positions: Pointer
    directions: Pointer
    """The way in which a column's quantity can move from its bound: 1, −1, or 0 if it is fixed."""
    tableau: Pointer
    """How basic quantities change with nonbasic ones. Row 0 is the LP's objective."""
    live: Pointer
    """The zones in which the node may have a point. This comes last, so that it can grow."""
    stride: int
    end: int
    """The offset of `live` in the stack."""


@register_jitable(forceinline=True, **NO_REFERENCE_COUNTS)  # type: ignore[untyped-decorator]
def node_at(words: Pointer, reals: Pointer, at: int, n: int, m: int, p: int) -> Node:
    """`words` and `reals` are the same memory."""
    room, stride = words[at + ROOM], words[at + STRIDE]
    spans = at + HEAD + 2 * (n + m + p)
    basic = spans + 3 * m + p
    nonbasic = (basic + 2 * room + LANES - 1) & -LANES
    end = nonbasic + (3 + room) * stride
    return Node(
        pointer(words, at),
        pointer(reals, at),
        pointer(words, at + HEAD),
        pointer(words, at + HEAD + n + m + p),
        pointer(words, spans),
        pointer(words, spans + 2 * m),
        pointer(words, basic),
        pointer(reals, basic + room),
        pointer(words, nonbasic),
        pointer(reals, nonbasic + stride),
        pointer(reals, nonbasic + 2 * stride),
        pointer(reals, nonbasic + 3 * stride),
        pointer(words, end),
        stride,
        end,
    )


@borrowing
def push_copy(words: Pointer, reals: Pointer, at: int, n: int, m: int, p: int) -> int:
    """Put a copy of a node on the stack behind it, and return the copy's offset."""
    node = node_at(words, reals, at, n, m, p)
    rows, width = node.head[ROWS], (node.head[COLUMNS] + LANES - 1) & -LANES
    to = (node.end + node.head[LIVE] + LANES - 1) & -LANES
    copy_words(pointer(words, to), node.head, HEAD + 2 * (n + m + p) + 3 * m + p + rows)
    words[to + ROOM], words[to + STRIDE], words[to + PARENT] = rows, width, at
    copy = node_at(words, reals, to, n, m, p)
    copy_words(copy.values, node.values, rows)
    copy_words(copy.nonbasic, node.nonbasic, width)
    if width == node.stride:
        copy_words(copy.positions, node.positions, (2 + rows) * width)
    else:
        for a in range(2 + rows):
            source = pointer(node.positions, a * node.stride)
            copy_words(pointer(copy.positions, a * width), source, width)
    copy_words(copy.live, node.live, node.head[LIVE])
    return int(to)
