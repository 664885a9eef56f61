"""The model as CP-SAT's message, which is changed in place and solved afresh each time."""

import itertools
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, cast

# The module `cp_model` is a layer on this one, and takes half a second to import pandas.
from ortools.sat.python import cp_model_helper as sat

from exactfront.limits import MAX_CPSAT_VALUE
from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Number, Value, common_step, magnitude
from exactfront.model.polynomial import Monomial, Polynomial
from exactfront.model.problem import Variable
from exactfront.solvers.backend import Outcome, Reply, polynomial_for
from exactfront.solvers.structure import require_bounded_integer

_STATUS = sat.CpSolverStatus
_INFINITY = 2**63 - 1
_LONG = 2**30
_PARAMETERS = {
    "num_workers": 1,
    "catch_sigint_signal": False,
    "fill_additional_solutions_in_response": True,
    "solution_pool_size": 5,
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


class Message:
    long_coefficient = _LONG

    def __init__(self, seed: int) -> None:
        self.proto: Any = sat.CpModelProto()
        self.names: list[str] = []
        self.others: list[Sequence[float]] = []
        self.conflicts = 0
        """These two are of the last run."""
        self._seed = seed % 2**31
        self._boxes: list[tuple[int, int]] = []
        """The first bounds of each variable, which stand in where a later one is infinite."""
        self._crossed: set[int] = set()
        self._free_places: list[int] = []
        self._products: dict[Monomial, int] = {}
        self._objective = _Integers({})
        self._running: Any = None
        self._interrupted = False

    def add_variable(self, variable: Variable) -> int:
        require_bounded_integer(variable)
        lower, upper = cast(tuple[int, int], _inward(variable.lower, variable.upper))
        self.proto.variables.add().domain.extend([lower, max(lower, upper)])
        if lower > upper:
            self.new_constraint().bool_or.literals.extend([])
        self.names.append(variable.name)
        self._boxes.append((lower, max(lower, upper)))
        return len(self.names) - 1

    def set_bounds(self, index: int, lower: Value | None, upper: Value | None) -> None:
        domain, box = self.proto.variables[index].domain, self._boxes[index]
        for side, end in enumerate(_inward(lower, upper)):
            domain[side] = box[side] if end is None else end
        (self._crossed.add if domain[0] > domain[1] else self._crossed.discard)(index)

    def range_of(self, function: Polynomial) -> tuple[int, int]:
        ends = [sorted(a * end for end in self._boxes[j]) for j, a in function.linear.items()]
        least, most = (function.constant + sum(pair[side] for pair in ends) for side in (0, 1))
        return int(least), int(most)

    def new_constraint(self) -> Any:
        return self.proto.constraints.add()

    def add_row(self, function: Function, lower: Value | None, upper: Value | None) -> Any:
        integers = self._in_integers(function)
        place = self._free_places.pop() if self._free_places else len(self.proto.constraints)
        if place == len(self.proto.constraints):
            self.proto.constraints.add()
        linear = self.proto.constraints[place].linear
        linear.vars.extend(list(integers.terms))
        linear.coeffs.extend(list(integers.terms.values()))
        self._set_sides(place, integers, lower, upper)
        return place, integers

    def set_upper(self, row: Any, upper: Value) -> None:
        place, integers = row
        self._set_sides(place, integers, None, upper)

    def remove_row(self, row: Any) -> None:
        place, _ = row
        self.proto.constraints[place].clear_linear()
        self._free_places.append(place)

    def add_conditional(
        self,
        conditions: Mapping[int, int],
        function: Polynomial,
        lower: Value | None,
        upper: Value | None,
    ) -> None:
        """A row that holds where these binary variables have these values."""
        place, _ = self.add_row(function, lower, upper)
        literals = [j if value else ~j for j, value in conditions.items()]
        self.proto.constraints[place].enforcement_literal.extend(literals)

    def set_objective(self, function: Function) -> None:
        self._objective = self._in_integers(function)

    def value_of(self, x: Sequence[float]) -> int:
        """Of the objective, in its own steps."""
        return sum(a * int(x[j]) for j, a in self._objective.terms.items())

    def run(
        self,
        setting: Mapping[str, Any],
        seconds: float,
        gap: float,
        hint: Mapping[int, int],
        cutoff: float | None,
    ) -> Reply:
        self.others = []
        if self._crossed:
            return Reply(Outcome.INFEASIBLE, "crossed bounds")
        (costs, unit, constant, error), most = self._objective, _INFINITY
        if cutoff is not None:
            most = _clamped(math.ceil(self._objective.steps(cutoff)) - 1 + error)
        if not costs and most < 0:
            return Reply(Outcome.INFEASIBLE, "the objective is constant")
        self._aim(most, hint)
        steps = math.floor(gap / unit)
        response = self._response({**setting, "absolute_gap_limit": steps}, seconds)
        status, x, self.conflicts = response.status, list(response.solution), response.num_conflicts
        if status == _STATUS.MODEL_INVALID:
            return Reply(Outcome.FAILED, response.solution_info.partition("\n")[0])
        if status == _STATUS.INFEASIBLE:
            return Reply(Outcome.INFEASIBLE, status.name)
        least = response.best_objective_bound if x else -math.inf
        if status == _STATUS.OPTIMAL and not steps:
            least = self.value_of(x)
        others = (list(each.values) for each in response.additional_solutions)
        self.others = [other for other in others if other != x]
        outcome = Outcome.OPTIMAL if status == _STATUS.OPTIMAL else Outcome.STOPPED
        return Reply(outcome, status.name, x, float((least - error) * unit + constant))

    def interrupt(self) -> None:
        self._interrupted = True
        if running := self._running:
            running.stop_search()

    def _aim(self, most: int, hint: Mapping[int, int]) -> None:
        proto = self.proto
        proto.clear_objective()
        proto.clear_solution_hint()
        if costs := self._objective.terms:
            proto.objective.vars.extend(list(costs))
            proto.objective.coeffs.extend(list(costs.values()))
            if most < _INFINITY:
                proto.objective.domain.extend([-_INFINITY, most])
        if hint:
            proto.solution_hint.vars.extend(list(hint))
            proto.solution_hint.values.extend(list(hint.values()))

    def _response(self, settings: Mapping[str, Any], seconds: float) -> Any:
        parameters = sat.SatParameters()
        for name, value in {**_PARAMETERS, **settings, "random_seed": self._seed}.items():
            setattr(parameters, name, value)
        self._running = solver = sat.SolveWrapper()
        parameters.max_time_in_seconds = 0 if self._interrupted else seconds
        solver.set_parameters(parameters)
        return solver.solve(self.proto)

    def _set_sides(
        self, place: int, function: _Integers, lower: Value | None, upper: Value | None
    ) -> None:
        lower, upper = _inward(
            None if lower is None else function.steps(lower) - function.error,
            None if upper is None else function.steps(upper) + function.error,
        )
        least = -_INFINITY if lower is None else _clamped(lower)
        most = _INFINITY if upper is None else _clamped(upper)
        domain = self.proto.constraints[place].linear.domain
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
            error = sum(max(map(abs, self._boxes[j])) for j, a in terms.items() if a % step)
            terms, unit = {j: a // step for j, a in terms.items() if a // step}, unit * step
        return _Integers(terms, unit, function.constant and Fraction(function.constant), error)

    def _product(self, monomial: Monomial) -> int:
        if monomial not in self._products:
            name = " * ".join(self.names[j] for j in monomial)
            corners = list(map(math.prod, itertools.product(*(self._boxes[j] for j in monomial))))
            index = self.add_variable(Variable(name, min(corners), max(corners)))
            self._products[monomial] = index
            product = self.new_constraint().int_prod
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
