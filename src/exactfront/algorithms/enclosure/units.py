"""The objectives as the solver gets them, and as shares of their ranges."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from exactfront.model.numbers import absolute
from exactfront.model.polynomial import Polynomial
from exactfront.reductions.scaling import COMPUTED, ScaledModel
from exactfront.search.points import Array
from exactfront.solvers.checking import TOLERANCE
from exactfront.solvers.oracle import TRUSTED_COEFFICIENT
from exactfront.solvers.rows import is_linear, largest_coefficient

NO_TOLERANCE = 1e6
"""A distance from this size on stands for a difference in an objective that has no range."""
TIE_NOISES = 10
"""Values count as equal up to this multiple of the solver's noise."""

_LARGEST_COEFFICIENT = 10**6
_FLAT_RANGE = 1e-9


def in_floats(model: ScaledModel) -> ScaledModel:
    """Computed floats lose their step, and objectives without one get coefficients around 1.

    A solver's tolerances are absolute, so it would neglect running costs beside an investment.
    """
    model = model.unrounded()
    for k, (function, scale) in enumerate(zip(model.objectives, model.scales, strict=True)):
        long = largest_coefficient(function) > TRUSTED_COEFFICIENT
        computed = long and scale.unit * TRUSTED_COEFFICIENT < 1
        if isinstance(function, Polynomial) and (computed or not scale.gamma):
            sizes = sorted(map(absolute, function.coefficients()))
            size = max(sizes[len(sizes) // 2], Fraction(sizes[-1], _LARGEST_COEFFICIENT))
            reason = scale.why_no_gamma or COMPUTED
            floats = replace(scale, unit=scale.unit * size, why_no_gamma=reason)
            model = model.with_objective(k, function.divided_by(size), floats)
    return model


def noise(model: ScaledModel, objective: int, value: float) -> float:
    """How far a solver's optimum of about this size may be off."""
    if model.scales[objective].gamma:
        return 0.0
    return TOLERANCE * (abs(value) + (1 if is_linear(model.objectives[objective]) else 10))


class Spread:
    """Measures in shares of the spread of some points, in the model's own units.

    A spread that is no more than the solver's noise counts as none. Such an objective is `flat`,
    and the points may be worse than a bound by its `allowance`, but by no more.
    """

    def __init__(self, model: ScaledModel, points: Array) -> None:
        self._scales = model.scales
        self.low, self.high = points.min(axis=0).astype(float), points.max(axis=0).astype(float)
        self.ranges = self.high - self.low
        self.noises = np.array([noise(model, k, value) for k, value in enumerate(self.low)])
        self.flat = self.ranges <= TIE_NOISES * self.noises
        self.allowance = np.where(self.flat, 3 * TIE_NOISES * self.noises, 0)
        self._origin = self._rooted(self.low)
        tiny = _FLAT_RANGE * (self._origin - self._rooted(self.low - self.allowance))
        spread = self._rooted(self.high) - self._origin
        self._divisors = np.where(self.flat, np.where(tiny > 0, tiny, _FLAT_RANGE**3), spread)

    def bounds(self, values: Array) -> Array:
        shares: Array = (self._rooted(values) - self._origin) / self._divisors
        return shares

    def points(self, values: Array) -> Array:
        return self.bounds(values - self.allowance)

    def is_like(self, other: "Spread") -> bool:
        return np.array_equal([self.low, self.high], [other.low, other.high])

    def resolution(self) -> Sequence[float]:
        """The allowances, in the model's own units."""
        lost = self._origin - self._rooted(self.low - self.allowance)
        units = [1 if scale.root else float(scale.unit) for scale in self._scales]
        return list(map(float, lost * units))

    def _rooted(self, values: Array) -> Array:
        """Scaled values, but with the square root taken where the objective has one."""
        values = np.array(values, float)
        for k, scale in enumerate(self._scales):
            if scale.root:
                square = float(scale.factor) * values[..., k] + float(scale.constant)
                values[..., k] = math.copysign(1, scale.factor) * np.sqrt(np.maximum(square, 0))
        return values
