"""A model while it is being read, and the devices by which solvers' files state one."""

import math
import re
from collections import Counter
from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from exactfront.errors import InputError
from exactfront.formats.decimals import Side, finite_sides, range_end
from exactfront.formats.logical import converse, unused_name
from exactfront.formats.text import quoted
from exactfront.limits import MAX_OBJECTIVES
from exactfront.model.numbers import Number, absolute, simplest
from exactfront.model.polynomial import Monomial, Polynomial
from exactfront.model.preference import Preference
from exactfront.model.problem import Indicator, Logical, Objective, Problem, Row, Sense, Variable

CONSTANT_NAME = re.compile(r"Constant[0-9]*|ONE_VAR_CONSTANT|__dummy")
"""The fixed variables by which Gurobi, Pyomo and PuLP write a constant."""

RANGE_PREFIXES = ("Rg", "MPS_Rg")
"""Gurobi and CPLEX write a range as an equation with a slack: this prefix and the row's name."""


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


@dataclass
class Draft:
    """A variable is continuous, with bounds 0 and infinity, unless stated otherwise."""

    index: dict[str, int] = field(default_factory=dict)
    lower: dict[int, Side] = field(default_factory=dict)
    upper: dict[int, Side] = field(default_factory=dict)
    integer: set[int] = field(default_factory=set)
    binary: set[int] = field(default_factory=set)
    semicontinuous: set[int] = field(default_factory=set)
    objectives: list[tuple[str, Sense, Polynomial]] = field(default_factory=list)
    preferences: dict[str, Preference] = field(default_factory=dict)
    """By the objective's name. If one objective states any, the others have the defaults."""
    rows: list[Row] = field(default_factory=list)
    indicators: list[Indicator] = field(default_factory=list)
    converses: list[Indicator] = field(default_factory=list)
    """Their rows imply their conditions."""
    logic: list[Logical] = field(default_factory=list)

    def column(self, name: str) -> int:
        return self.index.setdefault(name, len(self.index))

    def names(self, columns: Collection[int]) -> list[str]:
        return [name for name, j in self.index.items() if j in columns]

    def add_indicator(self, indicator: Indicator, direction: str = "->") -> None:
        """As in Gurobi and CPLEX, a variable becomes binary by being a condition."""
        self.binary.add(indicator.binary)
        if direction.endswith(">"):
            self.indicators.append(indicator)
        if direction.startswith("<"):
            self.converses.append(indicator)

    def problem(self) -> Problem:
        for constraint in self.logic:
            if constraint.kind in ("and", "or"):
                self.binary |= constraint.variables()
        variables = [self._variable(name, j) for name, j in self.index.items()]
        for j in sorted(self.semicontinuous):
            switch(variables, self.rows, j, self.index)
        indicators, logic, taken = list(self.indicators), self.logic, set[str]()
        for indicator in self.converses:
            taken = taken or {variable.name for variable in variables}
            links, opposites = converse(indicator, variables, taken)
            self.rows += links
            indicators += opposites
        functions = [function for _, _, function in self.objectives]
        logical = {j for constraint in logic for j in constraint.variables()}
        constants = {j: value for j, value in _constants(variables).items() if j not in logical}
        others = [*functions, *(i.row.function for i in indicators)]
        others.append(Polynomial(dict.fromkeys(logical, 1)))
        rows, slacks = _without_range_slacks(variables, self.index, others, self.rows)
        if constants or slacks:
            kept = [j for j in range(len(variables)) if j not in constants and j not in slacks]
            position = {j: at for at, j in enumerate(kept)}
            variables = [variables[j] for j in kept]
            moved = partial(_renumbered, position=position, constants=constants)
            functions = list(map(moved, functions))
            rows = [replace(row, function=moved(row.function)) for row in rows]
            indicators = [
                Indicator(
                    position[i.binary], i.active, replace(i.row, function=moved(i.row.function))
                )
                for i in indicators
            ]
            logic = [
                replace(
                    each,
                    result=None if each.result is None else position[each.result],
                    operands=tuple(map(moved, each.operands)),
                )
                for each in logic
            ]
        default = Preference() if self.preferences else None
        objectives = (
            Objective(name, sense, function, self.preferences.get(name, default))
            for (name, sense, _), function in zip(self.objectives, functions, strict=True)
        )
        return Problem(
            tuple(variables),
            tuple(objectives),
            tuple(rows),
            indicators=tuple(indicators),
            logic=tuple(logic),
        )

    def _variable(self, name: str, j: int) -> Variable:
        lower, upper = self.lower.get(j, 0), self.upper.get(j, math.inf)
        if j in self.binary:
            lower, upper = max(lower, 0), min(upper, 1)
        try:
            sides = finite_sides(lower, upper)
        except InputError as error:
            raise InputError(f"the bounds of {quoted(name)}: {error}") from None
        return Variable(name, *sides, j in self.integer or j in self.binary)


