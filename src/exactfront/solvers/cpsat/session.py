"""The model as CP-SAT's message, which is changed in place and solved afresh each time."""

import itertools
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, cast

# The module `cp_model` is a layer on this one, and takes half a second to import pandas.
from ortools.sat.python import cp_model_helper as sat

from exactfront.errors import UnsupportedError
from exactfront.limits import MAX_CPSAT_VALUE
from exactfront.model.bounds import Bounds, are_crossed
from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Number, Value, common_step, magnitude
from exactfront.model.polynomial import Monomial, Polynomial
from exactfront.model.problem import Variable
from exactfront.solvers.backend import Emphasis, Outcome, Reply, polynomial_for
from exactfront.solvers.cpsat import domains
from exactfront.solvers.cpsat.domains import Linear

_STATUS = sat.CpSolverStatus
_INFINITY = 2**63 - 1
_LONG = 2**30
_PARAMETERS = {
    "num_workers": 1,
    "catch_sigint_signal": False,
    "fill_additional_solutions_in_response": True,
    "solution_pool_size": 5,
}
_WITHOUT_PRESOLVE = {"cp_model_presolve": False, "symmetry_level": 0, "cp_model_probing_level": 0}
EMPHASES: Mapping[Emphasis, Mapping[str, Any]] = {
    "full": {},
    "lean": _WITHOUT_PRESOLVE,
    "light": {**_WITHOUT_PRESOLVE, "linearization_level": 0},
}


class _Integers(NamedTuple):
    """A function is (terms ± error) · unit + constant."""

    terms: dict[int, int]
    unit: Number = 1
    constant: Number = 0
    error: int = 0

    def steps(self, value: Value) -> Value:
        plain = self.unit == 1 and not self.constant
        return value if plain else (Fraction(value) - self.constant) / self.unit


