"""Exact answers to single-objective subproblems. Every solve of a run passes through here."""

import math
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

from exactfront.deadline import Deadline
from exactfront.errors import Stopped, Unbounded
from exactfront.model.bounds import are_crossed
from exactfront.model.nonlinear import Function, Nonlinear, weighted_sum
from exactfront.model.numbers import Number, Value, magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.reductions.conditioning import TRUSTED_VALUE
from exactfront.reductions.limits import with_limits_beyond_rows
from exactfront.reductions.scaling import ScaledModel, scale_row
from exactfront.solvers.backend import Backend, Emphasis
from exactfront.solvers.checking import Checker
from exactfront.solvers.emphasis import Rule
from exactfront.solvers.enumeration import IntervalTree
from exactfront.solvers.rational import budget
from exactfront.solvers.rational.tree import RationalTree
from exactfront.solvers.repair import TRUSTED_COEFFICIENT, RepairedSolver
from exactfront.solvers.safety import require_safe_objectives, require_safe_solution
from exactfront.solvers.subproblem import (
    Estimate,
    Requirement,
    Solution,
    Subproblem,
    TimedOut,
    is_integer_valued,
)

__all__ = ["TRUSTED_COEFFICIENT", "Oracle", "Solution", "TimedOut"]

_FIRST_SEEN, _LAST_SEEN = 16, 48


