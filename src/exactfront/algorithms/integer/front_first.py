"""The best efficient solution of a linear model in integers, from its whole front.

A kernel lists the front of the two objectives. For each point, one subproblem then looks for a
solution there with a better value of the function than the best so far.
"""

import contextlib
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from exactfront.algorithms.mixed.frontier import Frontier
from exactfront.algorithms.mixed.selection import Selection
from exactfront.algorithms.mixed.slices_select import SlicesSelect
from exactfront.kernels.branch_and_bound import fit, optima
from exactfront.kernels.branch_and_bound.search import BranchAndBound
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.budget import Budget, Engine
from exactfront.search.context import Context
from exactfront.search.execution import Execution, planned, subsearch
from exactfront.search.options import option
from exactfront.search.points import Array, Points
from exactfront.search.protocol import Answer, Box, Front, Search, State
from exactfront.solvers.oracle import Solution

_TREE_SECONDS = 1.0
"""For one point. After that the solver is asked."""


@dataclass(frozen=True)
class Options:
    function: str | None = option(None, "The objective to select by. Default: the model's last.")


class FrontFirst(Search):
    """The points that are handed out are checked in that order, and `checked` counts them."""

    Options = Options

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        self._lister: Execution | None = None
        super().__init__(context, options, state)
        self._function = cast(int, SlicesSelect.function_of(self.model, options))
        self._axes = [k for k in range(3) if k != self._function]
        self._unchecked: list[list[int]] = []
        self._began = time.perf_counter() - self._state["seconds"]
        self._budget = Budget(tree=Engine(free_misses=3), solver=Engine())

    @classmethod
    def why_unsupported(cls, model: ScaledModel, options: Any) -> str | None:
        if any(scale.rounding for scale in model.scales):
            return "it takes no objective whose computed floats have to be rounded"
        return SlicesSelect.why_unsupported(model, options) or fit.why_unsupported(model)

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        if len(model.objectives) != 3 or any(scale.rounding for scale in model.scales):
            return None
        plane = _with_objectives(model, [0, 1])
        return {} if fit.is_promising(plane) and optima.suits(model) else None

    @classmethod
    def prepare(cls) -> None:
        BranchAndBound.prepare()

    def initial_state(self) -> State:
        return {"lister": None, "listed": False, "checked": 0, "best": None, "seconds": 0.0}

    @property
    def state(self) -> State:
        if self._lister:
            self._state["lister"] = {**self._state["lister"], "state": self._lister.state}
        return {**self._state, "seconds": round(time.perf_counter() - self._began, 6)}

    @state.setter
    def state(self, state: State) -> None:
        self._state = dict(state)

    def recall(self, batches: list[Points]) -> None:
        self._unchecked = Points.join(batches).values[self._state["checked"] :].tolist()

    def steps(self) -> Iterator[Points | None]:
        tree = optima.Optima(self.model, self.context.deadline)
        yield from self._check_points(tree)
        if self._state["listed"]:
            return
        plane = _with_objectives(self.model, self._axes)
        with subsearch(self.context, plane, threads=self.context.threads) as inner:
            self._lister = self._resumed_lister(inner)
            with contextlib.closing(self._lister.steps()) as steps:
                for batch in steps:
                    self._unchecked += batch.values.tolist() if batch else []
                    yield batch
                    yield from self._check_points(tree)
        self._lister = None
        self._state.update(lister=None, listed=True)

    def answer(self, points: Points) -> Answer:
        best, finished = self._state["best"], self._state["listed"] and not self._unchecked
        boxes = [] if finished else [Box([None] * 2, [None] * 2)]
        explored = replace(
            Frontier.of_points(Front(points, boxes)),
            objectives=[*self._axes, self._function],
            spans=[1.0] * 3,
            function=self._function,
        )
        if best is None:
            return Selection(explored, Points.of([]), None, None, None, [])
        x, value = dict(best["x"]), best["value"]
        whole = tuple(x.get(j, 0) for j in range(len(self.model.variables)))
        solution = Points.of([Solution(whole, tuple(best["point"]))])
        bound = value if finished else None
        last = {"seconds": self.state["seconds"], "subproblems": self._state["checked"]}
        trace = [{**last, "bound": bound, "value": value}]
        return Selection(explored, solution, value, bound, True, trace)

    def details(self) -> dict[str, Any]:
        return {"checked_points": self._state["checked"]}

    def _resumed_lister(self, inner: Context) -> Execution:
        """A state that its method has outgrown is dropped. Points then come twice, harmlessly."""
        method = planned(inner, ["auto", "branch-and-bound", "regions"], hand_over=True)
        assert method
        stored = self._state["lister"]
        self._state["lister"] = own = {"method": [method.name, method.search.state_version]}
        fitting = stored and stored["method"] == own["method"]
        return Execution(method, inner, stored.get("state") if fitting else None)

    def _check_points(self, tree: optima.Optima) -> Iterator[None]:
        while self._unchecked:
            point, best = self._unchecked[0], self._state["best"]
            upper = np.full(3, best["value"] - 1 if best else math.inf, float)
            upper[self._axes] = point
            if found := self._least(tree, upper):
                x = np.column_stack([found.variables, found.entries]).tolist()
                value = int(found.values[0, self._function])
                self._state["best"] = {"value": value, "point": point, "x": x}
            self._state["checked"] += 1
            del self._unchecked[0]
            yield None

    def _least(self, tree: optima.Optima, upper: Array) -> Points:
        function, budget = self._function, self._budget
        if budget.allowance("tree") > _TREE_SECONDS:
            least = partial(tree.least_within, function, upper, _TREE_SECONDS)
            if (found := budget.attempt("tree", least)) is not None:
                return found
        return budget.attempt("solver", partial(self._least_by_solver, upper))

    def _least_by_solver(self, upper: Array) -> Points:
        best = self.context.oracle.minimise(self._function, upper=upper.tolist())
        return Points.of([best] if best else [])


def _with_objectives(model: ScaledModel, kept: list[int]) -> ScaledModel:
    objectives, scales = [model.objectives[k] for k in kept], [model.scales[k] for k in kept]
    return replace(model, objectives=objectives, scales=scales)
