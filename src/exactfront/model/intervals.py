"""Safe bounds on a function over many boxes at once, by interval arithmetic in floats.

Every operation rounds outwards, so the bounds hold for the true values and for computed ones.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactfront.model.nonlinear import Function, Nonlinear
from exactfront.model.polynomial import Polynomial

Floats = NDArray[np.float64]

_LAST_PLACE = 2.0**-52
_ROUNDING = 8 * _LAST_PLACE
"""More than any one operation loses, be it `exp` or `sin`."""


@dataclass(frozen=True)
class Intervals:
    """One for each box."""

    least: Floats
    most: Floats
    undefined: Any = False
    """Where the whole box lies outside the function's domain."""

    def mapped(self, least: Floats, most: Floats, undefined: Any = False) -> "Intervals":
        """The result of an operation on these. Where floats give no answer, nothing is known."""
        least = np.fmax(least - _ROUNDING * np.abs(least), -math.inf)
        most = np.fmin(most + _ROUNDING * np.abs(most), math.inf)
        return Intervals(least, most, self.undefined | undefined)

    def __add__(self, other: "Intervals") -> "Intervals":
        return self.mapped(self.least + other.least, self.most + other.most, other.undefined)

    def __mul__(self, other: "Intervals") -> "Intervals":
        ends = np.array([a * b for a in (self.least, self.most) for b in (other.least, other.most)])
        ends[np.isnan(ends)] = 0
        return self.mapped(ends.min(axis=0), ends.max(axis=0), other.undefined)

    def __truediv__(self, other: "Intervals") -> "Intervals":
        return self * _power(other, -1)


class Extension:
    """The natural interval extension. Boxes are columns, with a line for each variable."""

    def __init__(self, function: Function) -> None:
        self._function = function
        self._leaves = {id(leaf): _Leaf(leaf) for leaf in _leaves(function)}
        self.operations = sum(leaf.operations for leaf in self._leaves.values())
        """Roughly, for one box."""

    def over(self, lower: Floats, upper: Floats) -> Intervals:
        def leaf(polynomial: Polynomial) -> Intervals:
            return self._leaves[id(polynomial)].over(lower, upper)

        if not lower.shape[1]:
            return Intervals(np.empty(0), np.empty(0))
        with np.errstate(all="ignore"):
            if isinstance(self._function, Polynomial):
                return leaf(self._function)
            result: Intervals = self._function.fold(leaf, _OPERATORS)
            return result


def _leaves(function: Function) -> list[Polynomial]:
    if isinstance(function, Nonlinear):
        return [leaf for argument in function.arguments for leaf in _leaves(argument)]
    return [function]


