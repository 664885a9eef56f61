"""One stretch of the front: its bound, its core, and the search of that core."""

import contextlib
import time
from collections.abc import Generator

import numpy as np

from exactfront.errors import Stopped
from exactfront.kernels.base.bound import Bound
from exactfront.kernels.branch_and_bound import fit as tree
from exactfront.kernels.cores.core import Core
from exactfront.kernels.cores.relaxation import Relaxation
from exactfront.search.context import Context
from exactfront.search.execution import Execution, planned, subsearch
from exactfront.search.points import Array, Points

REPORT_SECONDS = 0.5
"""A stretch that takes longer hands out the points that it has proven so far."""

_Steps = Generator[Points | None, None, None]


class Stretch:
    """The points within a gap of the bound that aims at one zone, and at or below a corner.

    Corners are in the terms of the `Program`. Any thread may advance it, but one at a time.
    """

    def __init__(
        self,
        context: Context,
        relaxation: Relaxation,
        aim: Array,
        corners: Array,
        size: int,
        most_variables: float,
    ) -> None:
        """`size` limits the core's variables that have a reduced cost.

        Those of the open `corners` that such a core covers are searched along with the aim.
        """
        self.aim, self.size = aim, size
        self.variables = self.new_points = 0
        self.is_done = self.is_too_large = False
        self._context, self._most_variables = context, most_variables
        self._extent: tuple[Bound, int, Array] | None = None
        self._steps = self._search(relaxation, corners)
        self._stop: Stopped | None = None

    def advance(self) -> Points:
        """The next nondominated points. Other stretches may have had them too."""
        if self._stop:
            raise self._stop
        batches, end = [], time.monotonic() + REPORT_SECONDS
        try:
            for batch in self._steps:
                batches.append(batch)
                if time.monotonic() > end:
                    break
            else:
                self.is_done = True
        except Stopped as stop:  # What was proven still counts.
            self._stop = stop
        return Points.join(filter(None, batches))

    def covers(self, corners: Array) -> Array:
        """Whether it holds all points of each zone."""
        if self._extent is None:
            return np.zeros(len(corners), bool)
        bound, gap, corner = self._extent
        gaps = bound.gaps(corners)
        empty = (gaps < 0) | (corners < bound.program.bottom).any(axis=1)
        return np.asarray(empty | ((gaps <= gap) & (corners <= corner).all(axis=1)))

    def close(self) -> None:
        self._steps.close()

    def _search(self, relaxation: Relaxation, corners: Array) -> _Steps:
        bound = Bound.of(relaxation.program, relaxation.multipliers(self.aim))
        gaps, needed = bound.gaps(corners), int(bound.gaps(self.aim))
        most = bound.gap_that_frees(self.size)
        most = needed if most is None else most
        covered = (gaps >= 0) & (gaps <= most)
        gap = int(gaps[covered].max(initial=min(needed, most))) if needed >= 0 else -1
        corner = np.vstack([self.aim, corners[covered]]).max(axis=0)
        if gap >= 0 and np.not_equal(*bound.variable_bounds(gap)).sum() > self._most_variables:
            self.is_too_large = True
            return
        self._extent = bound, gap, corner
        if gap < 0:
            return
        core = Core(self._context.model, bound, gap, corner)
        self.variables = len(core.model.variables)
        suits = tree.tableau_size(core.model) <= tree.MAX_TABLEAU and tree.suits(core.model)
        names = ["branch-and-bound"] * suits + ["epsilon", "regions"]
        with subsearch(self._context, core.model, lifted=core.solutions) as inner:
            method = planned(inner, names, hand_over=True, tuned=True)
            assert method
            with contextlib.closing(Execution(method, inner).steps()) as steps:
                for found in steps:
                    yield core.points(found) if found else None
