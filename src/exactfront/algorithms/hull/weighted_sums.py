"""Minimising weighted sums of the objectives, each by the quickest engine that is sound."""

import contextlib
import importlib
import threading
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from exactfront.algorithms.hull.assignment import Assignment
from exactfront.algorithms.hull.bases import Bases
from exactfront.algorithms.hull.relaxation import Certifier
from exactfront.algorithms.hull.solver_sums import SolverSums, is_integer_valued
from exactfront.algorithms.hull.vectors import Vector, axis, in_floats
from exactfront.errors import Stopped, Unbounded, UnboundedProgram
from exactfront.kernels.branch_and_bound import optima
from exactfront.kernels.branch_and_bound.search import BranchAndBound
from exactfront.kernels.quadratic_branch_and_bound import optima as quadratic
from exactfront.limits import MAX_VARIABLE_VALUE
from exactfront.model.numbers import magnitude
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.budget import Budget, Engine
from exactfront.search.context import Context
from exactfront.search.points import Array, Points
from exactfront.solvers.oracle import Solution
from exactfront.solvers.rational.budget import prefers_rationals
from exactfront.solvers.safety import require_safe_objectives, require_safe_solution

if TYPE_CHECKING:
    from exactfront.solvers.lp import LinearProgram

ENGINES = ("assignment", "lp", "tree", "solver")
"""In the order in which they are tried."""
LP, TREE, SOLVER = Engine(free_misses=8), Engine(free_misses=4), Engine(guessed_cost=0.005)
"""Their gain is the sums solved."""
SECONDS_TO_LOAD = 1.0
"""The tree is loaded once the solver has this much work ahead, since loading takes time too."""

_SHARE_AHEAD = 0.15
"""Of the solver's sums so far: how many the rounds after the present one are taken to need."""
_TREE_LIMIT = 2
"""For one sum, in the solver's usual times."""
_EXACT_IN_FLOATS = 2**52
_INTEGRALITY = 1e-12
_LP_COST = 1e3
_NO_POINT = Points.of([])


