"""Two lists of states, over the cheap and the dear items, built by merging with dominance.

A list is sorted by (ROW1, ROW2, Z1, Z2), an order that adding an item keeps.
"""

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import entry_point, routine
from exactfront.kernels.knapsack import COLUMNS, COST, GAVE_UP, NODE, ROW1, ROW2, Z1, Z2

_BUCKETS = 4096
_REACH = 32


@entry_point
def build_halves(
    items: Array,
    sides: Array,
    radius: int,
    lighter_is_better: bool,
    lists: Array,
    nodes: Array,
    work_left: Array,
    stop: Array,
) -> tuple[int, int, int, int]:
    """List the states that cost at most `radius` and can still come within the rows' `sides`.

    `items` are sorted by cost, and the lists grow towards each other from the two ends, the shorter
    one first. If `lighter_is_better`, a state may dominate a heavier one. A node is
    `parent * len(items) + item`, and node 0 is the empty set. The states handled are taken off
    `work_left[0]`.

    Returns which of the three `lists` holds the cheap half and its size, then the same of the dear.
    """
    # Numba compiles a routine once more for each literal argument, hence the np.int64.
    homes, sizes, spare, used = np.empty(2, np.int64), np.empty(2, np.int64), 2, np.int64(1)
    windows = np.empty((2, 2, 2), np.int64)
    for half in range(2):
        homes[half], sizes[half] = half, 1
        for column in range(COLUMNS):
            lists[half, 0, column] = 0
        for row in range(2):
            windows[half, row, 0], windows[half, row, 1] = sides[row, 0], sides[row, 1]
        for item in range(len(items)):
            _move_window(windows[half], items[item], np.int64(1))
    first, last = 0, len(items) - 1
    while first <= last:
        half = 0 if sizes[0] <= sizes[1] else 1
        item = last if half else first
        first, last = first + 1 - half, last - half
        _move_window(windows[half], items[item], np.int64(-1))
        states = lists[homes[half], : sizes[half]]
        size, used = _merge(states, items, item, radius, windows[half], lists[spare], nodes, used)
        work_left[0] -= len(states) + size
        if size == GAVE_UP or work_left[0] < 0 or stop[0]:
            return 0, GAVE_UP, 0, GAVE_UP
        if lighter_is_better and size > _BUCKETS:
            work_left[0] -= size
            size = _drop_dominated(lists[spare, :size])
        homes[half], sizes[half], spare = spare, size, homes[half]
    return homes[0], sizes[0], homes[1], sizes[1]


@routine
def _move_window(window: Array, item: Array, direction: np.int64) -> None:
    """Widen or narrow, by one undecided item, the row values that can still be made feasible."""
    for row in range(2):
        window[row, 0] -= direction * max(item[ROW1 + row], 0)
        window[row, 1] -= direction * min(item[ROW1 + row], 0)


@routine
def _merge(
    states: Array,
    items: Array,
    item: int,
    radius: int,
    window: Array,
    merged: Array,
    nodes: Array,
    used: np.int64,
) -> tuple[int, np.int64]:
    """Fill `merged` with the states with and without `item` whose rows lie within `window`.

    Returns their number or `GAVE_UP`, and how many `nodes` are then `used`.
    """
    step1, step2, load1, load2, cost = items[item]
    count = len(states)
    kept = flipped = size = 0
    while True:
        while flipped < count and states[flipped, COST] + cost > radius:
            flipped += 1
        if flipped == count and kept == count:
            return size, used
        flip = kept == count
        if not flip and flipped < count:
            ahead = states[kept, ROW1] - states[flipped, ROW1] - load1
            ahead = ahead or states[kept, ROW2] - states[flipped, ROW2] - load2
            ahead = ahead or states[kept, Z1] - states[flipped, Z1] - step1
            ahead = ahead or states[kept, Z2] - states[flipped, Z2] - step2
            flip = ahead > 0
        at = flipped if flip else kept
        kept, flipped = kept + 1 - flip, flipped + flip
        row1, row2 = states[at, ROW1] + flip * load1, states[at, ROW2] + flip * load2
        z2 = states[at, Z2] + flip * step2
        if not (window[0, 0] <= row1 <= window[0, 1] and window[1, 0] <= row2 <= window[1, 1]):
            continue
        same_rows = size > 0 and merged[size - 1, ROW1] == row1 and merged[size - 1, ROW2] == row2
        if same_rows and merged[size - 1, Z2] <= z2:
            continue
        if size == len(merged) or used == len(nodes):
            return GAVE_UP, used
        merged[size, Z1], merged[size, Z2] = states[at, Z1] + flip * step1, z2
        merged[size, ROW1], merged[size, ROW2] = row1, row2
        merged[size, COST] = states[at, COST] + flip * cost
        merged[size, NODE] = used if flip else states[at, NODE]
        nodes[used] = states[at, NODE] * len(items) + item
        size, used = size + 1, used + flip


@routine
def _drop_dominated(states: Array) -> int:
    """Drop states that a lighter one beats in both objectives, as far as buckets of Z1 tell."""
    least = most = states[0, Z1]
    for at in range(len(states)):
        least, most = min(least, states[at, Z1]), max(most, states[at, Z1])
    shift = 0
    while (most - least) >> shift >= _BUCKETS:
        shift += 1
    # best[b] is the Z2 of an earlier state that is, in Z1, at or below all of bucket b.
    best = np.empty(_BUCKETS, np.int64)
    for bucket in range(_BUCKETS):
        best[bucket] = 2**62
    size = 0
    for at in range(len(states)):
        offset, z2 = states[at, Z1] - least, states[at, Z2]
        if best[offset >> shift] <= z2:
            continue
        first = (offset + (1 << shift) - 1) >> shift
        for bucket in range(first, min(first + _REACH, _BUCKETS)):
            if best[bucket] <= z2:
                break
            best[bucket] = z2
        for column in range(COLUMNS):
            states[size, column] = states[at, column]
        size += 1
    return size


@entry_point
def flip_items(solutions: Array, ends: Array, nodes: Array, variables: Array) -> None:
    """Flip, in each row of `solutions`, the variables of the items on the paths from `ends`."""
    for point in range(len(ends)):
        for half in range(2):
            node = ends[point, half]
            while node:
                solutions[point, variables[nodes[node] % len(variables)]] ^= 1
                node = nodes[node] // len(variables)
