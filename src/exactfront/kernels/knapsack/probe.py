"""Probing the front within one stretch of open boxes, ever deeper. This imports Numba."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactfront.kernels.base import MULTIPLIER_ROOM, Array
from exactfront.kernels.knapsack import COLUMNS, COST, GAVE_UP, ROW1, ROW2
from exactfront.kernels.knapsack.boxes import cut_boxes
from exactfront.kernels.knapsack.fit import Knapsack
from exactfront.kernels.knapsack.halves import build_halves, flip_items
from exactfront.kernels.knapsack.multipliers import best_multipliers
from exactfront.kernels.knapsack.pairs import best_pairs

_FIRST_CORE = 24
_SLIGHT_WORK = 10_000
_WORK_PER_ITEM = 50
_MARGIN = 1 / 8
_ROUNDING = 1e-9


class Probe(NamedTuple):
    taken: Array
    """For each new point, a row of 0 and 1 over the items."""
    boxes: Array
    """What is still open."""
    before: int
    """How many of those lie before the diagonal."""
    work: int


class _Diagonal(NamedTuple):
    """The line from a box's worst corner to its best, along which a probe meets the front."""

    corner: Array
    direction: Array

    @classmethod
    def of(cls, box: Array) -> "_Diagonal":
        # The margin keeps the corner off a face on which one objective is constant.
        return cls(box[2:] + _MARGIN, box[2:] - box[:2] + _MARGIN)

    def side(self, points: Array) -> Array:
        """Negative for the points on the side where the first objective is smaller."""
        sides: Array = (points - self.corner) @ ((1, -1) / self.direction)
        return sides

    def meets(self, boxes: Array) -> bool:
        starts, ends = self.side(boxes[:, ::3]), self.side(boxes[:, 2:0:-1])
        return bool(((starts <= _ROUNDING) & (ends >= -_ROUNDING)).any())


@dataclass(frozen=True)
class _Relaxation:
    """weights · z = bound + the cost of the flipped items + multipliers · (upper sides − rows)."""

    multipliers: Array
    """Two weights, then two multipliers. None is negative, since rows are turned round for that."""
    bound: int
    taken: Array
    """The choice of items that attains the bound."""
    values: Array
    """Its objectives."""
    sides: Array
    """How far each row may move from there."""
    order: Array
    items: Array
    """The effect and the cost of flipping each item, by rising cost."""