class _Leaf:
    def __init__(self, polynomial: Polynomial) -> None:
        self._constant = float(polynomial.constant)
        self._variables = np.array(list(polynomial.linear), int)
        slopes = np.array(list(polynomial.linear.values()), float)
        self._rising, self._falling = np.maximum(slopes, 0), np.minimum(slopes, 0)
        self._products = [
            (float(c), [(j, len(list(same))) for j, same in groupby(monomial)])
            for monomial, c in polynomial.products.items()
        ]
        terms = len(slopes) + len(self._products)
        self._error = (terms + 2 * polynomial.degree + 1) * _LAST_PLACE if terms else 0
        self._whole = all(c.denominator == 1 for _, c in polynomial.terms())
        self.operations = 10 + len(slopes) + 5 * sum(map(len, polynomial.products))

    def over(self, lower: Floats, upper: Floats) -> Intervals:
        if lower is upper:
            return self._at(lower)
        low, high, constant = lower[self._variables], upper[self._variables], self._constant
        least = constant + self._rising @ low + self._falling @ high
        most = constant + self._rising @ high + self._falling @ low
        low, high = np.abs(low), np.abs(high)
        below = abs(constant) + self._rising @ low - self._falling @ high
        above = abs(constant) + self._rising @ high - self._falling @ low
        for coefficient, powers in self._products:
            small = large = np.full(len(least), coefficient)
            for j, power in powers:
                a, b = _whole_power(lower[j], upper[j], power)
                ends = np.array([small * a, small * b, large * a, large * b])
                small, large = ends.min(axis=0), ends.max(axis=0)
            least, most = least + small, most + large
            below, above = below + np.abs(small), above + np.abs(large)
        return self._rounded(least, most, below, above)

    def _at(self, x: Floats) -> Intervals:
        """Single points take a fraction of the work."""
        own, slopes = x[self._variables], self._rising + self._falling
        values = self._constant + slopes @ own
        sizes = abs(self._constant) + np.abs(slopes) @ np.abs(own)
        for coefficient, powers in self._products:
            term = math.prod((x[j] for j, power in powers for _ in range(power)), start=coefficient)
            values += term
            sizes += np.abs(term)
        return self._rounded(values, values, sizes, sizes)

    def _rounded(self, least: Floats, most: Floats, below: Floats, above: Floats) -> Intervals:
        """`below` and `above` add up the sizes of the terms of each bound."""
        # Integers within 2⁵³ add up without error, so that log x is known to have no value at 0.
        below[self._whole & (below < 2**53)] = above[self._whole & (above < 2**53)] = 0
        least, most = least - self._error * below, most + self._error * above
        return Intervals(np.fmax(least, -math.inf), np.fmin(most, math.inf))


def _whole_power(least: Floats, most: Floats, power: int) -> tuple[Floats, Floats]:
    if power % 2 == 0:
        least, most = np.maximum(np.maximum(least, -most), 0), np.maximum(-least, most)
    # Repeated products are exact on integers, which `pow` does not promise.
    return math.prod([least] * power), math.prod([most] * power)  # type: ignore[return-value]


def _absolute(x: Intervals) -> Intervals:
    return x.mapped(np.maximum(np.maximum(x.least, -x.most), 0), np.maximum(-x.least, x.most))


def _power(x: Intervals, exponent: float) -> Intervals:
    if exponent % 1:
        x = Intervals(np.maximum(x.least, 0), np.maximum(x.most, 0), x.undefined | (x.most < 0))
    elif exponent % 2 == 0:
        x = _absolute(x)
    a, b = x.least**exponent, x.most**exponent
    if exponent >= 0:
        return x.mapped(a, b)
    least = np.where((x.least < 0) & (x.most >= 0), -math.inf, b)
    most = np.where((x.least <= 0) & (x.most >= 0), math.inf, a)
    return x.mapped(least, most, (x.least == 0) & (x.most == 0))


def _logarithm(x: Intervals) -> Intervals:
    return x.mapped(np.log(np.maximum(x.least, 0)), np.log(np.maximum(x.most, 0)), x.most <= 0)


def _wave(function: Callable[[Floats], Floats], peak: float) -> Callable[[Intervals], Intervals]:
    def extended(x: Intervals) -> Intervals:
        def passes(phase: float) -> Any:
            first, last = ((end - phase) / math.tau for end in (x.least, x.most))
            room = 1e-12 * (1 + np.abs(first) + np.abs(last))
            return ~(np.ceil(first - room) > last + room)

        a, b = function(x.least), function(x.most)
        return x.mapped(
            np.where(passes(peak + math.pi), -1, np.minimum(a, b)),
            np.where(passes(peak), 1, np.maximum(a, b)),
        )

    return extended


_OPERATORS: dict[str, Callable[..., Intervals]] = {
    "abs": _absolute,
    "sqrt": lambda x: _power(x, 0.5),
    "exp": lambda x: x.mapped(np.exp(x.least), np.exp(x.most)),
    "log": _logarithm,
    "sin": _wave(np.sin, math.pi / 2),
    "cos": _wave(np.cos, 0),
    "^": lambda x, constant: _power(x, float(constant.least[0])),
}