def require_objective_count(count: int) -> None:
    if count > MAX_OBJECTIVES:
        raise InputError(f"{count:,} objectives are beyond the limit of {MAX_OBJECTIVES}")


def weighted_sense(sense: Sense, weight: Number) -> Sense:
    """A negative weight reverses the file's sense for one objective."""
    return sense if weight >= 0 else "max" if sense == "min" else "min"


def preference_of(priority: Number, weight: Number, *tolerances: Number) -> Preference:
    """From a solver's Priority, Weight, AbsTol and RelTol."""
    return Preference(priority, absolute(weight), *tolerances)


def switch(variables: list[Variable], rows: list[Row], j: int, taken: Container[str]) -> None:
    """Let variable `j` be zero or within its bounds, through a new binary variable."""
    variable = variables[j]
    lower, upper = variable.lower, variable.upper
    if (lower is None or lower <= 0) and (upper is None or upper >= 0):
        return
    if lower is None or upper is None:
        raise InputError(
            f"the semi-continuous variable {quoted(variable.name)} needs finite bounds"
        )
    on, name = len(variables), unused_name(f"{variable.name}.on", taken)
    variables[j] = replace(variable, lower=min(lower, 0), upper=max(upper, 0))
    variables.append(Variable(name, 0, 1))
    rows.append(Row(Sum({j: 1, on: -lower}).polynomial(), lower=0))
    rows.append(Row(Sum({j: 1, on: -upper}).polynomial(), upper=0))


def _constants(variables: Sequence[Variable]) -> dict[int, Number]:
    return {
        j: v.lower
        for j, v in enumerate(variables)
        if not v.integer
        and v.lower is not None
        and v.lower == v.upper
        and CONSTANT_NAME.fullmatch(v.name)
    }


def _without_range_slacks(
    variables: Sequence[Variable],
    index: Mapping[str, int],
    others: Sequence[Polynomial],
    rows: Sequence[Row],
) -> tuple[list[Row], set[int]]:
    """The rows with ranges in place of slacks, which would make an integer model a mixed one."""
    candidates = {
        at: j
        for at, row in enumerate(rows)
        if row.lower is not None and row.lower == row.upper
        for prefix in RANGE_PREFIXES
        if (j := index.get(prefix + row.name, -1)) in row.function.linear
        and not variables[j].integer
    }
    result, slacks = list(rows), set()
    if candidates:
        functions = [*others, *(row.function for row in rows)]
        uses = Counter(j for f in functions for monomial, _ in f.terms() for j in monomial)
        for at, j in candidates.items():
            if uses[j] == 1:
                result[at] = _as_range(rows[at], j, variables[j])
                slacks.add(j)
    return result, slacks


def _as_range(row: Row, j: int, slack: Variable) -> Row:
    linear = dict(row.function.linear)
    factor, level = linear.pop(j), row.lower or 0
    ends = (slack.upper, slack.lower) if factor > 0 else (slack.lower, slack.upper)
    lower, upper = (None if end is None else range_end(level, -factor * end) for end in ends)
    return Row(replace(row.function, linear=linear), lower, upper, row.name)


def _renumbered(
    function: Polynomial, position: Mapping[int, int], constants: Mapping[int, Number]
) -> Polynomial:
    linear = {position[j]: value for j, value in function.linear.items() if j in position}
    result = Sum(linear, constant=function.constant)
    fixed = [((j,), value) for j, value in function.linear.items() if j in constants]
    for monomial, value in [*fixed, *function.products.items()]:
        value *= math.prod(constants[j] for j in monomial if j in constants)
        result.add([position[j] for j in monomial if j in position], simplest(value))
    return result.polynomial()
