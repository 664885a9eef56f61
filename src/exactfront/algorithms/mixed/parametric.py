"""Slices with a compiled kernel, which settles whole intervals of positions without the solver.

The intervals are stretches that no slice has been placed on yet. Those that the kernel fails on,
and all that are left when it proves slow, go to the solver as they are.
"""

import importlib
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from exactfront.algorithms.mixed.frame import Assignment, Pair, PlaneSolution, Segment, point_at
from exactfront.algorithms.mixed.selection import Candidate
from exactfront.algorithms.mixed.slices import PROVEN, Slices, Stretch
from exactfront.algorithms.mixed.slices_select import SlicesSelect
from exactfront.kernels.parametric import program
from exactfront.kernels.parametric.arrays import DONE, FULL, Program
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.budget import Budget, Engine
from exactfront.search.context import Context
from exactfront.search.protocol import State
from exactfront.search.workers import per_thread

if TYPE_CHECKING:
    from exactfront.kernels.parametric.interval import Explorer

INTERVAL = "interval"
"""The stage of a stretch that is the kernel's."""

_INTEGERS_PER_INTERVAL = float(__import__("os").environ.get("IPI", 3))
_HEAD_START = float(__import__("os").environ.get("HS", 0.2))
"""Seconds, to which those that the solver took for the frontier's ends are added."""
_SEGMENTS_PER_SUBPROBLEM = 20
"""Tracing so many with HiGHS takes about as long as one MILP."""
_NARROWEST = 1e-4


class IntervalJob(NamedTuple):
    stretch: Stretch
    seeds: Sequence[Assignment]
    seconds: float


class Explored(NamedTuple):
    outcome: int
    pieces: list[Segment]
    """The best that are known, which are final only if the outcome is `DONE`."""
    heights: Pair
    bound: float | None
    seconds: float
    counts: dict[str, int]


