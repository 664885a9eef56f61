"""A model while it is read from an .lp or MPS file, whose bounds and types come last."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from exactfront.errors import InputError
from exactfront.formats.decimals import Side, finite_sides
from exactfront.formats.devices import without_devices
from exactfront.formats.text import quoted
from exactfront.model.builder import Builder
from exactfront.model.logic import FUNCTIONS, KINDS, Kind
from exactfront.model.numbers import Number, common_step, divide, simplest
from exactfront.model.piecewise import has_jump
from exactfront.model.polynomial import Polynomial
from exactfront.model.preference import Preference
from exactfront.model.problem import Breakpoint, Indicator, Logical, Problem, Row, Variable


class Draft(Builder):
    """A column is continuous, with bounds 0 and infinity, unless stated otherwise."""

    def __init__(self) -> None:
        super().__init__()
        self.lower: dict[int, Side] = {}
        self.upper: dict[int, Side] = {}
        self.integer: set[int] = set()
        self.binary: set[int] = set()
        self._converses: list[Indicator] = []

    def column(self, name: str) -> int:
        """Its number. It becomes a variable only in `problem`."""
        return self.index.setdefault(name, len(self.index))

    def names(self, columns: Collection[int]) -> list[str]:
        return [name for name, j in self.index.items() if j in columns]

    def add_indicator(self, j: int, active: int, direction: str, row: Row) -> None:
        """As in Gurobi and CPLEX, a variable becomes binary by being a condition."""
        indicator = Indicator(j, active, row)
        self.binary.add(j)
        if direction.endswith(">"):
            self.indicators.append(indicator)
        if direction.startswith("<"):
            self._converses.append(indicator)

    def problem(self) -> Problem:
        self.binary.update(*(each.variables() for each in self.logic if KINDS[each.kind].boolean))
        self.variables = [self._variable(name, j) for name, j in self.index.items()]
        self.semicontinuous = dict.fromkeys(sorted(self.semicontinuous))
        self.add_switches()
        for indicator in self._converses:
            self._add_converse(indicator)
        # If one objective states a preference, the others have the defaults.
        if any(each.preference for each in self.objectives):
            self.objectives = [
                replace(each, preference=each.preference or Preference())
                for each in self.objectives
            ]
        return without_devices(super().problem())

    def _variable(self, name: str, j: int) -> Variable:
        lower, upper = self.lower.get(j, 0), self.upper.get(j, math.inf)
        if j in self.binary:
            lower, upper = max(lower, 0), min(upper, 1)
        try:
            sides = finite_sides(lower, upper)
        except InputError as error:
            raise InputError(f"the bounds of {quoted(name)}: {error}") from None
        return Variable(name, *sides, j in self.integer or j in self.binary)

    def _add_converse(self, indicator: Indicator) -> None:
        """Let the row fail where the indicator is off. A two-sided row can fail in two ways."""
        row, off, name = indicator.row, 1 - indicator.active, self.variables[indicator.binary].name
        if not all(self.variables[j].integer for j in row.function.linear):
            label = quoted(row.name) if row.name else f"on {quoted(name)}"
            raise InputError(
                f"the constraint {label} says that a row of continuous variables implies a binary "
                "value, which needs a strict inequality; write two constraints with ->"
            )
        function, step = row.function.without_constant(), common_step(row.function.coefficients())
        ways = {}
        if row.lower is not None:
            below = math.ceil(divide(row.lower - row.function.constant, step)) - 1
            ways["below"] = Row(function, None, simplest(below * step), row.name)
        if row.upper is not None:
            above = math.floor(divide(row.upper - row.function.constant, step)) + 1
            ways["above"] = Row(function, simplest(above * step), None, row.name)
        if len(ways) == 1:
            self.indicators.append(Indicator(indicator.binary, off, *ways.values()))
            return
        chosen = {self.add_variable(f"{row.name or name}.{way}"): ways[way] for way in ways}
        self.indicators += [Indicator(j, 1, broken) for j, broken in chosen.items()]
        terms = dict.fromkeys(chosen, 1) | {indicator.binary: -1 if off else 1}
        self.rows.append(Row(Polynomial(terms), 1 - off, 1 - off, row.name))


def function_kind(word: str) -> Kind:
    if word.upper() not in FUNCTIONS:
        known = ", ".join(FUNCTIONS)
        raise InputError(f"the general constraint {quoted(word)} is not supported (known: {known})")
    return FUNCTIONS[word.upper()]


def cplex_piecewise(
    result: int,
    argument: Polynomial,
    points: Sequence[Breakpoint],
    slopes: Sequence[Number],
    name: str,
) -> Logical:
    """CPLEX states the two outer slopes, and allows every value within a jump."""
    if not points:
        raise InputError("a piecewise-linear function needs a breakpoint")
    (left, first), (right, last) = points[0], points[-1]
    before, after = (left - 1, simplest(first - slopes[0])), (right + 1, simplest(last + slopes[1]))
    graph = before, *points, after
    return Logical("piecewise", result, (argument,), name, graph, has_jump(graph))
