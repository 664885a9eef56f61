"""One layer: every label leaves the next item or takes it, and the dominated results go.

No label of a layer dominates another, and a shift keeps it so. Hence those that leave the item are
compared only with those that take it, unless a load was raised to 0. One tree serves both lists.
"""

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import borrowing_entry_point, entry_point
from exactfront.kernels.dynamic_programming.kd_tree import Query, Tree, find


@borrowing_entry_point
def mark_undominated(
    tree: Tree, shifts: Array, limits: Array, kept: Array, start: int, stop: int, query: Query
) -> None:
    """Set `kept[choice, place]` for the labels from `start` to `stop` in the tree's order."""
    labels, order, highs, target = tree.points, tree.order, tree.highs, query.target
    for choice in range(2):
        hint = 0
        for place in range(start, stop):
            i = order[place]
            fits, raised, needless, worse = True, False, True, choice == 1
            for c in range(len(limits)):
                value = labels[i, c] + shifts[choice, c]
                other = labels[i, c] + shifts[1 - choice, c]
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
                leaf = find(tree, query, shifts[rival], ties_below, hint)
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
