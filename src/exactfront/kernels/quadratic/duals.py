"""Multipliers of the continuous problem, and the lower bound that they prove.

Poor multipliers cost time and never correctness: the bound is computed from whatever they are.
"""

from typing import NamedTuple

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import routine, vectorised
from exactfront.kernels.quadratic.data import Data
from exactfront.kernels.quadratic.lattice import factorise, substitute_forward

ROUNDING = 2.0**-40
"""Bounds the relative error of a sum of a few thousand floats, 2⁻⁵³ each."""

_RIDGE = 1e-13
_INVERSE_ERROR = 1e-5


class Bound(NamedTuple):
    """For risk − return_weight·return, measured from its value at the integer point `base`."""

    return_weight: float
    multipliers: Array
    """What a unit of slack costs, per row and then per variable; negative on an upper side."""
    base: Array
    base_risk: int
    base_activity: Array
    gradient: Array
    """Of the risk, at `base`."""
    offset: Array
    """From `base` to the minimum of the Lagrangian."""
    least: float
    """No feasible x lies below this plus the multipliers on its slacks, rounding included."""


@routine
def update_multipliers(
    data: Data, return_weight: float, level: float, scaled: Array
) -> tuple[Array, float]:
    """Minimise risk − return_weight·return with return ≥ level, by a dual active-set method.

    `scaled` holds the multipliers times `data.norms`, and is the warm start. Returns the
    multipliers, and the curvature of the least risk as a function of the level.
    """
    size = len(scaled)
    free, lower, upper = np.empty(size), np.empty(size), np.empty(size)
    sides, activity, tolerance, curvature = np.zeros(size), np.empty(size), 1e-9, 0.0
    for i in range(size):
        free[i] = (
            data.free_activity[i] / data.norms[i]
            + return_weight * data.norms[0] * data.coupling[0, i]
        )
        lower[i], upper[i] = data.lower[i] / data.norms[i], data.upper[i] / data.norms[i]
        sides[i], tolerance = np.sign(scaled[i]), max(tolerance, 1e-13 * abs(free[i]))
    lower[0], upper[0] = level / data.norms[0], upper[0] if return_weight else np.inf
    for _ in range(10 * size):
        target, curvature = _solve_active(data.coupling, sides, free, lower, upper)
        step, blocking = 1.0, -1
        for i in range(size):
            if target[i] * sides[i] < 0 and scaled[i] / (scaled[i] - target[i]) < step:
                step, blocking = scaled[i] / (scaled[i] - target[i]), i
        for i in range(size):
            activity[i] = free[i]
        for i in range(size):
            if sides[i]:
                moved = scaled[i] + step * (target[i] - scaled[i])
                scaled[i] = moved if moved * sides[i] > 0 else 0.0
                for j in range(size):
                    activity[j] += scaled[i] * data.coupling[i, j]
        if blocking >= 0:
            scaled[blocking] = sides[blocking] = 0.0
            continue
        worst, entering = tolerance, -1
        for i in range(size):
            violation = max(lower[i] - activity[i], activity[i] - upper[i])
            if not sides[i] and violation > worst:
                worst, entering = violation, i
        if entering < 0:
            break
        sides[entering] = 1.0 if activity[entering] < lower[entering] else -1.0
    multipliers = np.empty(size)
    for i in range(size):
        multipliers[i] = scaled[i] / data.norms[i]
    return multipliers, curvature / (2 * data.norms[0] * data.norms[0])


@routine
def _solve_active(
    coupling: Array, sides: Array, free: Array, lower: Array, upper: Array
) -> tuple[Array, float]:
    """The multipliers that meet every active side, and the return's entry of the inverse."""
    active, count = np.empty(len(sides), np.int64), 0
    for i in range(len(sides) - 1, -1, -1):
        if sides[i]:
            active[count], count = i, count + 1
    matrix, pivots, vector = np.empty((count, count)), np.empty(count), np.empty(count)
    for a in range(count):
        i = active[a]
        vector[a] = (lower[i] if sides[i] > 0 else upper[i]) - free[i]
        for b in range(a):
            matrix[a, b] = coupling[i, active[b]]
        # The ridge keeps dependent rows solvable.
        matrix[a, a] = 1 + _RIDGE
    factorise(matrix, pivots, _RIDGE)
    substitute_forward(matrix, vector)
    target = np.zeros(len(sides))
    for a in range(count):
        vector[a] /= pivots[a]
    for a in range(count - 1, -1, -1):
        target[active[a]] = vector[a]
        for b in range(a):
            vector[b] -= matrix[a, b] * vector[a]
    return target, 1 / pivots[count - 1] if sides[0] else 0.0


@vectorised
def lower_bound(data: Data, return_weight: float, multipliers: Array, level: int) -> Bound:
    """`multipliers[0]` prices the return's excess over `level`.

    Working from a nearby integer point keeps the large terms in exact integers.
    """
    count, size = data.rows.shape
    pull, pull_size = np.empty(size), np.empty(size)
    for j in range(size):
        pull[j] = multipliers[count + j] + return_weight * data.rows[0, j]
        pull_size[j] = abs(multipliers[count + j]) + abs(return_weight * data.rows[0, j])
        for i in range(count):
            pull[j] += multipliers[i] * data.rows[i, j]
            pull_size[j] += abs(multipliers[i] * data.rows[i, j])
    base = np.empty(size, np.int64)
    for j in range(size):
        centre = 0.0
        for k in range(size):
            centre += data.inverse[j, k] * (pull[k] - data.linear[k])
        lowest, highest, multiplier = (
            data.lower[count + j],
            data.upper[count + j],
            multipliers[count + j],
        )
        centre = np.inf * -multiplier if multiplier else np.rint(centre)
        base[j] = (
            int(centre) if lowest < centre < highest else highest if centre > lowest else lowest
        )

    gradient, activity = data.linear.copy(), np.zeros(count, np.int64)
    twice_risk = 0
    for j in range(size):
        if base[j]:
            for k in range(size):
                gradient[k] += data.hessian[j, k] * base[j]
            for i in range(count):
                activity[i] += data.rows[i, j] * base[j]
    for j in range(size):
        twice_risk += (gradient[j] + data.linear[j]) * base[j]

    least = error = 0.0
    for i in range(count):
        side = data.upper[i] if multipliers[i] < 0 else level if i == 0 else data.lower[i]
        least += multipliers[i] * (side - activity[i])
        error += ROUNDING * abs(multipliers[i] * (side - activity[i]))
    offset, descent = np.zeros(size), 0.0
    for j in range(size):
        for k in range(size):
            offset[j] += data.inverse[j, k] * (pull[k] - gradient[k])
        descent += offset[j] * (pull[j] - gradient[j]) / 2
        span = data.upper[count + j] - data.lower[count + j]
        error += 2.0**-50 * (count + 3) * (pull_size[j] + abs(gradient[j])) * span
    least -= descent * (1 + _INVERSE_ERROR) + error
    return Bound(
        return_weight, multipliers, base, twice_risk // 2, activity, gradient, offset, least
    )
