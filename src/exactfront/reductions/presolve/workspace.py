"""A problem while it is being rewritten, with the definitions that lead back to it."""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from exactfront.model.bounds import Bounds, Inequality, Terms, inequalities
from exactfront.model.numbers import Number, absolute, simplest
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Row
from exactfront.reductions import noise


@dataclass(slots=True)
class LinearRow:
    terms: dict[int, Number]
    lower: Number | None
    upper: Number | None
    name: str
    condition: tuple[int, int] | None = None
    """The binary variable and the value under which alone the row holds."""
    allowance: Number = 0
    """The room that its noise needs once no continuous variable is left to absorb it."""

    def inequalities(self) -> Iterator[Inequality]:
        return inequalities(self.terms, self.lower, self.upper)

    def move_sides(self, by: Number) -> None:
        self.lower = None if self.lower is None else simplest(self.lower + by)
        self.upper = None if self.upper is None else simplest(self.upper + by)


class Workspace:
    """Variables keep their numbers. Curved rows and terms stay as they are."""

    def __init__(self, problem: Problem) -> None:
        variables = problem.variables
        self.integer = [variable.integer for variable in variables]
        self.lower: Bounds = [None] * len(variables)
        self.upper: Bounds = [None] * len(variables)
        for j, variable in enumerate(variables):
            self.restrict(j, variable.lower, variable.upper)
        self.rows: dict[int, LinearRow] = {}
        self.columns: list[set[int]] = [set() for _ in variables]
        self.definitions: list[tuple[int, Polynomial]] = []
        """Each gives a variable in terms of those that were left after it, maybe itself."""
        self.removed: set[int] = set()
        self._numbered = 0

        self.curved_rows = [row for row in problem.rows if row.function.products]
        self.curved = {j for row in self.curved_rows for j in row.function.variables()}
        """The variables of curved rows and terms, which no reduction may remove or restrict."""
        self.costs: list[dict[int, Number]] = []
        """The linear terms of each objective, minimised."""
        self.constants: list[Number] = [0] * len(problem.objectives)
        for objective in problem.objectives:
            function, sign = objective.function, 1 if objective.sense == "min" else -1
            if isinstance(function, Polynomial):
                self.costs.append(signed(function.linear, sign))
                self.curved.update(j for monomial in function.products for j in monomial)
            else:
                self.costs.append({})
                self.curved |= function.variables()

        for row in problem.rows:
            if not row.function.products:
                self.add(self._linear(row, problem))
        for indicator in problem.indicators:
            condition = indicator.binary, indicator.active
            self.add(replace(self._linear(indicator.row, problem), condition=condition))
        self.switches = {indicator.binary for indicator in problem.indicators}

    def copy(self) -> "Workspace":
        twin = copy.copy(self)
        twin.lower, twin.upper = list(self.lower), list(self.upper)
        twin.rows = {n: replace(row, terms=dict(row.terms)) for n, row in self.rows.items()}
        twin.columns, twin.costs = list(map(set, self.columns)), list(map(dict, self.costs))
        twin.constants, twin.definitions = list(self.constants), []
        twin.removed = set(self.removed)
        return twin

    def add(self, row: LinearRow) -> int:
        number, self._numbered = self._numbered, self._numbered + 1
        self.rows[number] = row
        for j in row.terms:
            self.columns[j].add(number)
        return number

    def remove(self, number: int) -> LinearRow:
        row = self.rows.pop(number)
        for j in row.terms:
            self.columns[j].discard(number)
        return row

    def restrict(self, j: int, lower: Number | None, upper: Number | None) -> None:
        if lower is not None and ((present := self.lower[j]) is None or lower > present):
            self.lower[j] = math.ceil(lower) if self.integer[j] else simplest(lower)
        if upper is not None and ((present := self.upper[j]) is None or upper < present):
            self.upper[j] = math.floor(upper) if self.integer[j] else simplest(upper)

    def substitute(self, j: int, definition: Polynomial, allowance: Number = 0) -> None:
        """Put the definition in the variable's place. Its bounds are the caller's concern."""
        for number in sorted(self.columns[j]):
            row = self.rows[number]
            weight = _put(row.terms, j, definition)
            row.move_sides(-weight * definition.constant)
            row.allowance += absolute(weight) * allowance
            for k in (j, *definition.linear):
                (self.columns[k].add if k in row.terms else self.columns[k].discard)(number)
        for k, costs in enumerate(self.costs):
            if j in costs:
                self.constants[k] += _put(costs, j, definition) * definition.constant
        self.definitions.append((j, definition))
        if j not in definition.linear:
            self.removed.add(j)

    def is_integer(self, row: LinearRow) -> bool:
        return all(self.integer[j] for j in row.terms)

    def may_move(self, j: int, direction: int) -> bool:
        """Whether no objective gets worse as the variable moves in this direction, 1 or -1."""
        free = j not in self.curved and j not in self.switches and j not in self.removed
        return free and all(direction * costs.get(j, 0).numerator <= 0 for costs in self.costs)

    def _linear(self, row: Row, problem: Problem) -> LinearRow:
        function = row.function
        mixed = not all(self.integer[j] for j in function.linear)
        terms = dict((noise.without_dust(function) if mixed else function).linear)
        linear = LinearRow(terms, row.lower, row.upper, row.name)
        if mixed:
            sides = row.lower, row.upper, function.constant
            linear.allowance = noise.allowance(terms, sides, problem.variables)
        linear.move_sides(-function.constant)
        return linear


def signed(terms: Terms, sign: int) -> dict[int, Number]:
    return dict(terms) if sign > 0 else {j: -a for j, a in terms.items()}


def _put(terms: dict[int, Number], j: int, definition: Polynomial) -> Number:
    weight = terms.pop(j)
    for k, a in definition.linear.items():
        if total := terms.get(k, 0) + weight * a:
            terms[k] = simplest(total)
        else:
            del terms[k]
    return weight
