"""The knapsack kernel: two linear objectives over binaries, with up to two rows.

A Lagrangian bound leaves few ways to differ from the relaxation's choice of items, and meeting in
the middle lists them, which proves a whole stretch of the front at once. Boxes on which that costs
more than the solver would are left to the solver. See docs/methods/knapsack-kernel.md.
"""

import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from exactfront import memory
from exactfront.kernels.base import Array
from exactfront.kernels.base.program import Program
from exactfront.kernels.knapsack.fit import Knapsack, is_slight, recognise
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.box_solver import BoxSolver, OpenBox
from exactfront.search.budget import Budget, Engine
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

WORK_PER_SECOND = 6e7
"""In states handled. With these nominal seconds, a run without the solver is reproducible."""
_SHORTEST_PROBE_SECONDS, _LONGEST_PROBE_SECONDS = 0.01, 1.0
_KERNEL, _SOLVER = Engine(head_start=1.0, share=0.25), Engine(guessed_cost=0.01)
"""Their gain is the boxes closed."""


class KnapsackKernel(TaskSearch):
    """A task holds neighbouring open `boxes`, each as [least z1, least z2, most z1, most z2].

    After a probe has failed, `retry` is the allowance that the kernel needs for the next one.
    """

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        self._budget, self._local = Budget(kernel=_KERNEL, solver=_SOLVER), threading.local()
        extent = sum(abs(int(c)) for c in context.model.polynomials[0].coefficients())
        self._solver = BoxSolver(context, 0, extent)

    @classmethod
    def fit(cls, model: ScaledModel, options: Any) -> tuple[Program, Knapsack] | None:
        return recognise(model)

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        return None if is_slight(model) else {}

    @classmethod
    def prepare(cls) -> None:
        from exactfront.kernels.knapsack.probe import warm_up

        warm_up()

    def initial_state(self) -> State:
        program = self.fitted and self.fitted[0].within(self.context.window)
        boxes = [_stated(program, np.r_[program.bottom, program.top])] if program else []
        return {"tasks": _tasks(boxes), "reach": []}

    def work(self, task: Task) -> Done:
        boxes, retry = task["boxes"], task.get("retry", _SHORTEST_PROBE_SECONDS)
        aim = max(range(len(boxes)), key=lambda at: _area(boxes[at], boxes[at]))
        engine, allowance = self._budget.next_turn(retry)
        if engine == "kernel":
            done, seconds = self._probe(boxes, aim, min(allowance, _LONGEST_PROBE_SECONDS))
            if done:
                return done
            self.context.deadline.check()
            retry = 2 * max(retry, seconds)
        box = OpenBox(boxes[aim], task.get("pending"))
        points, parts = self._budget.attempt("solver", lambda: self._solver.step(box))
        tasks = [{"boxes": [sides], "pending": pending} for sides, pending in parts]
        tasks += _tasks(boxes[:aim], boxes[aim + 1 :])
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

    def _probe(self, boxes: list[list[int]], aim: int, limit: float) -> tuple[Done | None, float]:
        """What a probe at one box achieved in so many seconds, if anything, and what it took."""
        program: Program = self.fitted[0]
        own = np.array(boxes) - np.tile(program.offsets, 2)
        probe = self._prober().probe(own, aim, int(limit * WORK_PER_SECOND))
        left, seconds = _stated(program, probe.boxes), probe.work / WORK_PER_SECOND
        self._budget.book("kernel", seconds, len(boxes) + len(probe.taken) - len(left))
        if left == boxes:
            return None, seconds
        points = program.points(probe.taken @ program.costs.T, probe.taken)
        return (points, _tasks(left[: probe.before], left[probe.before :])), seconds

    def _prober(self) -> "Prober":
        from exactfront.kernels.knapsack.probe import Prober

        if not hasattr(self._local, "prober"):
            capacity = 2 * MAX_STATES // min(max(self.context.threads, 2), _MAX_SHARES)
            spare = memory.headroom() // (self.context.threads + 1) // _BYTES_PER_STATE
            while capacity > max(spare, _LEAST_STATES):
                capacity //= 2
            self._local.prober = Prober(self.fitted[1], capacity, self.context.deadline.flag)
        prober: Prober = self._local.prober
        return prober


def _stated(program: Program, boxes: Array) -> Any:
    """As lists, in the model's terms."""
    return (boxes + np.tile(program.offsets, 2)).tolist()


def _tasks(*groups: list[list[int]]) -> list[Task]:
    return [{"boxes": boxes} for boxes in groups if boxes]


def _area(first: list[int], last: list[int]) -> int:
    """Of the stretch from one box to another."""
    return (last[2] - first[0] + 1) * (first[3] - last[1] + 1)
