"""The compiled parts of the bound sets, which work on many weighted sums at a time."""

from typing import NamedTuple

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import entry_point, expanded
from exactfront.kernels.dynamic_programming.kd_tree import Query, Tree, find

CEILING = 2**30
"""The tree looks for low points, so it holds how far each zone lies below this."""


class Weights(NamedTuple):
    """The weighted sums of some objectives are `objectives @ factors >> bits`."""

    factors: Array
    bits: int


class Zones(NamedTuple):
    tree: Tree
    """Of the weighted sums of their corners, each taken from `CEILING`."""
    weights: Weights
    no_shift: Array


class Completions(NamedTuple):
    """The least sums that can be added to a label are `table[(capacity - load) // cell]`."""

    table: Array
    capacity: int = 0
    cell: int = 1


@entry_point
def prepend(table: Array, costs: Array, loads: Array) -> None:
    """Add an item to a table. One of its two choices has no load."""
    heavy = 1 if loads[1] else 0
    free, paid, load = costs[1 - heavy], costs[heavy], loads[heavy]
    for spare in range(len(table) - 1, -1, -1):
        row = table[spare]
        if spare >= load:
            rest = table[spare - load]
            for w in range(len(row)):
                row[w] = min(np.int32(row[w] + free[w]), np.int32(rest[w] + paid[w]))
        else:
            for w in range(len(row)):
                row[w] += free[w]


@expanded
def _least_sums(labels: Array, i: int, weights: Weights, rest: Completions, sums: Array) -> None:
    """Write to `sums` a lower bound on each weighted sum, for whatever completes label `i`."""
    (factors, bits), (table, capacity, cell) = weights, rest
    objectives = len(factors)
    spare = (capacity - labels[i, objectives]) // cell
    for w in range(len(sums)):
        sums[w] = np.int64(table[spare, w]) << bits
    for k in range(objectives):
        value = labels[i, k]
        for w in range(len(sums)):
            sums[w] += value * factors[k, w]
    for w in range(len(sums)):
        sums[w] = np.uint64(sums[w]) >> np.uint64(bits)


@entry_point
def fill_gaps(
    labels: Array, weights: Weights, rest: Completions, optima: Array, sums: Array, gaps: Array
) -> None:
    """How close each label can come to the optimum of one of the sums. `sums` is scratch."""
    for i in range(len(labels)):
        _least_sums(labels, i, weights, rest, sums)
        gap = CEILING
        for w in range(len(sums)):
            gap = min(gap, sums[w] - optima[w])
        gaps[i] = gap


@entry_point
def mark_reaching(
    zones: Zones, labels: Array, rest: Completions, kept: Array, start: int, stop: int, query: Query
) -> None:
    """Set `kept` for the labels from `start` to `stop` that may be completed to a point in a zone.

    Such a point is nowhere above the zone's corner, so none of the label's least weighted sums is
    above that of the corner.
    """
    (tree, weights, no_shift), target, hint = zones, query.target, 0
    for i in range(start, stop):
        _least_sums(labels, i, weights, rest, target)
        for w in range(len(target)):
            target[w] = CEILING - target[w]
        leaf = find(tree, query, no_shift, len(tree.order), hint)
        kept[i] = leaf >= 0
        hint = leaf if leaf >= 0 else hint
