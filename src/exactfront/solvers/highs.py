"""HiGHS, through highspy. It takes linear functions only."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import highspy
import numpy as np

from exactfront.errors import UnsupportedError
from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Variable
from exactfront.solvers import why_too_curved
from exactfront.solvers.backend import Emphasis, Outcome, Reply, float_sides
from exactfront.solvers.indicators import Indicators
from exactfront.solvers.lp import open_highs

_STATUS = highspy.HighsModelStatus
_OUTCOMES = {
    _STATUS.kOptimal: Outcome.OPTIMAL,
    _STATUS.kInfeasible: Outcome.INFEASIBLE,
    _STATUS.kObjectiveBound: Outcome.INFEASIBLE,
    _STATUS.kUnbounded: Outcome.UNBOUNDED_OR_INFEASIBLE,
    _STATUS.kUnboundedOrInfeasible: Outcome.UNBOUNDED_OR_INFEASIBLE,
    _STATUS.kTimeLimit: Outcome.STOPPED,
    _STATUS.kInterrupt: Outcome.STOPPED,
}
_OPTIONS = {
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_improving_solution_save": True,
    # It takes several milliseconds on even the smallest model.
    "mip_heuristic_run_feasibility_jump": False,
}
_LARGE = 16
_AT_FULL_EMPHASIS = (
    "mip_heuristic_run_rins",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_root_reduced_cost",
    "mip_find_analytic_centre",
    "mip_allow_cut_separation_at_nodes",
    "mip_allow_restart",
    "mip_detect_symmetry",
)


@dataclass(eq=False, slots=True)
class _Row:
    number: int
    function: Polynomial
    lower: float
    upper: float
    """Both sides are net of the function's constant, and already divided by `divisor`."""
    divisor: int


