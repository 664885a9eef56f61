"""Good multipliers for the two objectives and the two rows. Poor ones only cost time."""

import math

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import entry_point, routine, vectorised
from exactfront.kernels.knapsack import ROW1, ROW2, Z1, Z2

_LARGEST = 1e6
_TOLERANCE = 1e-8
_MAX_CUTS = 2000


@entry_point
def best_multipliers(lines: Array, sides: Array, corner: Array) -> Array:
    """The multipliers whose Lagrangian bound comes closest to excluding `corner`.

    `lines` holds the coefficients of the objectives and rows, scaled to about 1, and `sides` the
    lower and upper side of each row. The objectives' multipliers add up to 1, which leaves a
    concave function of three variables. The ellipsoid method maximises it whatever the degeneracy.
    """
    centre, slope, image = np.zeros(3), np.zeros(3), np.zeros(3)
    axes = np.zeros((3, 3))
    axes[0, 0], axes[1, 1], axes[2, 2] = 1.0, 2 * _LARGEST, 2 * _LARGEST
    centre[0] = 0.5
    best, best_value = np.zeros(4), -math.inf
    for _ in range(_MAX_CUTS):
        shortfall = _outside(centre, slope)
        inside = shortfall == 0
        if inside:
            value = _bound(lines, sides, corner, centre, slope)
            if value > best_value:
                best_value = value
                best[Z1], best[Z2] = centre[0], 1 - centre[0]
                best[ROW1], best[ROW2] = centre[1], centre[2]
            shortfall = best_value - value
        for k in range(3):
            image[k] = axes[0, k] * slope[0] + axes[1, k] * slope[1] + axes[2, k] * slope[2]
        reach = math.sqrt(image[0] * image[0] + image[1] * image[1] + image[2] * image[2])
        if not reach - shortfall > (_TOLERANCE if inside else 0.0):
            break
        _cut(centre, axes, image, reach, shortfall / reach)
    return best


@routine
def _outside(centre: Array, slope: Array) -> float:
    """How far `centre` is out of range; `slope` then points back."""
    for k in range(3):
        lowest, highest = (0.0, 1.0) if k == 0 else (-_LARGEST, _LARGEST)
        excess: float = max(lowest - centre[k], centre[k] - highest)
        if excess > 0:
            slope[0] = slope[1] = slope[2] = 0.0
            slope[k] = 1.0 if centre[k] < lowest else -1.0
            return excess
    return 0.0


@vectorised
def _bound(lines: Array, sides: Array, corner: Array, centre: Array, slope: Array) -> float:
    """The Lagrangian bound less the corner's weighted sum; `slope` gets a supergradient."""
    weight, multiplier1, multiplier2 = centre[0], centre[1], centre[2]
    z1, z2 = -corner[0], -corner[1]
    row1, row2 = -sides[0, 1 if multiplier1 > 0 else 0], -sides[1, 1 if multiplier2 > 0 else 0]
    for j in range(lines.shape[1]):
        a, b, c, d = lines[Z1, j], lines[Z2, j], lines[ROW1, j], lines[ROW2, j]
        taken = (
            1.0 if weight * a + (1 - weight) * b + multiplier1 * c + multiplier2 * d < 0 else 0.0
        )
        z1, z2, row1, row2 = z1 + taken * a, z2 + taken * b, row1 + taken * c, row2 + taken * d
    slope[0], slope[1], slope[2] = z1 - z2, row1, row2
    value: float = weight * z1 + (1 - weight) * z2 + multiplier1 * row1 + multiplier2 * row2
    return value


@routine
def _cut(centre: Array, axes: Array, image: Array, reach: float, depth: float) -> None:
    """Replace the ellipsoid by the least one around its part beyond a deep cut."""
    along = 3 * (1 - depth) / 4
    across = math.sqrt(9 * (1 - depth * depth) / 8)
    for i in range(3):
        step = (axes[i, 0] * image[0] + axes[i, 1] * image[1] + axes[i, 2] * image[2]) / reach
        centre[i] += (1 - along) * step
        for k in range(3):
            axes[i, k] = across * axes[i, k] + (along - across) * step * image[k] / reach
