"""The triangle splitting method, for bi-objective mixed-integer linear programs.

N. Boland, H. Charkhgard and M. Savelsbergh (2015), A criterion space search algorithm for
biobjective mixed integer programming: the triangle splitting method, INFORMS Journal on Computing
27(4), as described by Sierra-Altamiranda and Charkhgard in their Section 3.1. Weighted sums cut a
rectangle into triangles. A triangle's hypotenuse is either part of the frontier, or the triangle is
split into two rectangles. A region is given by two upper limits alone (the first tip of their
Section 6), and a known solution serves as the start or the cutoff (the second).
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from exactfront.algorithms.mixed import tolerances
from exactfront.algorithms.mixed.ends import break_tie
from exactfront.algorithms.mixed.envelope import lower_envelope
from exactfront.algorithms.mixed.frame import (
    ZOOM,
    Assignment,
    Frame,
    Line,
    Pair,
    PlaneSolution,
    Segment,
    linear,
    moved,
    with_coordinate,
)
from exactfront.algorithms.mixed.frontier import Corners
from exactfront.algorithms.mixed.plane import AXES, DIAGONAL, Plane
from exactfront.algorithms.mixed.search import PlaneSearch, Result
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.tasks import Task, last_free
from exactfront.search.workers import per_thread
from exactfront.solvers.oracle import Solution

_ALIKE_SHARE = 0.9

_Step = tuple[Sequence[Segment], Sequence["Shape"]]
"""The pieces that a task proved, and the shapes that take its place."""


class Shape(NamedTuple):
    """A rectangle between two points of the frontier, or a triangle if nothing is under them."""

    top: PlaneSolution
    bottom: PlaneSolution
    triangle: bool = False
    axis: int = 1
    """The coordinate that the next split halves: 1 cuts horizontally."""
    halved: bool = False
    """It comes from a split that met no assignment but those of the corners."""

    @property
    def corner(self) -> Pair:
        return self.bottom.u[0], self.top.u[1]

    def as_task(self) -> Task:
        ends = [self.top.as_json(), self.bottom.as_json()]
        corners = [self.top.u, self.bottom.u]
        return {"ends": ends, "corners": corners, "kind": self[2:]}

    @classmethod
    def of(cls, frame: Frame, task: Task) -> "Shape":
        top, bottom = map(frame.load, task["ends"])
        return cls(top, bottom, *task["kind"])


class TriangleSearch(PlaneSearch[Task, Result]):
    """The method's operations. It keeps a list of shapes, and takes the last one first."""

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        """`slices` takes the same models and is faster; only an option can call for this."""
        return {} if cls.selects else None

    @cached_property
    def _detector(self) -> Callable[[], "_LineDetector"]:
        return per_thread(lambda: _LineDetector(self.plane))

    def is_enhanced(self, switch: str) -> bool:
        """By a switch of `triangle-bounds`. For a whole frontier, all but E4 are on."""
        return switch != "e4"

    def next_job(self, running: Sequence[Task]) -> Task | None:
        return last_free(self.state["tasks"], running)

    def unsettled(self) -> list[Corners]:
        corners = (task["corners"] for task in self.state["tasks"])
        return sorted(((a, b), (c, d)) for (a, b), (c, d) in corners)

    def is_thin(self, shape: Shape) -> bool:
        """Whether the corners come within the resolution of dominating all that is inside."""
        top, bottom = shape.top.u, shape.bottom.u
        return min(bottom[0] - top[0], top[1] - bottom[1]) <= 3 * self.frame.resolution

    def remains(self, shape: Shape) -> list[Segment]:
        """The frontier in a thin shape."""
        top, bottom = shape.top, shape.bottom
        pieces = [(top, top), (bottom, bottom)]
        if top.assignment == bottom.assignment and bottom.position > top.position:
            pieces += self.traced()[top.assignment].segments(top.position, bottom.position)
        return pieces

    def weighted_sum(self, shape: Shape) -> list[Shape]:
        """One step of the weighted-sum method: smaller rectangles, and perhaps a triangle."""
        with self.counts.operation("weighted-sum"):
            if shape.top.assignment == shape.bottom.assignment:
                reach, found = self._look_under_slice(shape)
            else:
                reach, (weights, level) = shape.bottom, Line.through(shape.top.u, shape.bottom.u)
                found = self.plane.probe(weights, shape.corner, below=level)
        if found:
            return [shape._replace(bottom=found), shape._replace(top=found)]
        triangle = shape._replace(bottom=reach, triangle=True)
        return [triangle] if reach is shape.bottom else [triangle, shape._replace(top=reach)]

    def detect_line(self, shape: Shape) -> tuple[list[Segment], list[Shape]] | None:
        """The part of the hypotenuse that is frontier from the top on, and the triangle left."""
        top, bottom, precision = shape.top, shape.bottom, self.frame.precision
        same = sum(a == b for a, b in zip(top.assignment, bottom.assignment, strict=True))
        if self.is_enhanced("e4") and same < _ALIKE_SHARE * len(top.assignment):
            return None
        with self.counts.operation("line-detector"):
            joined = top.assignment == bottom.assignment
            if not (joined and self.is_enhanced("e3")):
                assignment = self._detector().furthest(top, bottom)
            if joined:
                return self.traced()[top.assignment].segments(top.position, bottom.position), []
            if assignment is None:
                return None
            slice_, line = self.traced()[assignment], Line.through(top.u, bottom.u)
            reach = at = top.position
            while at <= slice_.last + precision and line.excess(slice_.point(at)) <= 10 * precision:
                reach = at
                if at == bottom.position:
                    break
                at = min(slice_.vertex_after(at), bottom.position)
            if reach <= top.position + self.frame.resolution:
                return None
            rest = shape._replace(top=slice_.solution(reach))
            return slice_.segments(top.position, reach), [rest]

    def split(self, shape: Shape) -> list[Shape]:
        """Two rectangles that hold all of the frontier in a triangle."""
        if meeting := self._split_where_slices_meet(shape):
            return meeting
        axis, other = shape.axis, 1 - shape.axis
        # `near` is the corner on the good side of the cut.
        near, far = (shape.bottom, shape.top) if axis else (shape.top, shape.bottom)
        cut = (near.u[axis] + far.u[axis]) / 2
        first = second = self._lexicographic(other, cut, near)
        if first.u[axis] < cut - self.frame.resolution:
            second = self._lexicographic(axis, first.u[other], far)
            if second.u[axis] < cut - self.frame.resolution:
                # An almost upright or flat edge passes the cut within the resolution.
                limit = with_coordinate(shape.corner, axis, cut)
                first = second = self.plane.extreme(second.assignment, other, limit) or first
        upper, lower = (second, first) if axis else (first, second)
        halved = {upper.assignment, lower.assignment} <= {near.assignment, far.assignment}
        rectangle = shape._replace(triangle=False, axis=other, halved=halved)
        return [rectangle._replace(bottom=upper), rectangle._replace(top=lower)]

    def _look_under_slice(self, shape: Shape) -> tuple[PlaneSolution, PlaneSolution | None]:
        """Weigh by the first edge of the slice that has both corners, and not by the corners.

        That takes one subproblem per edge instead of two. Returns the edge's end, and a point
        under the edge. Slight kinks count as one edge, with the slice itself cut off.
        """
        plane, own = self.plane, self.traced()[shape.top.assignment]
        if plane.can_exclude(own.assignment):
            reach = self._reach(shape, tolerances.KINK)
            weights, level = Line.through(shape.top.u, reach.u)
            found = plane.probe(weights, shape.corner, below=level, excluded=[own.assignment])
            margin = self.frame.resolution / 2
            if found is None or found.height < own.height(found.position) - margin:
                return reach, found
        reach = self._reach(shape, self.frame.precision)
        weights, level = Line.through(shape.top.u, reach.u)
        return reach, plane.probe(weights, shape.corner, below=level)

    def _reach(self, shape: Shape, sag: float) -> PlaneSolution:
        """The furthest vertex of the top corner's slice whose chord it follows within `sag`."""
        top, bottom = shape.top, shape.bottom
        slice_, passed = self.traced()[top.assignment], [top]
        while passed[-1] is not bottom:
            at = slice_.vertex_after(passed[-1].position + 2 * self.frame.precision)
            vertex = slice_.solution(at) if at < bottom.position - self.frame.precision else bottom
            chord = Line.through(top.u, vertex.u)
            if any(chord.excess(solution.u) < -sag for solution in passed[1:]):
                break
            passed.append(vertex)
        return passed[-1]

    def _lexicographic(self, axis: int, limit: float, known: PlaneSolution) -> PlaneSolution:
        """The minimum, `axis` first, with the other coordinate under `limit`; `known` is there."""
        reach = known.u[axis] + 2 * self.frame.resolution
        corner = with_coordinate((limit, limit), axis, reach)
        found = self.plane.probe(AXES[axis], corner, start=known)
        solution = found and self.plane.extreme(found.assignment, axis, corner)
        if solution and solution.u[axis] < known.u[axis] - self.frame.resolution:
            return break_tie(self.plane, solution, axis)
        if not self.is_enhanced("e1"):
            break_tie(self.plane, known, axis)
        return known

    def _split_where_slices_meet(self, shape: Shape) -> list[Shape] | None:
        """Cut where the corners' slices meet, if they lead straight there or halving met no other.

        Halving would need a further round of subproblems for every binary digit of that point.
        """
        top, bottom = shape.top, shape.bottom
        first, second = self.traced()[top.assignment], self.traced()[bottom.assignment]
        parts = lower_envelope(first, second, top.position, bottom.position, self.frame.precision)
        straight = all(owner.bend(start, stop) is None for start, stop, owner in parts)
        if len(parts) > 2 or not (straight or shape.halved):
            return None
        halves = [
            Shape(s.solution(start), s.solution(stop), axis=shape.axis) for start, stop, s in parts
        ]
        if all(map(self.is_thin, halves)):
            return None
        if len(parts) == 2:
            meeting = parts[0].owner.point(parts[0].stop)
            if found := self.plane.probe(DIAGONAL, meeting):
                return [Shape(top, found, axis=shape.axis), Shape(found, bottom, axis=shape.axis)]
        return halves


