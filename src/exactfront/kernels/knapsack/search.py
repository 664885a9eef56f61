"""The knapsack kernel: two linear objectives over binaries, with up to two rows.

A Lagrangian bound leaves few ways to differ from the relaxation's choice of items, and meeting in
the middle lists them, which proves a whole stretch of the front at once. Boxes on which that costs
more than the solver would are left to the solver. See docs/methods/knapsack-kernel.md.
"""

import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from exactfront import memory
from exactfront.kernels.knapsack.fit import Knapsack, is_slight, why_unsupported
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.box_solver import BoxSolver
from exactfront.search.context import Context
from exactfront.search.points import Points
from exactfront.search.protocol import Box, State
from exactfront.search.tasks import Done, Task, TaskSearch

if TYPE_CHECKING:
    from exactfront.kernels.knapsack.probe import Prober

MAX_STATES = 2**21
"""In one list, for which a thread needs about 500 MB. More threads than two share twice that."""
_MAX_SHARES = 16
_BYTES_PER_STATE, _LEAST_STATES = 256, 2**15

# Effort is counted in states handled, so that a run without the solver is reproducible.
EFFORT_PER_SECOND = 6e7
_FIRST_SECONDS = 1.0
_LONGEST_PROBE_SECONDS = 1.0
_SHORTEST_PROBE_SECONDS = 0.01
_GUESSED_SOLVE_SECONDS = 0.01
_SHARE_OF_SOLVER_TIME = 0.25


@dataclass
class _Account:
    """Keeps the kernel from costing much more than the solver would have."""

    seconds: float = _FIRST_SECONDS
    """What the kernel may still spend."""
    solves: int = 0
    solver_seconds: float = 0.0

    def book_probe(self, seconds: float, closed_boxes: int) -> None:
        worth = self.solver_seconds / self.solves if self.solves else _GUESSED_SOLVE_SECONDS
        self.seconds += worth * closed_boxes - seconds

    def book_solve(self, seconds: float) -> None:
        self.solves += 1
        self.solver_seconds += seconds
        self.seconds += _SHARE_OF_SOLVER_TIME * seconds


class KnapsackKernel(TaskSearch):
    """A task holds neighbouring open `boxes`, each as [least z1, least z2, most z1, most z2].

    After a probe has failed, `retry` is what the account must hold before the next one.
    """

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        self._knapsack = Knapsack.of(context.model)
        self._account, self._local = _Account(), threading.local()
        extent = sum(abs(int(c)) for c in context.model.polynomials[0].coefficients())
        self._box_solver = BoxSolver(context, 0, extent)
        super().__init__(context, options, state)

    @classmethod
    def why_unsupported(cls, model: ScaledModel, options: Any) -> str | None:
        return why_unsupported(model)

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        return None if is_slight(model) else {}

    @classmethod
    def prepare(cls) -> None:
        from exactfront.kernels.knapsack.probe import warm_up

        warm_up()

    def initial_state(self) -> State:
        tasks = []
        if self._knapsack is not None:
            lower, upper = self._knapsack.objective_ranges().T.tolist()
            if self.context.window:
                axis, least, most = self.context.window
                lower[axis] = lower[axis] if least is None else max(lower[axis], least)
                upper[axis] = upper[axis] if most is None else min(upper[axis], most)
            if lower[0] <= upper[0] and lower[1] <= upper[1]:
                tasks.append({"boxes": [[*lower, *upper]]})
        return {"tasks": tasks, "reach": []}

    def work(self, task: Task) -> Done:
        boxes, retry = task["boxes"], task.get("retry", _SHORTEST_PROBE_SECONDS)
        aim = max(range(len(boxes)), key=lambda at: _area(boxes[at], boxes[at]))
        if self._account.seconds >= retry:
            done, seconds = self._probe(boxes, aim)
            if done:
                return done
            self.context.deadline.check()
            retry = 2 * max(retry, seconds)
        points, tasks = self._solve(task, aim)
        return points, [{**new, "retry": retry} for new in tasks]

    def settle(self, task: Task, done: Done) -> Points | None:
        points = super().settle(task, done)
        # The largest stretch comes next, so a stopped run has points all along the front.
        self.state["tasks"].sort(key=lambda task: _area(task["boxes"][0], task["boxes"][-1]))
        if points:
            levels = self.state["reach"] + points.values[:, 0].tolist()
            self.state["reach"] = [min(levels), max(levels)]
        return points

    def progress(self) -> float | None:
        """The closed share of the first objective's range between the points so far."""
        least, most = self.state["reach"] or (0, 0)
        boxes = (box for task in self.state["tasks"] for box in task["boxes"])
        widths = (max(min(box[2], most) - max(box[0], least) + 1, 0) for box in boxes)
        return 1 - sum(widths) / (most - least) if most > least else None

    def box(self, task: Task) -> Box:
        first, last = task["boxes"][0], task["boxes"][-1]
        return Box([first[0], last[1]], [last[2], first[3]])

    def open_boxes(self) -> Sequence[Box]:
        boxes = sorted(box for task in self.state["tasks"] for box in task["boxes"])
        return [Box(box[:2], box[2:]) for box in boxes]

    def _probe(self, boxes: list[list[int]], aim: int) -> tuple[Done | None, float]:
        """What a probe at one box achieved, if anything, and its nominal seconds."""
        allowance = min(self._account.seconds, _LONGEST_PROBE_SECONDS) * EFFORT_PER_SECOND
        probe = self._prober().probe(np.array(boxes), aim, int(allowance))
        left, seconds = probe.boxes.tolist(), probe.effort / EFFORT_PER_SECOND
        self._account.book_probe(seconds, len(boxes) + len(probe.points) - len(left))
        if left == boxes:
            return None, seconds
        return (probe.points, _tasks(left[: probe.before], left[probe.before :])), seconds

    def _solve(self, task: Task, aim: int) -> Done:
        boxes, began = task["boxes"], time.thread_time()
        points, tasks = self._box_solver.step(boxes[aim], task.get("pending"))
        self._account.book_solve(time.thread_time() - began)
        return points, [*tasks, *_tasks(boxes[:aim], boxes[aim + 1 :])]

    def _prober(self) -> "Prober":
        from exactfront.kernels.knapsack.probe import Prober

        if not hasattr(self._local, "prober"):
            assert self._knapsack is not None
            capacity = 2 * MAX_STATES // min(max(self.context.threads, 2), _MAX_SHARES)
            spare = memory.headroom() // (self.context.threads + 1) // _BYTES_PER_STATE
            while capacity > max(spare, _LEAST_STATES):
                capacity //= 2
            self._local.prober = Prober(self._knapsack, capacity, self.context.deadline.flag)
        prober: Prober = self._local.prober
        return prober


def _tasks(*groups: list[list[int]]) -> list[Task]:
    return [{"boxes": boxes} for boxes in groups if boxes]


def _area(first: list[int], last: list[int]) -> int:
    """Of the stretch from one box to another."""
    return (last[2] - first[0] + 1) * (first[3] - last[1] + 1)
