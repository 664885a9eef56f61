"""Right answers from a solver that is only nearly right, by checking each and branching."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from exactfront.deadline import TIME_LIMIT, Deadline
from exactfront.errors import Stopped
from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Value, magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.reductions.scaling import ScaledModel
from exactfront.solvers.backend import Backend, Emphasis, Outcome, Reply
from exactfront.solvers.checking import TOLERANCE, Checker, rounded
from exactfront.solvers.emphasis import after_failure
from exactfront.solvers.rows import Ceiling, Removal, Rows, is_linear, largest_coefficient
from exactfront.solvers.safety import require_safe_rows, require_safe_solution
from exactfront.solvers.subproblem import (
    Requirement,
    Solution,
    Subproblem,
    TimedOut,
    is_integer_valued,
)

TRUSTED_COEFFICIENT = 10**8
"""The optimum of a linear objective with a larger coefficient is confirmed by a further solve."""

_MAX_REPAIRS = 10_000
_MAX_EXCLUSIONS = 8
_INTEGER_GAP = 0.5
_FLOAT_GAP = 1e-9
_OPEN_GAP = 1e-4
_INTEGRAL = 1e-12
_BOUND_ERROR = 1e-6
_GAP_SHARE = 0.9
"""Of a subproblem's gap, for the solver. The rest is for rounding and mending its solution."""

Branch = dict[int, tuple[Value | None, Value | None]]
"""Narrowed bounds, by variable."""


@dataclass(frozen=True)
class _Objective:
    function: Function
    integer_valued: bool
    confirmation: Ceiling | None
    divisor: int
    """By which the solver's objective is smaller."""


@dataclass
class _Attempt:
    """One subproblem while it is being solved."""

    subproblem: Subproblem
    objective: _Objective
    emphasis: Emphasis
    requirements: list[Requirement]
    linear: bool
    """Whether a linear program finds the best continuous values for given integers."""
    removals: list[Removal] = field(default_factory=list)
    exclusions: int = 0


