"""Whether `auto` should take the kernel, as told by the structure of the model."""

import math

import numpy as np

from exactfront.errors import UnsupportedError
from exactfront.kernels.dynamic_programming.fit import Items, why_not_linear_integer
from exactfront.kernels.dynamic_programming.layers import Layers
from exactfront.kernels.dynamic_programming.network import Network
from exactfront.kernels.dynamic_programming.order import good_order, open_bits
from exactfront.kernels.dynamic_programming.parts import Parts
from exactfront.reductions.scaling import ScaledModel

# Up to these sizes, with two objectives and with more, the solver is done before Numba has loaded.
_SLIGHT_ITEMS = 30, 12
_SLIGHT_ARCS = 200, 80
_SLIGHT_BITS = 10
"""Here and below, bits stand for the binary logarithm of a number of solutions or labels."""
_NARROW_BITS = 17, 22
"""With two objectives and with more, for the loads that all layers together can hold."""
_FEW_BITS = 21
_MOST_BITS = {2: 500, 3: 200, 4: 100, 5: 70, 6: 55}
"""By the number of objectives. With more solutions a run is likely to be stopped before its end,
and other methods then have more points to show."""
_MOST_BITS_BEYOND = 42
_MOST_TERMS = 50_000
_MOST_ITEMS = 2000
_MOST_ITEMS_IF_WIDE = 200
_SAMPLE = 256


def is_promising(model: ScaledModel) -> bool:
    if len(model.objectives) < 2 or why_not_linear_integer(model):
        return False
    several = len(model.objectives) > 2
    if Network.of(model):
        return len(model.variables) > _SLIGHT_ARCS[several]
    large = sum(len(row.function.linear) for row in model.rows) > _MOST_TERMS
    if large and not _may_have_switches(model):
        return False
    try:
        items = Items.of(model)
        if items is None or len(items) <= _SLIGHT_ITEMS[several]:
            return False
        if Parts.of(items):
            return len(items) > _SLIGHT_ITEMS[0]
        return not large and _has_few_labels(items, len(model.objectives))
    except UnsupportedError:
        return False


def _has_few_labels(items: Items, objectives: int) -> bool:
    order, several = good_order(items), objectives > 2
    narrow = np.logaddexp2.reduce(open_bits(items, order)) <= _NARROW_BITS[several]
    narrow |= several and len(items.sides) <= 1
    if len(items) > (_MOST_ITEMS if narrow else _MOST_ITEMS_IF_WIDE):
        return False
    bits = _sampled_bits(Layers.of(items, order))
    if bits is None:
        return bool(narrow) and len(items) <= _MOST_BITS.get(objectives, _MOST_BITS_BEYOND)
    if np.logaddexp2.reduce(bits) <= _FEW_BITS:
        return bits[-1] > _SLIGHT_BITS
    return bool(narrow) and bits[-1] <= _MOST_BITS.get(objectives, _MOST_BITS_BEYOND)


def _sampled_bits(layers: Layers) -> list[float] | None:
    """For each layer, the binary logarithm of its labels if none were dominated.

    It is estimated from a sample, and None if all of that turn out to be infeasible.
    """
    rng, first = np.random.default_rng(0), layers.objectives
    loads, bits = np.zeros((1, layers.width - first), np.int64), [0.0]
    for shifts, limits in zip(layers.shifts[:, :, first:], layers.limits[:, first:], strict=True):
        both = np.maximum(np.vstack([loads + shifts[0], loads + shifts[1]]), 0)
        if not len(fitting := np.flatnonzero((both <= limits).all(axis=1))):
            return None
        bits.append(bits[-1] + math.log2(len(fitting) / len(loads)))
        loads = both[rng.permutation(fitting)[:_SAMPLE]]
    return bits


def _may_have_switches(model: ScaledModel) -> bool:
    """A quick look, for an inequality with coefficients of both signs."""
    lines = (row.function.linear.values() for row in model.rows if row.lower != row.upper)
    return any(line and min(line) < 0 < max(line) for line in lines)
