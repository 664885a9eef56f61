"""The solver as an engine beside a kernel for two objectives, for the turns that a budget gives it.

Each step is one ε-constraint subproblem, and what it leaves is boxes again, so the kernel can take
them back at any time.
"""

from typing import NamedTuple

from exactfront.errors import Stopped
from exactfront.search.context import Context
from exactfront.search.points import Points
from exactfront.search.spacing import Spacing
from exactfront.search.subproblems import restored
from exactfront.search.zone_solver import ZoneSolver, ZoneSubproblem
from exactfront.solvers.oracle import Solution

_PARTS = 64
"""A box is halved while it spans more than one such part of the first objective's range."""
_POINTS_TO_HALVE = 12


class OpenBox(NamedTuple):
    sides: list[int]
    """The least z1, the least z2, the most z1 and the most z2."""
    pending: list[int] | None
    """A solution at the lower right corner, which a later one may still match in z2."""


class BoxSolver:
    """Works on any thread. z1 is the objective `axis`, which becomes the constraint."""

    def __init__(self, context: Context, axis: int, extent: int) -> None:
        """`extent` is about the range of z1."""
        self._axis, self._wide = axis, extent // _PARTS
        self._model, self._zone_solver = context.model, ZoneSolver(context)
        self._spacing = Spacing(2)

    def step(self, box: OpenBox) -> tuple[Points, list[OpenBox]]:
        """Minimise z2 up to a level of z1, and cut the box there.

        The level lies just before the pending solution, or halfway through a wide box.
        """
        (low1, low2, top1, top2), pending = box
        usual = self._spacing.usual[self._axis]
        wide = bool(usual and top1 - low1 > max(self._wide, _POINTS_TO_HALVE * usual))
        level = top1 if pending is None else (low1 + top1) // 2 if wide else top1 - 1
        parts = []
        if found := self._minimise(level, low2, top2, probe=pending is None or wide):
            z1, z2 = int(found.values[self._axis]), int(found.values[1 - self._axis])
            if z1 < low1 or z2 < low2:
                raise Stopped("the solver missed the optimum of an earlier subproblem")
            parts.append(([low1, z2, z1, top2], list(map(int, found.x))))
            top2 = z2 - 1
        if pending is not None and low2 <= top2:
            parts.append(([level + 1, low2, top1, top2], pending))
        proven = [restored(self._model, x) for sides, x in parts if sides[0] == sides[2]]
        return Points.of(proven), [OpenBox(sides, x) for sides, x in parts if sides[0] < sides[2]]

    def _minimise(self, level: int, floor: int, ceiling: int, *, probe: bool) -> Solution | None:
        other, limits = 1 - self._axis, (level, None) if self._axis == 0 else (None, level)
        guesses = [] if probe else self._spacing.cutoffs(other, floor, ceiling)
        cutoffs = [*map(int, guesses), ceiling]
        opening = probe and not self._spacing.usual.any()
        subproblem = ZoneSubproblem(other, limits, cutoffs, floor, probe=probe, opening=opening)
        best = self._zone_solver.answer(subproblem).best
        if best and not probe:
            self._spacing.learn(subproblem, best)
        return best
