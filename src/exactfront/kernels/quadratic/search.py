"""The whole front of a linear and a positive definite quadratic objective, without a solver.

It takes bounded integer variables and linear rows, as in a mean-variance portfolio, and a limit on
the holdings. Here the linear objective is called the return and the quadratic one the risk. A task
is a range of returns; `sweep` lists it from the top, and a solver steps in where that is too slow.
"""

import time
from typing import Any

import numpy as np

from exactfront.errors import Stopped, UnsupportedError
from exactfront.kernels.quadratic.fit import linear_axis, recognise
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.box_solver import BoxSolver
from exactfront.search.context import Context
from exactfront.search.points import Points
from exactfront.search.protocol import Box, State
from exactfront.search.tasks import Done, Task, TaskSearch

_RANGES = 16
"""They take turns, so a run that is stopped has points all along the front."""
_LEAST_RANGE = 2000
_FIRST_WINDOWS = 1000
_NODES_PER_STEP = 5 * 10**6
_FIRST_PATIENCE, _PATIENCE = 2 * 10**6, 5000
"""The nodes that a listing gets before the kernel branches: of a first window, and in its tree."""
_NODES_PER_SECOND = 10**8
_TRIES = (300, 20, 1)
"""The two methods for an optimum take turns, each time with one such part of the node limit."""
_SLOW_SECONDS_PER_POINT = 0.05
_SOLVER_TURN = 10
"""The solver gets this many times the seconds that the kernel wasted before it is tried again."""


