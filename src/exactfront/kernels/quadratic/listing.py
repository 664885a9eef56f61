"""Listing the integer points of an ellipsoid depth first (Fincke and Pohst, 1985)."""

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import borrowing, routine
from exactfront.kernels.quadratic.data import Data
from exactfront.kernels.quadratic.duals import ROUNDING, Bound
from exactfront.kernels.quadratic.ellipsoid import Ellipsoid
from exactfront.kernels.quadratic.staircase import CAPACITY, Staircase, offer, step_at

GAVE_UP, UNSAFE = -1, -2


@routine
def list_points(
    data: Data,
    bound: Bound,
    radius: float,
    shape: Ellipsoid,
    stairs: Staircase,
    node_limit: int,
    stop: Array,
) -> int:
    """Offer every point that could improve the staircase, and return the number of nodes.

    `shape` encloses all points within `radius` of `bound`; the result is `UNSAFE` if its rounding
    is unbounded. It is `GAVE_UP` after `node_limit` nodes, on `stop`, or with a full staircase.
    """
    size, tracked, inner = len(shape.pivots), len(shape.slabs.rows), shape.inner
    pivots, multipliers, spans, shifts = shape.pivots, shape.multipliers, shape.spans, shape.shifts
    lower, upper, weights = shape.slabs.lower, shape.slabs.upper, shape.slabs.weights
    returns, risks, points = stairs.returns, stairs.risks, stairs.size
    x = shape.origin.copy()
    if node_limit <= 0 or stop[0]:
        return GAVE_UP
    if not shape.safe:
        return UNSAFE if radius < 1e30 else GAVE_UP
    if not size or shape.room < 0:
        if shape.room >= 0 and lower[0] <= shape.start[0] <= upper[0]:
            offer(data, stairs, x)
        return 1
    softness, cheapness = np.empty(size), np.empty(size)
    for i in range(size):
        softness[i], cheapness[i] = 1 / pivots[i], (1 + ROUNDING) / max(multipliers[i], 1e-200)
    z, last, room, for_slack = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    vectors, source = np.empty((size, tracked + size)), np.zeros(size, np.int64)
    for i in range(tracked + size):
        vectors[size - 1, i] = shape.start[i]
    limit, base_return = bound.least + radius, bound.base_activity[0]
    k, at, left, nodes = size - 1, size - 1, shape.room, 0
    # The slabs enlarge the room, but the multipliers alone never exceed the radius.
    left_for_slack = radius * (1 + ROUNDING)
    while True:
        # Enter coordinate k, with `left` to spend and its centre in vectors[at].
        centre = vectors[at, tracked + k]
        reach = np.sqrt(left * softness[k])
        first, final = np.ceil(centre - reach), np.floor(centre + reach)
        if k >= inner:
            first, final = max(first, 0.0), min(final, spans[k], left_for_slack * cheapness[k])
        nodes += 1
        if k:
            z[k], last[k], room[k], source[k] = first - 1, final, left, at
            for_slack[k] = left_for_slack
        else:
            while first <= final:
                rest = left - pivots[0] * (first - centre) ** 2 - multipliers[0] * first
                inside = True
                for s in range(tracked):
                    activity = vectors[at, s] + first * shifts[0, s]
                    product = (activity - lower[s]) * (activity - upper[s])
                    inside &= product <= 0
                    rest += weights[s] * product
                if inside and rest >= 0:
                    gain = vectors[at, 0] + first * shifts[0, 0]
                    known = risks[step_at(returns, points[0], base_return + int(gain))]
                    # `rest` holds the margin, so this risk errs on the low side.
                    if limit - rest + bound.return_weight * gain <= known - 1 - bound.base_risk:
                        z[0] = first
                        _place(shape, z, x)
                        offer(data, stairs, x)
                        if points[0] == CAPACITY:
                            return GAVE_UP
                first, nodes = first + 1, nodes + 1
                if nodes > node_limit:
                    return GAVE_UP
            k = 1
        if nodes > node_limit or stop[0]:
            return GAVE_UP
        # Take the next value of the innermost coordinate that has one.
        while True:
            if k == size:
                return nodes
            value = z[k] = z[k] + 1
            if value > last[k]:
                k += 1
                continue
            at = source[k]
            left = (
                room[k]
                - pivots[k] * (value - vectors[at, tracked + k]) ** 2
                - multipliers[k] * value
            )
            if left >= 0:
                break
        left_for_slack = max(for_slack[k] - multipliers[k] * value, 1e-100)
        if value:
            for i in range(tracked + k):
                vectors[k - 1, i] = vectors[at, i] + value * shifts[k, i]
            at = k - 1
        k -= 1


@borrowing
def _place(shape: Ellipsoid, z: Array, x: Array) -> None:
    for b in range(len(z)):
        j = shape.members[b]
        move = shape.basis[b, b] * z[b]
        if b < shape.inner:
            move = 0.0
            for a in range(shape.inner):
                move += shape.basis[a, b] * z[a]
        x[j] = shape.origin[j] + int(move)
