"""The one way in which a problem is put together, from a file, a library or a user's calls."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

from exactfront.errors import InputError
from exactfront.model.logic import KINDS
from exactfront.model.nonlinear import Function, Nonlinear
from exactfront.model.numbers import Number, simplest
from exactfront.model.polynomial import Monomial, Polynomial
from exactfront.model.problem import (
    Indicator,
    Interval,
    Logical,
    Problem,
    Row,
    Variable,
    unused_name,
)


@dataclass(slots=True)
class Sum:
    """Terms as they are collected, zeros included."""

    linear: dict[int, Number] = field(default_factory=dict)
    products: dict[Monomial, Number] = field(default_factory=dict)
    constant: Number = 0

    def add(self, factors: Sequence[int], value: Number) -> None:
        if len(factors) == 1:
            known = self.linear.get(factors[0])
            self.linear[factors[0]] = value if known is None else simplest(known + value)
        elif factors:
            monomial = tuple(sorted(factors))
            self.products[monomial] = simplest(self.products.get(monomial, 0) + value)
        else:
            self.constant = simplest(self.constant + value)

    def polynomial(self) -> Polynomial:
        return Polynomial(
            {j: value for j, value in self.linear.items() if value},
            {monomial: value for monomial, value in self.products.items() if value},
            self.constant,
        )


class Builder:
    """A problem that grows. Objectives, rows and indicators are simply appended to their lists."""

    def __init__(self, start: Problem | None = None) -> None:
        start = start or Problem((), ())
        self.provenance, self.source = start.provenance, start.source
        self.variables, self.objectives = list(start.variables), list(start.objectives)
        self.rows, self.indicators = list(start.rows), list(start.indicators)
        self.logic = list(start.logic)
        self.index = {variable.name: j for j, variable in enumerate(start.variables)}
        self.semicontinuous: dict[int, Interval | None] = {}
        """Variables that are zero or within an interval. For None, their bounds are that."""
        self._defined = 0

    def problem(self) -> Problem:
        self.add_switches()
        parts = tuple(self.variables), tuple(self.objectives), tuple(self.rows)
        logic = tuple(self.indicators), tuple(self.logic)
        return Problem(*parts, self.provenance, self.source, *logic)

    def add_variable(
        self, name: str, lower: Number | None = 0, upper: Number | None = 1, integer: bool = True
    ) -> int:
        """By default a binary one. A name that is taken gets a trailing underscore."""
        name, j = unused_name(name, self.index), len(self.variables)
        self.index[name] = j
        self.variables.append(Variable(name, lower, upper, integer))
        return j

    def restrict(
        self, j: int, lower: Number | None, upper: Number | None, integer: bool = False
    ) -> None:
        old = self.variables[j]
        if old.lower is not None:
            lower = old.lower if lower is None else max(old.lower, lower)
        if old.upper is not None:
            upper = old.upper if upper is None else min(old.upper, upper)
        self.variables[j] = Variable(old.name, lower, upper, integer or old.integer)

    def make_binary(self, j: int) -> None:
        if not self.variables[j].binary:
            self.restrict(j, 0, 1, integer=True)

    def add_logical(self, constraint: Logical) -> None:
        KINDS[constraint.kind].check(constraint)
        self.logic.append(constraint)

    def define(self, kind: str, arguments: Iterable[Function]) -> Polynomial:
        """A new variable such as `max.1`, for a max, min or abs inside a function."""
        self.add_logical(Logical(kind, len(self.variables), linear_operands(kind, arguments)))
        self._defined += 1
        return Polynomial({self.add_variable(f"{kind}.{self._defined}", None, None, False): 1})

    def absorbs(self, row: Row) -> bool:
        """If the row is `r = max(…)` for the latest definition, `r` replaces its new variable."""
        j, terms = len(self.variables) - 1, row.function.linear
        if not self._defined or self.logic[-1].result != j or row.function.products:
            return False
        equates = len(terms) == 2 and j in terms and not sum(terms.values())
        if not equates or not row.lower == row.upper == row.function.constant:
            return False
        self.logic[-1] = replace(self.logic[-1], result=min(terms), name=row.name)
        del self.index[self.variables.pop().name]
        self._defined -= 1
        return True

    def add_switches(self) -> None:
        """Make the semi-continuous variables ordinary ones, with a binary variable for each."""
        for j, interval in self.semicontinuous.items():
            variable = self.variables[j]
            lower, upper = interval or (variable.lower, variable.upper)
            if interval is None:
                self.variables[j] = replace(variable, lower=None, upper=None)
            if (lower or 0) > 0 or (upper or 0) < 0:
                if lower is None or upper is None:
                    raise InputError(
                        f"the semi-continuous variable {variable.name!r:.62} needs finite bounds"
                    )
                on = self.add_variable(f"{variable.name}.on")
                self.rows.append(Row(Sum({j: 1, on: -lower}).polynomial(), lower=0))
                self.rows.append(Row(Sum({j: 1, on: -upper}).polynomial(), upper=0))
                lower, upper = min(lower, 0), max(upper, 0)
            self.restrict(j, lower, upper)
        self.semicontinuous.clear()


def substituted(problem: Problem, values: Mapping[int, Number]) -> Problem:
    """The problem without these variables, which take these values. The others are renumbered."""
    if not values:
        return problem
    kept = [j for j in range(len(problem.variables)) if j not in values]
    position: dict[Any, int] = {j: at for at, j in enumerate(kept)}

    def moved(function: Any) -> Any:
        if isinstance(function, Nonlinear):
            return Nonlinear(function.operator, tuple(map(moved, function.arguments)))
        linear = {position[j]: a for j, a in function.linear.items() if j in position}
        if len(linear) == len(function.linear) and not function.products:
            return Polynomial(linear, {}, function.constant)
        total = Sum(linear, constant=function.constant)
        fixed = [((j,), a) for j, a in function.linear.items() if j in values]
        for monomial, a in [*fixed, *function.products.items()]:
            factors = [position[j] for j in monomial if j in position]
            if len(factors) < len(monomial):
                a = simplest(a * math.prod(values.get(j, 1) for j in monomial))
            total.add(factors, a)
        return total.polynomial()

    def moved_row(row: Row) -> Row:
        return Row(moved(row.function), row.lower, row.upper, row.name)

    return replace(
        problem,
        variables=tuple(problem.variables[j] for j in kept),
        objectives=tuple(replace(o, function=moved(o.function)) for o in problem.objectives),
        rows=tuple(map(moved_row, problem.rows)),
        indicators=tuple(
            Indicator(position[i.binary], i.active, moved_row(i.row)) for i in problem.indicators
        ),
        logic=tuple(
            replace(each, result=position.get(each.result), operands=(*map(moved, each.operands),))
            for each in problem.logic
        ),
    )


def linear_operands(kind: str, arguments: Iterable[Function]) -> tuple[Polynomial, ...]:
    operands = tuple(arguments)
    if any(isinstance(operand, Nonlinear) or operand.products for operand in operands):
        raise InputError(f"the operands of {kind} must be linear")
    return cast(tuple[Polynomial, ...], operands)


def plain_variable(function: Polynomial) -> int | None:
    """The variable, if the function is nothing more."""
    plain = list(function.linear.values()) == [1] and not function.constant
    return next(iter(function.linear)) if plain and not function.products else None
