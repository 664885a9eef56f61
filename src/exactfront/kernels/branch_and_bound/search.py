"""Branch and bound over search zones, for linear models with any number of objectives.

The zones are those of Klamroth, Lacour and Vanderpooten (see `search/zones.py`), and neighbours
share a tree. Early passes look only for points deep within a zone, which is cheap and leaves the
last pass little more than the proof. See docs/methods/branch-and-bound.md.
"""

import math
import random
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from exactfront.errors import Stopped
from exactfront.kernels.base.program import Program
from exactfront.kernels.branch_and_bound import fit
from exactfront.kernels.branch_and_bound.batches import Batch, Findings
from exactfront.kernels.branch_and_bound.race import Race
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.options import option
from exactfront.search.points import Array, Points, nondominated
from exactfront.search.protocol import Box, Remainder, Search, State
from exactfront.search.workers import work_off
from exactfront.search.zones import finite

if TYPE_CHECKING:
    from exactfront.kernels.branch_and_bound.explorer import Explorer, Outcome

TASK_WORK = 3 * 10**7
"""About a twentieth of a second."""
MOST_ZONES = 2048
"""In one batch."""
RELEASE_SECONDS = 0.2

_FIRST_MARGIN = 1 / 16
_MARGIN_FACTOR = 4
_LAST_MARGIN = 0.15
"""A pass with less than this share of the zones' depth would cost about as much as the last."""
_EARLY_WORTH, _SMALL_WORTH = 2.0, 0.5
"""What an early pass over a zone, or a point that may be dominated, is worth in closed zones."""
_BREADTH_SECONDS = 2.0
_MOST_BOXES = 5000
_MOST_INCUMBENTS = 200


@dataclass(frozen=True)
class Options:
    hand_over: bool = option(
        False, "Leave the rest to the solver if a race shows it to be faster. `auto` sets this."
    )


@dataclass(frozen=True)
class _Done:
    batch: Batch
    """As it was brought up to date."""
    outcome: "Outcome | None" = None
    found: Points | None = None


