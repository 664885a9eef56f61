"""Optimising a linear function over the efficient set, by triangle splitting with bounds.

A. Sierra-Altamiranda and H. Charkhgard, A new exact algorithm to optimize a linear function over
the set of efficient solutions for bi-objective mixed integer linear programs: Algorithms 1 and 2,
with the enhancements E1 to E4.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from exactfront.algorithms.mixed.frame import Line, PlaneSolution, Segment
from exactfront.algorithms.mixed.selection import Candidate, Selecting, SelectOptions
from exactfront.algorithms.mixed.triangle_splitting import Shape, TriangleSearch
from exactfront.search.options import option
from exactfront.search.protocol import State
from exactfront.search.tasks import Task

# The paper's ε₃: a lower-bound solution this far from both legs gives the point to split at.
_CLEARANCE = 0.15


@dataclass(frozen=True)
class BoundsOptions(SelectOptions):
    e1: bool = option(True, "Skip the second stage of a split that returns to a corner.")
    e2: bool = option(True, "Minimise the function only once at each point.")
    e3: bool = option(True, "Skip the line detector if both corners have the same integers.")
    e4: bool = option(True, "Skip the line detector unless 90% of the integers are the same.")


@dataclass
class Iteration:
    """What one iteration of Algorithm 1 has found."""

    bound: float | None
    tasks: list[Task] = field(default_factory=list)
    candidates: list[Candidate] = field(default_factory=list)
    pieces: list[Segment] = field(default_factory=list)
    visited: list[str] = field(default_factory=list)

    def keep(self, shape: Shape, bound: float | None = None) -> None:
        known = [value for value in (self.bound, bound) if value is not None]
        self.tasks.append({**shape.as_task(), "bound": max(known, default=None)})


class TriangleBounds(Selecting[Task, Iteration], TriangleSearch[Iteration]):
    """The best efficient solution, by the method of Sierra-Altamiranda and Charkhgard."""

    Options = BoundsOptions

    def initial_state(self) -> State:
        return {**super().initial_state(), "visited": {}}

    def is_enhanced(self, switch: str) -> bool:
        return bool(getattr(self.options, switch))

    def begin(self, top: PlaneSolution, bottom: PlaneSolution) -> None:
        self.offer([Candidate(top), Candidate(bottom)])
        self.state["tasks"] = [{**Shape(top, bottom).as_task(), "bound": None}]

    def bounds(self) -> Iterable[float | None]:
        return (task["bound"] for task in self.state["tasks"])

    def work(self, job: Task) -> Iteration:
        shape, found = Shape.of(self.frame, job), Iteration(job["bound"])
        if job["bound"] is None:
            with self.counts.operation("ends"):
                self._bound_rectangle(shape, None, found)
        elif self.is_thin(shape):
            with self.counts.operation("ub-finder-point"):
                self._search_pieces(self.remains(shape), found)
        elif not shape.triangle:
            for part in reversed(self.weighted_sum(shape)):
                found.keep(part)
        elif line := self.detect_line(shape):
            with self.counts.operation("ub-finder-line"):
                self._search_line(line[0], found)
            for rest in line[1]:
                found.keep(rest)
        else:
            # Section 3.3.
            with self.counts.operation("lb-finder-triangle"):
                lowest = self.plane.cheapest(shape.corner, None, self.cutoff, shape.top)
            if lowest:
                with self.counts.operation("explore-triangle"):
                    self._explore(shape, lowest, found)
        return found

    def settle(self, job: Task, result: Iteration) -> Sequence[Segment]:
        self.offer(result.candidates)
        self.state["visited"].update(dict.fromkeys(result.visited))
        tasks = [*(task for task in self.state["tasks"] if task is not job), *result.tasks]
        useful = (task for task in tasks if self.is_useful(task["bound"]))
        self.state["tasks"] = sorted(useful, key=lambda task: -task["bound"])
        return result.pieces

    def _explore(self, shape: Shape, lowest: PlaneSolution, found: Iteration) -> None:
        """Algorithm 2."""
        top, bottom = shape.top.u, shape.bottom.u
        legs = bottom[0] - top[0], top[1] - bottom[1]
        if all(lowest.u[k] < shape.corner[k] - _CLEARANCE * legs[k] for k in (0, 1)):
            # Case A, with Find-NDP (Section 3.4).
            efficient = self.plane.dominating(lowest) or lowest
            found.candidates.append(Candidate(efficient))
            found.pieces.append((efficient, efficient))
            if efficient is lowest:
                return
            rectangle = shape._replace(triangle=False)
            parts = [rectangle._replace(bottom=efficient), rectangle._replace(top=efficient)]
        else:
            parts = self.split(shape)
            cut = {solution.u: solution for solution in (parts[0].bottom, parts[-1].top)}
            self._search_pieces([(solution, solution) for solution in cut.values()], found)
        for part in reversed(parts):
            if part.top.u != part.bottom.u:
                self._bound_rectangle(part, lowest, found)
            elif _name(part.top) not in (*found.visited, *self.state["visited"]):
                found.keep(part, lowest.f)

    def _bound_rectangle(
        self, shape: Shape, lowest: PlaneSolution | None, found: Iteration
    ) -> None:
        """`lowest` has the least f in a region that holds the rectangle."""
        if lowest is None or any(lowest.u[k] > shape.corner[k] for k in (0, 1)):
            lowest = self.plane.cheapest(shape.corner, None, self.cutoff, shape.top)
        if lowest:
            found.keep(shape, lowest.f)

    def _search_line(self, pieces: Sequence[Segment], found: Iteration) -> None:
        """Edges of one slice lie under their chord, so one subproblem can rule them all out."""
        if len(pieces) > 1:
            top, bottom = pieces[0][0], pieces[-1][1]
            corner, chord = Shape(top, bottom).corner, Line.through(top.u, bottom.u)
            if self.plane.cheapest(corner, chord, self.cutoff, top) is None:
                found.pieces += pieces
                return
        self._search_pieces(pieces, found)

    def _search_pieces(self, pieces: Iterable[Segment], found: Iteration) -> None:
        """UB-Finder-Line and UB-Finder-Point (Section 3.2)."""
        for piece in pieces:
            if piece[0].u == piece[1].u:
                name = _name(piece[0])
                if self.options.e2 and (name in self.state["visited"] or name in found.visited):
                    continue
                found.visited.append(name)
            candidates, rivals = self.best_on(piece)
            found.candidates += candidates
            found.pieces += [piece, *rivals]


def _name(solution: PlaneSolution) -> str:
    return f"{solution.u[0]:.10f} {solution.u[1]:.10f}"
