"""A Lagrangian bound on a weighted sum of the objectives, and what it fixes. All is in integers.

With weights λ ≥ 0, any multipliers y and the reduced costs r = λC + yA, every solution has

    λ·Cx  =  floor  +  Σ |rⱼ| · (xⱼ's distance from its cheap end)  +  Σ |yᵢ| · (row i's slack).

No term is negative. So a solution within `gap` of the floor has no term above `gap`.
"""

from dataclasses import dataclass

import numpy as np

from exactfront.kernels.base import MULTIPLIER_ROOM, Array
from exactfront.kernels.base.program import Program

_TIE = 1e-6
"""Reduced costs that differ by this share of the usual one were equal before rounding."""


@dataclass(frozen=True)
class Bound:
    program: Program
    weights: Array
    multipliers: Array
    reduced: Array
    floor: int

    @classmethod
    def of(cls, program: Program, duals: Array) -> "Bound":
        """From any floats, for the objectives and then the rows."""
        p, widths = len(program.costs), program.widths
        sizes = np.r_[np.abs(program.costs) @ widths, abs(program.rows) @ widths] + 1.0
        total = float(np.abs(duals) @ sizes)
        factor = MULTIPLIER_ROOM / total if 1e-100 < total < 1e100 else 0
        rounded = (duals * factor).astype(np.int64)
        weights, multipliers = np.maximum(rounded[:p], 0), rounded[p:]
        reduced = weights @ program.costs + multipliers @ program.rows
        sides = np.where(multipliers > 0, program.sides[:, 1], program.sides[:, 0])
        floor = int(np.minimum(reduced, 0) @ widths) - int(multipliers @ sides)
        return cls(program, weights, multipliers, reduced, floor)

    def gaps(self, points: Array) -> Array:
        """How far above the floor each lies. They must be within a step of the program's box."""
        return np.asarray(points @ self.weights - self.floor)

    def gap_that_frees(self, count: int) -> int | None:
        """The largest gap that frees at most so many variables with a cost; None if any does."""
        costs = np.abs(self.reduced)
        tie = int(_TIE * float(self.weights @ self.program.units))
        costs = costs[costs > tie]
        return int(np.partition(costs, count)[count]) - tie - 1 if count < len(costs) else None

    def variable_bounds(self, gap: int) -> tuple[Array, Array]:
        widths = self.program.widths
        return _within(0 * widths, widths, self.reduced, gap)

    def row_sides(self, gap: int) -> tuple[Array, Array]:
        return _within(self.program.sides[:, 0], self.program.sides[:, 1], -self.multipliers, gap)


def _within(lower: Array, upper: Array, costs: Array, gap: int) -> tuple[Array, Array]:
    steps = np.minimum(gap // np.maximum(np.abs(costs), 1), upper - lower)
    return np.where(costs < 0, upper - steps, lower), np.where(costs > 0, lower + steps, upper)
