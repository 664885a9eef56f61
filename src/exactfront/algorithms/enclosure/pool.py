"""The feasible solutions that no other known one dominates."""

from collections.abc import Sequence

import numpy as np

from exactfront.algorithms.enclosure.units import TIE_NOISES, Spread, noise
from exactfront.model.numbers import Value
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Array, Points
from exactfront.solvers.oracle import Solution

# In ranges of the other points, a poor end loses more than the first, and gains less than the
# second. The third is the least ratio of the two.
_POOR_LOSS, _POOR_GAIN, _POOR_RATIO = 5, 0.5, 50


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
        self._doubtful: set[tuple[Value, ...]] = set()

    def __len__(self) -> int:
        return len(self.solutions)

    @property
    def spread(self) -> Spread:
        return Spread(self._model, self.values)

    def is_doubtful(self, solution: Solution) -> bool:
        return solution.values in self._doubtful

    def add(self, solution: Solution, *, doubtful: bool = False) -> bool:
        """A `doubtful` one comes from a solve that was cut short, and may be far from the front."""
        values = np.array(solution.values, float)
        tie = TIE_NOISES * np.array([noise(self._model, *each) for each in enumerate(values)])
        if not np.isfinite(values).all() or (self.values <= values + tie).all(axis=1).any():
            return False
        kept = np.flatnonzero(~(values - tie <= self.values).all(axis=1)).tolist()
        self.solutions = [*(self.solutions[at] for at in kept), solution]
        self.numbers = [*(self.numbers[at] for at in kept), self.added]
        self.values, self.added = np.vstack([self.values[kept], values]), self.added + 1
        self._new.append(solution)
        self._doubtful |= {solution.values} if doubtful else set()
        self._drop_poor_end()
        return self.solutions[-1] is solution

    def _drop_poor_end(self) -> None:
        """A point such as "buy everything" gains next to nothing, and would set the ranges."""
        worst = set(self.values.argmax(axis=0).tolist()) if len(self) > 2 else set()
        losses = {at: self._needless_loss(at) for at in worst}
        if max(losses.values(), default=0) > _POOR_LOSS:
            at = max(losses, key=losses.__getitem__)
            del self.solutions[at], self.numbers[at]
            self.values = np.delete(self.values, at, axis=0)

    def _needless_loss(self, at: int) -> float:
        if not self.is_doubtful(self.solutions[at]):
            return 0
        own, rest = self.values[at], np.delete(self.values, at, axis=0)
        low, ranges = rest.min(axis=0), np.ptp(rest, axis=0)
        loss = float(((own - low)[ranges > 0] / ranges[ranges > 0]).max(initial=0))
        return loss if (low - own <= min(_POOR_GAIN, loss / _POOR_RATIO) * ranges).all() else 0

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
