"""FPA*: the Frontier Partitioner with weights that make every solve lexicographic.

A reconstruction from the outline in De Santis, Eichfelder and Patria, "On the exactness of the
ε-constraint method for biobjective nonlinear integer programming", Operations Research Letters 50
(2022). One child of every node is known to be empty, so N points cost N + 2 solves.

It takes two objectives that each have a γ.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from exactfront.model.nonlinear import Function, weighted_sum
from exactfront.model.numbers import magnitude
from exactfront.search import fits
from exactfront.search.own_gamma import NeedsGamma
from exactfront.search.points import Points
from exactfront.search.protocol import Box, State
from exactfront.search.subproblems import (
    constrained_objective,
    is_safe,
    known_to_exist,
    lexicographic,
    limit_on,
)


class FpaStar(NeedsGamma):
    """One weighted sum per point, each with one cut."""

    requires = (fits.two_objectives,)

    def initial_state(self) -> State:
        # `extremes` holds the values of a minimiser of each objective, `last` the latest point.
        return {"extremes": [], "last": None, "finished": False}

    def steps(self) -> Iterator[Points | None]:
        state, oracle, axis = self.state, self.context.oracle, self._axis
        while len(state["extremes"]) < 2 and not state["finished"]:
            lowest = oracle.minimise(len(state["extremes"]))
            if lowest is None and not state["extremes"]:
                state["finished"] = True
            else:
                state["extremes"].append(list(known_to_exist(lowest).values))
            yield None
        while not state["finished"]:
            upper = limit_on(axis, self._limit)
            if self._weighted_sum is None:
                found = known_to_exist(lexicographic(oracle, 1 - axis, upper))
            else:
                found = known_to_exist(oracle.minimise(self._weighted_sum, upper=upper))
            state.update(last=list(found.values), finished=found.values[axis] <= self._range[0])
            yield Points.of([found])

    def open_boxes(self) -> Sequence[Box]:
        state, axis = self.state, self._axis
        if state["finished"]:
            return []
        if state["last"] is None:
            return [Box([None, None], [None, None])]
        lower = limit_on(axis, self._range[0], state["last"][1 - axis] + 1)
        return [Box(lower, limit_on(axis, self._limit, state["extremes"][axis][1 - axis]))]

    def progress(self) -> float | None:
        if self.state["last"] is None:
            return None
        floor, top = self._range
        return (top - self._limit) / (top - floor + 1)

    def details(self) -> dict[str, Any]:
        return {"two_stages": self._weighted_sum is None} if self.state["last"] else {}

    @cached_property
    def _weighted_sum(self) -> Function | None:
        """The lexicographic weighted sum, or None where it would be too large to be safe."""
        axis, (floor, top) = self._axis, self._range
        weights = [1 if k == axis else top - floor + 1 for k in (0, 1)]
        objective = weighted_sum(weights, self.model.objectives)
        sizes = [magnitude(*values) for values in zip(*self.state["extremes"], strict=True)]
        size = sum(weight * size for weight, size in zip(weights, sizes, strict=True))
        return objective if is_safe(objective, size) else None

    @property
    def _axis(self) -> int:
        return constrained_objective(self.model)

    @property
    def _range(self) -> tuple[int, int]:
        """No point of the front lies outside this, in the objective that is cut."""
        extremes, axis = self.state["extremes"], self._axis
        return extremes[axis][axis], extremes[1 - axis][axis]

    @property
    def _limit(self) -> int:
        last = self.state["last"]
        return self._range[1] if last is None else int(last[self._axis]) - 1
