"""The hand-over, by which a kernel gives the zones that are too hard for it to the solver.

Each step is one ε-constraint subproblem, and what it leaves is zones again, so the kernel can take
them back at any time. This needs two objectives. To give up for good, with any number of
objectives, see `search/handover.py`.
"""

import threading

from exactfront.errors import Stopped
from exactfront.search.context import Context
from exactfront.search.points import Points
from exactfront.search.subproblems import restored
from exactfront.search.tasks import Done
from exactfront.search.zone_solver import ZoneSolver, ZoneSubproblem
from exactfront.solvers.oracle import Solution

_PARTS = 64
"""A box is halved while it spans more than one such part of the first objective's range."""
_POINTS_TO_HALVE = 12
_CUTOFF_STEPS = (2, 6, 18, 54)
"""Cutoffs to try, in usual steps above a box's floor. A tight one prunes, and a miss is cheap."""
_MEMORY = 16


class BoxSolver:
    """Works on any thread. A box is [least z1, least z2, most z1, most z2].

    z1 is the objective `axis`, which becomes the constraint, and z2 the other one.
    """

    def __init__(self, context: Context, axis: int, extent: int) -> None:
        """`extent` is about the range of z1."""
        self._axis = axis
        self._model, self._zone_solver = context.model, ZoneSolver(context)
        self._lock = threading.Lock()
        self._wide = extent // _PARTS
        self._usual_steps = [0.0, 0.0]
        """From one point to the next, in each objective."""
        self._samples = 0

    def step(self, box: list[int], pending: list[int] | None) -> Done:
        """Minimise the second objective up to a level of the first, and cut the box there.

        `pending` is a solution at the box's lower right corner, which a later one may still match
        in the second objective. The level lies just before it, or halfway through a wide box.
        """
        low1, low2, top1, top2 = box
        wide = self._samples and top1 - low1 > max(
            self._wide, _POINTS_TO_HALVE * self._usual_steps[0]
        )
        if pending is None or wide:
            level = top1 if pending is None else (low1 + top1) // 2
            found = self._minimise(level, [top2], probe=True)
        else:
            level, found = top1 - 1, self._next_point(box)
        parts = []
        if found:
            z1, z2 = self._pair(found)
            if z1 < low1 or z2 < low2:
                raise Stopped("the solver missed the optimum of an earlier subproblem")
            parts.append(([low1, z2, z1, top2], list(map(int, found.x))))
            top2 = z2 - 1
        if pending is not None and low2 <= top2:
            parts.append(([level + 1, low2, top1, top2], pending))
        proven = [restored(self._model, x) for part, x in parts if part[0] == part[2]]
        tasks = [{"boxes": [part], "pending": x} for part, x in parts if part[0] < part[2]]
        return Points.of(proven), tasks

    def _next_point(self, box: list[int]) -> Solution | None:
        _, floor, top1, ceiling = box
        reaches = (round(count * self._usual_steps[1]) for count in _CUTOFF_STEPS)
        cutoffs = [floor + reach for reach in reaches if 0 < 2 * reach <= ceiling - floor]
        if best := self._minimise(top1 - 1, [*cutoffs, ceiling], probe=False):
            with self._lock:
                self._samples += 1
                z1, z2 = self._pair(best)
                for k, step in enumerate((top1 - z1, z2 - floor)):
                    change = float(step) - self._usual_steps[k]
                    self._usual_steps[k] += change / min(self._samples, _MEMORY)
        return best

    def _minimise(self, level: int, cutoffs: list[int], *, probe: bool) -> Solution | None:
        limits = (level, None) if self._axis == 0 else (None, level)
        opening = probe and not self._samples
        subproblem = ZoneSubproblem(1 - self._axis, limits, cutoffs, probe=probe, opening=opening)
        return self._zone_solver.answer(subproblem).best

    def _pair(self, solution: Solution) -> tuple[int, int]:
        return int(solution.values[self._axis]), int(solution.values[1 - self._axis])
