"""An exact presolve, in rationals. It keeps every nondominated point, with a solution for each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from exactfront.model.nonlinear import Function, Nonlinear
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Problem, Row, Variable
from exactfront.reductions import noise
from exactfront.reductions.chain import Reduced, Reduction
from exactfront.reductions.conditioning import WIDE_SPREAD
from exactfront.reductions.presolve.differences import declare_integers
from exactfront.reductions.presolve.substitution import simplify
from exactfront.reductions.presolve.tightening import Tightening
from exactfront.reductions.presolve.workspace import Workspace, signed

if TYPE_CHECKING:
    from exactfront.reductions.presolve.postsolve import Postsolve
    from exactfront.reductions.solutions import Solutions

_ROUNDS = 4
_LOST = 4


@dataclass(frozen=True)
class Presolve(Reduction):
    """The objectives keep their values."""

    name = "presolve"
    before: Sequence[Variable]
    left: Mapping[int, Variable]
    """The variables of the presolved problem, by their earlier numbers."""
    definitions: Sequence[tuple[int, Polynomial]]
    """Assignments to the variables, by earlier number, in the order in which to make them."""

    @staticmethod
    def apply(model: Reduced, *, stepped: bool = False) -> Reduced:
        work = _worked_on(model.problem, stepped)
        before, offsets = model.problem.variables, _offsets(work)
        origins = [j for j in range(len(before)) if j not in work.removed]
        problem = _rebuilt(model.problem, work, origins, offsets)
        left = dict(zip(origins, problem.variables, strict=True))
        shifts = [(j, Polynomial({j: 1}, constant=offset)) for j, offset in offsets.items()]
        return model.after(Presolve(before, left, [*shifts, *reversed(work.definitions)]), problem)

    @property
    def changes_variables(self) -> bool:
        return bool(self.definitions)

    def invert(self, solutions: "Solutions") -> "Solutions":
        return self._postsolve(solutions) if self.definitions else solutions

    @cached_property
    def _postsolve(self) -> "Postsolve":
        # Reading a model needs no NumPy.
        from exactfront.reductions.presolve.postsolve import Postsolve

        return Postsolve(self.before, self.left, self.definitions)


def _worked_on(problem: Problem, stepped: bool) -> Workspace:
    work = Workspace(problem)
    Tightening(work).look_through_equations()
    simplify(work)
    for _ in range(_ROUNDS):
        if not any([declare_integers(work, stepped), Tightening(work).run()]):
            break
        simplify(work)
    return work


def _offsets(work: Workspace) -> dict[int, int]:
    """A solver's tolerances are relative, so variables far from zero are moved there."""
    offsets = {}
    for j, (lower, upper) in enumerate(zip(work.lower, work.upper, strict=True)):
        if j not in work.removed:
            if lower is not None and lower > WIDE_SPREAD:
                offsets[j] = math.floor(lower)
            elif upper is not None and upper < -WIDE_SPREAD:
                offsets[j] = (
                    math.ceil(upper) if lower is None or not work.integer[j] else int(lower)
                )
    return offsets


def _rebuilt(
    problem: Problem, work: Workspace, origins: Sequence[int], offsets: Mapping[int, int]
) -> Problem:
    position = {j: at for at, j in enumerate(origins)}

    def moved(function: Polynomial) -> Polynomial:
        own = function.linear
        shift = sum(own[j] * offsets[j] for j in own if j in offsets) if offsets else 0
        linear = Polynomial({position[j]: own[j] for j in own}, constant=function.constant + shift)
        terms = list(linear.terms()) if function.products else []
        for monomial, coefficient in function.products.items():
            product = Polynomial(constant=coefficient)
            for j in monomial:
                product *= Polynomial({position[j]: 1}, constant=offsets.get(j, 0))
            terms += product.terms()
        return Polynomial.from_terms(terms) if terms else linear

    def moved_function(function: Function) -> Function:
        if isinstance(function, Nonlinear):
            return replace(function, arguments=tuple(map(moved_function, function.arguments)))
        return moved(function)

    def bound(j: int, value: Number | None) -> Number | None:
        return None if value is None else value - offsets.get(j, 0)

    names = [variable.name for variable in problem.variables]
    variables = [
        Variable(names[j], bound(j, work.lower[j]), bound(j, work.upper[j]), work.integer[j])
        for j in origins
    ]
    objectives = []
    for objective, costs, constant in zip(
        problem.objectives, work.costs, work.constants, strict=True
    ):
        function, sign = objective.function, 1 if objective.sense == "min" else -1
        if isinstance(function, Polynomial):
            linear = signed(costs, sign)
            function = Polynomial(linear, function.products, function.constant + sign * constant)
        objectives.append(replace(objective, function=moved_function(function)))
    rows, indicators = [], []
    for line in work.rows.values():
        row = Row(
            moved(Polynomial(line.terms)),
            line.lower,
            line.upper,
            line.name,
            noiseless=not line.allowance,
        )
        if line.allowance and work.definitions:
            # The difference of two long numbers is short, and no longer shows their noise.
            shown = noise.allowance(row.function.linear, (row.lower, row.upper), variables)
            row = noise.widened(row, line.allowance) if shown * _LOST < line.allowance else row
        if line.condition:
            indicators.append(Indicator(position[line.condition[0]], line.condition[1], row))
        else:
            rows.append(row)
    rows += [replace(row, function=moved(row.function)) for row in work.curved_rows]
    return replace(
        problem, variables=variables, objectives=objectives, rows=rows, indicators=indicators
    )
