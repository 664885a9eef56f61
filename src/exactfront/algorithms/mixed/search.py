"""What the mixed-integer methods share: the ends, the threads, and the answer."""

import importlib
import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

from exactfront.algorithms.mixed.counts import Counts
from exactfront.algorithms.mixed.ends import find_ends
from exactfront.algorithms.mixed.envelope import TracedSlices
from exactfront.algorithms.mixed.frame import Frame, Pair, PlaneSolution, Segment
from exactfront.algorithms.mixed.frontier import (
    Assembly,
    Corners,
    Frontier,
    as_ends,
    as_points,
    as_segments,
)
from exactfront.algorithms.mixed.plane import Plane
from exactfront.deadline import Deadline
from exactfront.errors import InputError
from exactfront.model.problem import Row
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.search.context import Context
from exactfront.search.options import option, unknown
from exactfront.search.points import Points
from exactfront.search.protocol import Answer, Box, Search, State
from exactfront.search.workers import per_thread, work_off

Job = TypeVar("Job")
Result = TypeVar("Result")


@dataclass(frozen=True)
class FrontierOptions:
    function: str | None = option(None, "The objective to leave out of a model that has three.")


class PlaneSearch(Search, Generic[Job, Result]):
    """Finds the frontier's ends, then works off `state["tasks"]` and hands out proven pieces."""

    Options: ClassVar[type] = FrontierOptions
    needs_steps = False
    selects: ClassVar[bool] = False

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        self.counts = Counts(self.state["ledger"])
        self.function = self.function_of(self.model, options)
        self.traced = per_thread(lambda: TracedSlices(self._new_plane(self.frame)))

    @classmethod
    def why_unsupported(cls, model: ScaledModel, options: Any) -> str | None:
        count = len(model.objectives)
        if cls.function_of(model, options) is None:
            hint = "; leave one out with --function NAME" * (count == 3)
            if reason := fits.two_objectives(model):
                return reason + hint
        elif count != 3:
            return f"it needs two objectives and a function, and the model has {count} in all"
        return fits.linear(model)

    @classmethod
    def prepare(cls) -> None:
        importlib.import_module("exactfront.solvers.fixed")

    def initial_state(self) -> State:
        return {"started": False, "frame": None, "tasks": [], "ledger": None}

    @abstractmethod
    def begin(self, top: PlaneSolution, bottom: PlaneSolution) -> None:
        """Put the first tasks into `state`, without solving anything."""

    @abstractmethod
    def next_job(self, running: Sequence[Job]) -> Job | None:
        """None if nothing can start before a running job ends."""

    @abstractmethod
    def work(self, job: Job) -> Result:
        """Called on any thread, so it must not change `state`."""

    @abstractmethod
    def settle(self, job: Job, result: Result) -> Sequence[Segment]:
        """Put a result into `state`, after the last solve, and return the pieces that it proves."""

    @abstractmethod
    def unsettled(self) -> list[Corners]:
        """The parts of the frontier that the tasks stand for."""

    def finished(self) -> bool:
        return not self.state["tasks"]

    def after_step(self) -> None:
        self.state["ledger"] = self.counts.as_json()

    @cached_property
    def frame(self) -> Frame:
        return replace(self._provisional_frame(), **self.state["frame"])

    @property
    def plane(self) -> Plane:
        """The calling thread's own."""
        return self.traced().plane

    def steps(self) -> Iterator[Points | None]:
        try:
            if not self.state["started"]:
                yield self._step(self._start())
            yield from work_off(
                self.context,
                self.finished,
                self.next_job,
                self.work,
                lambda job, result: self._step(self.settle(job, result)),
            )
        finally:
            self.state["ledger"] = self.counts.as_json()

    def answer(self, points: Points) -> Answer:
        return self.frontier(points)

    def frontier(self, points: Points) -> Frontier:
        if not self.state["frame"]:
            everywhere = [Box([None] * 2, [None] * 2)] * (not self.state["started"])
            frame = self._provisional_frame()
            return Frontier(
                frame.objectives, frame.span, self.function, points, [], None, everywhere
            )
        # What is left to do takes few linear programs, and has to be done after a stop as well.
        self.context = replace(self.context, deadline=Deadline())
        self.traced = per_thread(lambda: TracedSlices(self._new_plane(self.frame)))
        unsettled = self.unsettled()
        assembly = Assembly(self.plane, unsettled)
        segments = assembly.segments(as_segments(self.frame, points))
        top, bottom = (self.frame.values(self.frame.load(end)) for end in self.state["ends"])
        return Frontier(
            self.frame.objectives,
            self.frame.span,
            self.function,
            as_ends(self.frame, segments),
            assembly.closed(segments),
            Box([top[0], bottom[1]], [bottom[0], top[1]]),
            [self._box(*corners) for corners in unsettled],
        )

    @property
    def doubt(self) -> str | None:
        """A front of isolated points is exact only if the resolution stayed below the steps."""
        if not self.state["frame"] or math.inf in (steps := self.frame.steps[:2]):
            return None
        if 3 * self.counts.resolution < min(steps):
            return None
        name = self.model.scales[self.frame.objectives[steps.index(min(steps))]].name
        return (
            f"objective {name!r} spans {1 / min(steps):.0e} steps, and this method tells only "
            f"{1 / (3 * self.counts.resolution):.0e} apart; round its coefficients to fewer digits"
        )

    def details(self) -> dict[str, Any]:
        return self.counts.as_json()

    @classmethod
    def function_of(cls, model: ScaledModel, options: Any) -> int | None:
        names = [scale.name for scale in model.scales]
        if options.function is None:
            return len(names) - 1 if cls.selects else None
        if options.function not in names:
            raise InputError(f"{model.source}: {unknown('objective', options.function, names)}")
        return names.index(options.function)

    def _provisional_frame(self) -> Frame:
        model = self.model
        if self.context.window:
            objective, lower, upper = self.context.window
            model = model.extended(rows=[Row(model.polynomials[objective], lower, upper)])
        selected = [self.function] if self.selects and self.function is not None else []
        axes = [k for k in range(len(model.objectives)) if k != self.function]
        return Frame.provisional(model, [*axes, *selected])

    def _new_plane(self, frame: Frame) -> Plane:
        return Plane(self.context, frame, self.counts)

    def _step(self, pieces: Sequence[Segment]) -> Points | None:
        self.after_step()
        return as_points(self.frame, [end for piece in pieces for end in piece]) if pieces else None

    def _start(self) -> Sequence[Segment]:
        with self.counts.operation("ends"):
            found = find_ends(self._provisional_frame(), self._new_plane)
        self.state["started"] = True
        if found is None:
            return []
        frame, top, bottom = found
        self.state.update(frame=frame.as_json(), ends=[top.as_json(), bottom.as_json()])
        self.counts.widen(frame.resolution)
        self.begin(top, bottom)
        return [(top, top), (bottom, bottom)]

    def _box(self, left: Pair, right: Pair) -> Box:
        scaled = self.frame.scaled
        margin = self.frame.resolution
        return Box(
            [scaled(0, left[0] - margin), scaled(1, right[1] - margin)],
            [scaled(0, right[0] + margin), scaled(1, left[1] + margin)],
        )
