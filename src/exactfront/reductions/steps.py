"""The γ of a function of integers that is no polynomial, such as |x − 2| + 2ʸ.

This is the last row of Table 1 of De Santis, Grani and Palagi: a function from integers to integers
has γ = 1. Convexity is needed only by their solver.
"""

import math
from fractions import Fraction
from functools import partial

import numpy as np

from exactfront import limits
from exactfront.model.bounds import Bounds
from exactfront.model.intervals import Extension
from exactfront.model.nonlinear import Function, Nonlinear, as_power
from exactfront.model.numbers import Number, common_step, divide, magnitude, simplest
from exactfront.model.polynomial import Polynomial

_USUAL_SIZE = 10**4
"""What a variable without a bound is taken to reach, to judge whether the step is of use."""


def useful_step(function: Nonlinear, lower: Bounds, upper: Bounds) -> Number | None:
    """All its values are multiples of this, and not too large ones to be solved exactly."""
    if (step := _step(function, lower, upper)) is None:
        return None
    size = magnitude(*_range(function, lower, upper, _USUAL_SIZE))
    return step if size <= limits.MAX_NONLINEAR_VALUE * step < limits.MAX_MAGNITUDE else None


def _step(function: Function, lower: Bounds, upper: Bounds) -> Number | None:
    step_of = partial(_step, lower=lower, upper=upper)
    if isinstance(function, Polynomial):
        return common_step(filter(None, (function.constant, *function.coefficients())))
    if power := as_power(function):
        base, exponent = Fraction(power[0]), power[1]
        least, most = _range(exponent, lower, upper, limits.MAX_MAGNITUDE)
        # (p/q)ᵏ is a multiple of p to the least k, over q to the greatest k.
        ends = min(least, 0) * (base.numerator > 1), max(most, 0) * (base.denominator > 1)
        step = step_of(exponent)
        if step is None or step.denominator > 1 or not magnitude(*ends) <= limits.MAX_DEGREE:
            return None
        below, above = -math.ceil(ends[0]), math.floor(ends[1])
        return divide(1, base.numerator**below * base.denominator**above)
    steps = list(filter(None, map(step_of, function.arguments)))
    if len(steps) < len(function.arguments):
        return None
    match function.operator, function.arguments:
        case (("abs" | "+"), _):
            return common_step(steps)
        case "*", _:
            return simplest(math.prod(steps))
        case "/", (_, Polynomial(degree=0, constant=divisor)) if divisor:
            return divide(steps[0], abs(Fraction(divisor)))
        case "^", (_, Polynomial(constant=int(degree))) if 0 <= degree <= limits.MAX_DEGREE:
            return simplest(Fraction(steps[0]) ** degree)
    return None


def _range(function: Function, lower: Bounds, upper: Bounds, absent: int) -> tuple[float, float]:
    box = np.array([lower, upper], float)[:, :, None]
    values = Extension(function).over(*np.where(np.isnan(box), [[[-absent]], [[absent]]], box))
    return float(values.least[0]), float(values.most[0])