class Parametric(Slices):
    """Mixed-integer frontiers, by a compiled branch and bound with a parametric simplex method."""

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        self._explorer = per_thread(self._new_explorer)
        self._seeds: list[Assignment] = []

    @classmethod
    def why_unsupported(cls, model: ScaledModel, options: Any) -> str | None:
        return super().why_unsupported(model, options) or program.why_unsupported(model)

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        return super().automatic(model) if program.is_promising(model) else None

    @classmethod
    def prepare(cls) -> None:
        super().prepare()
        importlib.import_module("exactfront.kernels.parametric.interval").warm_up()

    def initial_state(self) -> State:
        """`heights` holds the envelope's position and height at the ends of proven intervals."""
        kernel = {"nodes": 0, "pivots": 0, "intervals": 0, "intervals_handed_over": 0}
        return {**super().initial_state(), "heights": [], "kernel": kernel}

    def begin(self, top: PlaneSolution, bottom: PlaneSolution) -> None:
        super().begin(top, bottom)
        if top is not bottom:
            count = 1 + int(len(self.frame.integers) / _INTEGERS_PER_INTERVAL)
            cuts = np.linspace(top.position, bottom.position, count + 1).tolist()
            self.state["tasks"] = [Stretch(*ends, 0, stage=INTERVAL) for ends in pairwise(cuts)]

    def next_job(self, running: Sequence[Any]) -> Any:
        if intervals := [stretch for stretch in self.stretches if stretch.stage == INTERVAL]:
            busy, allowance = [job.stretch for job in running], self._budget.allowance("kernel")
            free = next((stretch for stretch in intervals if stretch not in busy), None)
            if free and allowance > 0 and self._program:
                # One hard interval must not use up all that the others have earned.
                seconds = max(allowance / 2, min(allowance, self._head_start))
                return IntervalJob(free, self._seeds, seconds)
            if running:
                return None
            self._hand_over(intervals)
        if all(stretch.stage == PROVEN for stretch in self.stretches):
            self.state["placed"] = len(self.state["pool"])
        return super().next_job(running)

    def work(self, job: Any) -> Any:
        if not isinstance(job, IntervalJob):
            return super().work(job)
        with self.counts.operation("kernel"):
            explorer, stretch = self._explorer(), job.stretch
            outcome = explorer.prove(stretch.start, stretch.stop, job.seeds, job.seconds)
            pieces = self._pieces(stretch, explorer)
            bound = self._bound_of(explorer, pieces) if outcome == DONE else None
            if outcome != DONE:
                self.context.deadline.check()
            heights = explorer.end_heights()
            return Explored(outcome, pieces, heights, bound, explorer.seconds, explorer.counts)

    def settle(self, job: Any, result: Any) -> Sequence[Segment]:
        if not isinstance(job, IntervalJob):
            return super().settle(job, result)
        stretch, pieces, tally = job.stretch, result.pieces, self.state["kernel"]
        assignments = list(dict.fromkeys(left.assignment for left, _ in pieces))
        gain = max(len(assignments), 1) + len(pieces) / _SEGMENTS_PER_SUBPROBLEM
        self._budget.book("kernel", result.seconds, gain * (result.outcome == DONE))
        for name, count in result.counts.items():
            tally[name] += count
        at = self.stretches.index(stretch)
        if result.outcome == DONE:
            tally["intervals"] += 1
            self._seeds = [pieces[-1][0].assignment] if pieces else self._seeds
            self.state["heights"] += zip(stretch[:2], result.heights, strict=True)
            del self.stretches[at]
            self._keep(result)
            return list(pieces)
        if result.outcome == FULL and stretch.stop - stretch.start > _NARROWEST:
            middle = (stretch.start + stretch.stop) / 2
            halves = stretch._replace(stop=middle), stretch._replace(start=middle)
            self.stretches[at : at + 1] = halves
        else:
            self._hand_over([stretch])
        return []

    def details(self) -> dict[str, Any]:
        return {**super().details(), **self.state["kernel"]}

    def _bound_of(self, explorer: "Explorer", pieces: Sequence[Segment]) -> float | None:
        """For `select`: a bound on the function in a proven interval."""
        return None

    def _keep(self, proven: Explored) -> None:
        """For `select`: add the work that is left on a proven interval."""

    def _hand_over(self, intervals: Sequence[Stretch]) -> None:
        self.state["kernel"]["intervals_handed_over"] += len(intervals)
        self.state["tasks"] = [s._replace(stage="") if s in intervals else s for s in self.stretches]

    def _pieces(self, stretch: Stretch, explorer: "Explorer") -> list[Segment]:
        """Of a ray only the point from which it starts is left, if that is on the envelope."""
        frame, (positions, solutions) = self.frame, explorer.pieces()
        top, bottom = map(frame.load, self.state["ends"])
        pieces = [(top, top)] * (stretch.start == top.position)
        for cuts, pair in zip(positions.tolist(), solutions, strict=True):
            left = frame.solution(pair[0])
            ends = zip(cuts, (left, frame.solution(pair[1], left.assignment)), strict=True)
            if own := [end for at, end in ends if abs(end.position - at) <= 10 * frame.precision]:
                pieces.append((own[0], own[-1]))
        return pieces + [(bottom, bottom)] * (stretch.stop == bottom.position)

    def _point(self, stretch: Stretch, position: float) -> Pair:
        """The pool need not hold the slice that has the end of a proven interval."""
        height = dict(self.state["heights"]).get(position)
        return super()._point(stretch, position) if height is None else point_at(position, height)

    @cached_property
    def _program(self) -> Program | None:
        frame, span = self.frame, np.array(self.frame.span)
        costs, origin = frame.costs / span[:, None], frame.origin / span
        tolerances = frame.resolution / 2, frame.precision
        return program.program_of(frame.model, costs, origin, tolerances, self.context.deadline)

    def _new_explorer(self) -> "Explorer":
        from exactfront.kernels.parametric.interval import Explorer

        assert self._program
        return Explorer(self._program, self.context.deadline.flag)

    @cached_property
    def _head_start(self) -> float:
        return _HEAD_START + float(self.counts.as_json()["operations"]["ends"]["seconds"])

    @cached_property
    def _budget(self) -> Budget:
        """The gain is in MILPs that the solver is spared, which are taken to be like the ends'."""
        ends = self.counts.as_json()["operations"]["ends"]
        solver = Engine(guessed_cost=ends["seconds"] / ends["subproblems"])
        return Budget(kernel=Engine(head_start=self._head_start), solver=solver)


class ParametricSelect(Parametric, SlicesSelect):
    """The kernel proves the frontier and bounds the function on it; the solver settles the best."""

    def _bound_of(self, explorer: "Explorer", pieces: Sequence[Segment]) -> float | None:
        offset = self.frame.origin[2] / self.frame.span[2]
        guess = min((end.f for piece in pieces for end in piece), default=0.0)
        bound = explorer.least_function(guess + offset)
        return None if bound is None else bound - offset

    def _keep(self, proven: Explored) -> None:
        frame, pool = self.frame, self.state["pool"]
        # The middle of a piece is efficient, unless the piece is all but flat or upright.
        sloped = [
            (left, right)
            for left, right in proven.pieces
            if min(right.u[0] - left.u[0], left.u[1] - right.u[1]) > 8 * frame.resolution
        ]
        if best := min(sloped, key=lambda piece: piece[0].f + piece[1].f, default=None):
            self.offer([Candidate(frame.between(*best, 0.5))])
        chains: list[Segment] = []
        for left, right in proven.pieces if self.is_useful(proven.bound) else ():
            last = chains[-1][1] if chains else None
            joins = last and left.position - last.position <= frame.precision
            if last and joins and last.assignment == left.assignment:
                left = chains.pop()[0]
            chains.append((left, right))
        stretches = [stretch for stretch in self.stretches if self.is_useful(stretch.bound)]
        for left, right in chains:
            ends = left.position, max(left.position, right.position)
            stretches.append(Stretch(*ends, len(pool), bound=proven.bound, stage=PROVEN))
            pool.append(left.assignment)
        self.state["tasks"] = sorted(stretches, key=lambda stretch: stretch[:2])
