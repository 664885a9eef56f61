"""The compiled parts of the bound sets, which work on many weighted sums at a time."""

import numpy as np

from exactfront.kernels.base.compiled import entry_point, expanded
from exactfront.kernels.dynamic_programming import Array
from exactfront.kernels.dynamic_programming.tree import find

CEILING = 2**30
"""The tree looks for low points, so it holds how far each zone lies below this."""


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
def _least_sums(
    labels: Array,
    factors: Array,
    bits: int,
    table: Array,
    capacity: int,
    cell: int,
    i: int,
    sums: Array,
) -> None:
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
    labels: Array,
    factors: Array,
    bits: int,
    table: Array,
    capacity: int,
    cell: int,
    optima: Array,
    sums: Array,
    gaps: Array,
) -> None:
    for i in range(len(labels)):
        _least_sums(labels, factors, bits, table, capacity, cell, i, sums)
        gap = CEILING
        for w in range(len(sums)):
            gap = min(gap, sums[w] - optima[w])
        gaps[i] = gap


@entry_point
def reach_zones(
    depths: Array,
    order: Array,
    lows: Array,
    highs: Array,
    varying: Array,
    scales: Array,
    nodes: Array,
    levels: Array,
    labels: Array,
    factors: Array,
    bits: int,
    table: Array,
    capacity: int,
    cell: int,
    no_shift: Array,
    start: int,
    stop: int,
    kept: Array,
    target: Array,
    key: Array,
    pending: Array,
) -> None:
    hint = 0
    for i in range(start, stop):
        _least_sums(labels, factors, bits, table, capacity, cell, i, target)
        for w in range(len(target)):
            target[w] = CEILING - target[w]
        leaf = find(
            depths, order, lows, highs, varying, scales, nodes, levels,
            target, no_shift, len(order), hint, key, pending,
        )  # fmt: skip
        kept[i] = leaf >= 0
        hint = leaf if leaf >= 0 else hint
