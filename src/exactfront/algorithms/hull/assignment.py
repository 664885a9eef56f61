"""Weighted sums of models that turn out to be assignment problems."""

import math
import operator
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Array

_EXACT_IN_FLOATS = 2**53
_MAX_EMPTY_SHARE = 50
_PATHS = 16
"""No price or distance exceeds the cost of so many paths."""
_MOST_STARTS = 1024


class Assigned(NamedTuple):
    cost: float
    variables: Array


class Assignment:
    """Each agent gets one task, and each task at most one agent. Pairs may be missing."""

    def __init__(self, model: ScaledModel, table: Array) -> None:
        """`table` has the variable of each agent and task, or -1."""
        self._variables, self._agents = table, np.arange(len(table))
        costs = np.array([f.dense(len(model.variables)) for f in model.polynomials], float)
        self._costs = np.ascontiguousarray(costs[:, table])
        self._barred = np.where(table < 0, np.inf, 0)
        # The routine only adds and subtracts, along paths that visit each agent and task once.
        path = _PATHS * sum(table.shape)
        self._sizes = [path * math.ceil(max(c, 1)) for c in np.abs(costs).max(axis=1).tolist()]
        # A task that stays free must keep the highest price, so only a square table starts warm.
        self._capacity = _MOST_STARTS if table.shape[0] == table.shape[1] else 0
        self._points = np.zeros((self._capacity, len(costs)))
        self._prices = np.zeros((self._capacity, table.shape[1]))
        self._solutions = np.zeros(self._prices.shape, np.int64)
        self._starts = 0

    @classmethod
    def recognise(cls, model: ScaledModel) -> "Assignment | None":
        ends = _rows_of_variables(model)
        is_task = _two_sides(model, ends) if ends else None
        if ends is None or is_task is None:
            return None
        sides = np.array(is_task)
        agents, tasks = int((~sides).sum()), int(sides.sum())
        needed = np.array([row.lower == 1 for row in model.rows])
        if agents > tasks or not needed[~sides].all() or (agents < tasks and needed[sides].any()):
            return None
        if agents * tasks > _MAX_EMPTY_SHARE * len(ends):
            return None
        place = np.where(sides, sides.cumsum(), (~sides).cumsum()) - 1
        agent, task = place[np.array([sorted(pair, key=is_task.__getitem__) for pair in ends])].T
        table = np.full((agents, tasks), -1)
        table[agent, task] = np.arange(len(ends))
        return cls(model, table) if (table >= 0).sum() == len(ends) else None

    def prepare(self) -> None:
        self._assign(np.ones(len(self._sizes)), False, 0)

    def minimise(self, weights: Sequence[float], below: int | None = None) -> Assigned | None:
        """The best solution, or None if there is none or integer costs would not stay exact.

        Any thread may ask. A solution that is not less than `below` has no variables.
        """
        if sum(map(operator.mul, weights, self._sizes)) >= _EXACT_IN_FLOATS:
            return None
        # Another vertex's prices may be as large as those of the largest objective.
        is_warm = sum(weights) * max(self._sizes) < _EXACT_IN_FLOATS
        floats, whole = np.array(weights, float), isinstance(weights[0], int)
        tasks, values, prices = self._assign(floats, whole, self._starts if is_warm else 0)
        if not len(tasks):
            return None
        cost = sum(map(operator.mul, weights, values.tolist()))
        if below is not None and cost >= below:
            return Assigned(cost, tasks[:0])
        if self._capacity:
            at = (starts := self._starts) % self._capacity
            self._points[at], self._solutions[at] = values, tasks
            self._prices[at] = np.maximum(prices, -max(self._sizes) / _PATHS)
            # Counted last, so that no other thread starts from a row that is still empty.
            self._starts = starts + 1
        return Assigned(cost, self._variables[self._agents, tasks])

    def _assign(self, weights: Array, whole: bool, starts: int) -> tuple[Array, Array, Array]:
        from exactfront.kernels.hungarian import assign

        known = self._points[:starts], self._solutions[:starts], self._prices[:starts]
        return assign(self._costs, self._barred, weights, whole, *known)


def _rows_of_variables(model: ScaledModel) -> list[list[int]] | None:
    """None unless each variable is in two rows, which say "one of these" or "at most one"."""
    if any(v.lower != 0 or (v.upper is not None and v.upper < 1) for v in model.variables):
        return None
    ends: list[list[int]] = [[] for _ in model.variables]
    for number, row in enumerate(model.rows):
        terms = row.function.linear
        if row.upper != 1 or row.lower not in (None, 0, 1) or set(terms.values()) != {1}:
            return None
        for variable in terms:
            ends[variable].append(number)
    return ends if all(len(pair) == 2 for pair in ends) else None


def _two_sides(model: ScaledModel, ends: Sequence[Sequence[int]]) -> list[bool] | None:
    """Whether each row is a task's, such that every variable joins an agent and a task."""
    is_task: dict[int, bool] = {}
    for first in sorted(range(len(model.rows)), key=lambda row: model.rows[row].lower == 1):
        waiting = deque([] if first in is_task else [first])
        is_task.setdefault(first, True)
        while waiting:
            row = waiting.popleft()
            for variable in model.rows[row].function.linear:
                other = sum(ends[variable]) - row
                if other not in is_task:
                    is_task[other] = not is_task[row]
                    waiting.append(other)
                elif is_task[other] == is_task[row]:
                    return None
    return [is_task[row] for row in range(len(model.rows))]
