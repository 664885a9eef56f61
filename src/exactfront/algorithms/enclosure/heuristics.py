"""Primal heuristics for linear models. Nothing rests on them, and each solution is checked.

Both minimise t, where the objectives are at most anchor + t · direction. Tracing keeps the integers
of a known solution, which leaves a linear program. Rounding, which solvers know as RENS, keeps
those that are whole in an optimum of the relaxation, which leaves a small problem.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from exactfront.algorithms.enclosure.pool import Pool
from exactfront.deadline import Deadline
from exactfront.errors import Stopped, UnboundedProgram
from exactfront.model.numbers import Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Variable
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.points import Array
from exactfront.solvers.backend import Outcome
from exactfront.solvers.oracle import Oracle, Solution

_NEIGHBOURS = 2
_CLEARLY_NEARER = 0.95
_STEP = Variable("step", None, None, integer=False)
_STEPS = 1000
"""In one range. The solver's tolerances are absolute, and must be small beside a step."""
_TRACING_TIE_COST, _ROUNDING_TIE_COST = 0.1, 10
"""Of each objective's range, in steps. It keeps the points from being dominated."""
_WHOLE = 1e-6


class Heuristics:
    """Adds points near an anchor to the pool, by tracing and by rounding. For one thread."""

    def __init__(
        self, context: Context, model: ScaledModel, pool: Pool, oracle: Callable[[], Oracle]
    ) -> None:
        self.can_trace = model.degree <= 1 and not all(map(model.is_integer, model.objectives))
        self.traced: set[int] = set()
        """The numbers of the points that tracing gave. Any of them shows a continuous front."""
        self.linear_programs, self.has_rounded = 0, False
        self._context, self._model, self._pool, self._oracle = context, model, pool, oracle
        self._integers = [j for j, variable in enumerate(model.variables) if variable.integer]
        self._tried: set[object] = set()

    def trace(self, anchor: Array) -> bool:
        """Whether a neighbour's integers give a point clearly nearer to the anchor."""
        spread, gained = self._pool.spread, False
        if not self.can_trace or not np.isfinite(anchor).all() or spread.flat.all():
            return False
        distances, free = self._distances(anchor), np.where(spread.flat, math.inf, anchor)
        distance = distances.min()
        for assignment in self._assignments(distances):
            if not self._is_new(hash(assignment), anchor):
                continue
            if found := self._traced(assignment, free, spread.ranges):
                reach = (spread.points(np.array(found.values, float)) - spread.bounds(anchor)).max()
                if reach < _CLEARLY_NEARER * distance and self._pool.add(found):
                    self.traced.add(self._pool.numbers[-1])
                    distance, gained = reach, True
        return gained

    def round(self, anchor: Array, gap: float, seconds: float) -> bool:
        """Whether rounding the relaxation gives a point clearly nearer to the anchor."""
        model, pool = self._model, self._pool
        if model.degree > 1 or model.indicators or pool.spread.flat.any():
            return False
        if not np.isfinite(anchor).all() or not self._is_new("rounded", anchor):
            return False
        if (distances := self._distances(anchor)).min() <= gap / 2:
            return False
        neighbour, self.has_rounded = pool.solutions[int(distances.argmin())], True
        x = self._rounder.along(anchor, pool.spread.ranges, neighbour.x, gap, seconds)
        found = self._oracle().accepted(x) if x else None
        if not (found and pool.add(self.tightened(found))):
            return False
        return bool(self._distances(anchor).min() < _CLEARLY_NEARER * distances.min())

    def widest_hole(self) -> Array | None:
        """An anchor between the neighbours that are furthest apart, and never the same twice."""
        spread, values = self._pool.spread, self._pool.values
        if len(values) < 2:
            return None
        shares = spread.points(values) * ~spread.flat
        # Seen along the diagonal, as tracing moves.
        shares -= shares.mean(axis=1, keepdims=True)
        pairs = np.array(list(itertools.combinations(range(len(values)), 2)))
        middles = shares[pairs].mean(axis=1)
        holes = np.linalg.norm(middles[:, None] - shares, axis=2).min(axis=1)
        anchors = (values[pairs[at]].min(axis=0) for at in np.argsort(-holes))
        return next((anchor for anchor in anchors if self._is_new("hole", anchor)), None)

    def tightened(self, solution: Solution) -> Solution:
        """With its slack taken up: by single moves, and then by a linear program."""
        if (x := self._context.slack.taken_up(solution.x)) is not solution.x:
            solution = Solution(x, self._model.evaluate(x))
        if not self.can_trace or len(self._pool) < 2 or (spread := self._pool.spread).flat.any():
            return solution
        values = np.array(solution.values, float)
        better = self._traced(self._assignment(solution), values, spread.ranges)
        if better and (np.array(better.values, float) <= values + spread.noises).all():
            return better
        return solution

    def better_start(self, start: Solution, objective: int, limits: Array) -> Solution:
        """For a subproblem that minimises one objective within limits on the others."""
        if not self.can_trace or np.isinf(limits).all():
            return start
        spread, anchor = self._pool.spread, limits.copy()
        direction = np.where(np.arange(len(limits)) == objective, spread.ranges, 0)
        anchor[objective] = start.values[objective]
        for assignment in self._assignments(self._distances(anchor)):
            found = self._traced(assignment, anchor - spread.noises, direction)
            if found and found.values[objective] < start.values[objective]:
                start = found
        return start

    def _is_new(self, kind: object, anchor: Array) -> bool:
        count = len(self._tried)
        self._tried.add((kind, anchor.tobytes()))
        return len(self._tried) > count

    def _distances(self, anchor: Array) -> Array:
        spread = self._pool.spread
        return np.asarray((spread.points(self._pool.values) - spread.bounds(anchor)).max(axis=1))

    def _assignments(self, distances: Array) -> list[tuple[int, ...]]:
        """The first few distinct ones of the nearest solutions."""
        solutions, found = self._pool.solutions, dict[tuple[int, ...], None]()
        for at in np.argsort(distances)[: 8 * _NEIGHBOURS]:
            found[self._assignment(solutions[at])] = None
            if len(found) == _NEIGHBOURS:
                break
        return list(found)

    def _assignment(self, solution: Solution) -> tuple[int, ...]:
        return tuple(int(solution.x[j]) for j in self._integers)

    def _traced(self, fixed: Sequence[int], anchor: Array, direction: Array) -> Solution | None:
        self.linear_programs += 1
        try:
            x = self._tracer.along(fixed, anchor, direction, self._pool.spread.ranges)
        except (Stopped, UnboundedProgram):
            # A program that fails is only a chance lost.
            self._context.deadline.check()
            return None
        return self._oracle().accepted(x) if x else None

    @cached_property
    def _tracer(self) -> "_Tracer":
        return _Tracer(self._model, self._context.deadline)

    @cached_property
    def _rounder(self) -> "_Rounder":
        return _Rounder(self._model, self._context.seed, self._context.deadline)


