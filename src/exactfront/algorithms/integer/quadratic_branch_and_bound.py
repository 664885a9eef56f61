"""The front of quadratic objectives under linear rows, with a compiled tree for the subproblems.

The subproblems are those of `regions`, or of `epsilon` where one of two objectives has no γ. See
docs/methods/quadratic-branch-and-bound.md.
"""

import math
from collections.abc import Sequence
from typing import Any

from exactfront.algorithms.integer.epsilon import Epsilon, EpsilonOptions
from exactfront.algorithms.integer.regions.search import Regions
from exactfront.deadline import Deadline
from exactfront.errors import UnsupportedError
from exactfront.kernels.quadratic_branch_and_bound import fit
from exactfront.kernels.quadratic_branch_and_bound.optima import Optima, Request
from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Number, Value
from exactfront.model.problem import Row
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.search.context import Context
from exactfront.search.options import NoOptions
from exactfront.search.protocol import Search, State
from exactfront.solvers.backend import Backend
from exactfront.solvers.oracle import Oracle, Solution


class QuadraticBranchAndBound(Regions):
    Options = NoOptions

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        self._optima = _install_tree(context)
        super().__init__(context, options, state)

    @classmethod
    def create(cls, context: Context, options: Any, state: State | None = None) -> Search:
        if fits.integer_valued_objectives(context.model):
            return _Sweep(context, EpsilonOptions(), state)
        return cls(context, options, state)

    @classmethod
    def fit(cls, model: ScaledModel, options: Any) -> fit.Fit:
        reason = fits.integer_valued_objectives(model)
        if reason and (fits.two_objectives(model) or not any(s.gamma for s in model.scales)):
            raise UnsupportedError(f"{reason}; it needs one for each objective, or for one of two")
        return fit.recognise(model)

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        return {} if fit.is_promising(model) else None

    @classmethod
    def prepare(cls) -> None:
        from exactfront.kernels.quadratic_branch_and_bound.subproblem import compile_now

        compile_now()

    def details(self) -> dict[str, Any]:
        return dict(self._optima.counts)


class _Sweep(Epsilon):
    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        self._optima = _install_tree(context)
        super().__init__(context, options, state)

    def details(self) -> dict[str, Any]:
        return dict(self._optima.counts)


def _install_tree(context: Context) -> Optima:
    optima = Optima(context, context.model)

    def new_oracle(model: ScaledModel, backend: Backend, deadline: Deadline) -> Oracle:
        if model is context.model:
            return _TreeOracle(optima, model, backend, deadline)
        return Oracle(model, backend, deadline)

    context.oracle_class = new_oracle
    return optima


class _TreeOracle(Oracle):
    """Only what it leaves to the solver counts among its `subproblems`."""

    def __init__(
        self, optima: Optima, model: ScaledModel, backend: Backend, deadline: Deadline
    ) -> None:
        super().__init__(model, backend, deadline)
        self._optima, self._request = optima, Request(())

    @property
    def seen(self) -> list[Solution]:
        return [*super().seen, *self._request.found[-1:]]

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
        function, by_solver = self._function_of(objective), super().minimise

        def solve(seconds: float) -> Solution | None:
            return by_solver(
                objective, upper=upper, cuts=cuts, start=start, below=below, time_limit=seconds
            )

        weights = [int(function is own) for own in self.model.objectives]
        self._request = request = Request(weights, self._limits(upper), below)
        if cuts or sum(weights) != 1 or time_limit < math.inf:
            return solve(time_limit)
        if start:
            request.offer(start)
        return self._optima.least(request, solve)

    def other_solutions(self, limit: int = 10) -> list[Solution]:
        request = self._request
        return request.found[-limit - 1 : -1] if request.by_tree else super().other_solutions(limit)