class TriangleSplitting(TriangleSearch[_Step]):
    """Mixed-integer frontiers, by the triangle splitting method of Boland and others."""

    def begin(self, top: PlaneSolution, bottom: PlaneSolution) -> None:
        self.state["tasks"] = [Shape(top, bottom).as_task()]

    def work(self, job: Task) -> _Step:
        shape = Shape.of(self.frame, job)
        if self.is_thin(shape):
            return self.remains(shape), []
        if not shape.triangle:
            return [], self.weighted_sum(shape)
        if line := self.detect_line(shape):
            return line
        with self.counts.operation("split"):
            return [], self.split(shape)

    def settle(self, job: Task, result: _Step) -> Sequence[Segment]:
        pieces, shapes = result
        others = [task for task in self.state["tasks"] if task is not job]
        self.state["tasks"] = [*others, *(shape.as_task() for shape in reversed(shapes))]
        return pieces

    def progress(self) -> float | None:
        left = sum(bottom[0] - top[0] + top[1] - bottom[1] for top, bottom in self.unsettled())
        return 1 - left / 2 if self.state["started"] else 0.0


class _LineDetector:
    """Finds the assignment that follows a hypotenuse furthest from its top end.

    Its model has the continuous variables twice: one solution at the top, one further down.
    """

    def __init__(self, plane: Plane) -> None:
        self._plane, model = plane, plane.frame.embedded
        self._doubled = [j for j, variable in enumerate(model.variables) if not variable.integer]
        twin = {j: len(model.variables) + place for place, j in enumerate(self._doubled)}

        def copied(row: Row) -> Row:
            terms = {twin.get(j, j): c for j, c in row.function.linear.items()}
            return replace(row, function=Polynomial(terms))

        rows = [copied(row) for row in model.rows if not model.is_integer(row.function)]
        indicators = [*model.indicators, *(replace(i, row=copied(i.row)) for i in model.indicators)]
        variables = [model.variables[j] for j in self._doubled]
        doubled = replace(model.extended(variables=variables, rows=rows), indicators=indicators)
        self._oracle = plane.new_oracle(doubled)
        self._second = [twin[j] for j in plane.coordinates[:2]]

    def furthest(self, top: PlaneSolution, bottom: PlaneSolution) -> Assignment | None:
        plane, slack = self._plane, 10 * self._plane.frame.precision
        weights, level = Line.through(top.u, bottom.u)
        across, up = self._second
        start = plane.as_start(top)
        found = self._oracle.minimise(
            linear({across: -1.0, up: 1.0}),
            upper=plane.limits(moved(top.u, slack)),
            cuts=[
                plane.under(Line(weights, level + slack), self._second),
                Row(linear({across: 1.0}), upper=Fraction(ZOOM * (bottom.u[0] + slack))),
            ],
            start=Solution((*start.x, *(start.x[j] for j in self._doubled)), start.values),
        )
        plane.counts.add_subproblem()
        return None if found is None else plane.assignment(found)
