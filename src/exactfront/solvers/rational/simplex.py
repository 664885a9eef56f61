"""The simplex method with bounds, on a dense tableau of integers. It has no tolerance."""

import copy
import enum
import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Self

from exactfront.model.bounds import Bounds, are_crossed
from exactfront.model.numbers import Number, Value, absolute, divide, simplest

# After this many pivots of one solve, Bland's rule takes over, which cannot cycle.
_GREEDY_PIVOTS = 30
_BITS_PER_UNIT = 150

Line = list[int]
"""The coefficients of the nonbasic variables, and then their positive common denominator."""


class Status(enum.Enum):
    OPTIMAL = enum.auto()
    INFEASIBLE = enum.auto()
    UNBOUNDED = enum.auto()


def exact(value: Value) -> Number:
    return simplest(Fraction(value)) if isinstance(value, float) else value


class Tableau:
    """Every row is a further variable, equal to its terms; its sides are that variable's bounds.

    Change `lower` and `upper` freely between solves. Each solve starts from the last basis.
    """

    def __init__(self, lower: Bounds, upper: Bounds, spend: Callable[[int], None]) -> None:
        """`spend` hears the work of each pivot, and may raise to end a solve."""
        self.lower, self.upper, self._spend = list(lower), list(upper), spend
        self._size = len(lower)
        self._nonbasic = list(range(self._size))
        self._resting: list[Number] = [0] * self._size
        """The value of each nonbasic variable."""
        self._basic: list[int] = []
        self._lines: list[Line] = []
        self._costs: Line = [0] * self._size + [1]

    def copy(self) -> Self:
        twin = copy.copy(self)
        vars(twin).update({k: list(v) for k, v in vars(self).items() if isinstance(v, list)})
        return twin

    def add_row(
        self, terms: Mapping[int, Value], lower: Number | None, upper: Number | None
    ) -> int:
        """Return the number of the row's variable."""
        self._lines.append(self._expressed(terms))
        self._basic.append(len(self.lower))
        self.lower.append(lower)
        self.upper.append(upper)
        return self._basic[-1]

    def set_costs(self, terms: Mapping[int, Value]) -> None:
        self._costs = self._expressed(terms)

    def solution(self) -> list[Number]:
        """The values of the variables that are no rows."""
        values = dict(zip(self._nonbasic, self._resting, strict=True))
        resting, multiple = self._resting_numerators()
        for j, line in zip(self._basic, self._lines, strict=True):
            if j < self._size:
                total, denominator = sum(map(operator.mul, line, resting)), line[-1] * multiple
                whole, remainder = divmod(total, denominator)
                values[j] = Fraction(total, denominator) if remainder else whole
        return [values[j] for j in range(self._size)]

    def value(self) -> Number:
        resting, multiple = self._resting_numerators()
        return divide(sum(map(operator.mul, self._costs, resting)), self._costs[-1] * multiple)

    def minimise(self) -> Status:
        if any(map(are_crossed, self.lower, self.upper)):
            return Status.INFEASIBLE
        dual_feasible = self._rest_at_bounds()
        if not self._dual(dual_feasible):
            return Status.INFEASIBLE
        return Status.OPTIMAL if dual_feasible or self._primal() else Status.UNBOUNDED

    def _rest_at_bounds(self) -> bool:
        """Put each nonbasic variable where its cost wants it, and say if all could be."""
        possible = True
        for k, j in enumerate(self._nonbasic):
            lower, upper, cost = self.lower[j], self.upper[j], self._costs[k]
            high = cost < 0 or (not cost and self._resting[k] == upper)
            wanted, other = (upper, lower) if high else (lower, upper)
            possible &= wanted is not None or not cost
            self._resting[k] = (other or 0) if wanted is None else wanted
        return possible

    def _dual(self, with_costs: bool) -> bool:
        """Reach feasibility, or prove that there is none."""
        pivots = 0
        while broken := self._broken_row(bland=pivots > _GREEDY_PIVOTS):
            at, direction, target = broken
            line, best = self._lines[at], None
            best_cost, best_rate = 1, 0
            for k in sorted(range(self._size), key=self._nonbasic.__getitem__):
                if line[k] and self._can_move(k, direction * line[k] > 0):
                    cost, rate = abs(self._costs[k]) if with_costs else 0, abs(line[k])
                    if best is None or cost * best_rate < best_cost * rate:
                        best, best_cost, best_rate = k, cost, rate
            if best is None:
                return False
            self._pivot(at, best, target)
            pivots += 1
        return True

    def _broken_row(self, bland: bool) -> tuple[int, int, Number] | None:
        """A basic variable outside its bounds: its line, the way back, and the bound."""
        resting, multiple = self._resting_numerators()
        self._spend(len(self._lines) * self._size // 4 + 100)
        best, found = None, None
        for at, (j, line) in enumerate(zip(self._basic, self._lines, strict=True)):
            lower, upper = self.lower[j], self.upper[j]
            if lower is None and upper is None:
                continue
            total, denominator = sum(map(operator.mul, line, resting)), line[-1] * multiple
            for direction, bound in ((1, lower), (-1, upper)):
                if bound is not None:
                    gap = direction * (bound.numerator * denominator - total * bound.denominator)
                    if gap > 0:
                        length = max(map(abs, line[:-1]), default=0) * multiple * bound.denominator
                        rank = -j if bland else gap.bit_length() - length.bit_length()
                        if best is None or rank > best:
                            best, found = rank, (at, direction, bound)
        return found

    def _primal(self) -> bool:
        """From a feasible basis to an optimal one. False if there is no minimum."""
        pivots = 0
        while True:
            costs = self._costs
            useful = [k for k in range(self._size) if costs[k] and self._can_move(k, costs[k] < 0)]
            if not useful:
                return True
            if pivots > _GREEDY_PIVOTS:
                k = min(useful, key=self._nonbasic.__getitem__)
            else:
                k = max(useful, key=lambda k: abs(costs[k]))
            if (block := self._first_block(k, 1 if costs[k] < 0 else -1)) is None:
                return False
            at, bound = block
            if at is None:
                self._resting[k] = bound
            else:
                self._pivot(at, k, bound)
            pivots += 1

    def _first_block(self, k: int, direction: int) -> tuple[int | None, Number] | None:
        """The line (None for the variable itself) and the bound that end a move."""
        resting, multiple = self._resting_numerators()
        self._spend(len(self._lines) * self._size + 100)
        blocks: list[tuple[Number, int, int | None, Number]] = []
        if (own := (self.upper if direction > 0 else self.lower)[self._nonbasic[k]]) is not None:
            blocks.append((absolute(own - self._resting[k]), -1, None, own))
        for at, (j, line) in enumerate(zip(self._basic, self._lines, strict=True)):
            rate = direction * line[k]
            if rate and (bound := (self.upper if rate > 0 else self.lower)[j]) is not None:
                room = bound * line[-1] * multiple - sum(map(operator.mul, line, resting))
                blocks.append((Fraction(room, rate * multiple), j, at, bound))
        return min(blocks)[2:] if blocks else None

    def _can_move(self, k: int, up: bool) -> bool:
        return self._resting[k] != (self.upper if up else self.lower)[self._nonbasic[k]]

    def _pivot(self, at: int, k: int, resting: Number) -> None:
        """Exchange the basic variable of a line for nonbasic variable k."""
        line = self._lines[at]
        sign = 1 if line[k] > 0 else -1
        solved = [-sign * entry for entry in line]
        solved[k], solved[-1] = sign * line[-1], sign * line[k]
        touched = sum(bool(other[k]) for other in self._lines) + 1
        weight = 1 + (solved[-1].bit_length() + line[-1].bit_length()) // _BITS_PER_UNIT
        self._spend(touched * (self._size + 10) * weight**2)
        self._lines = [
            solved if other is line else _substituted(other, k, solved) for other in self._lines
        ]
        self._costs = _substituted(self._costs, k, solved)
        self._basic[at], self._nonbasic[k] = self._nonbasic[k], self._basic[at]
        self._resting[k] = resting

    def _expressed(self, terms: Mapping[int, Value]) -> Line:
        """Linear terms as a line over the present nonbasic variables."""
        weights = {j: exact(a) for j, a in terms.items()}
        pairs = zip(self._basic, self._lines, strict=True)
        parts = [(Fraction(weights[j], line[-1]), line) for j, line in pairs if j in weights]
        own = [weights.get(j, 0) for j in self._nonbasic]
        multiple = math.lcm(*(a.denominator for a in own), *(w.denominator for w, _ in parts))
        total = [int(a * multiple) for a in own]
        for weight, line in parts:
            factor = int(weight * multiple)
            total = [a + factor * b for a, b in zip(total, line, strict=False)]
        return _reduced([*total, multiple])

    def _resting_numerators(self) -> tuple[list[int], int]:
        multiple = math.lcm(*[value.denominator for value in self._resting])
        return [v.numerator * (multiple // v.denominator) for v in self._resting], multiple


def _substituted(line: Line, k: int, solved: Line) -> Line:
    if not (weight := line[k]):
        return line
    pivot = solved[-1]
    result = [pivot * a + weight * b for a, b in zip(line, solved, strict=True)]
    result[k], result[-1] = weight * solved[k], pivot * line[-1]
    return _reduced(result)


def _reduced(line: Line) -> Line:
    divisor = math.gcd(*line)
    return line if divisor == 1 else [entry // divisor for entry in line]
