"""The devices by which logical constraints become rows and indicators."""

from collections.abc import Sequence

from exactfront.model.numbers import Number, simplest
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Interval, Problem, Row, Variable, unused_name


class Rewriting:
    """A problem's variables, rows and indicators, which new ones follow."""

    def __init__(self, problem: Problem) -> None:
        self.variables = list(problem.variables)
        self.rows = list(problem.rows)
        self.indicators = list(problem.indicators)
        self.name = ""
        """Of the constraint in hand. All that is added for it is named after it."""
        self._taken = {variable.name for variable in problem.variables}
        self._bounds: list[Interval] = [(v.lower, v.upper) for v in problem.variables]

    def binary(self) -> int:
        name = unused_name(f"{self.name}.case{len(self.variables)}", self._taken)
        self.variables.append(Variable(name, 0, 1))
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
        """Of a linear function of the stated variables."""

        def end(side: int) -> Number | None:
            total = function.constant
            for j, a in function.linear.items():
                bound = self._bounds[j][side if a > 0 else 1 - side]
                if bound is None:
                    return None
                total += a * bound
            return simplest(total)

        return end(0), end(1)


def sum_of(*variables: int) -> Polynomial:
    return Polynomial.from_terms(((j,), 1) for j in variables)
