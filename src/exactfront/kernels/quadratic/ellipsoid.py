"""An ellipsoid around every feasible point whose value is within a radius of the lower bound.

Such a point lies in a slab α ≤ t ≤ β of each tight row, since slack costs a multiplier, and of the
return. Adding w·(t − α)(t − β) ≤ 0 to the objective, for any w ≥ 0, loses none of these points and
flattens the ellipsoid onto the slabs. Variables near a bound keep their own coordinate and pay
their multiplier exactly. The others get a reduced lattice basis, in which the flat ellipsoid
is round.
"""

from typing import NamedTuple

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import routine, vectorised
from exactfront.kernels.quadratic.data import MAX_ACTIVITY, Data
from exactfront.kernels.quadratic.duals import ROUNDING, Bound
from exactfront.kernels.quadratic.lattice import factorise, reduce_basis, substitute_forward

_NEAR_BOUND = 0.6
"""A variable is near a bound within this share of the distance that the radius lets it move."""
_MAX_BASIS_ENTRY = 2.0**24


class Slabs(NamedTuple):
    """Activities are measured from the base point. The first slab is the return's."""

    rows: Array
    lower: Array
    upper: Array
    weights: Array


class Ellipsoid(NamedTuple):
    """All z with Σₖ pivotsₖ·(zₖ − cₖ)² + multipliers'z ≤ room, where x = origin + z'·basis.

    Fixing zₖ, from the last to the first, adds zₖ·shifts[k] to a vector that starts as `start`
    and holds the slabs' activities and then the centres c.
    """

    safe: bool
    """False if rounding could not be bounded."""
    origin: Array
    members: Array
    """The variables that the basis moves."""
    basis: Array
    inner: int
    """The coordinates before this one are unbounded. The others run from 0 to their span."""
    spans: Array
    multipliers: Array
    pivots: Array
    start: Array
    shifts: Array
    slabs: Slabs
    room: float
    margin: float
    """The part of `room` that is there for rounding."""


@routine
def enclose(
    data: Data,
    bound: Bound,
    radius: float,
    levels: tuple[int, int],
    curvature: float,
    firmness: float,
    memory: Array,
) -> Ellipsoid:
    """Around all feasible points within `radius` of the bound, whose return is within `levels`.

    `curvature` is that of the least risk over the return. A `firmness` below 1 flattens the
    ellipsoid less, which is slower but rounds better. `memory` keeps the last basis, after a row
    that lists its variables, as a warm start.
    """
    members, inner, signs, origin = _arrange(data, bound, radius)
    size, count = len(members), len(data.rows)
    slabs = _slabs(data, bound, radius, levels, curvature, firmness, inner)
    basis = _recall(memory, members, inner, signs)
    block, pivots = basis[:inner, :inner].copy(), np.empty(inner)
    form = _form(data, slabs, members[:inner], block, inner)[0]
    factorise(form, pivots, 1e-300)
    reduce_basis(form, pivots, block)
    for a in range(inner):
        for b in range(inner):
            basis[a, b] = memory[a + 1, b] = block[a, b]
    form, images, lengths = _form(data, slabs, members, basis, inner)

    slope, slope_size, value, value_size, activity = _expand(data, bound, slabs, members, origin)
    multipliers, spans, centres = np.zeros(size), np.zeros(size), np.zeros(size)
    slope_sizes, safe = np.zeros(size), True
    for a in range(size):
        for b in range(0 if a < inner else a, inner if a < inner else a + 1):
            centres[a] += basis[a, b] * slope[b] / 2
            slope_sizes[a] += abs(basis[a, b]) * slope_size[b]
            safe &= abs(basis[a, b]) < _MAX_BASIS_ENTRY
        if a >= inner:
            at = count + members[a]
            multipliers[a], spans[a] = abs(bound.multipliers[at]), data.upper[at] - data.lower[at]
            centres[a] -= multipliers[a] / 2
        for s in range(len(slabs.rows)):
            pull = slabs.weights[s] * (2 * activity[s] - slabs.lower[s] - slabs.upper[s])
            centres[a] += pull * images[a, s] / 2
            slope_sizes[a] += abs(pull * images[a, s])
    pivots = np.empty(size)
    factorise(form, pivots, 1e-300)
    substitute_forward(form, centres)
    room = bound.least + radius - value
    for a in range(size):
        room += centres[a] ** 2 / pivots[a]
        value_size += centres[a] ** 2 / pivots[a]
        centres[a] /= -pivots[a]

    # Forming, factorising and evaluating the form err by at most `rounding` times the sum of its
    # terms' absolute values (Higham, Accuracy and Stability of Numerical Algorithms, ch. 10).
    rounding = 2.0**-50 * (size + count + 8)
    scale = abs(room) + abs(bound.least) + radius + value_size
    reach = _reach(
        form, pivots, centres, 1.01 * max(room, 0.0) + 1e-6 * scale, multipliers, spans, inner
    )
    length, terms = 0.0, scale
    for a in range(size):
        length += reach[a] * lengths[a]
        terms += reach[a] * slope_sizes[a]
        safe &= pivots[a] > rounding * lengths[a] ** 2
    for s in range(len(slabs.rows)):
        extent = abs(activity[s])
        for a in range(size):
            extent += reach[a] * abs(images[a, s])
        safe &= extent < 8 * MAX_ACTIVITY
    margin = rounding * (terms + length**2 + abs(bound.return_weight) * (levels[1] - levels[0]))
    safe &= margin < 0.01 * max(room, 0.0) + 1e-6 * scale

    tracked = len(slabs.rows)
    start, shifts = np.empty(tracked + size), np.zeros((size, tracked + size))
    for s in range(tracked):
        start[s] = activity[s]
    for a in range(size):
        start[tracked + a] = centres[a]
        for s in range(tracked):
            shifts[a, s] = images[a, s]
        for b in range(a):
            shifts[a, tracked + b] = -form[a, b]
    return Ellipsoid(
        safe, origin, members, basis, inner, spans, multipliers, pivots, start, shifts, slabs,
        room + margin, margin,
    )  # fmt: skip


