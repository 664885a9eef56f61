"""One layer: every label leaves the next item or takes it, and the dominated results go.

No label of a layer dominates another, and a shift keeps it so. Hence those that leave the item are
compared only with those that take it, unless a load was raised to 0. One tree serves both lists.
"""

from exactfront.kernels.base.compiled import borrowing, entry_point
from exactfront.kernels.dynamic_programming import Array
from exactfront.kernels.dynamic_programming.tree import find


@entry_point
def sift(
    labels: Array,
    order: Array,
    lows: Array,
    highs: Array,
    varying: Array,
    scales: Array,
    nodes: Array,
    levels: Array,
    shifts: Array,
    limits: Array,
    start: int,
    stop: int,
    kept: Array,
    target: Array,
    key: Array,
    pending: Array,
) -> None:
    """Set `kept[choice, place]` for the labels from `start` to `stop` in the tree's order."""
    _sift(
        labels, order, lows, highs, varying, scales, nodes, levels,
        shifts, limits, start, stop, kept, target, key, pending,
    )  # fmt: skip


@borrowing
def _sift(
    labels: Array,
    order: Array,
    lows: Array,
    highs: Array,
    varying: Array,
    scales: Array,
    nodes: Array,
    levels: Array,
    shifts: Array,
    limits: Array,
    start: int,
    stop: int,
    kept: Array,
    target: Array,
    key: Array,
    pending: Array,
) -> None:
    for choice in range(2):
        hint = 0
        for place in range(start, stop):
            i = order[place]
            fits, raised, needless, worse = True, False, True, choice == 1
            for c in range(len(limits)):
                value, other = (
                    labels[i, c] + shifts[choice, c],
                    labels[i, c] + shifts[1 - choice, c],
                )
                target[c] = max(value, 0)
                fits &= value <= limits[c]
                raised |= (value < 0) & (labels[i, c] < highs[c])
                needless &= other <= target[c]
                worse |= max(other, 0) < target[c]
            kept[choice, place] = fits and not (needless and worse)
            if not kept[choice, place]:
                continue
            for own in range(1 + raised):
                rival = choice if own else 1 - choice
                ties_below = i if own else choice * len(order)
                leaf = find(
                    labels, order, lows, highs, varying, scales, nodes, levels,
                    target, shifts[rival], ties_below, hint, key, pending,
                )  # fmt: skip
                if leaf >= 0:
                    kept[choice, place], hint = False, leaf
                    break


@entry_point
def extend(labels: Array, order: Array, shifts: Array, bit: int, kept: Array, out: Array) -> None:
    """Write the next layer to `out`. Taking the item sets `bit` in the trail."""
    count, width = 0, shifts.shape[1]
    for choice in range(2):
        for place in range(len(order)):
            if kept[choice, place]:
                i = order[place]
                for c in range(width):
                    out[count, c] = max(labels[i, c] + shifts[choice, c], 0)
                out[count, width] = labels[i, width] + choice * bit
                count += 1
