"""Dynamic programming over the variables, for any number of linear objectives.

The labels are those of Nemhauser and Ullmann, "Discrete dynamic programming and capital
allocation", Management Science 15 (1969), with a load for each row that is open.
See docs/methods/dynamic-programming.md.
"""

import contextlib
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from exactfront.errors import Stopped, UnsupportedError
from exactfront.kernels.dynamic_programming import storage, weights
from exactfront.kernels.dynamic_programming.fit import Items, why_not_linear_integer
from exactfront.kernels.dynamic_programming.layers import Layers
from exactfront.kernels.dynamic_programming.network import Network
from exactfront.kernels.dynamic_programming.order import good_order
from exactfront.kernels.dynamic_programming.outlook import is_promising
from exactfront.kernels.dynamic_programming.parts import Parts
from exactfront.kernels.dynamic_programming.path_search import PathSearch
from exactfront.kernels.dynamic_programming.reporting import unreported
from exactfront.kernels.dynamic_programming.split_search import SplitSearch
from exactfront.kernels.dynamic_programming.storage import packed, unpacked
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.options import option
from exactfront.search.points import Points, nondominated
from exactfront.search.protocol import Box, Remainder, Search, State

if TYPE_CHECKING:
    from exactfront.kernels.dynamic_programming.bounds import BoundSets
    from exactfront.kernels.dynamic_programming.sweep import Sweep

BOUNDS_FROM = {2: 10**5, 3: 2 * 10**5, 4: 10**6}
"""By the number of objectives, the labels times layers ahead from which bound sets pay."""
FIRST_BEAM = 2000
_CROWDED_BEAM = 0.8
_BEAM_GROWTH = 4

SUMS_FROM = 10**6
"""The effort from which a run proves some points early, in case it is stopped."""
_EFFORT_PER_SUM_EFFORT = 10
_MOST_SUMS = 100

_SHARES_OF_MEMORY = 8
"""The tables of the bound sets may take one share, and their zones another."""


@dataclass(frozen=True)
class Options:
    memory: int = option(2000, "The megabytes for labels, beyond which the solver takes over.")

    def __post_init__(self) -> None:
        if self.memory < 1:
            raise ValueError("option 'memory' must be at least 1")


