"""The balanced box method.

Boland, Charkhgard and Savelsbergh, "A criterion space search algorithm for biobjective integer
programming: the balanced box method", INFORMS Journal on Computing 27 (2015).

It takes two objectives that each have a γ. The largest rectangle is searched first.
"""

from collections.abc import Iterator

from exactfront.search import fits
from exactfront.search.own_gamma import NeedsGamma
from exactfront.search.points import Points
from exactfront.search.protocol import Box, State
from exactfront.search.subproblems import (
    known_to_exist,
    lexicographic,
    restored,
)
from exactfront.search.tasks import Done, Task, TaskSearch
from exactfront.solvers.oracle import Solution


class BalancedBox(NeedsGamma, TaskSearch):
    """Halves the rectangle between two points, and takes a lexicographic minimum of each half.

    A task names the solutions at the `top` left and `bottom` right of a rectangle, once they are
    found. Once its lower half is searched, it has edges and no bottom.
    """

    requires = (fits.two_objectives,)

    def initial_state(self) -> State:
        return {"tasks": [{"top": None, "lower": [None, None], "upper": [None, None], "area": 0}]}

    def steps(self) -> Iterator[Points | None]:
        for points in super().steps():
            self.state["tasks"].sort(key=lambda task: task["area"])
            yield points

    def work(self, task: Task) -> Done:
        if task["top"] is None:
            top = lexicographic(self.context.oracle, 0)
            return (Points.of([top]), [_beside(top, None, None, 0)]) if top else (None, [])
        top = restored(self.model, task["top"])
        if "bottom" in task:
            return self._lower_half(top, restored(self.model, task["bottom"]), task["area"])
        upper = [task["upper"][0], None]
        found = known_to_exist(lexicographic(self.context.oracle, 1, upper, top))
        return (None, []) if found is top else (Points.of([found]), _rectangle(top, found))

    def box(self, task: Task) -> Box:
        return Box(task["lower"], task["upper"])

    def _lower_half(self, top: Solution, bottom: Solution, area: int) -> Done:
        middle = int(top.values[1] + bottom.values[1]) // 2
        found = known_to_exist(lexicographic(self.context.oracle, 0, [None, middle], bottom))
        rest = _beside(top, int(found.values[0]) - 1, middle + 1, area)
        tasks = [rest] if _has_room(rest) else []
        if found is bottom:
            return None, tasks
        return Points.of([found]), [*_rectangle(found, bottom), *tasks]


def _beside(top: Solution, right: int | None, floor: int | None, area: int) -> Task:
    """What lies right of and below `top`, as far as these edges."""
    lower, upper = [top.values[0] + 1, floor], [right, top.values[1] - 1]
    return {"top": list(top.x), "lower": lower, "upper": upper, "area": area}


def _rectangle(top: Solution, bottom: Solution) -> list[Task]:
    (left, high), (right, low) = map(int, top.values), map(int, bottom.values)
    task = _beside(top, right - 1, low + 1, (right - left) * (high - low))
    return [{**task, "bottom": list(bottom.x)}] if _has_room(task) else []


def _has_room(task: Task) -> bool:
    return all(low <= high for low, high in zip(task["lower"], task["upper"], strict=True))
