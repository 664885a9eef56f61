"""What each item does to a label, in the order in which the items are decided."""

import heapq
from dataclasses import dataclass, replace

import numpy as np

from exactfront.errors import UnsupportedError
from exactfront.kernels.dynamic_programming.items import MAX_LOAD, Items
from exactfront.search.points import Array

MAX_OPEN_SIDES = 256
MAX_CELLS = 2**23
"""The most items times columns."""


@dataclass(frozen=True)
class Layers:
    """A side has a column from its first item to its last, and then another side may use it.

    A load counts only as far as the remaining items can still break the side. Below that it is
    raised to 0, so labels that differ only there can be compared, and a closed side is all 0.
    """

    order: Array
    objectives: int
    shifts: Array
    """For each layer, what leaving and what taking its item adds to each column."""
    limits: Array
    """For each layer, the most that each column may hold afterwards."""

    @classmethod
    def of(cls, items: Items, order: Array) -> "Layers":
        places, objectives = np.argsort(order), items.costs.shape[1]
        layers = [places[side.items] for side in items.sides]
        slots = _slots([(int(own.min()), int(own.max())) for own in layers])
        width = objectives + (open_sides := max(slots, default=-1) + 1)
        if open_sides > MAX_OPEN_SIDES:
            raise UnsupportedError(
                f"it takes up to {MAX_OPEN_SIDES} sides of rows that are open at once, and the "
                f"best order that it found has {open_sides}"
            )
        if items.count * width > MAX_CELLS:
            raise UnsupportedError(
                f"it takes up to {MAX_CELLS // width} binary choices at this model's width, and "
                f"the model has {items.count}"
            )
        shifts = np.zeros((items.count, 2, width), np.int64)
        limits = np.full((items.count, width), MAX_LOAD)
        shifts[:, 0, :objectives] = (-items.costs[order]).clip(min=0)
        shifts[:, 1, :objectives] = items.costs[order].clip(min=0)
        for side, own, slot in zip(items.sides, layers, slots, strict=True):
            rising = np.argsort(own)
            at, coefficients, column = own[rising], side.coefficients[rising], objectives + slot
            sizes = np.abs(coefficients)
            harmless = np.maximum(side.capacity - (sizes.sum() - sizes.cumsum()), 0)
            drops = np.minimum(harmless, sizes)
            shifts[at, 0, column] = np.maximum(-coefficients, 0) - drops
            shifts[at, 1, column] = np.maximum(coefficients, 0) - drops
            limits[at, column] = side.capacity - harmless
        return cls(order, objectives, shifts, limits)

    def __len__(self) -> int:
        return len(self.order)

    @property
    def width(self) -> int:
        return int(self.limits.shape[1])

    def limited(self, most: Array) -> "Layers":
        """With this limit on each objective."""
        limits = self.limits.copy()
        limits[:, : self.objectives] = most
        return replace(self, limits=limits)

    def weighted(self, weights: Array) -> "Layers":
        """With one objective, the weighted sum, which must stay within `MAX_LOAD`."""
        count = self.objectives
        shifts = self.shifts[:, :, count - 1 :].copy()
        shifts[:, :, 0] = self.shifts[:, :, :count] @ weights
        limits = self.limits[:, count - 1 :].copy()
        limits[:, 0] = MAX_LOAD
        return Layers(self.order, 1, shifts, limits)

    def ranges(self) -> Array:
        """The most that each objective of a label can reach."""
        ranges: Array = self.shifts[:, :, : self.objectives].sum(axis=(0, 1))
        return ranges


def _slots(spans: list[tuple[int, int]]) -> list[int]:
    """A number for each span of layers, as few as can be, and different where spans overlap."""
    slots = [0] * len(spans)
    busy: list[tuple[int, int]] = []
    for side in sorted(range(len(spans)), key=spans.__getitem__):
        first, last = spans[side]
        slots[side] = heapq.heappop(busy)[1] if busy and busy[0][0] < first else len(busy)
        heapq.heappush(busy, (last, slots[side]))
    return slots