class DynamicProgramming(Search):
    """The front is the last layer, so until then only weighted sums give proven points.

    In the state, `layer` holds the labels of some earlier layer, and `proven` what was handed out.
    `known` holds the feasible points for the bound sets, `beam` the width of the present search for
    more of them, and `beam_layer` its labels.
    """

    Options = Options

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        self._items = Items.of(context.model)
        self._sweep: Sweep | None = None
        self._beam: Sweep | None = None
        self._memory = options.memory * 2**20
        super().__init__(context, options, state)

    @classmethod
    def why_unsupported(cls, model: ScaledModel, options: Any) -> str | None:
        if reason := why_not_linear_integer(model):
            return reason
        if Network.of(model):
            return None
        try:
            if (items := Items.of(model)) and not Parts.of(items):
                Layers.of(items, good_order(items))
        except UnsupportedError as error:
            return str(error)
        return None

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        return {} if is_promising(model) else None

    @classmethod
    def create(cls, context: Context, options: Any, state: State | None = None) -> Search:
        if Network.of(context.model):
            return PathSearch.create(context, options, state)
        items = Items.of(context.model)
        if items and Parts.of(items):
            return SplitSearch.create(context, options, state)
        return super().create(context, options, state)

    @classmethod
    def prepare(cls) -> None:
        from exactfront.kernels.dynamic_programming.warm_up import warm_up

        warm_up()

    def initial_state(self) -> State:
        order = [] if self._items is None else good_order(self._items).tolist()
        state = {
            "order": order,
            "layer": None,
            "known": None,
            "beam": FIRST_BEAM,
            "beam_layer": None,
        }
        return {**state, "sums": 0, "proven": [], "done": self._items is None}

    def steps(self) -> Iterator[Points | None]:
        from exactfront.kernels.dynamic_programming.sweep import OutOfRoom

        if self._items is None or self.state["done"]:
            return
        layers = Layers.of(self._items, np.array(self.state["order"], np.int64))
        self._sweep = sweep = self._new_sweep(self._within_window(layers))
        if self.state["layer"]:
            sweep.restore(self.state["layer"])
        sums, credit, stored_at = self._weighted_sums(layers), -SUMS_FROM, time.monotonic()
        # With more objectives a label takes longer, so the same share of the time buys more sums.
        price = _EFFORT_PER_SUM_EFFORT >> min(max(layers.objectives - 3, 0), 3)
        try:
            for effort in self._layers(sweep):
                if time.monotonic() > stored_at + storage.SECONDS:
                    self._store()
                    stored_at = time.monotonic()
                yield None
                credit += effort
                while credit > 0 and (step := next(sums, None)):
                    credit -= step[0] * price
                    yield step[1]
        except Stopped:
            self._store()
            raise
        except OutOfRoom:
            self._beam = None
            sweep.keep(np.arange(0))  # The solver gets the memory.
            return
        points = self._unreported(sweep)
        self.state |= {"layer": None, "known": None, "done": True}
        yield points

    def remainder(self) -> Remainder | None:
        if self.state["done"]:
            return None
        return Remainder(Points.of([]), np.array(self.state["proven"], np.int64))

    def open_boxes(self) -> Sequence[Box]:
        return [] if self._items is None or self.state["done"] else [self._items.box()]

    def progress(self) -> float | None:
        """The share of the layers, though the later ones take longer."""
        return self._sweep.decided / max(len(self._sweep.layers), 1) if self._sweep else None

    def details(self) -> dict[str, Any]:
        return {"most_labels": self._sweep.most_labels} if self._sweep else {}

    def _layers(self, sweep: "Sweep") -> Iterator[int]:
        """Take the sweep to its end, with bound sets from where they pay. Yields efforts."""
        from exactfront.kernels.dynamic_programming.bounds import BoundSets

        assert self._items is not None
        sides, layers, bounds = self._items.sides, sweep.layers, None
        least = BOUNDS_FROM.get(layers.objectives) if len(sides) == 1 else None
        while not sweep.finished:
            ahead = len(sweep.labels) * (len(layers) - sweep.decided)
            if bounds is None and least is not None and (ahead > least or self.state["known"]):
                share = self._memory // _SHARES_OF_MEMORY
                bounds = BoundSets(layers, sides[0], self.context, share)
                yield from self._beams(layers, bounds)
            effort = sweep.advance()
            if bounds:
                bounds.prune(sweep)
            yield effort

    def _beams(self, layers: Layers, bounds: "BoundSets") -> Iterator[int]:
        """Find good points by sweeps of limited width, until one has room to spare."""
        known = np.empty((0, layers.objectives), np.int64)
        if self.state["known"]:
            bounds.know(known := np.column_stack(list(map(unpacked, self.state["known"]))))
        while width := self.state["beam"]:
            self._beam = beam = self._new_sweep(layers)
            if self.state["beam_layer"]:
                beam.restore(self.state["beam_layer"])
            while not beam.finished:
                effort = beam.advance()
                bounds.prune(beam)
                bounds.narrow(beam, width)
                yield effort
            known = np.vstack([known, beam.values])
            known = known[nondominated(known)]
            self._beam = self.state["beam_layer"] = None
            self.state["known"] = list(map(packed, known.T))
            self.state["beam"] = _BEAM_GROWTH * width * (len(known) > _CROWDED_BEAM * width)
            bounds.know(known)

    def _weighted_sums(self, layers: Layers) -> Iterator[tuple[int, Points | None]]:
        """The effort of each step, and the optima of positive weights, which are nondominated."""
        from exactfront.kernels.dynamic_programming.sweep import OutOfRoom

        grid = weights.scattered(weights.grid(layers.objectives, _MOST_SUMS)) + 1
        with contextlib.suppress(OutOfRoom):
            for factors in weights.evened(grid, layers.ranges())[self.state["sums"] :]:
                sweep = self._new_sweep(layers.weighted(factors), shares=1)
                while not sweep.finished:
                    yield sweep.advance(), None
                points = self._unreported(sweep)
                self.state["sums"] += 1
                self.state["proven"] += points.values.tolist()
                yield 0, points

    def _new_sweep(self, layers: Layers, shares: int = _SHARES_OF_MEMORY - 3) -> "Sweep":
        from exactfront.kernels.dynamic_programming.sweep import Sweep

        return Sweep(layers, self.context, self._memory * shares // _SHARES_OF_MEMORY)

    def _within_window(self, layers: Layers) -> Layers:
        assert self._items is not None
        if (window := self.context.window) is None or window.upper is None:
            return layers
        return layers.limited(window[0], window.upper - int(self._items.best[window[0]]))

    def _unreported(self, sweep: "Sweep") -> Points:
        assert self._items is not None
        points = self._items.points(sweep.taken())
        return unreported(points, self.context.window, self.state["proven"])

    def _store(self) -> None:
        """A layer that is too large leaves the last one that was not."""
        for name, sweep in (("layer", self._sweep), ("beam_layer", self._beam)):
            if sweep and sweep.decided > (self.state[name] or {}).get("decided", 0):
                self.state[name] = sweep.stored(storage.MOST_BYTES) or self.state[name]
