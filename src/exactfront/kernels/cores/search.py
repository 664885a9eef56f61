"""The front of a large linear model, one stretch at a time, each from a core of few variables.

The LP that aims at an open zone gives a hyperplane below the front. The points within a gap of it
form a stretch, and have all variables with a larger reduced cost at a bound. Whatever dominates
such a point is in the stretch too, so the core's front there is the model's. See
docs/methods/cores.md.
"""

import contextlib
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from exactfront.errors import InputError, Stopped
from exactfront.kernels.base.program import Program
from exactfront.kernels.branch_and_bound.fit import program_of
from exactfront.kernels.branch_and_bound.search import BranchAndBound
from exactfront.kernels.cores import fit
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.options import option
from exactfront.search.points import Array, Points
from exactfront.search.protocol import Box, Remainder, Search, State
from exactfront.search.workers import work_off
from exactfront.search.zones import SearchRegion
from exactfront.solvers.oracle import TimedOut

if TYPE_CHECKING:
    from exactfront.kernels.cores.relaxation import Relaxation
    from exactfront.kernels.cores.stretch import Stretch

_GROWTH, _DECAY = 1.5, 1.2
"""Of the next core, after one that brought nothing and after any other."""
_BREADTH_SECONDS = 1.0
_FIRST_POINT_SECONDS = 1.0
"""Without a point by then, the solver is asked for incumbents."""
_INCUMBENT_SECONDS = 1.0


@dataclass(frozen=True)
class Options:
    hand_over: bool = option(
        False, "Leave the rest to the solver where that is faster. `auto` sets this."
    )


class Cores(Search):
    """Every point is proven when it is found, so the region's records are empty."""

    Options = Options

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        self._program: Program
        self._stretches: dict[Stretch, Relaxation] = {}
        self._idle_relaxations: list[Relaxation] = []
        self._has_given_up = False
        self._deep_from = self._incumbents_at = math.inf
        super().__init__(context, options, state)

    @classmethod
    def fit(cls, model: ScaledModel, options: Any) -> Program | None:
        return program_of(model)

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        return {"hand_over": True} if fit.is_promising(model) else None

    @classmethod
    def prepare(cls) -> None:
        from exactfront.kernels.cores import relaxation, stretch  # noqa: F401

        BranchAndBound.prepare()

    def initial_state(self) -> State:
        counts = {"cores": 0, "largest_core": 0, "closed_zones": 0}
        return {"region": None, "size": self._least_size(), "counts": counts}

    @property
    def state(self) -> State:
        return {"region": self._region.to_json(), "size": self._size, "counts": self.details()}

    @state.setter
    def state(self, state: State) -> None:
        self._region = SearchRegion(len(self.model.objectives), state["region"])
        self._size: int = state["size"]
        self._counts: dict[str, int] = dict(state["counts"])

    def steps(self) -> Iterator[Points | None]:
        program = self.fitted and replace(self.fitted, sparse=True).within(self.context.window)
        if program is None:
            self._region.exclude([math.inf] * len(self.model.objectives))
            return
        self._program, now = program, time.monotonic()
        if math.isinf(self.context.deadline.remaining()):
            self._deep_from = now + _BREADTH_SECONDS / self.context.threads
        if not len(self._region.points):
            self._incumbents_at = now + _FIRST_POINT_SECONDS
        try:
            yield from work_off(
                self.context, self._is_over, self._next, lambda job: job.advance(), self._settle
            )
        finally:
            for stretch in self._stretches:
                stretch.close()

    def remainder(self) -> Remainder | None:
        region = self._region
        return Remainder(Points.of([]), region.points, region.upper) if region else None

    def open_boxes(self) -> Sequence[Box]:
        return self._region.boxes()

    def progress(self) -> float | None:
        closed = self._counts["closed_zones"]
        return closed / (closed + len(self._region)) if closed else None

    def details(self) -> dict[str, Any]:
        return dict(self._counts)

    def _is_over(self) -> bool:
        return not self._region or self._has_given_up

    def _least_size(self) -> int:
        return len(self.model.rows) // 2 + 1

    def _corners(self) -> Array:
        program = self._program
        corners = np.clip(self._region.upper - program.offsets, program.bottom - 1, program.top)
        return np.asarray(corners, np.int64)

    def _next(self, running: Sequence["Stretch"]) -> "Stretch | None":
        """Old zones are wide, which spreads the points. Near ones spare the LP.

        Each thread therefore keeps a relaxation, and with it a neighbourhood of its own.
        """
        from exactfront.kernels.cores.relaxation import Relaxation
        from exactfront.kernels.cores.stretch import Stretch

        for stretch in self._stretches:
            if stretch not in running:
                return stretch
        corners = self._corners()
        for stretch in running:
            corners = corners[(corners > stretch.aim).any(axis=1) & ~stretch.covers(corners)]
        if not len(corners):
            return None
        idle, program = self._idle_relaxations, self._program
        relaxation = idle.pop() if idle else Relaxation(program, self.context.deadline)
        is_deep = time.monotonic() >= self._deep_from
        aim = corners[relaxation.distances(corners).argmin() if is_deep else 0]
        most = len(self.model.variables) / 2 if self.options.hand_over else math.inf
        stretch = Stretch(self.context, relaxation, aim, corners, self._size, most)
        self._stretches[stretch] = relaxation
        return stretch

    def _settle(self, stretch: "Stretch", found: Points) -> Points | None:
        new = []
        for row, values in enumerate(found.values.tolist()):
            if self._region.admits(values):
                self._region.add(values, {})
                new.append(row)
        stretch.new_points += len(new)
        if new:
            self._incumbents_at = math.inf
        if stretch.is_done:
            self._finish(stretch)
        return found.take(np.array(new, np.int64)) if new else None

    def _finish(self, stretch: "Stretch") -> None:
        self._idle_relaxations.append(self._stretches.pop(stretch))
        self._has_given_up |= stretch.is_too_large
        empty, counts = self._region.upper[stretch.covers(self._corners())], self._counts
        for corner in empty.tolist():
            self._region.exclude(corner)
        counts["closed_zones"] += len(empty)
        counts["cores"] += stretch.variables > 0
        counts["largest_core"] = max(counts["largest_core"], stretch.variables)
        if stretch.new_points or stretch.covers(stretch.aim[None])[0]:
            self._size = max(int(stretch.size / _DECAY), self._least_size())
            return
        self._size = max(self._size, int(stretch.size * _GROWTH) + 1)
        if time.monotonic() > self._incumbents_at and not self._has_given_up:
            self._incumbents_at = math.inf
            self._look_for_incumbents()

    def _look_for_incumbents(self) -> None:
        """A hard model's cores stay empty for long, and a stopped run should have something."""
        context = replace(self.context)  # These solves have no part in the result.
        for k in range(len(self.model.objectives)):
            with contextlib.suppress(TimedOut, Stopped, InputError):
                context.oracle.minimise(k, time_limit=_INCUMBENT_SECONDS)
        self.context.incumbents += context.seen()
