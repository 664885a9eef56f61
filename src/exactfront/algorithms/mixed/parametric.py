"""Slices with a compiled kernel, which settles whole intervals of positions without the solver.

The intervals are stretches that no slice has been placed on yet, and are taken from left to right.
The solver gets those that the kernel fails on, and further ones while the kernel is the slower.
"""

import importlib
import math
import time
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from exactfront.algorithms.mixed.frame import Assignment, Pair, PlaneSolution, Segment, point_at
from exactfront.algorithms.mixed.selection import Candidate
from exactfront.algorithms.mixed.slices import PROVEN, Slices, Stretch
from exactfront.algorithms.mixed.slices_select import SlicesSelect
from exactfront.kernels.parametric import program
from exactfront.kernels.parametric.arrays import DONE, FAILED, FULL, Program
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.budget import Budget, Engine
from exactfront.search.context import Context
from exactfront.search.protocol import State
from exactfront.search.workers import per_thread

if TYPE_CHECKING:
    from exactfront.kernels.parametric.interval import Explorer

INTERVAL = "interval"
"""The stage of a stretch that is the kernel's. It has no owner."""

_HEAD_START = 0.2
"""Seconds, to which those that the solver took for the frontier's ends are added."""
_SHARE = 0.1
_SEGMENTS_PER_SUBPROBLEM = 20
"""Tracing so many with HiGHS takes about as long as one MILP. A slice takes two MILPs."""
_SLICES_PER_INTERVAL = 2.5
"""With more, much is traced that is later dominated; with fewer, the same tree is built again."""
_NARROWEST = 1e-5


class IntervalJob(NamedTuple):
    stretch: Stretch
    seeds: Sequence[Assignment]
    seconds: float


class Proof(NamedTuple):
    pieces: list[Segment]
    heights: Pair
    """The envelope's, at the interval's ends."""
    bound: float | None


class Explored(NamedTuple):
    outcome: int
    proof: Proof | None
    seconds: float
    counts: dict[str, int]


class Parametric(Slices):
    """Mixed-integer frontiers, by a compiled branch and bound with a parametric simplex method."""

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        self._explorer = per_thread(self._new_explorer)
        self._seeds: list[Assignment] = []
        self._widening = 1.0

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
        """`heights` holds (position, height) where a proven interval meets one that is not."""
        kernel = {"nodes": 0, "pivots": 0, "intervals": 0, "intervals_handed_over": 0}
        own: State = {"width": None, "heights": [], "seconds_for_ends": 0.0}
        return {**super().initial_state(), **own, "kernel": kernel}

    def begin(self, top: PlaneSolution, bottom: PlaneSolution) -> None:
        super().begin(top, bottom)
        self.state["width"] = 2 / (1 + len(self.frame.integers))
        if top is not bottom:
            self.state["tasks"] = [Stretch(top.position, bottom.position, -1, stage=INTERVAL)]

    def next_job(self, running: Sequence[Any]) -> Any:
        busy = [job.stretch for job in running]
        free = next((s for s in self.stretches if s.stage == INTERVAL and s not in busy), None)
        allowance = self._budget.allowance("kernel")
        if free and allowance > self._head_start / 2 and self._program:
            # One hard interval must not use up all that the others have earned.
            seconds = max(allowance / 2, min(allowance, self._head_start))
            return IntervalJob(self._first_part(free, self.state["width"]), self._seeds, seconds)
        if all(stretch.stage == PROVEN for stretch in self.stretches):
            self.state["placed"] = len(self.state["pool"])
        job = super().next_job(running) if self.ready_stretches() else None
        if free and not job:
            # The solver is better on long stretches, so its parts grow until the kernel succeeds.
            self._widening = 2 * self._widening if self._program else math.inf
            self._hand_over(self._first_part(free, self._widening * self.state["width"]))
            return self.next_job(running)
        return job

    def ready_stretches(self) -> list[Stretch]:
        """For `select`, proven ones wait as well, since a later interval may be better."""
        if all(stretch.stage != INTERVAL for stretch in self.stretches):
            return self.stretches
        return [stretch for stretch in self.stretches if stretch.stage not in (INTERVAL, PROVEN)]

    def work(self, job: Any) -> Any:
        if not isinstance(job, IntervalJob):
            began, result = time.thread_time(), super().work(job)
            self._budget.book("solver", time.thread_time() - began, gain=1)
            return result
        with self.counts.operation("kernel"):
            explorer, stretch, proof = self._explorer(), job.stretch, None
            outcome = explorer.prove(stretch.start, stretch.stop, job.seeds, job.seconds)
            if outcome == DONE:
                pieces = self._pieces(stretch, explorer)
                proof = Proof(pieces, explorer.end_heights(), self._bound_of(explorer, pieces))
            else:
                self.context.deadline.check()
            return Explored(outcome, proof, explorer.seconds, explorer.counts)

    def settle(self, job: Any, result: Any) -> Sequence[Segment]:
        if not isinstance(job, IntervalJob):
            return super().settle(job, result)
        for name, count in result.counts.items():
            self.state["kernel"][name] += count
        if result.proof:
            return self._accept(job, result.proof, result.seconds)
        self._budget.book("kernel", result.seconds, gain=0)
        width = job.stretch.stop - job.stretch.start
        # A narrower interval needs less work and room, but is no help against awkward numbers.
        self.state["width"] = 2 * width if result.outcome == FAILED else max(width / 2, _NARROWEST)
        if result.outcome != FULL or width < 2 * _NARROWEST:
            self._hand_over(job.stretch)
        return []

    def details(self) -> dict[str, Any]:
        return {**super().details(), **self.state["kernel"]}

    def _start(self) -> Sequence[Segment]:
        began, ends = time.thread_time(), super()._start()
        self.state["seconds_for_ends"] = time.thread_time() - began
        return ends

    def _bound_of(self, explorer: "Explorer", pieces: Sequence[Segment]) -> float | None:
        """For `select`: a bound on the function in a proven interval."""
        return None

    def _keep(self, proof: Proof) -> None:
        """For `select`: add the work that is left on a proven interval."""

    def _first_part(self, stretch: Stretch, width: float) -> Stretch:
        if stretch.stop - stretch.start < 1.5 * width:
            return stretch
        at, cut = self.stretches.index(stretch), stretch.start + width
        self.stretches[at : at + 1] = stretch._replace(stop=cut), stretch._replace(start=cut)
        return self.stretches[at]

    def _accept(self, job: IntervalJob, proof: Proof, seconds: float) -> Sequence[Segment]:
        stretch, pieces, state = job.stretch, proof.pieces, self.state
        assignments = {left.assignment for left, _ in pieces}
        gain = 2 * len(assignments - {*job.seeds}) + len(pieces) / _SEGMENTS_PER_SUBPROBLEM
        self._budget.book("kernel", seconds, gain)
        self._widening = 1.0
        self._seeds = [pieces[-1][0].assignment] if pieces else self._seeds
        growth = np.clip(_SLICES_PER_INTERVAL / max(len(assignments), 1), 0.5, 1.5)
        state["width"] = max(state["width"] * float(growth), _NARROWEST)
        state["kernel"]["intervals"] += 1
        self.stretches.remove(stretch)
        ends = {end for other in self.stretches for end in other[:2]}
        known = [*state["heights"], *zip(stretch[:2], proof.heights, strict=True)]
        state["heights"] = [pair for pair in known if pair[0] in ends]
        self._keep(proof)
        return pieces

    def _hand_over(self, interval: Stretch) -> None:
        self.stretches[self.stretches.index(interval)] = interval._replace(owner=0, stage="")
        self.state["placed"] = 0
        self.state["kernel"]["intervals_handed_over"] += 1

    def _enveloped(self, stretch: Stretch, new: int) -> Iterator[Stretch]:
        yield from [stretch] if stretch.stage == INTERVAL else super()._enveloped(stretch, new)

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
        pieces += [(bottom, bottom)] * (stretch.stop == bottom.position)
        return _without_rays(pieces, 10 * frame.precision)

    def _point(self, stretch: Stretch, position: float) -> Pair:
        """The pool need not hold the slice that has the end of a proven interval."""
        height = dict(self.state["heights"]).get(position)
        if height is None and stretch.stage == INTERVAL:
            owners = range(len(self.state["pool"])) if abs(position) < 1 - _NARROWEST / 2 else ()
            height = min((self.slice(owner).height(position) for owner in owners), default=1.0)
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

    @property
    def _head_start(self) -> float:
        return _HEAD_START + float(self.state["seconds_for_ends"])

    @cached_property
    def _budget(self) -> Budget:
        """The gain is in MILPs that the solver is spared, which are taken to be like the ends'."""
        solves = self.counts.as_json()["operations"]["ends"]["subproblems"]
        solver = Engine(guessed_cost=self.state["seconds_for_ends"] / solves)
        return Budget(kernel=Engine(self._head_start, share=_SHARE), solver=solver)