class Prober:
    """One for each thread. Its lists take memory only as far as they are filled."""

    def __init__(self, knapsack: Knapsack, capacity: int, stop: bytearray) -> None:
        self._knapsack, self._stop = knapsack, np.frombuffer(stop, np.uint8)
        self._binding, sizes = knapsack.binding_sides().tolist(), np.abs(knapsack.lines)
        self._totals = sizes.sum(axis=1)
        self._scales = np.array([np.median(s[s > 0]) if s.any() else 1.0 for s in sizes])
        self._lists = np.empty((3, capacity, COLUMNS), np.int64)
        self._nodes = np.empty(8 * capacity, np.int64)
        self._found = np.empty((capacity // 8, 4), np.int64)

    def probe(self, boxes: Array, aim: int, allowance: int) -> Probe:
        """Search `boxes` until none meets the diagonal of box `aim`, or work runs out."""
        diagonal = _Diagonal.of(boxes[aim])
        relaxation = self._relax(self._multipliers(diagonal))
        costs, weights = relaxation.items[:, COST], relaxation.multipliers[:2]
        radius = int(relaxation.multipliers.max()) >> 8
        radius = max(radius, int(costs[: min(_FIRST_CORE, len(costs) // 2)].max(initial=1)))
        taken = [np.empty((0, len(costs)), np.int8)]
        spent, previous = _WORK_PER_ITEM * len(costs), 0
        while len(boxes) and spent < allowance:
            radius = min(radius, int((boxes[:, 2:] @ weights).max()) - relaxation.bound)
            found, work = self._enumerate(relaxation, radius, boxes, allowance - spent)
            spent += work
            if found is None:
                break
            boxes, inside = cut_boxes(boxes, found, weights, relaxation.bound + radius)
            if len(inside):
                taken.append(self._solutions(relaxation, radius, found[inside]))
            if not diagonal.meets(boxes):
                # Going deeper is still cheaper than another probe, while the work is slight.
                if work > _SLIGHT_WORK:
                    break
                allowance = min(allowance, spent + 20 * _SLIGHT_WORK)
            # Work is exponential in the root of the radius, unless ties hold it level.
            steep = work > max(_SLIGHT_WORK, 1.3 * previous)
            radius, previous = radius + 1 + radius // (4 if steep else 2), work
        before = int((diagonal.side(boxes[:, 2:]) < 0).sum())
        return Probe(np.concatenate(taken), boxes, before, spent)

    def _multipliers(self, diagonal: _Diagonal) -> Array:
        """Integers. A multiplier is negative if it is on the row's lower side."""
        scales = self._scales.copy()
        scales[:2] = diagonal.direction * np.sqrt((scales[:2] / diagonal.direction).prod())
        real = best_multipliers(
            self._knapsack.lines / scales[:, None],
            self._knapsack.sides / scales[2:, None],
            diagonal.corner / scales[:2],
        )
        real = np.where(self._totals > 0, real / scales, 0)
        factor = MULTIPLIER_ROOM / max(np.abs(real) @ self._totals, 1)
        return np.asarray(real * factor, np.int64)

    def _relax(self, multipliers: Array) -> _Relaxation:
        lines, sides = self._knapsack.lines.copy(), self._knapsack.sides.copy()
        for row, (below, above) in enumerate(self._binding, ROW1):
            if below and (multipliers[row] < 0 or not above):
                multipliers[row], lines[row] = -multipliers[row], -lines[row]
                sides[row - ROW1] = -sides[row - ROW1, ::-1]
        multipliers = multipliers.clip(min=0)
        # Dominance by weight looks at the first row, so that is the dearer one.
        if multipliers[ROW2] * self._totals[ROW2] > multipliers[ROW1] * self._totals[ROW1]:
            multipliers, lines, sides = multipliers[[0, 1, 3, 2]], lines[[0, 1, 3, 2]], sides[::-1]
        reduced = multipliers @ lines
        taken = (reduced < 0).astype(np.int8)
        start = lines @ taken
        order = np.argsort(np.abs(reduced), kind="stable")
        items = np.ascontiguousarray((np.vstack([lines, reduced]) * (1 - 2 * taken)).T[order])
        bound = int(multipliers @ start) - int(multipliers[ROW1:] @ sides[:, 1])
        sides = sides - start[ROW1:, None]
        return _Relaxation(multipliers, bound, taken, start[:2], sides, order, items)

    def _enumerate(
        self, relaxation: _Relaxation, radius: int, boxes: Array, allowance: int
    ) -> tuple[Array | None, int]:
        """The nondominated points within `radius` of the bound (None on giving up), and work."""
        if radius < 0:
            return self._found[:0], 0
        items, sides, multipliers, lighter_is_better = _core(relaxation, radius)
        lists, found, left, stop = self._lists, self._found, np.array([allowance]), self._stop
        cheap, cheap_size, dear, dear_size = build_halves(
            items, sides, radius, lighter_is_better, lists, self._nodes, left, stop
        )
        count = min(cheap_size, dear_size)
        if count > 0:
            limits = np.array([boxes[-1, 2], boxes[0, 3], relaxation.bound + radius])
            lists[dear, :dear_size, :2] += relaxation.values
            halves = lists[cheap, :cheap_size], lists[dear, :dear_size], lists[3 - cheap - dear]
            count = best_pairs(*halves, sides, multipliers, radius, limits, found, left, stop)
        return None if count == GAVE_UP else found[:count], allowance - int(left[0])

    def _solutions(self, relaxation: _Relaxation, radius: int, found: Array) -> Array:
        solutions = np.tile(relaxation.taken, (len(found), 1))
        variables = relaxation.order[: _core_size(relaxation, radius)]
        flip_items(solutions, np.ascontiguousarray(found[:, 2:]), self._nodes, variables)
        return solutions


def _core_size(relaxation: _Relaxation, radius: int) -> int:
    return int(relaxation.items[:, COST].searchsorted(radius, "right"))


def _core(relaxation: _Relaxation, radius: int) -> tuple[Array, Array, Array, bool]:
    """The items, sides and multipliers that matter within `radius`.

    The last value says whether less in the first row can never do harm.
    """
    items = relaxation.items[: _core_size(relaxation, radius)].copy()
    sides, multipliers = relaxation.sides.copy(), relaxation.multipliers.copy()
    totals, sizes = items[:, ROW1:COST].sum(axis=0), np.abs(items[:, ROW1:COST]).sum(axis=0)
    harmless = []
    for row, total, size in zip((ROW1, ROW2), totals.tolist(), sizes.tolist(), strict=True):
        least, most = (total - size) // 2, (total + size) // 2
        (lower, upper), multiplier = sides[row - ROW1].tolist(), int(multipliers[row])
        open_below = lower <= least
        lower = max(lower, upper - radius // multiplier) if multiplier else lower
        idle = lower <= least and most <= upper
        if idle:
            items[:, row] = multipliers[row] = lower = upper = 0
        sides[row - ROW1] = lower, upper
        harmless.append(open_below if row == ROW1 else idle)
    return items, sides, multipliers, all(harmless)


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, by solving a problem with two items."""
    lines = np.array([[-1, -2], [-2, -1], [1, 1], [0, 0]])
    knapsack = Knapsack(lines, np.array([[0, 1], [0, 0]]))
    Prober(knapsack, 64, bytearray(1)).probe(np.array([[-3, -3, 0, 0]]), 0, _SLIGHT_WORK)
