"""Rows as the solver gets them: long coefficients are cut into digits, and a big M is an indicator.

A solver accepts x = 1 − 10⁻⁶ as an integer, so a coefficient of 10⁷ blurs a row by ten units. With
a = B·h + l and b = B·bₕ + bₗ, the row a'x ≤ b holds exactly when some integer carry t has
l'x − B·t ≤ bₗ and h'x + t ≤ bₕ. Repeating that leaves no coefficient above B.
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from exactfront.limits import MAX_LINEAR_VALUE, MAX_NONLINEAR_VALUE, MAX_ROW_COEFFICIENT
from exactfront.model.bounds import Terms, implied_bounds, inequalities
from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Number, Value, divide, magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Row, Variable
from exactfront.reductions.conditioning import LONG_COEFFICIENT, as_big_m, is_narrow
from exactfront.reductions.noise import apart, widened
from exactfront.reductions.scaling import ScaledModel
from exactfront.solvers.backend import Backend, float_sides
from exactfront.solvers.subproblem import is_integer_valued

Removal = Callable[[], None]
"""Takes a part of a row out of the back end again."""

_BASE = 2**10
_MODULUS = 1021
_SHRUNK_SIZE, _SHRUNK_ROOM = 1000, Fraction(1, 10**5)


def largest_coefficient(function: Function) -> Value:
    if not isinstance(function, Polynomial):
        return 0
    return magnitude(*function.coefficients())


def is_linear(function: Function) -> bool:
    return isinstance(function, Polynomial) and not function.products


class Rows:
    """Puts rows into a back end, and reuses the carries of rows that have left it."""

    def __init__(self, backend: Backend, model: ScaledModel) -> None:
        self.backend, self._model = backend, model
        self.has_digits = False
        self._spare_carries: list[int] = []

    def build(self, check: Callable[[], None]) -> None:
        """Put in the whole model, calling `check` now and then."""
        model = self._model
        if hasattr(self.backend, "take_structure"):
            model = self.backend.take_structure(model)
        for variable in model.variables:
            check()
            self.backend.add_variable(variable)
        for row in model.rows:
            check()
            if row.function.degree and not (model.conditioning.awkward and self._add_big_m(row)):
                self.add(row)
        for indicator in model.indicators:
            row = indicator.row
            for terms, side in inequalities(row.function.linear, row.lower, row.upper):
                if not self._add_long_indicator(indicator, terms, side):
                    self._add_indicator({indicator.binary: indicator.active}, terms, side)

    def needs_digits(self, function: Function, integer_valued: bool) -> bool:
        """A solver that computes in integers says how long a coefficient it takes whole."""
        longest = getattr(self.backend, "long_coefficient", LONG_COEFFICIENT)
        return integer_valued and is_linear(function) and largest_coefficient(function) > longest

    def add(self, row: Row) -> list[Removal]:
        """The row, or a relaxation of it where that is safer: every solution is checked."""
        if row.lower is None and row.upper is None:
            return []
        integer_valued = is_integer_valued(row.function, self._model)
        size = largest_coefficient(row.function)
        if integer_valued and size > MAX_NONLINEAR_VALUE and not self._has_exact_digits(row):
            return [self._add_plain(_shrunk(row, int(size) // _SHRUNK_SIZE), False)]
        if not self.needs_digits(row.function, integer_valued):
            return [self._add_plain(row, integer_valued)]
        if is_narrow(row) and self._is_bounded(row.function):
            return self._add_long_equation(row)
        parts: list[Removal] = []
        for terms, side in inequalities(row.function.linear, row.lower, row.upper):
            ceiling = Ceiling(self, Polynomial(terms), integer_valued)
            ceiling.move(side)
            parts.append(ceiling.remove)
        return parts

    def _add_plain(self, row: Row, integer_valued: bool) -> Removal:
        margin = _margin(row.function, integer_valued) if row.lower != row.upper else 0
        lower, upper = apart(row.lower, row.upper, margin)
        return partial(self.backend.remove_row, self.backend.add_row(row.function, lower, upper))

    def _add_long_equation(self, row: Row) -> list[Removal]:
        """Its leading digits and its remainders, which few solutions satisfy by accident.

        On two opposite chains of carries, SCIP and Gurobi lose solutions.
        """
        terms = {j: int(a) for j, a in row.function.linear.items()}
        lower, upper = int(row.lower or 0), int(row.upper or 0)
        divisor = -(-max(map(abs, terms.values())) // LONG_COEFFICIENT)
        leading = {j: high for j, a in terms.items() if (high := (a + divisor // 2) // divisor)}
        rests = {j: a - divisor * leading.get(j, 0) for j, a in terms.items()}
        least, most = self._span(rests)
        sides = -((most - lower) // divisor), (upper - least) // divisor
        rows = [Row(Polynomial(leading), *sides)]
        if upper - lower < _MODULUS // 2:
            half = _MODULUS // 2
            low = {j: digit for j, a in terms.items() if (digit := (a + half) % _MODULUS - half)}
            (least, most), first = self._span(low), lower % _MODULUS
            turns = Variable("carry", least // _MODULUS - 2, most // _MODULUS + 1)
            low[self.backend.add_variable(turns)] = -_MODULUS
            rows.append(Row(Polynomial(low), first, first + upper - lower))
        return [self._add_plain(part, True) for part in rows]

    def _span(self, terms: Mapping[int, int]) -> tuple[int, int]:
        ends = [sorted(a * int(end) for end in self._ranges[j]) for j, a in terms.items()]
        return sum(least for least, _ in ends), sum(most for _, most in ends)

    def _is_bounded(self, function: Polynomial) -> bool:
        return all(math.isfinite(end) for j in function.linear for end in self._ranges[j])

    def _has_exact_digits(self, row: Row) -> bool:
        """Very many digits are safe only if their carries have bounds."""
        most = MAX_ROW_COEFFICIENT if self._is_bounded(row.function) else MAX_LINEAR_VALUE
        return is_linear(row.function) and largest_coefficient(row.function) <= most

    def _add_big_m(self, row: Row) -> bool:
        """Pose a row as an indicator, if its large coefficients only switch it off."""
        sides = inequalities(row.function.linear, row.lower, row.upper)
        parts = [as_big_m(*side, self._model.variables) for side in sides]
        if row.function.products or not all(part and part.rest for part in parts):
            return False
        for part in filter(None, parts):
            self._add_indicator(part.switches, part.rest, part.tight)
            self.add(Row(Polynomial(part.rest), upper=part.loose))
        return True

    def _add_long_indicator(self, indicator: Indicator, terms: Terms, side: Number) -> bool:
        """A solver's own indicator has no digits, so one that needs them is posed as a row."""
        body = Polynomial(terms)
        if not (self.needs_digits(body, self._model.is_integer(body)) and self._is_bounded(body)):
            return False
        excess = max(self._span({j: int(a) for j, a in terms.items()})[1] - side, 0)
        switch = Polynomial({indicator.binary: excess if indicator.active else -excess})
        function = Polynomial.weighted_sum([1, 1], [body, switch])
        row = Row(function, upper=side + excess * indicator.active)
        if is_exact := self._has_exact_digits(row):
            self.add(row)
        return is_exact

    def _add_indicator(self, switches: Mapping[int, int], terms: Terms, side: Number) -> None:
        """`terms ≤ side` wherever all these binary variables have these values."""
        (binary, active), *more = switches.items()
        if more or not terms:
            signs = {j: 2 * value - 1 for j, value in switches.items()}
            all_but_one = sum(switches.values()) - 1
            if not terms:
                if side < 0:
                    self.backend.add_row(Polynomial(signs), None, all_but_one)
                return
            binary, active = self.backend.add_variable(Variable("switch", 0, 1)), 1
            self.backend.add_row(Polynomial({**signs, binary: -1}), None, all_but_one)
        self.backend.add_indicator(binary, active, Polynomial(terms), side)

    def take_carry(self, digits: Mapping[int, int]) -> int:
        """A carry out of these terms. Without bounds, a chain of carries defeats the LP solver."""
        self.has_digits = True
        ends = [sorted(a * end for end in self._ranges[index]) for index, a in digits.items()]
        least, most = (sum(pair[side] for pair in ends) / _BASE for side in (0, 1))
        lower = math.floor(least) - 1 if math.isfinite(least) else None
        upper = math.ceil(most) + 1 if math.isfinite(most) else None
        if self._spare_carries:
            self.backend.set_bounds(carry := self._spare_carries.pop(), lower, upper)
        else:
            carry = self.backend.add_variable(Variable("carry", lower, upper))
        self._ranges[carry] = float_sides(lower, upper)
        return carry

    def release(self, carries: list[int]) -> None:
        self._spare_carries += carries

    @cached_property
    def _ranges(self) -> dict[int, tuple[float, float]]:
        return dict(enumerate(map(float_sides, *implied_bounds(self._model))))