class ParametricSelect(Parametric, SlicesSelect):
    """The kernel proves the frontier and bounds the function on it; the solver settles the best."""

    def _bound_of(self, explorer: "Explorer", pieces: Sequence[Segment]) -> float | None:
        offset = self.frame.origin[2] / self.frame.span[2]
        guess = min((end.f for piece in pieces for end in piece), default=0.0)
        bound = explorer.least_function(guess + offset)
        return None if bound is None else bound - offset

    def _keep(self, proof: Proof) -> None:
        frame, pool = self.frame, self.state["pool"]
        # The middle of a piece is efficient, unless the piece is all but flat or upright.
        sloped = [
            (left, right)
            for left, right in proof.pieces
            if min(right.u[0] - left.u[0], left.u[1] - right.u[1]) > 8 * frame.resolution
        ]
        if best := min(sloped, key=lambda piece: piece[0].f + piece[1].f, default=None):
            self.offer([Candidate(frame.between(*best, 0.5))])
        chains: list[Segment] = []
        for left, right in proof.pieces if self.is_useful(proof.bound) else ():
            last = chains[-1][1] if chains else None
            joins = last and left.position - last.position <= frame.precision
            if last and joins and last.assignment == left.assignment:
                left = chains.pop()[0]
            chains.append((left, right))
        stretches = [stretch for stretch in self.stretches if self.is_useful(stretch.bound)]
        for left, right in chains:
            ends = left.position, max(left.position, right.position)
            stretches.append(Stretch(*ends, len(pool), bound=proof.bound, stage=PROVEN))
            pool.append(left.assignment)
        self.state["tasks"] = sorted(stretches, key=lambda stretch: stretch[:2])


def _without_rays(pieces: Sequence[Segment], equal: float) -> list[Segment]:
    """Solutions can fill a ray. This leaves out what a neighbour on it weakly dominates."""

    def covers(one: PlaneSolution, other: PlaneSolution) -> bool:
        return one.u[0] <= other.u[0] + equal and one.u[1] <= other.u[1] + equal

    kept: list[Segment] = []
    for left, right in pieces:
        if covers(left, right):
            right = left
        elif covers(right, left):
            left = right
        if left is right and kept and covers(kept[-1][1], left):
            continue
        while kept and kept[-1][0] is kept[-1][1] and covers(left, kept[-1][0]):
            kept.pop()
        kept.append((left, right))
    return kept