@routine
def _arrange(data: Data, bound: Bound, radius: float) -> tuple[Array, int, Array, Array]:
    """The variables that can move: first those far from a bound, then by rising multiplier.

    Also the direction away from each one's bound, and the point with all these at their bound.
    """
    count, size = data.rows.shape
    members, keys, signs = np.empty(size, np.int64), np.empty(size), np.ones(size)
    origin, used, inner = bound.base.copy(), 0, 0
    for j in range(size):
        lowest, highest = data.lower[count + j], data.upper[count + j]
        multiplier, centre = bound.multipliers[count + j], bound.base[j] + bound.offset[j]
        if abs(multiplier) > radius or lowest == highest:
            continue
        stride = np.sqrt(2 * radius / data.hessian[j, j])
        distance = min(centre - lowest, highest - centre)
        if not multiplier and distance > max(_NEAR_BOUND * stride, 0.5):
            key, inner = -np.inf, inner + 1
        else:
            key = abs(multiplier) if multiplier else -distance / stride
            from_below = multiplier > 0 if multiplier else centre - lowest <= highest - centre
            origin[j], signs[j] = (lowest, 1.0) if from_below else (highest, -1.0)
        at = used
        while at and keys[at - 1] > key:
            members[at], keys[at] = members[at - 1], keys[at - 1]
            at -= 1
        members[at], keys[at], used = j, key, used + 1
    return members[:used], inner, signs, origin


@routine
def _slabs(
    data: Data,
    bound: Bound,
    radius: float,
    levels: tuple[int, int],
    curvature: float,
    firmness: float,
    inner: int,
) -> Slabs:
    """The slab of the return, and of each row whose weight w makes the ellipsoid smaller."""
    count = len(data.rows)
    rows, used = np.empty(count, np.int64), 0
    lower, upper, weights = np.empty(count), np.empty(count), np.empty(count)
    for i in range(count):
        dimension = max(inner, 3) if i == 0 else len(data.linear) + 3
        low, high = levels if i == 0 else (data.lower[i], data.upper[i])
        multiplier, width = bound.multipliers[i], float(high - low)
        if multiplier:
            width = min(width, np.floor(radius / abs(multiplier) * (1 + ROUNDING)))
        # The weight that gives the least volume, if the slab is thinner than the ellipsoid.
        own = max(curvature if i == 0 else 0.0, 1 / (2 * data.norms[i] ** 2))
        weight = (firmness * radius / (width / 2 + 0.25) ** 2 - own * dimension) / (dimension - 1)
        weight = max(
            weight if abs(multiplier) * (width + 1) < radius else 0.0,
            abs(multiplier) / (width + 0.5),
        )
        if weight > 0 or i == 0:
            first = (low if multiplier >= 0 else high - int(width)) - bound.base_activity[i]
            rows[used], lower[used], upper[used] = i, first, first + width
            weights[used], used = max(weight, 0.0), used + 1
    return Slabs(rows[:used], lower[:used], upper[:used], weights[:used])