class RepairedSolver:
    """A model in a back end, which stays there from one subproblem to the next."""

    def __init__(
        self, model: ScaledModel, backend: Backend, checker: Checker, deadline: Deadline
    ) -> None:
        require_safe_rows(model)
        self.repairs = 0
        self._model, self._backend, self._checker = model, backend, checker
        self._deadline, self._rows = deadline, Rows(backend, model)
        self._tightened = self._has_optimum = False
        self._emphasis: Emphasis = "full"
        self._binary = all(variable.binary for variable in model.variables if variable.integer)
        self._objective: _Objective | None = None
        self._rows.build(deadline.check)
        self._ceilings = [
            Ceiling(self._rows, f, is_integer_valued(f, model)) for f in model.objectives
        ]

    def tighten(self) -> None:
        if not self._tightened:
            self._backend.tighten()
            self._tightened = True

    def solve(self, subproblem: Subproblem, emphasis: Emphasis) -> bool:
        """Leave the optimum in `subproblem.best`. False if the solver finds no lower bound."""
        self._has_optimum = False
        objective, requirements = self._aim_at(subproblem.objective), subproblem.requirements()
        for ceiling, limit in zip(self._ceilings, subproblem.limits, strict=True):
            ceiling.move(limit)
        functions = [objective.function, *(cut.function for cut in subproblem.cuts)]
        linear = self._model.degree <= 1 and all(map(is_linear, functions))
        attempt = _Attempt(subproblem, objective, emphasis, requirements, linear)
        try:
            for cut in subproblem.cuts:
                attempt.removals += self._rows.add(cut)
            return self._search(attempt)
        finally:
            for remove in attempt.removals:
                remove()
            if objective.confirmation:
                objective.confirmation.remove()
            self._has_optimum &= not attempt.removals and not objective.confirmation

    def other_solutions(self, limit: int) -> list[Solution]:
        raws = self._backend.other_solutions(limit) if self._has_optimum else ()
        return list(filter(None, map(self._feasible, raws)))

    def _feasible(self, raw: Sequence[float]) -> Solution | None:
        return self._checker.solution(raw, strict=self._model.degree <= 1)

    def _search(self, attempt: _Attempt) -> bool:
        branches: list[Branch] = [{}]
        for count in range(_MAX_REPAIRS):
            if not branches:
                return True
            self.repairs += count > 0
            branch = branches.pop()
            reply = self._ask(attempt, branch)
            if reply.outcome is Outcome.UNBOUNDED_OR_INFEASIBLE:
                return False
            if reply.outcome is Outcome.OPTIMAL:
                branches += self._follow_up(attempt, branch, reply)
        raise Stopped(f"a subproblem was still unsettled after {_MAX_REPAIRS:,} repairs")

    def _follow_up(self, attempt: _Attempt, branch: Branch, reply: Reply) -> list[Branch]:
        """Take what is sound in a reply, and return the branches that it leaves open."""
        subproblem, objective, raw = attempt.subproblem, attempt.objective, reply.x
        x = rounded(self._model.variables, raw)
        broken = self._checker.first_broken(x, raw, attempt.requirements, attempt.linear)
        completed = attempt.linear and broken is not None and not broken.integer
        if completed and (mended := self._completed(subproblem, x)):
            x, broken = mended, None
        improved = broken is None and self._offer(subproblem, x)
        bound, to_beat = _dual_bound(objective, reply), subproblem.to_beat
        if not objective.confirmation and _proves(reply.bound, to_beat, objective.integer_valued):
            return []
        if subproblem.gap and to_beat is not None and to_beat - bound <= subproblem.gap:
            subproblem.left_open = min(subproblem.left_open, bound)
            return []
        if objective.confirmation and improved:
            return [branch]
        if not self._tightened:
            self.tighten()
            return [branch]
        if broken and broken.integer:
            return self._split(branch, broken.variables(), raw)
        if (
            not broken
            and not objective.integer_valued
            and _is_settled(objective.function, x, reply)
        ):
            subproblem.left_open = min(subproblem.left_open, reply.bound)
            return []
        if not broken and self._model.is_integer(objective.function):
            return self._split(branch, objective.function.variables(), raw)
        return self._beyond_assignment(attempt, branch, x, raw, completed)

    def _beyond_assignment(
        self,
        attempt: _Attempt,
        branch: Branch,
        x: tuple[Value, ...],
        raw: Sequence[float],
        completed: bool,
    ) -> list[Branch]:
        """Settle these integer values by a linear program, and go on with all the others."""
        subproblem = attempt.subproblem
        if attempt.linear and not completed and (best := self._completed(subproblem, x)):
            self._offer(subproblem, best)
        mixed = [r.variables() for r in attempt.requirements if not r.integer]
        deciding = self._checker.linked_integers().union(subproblem.objective.variables(), *mixed)
        branches = self._split(branch, deciding, raw)
        if not branches and not attempt.linear:
            raise Stopped("the solver cannot settle a subproblem to within its tolerance")
        variables = self._model.variables
        integers = [j for j in sorted(deciding) if variables[j].integer]
        signs = {j: (x[j] == variables[j].lower) - (x[j] == variables[j].upper) for j in integers}
        at_bounds = all(abs(raw[j] - x[j]) <= _INTEGRAL for j in integers) and all(signs.values())
        if branches and attempt.linear and at_bounds and attempt.exclusions < _MAX_EXCLUSIONS:
            # No variable stands out to branch on, so one row takes out just these values.
            other = Polynomial(signs)
            attempt.removals += self._rows.add(Row(other, lower=other.evaluate(x) + 1))
            attempt.exclusions += 1
            return [branch]
        return branches

    def _completed(self, subproblem: Subproblem, x: Sequence[Value]) -> tuple[Value, ...] | None:
        from exactfront.solvers.fixed import completed

        return completed(self._model, subproblem, x, self._deadline)

    def _split(self, branch: Branch, among: Iterable[int], raw: Sequence[float]) -> list[Branch]:
        """Below, above and at the rounded value of the least integral of these variables.

        The middle branch fixes it, so the solver cannot give the same solution twice. The list is
        empty once all the integer ones are fixed.
        """
        open_bounds = {}
        for j in sorted(among):
            variable = self._model.variables[j]
            lower, upper = branch.get(j, (variable.lower, variable.upper))
            if variable.integer and (lower is None or lower != upper):
                open_bounds[j] = lower, upper
        if not open_bounds:
            return []
        j = max(open_bounds, key=lambda j: abs(raw[j] - round(raw[j])))
        lower, upper = open_bounds[j]
        least, most = -math.inf if lower is None else lower, math.inf if upper is None else upper
        value = min(max(round(raw[j]), least), most)
        pieces = [(lower, value - 1)] * (value > least) + [(value + 1, upper)] * (value < most)
        return [{**branch, j: bounds} for bounds in [*pieces, (value, value)]]

    def _ask(self, attempt: _Attempt, branch: Branch) -> Reply:
        subproblem, objective = attempt.subproblem, attempt.objective
        best, to_beat = subproblem.best, subproblem.to_beat
        narrowed = branch or objective.confirmation or attempt.exclusions
        start, cutoff = best.x if best and not narrowed else None, None
        if to_beat is not None and objective.confirmation:
            objective.confirmation.move(math.ceil(to_beat) - 1)
        elif to_beat is not None and start is None:
            cutoff = (
                math.ceil(to_beat) - _INTEGER_GAP if objective.integer_valued else float(to_beat)
            )
        for index, bounds in branch.items():
            self._backend.set_bounds(index, *bounds)
        gap = (
            _INTEGER_GAP if objective.integer_valued and not objective.confirmation else _FLOAT_GAP
        )
        gap = max(gap, _GAP_SHARE * (subproblem.gap or 0) / objective.divisor)

        def solve(emphasis: Emphasis) -> Reply:
            # Without presolve, SCIP loses solutions of digit rows over large integers.
            if emphasis == "light" and self._rows.has_digits and not self._binary:
                emphasis = "lean"
            if emphasis != self._emphasis:
                self._backend.set_emphasis(emphasis)
                self._emphasis = emphasis
            time_limit = max(subproblem.give_up_at - time.monotonic(), 0)
            seconds = min(self._deadline.remaining(), time_limit)
            reply = self._backend.solve(gap=gap, seconds=seconds, start=start, cutoff=cutoff)
            if reply.outcome is Outcome.INFEASIBLE and start:
                return Reply(Outcome.FAILED, "it calls a subproblem with a solution infeasible")
            return reply

        reply = solve(attempt.emphasis)
        if reply.outcome is Outcome.FAILED:
            self.repairs += 1
            reply = solve(after_failure(attempt.emphasis))
        self._has_optimum = reply.outcome is Outcome.OPTIMAL and not branch
        for index in branch:
            variable = self._model.variables[index]
            self._backend.set_bounds(index, variable.lower, variable.upper)
        if not branch and reply.outcome in (Outcome.OPTIMAL, Outcome.STOPPED):
            subproblem.bound = max(subproblem.bound, _dual_bound(objective, reply))
        if reply.outcome is Outcome.STOPPED:
            if len(reply.x):
                subproblem.unfinished = self._salvaged(attempt, reply.x) or subproblem.unfinished
            if math.isfinite(subproblem.give_up_at):
                self._deadline.check()
                self.repairs += 1
                raise TimedOut
            raise Stopped(self._deadline.reason or TIME_LIMIT)
        if reply.outcome is Outcome.FAILED:
            raise Stopped(f"the solver failed ({reply.status})")
        return reply

    def _salvaged(self, attempt: _Attempt, raw: Sequence[float]) -> Solution | None:
        """The solution of a stopped solve, mended if the caller is going to use it."""
        solution, subproblem = self._feasible(raw), attempt.subproblem
        if solution or subproblem.gap is None or not attempt.linear or self._deadline.reason:
            return solution
        x = self._completed(subproblem, rounded(self._model.variables, raw))
        return self._feasible(list(map(float, x))) if x else None

    def _offer(self, subproblem: Subproblem, x: tuple[Value, ...]) -> bool:
        if improved := subproblem.offer(x):
            require_safe_solution(self._model, subproblem.best)
        return improved

    def _aim_at(self, function: Function) -> _Objective:
        if self._objective is None or self._objective.function != function:
            integer_valued = is_integer_valued(function, self._model)
            largest = largest_coefficient(function)
            confirmation, shown, divisor = None, function, 1
            if integer_valued and is_linear(function) and largest > TRUSTED_COEFFICIENT:
                assert isinstance(function, Polynomial) and not function.constant
                confirmation = Ceiling(self._rows, function, integer_valued)
                shown = function.divided_by(divisor := int(largest) // 10**6)
            self._backend.set_objective(shown)
            self._objective = _Objective(function, integer_valued, confirmation, divisor)
        return self._objective


def _dual_bound(objective: _Objective, reply: Reply) -> float:
    """In the objective's own units, less what the solver's tolerances may have added."""
    return (reply.bound - _BOUND_ERROR * max(abs(reply.bound), 1)) * objective.divisor


def _proves(bound: float, value: Value | None, integer_valued: bool) -> bool:
    """Whether the solver's lower bound leaves no room for anything better than `value`."""
    if value is None:
        return False
    if integer_valued:
        return bound > math.ceil(value) - 0.75
    return bound >= value - TOLERANCE * magnitude(value, 1)


def _is_settled(objective: Function, x: Sequence[Value], reply: Reply) -> bool:
    """Whether a feasible solution is the solver's optimum, and that is close to its bound."""
    value = objective.evaluate(x)
    size = magnitude(value, 1)
    # Gurobi may call a solution above the cutoff optimal while its bound lies far below.
    proven = reply.bound >= value - _OPEN_GAP * size
    return bool(proven and value - objective.evaluate(reply.x) <= TOLERANCE * size)
