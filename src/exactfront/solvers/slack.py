"""Taking up the slack of a solution that is not proven, so that its values are its decisions'.

A variable such as `late ≥ end − due` only bounds an expression, and a solver that stops early
leaves it anywhere above. Variables move one at a time, and never so that an objective gets worse.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exactfront.model.bounds import Terms, inequalities
from exactfront.model.nonlinear import Nonlinear
from exactfront.model.numbers import Number, Value, divide
from exactfront.model.polynomial import Polynomial
from exactfront.reductions.scaling import ScaledModel
from exactfront.solvers.checking import Checker

_MOST_ROUNDS = 200
_LEAST_MOVE = 1e-6
"""Of a continuous variable. Less is a solver's noise."""


class _Inequality(NamedTuple):
    terms: Terms
    side: Number
    condition: tuple[int, int] | None = None


class Slack:
    def __init__(self, model: ScaledModel) -> None:
        self._model = model
        frozen = {indicator.binary for indicator in model.indicators}
        frozen.update(*(f.variables() for f in model.objectives if isinstance(f, Nonlinear)))
        frozen.update(*(r.function.variables() for r in model.rows if r.function.products))
        self._followers, rows = _without_equations(model, frozen)
        self._directions, self._depths = _directions(model, self._followers, rows, frozen)
        if not self._directions.any():
            return
        rows = [row for row in rows if any(self._directions[j] for j in row.terms)]
        self._sides = np.array([row.side for row in rows], float)
        self._conditions = [(i, *row.condition) for i, row in enumerate(rows) if row.condition]
        columns = np.array([j for row in rows for j in row.terms], int)
        order = np.argsort(columns, kind="stable")
        self._columns = columns[order]
        self._rows = np.repeat(np.arange(len(rows)), [len(row.terms) for row in rows])[order]
        self._entries = np.array([a for row in rows for a in row.terms.values()], float)[order]
        self._starts = np.searchsorted(self._columns, np.arange(len(model.variables) + 1))
        self._integer = np.array([variable.integer for variable in model.variables], bool)
        ends = [
            v.lower if d < 0 else v.upper
            for v, d in zip(model.variables, self._directions, strict=True)
        ]
        self._ends = np.array(ends, float)

    def taken_up(self, x: tuple[Value, ...]) -> tuple[Value, ...]:
        """A feasible solution that is nowhere worse. It is `x` itself if nothing can move."""
        if not self._directions.any():
            return x
        values = np.array(x, float)
        terms = self._entries * values[self._columns]
        slack = self._sides - np.bincount(self._rows, terms, len(self._sides))
        for row, binary, active in self._conditions:
            slack[row] = slack[row] if x[binary] == active else math.inf
        moved = False
        # The deepest stop first, so that those which they make room for can still follow.
        for rounds_left in range(_MOST_ROUNDS, -1, -1):
            if not self._sweep(values, slack, rounds_left):
                break
            moved = True
        return self._checked(values.tolist(), x) if moved else x

    def _sweep(self, values: np.ndarray, slack: np.ndarray, deepest: int) -> bool:
        rates = self._entries * self._directions[self._columns]
        blocking = rates > 0
        room = np.fmin((self._ends - values) * self._directions, math.inf)
        steps = room.copy()
        np.minimum.at(steps, self._columns[blocking], slack[self._rows[blocking]] / rates[blocking])
        least = np.where(self._integer, 1, _LEAST_MOVE)
        free = (steps >= least) & np.isfinite(steps) & (self._directions != 0)
        free = np.flatnonzero(free & (self._depths <= deepest))
        for j in free[np.argsort(-self._depths[free], kind="stable")].tolist():
            own = slice(self._starts[j], self._starts[j + 1])
            rows, stops = self._rows[own], blocking[own]
            step = (slack[rows[stops]] / rates[own][stops]).min(initial=room[j])
            if step >= least[j]:
                step = math.floor(step) if self._integer[j] else step
                values[j] += step * self._directions[j]
                slack[rows] -= step * rates[own]
        return bool(len(free))

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self._model)

    def _checked(self, values: list[float], before: tuple[Value, ...]) -> tuple[Value, ...]:
        """The moves were made in floats."""
        model = self._model
        for j, definition in self._followers.items():
            values[j] = float(definition.evaluate(values))
        if (moved := self._checker.solution(values, strict=False)) is None:
            return before
        pairs = zip(moved.values, model.evaluate(before), strict=True)
        return before if any(a > b + _LEAST_MOVE for a, b in pairs) else moved.x


