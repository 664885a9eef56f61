"""An exact presolve, in rationals. It keeps every nondominated point, with a solution for each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from exactfront.model.nonlinear import Function, Nonlinear
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Problem, Row, Variable
from exactfront.reductions import noise
from exactfront.reductions.conditioning import WIDE_SPREAD
from exactfront.reductions.presolve.differences import declare_integers
from exactfront.reductions.presolve.substitution import simplify
from exactfront.reductions.presolve.tightening import Tightening
from exactfront.reductions.presolve.workspace import Workspace, signed

_ROUNDS = 4
_LOST = 4


@dataclass(frozen=True)
class Postsolve:
    """The way from a solution of the presolved problem back to the stated variables."""

    origins: Sequence[int]
    """The stated number of each variable that is left."""
    definitions: Sequence[tuple[int, Polynomial]]
    """Assignments to the variables, by stated number, in the order in which to make them."""


def presolve(problem: Problem) -> tuple[Problem, Postsolve | None]:
    """The objectives keep their values. Without a `Postsolve`, the variables are the same."""
    work = Workspace(problem)
    Tightening(work).look_through_equations()
    simplify(work)
    for _ in range(_ROUNDS):
        if not any([declare_integers(work), Tightening(work).run()]):
            break
        simplify(work)
    offsets = _offsets(work)
    origins = [j for j in range(len(problem.variables)) if j not in work.removed]
    shifts = [(j, Polynomial({j: 1}, constant=offset)) for j, offset in offsets.items()]
    postsolve = Postsolve(origins, [*shifts, *reversed(work.definitions)])
    return _rebuilt(problem, work, origins, offsets), postsolve if postsolve.definitions else None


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
        linear = Polynomial(
            {position[j]: a for j, a in function.linear.items()},
            constant=function.constant
            + sum(a * offsets[j] for j, a in function.linear.items() if j in offsets),
        )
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
