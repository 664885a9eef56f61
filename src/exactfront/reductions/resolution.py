"""Giving a step to an objective whose coefficients, such as square roots, have no useful one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactfront import limits
from exactfront.model.bounds import Bounds
from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Number, absolute, divide, magnitude, printed, simplest
from exactfront.model.polynomial import Monomial, Polynomial
from exactfront.reductions.noise import NOISE, is_long

# In steps: what the largest coefficient gets if that leaves the median one enough.
_LARGEST = {True: 10**8, False: 10**6}
_MEDIAN = {True: 10**6, False: 10**3}
# So few terms are solved as quickly with all the digits that the limits allow.
_FEW_TERMS = 16
_ROOM_FOR_SUMS = 100
_MOST_MULTIPLES = 10**7


@dataclass(frozen=True)
class Loss:
    """A minimised objective is its rounded form plus `error`."""

    error: Polynomial
    undershoot: Number
    """How far `error` can fall below zero, within the bounds that the variables have."""
    unbounded: Polynomial
    """The sizes of the terms of `error` for which no bounds tell that."""


def value_limit(function: Function) -> int:
    """The most steps that a coefficient or a value of an objective may have."""
    linear = isinstance(function, Polynomial) and not function.products
    return limits.MAX_LINEAR_VALUE if linear else limits.MAX_NONLINEAR_VALUE


def has_too_many_steps(function: Polynomial, bounds: tuple[Bounds, Bounds] | None = None) -> bool:
    """Of a scaled objective: by its coefficients or, with bounds, by its values."""
    size = _reach(function, *bounds) if bounds else magnitude(*function.coefficients())
    return size > value_limit(function)


def rounded(
    scaled: Polynomial, unit: Number, lower: Bounds, upper: Bounds, *, linear: bool
) -> tuple[Number, Polynomial, Loss]:
    """A coarser unit for a scaled objective, the objective in that unit, and what is lost.

    It is rounded down, so that its error at the points found bounds the loss at all others.
    A `linear` model can afford more digits than a curved one.
    """
    finest = unit * _reach(scaled, lower, upper) / Fraction(value_limit(scaled), _ROOM_FOR_SUMS)
    sizes = sorted(map(absolute, scaled.coefficients()))
    factor = _common_factor(sizes, unit)
    step = factor if factor and factor >= finest else _step(sizes, unit, finest, linear)
    above, below = Fraction(unit, step).as_integer_ratio()
    terms, errors, unbounded = [], [], []
    undershoot: Number = 0
    for monomial, coefficient in scaled.terms():
        least, greatest = term_range(monomial, lower, upper)
        steps, error = divmod(int(coefficient) * above, below)
        if error and (2 * error > below if step is factor else -least > greatest):
            steps, error = steps + 1, error - below
        terms.append((monomial, steps))
        if error:
            errors.append((monomial, error))
            end = least if error > 0 else greatest
            if isinstance(end, float):
                unbounded.append((monomial, abs(error)))
            else:
                undershoot += max(-error * end, 0)
    lost, unknown = (Polynomial.from_terms(part).divided_by(below) for part in (errors, unbounded))
    return step, Polynomial.from_terms(terms), Loss(lost, divide(undershoot, below), unknown)


def noise_of(
    stated: Function, meant: Function, lower: Bounds, upper: Bounds
) -> tuple[float, Polynomial | None]:
    """The most by which the values of a function, in floats, differ from those that were meant.

    With it come the terms that can add more, for each unit of their variables without bounds.
    """
    if not isinstance(stated, Polynomial) or not isinstance(meant, Polynomial):
        return 0.0, None
    if not any(is_long(coefficient) for _, coefficient in stated.terms()):
        return 0.0, None
    change = Polynomial() if meant is stated else Polynomial.weighted_sum([1, -1], [stated, meant])
    rates = [(monomial, abs(float(c))) for monomial, c in change.terms()]
    rates += [(m, float(NOISE) * abs(float(c))) for m, c in stated.without_constant().terms()]
    unbounded = [
        (monomial, printed(rate))
        for monomial, rate in rates
        if any(lower[j] is None or upper[j] is None for j in monomial)
    ]
    noise = math.fsum(rate * _size(monomial, lower, upper) for monomial, rate in rates)
    return noise, Polynomial.from_terms(unbounded) if unbounded else None


def _common_factor(sizes: Sequence[Number], unit: Number) -> Number | None:
    """Prices times one discount factor are, but for noise, small multiples of one number."""
    multiple = 1
    for size in dict.fromkeys(sizes):
        ratio = Fraction(size, sizes[0]) * multiple
        near = ratio.limit_denominator(max(int(_MOST_MULTIPLES / ratio), 1))
        multiple *= near.denominator
        if absolute(near - ratio) > NOISE * ratio or near.numerator > _MOST_MULTIPLES:
            return None
    return printed(float(Fraction(unit * sizes[0], multiple)))


def _step(sizes: Sequence[Number], unit: Number, finest: Number, linear: bool) -> Number:
    """A power of ten, for coefficients of these rising sizes."""
    median = sizes[(len(sizes) - 1) // 2]
    wanted = unit * min(Fraction(sizes[-1], _LARGEST[linear]), Fraction(median, _MEDIAN[linear]))
    step = finest if len(sizes) <= _FEW_TERMS and linear else max(wanted, finest)
    return simplest(Fraction(10) ** math.ceil(math.log10(step)))


def _reach(function: Polynomial, lower: Bounds, upper: Bounds) -> Number:
    """The most that the terms' sizes add up to."""
    terms = function.without_constant().terms()
    return sum(absolute(c) * _size(monomial, lower, upper) for monomial, c in terms)


def _size(monomial: Monomial, lower: Bounds, upper: Bounds) -> Number:
    """A variable without bounds counts as 1,000."""
    size: Number = 1
    for j in monomial:
        low, high = lower[j], upper[j]
        size *= max(1, 1000 if low is None else -low, 1000 if high is None else high)
    return size


def term_range(
    monomial: Monomial, lower: Bounds, upper: Bounds
) -> tuple[Number | float, Number | float]:
    """Only infinite ends are floats."""
    ends: list[Number | float] = [1]
    for j in monomial:
        low, high = lower[j], upper[j]
        own = -math.inf if low is None else low, math.inf if high is None else high
        products = [a * b if a and b else 0 for a in ends for b in own]
        ends = [min(products), max(products)]
    return ends[0], ends[1]