class _Tracer:
    def __init__(self, model: ScaledModel, deadline: Deadline) -> None:
        from exactfront.solvers.fixed import fixed_program
        from exactfront.solvers.lp import LeastStep

        size = len(model.variables)
        self._program = fixed_program(model.extended(variables=[_STEP]), deadline)
        self._least = LeastStep(self._program, size, [f.linear for f in model.polynomials])
        self._costs = np.array([f.dense(size) for f in model.polynomials], float)

    def along(
        self, assignment: Sequence[int], anchor: Array, direction: Array, ranges: Array
    ) -> Sequence[float]:
        """Values for the variables, or none."""
        costs = [*_TRACING_TIE_COST / np.where(ranges > 0, ranges, 1) @ self._costs, _STEPS]
        self._program.fix(assignment)
        self._program.set_costs(range(len(costs)), costs)
        optimum = self._least.minimise(anchor, direction)
        return optimum.x[:-1].tolist() if optimum else []


class _Rounder:
    """The least t with integer variables: one solver for the relaxation, one for its roundings."""

    def __init__(self, model: ScaledModel, seed: int, deadline: Deadline) -> None:
        from exactfront.solvers.highs import Session

        self._model, self._step = model, len(model.variables)
        self._integers = [j for j, variable in enumerate(model.variables) if variable.integer]
        self._relaxed, self._rounding = Session(seed), Session(seed)
        self._limits: dict[Session, list[Any]] = {self._relaxed: [], self._rounding: []}
        for session in self._limits:
            for variable in (*model.variables, _STEP):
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
        weights = [Fraction(_ROUNDING_TIE_COST / size) for size in ranges.tolist()]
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
