"""The frontier as the lower envelope of slices, with one MILP for a whole stretch of it.

Fixing the integer variables leaves a bi-objective LP, whose frontier is a slice. The search keeps
the envelope of the slices that it knows. For a stretch of it, the solver is asked for any other
assignment with a point under the stretch's chord. If there is none, the stretch is final.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from exactfront.algorithms.mixed.envelope import Slice, lower_envelope
from exactfront.algorithms.mixed.frame import (
    Assignment,
    Line,
    Pair,
    PlaneSolution,
    Segment,
    point_at,
)
from exactfront.algorithms.mixed.frontier import Corners
from exactfront.algorithms.mixed.plane import DIAGONAL, UNRESOLVED
from exactfront.algorithms.mixed.search import PlaneSearch
from exactfront.errors import Stopped
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.protocol import State

CHAIN, UPRIGHT, FLAT = "chain", "upright", "flat"
PROVEN = "proven"


class Stretch(NamedTuple):
    """A part of the envelope between two positions, on the chain or on a ray of one slice."""

    start: float
    stop: float
    owner: int
    """Its place in the pool."""
    shape: str = CHAIN
    bound: float | None = None
    """For `select`: no efficient solution here has a smaller f."""
    stage: str = ""
    """For `select`: what is known of the stretch in its present shape."""


class StretchSubproblem(NamedTuple):
    stretch: Stretch
    corner: Pair
    chord: Line | None
    excluded: Sequence[Assignment] = ()
    piece: Segment | None = None
    """For `select`: the stretch itself, once it is proven and straight."""


class Slices(PlaneSearch[StretchSubproblem, Any]):
    """Mixed-integer frontiers, as the exact envelope of the LP frontiers of the assignments."""

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        # Objectives with a γ give a finite front, which the integer methods find exactly.
        discrete = all(scale.gamma for scale in model.scales)
        if model.stated_as_continuous:
            discrete &= model.has_frontier and not any(scale.rounding for scale in model.scales)
        return None if discrete and not cls.selects else {}

    def initial_state(self) -> State:
        """The pool lists assignments; the envelope is that of the first `placed` of them."""
        return {**super().initial_state(), "pool": [], "placed": 0}

    @property
    def stretches(self) -> list[Stretch]:
        tasks = self.state["tasks"]
        if tasks and not isinstance(tasks[0], Stretch):
            tasks[:] = [Stretch(*task) for task in tasks]
        stretches: list[Stretch] = tasks
        return stretches

    def slice(self, owner: int) -> Slice:
        return self.traced()[tuple(self.state["pool"][owner])]

    def begin(self, top: PlaneSolution, bottom: PlaneSolution) -> None:
        self.state["pool"] = list(dict.fromkeys([top.assignment, bottom.assignment]))
        self.state["tasks"] = [Stretch(top.position, bottom.position, 0)] * (top is not bottom)

    def next_job(self, running: Sequence[StretchSubproblem]) -> StretchSubproblem | None:
        with self.counts.operation("envelope"):
            self._place_slices()
            while stretch := self._free_stretch(running):
                if subproblem := self.subproblem(stretch):
                    return subproblem
        return None

    def work(self, job: StretchSubproblem) -> Any:
        with self.counts.operation("stretch"):
            weights, level = job.chord or (DIAGONAL, None)
            return self.plane.probe(weights, job.corner, below=level, excluded=job.excluded)

    def settle(self, job: StretchSubproblem, result: Any) -> Sequence[Segment]:
        with self.counts.operation("envelope"):
            self._place_slices()
            if result is None:
                return self.prove(job.stretch)
            self._take(job.stretch, result)
            return []

    def unsettled(self) -> list[Corners]:
        parts: list[list[Stretch]] = []
        for stretch in self.stretches:
            if parts and parts[-1][-1].stop == stretch.start:
                parts[-1].append(stretch)
            else:
                parts.append([stretch])
        return [(self._point(p[0], p[0].start), self._point(p[-1], p[-1].stop)) for p in parts]

    def progress(self) -> float | None:
        left = sum(stretch.stop - stretch.start for stretch in self.stretches)
        return 1 - left / 2 if self.state["started"] else 0.0

    def details(self) -> dict[str, Any]:
        return {**super().details(), "slices": len(self.state["pool"])}

    def ready_stretches(self) -> list[Stretch]:
        """Those that the solver may take."""
        return self.stretches

    def urgency(self, stretch: Stretch) -> tuple[float, ...]:
        """The least comes first. Rays wait, as the proof for a chain often covers them."""
        return (stretch.shape != CHAIN,)

    def subproblem(self, stretch: Stretch) -> StretchSubproblem | None:
        """None if the stretch had to be halved, as it meets a slice that no cut can exclude."""
        region = self.region(stretch)
        if self.bend(stretch) is None:
            return region
        start, stop = self._chord(stretch)
        pool = map(self.slice, range(len(self.state["pool"])))
        excluded = [s.assignment for s in pool if s.dips(start, stop, self.frame.resolution / 2)]
        if all(map(self.plane.can_exclude, excluded)):
            return region._replace(excluded=excluded)
        self.halve(stretch)
        return None

    def region(self, stretch: Stretch) -> StretchSubproblem:
        """Where a point would dominate a part of the stretch, or more than that."""
        left, right = (point_at(*end) for end in self._chord(stretch))
        chord = Line.through(left, right) if stretch.shape == CHAIN else None
        return StretchSubproblem(stretch, (right[0], left[1]), chord)

    def bend(self, stretch: Stretch) -> float | None:
        return self.slice(stretch.owner).bend(stretch.start, stretch.stop)

    def halve(self, stretch: Stretch) -> None:
        if (middle := self.bend(stretch)) is None:
            raise Stopped(UNRESOLVED)
        at = self.stretches.index(stretch)
        self.stretches[at : at + 1] = [
            self.reshaped(stretch, stop=middle),
            self.reshaped(stretch, start=middle),
        ]

    def reshaped(self, stretch: Stretch, **changes: Any) -> Stretch:
        return stretch._replace(**changes)

    def prove(self, stretch: Stretch) -> Sequence[Segment]:
        inside, outside = self.covered_by(stretch)
        pieces = self.pieces(inside)
        self.state["tasks"] = outside
        return pieces

    def pieces(self, stretches: Sequence[Stretch]) -> list[Segment]:
        return [p for s in stretches for p in self.slice(s.owner).segments(s.start, s.stop)]

    def covered_by(self, asked: Stretch) -> tuple[list[Stretch], list[Stretch]]:
        """The present stretches inside and outside the region of one that may since have changed.

        The region also holds a flat ray that arrives at it, and an upright one that leaves it.
        """
        inside, outside = [], []
        for stretch in self.stretches:
            start, stop = max(stretch.start, asked.start), min(stretch.stop, asked.stop)
            arrives = stretch.shape == FLAT and stretch.stop == asked.start
            if arrives or (stretch.shape == UPRIGHT and stretch.start == asked.stop):
                inside.append(stretch)
            elif start >= stop:
                outside.append(stretch)
            else:
                inside.append(stretch._replace(start=start, stop=stop))
                rest = stretch._replace(stop=start), stretch._replace(start=stop)
                outside += [s for s in rest if s.stop - s.start > self.frame.precision]
        return inside, outside

    def _free_stretch(self, running: Sequence[StretchSubproblem]) -> Stretch | None:
        busy = [job.stretch for job in running]
        free = (
            stretch
            for stretch in self.ready_stretches()
            if not any(b.start <= stretch.stop and stretch.start <= b.stop for b in busy)
        )
        return min(free, key=self.urgency, default=None)

    def _take(self, stretch: Stretch, found: PlaneSolution) -> None:
        if all(found.assignment != tuple(known) for known in self.state["pool"]):
            self.state["pool"].append(found.assignment)
            self._place_slices()
        if stretch in self.stretches:
            self.halve(stretch)

    def _place_slices(self) -> None:
        while (new := self.state["placed"]) < len(self.state["pool"]):
            stretches: list[Stretch] = []
            for part in (part for old in self.stretches for part in self._enveloped(old, new)):
                last = stretches[-1] if stretches else None
                adjoins = last and (last.stop, last.shape) == (part.start, part.shape)
                if (
                    last
                    and adjoins
                    and last.owner == part.owner == new
                    and last.stage == part.stage
                ):
                    bounds = [last.bound, part.bound]
                    bound = None if None in bounds else min(bounds)  # type: ignore[type-var]
                    stretches[-1] = last._replace(stop=part.stop, bound=bound)
                else:
                    stretches.append(part)
            self.state.update(tasks=stretches, placed=new + 1)

    def _enveloped(self, stretch: Stretch, new: int) -> Iterator[Stretch]:
        holder, rival, precision = self.slice(stretch.owner), self.slice(new), self.frame.precision
        if stretch.owner == new:
            yield from self._by_shape(stretch)
        elif stretch.stage == PROVEN or not rival.dips(*self._chord(stretch), precision):
            yield stretch
        else:
            parts = lower_envelope(holder, rival, stretch.start, stretch.stop, precision)
            for start, stop, owner in parts:
                if owner is rival:
                    part = self.reshaped(stretch, start=start, stop=stop, owner=new)
                    yield from self._by_shape(part)
                else:
                    yield self.reshaped(stretch, start=start, stop=stop) if parts[1:] else stretch

    def _by_shape(self, stretch: Stretch) -> Iterator[Stretch]:
        owner, precision = self.slice(stretch.owner), self.frame.precision
        low, high = stretch.start + precision, stretch.stop - precision
        cuts = sorted({at for at in (owner.first, owner.last) if low < at < high})
        for start, stop in pairwise([stretch.start, *cuts, stretch.stop]):
            middle = (start + stop) / 2
            shape = UPRIGHT if middle < owner.first else FLAT if middle > owner.last else CHAIN
            yield stretch._replace(start=start, stop=stop, shape=shape)

    def _chord(self, stretch: Stretch) -> tuple[Pair, Pair]:
        """The position and the height of both ends."""
        height = self.slice(stretch.owner).height
        return (stretch.start, height(stretch.start)), (stretch.stop, height(stretch.stop))

    def _point(self, stretch: Stretch, position: float) -> Pair:
        if abs(position) >= 1 - self.frame.precision:
            return point_at(position, 1.0)
        return self.slice(stretch.owner).point(position)