class QuadraticKernel(TaskSearch):
    """Lattice enumeration for one linear and one convex quadratic objective, as in portfolios."""

    state_version = 2

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        if context.window and context.window.objective != linear_axis(self.model):
            raise UnsupportedError(
                "quadratic-kernel does not fit: it is cut along the linear objective"
            )
        recognised = recognise(self.model)
        assert not isinstance(recognised, str)
        data, self._switches = recognised
        self._data, self._axis = data, linear_axis(self.model)
        if context.window and context.window.objective == self._axis:
            _, best, worst = context.window
            data.lower[0] = data.lower[0] if worst is None else max(data.lower[0], -worst)
            data.upper[0] = data.upper[0] if best is None else min(data.upper[0], -best)
        self._stop = np.frombuffer(context.deadline.flag, np.uint8)
        self._solver_seconds_per_point = 0.0
        self._box_solver = BoxSolver(context, self._axis, int(data.upper[0] - data.lower[0]))

    @classmethod
    def why_unsupported(cls, model: ScaledModel, options: Any) -> str | None:
        data = recognise(model)
        return data if isinstance(data, str) else None

    @classmethod
    def prepare(cls) -> None:
        from exactfront.kernels.quadratic import sweep

        sweep.compile_now()

    def initial_state(self) -> State:
        return {"tasks": [{"low": None}], "levels": None}

    def work(self, task: Task) -> Done:
        if task["low"] is None:
            return None, self._whole_range()
        if task.get("solver_seconds", 0) > 0:
            return self._ask_solver(task)
        if task["high"] - task["low"] > max(self.state["levels"] // _RANGES, _LEAST_RANGE):
            return None, self._halves(task)
        return self._sweep(task)

    def settle(self, task: Task, done: Done) -> Points | None:
        points = super().settle(task, (done[0], []))
        self.state["tasks"][:0] = [rest for rest in done[1] if rest["low"] <= rest["high"]]
        self.state["levels"] = self.state["levels"] or self._open_levels()
        return points

    def box(self, task: Task) -> Box:
        if task["low"] is None:
            return Box([None, None], [None, None])
        best, worst = (
            self._pair(-task["high"], task["least"]),
            self._pair(-task["low"], task["ceiling"] - 1),
        )
        return Box(best, worst)

    def progress(self) -> float | None:
        return 1 - self._open_levels() / self.state["levels"] if self.state["levels"] else None

    def _open_levels(self) -> int:
        return sum(task["high"] - task["low"] + 1 for task in self.state["tasks"])

    def _whole_range(self) -> list[Task]:
        """A task's `least` is at most any risk in it, and `ceiling` the least risk above it."""
        data, lowest = self._data, int(self._data.lower[0])
        # The risk is then small beside the return, yet large enough to keep the multipliers stable.
        return_weight = 16.0 * data.risk_bound / max(int(np.abs(data.rows[0]).max()), 1)
        top = None if (data.lower > data.upper).any() else self._optimum(return_weight, lowest)
        if top is None:
            return []
        bottom = self._least_risk(lowest)
        return [{"low": bottom[0], "high": top[0], "least": bottom[1], "ceiling": top[1] + 1}]

    def _halves(self, task: Task) -> list[Task]:
        middle = (task["low"] + task["high"] + 1) // 2
        level, risk = self._least_risk(middle)
        return [
            {**task, "high": middle - 1, "ceiling": risk},
            {**task, "low": level, "least": risk},
        ]

    def _sweep(self, task: Task) -> Done:
        from exactfront.kernels.quadratic import sweep

        # Where returns have many digits, a window of one level is too thin to be listed safely.
        width = (task["high"] - task["low"]) // _FIRST_WINDOWS + 1.0
        began, pace = (
            time.thread_time(),
            np.array(task.get("pace", [1.0, width, _FIRST_PATIENCE]), float),
        )
        limits = task["low"], task["high"], task["ceiling"]
        high, pairs, counts, variables, entries = sweep.sweep(
            self._data.own_copy(),
            *limits,
            pace,
            _NODES_PER_STEP,
            _PATIENCE,
            self._node_limit,
            self._stop,
        )
        rest = {**task, "high": high, "pace": pace.tolist(), "pending": None}
        rest["ceiling"] = int(pairs[-1, 1]) if len(pairs) else task["ceiling"]
        seconds = time.thread_time() - began
        stuck = high == task["high"] and pace[1] == 1
        slow = seconds / (len(pairs) + 1) > max(
            _SLOW_SECONDS_PER_POINT, self._solver_seconds_per_point
        )
        if (stuck or (slow and seconds > 0.5)) and not self._stop[0]:
            rest["solver_seconds"] = _SOLVER_TURN * max(seconds, 0.01)
        values = np.column_stack(self._pair(-pairs[:, 0], pairs[:, 1]))
        points = Points(values, counts.copy(), variables.copy(), entries.copy())
        return self._switches.restored(points) if self._switches else points, [rest]

    def _ask_solver(self, task: Task) -> Done:
        began = time.monotonic()
        box = [-task["high"], task["least"], -task["low"], task["ceiling"] - 1]
        points, parts = self._box_solver.step(box, task.get("pending"))
        self._solver_seconds_per_point = seconds = time.monotonic() - began
        left = (task["solver_seconds"] - seconds) / max(len(parts), 1)
        tasks = []
        for part in parts:
            ((best, least, worst, most),) = part["boxes"]
            ends = {"low": -worst, "high": -best, "least": least, "ceiling": most + 1}
            tasks.append({**task, **ends, "pending": part["pending"], "solver_seconds": left})
        return points, tasks

    def _least_risk(self, level: int) -> tuple[int, int]:
        point = self._optimum(0.0, level)
        if point is None:
            raise Stopped("the solver calls a subproblem infeasible that has a known solution")
        return point

    def _optimum(self, return_weight: float, level: int) -> tuple[int, int] | None:
        """The highest return if weighted, else the least risk; at a return of `level` or more."""
        from exactfront.kernels.quadratic import optima

        methods = [optima.optimum, optima.branched_optimum][:: -1 if self._switches else 1]
        for limit in (self._node_limit // part for part in _TRIES):
            for method in methods:
                settled, best = method(
                    self._data.own_copy(), return_weight, level, limit, self._stop
                )
                if settled:
                    return tuple(best[0].tolist()) if len(best) else None
        axis, oracle = self._axis, self.context.oracle
        if return_weight:
            found = oracle.minimise(axis)
        else:
            found = oracle.minimise(1 - axis, upper=self._pair(-level, None))
        return (-int(found.values[axis]), int(found.values[1 - axis])) if found else None

    @property
    def _node_limit(self) -> int:
        return int(_NODES_PER_SECOND * max(1, 4 * self._solver_seconds_per_point))

    def _pair(self, linear: Any, quadratic: Any) -> list[Any]:
        return [linear, quadratic] if self._axis == 0 else [quadratic, linear]
