"""A wide k-d tree, which finds among many points one that is nowhere above a target.

The tree holds 15-bit *keys*, which never fall as a point's coordinates rise. So a comparison of
keys can only let too much through, and what it lets through is compared again in full.
"""

from typing import NamedTuple

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import borrowing, entry_point, expanded
from exactfront.kernels.dynamic_programming.lanes import LANES, first_lane, lanes_within

_MOST_LEVELS = 8
_TOP_KEY = 2**15 - 2
_NO_KEY = _TOP_KEY + 1
_BUCKETS = 256
_SAMPLE = 16


class Tree(NamedTuple):
    points: Array
    order: Array
    """The indices of the points, leaf by leaf."""
    lows: Array
    highs: Array
    varying: Array
    """The columns that have a key, since the points differ in them."""
    scales: Array
    nodes: Array
    """For each node, key and child, the least key below that child."""
    levels: Array
    """The first node of each level, from the leaves up."""


class Query(NamedTuple):
    """One thread's target for `find`, and its scratch space."""

    target: Array
    key: Array
    pending: Array

    @classmethod
    def of(cls, width: int) -> "Query":
        return cls(
            np.empty(width, np.int64), np.empty(width, np.int16), np.empty(_MOST_LEVELS, np.int64)
        )


def grow(points: Array, width: int, stopped: Array) -> Tree:
    """The tree over the first `width` columns. It is of no use if `stopped` is set meanwhile."""
    count = len(points)
    lows, highs, varying = np.empty((3, width), np.int64)
    scales = np.empty(width)
    size = _measure(points, lows, highs, varying, scales)
    levels, nodes = [0], -(-count // LANES)
    while nodes > 1:
        levels.append(levels[-1] + nodes)
        nodes = -(-nodes // LANES)
    tree = Tree(
        points,
        np.arange(count, dtype=np.uint32),
        lows,
        highs,
        varying[:size],
        scales,
        np.empty((levels[-1] + 1) * size * LANES, np.int16),
        np.array(levels),
    )
    keys, spare = np.empty((size, count), np.int16), np.empty((2, count), np.uint32)
    _build(tree, keys, spare, np.empty(2 * _BUCKETS, np.int64), stopped)
    return tree


@entry_point
def _measure(points: Array, lows: Array, highs: Array, varying: Array, scales: Array) -> int:
    for c in range(len(lows)):
        lows[c] = highs[c] = points[0, c]
    for i in range(len(points)):
        for c in range(len(lows)):
            lows[c], highs[c] = min(lows[c], points[i, c]), max(highs[c], points[i, c])
    size = 0
    for c in range(len(lows)):
        if lows[c] < highs[c]:
            varying[size], scales[size] = c, _TOP_KEY / (highs[c] - lows[c])
            size += 1
    return size


@entry_point
def _build(tree: Tree, keys: Array, spare: Array, scratch: Array, stopped: Array) -> None:
    points, order, lows, _, varying, scales, nodes, levels = tree
    size, count = keys.shape
    for i in range(count):
        for k in range(size):
            keys[k, i] = int((points[i, varying[k]] - lows[varying[k]]) * scales[k])
    span = LANES
    while span < count:
        span *= 2
    while span > LANES and size:
        for start in range(0, count - span // 2, span):
            if stopped[0]:
                return
            _sort_roughly(keys, order[start : start + span], spare, scratch)
        span //= 4 if span > 8 * LANES else 2
    for leaf in range(-(-count // LANES)):
        for k in range(size):
            for lane in range(LANES):
                at = leaf * LANES + lane
                nodes[(leaf * size + k) * LANES + lane] = (
                    keys[k, order[at]] if at < count else _NO_KEY
                )
    for level in range(1, len(levels)):
        children = levels[level] - levels[level - 1]
        for child in range(-(-children // LANES) * LANES):
            parent = levels[level] + child // LANES
            for k in range(size):
                least = np.int16(_NO_KEY)
                if child < children:
                    first = ((levels[level - 1] + child) * size + k) * LANES
                    for lane in range(LANES):
                        least = min(least, nodes[np.uint64(first + lane)])
                nodes[(parent * size + k) * LANES + child % LANES] = least


@borrowing
def _sort_roughly(keys: Array, order: Array, spare: Array, starts: Array) -> None:
    """One pass of a counting sort, by the key in which a sample of the points spreads most."""
    count = len(order)
    stride = max(count // _SAMPLE, 1)
    axis, low, spread = 0, 0, -1
    for k in range(len(keys)):
        least, most = _NO_KEY, 0
        for at in range(0, count, stride):
            key = keys[k, order[np.uint64(at)]]
            least, most = min(least, key), max(most, key)
        if most - least > spread:
            axis, low, spread = k, least, most - least
    buckets = min(count // 2, _BUCKETS)
    factor = (buckets << 16) // (spread + 1)
    for bucket in range(buckets + 1):
        starts[bucket] = 0
    for at in range(count):
        bucket = min(max((keys[axis, order[at]] - low) * factor >> 16, 0), buckets - 1)
        spare[0, at], spare[1, at] = order[at], bucket
        starts[np.uint64(bucket + 1)] += 1
    for bucket in range(buckets):
        starts[bucket + 1] += starts[bucket]
    for at in range(count):
        order[np.uint64(starts[spare[1, at]])] = spare[0, at]
        starts[spare[1, at]] += 1


@expanded
def find(tree: Tree, query: Query, shift: Array, ties_below: int, hint: int) -> int:
    """The leaf of a point that dominates the target once it is shifted and raised to 0, or -1.

    A point that then equals the target counts only if its index is below `ties_below`.
    The leaf `hint` is tried first.
    """
    points, order, lows, highs, varying, scales, nodes, levels = tree
    target, key, pending = query
    width, size, top = len(lows), len(varying), len(levels) - 1
    possible = True
    for c in range(width):
        possible &= target[c] - shift[c] >= lows[c]
    if not possible:
        return -1
    for k in range(size):
        axis = np.uint64(varying[k])
        key[k] = int((min(target[axis] - shift[axis], highs[axis]) - lows[axis]) * scales[k])
    # The search stands at one node above the leaves, and `pending` holds the rest of its path.
    leaves, first, level, node = 1, hint, top + 1, 0
    pending[level] = 1 if top else 0
    while True:
        while leaves:
            leaf: int = first + first_lane(leaves)
            leaves &= leaves - 1
            lanes = lanes_within(nodes, leaf, key, size)
            while lanes:
                at = leaf * LANES + first_lane(lanes)
                lanes &= lanes - 1
                if at < len(order):
                    within, better = True, order[at] < ties_below
                    for c in range(width):
                        value = max(points[order[at], c] + shift[c], 0)
                        within &= value <= target[c]
                        better |= value < target[c]
                    if within and better:
                        return leaf
        while not pending[level]:
            if level > top:
                return -1
            level, node = level + 1, node // LANES
        child = node * LANES + first_lane(pending[level])
        pending[level] &= pending[level] - 1
        lanes = lanes_within(nodes, levels[level - 1] + child, key, size)
        if level == 2:
            leaves, first = lanes, child * LANES
        else:
            level, node = level - 1, child
            pending[level] = lanes
