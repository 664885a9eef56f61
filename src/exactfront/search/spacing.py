"""How far apart the points of a front lie, and the cutoffs that this suggests."""

import math

import numpy as np

from exactfront.search.zone_solver import ZoneSubproblem
from exactfront.solvers.oracle import Solution

_MEMORY = 16
_REACHES = (2, 6, 18, 54)
"""The cutoffs to try, in usual distances above a zone's floor."""


class Spacing:
    """It only saves time, so an update that is lost between threads does no harm."""

    def __init__(self, objectives: int) -> None:
        self.usual = np.zeros(objectives)
        """How far from the edges of its zone a new point usually lies; 0 until that is known."""
        self._samples = 0

    def learn(self, subproblem: ZoneSubproblem, best: Solution) -> None:
        point, axis = np.array(best.values, float), subproblem.axis
        distance = np.array(subproblem.limits, float) - point + 1
        distance[axis] = math.nan if subproblem.probe else point[axis] - subproblem.floor + 1
        self._samples += 1
        rate = np.where(self.usual > 0, 1 / min(self._samples, _MEMORY), 1)
        self.usual = self.usual + np.nan_to_num(rate * (distance - self.usual))

    def cutoffs(self, axis: int, floor: float, ceiling: float) -> list[float]:
        """A cutoff near the optimum prunes as well as a solution there, and a miss is cheap."""
        reaches = (count * self.usual[axis] for count in _REACHES)
        return [floor + math.ceil(r) - 1 for r in reaches if 0 < 2 * r <= ceiling - floor]
