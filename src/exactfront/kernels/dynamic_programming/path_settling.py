"""The compiled loop of label setting, with its queue."""

from typing import NamedTuple

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import borrowing, entry_point

NODE, PARENT, ARC, VALUES = range(4)
"""The columns of a label, of which the objectives come last."""
MADE, QUEUED = range(2)


class Graph(NamedTuple):
    starts: Array
    """The first arc that leaves each node."""
    heads: Array
    costs: Array
    sink: int
    degree: int
    """The most arcs that leave a node."""
    top: Array
    """The most that each objective may be."""


@entry_point
def settle(
    graph: Graph,
    labels: Array,
    queue: Array,
    counts: Array,
    fronts: Array,
    sizes: Array,
    arrived: Array,
) -> int:
    """Take up to `len(arrived)` labels from the queue; return how many arrived at the sink.

    It returns early when `labels` or a node's front is full.
    """
    starts, heads, costs, sink, degree, top = graph
    made, queued, arrivals, node = counts[MADE], counts[QUEUED], 0, sink
    for _ in range(len(arrived)):
        if not queued or made + degree > len(labels) or sizes[node] == fronts.shape[2]:
            break
        label, queued = queue[0], queued - 1
        _fill_the_top(labels, queue, queued)
        node = labels[label, NODE]
        if _is_covered(labels, label, fronts, sizes, node, sink):
            continue
        _join(labels, label, fronts, sizes, node)
        if node == sink:
            arrived[arrivals], arrivals = label, arrivals + 1
            continue
        for arc in range(starts[node], starts[node + 1]):
            within = True
            for k in range(costs.shape[1]):
                labels[made, VALUES + k] = labels[label, VALUES + k] + costs[arc, k]
                within &= labels[made, VALUES + k] <= top[k]
            if within and not _is_covered(labels, made, fronts, sizes, heads[arc], sink):
                labels[made, NODE], labels[made, PARENT], labels[made, ARC] = heads[arc], label, arc
                _rise(labels, queue, queued, made)
                made, queued = made + 1, queued + 1
    counts[MADE], counts[QUEUED] = made, queued
    return arrivals


@borrowing
def _is_covered(
    labels: Array, label: int, fronts: Array, sizes: Array, node: int, sink: int
) -> bool:
    """By an entry at the node or at the sink. The last ones that could cover it are likeliest."""
    for owner in (node, sink):
        low, high = 0, sizes[owner]
        if not fronts.shape[1]:
            low = high
        while low < high:
            middle = (low + high) // 2
            if fronts[owner, 0, middle] <= labels[label, VALUES + 1]:
                low = middle + 1
            else:
                high = middle
        for at in range(low - 1, -1, -1):
            within = True
            for k in range(1, fronts.shape[1]):
                within &= fronts[owner, k, at] <= labels[label, VALUES + 1 + k]
            if within:
                return True
            if fronts.shape[1] == 2:  # A staircase, whose earlier entries are higher still.
                break
    return False


@borrowing
def _join(labels: Array, label: int, fronts: Array, sizes: Array, node: int) -> None:
    """Put a label in the place of the entries that it covers. A front rises in its first row."""
    size, rows = 0, fronts.shape[1]
    for at in range(sizes[node]):
        stays = False
        for k in range(rows):
            fronts[node, k, size] = fronts[node, k, at]
            stays |= fronts[node, k, at] < labels[label, VALUES + 1 + k]
        size += stays
    sizes[node] = size + 1
    while size and fronts[node, 0, size - 1] > labels[label, VALUES + 1]:
        for k in range(rows):
            fronts[node, k, size] = fronts[node, k, size - 1]
        size -= 1
    for k in range(rows):
        fronts[node, k, size] = labels[label, VALUES + 1 + k]


@borrowing
def _precedes(labels: Array, one: int, other: int) -> bool:
    for c in range(VALUES, labels.shape[1]):
        if labels[one, c] != labels[other, c]:
            return bool(labels[one, c] < labels[other, c])
    return False


@borrowing
def _rise(labels: Array, queue: Array, at: int, label: int) -> None:
    """Put a label into the binary heap, from the free place `at` upwards."""
    while at and _precedes(labels, label, queue[(at - 1) // 2]):
        queue[at], at = queue[(at - 1) // 2], (at - 1) // 2
    queue[at] = label


@borrowing
def _fill_the_top(labels: Array, queue: Array, size: int) -> None:
    """Mend the heap of `size` labels, whose last one still lies beyond its end."""
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and _precedes(labels, queue[child + 1], queue[child]):
            child += 1
        queue[at], at = queue[child], child
    _rise(labels, queue, at, queue[size])
