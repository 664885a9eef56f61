"""The feasible solutions that no other known one dominates."""

from collections.abc import Sequence

import numpy as np

from exactfront.algorithms.enclosure.units import TIE_NOISES, Ruler, noise
from exactfront.model.scaling import ScaledModel
from exactfront.search.points import Array, Points
from exactfront.solvers.oracle import Solution


class Pool:
    """Values that differ by a solver's noise count as equal."""

    def __init__(self, model: ScaledModel) -> None:
        self.solutions: list[Solution] = []
        self.values: Array = np.empty((0, len(model.objectives)))
        self.numbers: list[int] = []
        """The place of each among all points that were ever added."""
        self.added = 0
        self._model = model
        self._new: list[Solution] = []

    def __len__(self) -> int:
        return len(self.solutions)

    @property
    def ruler(self) -> Ruler:
        return Ruler(self._model, self.values)

    def add(self, solution: Solution) -> bool:
        values = np.array(solution.values, float)
        tie = TIE_NOISES * np.array([noise(self._model, *each) for each in enumerate(values)])
        if not np.isfinite(values).all() or (self.values <= values + tie).all(axis=1).any():
            return False
        kept = np.flatnonzero(~(values - tie <= self.values).all(axis=1)).tolist()
        self.solutions = [*(self.solutions[at] for at in kept), solution]
        self.numbers = [*(self.numbers[at] for at in kept), self.added]
        self.values, self.added = np.vstack([self.values[kept], values]), self.added + 1
        self._new.append(solution)
        return True

    def restore(self, points: Points, numbers: Sequence[int]) -> None:
        """From all points that were ever added, and the places of those that were kept."""
        self.added, self.numbers = len(points), list(numbers)
        if numbers:
            kept = points.take(np.array(numbers))
            self.solutions, self.values = solutions_of(self._model, kept), kept.values.astype(float)

    def news(self) -> Points | None:
        """What has been added since the last call."""
        new, self._new = self._new, []
        return Points.of(new) if new else None

    def best_within(self, weights: Array, limits: Array) -> Solution | None:
        inside = np.flatnonzero((self.values <= limits).all(axis=1))
        if not len(inside):
            return None
        return self.solutions[int(inside[(self.values[inside] @ weights).argmin()])]


def solutions_of(model: ScaledModel, points: Points) -> list[Solution]:
    """With the values that the objectives of this model give them."""
    solutions, ends = [], np.cumsum(points.counts).tolist()
    for count, end in zip(points.counts.tolist(), ends, strict=True):
        x: list[float] = [0] * len(model.variables)
        used, entries = points.variables[end - count : end], points.entries[end - count : end]
        for j, value in zip(used.tolist(), entries.tolist(), strict=True):
            x[j] = int(value) if model.variables[j].integer else value
        solutions.append(Solution(tuple(x), model.evaluate(x)))
    return solutions
