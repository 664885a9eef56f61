"""What the methods of `select` share: the incumbent, its bounds, and the best on a segment."""

import math
import time
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from exactfront.algorithms.mixed.frame import Line, Pair, PlaneSolution, Segment
from exactfront.algorithms.mixed.frontier import Frontier, as_points
from exactfront.algorithms.mixed.plane import FUNCTION
from exactfront.algorithms.mixed.search import Job, PlaneSearch, Result
from exactfront.search.context import Context
from exactfront.search.options import option
from exactfront.search.points import Points
from exactfront.search.protocol import Answer, State

# A limit at an open end is attained if f is the same at this share of the way to the other end.
_INWARD = 0.01


@dataclass(frozen=True)
class SelectOptions:
    function: str | None = option(None, "The objective to select by. Default: the model's last.")
    gap: float = option(0.0, "Stop once |value − bound| is at most this share of |value|.")

    def __post_init__(self) -> None:
        if not 0 <= self.gap < math.inf:
            raise ValueError(f"the gap must be a number from 0 up, not {self.gap}")


class Candidate(NamedTuple):
    solution: PlaneSolution
    attained: bool = True
    """False for a limit of efficient solutions that is not efficient itself."""


@dataclass(frozen=True)
class Selection:
    """Values and bounds are those of the scaled function, and None while unknown."""

    kind: ClassVar[str] = "selection"
    explored: Frontier
    solution: Points
    value: float | None
    bound: float | None
    attained: bool | None
    trace: Sequence[dict[str, Any]]


class Selecting(PlaneSearch[Job, Result]):
    """A best-first branch and bound over parts of the frontier, each with a bound on f."""

    Options: ClassVar[type] = SelectOptions
    selects = True

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        self._began = time.perf_counter() - self.state["seconds"]

    def initial_state(self) -> State:
        return {**super().initial_state(), "best": None, "trace": [], "seconds": 0.0}

    @abstractmethod
    def bounds(self) -> Iterable[float | None]:
        """The bound of each task."""

    @property
    def cutoff(self) -> float | None:
        """Only a smaller f is of use. A tie counts while the best value is not attained."""
        if (best := self.state["best"]) is None:
            return None
        tolerance = self.frame.value_tolerance
        return float(best["f"] + (-tolerance if best["attained"] else tolerance))

    def is_useful(self, bound: float | None) -> bool:
        return bound is None or (cutoff := self.cutoff) is None or bound < cutoff

    def offer(self, candidates: Iterable[Candidate]) -> None:
        for solution, attained in candidates:
            best = self.state["best"]
            tied = best is not None and solution.f >= best["f"] - self.frame.value_tolerance
            if self.is_useful(solution.f) and (attained or not tied):
                self.state["best"] = {
                    "solution": solution.as_json(),
                    "f": solution.f,
                    "value": self.frame.values(solution)[2],
                    "attained": attained,
                }

    def best_on(self, piece: Segment) -> tuple[list[Candidate], list[Segment]]:
        """The best efficient solution on a piece, if useful, and the points that open its ends."""
        plane, resolution, (left, right) = self.plane, self.frame.resolution, piece
        corner = right.u[0], left.u[1]
        line = (
            Line.through(left.u, right.u) if right.position - left.position > resolution else None
        )
        # By axis: what dominates the end that lies on this side of the box, once that is asked.
        above: dict[int, PlaneSolution | None] = {}
        solution = None
        while line or not any(above.values()):
            opened = [axis for axis, rival in above.items() if rival]
            inner = _shrunk(corner, opened, (resolution, resolution))
            found = plane.cheapest(inner, line, self.cutoff, left)
            solution = found and (plane.optimise(found.assignment, FUNCTION, corner, line) or found)
            if solution is None or not self.is_useful(solution.f):
                solution = None
                break
            sides = [axis for axis in (0, 1) if solution.u[axis] > corner[axis] - resolution / 2]
            if unasked := [axis for axis in sides if axis not in above]:
                above.update(dict.fromkeys(unasked, plane.dominating(piece[1 - unasked[0]])))
                if above[unasked[0]]:
                    solution = None
                    continue
            break
        rivals = [(rival, rival) for rival in above.values() if rival]
        if solution is None:
            return [], rivals
        if not any(above.get(axis) for axis in sides):
            return [Candidate(solution)], rivals
        inward = _INWARD * (right.u[0] - left.u[0]), _INWARD * (left.u[1] - right.u[1])
        tie = plane.optimise(solution.assignment, FUNCTION, _shrunk(corner, (0, 1), inward), line)
        if tie and tie.f <= solution.f + _INWARD * self.frame.value_tolerance:
            return [Candidate(tie)], rivals
        return [Candidate(solution, attained=False)], rivals

    def finished(self) -> bool:
        value, bound = self._value_and_bound()
        if not self.state["tasks"] or value is None or bound is None:
            return not self.state["tasks"]
        assert self.function is not None
        scale = self.model.scales[self.function]
        allowed = self.options.gap * abs(float(scale.unscale(value)))
        return bool(self.options.gap and (value - bound) * scale.unit <= allowed)

    def after_step(self) -> None:
        super().after_step()
        self.state["seconds"] = seconds = round(time.perf_counter() - self._began, 6)
        value, bound = self._value_and_bound()
        trace = self.state["trace"]
        last = (trace[-1]["value"], trace[-1]["bound"]) if trace else (None, None)
        if (value, bound) != last:
            solved = sum(own["subproblems"] for own in self.state["ledger"]["operations"].values())
            trace.append(
                {"seconds": seconds, "subproblems": solved, "bound": bound, "value": value}
            )

    def answer(self, points: Points) -> Answer:
        best = self.state["best"]
        solution = as_points(self.frame, [self.frame.load(best["solution"])]) if best else None
        return Selection(
            self.frontier(points),
            solution or Points.of([]),
            *self._value_and_bound(),
            best and best["attained"],
            self.state["trace"],
        )

    @property
    def exact(self) -> bool:
        return not self.state["tasks"]

    def progress(self) -> float | None:
        return None

    def _value_and_bound(self) -> tuple[float | None, float | None]:
        value = self.state["best"] and self.state["best"]["value"]
        bounds = [-math.inf if bound is None else bound for bound in self.bounds()]
        if value is None or -math.inf in bounds:
            return value, None
        return value, min([value, *(self.frame.scaled(2, bound) for bound in bounds)])


def _shrunk(corner: Pair, axes: Sequence[int], by: Pair) -> Pair:
    return corner[0] - by[0] * (0 in axes), corner[1] - by[1] * (1 in axes)
