"""The whole front of a linear and a positive definite quadratic objective, without a solver.

It takes bounded integer variables and linear rows, as in a mean-variance portfolio, and a limit on
the holdings. Here the linear objective is called the return and the quadratic one the risk. A task
is a range of returns; `sweep` lists it from the top, and a solver steps in where that is too slow.
"""

import math
import time
from typing import Any

import numpy as np

from exactfront.errors import Stopped, UnsupportedError
from exactfront.kernels.quadratic.data import WIDTH, Data
from exactfront.kernels.quadratic.fit import Portfolio, linear_axis, recognise
from exactfront.reductions.limits import separated
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.box_solver import BoxSolver, OpenBox
from exactfront.search.budget import Budget, Engine
from exactfront.search.context import Context
from exactfront.search.points import Points
from exactfront.search.protocol import Box, State
from exactfront.search.tasks import Done, Task, TaskSearch

_RANGES = 16
"""They take turns, so a run that is stopped has points all along the front."""
_LEAST_RANGE = 2000
_FIRST_WINDOWS = 1000
_BISECTED_SHARE = 32
_NODES_PER_STEP = 5 * 10**6
_FIRST_LISTING_LIMIT, _BRANCH_LIMIT = 2 * 10**6, 5000
"""The nodes that a listing gets before the kernel branches: of a first window, and in its tree."""
_NODES_PER_SECOND = 10**8
_TRIES = (300, 20, 1)
"""The two methods for an optimum take turns, each time with one such part of the node limit."""
_KERNEL, _SOLVER = Engine(head_start=0.5, share=0.1), Engine(guessed_cost=0.05)
"""Their gain is the points found."""