def _without_equations(
    model: ScaledModel, frozen: set[int]
) -> tuple[dict[int, Polynomial], list[_Inequality]]:
    """A variable that stands in one equation and in no other row follows the others there.

    Those of any other equation cannot move alone, and are added to `frozen`.
    """
    conditional = [(i.row, (i.binary, i.active)) for i in model.indicators]
    linear = [*((row, None) for row in model.rows if not row.function.products), *conditional]
    uses = Counter(j for row, _ in linear for j in row.function.linear)
    lone = {j for j, count in uses.items() if count == 1} - frozen
    lone -= {
        j for f in model.objectives if isinstance(f, Polynomial) for m in f.products for j in m
    }
    if lone:
        # What one objective wants large and another small is a decision.
        wishes = set(_wishes(model, {}))
        lone -= {j for j, wish in wishes if (j, -wish) in wishes}
    followers, rows = {}, []
    for row, condition in linear:
        terms, lower, upper = row.function.linear, row.lower, row.upper
        if lower is not None and lower == upper and not condition:
            able = (j for j in terms if j in lone and _can_follow(model, j, row.function))
            if (j := next(able, None)) is None:
                frozen.update(terms)
                continue
            variable, level = model.variables[j], divide(lower, terms[j])
            terms = {i: divide(-a, terms[j]) for i, a in terms.items() if i != j}
            followers[j] = Polynomial(terms, constant=level)
            lower, upper = (s if s is None else s - level for s in (variable.lower, variable.upper))
        rows += [_Inequality(*side, condition) for side in inequalities(terms, lower, upper)]
    return followers, rows


def _can_follow(model: ScaledModel, j: int, function: Polynomial) -> bool:
    whole = abs(function.linear[j]) == 1 and model.is_integer(function)
    return whole or not model.variables[j].integer


def _directions(
    model: ScaledModel,
    followers: dict[int, Polynomial],
    rows: Sequence[_Inequality],
    frozen: set[int],
) -> tuple[np.ndarray, np.ndarray]:
    """Which way each variable should move, and how many rows lie between it and an objective.

    A variable without costs moves so as to make room for those that have a direction.
    """
    directions, depths = np.zeros((2, len(model.variables)), int)
    if len(frozen) == len(model.variables):
        return directions, depths
    wishes: dict[int, set[int]] = defaultdict(set)
    for j, wish in _wishes(model, followers):
        wishes[j].add(wish)
    settled, rows_of, opened = frozen | followers.keys(), defaultdict(list), set[int]()
    for i, row in enumerate(rows):
        for j in row.terms:
            rows_of[j].append(i)
    for depth in range(_MOST_ROUNDS):
        agreed = {j: min(own) for j, own in wishes.items() if len(own) == 1 and j not in settled}
        settled |= wishes.keys()
        directions[list(agreed)], depths[list(agreed)] = list(agreed.values()), depth
        blocking = {i for j, d in agreed.items() for i in rows_of[j] if rows[i].terms[j] * d > 0}
        wishes = defaultdict(set)
        for i in blocking - opened:
            for j, a in rows[i].terms.items():
                wishes[j].add(-1 if a > 0 else 1)
        opened |= blocking
    return directions, depths


def _wishes(model: ScaledModel, followers: dict[int, Polynomial]) -> Iterator[tuple[int, int]]:
    """Each variable with the directions in which it improves a term of an objective."""
    for function in (f for f in model.objectives if isinstance(f, Polynomial)):
        through = {j: c for j, c in function.linear.items() if j in followers}
        parts = [function, *(followers[j] for j in through)]
        total = Polynomial.weighted_sum([1, *through.values()], parts) if through else function
        yield from ((j, -1 if c > 0 else 1) for j, c in total.linear.items())
        for monomial, c in total.products.items():
            lowers = [model.variables[j].lower for j in monomial]
            monotone = all(low is not None and low >= 0 for low in lowers)
            for j in monomial:
                yield from [(j, -1 if c > 0 else 1)] if monotone else [(j, -1), (j, 1)]