class Session:
    """New variables and rows wait for the next solve, since HiGHS is slow to take them singly."""

    def __init__(self, seed: int, sibling: "Session | None" = None) -> None:
        self._highs = open_highs(_OPTIONS | {"random_seed": seed % 2**31})
        self._bounds: list[tuple[float, float]] = []
        self._integer: list[bool] = []
        self._rows: list[_Row] = []
        self._shown = 0
        """The variables after these serve the indicators alone."""
        self._objective, self._objective_is_new = Polynomial(), False
        self._indicators = Indicators(self, self._bounds)
        self._interrupted = self._refused = False
        self.set_emphasis("full")

    def add_variable(self, variable: Variable) -> int:
        self._bounds.append(float_sides(variable.lower, variable.upper))
        self._integer.append(variable.integer)
        self._shown = len(self._bounds)
        return len(self._bounds) - 1

    def set_bounds(self, index: int, lower: Value | None, upper: Value | None) -> None:
        self._bounds[index] = float_sides(lower, upper)
        if index < self._highs.getNumCol():
            self._require(self._highs.changeColBounds(index, *self._bounds[index]))

    def add_row(self, function: Function, lower: Value | None, upper: Value | None) -> Any:
        function = _linear(function)
        divisor = self._divisor(function)
        sides = (None if s is None else (s - function.constant) / divisor for s in (lower, upper))
        self._rows.append(_Row(len(self._rows), function, *float_sides(*sides), divisor))
        return self._rows[-1]

    def set_upper(self, row: Any, upper: Value) -> None:
        row.upper = float(upper - row.function.constant) / row.divisor
        if row.number < self._highs.getNumRow():
            self._require(self._highs.changeRowBounds(row.number, row.lower, row.upper))

    def remove_row(self, row: Any) -> None:
        if row.number < self._highs.getNumRow():
            self._require(self._highs.deleteRows(1, np.array([row.number], np.int32)))
        del self._rows[row.number]
        for later in self._rows[row.number :]:
            later.number -= 1

    def add_indicator(self, binary: int, active: int, function: Polynomial, upper: Value) -> None:
        shown = self._shown
        self._indicators.add(binary, active, function, upper)
        self._shown = shown

    def set_objective(self, function: Function) -> None:
        self._objective, self._objective_is_new = _linear(function), True

    def set_emphasis(self, emphasis: Emphasis) -> None:
        full = emphasis == "full"
        self._set(dict.fromkeys(_AT_FULL_EMPHASIS, full))
        self._set({"mip_heuristic_effort": 0.05 * full, "mip_pscost_minreliable": 8 * full})
        self._set({"presolve": "off" if emphasis == "light" else "choose"})

    def tighten(self) -> None:
        self._set({"mip_feasibility_tolerance": 1e-7, "primal_feasibility_tolerance": 1e-8})

    def solve(
        self, *, gap: float, seconds: float, start: Sequence[Value] | None, cutoff: float | None
    ) -> Reply:
        self._set({"mip_abs_gap": gap})
        if self._indicators:
            reply = self._indicators.solve(self._solve, self._objective, seconds, cutoff)
        else:
            reply = self._solve(seconds, cutoff, start)
        return replace(reply, x=reply.x[: self._shown])

    def other_solutions(self, limit: int) -> list[Sequence[float]]:
        if self._indicators or not any(self._integer):
            return []
        earlier = self._highs.getSavedMipSolutions()[-2::-1]
        return [solution.col_value for solution in earlier[:limit]]

    def interrupt(self) -> None:
        self._interrupted = True
        self._highs.setOptionValue("time_limit", 0.0)

    def close(self) -> None:
        """HiGHS has no licence."""

    def _solve(
        self, seconds: float, cutoff: float | None, start: Sequence[Value] | None = None
    ) -> Reply:
        highs, integer = self._highs, any(self._integer)
        limit = math.inf if cutoff is None else cutoff
        self._flush()
        if self._refused:
            return Reply(Outcome.FAILED, "HiGHS refuses a number of the model")
        if not self._bounds:
            value = float(self._objective.constant)
            if value < limit and all(row.lower <= 0 <= row.upper for row in self._rows):
                return Reply(Outcome.OPTIMAL, "no variables", (), value)
            return Reply(Outcome.INFEASIBLE, "no variables")
        if integer:
            # The last solution would serve as a start, even just outside new bounds.
            highs.clearSolver()
            if start is not None and len(start) == len(self._bounds):
                solution = highspy.HighsSolution()
                solution.col_value = list(map(float, start))
                highs.setSolution(solution)
        # The simplex method counts the time of all solves together, and branch and bound does not.
        spent = 0 if integer else highs.getRunTime()
        self._set(
            {"time_limit": spent + seconds, "objective_bound": limit if integer else math.inf}
        )
        if self._interrupted or not seconds:
            return Reply(Outcome.STOPPED, "stopped")
        # Each thread has one scheduler, and HiGHS refuses to run on one of another size.
        if highs.getThreadSchedulerNumThreads() > 1:
            highs.resetThreadScheduler(True)
        highs.run()
        return self._reply(integer, limit)

    def _reply(self, integer: bool, cutoff: float) -> Reply:
        highs = self._highs
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kMemoryLimit:
            raise MemoryError
        outcome, words = _OUTCOMES.get(status, Outcome.FAILED), highs.modelStatusToString(status)
        # Nothing may rest on an LP that was cut short.
        if self._interrupted:
            outcome = Outcome.STOPPED
        if outcome is Outcome.STOPPED:
            found = info.primal_solution_status == highspy.kSolutionStatusFeasible
            x = highs.getSolution().col_value if found else ()
            proven = integer and info.valid and not self._interrupted
            return Reply(
                outcome, words, x, min(info.mip_dual_bound, cutoff) if proven else -math.inf
            )
        if outcome is not Outcome.OPTIMAL:
            return Reply(outcome, words)
        bound = info.mip_dual_bound if integer else info.objective_function_value
        # HiGHS calls a solution beyond the cutoff optimal if it has found no other.
        if bound >= cutoff:
            return Reply(Outcome.INFEASIBLE, words)
        return Reply(outcome, words, highs.getSolution().col_value, bound)

    def _divisor(self, function: Polynomial) -> int:
        """The tolerances of HiGHS are absolute, and too fine for a row of large numbers only."""
        if all(self._integer[j] for j in function.linear):
            return 1
        least = int(min(abs(float(a)) for a in function.linear.values()))
        return 1 if least < _LARGE else 1 << least.bit_length() - 1

    def _flush(self) -> None:
        highs, count = self._highs, len(self._bounds)
        if (first := highs.getNumCol()) < count:
            lower, upper = np.array(self._bounds[first:]).T.copy()
            self._require(highs.addVars(count - first, lower, upper))
            numbers, kinds = np.arange(first, count, dtype=np.int32), self._integer[first:]
            self._require(highs.changeColsIntegrality(len(kinds), numbers, np.array(kinds, "u1")))
        if rows := self._rows[highs.getNumRow() :]:
            terms = [row.function.linear for row in rows]
            starts = np.cumsum([0, *map(len, terms)], dtype=np.int32)
            columns = np.fromiter(chain.from_iterable(terms), np.int32)
            values = np.fromiter(chain.from_iterable(each.values() for each in terms), float)
            values /= np.repeat([float(row.divisor) for row in rows], np.diff(starts))
            lower, upper = np.array([(row.lower, row.upper) for row in rows]).T.copy()
            matrix = len(values), starts[:-1], columns, values
            self._require(highs.addRows(len(rows), lower, upper, *matrix))
        if self._objective_is_new:
            costs = np.array(self._objective.dense(count), float)
            self._require(highs.changeColsCost(count, np.arange(count, dtype=np.int32), costs))
            highs.changeObjectiveOffset(float(self._objective.constant))
            self._objective_is_new = False

    def _require(self, status: Any) -> None:
        self._refused |= status == highspy.HighsStatus.kError

    def _set(self, options: Mapping[str, Any]) -> None:
        for name, value in options.items():
            self._require(self._highs.setOptionValue(name, value))


def _linear(function: Function) -> Polynomial:
    if not isinstance(function, Polynomial) or function.products:
        raise UnsupportedError(f"this method poses curved subproblems: {why_too_curved('highs')}")
    return function