class Session:
    long_coefficient = _LONG

    def __init__(self, seed: int, sibling: "Session | None" = None) -> None:
        self._proto: Any = sat.CpModelProto()
        self._seed = seed % 2**31
        self._names: list[str] = []
        self._lower: Bounds = []
        self._upper: Bounds = []
        self._rows: dict[int, Linear] = {}
        self._free_places: list[int] = []
        self._products: dict[Monomial, int] = {}
        self._objective = _Integers({})
        self._emphasis: Emphasis = "full"
        self._running: Any = None
        self._others: list[Sequence[float]] = []
        self._interrupted = False

    def add_variable(self, variable: Variable) -> int:
        if not variable.integer:
            raise UnsupportedError(
                f"the solver cpsat takes integer variables only, and {variable.name!r} is "
                "continuous, so use scip"
            )
        self._proto.variables.add().domain.extend([0, 0])
        self._names.append(variable.name)
        self._lower.append(None)
        self._upper.append(None)
        self.set_bounds(index := len(self._names) - 1, variable.lower, variable.upper)
        return index

    def set_bounds(self, index: int, lower: Value | None, upper: Value | None) -> None:
        self._lower[index], self._upper[index] = ends = _inward(lower, upper)
        if None not in ends:
            self._set_domain(index, *ends)

    def add_row(self, function: Function, lower: Value | None, upper: Value | None) -> Any:
        integers = self._in_integers(function)
        place = self._free_places.pop() if self._free_places else len(self._proto.constraints)
        if place == len(self._proto.constraints):
            self._proto.constraints.add()
        linear = self._proto.constraints[place].linear
        linear.vars.extend(list(integers.terms))
        linear.coeffs.extend(list(integers.terms.values()))
        self._set_sides(place, integers, lower, upper)
        return place, integers

    def set_upper(self, row: Any, upper: Value) -> None:
        place, integers = row
        self._set_sides(place, integers, None, upper)

    def remove_row(self, row: Any) -> None:
        place, _ = row
        self._proto.constraints[place].clear_linear()
        del self._rows[place]
        self._free_places.append(place)

    def add_indicator(self, binary: int, active: int, function: Polynomial, upper: Value) -> None:
        place, _ = self.add_row(function, None, upper)
        self._proto.constraints[place].enforcement_literal.append(binary if active else ~binary)
        self._rows[place] = self._rows[place]._replace(conditional=True)

    def set_objective(self, function: Function) -> None:
        self._objective = self._in_integers(function)

    def set_emphasis(self, emphasis: Emphasis) -> None:
        self._emphasis = emphasis

    def tighten(self) -> None:
        """CP-SAT has no tolerances."""

    def solve(
        self, *, gap: float, seconds: float, start: Sequence[Value] | None, cutoff: float | None
    ) -> Reply:
        self._others = []
        if not self._close_domains():
            return Reply(Outcome.INFEASIBLE, "crossed bounds")
        (costs, unit, constant, error), most = self._objective, _INFINITY
        if cutoff is not None:
            most = _clamped(math.ceil(self._objective.steps(cutoff)) - 1 + error)
        if not costs and most < 0:
            return Reply(Outcome.INFEASIBLE, "the objective is constant")
        self._aim(most, start)
        steps = math.floor(gap / unit)
        response = self._run({**EMPHASES[self._emphasis], "absolute_gap_limit": steps}, seconds)
        status, x = response.status, list(response.solution)
        if status == _STATUS.MODEL_INVALID:
            return Reply(Outcome.FAILED, response.solution_info.partition("\n")[0])
        if status == _STATUS.INFEASIBLE:
            return Reply(Outcome.INFEASIBLE, status.name)
        least = response.best_objective_bound if x else -math.inf
        if status == _STATUS.OPTIMAL and not steps:
            least = sum(a * x[j] for j, a in costs.items())
        others = (list(each.values) for each in response.additional_solutions)
        self._others = [other for other in others if other != x]
        outcome = Outcome.OPTIMAL if status == _STATUS.OPTIMAL else Outcome.STOPPED
        return Reply(outcome, status.name, x, float((least - error) * unit + constant))

    def other_solutions(self, limit: int) -> list[Sequence[float]]:
        return self._others[:limit]

    def interrupt(self) -> None:
        self._interrupted = True
        if running := self._running:
            running.stop_search()

    def close(self) -> None:
        """CP-SAT has no licence."""

    def _aim(self, most: int, start: Sequence[Value] | None) -> None:
        proto = self._proto
        proto.clear_objective()
        proto.clear_solution_hint()
        if costs := self._objective.terms:
            proto.objective.vars.extend(list(costs))
            proto.objective.coeffs.extend(list(costs.values()))
            if most < _INFINITY:
                proto.objective.domain.extend([-_INFINITY, most])
        if start:
            proto.solution_hint.vars.extend(list(range(len(start))))
            proto.solution_hint.values.extend(list(map(int, start)))

    def _run(self, settings: Mapping[str, Any], seconds: float) -> Any:
        parameters = sat.SatParameters()
        for name, value in {**_PARAMETERS, **settings, "random_seed": self._seed}.items():
            setattr(parameters, name, value)
        self._running = solver = sat.SolveWrapper()
        parameters.max_time_in_seconds = 0 if self._interrupted else seconds
        solver.set_parameters(parameters)
        return solver.solve(self._proto)

    def _close_domains(self) -> bool:
        """For this solve. False if the rows leave some variable no value."""
        if not self._products and None not in self._lower and None not in self._upper:
            return True
        lower, upper = self._lower.copy(), self._upper.copy()
        curved = {*itertools.chain(*self._products), *self._products.values()}
        domains.close(lower, upper, self._rows.values(), self._objective.terms, curved)
        if any(map(are_crossed, lower, upper)):
            return False
        factors = {j: monomial for monomial, j in self._products.items()}
        for j in range(len(lower)):
            if j in factors:
                ranges = (cast(tuple[int, int], (lower[i], upper[i])) for i in factors[j])
                corners = list(map(math.prod, itertools.product(*ranges)))
                lower[j], upper[j] = min(corners), max(corners)
            if lower[j] is None or upper[j] is None:
                raise self._needs_bounds(j)
            self._set_domain(j, lower[j], upper[j])
        return True

    def _set_domain(self, j: int, lower: Any, upper: Any) -> None:
        if lower < -MAX_CPSAT_VALUE or upper > MAX_CPSAT_VALUE:
            raise self._needs_bounds(j)
        domain = self._proto.variables[j].domain
        domain[0], domain[1] = lower, upper

    def _needs_bounds(self, j: int) -> UnsupportedError:
        return UnsupportedError(
            f"the solver cpsat needs bounds of at most {MAX_CPSAT_VALUE:.0e} on "
            f"{self._names[j]!r}, so give it some, or use scip"
        )

    def _set_sides(
        self, place: int, function: _Integers, lower: Value | None, upper: Value | None
    ) -> None:
        lower, upper = _inward(
            None if lower is None else function.steps(lower) - function.error,
            None if upper is None else function.steps(upper) + function.error,
        )
        self._rows[place] = Linear(function.terms, lower, upper)
        least = -_INFINITY if lower is None else _clamped(lower)
        most = _INFINITY if upper is None else _clamped(upper)
        domain = self._proto.constraints[place].linear.domain
        domain.clear()
        domain.extend([least, most] if least <= most else [])

    def _in_integers(self, function: Function) -> _Integers:
        """Too many digits are rounded, which relaxes a row or a bound. Solutions are checked."""
        function = polynomial_for("cpsat", function)
        terms: dict[int, Any] = dict(function.linear)
        terms.update((self._product(m), a) for m, a in function.products.items())
        unit: Number = 1
        error = 0
        if set(map(type, terms.values())) - {int}:
            unit = common_step(map(Fraction, terms.values()))
            terms = {j: int(Fraction(a) / unit) for j, a in terms.items()}
        if (size := int(magnitude(*terms.values()))) > MAX_CPSAT_VALUE:
            step = size // _LONG
            for j in (j for j, a in terms.items() if a % step):
                if (lower := self._lower[j]) is None or (upper := self._upper[j]) is None:
                    raise self._needs_bounds(j)
                error += int(magnitude(lower, upper))
            terms, unit = {j: a // step for j, a in terms.items() if a // step}, unit * step
        return _Integers(terms, unit, function.constant and Fraction(function.constant), error)

    def _product(self, monomial: Monomial) -> int:
        if monomial not in self._products:
            name = " * ".join(self._names[j] for j in monomial)
            self._products[monomial] = index = self.add_variable(Variable(name, None, None))
            product = self._proto.constraints.add().int_prod
            expressions = [product.target, *(product.exprs.add() for _ in monomial)]
            for expression, j in zip(expressions, (index, *monomial), strict=True):
                expression.vars.append(j)
                expression.coeffs.append(1)
        return self._products[monomial]


def _inward(lower: Value | None, upper: Value | None) -> tuple[int | None, int | None]:
    return (
        None if lower is None or lower == -math.inf else math.ceil(lower),
        None if upper is None or upper == math.inf else math.floor(upper),
    )


def _clamped(side: int) -> int:
    """CP-SAT refuses a model in which a sum can get this far."""
    return max(-(2**62), min(side, 2**62))
