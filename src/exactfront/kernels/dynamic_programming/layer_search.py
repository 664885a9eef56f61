"""`dynamic-programming` over the variables, one item after another.

The labels are those of Nemhauser and Ullmann, "Discrete dynamic programming and capital
allocation", Management Science 15 (1969), with a load for each row that is open.
"""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from exactfront.kernels.dynamic_programming.items import Items
from exactfront.kernels.dynamic_programming.label_search import LabelSearch, OutOfRoom
from exactfront.kernels.dynamic_programming.layer_bounds import BoundSets
from exactfront.kernels.dynamic_programming.layer_shifts import Layers
from exactfront.kernels.dynamic_programming.layer_sweep import Sweep
from exactfront.search.points import Points, nondominated
from exactfront.search.protocol import State

BOUNDS_FROM = {2: 10**5, 3: 2 * 10**5, 4: 10**6}
"""By the number of objectives, the labels times layers ahead from which bound sets pay."""
FIRST_BEAM = 2000
_CROWDED_BEAM = 0.8
_BEAM_GROWTH = 4

SUMS_FROM = 10**6
"""The work from which a run proves some points early, in case it is stopped."""
_WORK_PER_WORK_ON_SUMS = 10
_MOST_SUMS = 100

_SHARES_OF_MEMORY = 8
"""The tables of the bound sets may take one share, and their zones another."""


class LayerSearch(LabelSearch):
    """The front is the last layer, so until then only weighted sums give proven points.

    In the state, `layer` holds the labels of some earlier layer. `known` holds the feasible points
    for the bound sets, `beam` the width of the search for more, and `beam_layer` its labels.
    """

    _stored = "layer", "beam_layer", "known"

    def initial_state(self) -> State:
        order = self._structure.order.tolist()
        return {**super().initial_state(), "order": order, "beam": FIRST_BEAM}

    def progress(self) -> float | None:
        """The share of the layers, though the later ones take longer."""
        sweep = self._running.get("layer")
        return sweep.decided / max(len(sweep.layers), 1) if sweep else None

    def details(self) -> dict[str, Any]:
        sweep = self._running.get("layer")
        return {"most_labels": sweep.most_labels} if sweep else {}

    def _search(self) -> Iterator[Points | None]:
        items, layers = self._structure.items, self._structure.layers
        if layers.order.tolist() != self.state["order"]:
            layers = Layers.of(items, np.array(self.state["order"], np.int64))
        limited = layers.limited(self._program.top - items.program.bottom)
        sweep = self._resume("layer", self._new_sweep(limited))
        sums, allowance = self._weighted_sums(layers), -SUMS_FROM
        # With more objectives a label takes longer, so the same share of the time buys more sums.
        price = _WORK_PER_WORK_ON_SUMS >> min(max(layers.objectives - 3, 0), 3)
        try:
            for work in self._layers(sweep):
                yield None
                allowance += work
                while allowance > 0 and (step := next(sums, None)):
                    allowance -= step[0] * price
                    yield step[1]
        except OutOfRoom:  # The solver gets the memory.
            self._forget("beam_layer")
            sweep.keep(np.arange(0))
            raise

    def _found(self) -> Points:
        return self._points(self._running["layer"])

    def _layers(self, sweep: Sweep) -> Iterator[int]:
        """Take the sweep to its end, with bound sets from where they pay. Yields the work done."""
        sides, layers, bounds = self._structure.items.sides, sweep.layers, None
        least = BOUNDS_FROM.get(layers.objectives) if len(sides) == 1 else None
        share, limits = self._memory // _SHARES_OF_MEMORY, None
        if len(sides) == 1 and (self._program.top < self._structure.items.program.top).any():
            limits = BoundSets(layers, sides[0], self.context, share, only_limits=True)
        while not sweep.finished:
            ahead = len(sweep.labels) * (len(layers) - sweep.decided)
            if bounds is None and least is not None and (ahead > least or self.state["known"]):
                limits = None
                bounds = BoundSets(layers, sides[0], self.context, share)
                yield from self._beams(layers, bounds)
            work = sweep.advance()
            if pruning := bounds or limits:
                pruning.prune(sweep)
            yield work

    def _beams(self, layers: Layers, bounds: BoundSets) -> Iterator[int]:
        """Find good points by sweeps of limited width, until one has room to spare."""
        known = np.empty((0, layers.objectives), np.int64)
        if self.state["known"]:
            bounds.know(known := np.column_stack(self.state["known"]))
        while width := self.state["beam"]:
            beam = self._resume("beam_layer", self._new_sweep(layers))
            while not beam.finished:
                work = beam.advance()
                bounds.prune(beam)
                bounds.narrow(beam, width)
                yield work
            known = np.vstack([known, beam.values])
            known = known[nondominated(known)]
            self._forget("beam_layer")
            self.state["known"] = list(known.T)
            self.state["beam"] = _BEAM_GROWTH * width * (len(known) > _CROWDED_BEAM * width)
            bounds.know(known)

    def _weighted_sums(self, layers: Layers) -> Iterator[tuple[int, Points | None]]:
        """The work of each step, and the optimum after the last step of each sum."""
        with contextlib.suppress(OutOfRoom):
            for factors in self._open_weights(layers.ranges(), _MOST_SUMS):
                sweep = self._new_sweep(layers.weighted(factors), shares=1)
                while not sweep.finished:
                    yield sweep.advance(), None
                yield 0, self._note_sum(self._points(sweep))

    def _new_sweep(self, layers: Layers, shares: int = _SHARES_OF_MEMORY - 3) -> Sweep:
        return Sweep(layers, self.context, self._memory * shares // _SHARES_OF_MEMORY)

    def _points(self, sweep: Sweep) -> Points:
        items: Items = self._structure.items
        return items.points(sweep.taken())
