"""The devices by which logical constraints become rows and indicators."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from exactfront.model.numbers import Number, simplest
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import (
    Indicator,
    Interval,
    Logical,
    Problem,
    Row,
    Variable,
    unused_name,
)

_LARGEST_M = 10**4


class Rewritten(NamedTuple):
    """What a constraint has added, by number, for a solver that would rather take it whole."""

    constraint: Logical
    variables: range
    rows: dict[int, Row]
    indicators: dict[int, Indicator]


class Rewriting:
    """A problem's variables, rows and indicators, which new ones follow."""

    def __init__(self, problem: Problem) -> None:
        self.variables = list(problem.variables)
        self.rows = list(problem.rows)
        self.indicators = list(problem.indicators)
        self.name = ""
        """Of the constraint in hand. All that is added for it is named after it."""
        self.rewritten: list[Rewritten] = []
        self.shared: dict[Hashable, Polynomial] = {}
        """What several constraints can use, under keys of their own choice."""
        self._taken = {variable.name for variable in problem.variables}
        self._bounds: list[Interval] = [(v.lower, v.upper) for v in problem.variables]

    @contextmanager
    def in_place_of(self, constraint: Logical) -> Iterator[None]:
        variables, rows, indicators = len(self.variables), len(self.rows), len(self.indicators)
        yield
        added = dict(enumerate(self.rows[rows:], rows))
        conditional = dict(enumerate(self.indicators[indicators:], indicators))
        own = range(variables, len(self.variables))
        self.rewritten.append(Rewritten(constraint, own, added, conditional))

    def binary(self) -> int:
        return self.integer(0, 1)

    def integer(self, lower: Number | None, upper: Number | None) -> int:
        name = unused_name(f"{self.name}.case{len(self.variables)}", self._taken)
        self.variables.append(Variable(name, lower, upper))
        self._bounds.append((lower, upper))
        return len(self.variables) - 1

    def require(
        self, function: Polynomial, sides: Interval, when: tuple[int, int] | None = None
    ) -> None:
        """`when` is a binary variable, and the value at which the row must hold."""
        lower, upper = (s if s is None else simplest(s - function.constant) for s in sides)
        row = Row(function.without_constant(), lower, upper, self.name)
        if when is None:
            self.rows.append(row)
        else:
            self.indicators.append(Indicator(*when, row))

    def require_one_of(self, cases: Sequence[Sequence[tuple[Polynomial, Interval]]]) -> None:
        """All rows of some case must hold."""
        conditions: Sequence[tuple[int, int] | None] = [None]
        if len(cases) == 2:
            j = self.binary()
            conditions = [(j, 0), (j, 1)]
        elif len(cases) != 1:
            chosen = [self.binary() for _ in cases]
            self.require(sum_of(*chosen), (1, 1))
            conditions = [(j, 1) for j in chosen]
        for condition, case in zip(conditions, cases, strict=True):
            for function, sides in case:
                self.require(function, sides, condition)

    def at_most_zero(self, function: Polynomial, when: tuple[int, int]) -> None:
        """As a row with a big M where the bounds give a small one, since every method takes it."""
        most = self.range_of(function)[1]
        if most is None or most > _LARGEST_M or not is_integer_valued(function, self.variables):
            self.require(function, (None, 0), when)
        elif most > 0:
            j, active = when
            room = Polynomial({j: -most if active else most}, constant=most * active)
            self.require(difference(function, room), (None, 0))

    def either_at_most_zero(self, first: Polynomial, second: Polynomial) -> None:
        ends = self.range_of(first)[1], self.range_of(second)[1]
        if all(end is None or end > 0 for end in ends):
            j = self.binary()
            self.at_most_zero(first, when=(j, 1))
            self.at_most_zero(second, when=(j, 0))

    def require_integer(self, function: Polynomial) -> None:
        if is_integer_valued(function, self.variables):
            return
        if list(function.linear.values()) == [1] and function.constant.denominator == 1:
            (j,) = function.linear
            self.variables[j] = replace(self.variables[j], integer=True)
        else:
            whole = self.integer(*self.range_of(function))
            self.require(difference(function, sum_of(whole)), (0, 0))

    def require_binary(self, function: Polynomial) -> None:
        self.require_integer(function)
        if not set(self.range_of(function)) <= {0, 1}:
            self.require(function, (0, 1))

    def is_nonnegative(self, function: Polynomial) -> bool:
        least = self.range_of(function)[0]
        return least is not None and least >= 0

    def limit(self, j: int, *cases: Interval) -> None:
        """State bounds that hold in every case, since no single row shows them."""
        (lower, upper), (lowers, uppers) = self._bounds[j], zip(*cases, strict=True)
        least, most = (
            None if None in lowers else min(lowers),
            None if None in uppers else max(uppers),
        )
        least = least if least is not None and (lower is None or least > lower) else None
        most = most if most is not None and (upper is None or most < upper) else None
        if (least, most) != (None, None):
            self.require(sum_of(j), (least, most))
            self._bounds[j] = lower if least is None else least, upper if most is None else most

    def range_of(self, function: Polynomial) -> Interval:
        """Of a linear function."""

        def end(side: int) -> Number | None:
            total = function.constant
            for j, a in function.linear.items():
                bound = self._bounds[j][side if a > 0 else 1 - side]
                if bound is None:
                    return None
                total += a * bound
            return simplest(total)

        return end(0), end(1)


def is_integer_valued(operand: Polynomial, variables: Sequence[Variable]) -> bool:
    return operand.constant.denominator == 1 and all(
        variables[j].integer and a.denominator == 1 for j, a in operand.linear.items()
    )


def difference(whole: Polynomial, *parts: Polynomial) -> Polynomial:
    return Polynomial.weighted_sum([1] + [-1] * len(parts), [whole, *parts])


def sum_of(*variables: int) -> Polynomial:
    return Polynomial.from_terms(((j,), 1) for j in variables)
