"""Cheap points of a hard linear model: the best way to round an optimum of its relaxation.

Most integer variables are whole in that optimum, and the problem in the others is small. Solvers
know this heuristic as RENS. Nothing rests on it, since every solution is checked.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactfront.deadline import Deadline
from exactfront.model.numbers import Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Variable
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Array
from exactfront.solvers.backend import Outcome
from exactfront.solvers.highs import Session

_STEPS = 1000
"""In one range. The solver's tolerances are absolute, and must be small beside a step."""
_TIE_COST = 10
"""Of each objective's range, in steps. It keeps the points from being dominated."""
_WHOLE = 1e-6


class Rounder:
    """Minimises t subject to objectives ≤ anchor + t · ranges."""

    def __init__(self, model: ScaledModel, seed: int, deadline: Deadline) -> None:
        self._model, self._step = model, len(model.variables)
        self._integers = [j for j, variable in enumerate(model.variables) if variable.integer]
        self._relaxed, self._rounding = Session(seed), Session(seed)
        self._limits: dict[Session, list[Any]] = {self._relaxed: [], self._rounding: []}
        for session in self._limits:
            for variable in (*model.variables, Variable("step", None, None, False)):
                whole = variable.integer and session is self._rounding
                session.add_variable(replace(variable, integer=whole))
            for row in model.rows:
                session.add_row(row.function, row.lower, row.upper)
            deadline.on_stop(session.interrupt)
        self._relaxed.set_emphasis("light")
        self._rounding.set_emphasis("lean")

    def along(
        self, anchor: Array, ranges: Array, neighbour: Sequence[Value], gap: float, seconds: float
    ) -> Sequence[float]:
        """Values for the variables, or none. Each may also keep the neighbour's value."""
        self._aim(anchor, ranges)
        relaxed = self._relaxed.solve(gap=0, seconds=seconds, start=None, cutoff=None)
        if relaxed.outcome is not Outcome.OPTIMAL:
            return ()
        for j in self._integers:
            lower = min(math.floor(relaxed.x[j] + _WHOLE), neighbour[j])
            upper = max(math.ceil(relaxed.x[j] - _WHOLE), neighbour[j])
            self._rounding.set_bounds(j, lower, upper)
        reply = self._rounding.solve(gap=gap * _STEPS, seconds=seconds, start=None, cutoff=None)
        return reply.x[: self._step]

    def _aim(self, anchor: Array, ranges: Array) -> None:
        functions, step = self._model.polynomials, Polynomial({self._step: 1})
        weights = [Fraction(_TIE_COST / size) for size in ranges.tolist()]
        objective = Polynomial.weighted_sum([1, *weights], [step, *functions])
        limited = [
            Polynomial.weighted_sum([1, Fraction(-size / _STEPS)], [function, step])
            for function, size in zip(functions, ranges.tolist(), strict=True)
        ]
        for session, rows in self._limits.items():
            while rows:
                session.remove_row(rows.pop())
            for function, side in zip(limited, anchor.tolist(), strict=True):
                rows.append(session.add_row(function, None, side))
            session.set_objective(objective)
