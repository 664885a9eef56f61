"""The best efficient solution, by branch and bound on the stretches of the envelope of slices.

All efficient solutions of a stretch lie in the thin region under its chord, so the least f there
is a far tighter bound than that of a triangle. Most stretches are dropped before they are proven.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from exactfront.algorithms.mixed.frame import PlaneSolution, Segment
from exactfront.algorithms.mixed.selection import Candidate, Selecting
from exactfront.algorithms.mixed.slices import CHAIN, PROVEN, Slices, Stretch, StretchSubproblem

BOUNDED = "bounded"


class SlicesSelect(Selecting[StretchSubproblem, Any], Slices):
    """The best efficient solution, by bounding the function on the envelope of slices."""

    def begin(self, top: PlaneSolution, bottom: PlaneSolution) -> None:
        super().begin(top, bottom)
        self.offer([Candidate(top), Candidate(bottom)])
        if top is bottom:
            self.state.update(tasks=[Stretch(0.0, 0.0, 0, stage=PROVEN)], placed=1)

    def bounds(self) -> Iterable[float | None]:
        return (stretch.bound for stretch in self.stretches)

    def urgency(self, stretch: Stretch) -> tuple[float, ...]:
        return (stretch.bound is not None, stretch.bound or 0.0, *super().urgency(stretch))

    def reshaped(self, stretch: Stretch, **changes: Any) -> Stretch:
        """A changed stretch needs a new bound, and a part of a proven one stays proven."""
        return stretch._replace(**changes, stage=PROVEN if stretch.stage == PROVEN else "")

    def subproblem(self, stretch: Stretch) -> StretchSubproblem | None:
        if stretch.stage == BOUNDED:
            return super().subproblem(stretch)
        if stretch.stage == PROVEN and self.bend(stretch) is None:
            solution = self.slice(stretch.owner).solution
            return self.region(stretch)._replace(
                piece=(solution(stretch.start), solution(stretch.stop))
            )
        return self.region(stretch)

    def work(self, job: StretchSubproblem) -> Any:
        if job.stretch.stage == BOUNDED:
            return super().work(job)
        if job.piece:
            with self.counts.operation("segment"):
                return self.best_on(job.piece)
        with self.counts.operation("bound"):
            return self.plane.cheapest(job.corner, job.chord, self.cutoff)

    def settle(self, job: StretchSubproblem, result: Any) -> Sequence[Segment]:
        pieces: Sequence[Segment] = []
        if job.stretch.stage == BOUNDED:
            efficient = result is not None and self._is_efficient(job, result)
            pieces = super().settle(job, result)
            if efficient:
                self.offer([Candidate(result)])
                pieces = [(result, result)]
        elif job.piece:
            candidates, pieces = result
            self.offer(candidates)
            self.state["tasks"] = [other for other in self.stretches if other != job.stretch]
        else:
            with self.counts.operation("envelope"):
                self._bound(job, result)
        self.state["tasks"] = [s for s in self.stretches if self.is_useful(s.bound)]
        return pieces

    def prove(self, stretch: Stretch) -> Sequence[Segment]:
        inside, outside = self.covered_by(stretch)
        pieces = self.pieces(inside)
        for part in inside:
            if part.shape == CHAIN:
                outside.append(part._replace(stage=PROVEN))
            else:
                # Of a ray, only the point from which it starts can be efficient.
                for base, _ in self.pieces([part]):
                    at = base.position
                    outside.append(part._replace(start=at, stop=at, stage=PROVEN))
        self.state["tasks"] = sorted(outside, key=lambda part: part[:2])
        return pieces

    def _bound(self, job: StretchSubproblem, lowest: PlaneSolution | None) -> None:
        stretch = job.stretch
        if lowest is None:
            self.state["tasks"] = self.covered_by(stretch)[1]
        elif stretch in self.stretches:
            bound = lowest.f if stretch.bound is None else max(lowest.f, stretch.bound)
            at = self.stretches.index(stretch)
            self.stretches[at] = stretch._replace(bound=bound, stage=stretch.stage or BOUNDED)
            if stretch.stage == PROVEN:
                if self._is_on_chain(job, lowest):
                    self.offer([Candidate(lowest)])
                self.halve(self.stretches[at])

    def _is_on_chain(self, job: StretchSubproblem, solution: PlaneSolution) -> bool:
        height = self.slice(job.stretch.owner).height(solution.position)
        return self._is_inside(job, solution) and solution.height <= height + self.frame.precision

    def _is_efficient(self, job: StretchSubproblem, found: PlaneSolution) -> bool:
        """Only an excluded slice can dominate the best of the other assignments."""
        heights = (self.traced()[known].height(found.position) for known in job.excluded)
        under = all(found.height < height - self.frame.resolution for height in heights)
        return under and self._is_inside(job, found)

    def _is_inside(self, job: StretchSubproblem, solution: PlaneSolution) -> bool:
        """On a side of the box a point may be weakly dominated."""
        return all(solution.u[axis] < job.corner[axis] - self.frame.resolution for axis in (0, 1))