class BranchAndBound(Search):
    """Zones and points are in the terms of the `Program`, until they leave this class."""

    Options = Options
    state_version = 2

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        whole = self.fit_in(context, options)
        self._program: Program | None = whole and fit.strengthened(whole).within(context.window)
        self._local, self._explorers = threading.local(), list["Explorer"]()
        # A bound method would be a cycle, and keep each inner search's arrays until a collection.
        self._stated = partial(_stated, self._program)
        self._race = Race(context, self._stated) if options.hand_over else None
        self._deep_from = self._release_at = 0.0
        super().__init__(context, options, state)

    @classmethod
    def fit(cls, model: ScaledModel, options: Any) -> Program | None:
        return fit.recognise(model)

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        return {"hand_over": True} if fit.is_promising(model) else None

    @classmethod
    def prepare(cls) -> None:
        from exactfront.kernels.branch_and_bound.explorer import warm_up

        warm_up()
        nondominated(np.eye(3))

    def initial_state(self) -> State:
        nothing = np.empty((0, len(self.model.objectives)), np.int64)
        return Findings.first_state(self._program.top[None] if self._program else nothing)

    @property
    def state(self) -> State:
        return self._findings.to_state()

    @state.setter
    def state(self, state: State) -> None:
        self._findings = Findings(state)

    def steps(self) -> Iterator[Points | None]:
        now, left = time.monotonic(), self.context.deadline.remaining()
        self._deep_from = now + min(_BREADTH_SECONDS, left / 10)
        self._release_at = now + RELEASE_SECONDS
        try:
            yield from work_off(self.context, self._is_over, self._next, self._work, self._settle)
        except Stopped:
            yield self._release()
            self._leave_incumbents()
            raise
        yield self._release()

    def remainder(self) -> Remainder | None:
        findings, program = self._findings, self._program
        if program is None or not findings.batches:
            return None
        corners = np.concatenate([self._up_to_date(batch).corners for batch in findings.batches])
        reported = findings.points[findings.proven] + program.offsets
        return Remainder(findings.waiting()[1], reported, self._stated(corners))

    def open_boxes(self) -> Sequence[Box]:
        findings, program = self._findings, self._program
        if program is None:
            return []
        # A waiting point that borders on a zone lies at most one step beyond it.
        corners, waiting = findings.corners(), findings.points[findings.waiting()[0]]
        if len(corners) + len(waiting) > _MOST_BOXES and findings.batches:
            tops = [batch.corners.max(axis=0) + 1 for batch in findings.batches]
            corners = np.minimum(tops, program.top)
            waiting = waiting[~_lie_within(waiting, corners)]
        lower = np.tile(program.bottom, (len(corners), 1))
        if corners.shape[1] == 2 and len(findings.proven):
            _raise_to_neighbours(lower, corners, findings.points[findings.proven])
        lower, waiting = lower + program.offsets, waiting + program.offsets
        boxes = map(Box, lower.tolist(), map(finite, self._stated(corners)))
        return [*boxes, *(Box(point, point) for point in waiting.tolist())]

    def progress(self) -> float | None:
        closed, batches = self._findings.closed, self._findings.batches
        return closed / (closed + sum(len(b.corners) for b in batches)) if closed else None

    def details(self) -> dict[str, Any]:
        totals = [explorer.totals() for explorer in self._explorers]
        return {key: sum(each[key] for each in totals) for key in totals[0]} if totals else {}

    def _is_over(self) -> bool:
        is_lost = self._race is not None and self._race.is_lost
        return is_lost or not (self._program and self._findings.batches)

    def _next(self, running: Sequence[Batch]) -> Batch | None:
        """Pass by pass at first. Later a batch is finished before the next, to prove points."""
        batches = self._findings.batches
        free = [batch for batch in reversed(batches) if batch not in running]
        if not free:
            return None
        pick = max if time.monotonic() < self._deep_from else min
        batch = pick(free, key=lambda batch: batch.margin or 0)
        if pick is min and batch.margin and math.isfinite(self.context.deadline.remaining()):
            # A run that is stopped should have points all over the front.
            batch = random.Random(len(free)).choice([b for b in free if b.margin == batch.margin])
        if len(free) + len(running) < self.context.threads and len(batch.corners) > 1:
            batches.remove(batch)
            batches += batch.halves()
            return batches[-1]
        return batch

    def _work(self, batch: Batch) -> _Done:
        program, explorer, points = self._program, self._explorer(), self._findings.points
        assert program is not None
        corners, known = explorer.load(batch.corners, points, batch.known, MOST_ZONES)
        ranges = program.top - program.bottom
        margin = batch.margin
        if margin is None:
            margin = _FIRST_MARGIN * float((ranges / program.units).max())
        shift = np.minimum(margin * program.units, ranges).astype(np.int64)
        batch = Batch(corners, known, margin if shift.any() else 0.0)
        if known < len(points) or not len(corners):
            return _Done(batch)
        began, booked = time.monotonic(), 0.0
        # The first zones are wide, so little can be fixed in them, and they say little of the rest.
        share = _SMALL_WORTH if self._findings.closed else _EARLY_WORTH

        def carry_on(points: int, closed: float = 0.0, left: Array = corners) -> bool:
            nonlocal began, booked
            if self._race:
                worth = closed + share * points
                self._race.book(time.monotonic() - began, worth - booked, left)
                began, booked = time.monotonic(), worth
            self.context.deadline.poll()
            return not (self._race and self._race.is_lost)

        outcome = explorer.explore(shift, TASK_WORK, carry_on)
        found = program.points(outcome.values, outcome.solutions)
        if not program.keeps_long_rows(outcome.solutions):
            self._give_up("a solution breaks a row in digits that the tree cannot hold")
            return _Done(batch)
        if outcome.out_of_memory:
            self._give_up("the tree needs more than a gigabyte")
        closed = len(outcome.searched) * (share if batch.margin else 1)
        carry_on(len(found), closed, outcome.left if len(outcome.left) else outcome.searched)
        return _Done(batch, outcome, found)

    def _give_up(self, reason: str) -> None:
        if self._race is None:
            raise Stopped(f"{reason}; use the option hand_over, or the algorithm regions")
        self._race.is_lost = True

    def _settle(self, job: Batch, done: _Done) -> Points | None:
        findings, batch, outcome = self._findings, done.batch, done.outcome
        parts = [batch]
        if outcome and done.found is not None:
            searched, left, alone = outcome.searched, outcome.left, findings.count == batch.known
            findings.add(outcome.values, done.found)
            if not alone:
                # Points of other threads came first, and in this order the zones may differ.
                corners = self._up_to_date(batch).corners
                inside = _lie_within(corners, searched)
                searched, left = corners[inside], corners[~inside]
            parts = [Batch(left, findings.count, batch.margin)]
            if batch.margin:
                margin = batch.margin / _MARGIN_FACTOR
                # The depth of the first few zones says nothing, as they reach far beyond the front.
                last = margin < _LAST_MARGIN * outcome.depth and batch.known > 2 * left.shape[1]
                parts.append(Batch(searched, findings.count, 0.0 if last else margin))
            else:
                findings.closed += len(searched)
        findings.batches.remove(job)
        findings.batches += [piece for part in parts for piece in part.pieces(MOST_ZONES // 2)]
        is_due = not findings.batches or time.monotonic() > self._release_at
        return self._release() if is_due else None

    def _release(self) -> Points | None:
        """The points that no known one dominates, and that border on no open zone."""
        findings, began = self._findings, time.monotonic()
        places = findings.waiting()[0]
        if not len(places):
            return None
        best = np.isin(places, nondominated(findings.points))
        doubtful = best.copy()
        groups = (batch.corners for batch in findings.batches)
        doubtful[best] = _lie_within(findings.points[places[best]] - 1, *groups)
        points = findings.release(best & ~doubtful, doubtful)
        now = time.monotonic()
        self._release_at = now + max(RELEASE_SECONDS, 30 * (now - began))
        return points

    def _up_to_date(self, batch: Batch) -> Batch:
        corners, known, points = batch.corners, batch.known, self._findings.points
        while known < len(points) and len(corners):
            corners, known = self._explorer().load(
                corners, points, known, 2 * len(corners) + MOST_ZONES
            )
        return Batch(corners, len(points), batch.margin)

    def _leave_incumbents(self) -> None:
        waiting = self._findings.waiting()[1]
        some = waiting.take(np.arange(0, len(waiting), len(waiting) // _MOST_INCUMBENTS + 1))
        solutions = np.zeros((len(some), len(self.model.variables)), np.int64)
        solutions[np.repeat(np.arange(len(some)), some.counts), some.variables] = some.entries
        self.context.incumbents[:] = map(tuple, solutions.tolist())

    def _explorer(self) -> "Explorer":
        from exactfront.kernels.branch_and_bound.explorer import Explorer

        if not hasattr(self._local, "explorer"):
            assert self._program is not None
            self._local.explorer = Explorer(self._program, self.context.deadline.flag)
            self._explorers.append(self._local.explorer)
        explorer: Explorer = self._local.explorer
        return explorer


def _stated(program: Program | None, corners: Array) -> Array:
    assert program is not None
    return np.where(corners == program.top, np.inf, corners + program.offsets)


def _lie_within(points: Array, *groups: Array) -> Array:
    from exactfront.kernels.branch_and_bound.explorer import lie_within

    return lie_within(points, groups)


def _raise_to_neighbours(lower: Array, corners: Array, proven: Array) -> None:
    """With two objectives, what beats a proven point in one is worse in the other."""
    for axis in (0, 1):
        ranked = proven[proven[:, 1 - axis].argsort()]
        beyond = np.searchsorted(ranked[:, 1 - axis], corners[:, 1 - axis], side="right")
        some = beyond < len(ranked)
        lower[some, axis] = np.minimum(ranked[beyond[some], axis] + 1, corners[some, axis])