class Oracle:
    """One persistent model, for one thread.

    A small model on which tolerances matter is solved in rationals, or enumerated, for as long as
    that is affordable. Any other goes to the solver, whose answers are checked and repaired.
    """

    def __init__(self, model: ScaledModel, backend: Backend, deadline: Deadline) -> None:
        require_safe_objectives(model)
        self.model = model
        self.subproblems = 0
        self.unproven = 0
        """Subproblems that the solver answered outside the range in which it is trusted."""
        self.time_limit = math.inf
        """For each call of `minimise` that has no shorter one."""
        self._backend, self._deadline = backend, deadline
        self._checker = Checker(model)
        self._added: list[Row] = []
        self._confirmations = 0
        self._emphasis: Emphasis | Rule = "full"
        self._tight = self._by_solver = self._far = False
        self._rational = budget.prefers_rationals(model)
        self._work = budget.Work(deadline, trusted=not model.conditioning.untrusted)
        self._first_seen: list[Solution] = []
        self._last_seen: deque[Solution] = deque(maxlen=_LAST_SEEN)
        self._contradictory = any(are_crossed(v.lower, v.upper) for v in model.variables)
        self._contradictory |= any(map(_never_holds, model.rows))
        deadline.on_stop(backend.interrupt)

    @property
    def repairs(self) -> int:
        """Further solves, spent on confirming or correcting an answer."""
        return self._confirmations + (self._solver.repairs if "_solver" in vars(self) else 0)

    @property
    def seen(self) -> list[Solution]:
        """Some of the feasible solutions met so far, also in subproblems that were stopped."""
        return [*self._first_seen, *self._last_seen.copy()]

    def add_row(self, row: Row) -> None:
        """Restrict all subproblems. It must come before the first."""
        row = scale_row(row, self.model.variables)
        self._contradictory |= _never_holds(row)
        self._added.append(row)
        self._checker.add(Requirement.of(row, self.model))

    def set_emphasis(self, emphasis: Emphasis | Rule) -> None:
        """A fixed emphasis for the subproblems from now on, or a rule that chooses one."""
        self._emphasis = emphasis

    def tighten(self) -> None:
        """Use the solver's smallest safe tolerances from now on."""
        self._tight = True

    def minimise(
        self,
        objective: int | Sequence[Number] | Function,
        *,
        upper: Sequence[Value | None] | None = None,
        cuts: Sequence[Row] = (),
        start: Solution | None = None,
        below: Value | None = None,
        time_limit: float = math.inf,
    ) -> Solution | None:
        """An optimal solution, or None if it is proven that there is none.

        `objective` is the index of an objective, weights on the objectives, or a function. `upper`
        (inclusive limits on the objectives) and `cuts` hold for this subproblem only. `start` is
        ignored if it is infeasible. With `below`, only a strictly smaller value counts.

        Raises `Stopped` at the deadline or if the solver fails, `TimedOut` after `time_limit`
        seconds, and `Unbounded`.
        """
        cuts = [scale_row(cut, self.model.variables) for cut in cuts]
        function = self._function_of(objective)
        subproblem = Subproblem(self.model, function, self._limits(upper), cuts, below)
        if not self._begin(subproblem, start):
            return None
        try:
            bounded = self._solve(subproblem, min(time_limit, self.time_limit))
        finally:
            for solution in filter(None, (subproblem.best, subproblem.unfinished)):
                full = len(self._first_seen) == _FIRST_SEEN
                (self._last_seen if full else self._first_seen).append(solution)
        self.subproblems += 1
        return subproblem.best if bounded else self._name_unbounded(objective, upper, cuts)

    def estimate(
        self,
        objective: int | Sequence[Number],
        *,
        gap: float,
        time_limit: float,
        upper: Sequence[Value | None] | None = None,
        start: Solution | None = None,
    ) -> Estimate:
        """Like `minimise`, but only until a solution is within the absolute `gap` of the bound.

        A solve that runs out of time, is stopped or fails still gives what it has. The bound of an
        objective that is not integer-valued holds to `checking.TOLERANCE`, as its optimum does.
        """
        function = self._function_of(objective)
        subproblem = Subproblem(self.model, function, self._limits(upper), (), gap=gap)
        if not self._begin(subproblem, start):
            return Estimate([], math.inf)
        bound: Value
        timed_out, failure, repairs = False, None, self.repairs
        try:
            bounded = self._solve(subproblem, time_limit)
        except (TimedOut, Stopped) as stop:
            timed_out = isinstance(stop, TimedOut)
            failure, bound = None if timed_out else str(stop), subproblem.bound
            far = self._is_far(subproblem.best) or self._is_far(subproblem.unfinished)
            self.unproven += far or self.model.conditioning.untrusted is not None
            # The solver counts a solve that was given up as a repair, and this one is an answer.
            self._confirmations -= timed_out and self.repairs > repairs
        else:
            bound = subproblem.left_open
            if not bounded:
                self._name_unbounded(objective, upper, ())
        self.subproblems += 1
        solutions = list(filter(None, (subproblem.best, subproblem.unfinished)))
        if math.isfinite(bound) and is_integer_valued(function, self.model):
            bound = math.ceil(bound)
        if subproblem.best:
            bound = min(bound, function.evaluate(subproblem.best.x))
        return Estimate(solutions, bound, timed_out, failure)

    def accepted(self, raw: Sequence[float]) -> Solution | None:
        """The solution with these values from a linear program, if it satisfies the model."""
        return self._checker.solution(raw, strict=True)

    @contextmanager
    def repairing(self) -> Iterator[None]:
        """Count the block's solves as repairs, since they only check another answer."""
        counted = self.subproblems
        try:
            yield
        finally:
            self._confirmations += self.subproblems - counted
            self.subproblems = counted

    def other_solutions(self, limit: int = 10) -> list[Solution]:
        """Checked solutions that the solver met in the last subproblem, if it still has them."""
        return self._solver.other_solutions(limit) if self._by_solver else []

    def _begin(self, subproblem: Subproblem, start: Solution | None) -> bool:
        """False if a single row or bound rules out everything, which settles the subproblem."""
        self._deadline.check()
        self._by_solver = False
        if self._contradictory or any(map(_never_holds, subproblem.cuts)):
            self.subproblems += 1
            return False
        if start is not None and self._checker.admits(start.x, subproblem.requirements()):
            subproblem.offer(start.x)
        return True

    def _solve(self, subproblem: Subproblem, time_limit: float) -> bool:
        """Leave the optimum in `subproblem.best`. False if the objective has no lower bound."""
        if self._rational:
            self._work.begin_subproblem()
            try:
                bounded = self._tree.solve(subproblem)
            except budget.TooHard:
                self._rational = self._work.left >= 0
            else:
                require_safe_solution(self.model, subproblem.best)
                return bounded
        solver = self._solver
        if self._tight:
            solver.tighten()
        give_up_at, rule, self._by_solver = time.monotonic() + time_limit, self._emphasis, True

        def solve(emphasis: Emphasis, seconds: float) -> bool:
            subproblem.give_up_at = min(give_up_at, time.monotonic() + seconds)
            return solver.solve(subproblem, emphasis)

        bounded = rule(solve) if callable(rule) else solve(rule, math.inf)
        far = self._is_far(subproblem.best)
        if far and not self._far and budget.fits_rationals(self.model):
            # Only a solution shows that integers without bounds leave the trusted range.
            self._far = self._rational = True
            self._by_solver = False
            self._work.reset(trusted=False)
            return self._solve(subproblem, time_limit)
        self.unproven += far or self.model.conditioning.untrusted is not None
        return bounded

    def _is_far(self, solution: Solution | None) -> bool:
        if solution is None or magnitude(*solution.x) <= TRUSTED_VALUE:
            return False
        pairs = zip(self.model.variables, solution.x, strict=True)
        return any(variable.integer and magnitude(x) > TRUSTED_VALUE for variable, x in pairs)

    @cached_property
    def _tree(self) -> RationalTree | IntervalTree:
        enumerable = self.model.conditioning.beyond_quadratic and self.model.pure_integer
        tree = IntervalTree if enumerable else RationalTree
        return tree(self.model.extended(rows=self._added), self._work.spend)

    @cached_property
    def _solver(self) -> RepairedSolver:
        model = self.model.extended(rows=self._added)
        return RepairedSolver(model, self._backend, self._checker, self._deadline)

    def _name_unbounded(
        self,
        objective: int | Sequence[Number] | Function,
        upper: Sequence[Value | None] | None,
        cuts: Sequence[Row],
    ) -> Solution | None:
        """Solvers often cannot tell unbounded from infeasible; a solve with no objective can."""
        with self.repairing():
            if objective == Polynomial() or not self.minimise(Polynomial(), upper=upper, cuts=cuts):
                return None
            if isinstance(objective, int):
                raise Unbounded(objective)
            for index in range(len(self.model.objectives)):
                self.minimise(index, upper=upper, cuts=cuts)
            raise Stopped("the solver finds no lower bound for a subproblem that has one")

    def _function_of(self, objective: int | Sequence[Number] | Function) -> Function:
        if isinstance(objective, int):
            return self.model.objectives[objective]
        if isinstance(objective, Polynomial | Nonlinear):
            return objective
        return weighted_sum(objective, self.model.objectives)

    def _limits(self, upper: Sequence[Value | None] | None) -> list[Value | None]:
        scales = self.model.scales
        upper = with_limits_beyond_rows(self.model, upper or [None] * len(scales))
        return [
            None if limit in (None, math.inf) else math.floor(limit or 0) if scale.gamma else limit
            for scale, limit in zip(scales, upper, strict=True)
        ]


def _never_holds(row: Row) -> bool:
    if row.function.linear or row.function.products:
        return are_crossed(row.lower, row.upper)
    return are_crossed(row.lower, 0) or are_crossed(0, row.upper)