class QuadraticKernel(TaskSearch):
    """A task has the returns from `low` to `high`, and the risks from `least` to below `ceiling`.

    Its `pace` holds the kernel's estimates. Only a task that is `slow` may go to the solver.
    """

    state_version = 2

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        self._axis = axis = linear_axis(self.model)
        if context.window and context.window.objective != axis:
            raise UnsupportedError(
                "quadratic-kernel does not fit: it is cut along the linear objective"
            )
        self._stop = np.frombuffer(context.deadline.flag, np.uint8)
        self._budget = Budget(kernel=_KERNEL, solver=_SOLVER)
        self._part = part = self.fitted and self.fitted.program.within(context.window)
        if part:
            self._origin = -int(part.offsets[axis]), int(part.offsets[1 - axis])
            """The return and the risk from which the compiled code counts."""
            self._solver = BoxSolver(context, axis, int(part.top[axis] - part.bottom[axis]))

    @classmethod
    def fit(cls, model: ScaledModel, options: Any) -> Portfolio | None:
        return recognise(model)

    @classmethod
    def prepare(cls) -> None:
        from exactfront.kernels.quadratic import sweep

        sweep.compile_now()

    def initial_state(self) -> State:
        return {"tasks": [{"low": None}], "levels": None}

    def work(self, task: Task) -> Done:
        if task["low"] is None:
            return self._whole_range()
        if task.get("slow") and self._budget.next_turn().engine == "solver":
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
        best = self._pair(-task["high"], task["least"])
        return Box(best, self._pair(-task["low"], task["ceiling"] - 1))

    def progress(self) -> float | None:
        return 1 - self._open_levels() / self.state["levels"] if self.state["levels"] else None

    def _open_levels(self) -> int:
        return sum(task["high"] - task["low"] + 1 for task in self.state["tasks"])

    def _whole_range(self) -> Done:
        if not self._part:
            return None, []
        data = self._own_data()
        if not len(data.linear):
            only = Points.from_dense(self._part.offsets[None], self._part.lowest[None])
            return self._restored(only), []
        lowest = int(data.lower[0]) + self._origin[0]
        # The risk is then small beside the return, yet large enough to keep the multipliers stable.
        return_weight = 16.0 * data.risk_bound / max(int(np.abs(data.rows[0]).max()), 1)
        if (top := self._optimum(return_weight, lowest)) is None:
            return None, []
        low, least = self._least_risk(lowest)
        high, most = top[0], int(self._part.top[1 - self._axis]) + self._origin[1]
        if least > most:
            return None, []
        if top[1] > most:
            high = self._highest_return(low, high, most)
        return None, [{"low": low, "high": high, "least": least, "ceiling": min(top[1], most) + 1}]

    def _highest_return(self, low: int, high: int, risk: int) -> int:
        """A bound on the returns within a limit on the risk, by bisection from `low` and `high`."""
        first = low
        while high - low > (high - first) // _BISECTED_SHARE:
            level, least = self._least_risk(middle := (low + high + 1) // 2)
            low, high = (level, high) if least <= risk else (low, middle - 1)
        return high

    def _halves(self, task: Task) -> list[Task]:
        middle = (task["low"] + task["high"] + 1) // 2
        level, risk = self._least_risk(middle)
        if risk >= task["ceiling"]:
            return [{**task, "high": middle - 1}]
        return [
            {**task, "high": middle - 1, "ceiling": risk},
            {**task, "low": level, "least": risk},
        ]

    def _sweep(self, task: Task) -> Done:
        from exactfront.kernels.quadratic.sweep import sweep

        # Where returns have many digits, a window of one level is too thin to be listed safely.
        width = (task["high"] - task["low"]) // _FIRST_WINDOWS + 1.0
        estimates = np.array(task.get("pace", [1.0, width, _FIRST_LISTING_LIMIT]), float)
        program, (level, risk), began = self._part, self._origin, time.thread_time()
        model = self._own_data(), program.free, program.lowest
        sides = task["low"] - level, task["high"] - level, task["ceiling"] - risk
        limits = _NODES_PER_STEP, _BRANCH_LIMIT, self._node_limit
        high, pairs, *solutions = sweep(*model, *sides, estimates, *limits, self._stop)
        seconds, moved = time.thread_time() - began, high + level < task["high"]
        gain = len(pairs) + moved
        self._budget.book("kernel", seconds, gain)
        slow = seconds >= gain * self._budget.cost("solver")
        rest = {**task, "pace": estimates.tolist(), "slow": slow}
        if not moved and estimates[WIDTH] == 1:
            self.context.deadline.check()
            return self._ask_solver(rest)
        ceiling = int(pairs[-1, 1]) + risk if len(pairs) else task["ceiling"]
        rest.update(high=high + level, ceiling=ceiling, pending=None)
        values = np.column_stack(self._pair(-pairs[:, 0], pairs[:, 1])) + program.offsets
        return self._restored(Points(values, *(array.copy() for array in solutions))), [rest]

    def _restored(self, points: Points) -> Points:
        switches = self.fitted.switches
        return switches.restored(points) if switches else points

    def _ask_solver(self, task: Task) -> Done:
        sides = [-task["high"], task["least"], -task["low"], task["ceiling"] - 1]
        box = OpenBox(sides, task.get("pending"))
        points, parts = self._budget.attempt("solver", lambda: self._solver.step(box))
        tasks = []
        for (best, least, worst, most), pending in parts:
            ends = {"low": -worst, "high": -best, "least": least, "ceiling": most + 1}
            tasks.append({**task, **ends, "pending": pending})
        return points, tasks

    def _least_risk(self, level: int) -> tuple[int, int]:
        if point := self._optimum(0.0, level):
            return point
        if (most := separated(self.model)[1][1 - self._axis]) < math.inf:
            return level, most + 1  # The solver sees nothing beyond the limit.
        raise Stopped("the solver calls a subproblem infeasible that has a known solution")

    def _optimum(self, return_weight: float, level: int) -> tuple[int, int] | None:
        """The highest return if weighted, else the least risk; at a return of `level` or more."""
        from exactfront.kernels.quadratic import optima

        methods = [optima.optimum, optima.branched_optimum][:: -1 if self.fitted.switches else 1]
        own_level = level - self._origin[0]
        for limit in (self._node_limit // part for part in _TRIES):
            for method in methods:
                settled, best = method(
                    self._own_data(), return_weight, own_level, limit, self._stop
                )
                if settled:
                    return tuple((best[0] + self._origin).tolist()) if len(best) else None
        axis, oracle = self._axis, self.context.oracle
        if return_weight:
            found = oracle.minimise(axis)
        else:
            found = oracle.minimise(1 - axis, upper=self._pair(-level, None))
        return (-int(found.values[axis]), int(found.values[1 - axis])) if found else None

    def _own_data(self) -> Data:
        """For one call of the kernel, which narrows the bounds as it branches."""
        data: Data = self.fitted.data
        lower, upper = data.lower.copy(), data.upper.copy()
        lower[0], upper[0] = -self._part.top[self._axis], -self._part.bottom[self._axis]
        return data._replace(lower=lower, upper=upper)

    @property
    def _node_limit(self) -> int:
        return int(_NODES_PER_SECOND * max(1, 4 * self._budget.cost("solver")))

    def _pair(self, linear: Any, quadratic: Any) -> list[Any]:
        return [linear, quadratic] if self._axis == 0 else [quadratic, linear]
