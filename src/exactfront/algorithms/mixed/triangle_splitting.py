"""The triangle splitting method, for bi-objective mixed-integer linear programs.

N. Boland, H. Charkhgard and M. Savelsbergh (2015), A criterion space search algorithm for
biobjective mixed integer programming: the triangle splitting method, INFORMS Journal on Computing
27(4). Weighted sums cut a rectangle into triangles. A triangle's hypotenuse is either part of the
frontier, or the triangle is split into two rectangles.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from exactfront.algorithms.mixed.frame import PlaneSolution, Segment
from exactfront.algorithms.mixed.frontier import Corners
from exactfront.algorithms.mixed.search import PlaneSearch, Result
from exactfront.algorithms.mixed.triangles import Enhancements, Shape, Triangles
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.tasks import Task, last_free


class Step(NamedTuple):
    pieces: Sequence[Segment]
    tasks: Sequence[Task]


class TriangleSearch(PlaneSearch[Task, Result]):
    """Keeps a list of shapes, and takes the last one first."""

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        """`slices` takes the same models and is faster; only an option can call for this."""
        return {} if cls.selects else None

    @property
    def triangles(self) -> Triangles:
        if not hasattr(self.local, "triangles"):
            self.local.triangles = Triangles(self.traced, self.enhancements())
        triangles: Triangles = self.local.triangles
        return triangles

    def enhancements(self) -> Enhancements:
        return Enhancements()

    def next_job(self, running: Sequence[Task]) -> Task | None:
        return last_free(self.state["tasks"], running)

    def unsettled(self) -> list[Corners]:
        corners = (task["corners"] for task in self.state["tasks"])
        return sorted(((a, b), (c, d)) for (a, b), (c, d) in corners)


class TriangleSplitting(TriangleSearch[Step]):
    """Mixed-integer frontiers, by the triangle splitting method of Boland and others."""

    def begin(self, top: PlaneSolution, bottom: PlaneSolution) -> None:
        self.state["tasks"] = [Shape(top, bottom).as_task()]

    def work(self, job: Task) -> Step:
        triangles, shape = self.triangles, Shape.of(self.frame, job)
        pieces: list[Segment] = []
        if triangles.is_thin(shape):
            return Step(triangles.remains(shape), [])
        if not shape.triangle:
            shapes = triangles.weighted_sum(shape)
        elif line := triangles.detect_line(shape):
            pieces, shapes = line
        else:
            with self.tally.operation("split"):
                shapes = triangles.split(shape)
        return Step(pieces, [shape.as_task() for shape in reversed(shapes)])

    def settle(self, job: Task, result: Step) -> Sequence[Segment]:
        self.state["tasks"] = [*(t for t in self.state["tasks"] if t is not job), *result.tasks]
        return result.pieces

    def progress(self) -> float | None:
        left = sum(bottom[0] - top[0] + top[1] - bottom[1] for top, bottom in self.unsettled())
        return 1 - left / 2 if self.state["started"] else 0.0
