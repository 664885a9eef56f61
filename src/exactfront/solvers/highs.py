"""HiGHS, through highspy. It takes linear functions only."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Variable
from exactfront.solvers.backend import Emphasis, Outcome, Reply, float_sides, polynomial_for
from exactfront.solvers.indicators import Indicators
from exactfront.solvers.lp import open_highs, set_options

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
_TIGHT = {"mip_feasibility_tolerance": 1e-7, "primal_feasibility_tolerance": 1e-8}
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
    constant: Value
    divisor: int

    def sides(self, lower: Value | None, upper: Value | None) -> tuple[float, float]:
        own = (None if s is None else (s - self.constant) / self.divisor for s in (lower, upper))
        return float_sides(*own)


class Session:
    def __init__(self, seed: int, sibling: "Session | None" = None) -> None:
        self._highs = open_highs(_OPTIONS | {"random_seed": seed % 2**31})
        self._bounds: list[tuple[float, float]] = []
        self._integer: list[bool] = []
        self._rows: list[_Row] = []
        self._shown = 0
        """The variables after these serve the indicators alone."""
        self._objective = Polynomial()
        self._indicators = Indicators(self, self._bounds)
        self._interrupted = self._refused = False
        self.set_emphasis("full")

    def add_variable(self, variable: Variable) -> int:
        index = len(self._bounds)
        self._bounds.append(float_sides(variable.lower, variable.upper))
        self._integer.append(variable.integer)
        self._require(self._highs.addVar(*self._bounds[index]))
        if variable.integer:
            self._require(self._highs.changeColIntegrality(index, highspy.HighsVarType.kInteger))
        self._shown = index + 1
        return index

    def set_bounds(self, index: int, lower: Value | None, upper: Value | None) -> None:
        self._bounds[index] = float_sides(lower, upper)
        self._require(self._highs.changeColBounds(index, *self._bounds[index]))

    def add_row(self, function: Function, lower: Value | None, upper: Value | None) -> Any:
        function = polynomial_for("highs", function)
        row = _Row(len(self._rows), function.constant, self._divisor(function))
        columns = np.fromiter(function.linear, np.int32)
        values = np.fromiter(function.linear.values(), float) / float(row.divisor)
        self._require(self._highs.addRow(*row.sides(lower, upper), len(values), columns, values))
        self._rows.append(row)
        return row

    def set_upper(self, row: Any, upper: Value) -> None:
        self._require(self._highs.changeRowBounds(row.number, *row.sides(None, upper)))

    def remove_row(self, row: Any) -> None:
        self._require(self._highs.deleteRows(1, np.array([row.number], np.int32)))
        del self._rows[row.number]
        for later in self._rows[row.number :]:
            later.number -= 1

    def add_indicator(self, binary: int, active: int, function: Polynomial, upper: Value) -> None:
        shown = self._shown
        self._indicators.add(binary, active, function, upper)
        self._shown = shown

    def set_objective(self, function: Function) -> None:
        self._objective, count = polynomial_for("highs", function), len(self._bounds)
        costs = np.array(self._objective.dense(count), float)
        self._require(self._highs.changeColsCost(count, np.arange(count, dtype=np.int32), costs))
        self._highs.changeObjectiveOffset(float(self._objective.constant))

    def set_emphasis(self, emphasis: Emphasis) -> None:
        full = emphasis == "full"
        options = {
            **dict.fromkeys(_AT_FULL_EMPHASIS, full),
            "mip_heuristic_effort": 0.05 * full,
            "mip_pscost_minreliable": 8 * full,
            "presolve": "off" if emphasis == "light" else "choose",
        }
        set_options(self._highs, options)

    def tighten(self) -> None:
        set_options(self._highs, _TIGHT)

    def solve(
        self, *, gap: float, seconds: float, start: Sequence[Value] | None, cutoff: float | None
    ) -> Reply:
        self._require(self._highs.setOptionValue("mip_abs_gap", gap))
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
        if self._refused:
            return Reply(Outcome.FAILED, "HiGHS refuses a number of the model")
        if not self._bounds:
            value, lp = float(self._objective.constant), highs.getLp()
            holds = max(lp.row_lower_, default=0) <= 0 <= min(lp.row_upper_, default=0)
            if holds and value < limit:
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
        self._require(highs.setOptionValue("time_limit", spent + seconds))
        self._require(highs.setOptionValue("objective_bound", limit if integer else math.inf))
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

    def _require(self, status: Any) -> None:
        self._refused |= status == highspy.HighsStatus.kError
