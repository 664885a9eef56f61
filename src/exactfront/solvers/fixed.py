"""The linear program that is left once the integer variables are fixed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from exactfront.deadline import Deadline
from exactfront.errors import Stopped, UnboundedProgram
from exactfront.model.numbers import Number, Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.reductions.scaling import ScaledModel
from exactfront.solvers.checking import rounded
from exactfront.solvers.lp import LinearProgram, Optimum
from exactfront.solvers.rational.budget import prefers_rationals
from exactfront.solvers.rational.simplex import Status, exact
from exactfront.solvers.rational.tree import ModelTableau
from exactfront.solvers.subproblem import Requirement, Subproblem, model_requirements


def fixed_program(model: ScaledModel, deadline: Deadline) -> "FixedProgram":
    """A `LinearProgram`, whose method `fix` takes one value for each integer variable in order.

    These must satisfy the rows of integer variables.
    """
    return (_Rational if prefers_rationals(model) else _Floating)(model, deadline)


def completed(
    model: ScaledModel, subproblem: Subproblem, x: Sequence[Value], deadline: Deadline
) -> tuple[Value, ...] | None:
    """The integer values of `x` with the best continuous ones, if there are any."""
    own = [r for r in subproblem.requirements() if not r.integer]
    rows = [Row(cast(Polynomial, r.function), _bound(r.lower), _bound(r.upper)) for r in own]
    program = fixed_program(model.extended(rows=rows), deadline)
    program.fix([int(x[j]) for j in _integers(model)])
    costs = cast(Polynomial, subproblem.objective).linear
    costs = {j: c for j, c in costs.items() if not model.variables[j].integer}
    program.set_costs(list(costs), list(map(float, costs.values())))
    try:
        optimum = program.minimise()
    except UnboundedProgram:
        raise Stopped("the solver finds a minimum in a subproblem that has none") from None
    return optimum and rounded(model.variables, optimum.x.tolist())


class _Floating(LinearProgram):
    """Where tolerances matter, the integers' terms are moved into the sides exactly."""

    def __init__(self, model: ScaledModel, deadline: Deadline) -> None:
        awkward, variables = model.conditioning.awkward, model.variables
        super().__init__(replace(model, rows=()) if awkward else model, deadline)
        self._integers = _integers(model)
        self._moving: list[tuple[int, Requirement, dict[int, Number]]] = []
        for requirement in model_requirements(model) if awkward else ():
            if not requirement.integer:
                terms = cast(Polynomial, requirement.function).linear
                fixed = {j: a for j, a in terms.items() if variables[j].integer}
                rest = {j: a for j, a in terms.items() if j not in fixed}
                row = self.add_row(rest, requirement.lower, requirement.upper)
                if fixed or requirement.condition:
                    self._moving.append((row, requirement, fixed))

    def fix(self, assignment: Sequence[int]) -> None:
        self.set_bounds(self._integers, assignment, assignment)
        x = dict(zip(self._integers, assignment, strict=True)) if self._moving else {}
        for row, requirement, terms in self._moving:
            level = sum(a * x[j] for j, a in terms.items() if x[j])
            condition = requirement.condition
            holds = not condition or x[condition[0]] == condition[1]
            sides = (requirement.lower, requirement.upper) if holds else (None, None)
            self.set_sides(row, *(None if side is None else side - level for side in sides))


class _Rational:
    def __init__(self, model: ScaledModel, deadline: Deadline) -> None:
        self._integers = _integers(model)
        lower, upper = [v.lower for v in model.variables], [v.upper for v in model.variables]
        self._tableau = ModelTableau(model, lower, upper, lambda _: deadline.check())
        self._costs: dict[int, Value] = {}
        self._added: list[Row] = []
        for requirement in model_requirements(model):
            if not requirement.integer:
                self._tableau.require(requirement)

    def fix(self, assignment: Sequence[int]) -> None:
        self._tableau.narrow({j: (x, x) for j, x in zip(self._integers, assignment, strict=True)})

    def set_costs(self, variables: ArrayLike, costs: ArrayLike) -> None:
        self._costs |= zip(np.asarray(variables).tolist(), np.asarray(costs).tolist(), strict=True)

    def set_bounds(self, variables: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        columns = (np.asarray(part).tolist() for part in (variables, lower, upper))
        for j, low, high in zip(*columns, strict=True):
            self._tableau.lower[j], self._tableau.upper[j] = _bound(low), _bound(high)

    def add_row(self, terms: Mapping[int, Value], lower: Value | None, upper: Value | None) -> int:
        function = Polynomial({j: exact(a) for j, a in terms.items()})
        self._added.append(Row(function, _bound(lower), _bound(upper)))
        return len(self._added) - 1

    def set_sides(self, row: int, lower: Value | None, upper: Value | None) -> None:
        self._added[row] = Row(self._added[row].function, _bound(lower), _bound(upper))

    def set_coefficients(self, row: int, variables: Sequence[int], values: Sequence[float]) -> None:
        old = self._added[row]
        terms = {**old.function.linear, **dict(zip(variables, map(exact, values), strict=True))}
        self._added[row] = replace(old, function=Polynomial(terms))

    def minimise(self) -> Optimum | None:
        added = [row for row in self._added if (row.lower, row.upper) != (None, None)]
        tableau = self._tableau.copy() if added else self._tableau
        for row in added:
            tableau.add_row(row.function.linear, row.lower, row.upper)
        tableau.set_costs(self._costs)
        if (status := tableau.minimise()) is Status.UNBOUNDED:
            raise UnboundedProgram
        if status is Status.INFEASIBLE:
            return None
        return Optimum(np.array(tableau.solution(), float), float(tableau.value()))


FixedProgram = _Floating | _Rational


def _integers(model: ScaledModel) -> list[int]:
    return [j for j, variable in enumerate(model.variables) if variable.integer]


def _bound(value: Value | None) -> Number | None:
    return None if value is None or value in (math.inf, -math.inf) else exact(value)