class WeightedSums:
    """Any thread may ask. Each call borrows a warm LP and solver that no other call is using."""

    def __init__(self, context: Context, model: ScaledModel, counts: Mapping[str, int]) -> None:
        require_safe_objectives(model)
        self.counts = {**dict.fromkeys(ENGINES, 0), **counts}
        self._context, self._model = context, model
        self._lock = threading.Lock()
        self._idle: list[_Workplace] = []
        # An optimum of integers is certified exactly; any other rests on the LP's tolerances.
        doubtful = model.conditioning.untrusted or prefers_rationals(model)
        sound = not model.indicators and (model.pure_integer or not doubtful)
        self._linear = model.degree <= 1 and bool(model.variables) and sound
        self._assignment = Assignment.recognise(model) if self._linear else None
        self._integer = np.array([variable.integer for variable in model.variables])
        self._all_exact = all(scale.gamma for scale in model.scales)
        self._has_integers = bool(self._integer.any())
        self._largest = [magnitude(*f.coefficients()) for f in model.polynomials]
        self._budget = Budget(lp=LP, tree=TREE, solver=SOLVER)
        self._is_worth_loading = False
        self._quadratic = quadratic.if_promising(context, model)
        if self._assignment:
            self._assignment.prepare()
        elif self._linear:
            for module in ("scipy.sparse", "exactfront.solvers.lp"):
                importlib.import_module(module)

    def best_in(self, objective: int) -> Points | None:
        """A point that is best in one objective; None if the model is infeasible."""
        weights = axis(objective, len(self._largest))
        return self._least(weights, None, 0, lambda solver: solver.oracle.minimise(objective))

    def beyond(self, facet: Vector, waiting: int) -> Points | None:
        """A point beyond the facet, if there is one; otherwise None or any other point.

        `waiting` says how many more facets are in line.
        """
        return self._least(facet[:-1], -facet[-1], waiting, lambda solver: solver.beyond(facet))

    def _least(
        self,
        weights: Vector,
        below: int | None,
        waiting: int,
        solve: Callable[[SolverSums], Solution | None],
    ) -> Points | None:
        if self._assignment and (found := self._by_assignment(weights, below)) is not None:
            return found or None
        with self._workplace() as place:
            if self._quadratic:
                request = quadratic.Request(weights, below=below)
                best = self._quadratic.least(request, partial(place.solve_within, solve))
                self._count("tree" if request.by_tree else "solver")
                return _as_points(best) or None
            found = self._by_relaxation(weights, place) or self._by_tree(weights, below, waiting)
            if found is None:
                found = self._budget.attempt("solver", lambda: _as_points(solve(place.solver)))
                self._count("solver")
            return found or None

    def _by_assignment(self, weights: Vector, below: int | None) -> Points | None:
        """The optimum, no point if it is not less than `below`, or None to leave it undone."""
        assert self._assignment
        exact = self._all_exact or is_integer_valued(weights, self._model)
        request = (weights, below) if exact else (in_floats(weights).tolist(), None)
        best = self._assignment.minimise(*request)
        if best is None:
            return None
        if not len(best.variables):
            self._count("assignment")
            return _NO_POINT
        x = np.zeros(len(self._integer), np.int64)
        x[best.variables] = 1
        return self._points("assignment", x)

    def _by_relaxation(self, weights: Vector, place: "_Workplace") -> Points | None:
        if not self._linear or (self._has_integers and self._budget.allowance("lp") <= 0):
            return None
        integer_valued = is_integer_valued(weights, self._model)
        # Counting each weight at least once keeps it exact beside a constant objective, too.
        sizes = (w * max(c, 1) for w, c in zip(weights, self._largest, strict=True))
        if integer_valued and sum(sizes) >= _EXACT_IN_FLOATS:
            return None
        floats = np.array(weights, float) if integer_valued else in_floats(weights)
        bases = None if self._has_integers or integer_valued else place.bases
        if bases and (found := bases.optimum(floats)):
            self._count("lp")
            return found
        costs = floats @ self._costs
        x = self._budget.attempt("lp", lambda: self._by_lp(weights, costs, integer_valued, place))
        if x is None:
            return None
        found = self._points("lp", x)
        if bases:
            bases.add(found, x)
        return found

    def _by_tree(self, weights: Vector, below: int | None, waiting: int) -> Points | None:
        """The optimum, no point if it is not less than `below`, or None to leave it undone."""
        usual = self._budget.cost("solver")
        ahead, limit = usual * (waiting + _SHARE_AHEAD * self.counts["solver"]), usual * _TREE_LIMIT
        with self._lock:
            self._is_worth_loading |= ahead >= SECONDS_TO_LOAD
            tree = self._tree if self._is_worth_loading else None
        if tree is None or self._budget.allowance("tree") < limit:
            return None
        found = self._budget.attempt("tree", lambda: tree.least_sum(list(weights), below, limit))
        if found is not None:
            self._count("tree")
        return found

    def _by_lp(
        self, weights: Vector, costs: Array, integer_valued: bool, place: "_Workplace"
    ) -> Array | None:
        """Whatever an LP cannot settle, an empty one included, is left undone."""
        divisor = max(np.abs(costs).max(), 1 if integer_valued else 1e-300) / _LP_COST
        try:
            place.program.set_costs(np.arange(len(costs)), costs / divisor)
            optimum = place.program.minimise()
        except UnboundedProgram:
            # The solver's looser tolerances can miss a ray along a row with large coefficients.
            if not self._has_integers and sum(weights) == 1:
                raise Unbounded(weights.index(1)) from None
            return None
        except Stopped:
            self._context.deadline.check()
            return None
        if optimum is None:
            return None
        x = np.where(self._integer, np.rint(optimum.x), optimum.x)
        if self._model.pure_integer:
            duals = place.program.row_duals() * divisor
            proven = self._certifier.proves(costs, x, duals, whole=integer_valued)
            return x.astype(np.int64) if proven else None
        # Continuous variables allow no exact check, so an integer-valued sum needs the solver.
        if np.abs(x - optimum.x).max() > _INTEGRALITY or (integer_valued and costs.any()):
            return None
        return x

    def _points(self, engine: str, x: Array) -> Points:
        used = (x != 0).nonzero()[0]
        costs, entries = self._costs.take(used, axis=1), x[used]
        values = costs.dot(entries)
        if max(np.abs(costs).dot(np.abs(entries)).tolist()) > MAX_VARIABLE_VALUE:
            # Floats may have lost a step, and the solution may be past the limits.
            pairs = zip(x.tolist(), self._integer, strict=True)
            exact = [round(value) if integer else value for value, integer in pairs]
            require_safe_solution(self._model, Solution(tuple(exact), self._model.evaluate(exact)))
            values = np.array(self._model.evaluate(exact), float)
        self._count(engine)
        return Points(values[np.newaxis], np.array([len(used)]), used, entries)

    def _count(self, engine: str) -> None:
        with self._lock:
            self.counts[engine] += 1

    @contextlib.contextmanager
    def _workplace(self) -> Iterator["_Workplace"]:
        with self._lock:
            place = self._idle.pop() if self._idle else _Workplace(self._context, self._model)
        yield place
        self._idle.append(place)

    @cached_property
    def _tree(self) -> optima.Optima | None:
        usable = optima.suits(self._model) and self._context.is_ready(BranchAndBound.prepare)
        return optima.Optima(self._model, self._context.deadline) if usable else None

    @cached_property
    def _costs(self) -> Array:
        return np.array([f.dense(len(self._integer)) for f in self._model.polynomials], float)

    @cached_property
    def _certifier(self) -> Certifier:
        return Certifier(self._model)


def _as_points(solution: Solution | None) -> Points:
    return Points.of([solution] if solution else [])


class _Workplace:
    def __init__(self, context: Context, model: ScaledModel) -> None:
        self._context, self._model = context, model
        self.solver = SolverSums(context, model)

    def solve_within(
        self, solve: Callable[[SolverSums], Solution | None], seconds: float
    ) -> Solution | None:
        self.solver.oracle.time_limit = seconds
        return solve(self.solver)

    @cached_property
    def program(self) -> "LinearProgram":
        from exactfront.solvers.lp import LinearProgram

        return LinearProgram(self._model, self._context.deadline)

    @cached_property
    def bases(self) -> Bases | None:
        """None if the LP solver refuses the model, which is then left to the run's solver."""
        try:
            return Bases(self._model, self.program)
        except Stopped:
            return None
