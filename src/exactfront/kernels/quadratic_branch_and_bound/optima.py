"""Optima from the quadratic tree or from the solver, whichever is faster on this model."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import zip_longest
from typing import TYPE_CHECKING

from exactfront.errors import Stopped
from exactfront.kernels.quadratic_branch_and_bound import fit
from exactfront.kernels.quadratic_branch_and_bound.lines import Line
from exactfront.model.numbers import Value, magnitude
from exactfront.model.problem import Row
from exactfront.reductions.limits import separated
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.budget import Budget, Engine
from exactfront.search.context import Context
from exactfront.solvers.checking import Checker
from exactfront.solvers.safety import require_safe_solution
from exactfront.solvers.subproblem import Requirement, Solution, TimedOut

if TYPE_CHECKING:
    from exactfront.kernels.quadratic_branch_and_bound.subproblem import Subproblem

KERNEL, SOLVER = Engine(head_start=0.5, share=0.05), Engine(guessed_cost=0.05)
"""Their gain is the subproblems solved."""

_GROWTH = 3
"""Of the turns on one subproblem. The solver's first is so many of its usual times."""
_LEADER_LIMIT = 16
"""That first turn if the solver answered last. The tree then gets only one such part of a turn."""
_ROW_NOISE = 1e-13
_LONGEST_WEIGHT = 10**100


@dataclass
class Request:
    """The least weighted sum of the objectives, and the best that is known of it."""

    weights: Sequence[int]
    upper: Sequence[Value | None] = ()
    """Limits on objectives that have a γ."""
    below: Value | None = None
    found: list[Solution] = field(default_factory=list)
    """Each is better than the one before it."""
    by_tree: bool = False

    def goal(self, solution: Solution) -> Value:
        return sum(w * value for w, value in zip(self.weights, solution.values, strict=True) if w)

    def offer(self, solution: Solution) -> None:
        pairs = zip(solution.values, self.upper, strict=False)
        if all(limit is None or value <= limit for value, limit in pairs):
            rival = self.goal(self.found[-1]) if self.found else self.below
            if rival is None or self.goal(solution) < rival:
                self.found.append(solution)


class Optima:
    """For any thread, and a model that `fit.recognise` takes."""

    def __init__(self, context: Context, model: ScaledModel) -> None:
        self._context, self._model, self._fit = context, model, fit.recognise(model)
        self._checker, self._lock = Checker(model), threading.Lock()
        self._budget = Budget(kernel=KERNEL, solver=SOLVER)
        self._has_rival = not model.conditioning.untrusted
        """A solver that is not trusted, or has failed, gets only what the tree cannot settle."""
        self._solver_leads = False
        self.counts = {"trees": 0, "nodes": 0}
        if context.window:
            objective, lower, upper = context.window
            row = Row(model.polynomials[objective], lower, upper)
            self._checker.add(Requirement.of(row, model))

    def least(self, request: Request, solve: Callable[[float], Solution | None]) -> Solution | None:
        """The optimum, if there is one. `solve` asks the solver, which may raise `TimedOut`.

        Either may be hopeless where the other is quick. So while neither has answered, they take
        ever longer turns, in which the tree goes on and the solver starts again.
        """
        budget, tree, limit = self._budget, None, 0.0
        turn = self._first_turn()
        while max(request.weights) < _LONGEST_WEIGHT:
            if turn > 0:
                began, tree = time.monotonic(), tree or self._new_tree(request)
                request.by_tree = self._search(tree, request, turn)
                budget.book("kernel", time.monotonic() - began, request.by_tree)
                if request.by_tree:
                    self._solver_leads = False
                    best = request.found[-1] if request.found else None
                    require_safe_solution(self._model, best)
                    return best
                if tree.is_stuck:
                    break
            usual = budget.cost("solver") * (_LEADER_LIMIT if self._solver_leads else _GROWTH)
            limit = max(usual, turn, _GROWTH * limit)
            turn = limit / _LEADER_LIMIT if self._solver_leads else limit
            began, answered = time.monotonic(), False
            try:
                best = solve(limit)
                answered = self._solver_leads = True
                return best
            except TimedOut:
                continue
            except Stopped:
                self._context.deadline.check()
                self._has_rival, turn = False, math.inf
            finally:
                budget.book("solver", time.monotonic() - began, answered)
        return solve(math.inf)

    def _first_turn(self) -> float:
        if not self._has_rival:
            return math.inf
        allowance = self._budget.allowance("kernel")
        # A try that is shorter than the solver's usual time could not show the tree to be faster.
        return 0 if self._solver_leads and allowance < self._budget.cost("solver") else allowance

    def _search(self, tree: "Subproblem", request: Request, seconds: float) -> bool:
        def offer(x: list[Value]) -> None:
            if solution := self._checker.solution(x, strict=True):  # type: ignore[arg-type]
                request.offer(solution)

        nodes, finished, cutoff = tree.nodes, False, partial(self._cutoff, request)
        try:
            finished = tree.search(cutoff, offer, seconds, self._context.deadline)
        finally:
            with self._lock:
                self.counts["trees"] += finished
                self.counts["nodes"] += tree.nodes - nodes
        return finished

    def _cutoff(self, request: Request, gap: float) -> Value | None:
        """The largest goal that would be an improvement."""
        rival = request.goal(request.found[-1]) if request.found else request.below
        if rival is None:
            return None
        values = request.found[-1].values if request.found else [0] * len(request.weights)
        parts = zip(request.weights, values, self._model.scales, strict=True)
        size = sum(
            weight * magnitude(value, 1) for weight, value, scale in parts if not scale.gamma
        )
        return rival - gap * size if size else math.ceil(rival) - 1

    def _new_tree(self, request: Request) -> "Subproblem":
        from exactfront.kernels.quadratic_branch_and_bound.subproblem import Limited, Subproblem

        own, (model, ceilings), weights = self._fit, separated(self._model), list(request.weights)
        if sum(weights) == 1:
            goal = own.relaxed_objectives[weights.index(1)]
        else:
            goal = Line.weighted_sum(weights, own.objectives).relaxed(own.domain)
        pairs = zip_longest(own.relaxed_objectives, request.upper, ceilings)
        tightest = [(line, most if at is None else min(at, most)) for line, at, most in pairs]
        limits = [Limited(line, None, limit) for line, limit in tightest if limit < math.inf]
        if window := self._context.window:
            limits.append(Limited(own.relaxed_objectives[window[0]], *window[1:]))
        for line, row in zip(own.relaxed_rows, model.rows, strict=True):
            noise = 0.0 if model.is_integer(row.function) else _ROW_NOISE
            limits.append(Limited(line, row.lower, row.upper, noise))
        return Subproblem(own.domain, goal, limits)


def if_promising(context: Context, model: ScaledModel) -> Optima | None:
    """For a method that is no kernel itself. The tree is compiled now, if it has to be."""
    if not fit.is_promising(model):
        return None
    context.compile_kernel(fit.NAME)
    return Optima(context, model)