class Ceiling:
    """The row function ≤ limit, whose limit moves from one subproblem to the next."""

    def __init__(self, rows: Rows, function: Function, integer_valued: bool) -> None:
        self.function = function
        self._rows, self._integer_valued = rows, integer_valued
        self._limit: Value | None = None
        self._handles: list[Any] = []
        self._carries: list[int] = []

    def move(self, limit: Value | None) -> None:
        if limit is None:
            self.remove()
        elif not self._handles:
            parts = self._digit_rows()
            add = self._rows.backend.add_row
            pairs = zip(parts, self._sides(limit), strict=True)
            self._handles = [add(f, None, b) for f, b in pairs]
        elif limit != self._limit:
            for handle, side in zip(self._handles, self._sides(limit), strict=True):
                self._rows.backend.set_upper(handle, side)
        self._limit = limit

    def remove(self) -> None:
        for handle in self._handles:
            self._rows.backend.remove_row(handle)
        self._rows.release(self._carries)
        self._handles, self._carries, self._limit = [], [], None

    def _digit_rows(self) -> list[Function]:
        if not self._rows.needs_digits(self.function, self._integer_valued):
            return [self.function]
        assert isinstance(self.function, Polynomial)
        rest = {index: int(a) for index, a in self.function.linear.items()}
        parts: list[Function] = []
        carried: dict[int, int] = {}
        while max(map(abs, rest.values())) > _BASE:
            high = {index: (a + _BASE // 2) // _BASE for index, a in rest.items()}
            low = {index: digit for index, a in rest.items() if (digit := a - _BASE * high[index])}
            self._carries.append(self._rows.take_carry({**low, **carried}))
            parts.append(Polynomial({**low, **carried, self._carries[-1]: -_BASE}))
            rest, carried = {j: a for j, a in high.items() if a}, {self._carries[-1]: 1}
        return [*parts, Polynomial({**rest, **carried})]

    def _sides(self, limit: Value) -> list[Value]:
        sides: list[Value] = []
        for _ in self._carries:
            limit, digit = divmod(int(limit), _BASE)
            sides.append(digit)
        return [*sides, limit + _margin(self.function, self._integer_valued)]


def _shrunk(row: Row, divisor: int) -> Row:
    """With room for what floats lose of it."""
    lower, upper = (None if s is None else divide(s, divisor) for s in (row.lower, row.upper))
    return widened(Row(row.function.divided_by(divisor), lower, upper), _SHRUNK_ROOM)


def _margin(function: Function, integer_valued: bool) -> Number:
    """A curved row that is met with equality survives rounding better with half a step of room."""
    return Fraction(1, 2) if integer_valued and not is_linear(function) else 0
