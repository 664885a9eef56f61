"""What the kernel recognises in a model, and whether `auto` should take it."""

import heapq
import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from exactfront.errors import UnsupportedError
from exactfront.kernels.base import Array
from exactfront.kernels.base.program import Program, why_not_integer_linear
from exactfront.kernels.dynamic_programming.items import Items
from exactfront.kernels.dynamic_programming.layer_order import good_order, open_bits
from exactfront.kernels.dynamic_programming.layer_shifts import Layers
from exactfront.kernels.dynamic_programming.path_network import Network
from exactfront.kernels.dynamic_programming.switch_parts import Parts, gates_among
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row, Rows
from exactfront.reductions.limits import separated
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits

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
_SAMPLED_ROWS, _LONGEST_ROWS = 4000, 10


class Structure:
    """Of a linear integer model. Each part is looked for once, when it is first asked for.

    That may raise `UnsupportedError`. All are None if the bounds show that the model is infeasible.
    """

    def __init__(self, model: ScaledModel) -> None:
        if reason := fits.an_objective(model) or why_not_integer_linear(model):
            raise UnsupportedError(reason)
        self._model, self._ceilings = separated(model)
        self.network = Network.of(self._model)

    @property
    def program(self) -> Program | None:
        found = self.network or self.items
        return found.program.below(self._ceilings) if found else None

    @cached_property
    def items(self) -> Items | None:
        return Items.of(self._model)

    @cached_property
    def parts(self) -> Parts | None:
        return Parts.of(self.items) if self.items else None

    @cached_property
    def order(self) -> Array:
        return good_order(self.items) if self.items else np.arange(0)

    @cached_property
    def layers(self) -> Layers | None:
        return Layers.of(self.items, self.order) if self.items else None


@fits.once_per_model
def structure_of(model: ScaledModel) -> Structure:
    return Structure(model)


def is_promising(model: ScaledModel) -> bool:
    try:
        return len(model.objectives) >= 2 and _is_promising(model, structure_of(model))
    except UnsupportedError:
        return False


def _is_promising(model: ScaledModel, structure: Structure) -> bool:
    model = separated(model)[0]
    objectives, several = len(model.objectives), len(model.objectives) > 2
    if structure.network:
        return len(model.variables) > _SLIGHT_ARCS[several]
    large = sum(map(len, Rows.of(model.rows).terms)) > _MOST_TERMS
    if large and not _may_have_switches(model):
        return False
    if (items := structure.items) is None or items.count <= _SLIGHT_ITEMS[several]:
        return False
    if structure.parts:
        return items.count > _SLIGHT_ITEMS[0]
    if large or items.count > _MOST_ITEMS:
        return False
    narrow = np.logaddexp2.reduce(open_bits(items, structure.order)) <= _NARROW_BITS[several]
    narrow |= several and len(items.sides) <= 1
    if (items.count > _MOST_ITEMS_IF_WIDE and not narrow) or structure.layers is None:
        return False
    bits = _sampled_bits(structure.layers)
    if bits is None:
        return bool(narrow) and items.count <= _MOST_BITS.get(objectives, _MOST_BITS_BEYOND)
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
    """A quick look, for an inequality with both signs, and then at a sample of the rows."""
    lines = (row.function.linear.values() for row in model.rows if row.lower != row.upper)
    if not any(line and min(line) < 0 < max(line) for line in lines):
        return False
    if (step := len(model.rows) // _SAMPLED_ROWS) <= 1:
        return True
    # Rows that hold a switch are either many or long.
    longest = heapq.nlargest(_LONGEST_ROWS, model.rows, lambda row: len(row.function.linear))
    rows = [*model.rows[::step], *longest]
    used = {j for row in rows for j in row.function.linear}
    place = {j: at for at, j in enumerate(used)}
    rows = [
        Row(Polynomial({place[j]: a for j, a in r.function.linear.items()}), r.lower, r.upper)
        for r in rows
    ]
    variables = [model.variables[j] for j in used]
    try:
        items = Items.of(replace(model, variables=variables, objectives=[Polynomial()], rows=rows))
    except UnsupportedError:
        return True
    return bool(items and gates_among(items.sides))
