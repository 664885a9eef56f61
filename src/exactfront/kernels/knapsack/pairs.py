"""Meeting in the middle: the nondominated sums of a cheap and a dear state."""

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import entry_point, routine
from exactfront.kernels.knapsack import COLUMNS, COST, GAVE_UP, NODE, ROW1, ROW2, Z1, Z2

_COST_LEVELS = 256
_CELLS_PER_RANGE = 16
_WORK_PER_STATE = 6
_WORK_PER_POINT = 4


@entry_point
def best_pairs(
    cheap: Array,
    dear: Array,
    grid: Array,
    sides: Array,
    multipliers: Array,
    radius: int,
    limits: Array,
    found: Array,
    work_left: Array,
    stop: Array,
) -> int:
    """Fill `found` with rows of (Z1, Z2, node, node), by rising Z1, and return their number.

    A pair counts if it meets `sides`, and if Z1, Z2 and their weighted sum are within `limits`.
    Each unit below a row's upper side uses up that row's multiplier of the radius, so the
    partners of a dear state lie in a few cells of `grid`, which is room to sort `cheap` in.
    The pairs looked at are taken off `work_left[0]`; the result is `GAVE_UP` once that is spent.
    """
    origin, width, cells = _lay_out(cheap, sides)
    level = radius // _COST_LEVELS + 1
    starts = _sort_into_cells(cheap, grid, level, origin, width, cells)
    work_left[0] -= _WORK_PER_STATE * (len(cheap) + len(dear))
    multiplier1, multiplier2 = multipliers[ROW1], multipliers[ROW2]
    settled = size = 0
    for state in range(len(dear)):
        spare, work = radius - dear[state, COST], 0
        low1, top1 = sides[0, 0] - dear[state, ROW1], sides[0, 1] - dear[state, ROW1]
        low2, top2 = sides[1, 0] - dear[state, ROW2], sides[1, 1] - dear[state, ROW2]
        for cell1 in range(min((top1 - origin[0]) // width[0], cells[0] - 1), -1, -1):
            end1 = origin[0] + (cell1 + 1) * width[0] - 1
            rest = spare - multiplier1 * max(top1 - end1, 0)
            if end1 < low1 or rest < 0:
                break
            for cell2 in range(min((top2 - origin[1]) // width[1], cells[1] - 1), -1, -1):
                end2 = origin[1] + (cell2 + 1) * width[1] - 1
                left = rest - multiplier2 * max(top2 - end2, 0)
                if end2 < low2 or left < 0:
                    break
                cell, work = cell1 * cells[1] + cell2, work + 1
                for at in range(starts[cell], starts[cell + 1]):
                    if grid[at, COST] >= left + level:
                        break
                    work += 1
                    z1, z2 = dear[state, Z1] + grid[at, Z1], dear[state, Z2] + grid[at, Z2]
                    if not (
                        (multipliers[Z1] * z1 + multipliers[Z2] * z2 <= limits[2])
                        & (z1 <= limits[Z1])
                        & (z2 <= limits[Z2])
                        & (low1 <= grid[at, ROW1] <= top1)
                        & (low2 <= grid[at, ROW2] <= top2)
                    ):
                        continue
                    work += _WORK_PER_POINT
                    if _is_dominated(found[:settled], z1, z2):
                        continue
                    if size == len(found):
                        return GAVE_UP
                    found[size, Z1], found[size, Z2] = z1, z2
                    found[size, 2], found[size, 3] = dear[state, NODE], grid[at, NODE]
                    size += 1
                    if size > 2 * settled + 16:
                        work += _WORK_PER_POINT * size
                        settled = size = _keep_nondominated(found[:size])
        work_left[0] -= work
        if work_left[0] < 0 or stop[0]:
            return GAVE_UP
    return _keep_nondominated(found[:size])


@routine
def _lay_out(states: Array, sides: Array) -> tuple[Array, Array, Array]:
    """For each row: where the first cell starts, the cells' width, and their number."""
    origin, width, cells = np.empty(2, np.int64), np.empty(2, np.int64), np.empty(2, np.int64)
    extent = np.empty(2, np.int64)
    for row in range(2):
        least = most = states[0, ROW1 + row]
        for at in range(len(states)):
            least, most = min(least, states[at, ROW1 + row]), max(most, states[at, ROW1 + row])
        origin[row], extent[row] = least, most - least
        width[row] = max((sides[row, 1] - sides[row, 0]) // _CELLS_PER_RANGE, 1)
    while True:
        cells[0], cells[1] = extent[0] // width[0] + 1, extent[1] // width[1] + 1
        if cells[0] <= 2 * len(states) // cells[1]:
            return origin, width, cells
        width[0 if cells[0] > cells[1] else 1] *= 2


@routine
def _sort_into_cells(
    states: Array, grid: Array, level: int, origin: Array, width: Array, cells: Array
) -> Array:
    """Copy `states` to `grid` by cell, then by level of cost. Returns where each cell starts."""
    levels, homes = np.empty(len(states), np.int64), np.empty(len(states), np.int64)
    for at in range(len(states)):
        levels[at] = states[at, COST] // level
        homes[at] = (states[at, ROW1] - origin[0]) // width[0] * cells[1]
        homes[at] += (states[at, ROW2] - origin[1]) // width[1]
    order = np.empty(len(states), np.int64)
    places = _ends(levels, np.int64(_COST_LEVELS))
    for at in range(len(states)):
        places[levels[at]] -= 1
        order[places[levels[at]]] = at
    places = _ends(homes, cells[0] * cells[1])
    for rank in range(len(states) - 1, -1, -1):
        at = order[rank]
        places[homes[at]] -= 1
        for column in range(COLUMNS):
            grid[places[homes[at]], column] = states[at, column]
    return places


@routine
def _ends(keys: Array, count: np.int64) -> Array:
    """Where the run of each key ends once they are sorted."""
    ends = np.zeros(count + 1, np.int64)
    for key in keys:
        ends[key] += 1
    for key in range(count):
        ends[key + 1] += ends[key]
    return ends


@routine
def _is_dominated(points: Array, z1: int, z2: int) -> bool:
    low, high = 0, len(points)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if points[middle, Z1] <= z1 else (low, middle)
    return bool(low > 0 and points[low - 1, Z2] <= z2)


@routine
def _keep_nondominated(points: Array) -> int:
    """Move the nondominated rows to the front, by rising Z1, and return their number."""
    unsorted, size = points.copy(), 0
    for at in np.argsort(unsorted[:, Z1], kind="mergesort"):
        if size and points[size - 1, Z2] <= unsorted[at, Z2]:
            continue
        if size and points[size - 1, Z1] == unsorted[at, Z1]:
            size -= 1
        for column in range(points.shape[1]):
            points[size, column] = unsorted[at, column]
        size += 1
    return size