@routine
def _recall(memory: Array, members: Array, inner: int, signs: Array) -> Array:
    same = inner == len(memory[0]) or memory[0, inner] == -1
    for a in range(inner):
        same &= memory[0, a] == members[a]
        memory[0, a] = members[a]
    if inner < len(memory[0]):
        memory[0, inner] = -1
    basis = np.zeros((len(members), len(members)))
    for a in range(len(members)):
        basis[a, a] = signs[members[a]]
        for b in range(inner if same and a < inner else 0):
            basis[a, b] = memory[a + 1, b]
    return basis


@vectorised
def _form(
    data: Data, slabs: Slabs, members: Array, basis: Array, inner: int
) -> tuple[Array, Array, Array]:
    """The quadratic part in this basis (its lower triangle), and the slabs' rows in it.

    Also for each vector a length, such that no entry's terms exceed the product of two.
    """
    size, tracked = len(members), len(slabs.rows)
    risk, mixed = np.empty((size, size)), np.zeros((size, size))
    for a in range(size):
        for b in range(size):
            risk[a, b] = data.hessian[members[a], members[b]] / 2
    form, images, lengths = np.empty((size, size)), np.zeros((size, tracked)), np.zeros(size)
    for a in range(size):
        for k in range(0 if a < inner else a, inner if a < inner else a + 1):
            if basis[a, k]:
                lengths[a] += abs(basis[a, k]) * np.sqrt(risk[k, k])
                for b in range(size):
                    mixed[a, b] += basis[a, k] * risk[k, b]
                for s in range(tracked):
                    images[a, s] += basis[a, k] * data.rows[slabs.rows[s], members[k]]
        for b in range(a + 1):
            entry = 0.0
            for k in range(0 if b < inner else b, inner if b < inner else b + 1):
                entry += mixed[a, k] * basis[b, k]
            for s in range(tracked):
                entry += slabs.weights[s] * images[a, s] * images[b, s]
            form[a, b] = entry
        for s in range(tracked):
            lengths[a] += np.sqrt(slabs.weights[s]) * abs(images[a, s])
    return form, images, lengths


@routine
def _expand(
    data: Data, bound: Bound, slabs: Slabs, members: Array, origin: Array
) -> tuple[Array, Array, float, float, Array]:
    """At the origin: the objective's slope, its value with the slabs' terms, and their activities.

    The slope and the value each come with the sum of their terms' absolute values.
    """
    gradient, activity, twice_risk = bound.gradient.copy(), np.zeros(len(slabs.rows)), 0
    for a in range(len(members)):
        j = members[a]
        move = origin[j] - bound.base[j]
        if move:
            twice_risk += move * (2 * gradient[j] + move * data.hessian[j, j])
            for b in range(len(members)):
                gradient[members[b]] += move * data.hessian[j, members[b]]
            for s in range(len(slabs.rows)):
                activity[s] += move * data.rows[slabs.rows[s], j]
    slope, slope_size = np.empty(len(members)), np.empty(len(members))
    for a in range(len(members)):
        j = members[a]
        slope[a] = gradient[j] - bound.return_weight * data.rows[0, j]
        slope_size[a] = abs(gradient[j]) + abs(bound.return_weight * data.rows[0, j])
    value = twice_risk / 2 - bound.return_weight * activity[0]
    value_size = abs(twice_risk) + abs(bound.return_weight * activity[0])
    for s in range(len(slabs.rows)):
        term = slabs.weights[s] * (activity[s] - slabs.lower[s]) * (activity[s] - slabs.upper[s])
        value, value_size = value + term, value_size + abs(term)
    return slope, slope_size, value, value_size, activity


@routine
def _reach(
    factor: Array,
    pivots: Array,
    centres: Array,
    room: float,
    multipliers: Array,
    spans: Array,
    inner: int,
) -> Array:
    """An upper bound on each |zₖ| inside the ellipsoid, whose form is L·diag(pivots)·L'."""
    size = len(pivots)
    reach, inverse = np.empty(size), np.zeros((size, size))
    for k in range(size - 1, -1, -1):
        # Row k of the inverse of L' turns the offsets from the centres into zₖ.
        inverse[k, k] = 1.0
        for j in range(k + 1, size):
            for i in range(j, size):
                inverse[k, i] -= factor[j, k] * inverse[j, i]
        middle = variance = 0.0
        for i in range(k, size):
            middle += inverse[k, i] * centres[i]
            variance += inverse[k, i] ** 2 / pivots[i]
        reach[k] = abs(middle) + np.sqrt(room * variance) + 1
        if k >= inner:
            reach[k] = min(reach[k], spans[k], room / multipliers[k])
    return reach
