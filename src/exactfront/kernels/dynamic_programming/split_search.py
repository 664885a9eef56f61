"""`dynamic-programming` for a model that switches split into independent parts."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from exactfront.kernels.dynamic_programming import weights
from exactfront.kernels.dynamic_programming.fit import Items
from exactfront.kernels.dynamic_programming.parts import Parts
from exactfront.kernels.dynamic_programming.reporting import unreported
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.points import Array, Points
from exactfront.search.protocol import Box, Remainder, Search, State

if TYPE_CHECKING:
    from exactfront.kernels.dynamic_programming.switches import SwitchTree

_MOST_SUMS = 10


class SplitSearch(Search):
    """A few weighted sums come first. Their optima are proven, and their switches a good start.

    In the state, `tree` is the search for the front, `sum` that for the present weighted sum, and
    `proven` holds the points that were handed out.
    """

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        items = Items.of(context.model)
        parts = Parts.of(items) if items else None
        assert items and parts
        self._items, self._parts, self._memory = items, parts, options.memory * 2**20
        self._tree: SwitchTree | None = None
        self._sum: SwitchTree | None = None
        super().__init__(context, options, state)

    @classmethod
    def why_unsupported(cls, model: ScaledModel, options: Any) -> str | None:
        return None

    def initial_state(self) -> State:
        return {"sums": 0, "proven": [], "steps": 0, "done": False, "tree": None, "sum": None}

    @property
    def state(self) -> State:
        trees = {"tree": self._tree, "sum": self._sum}
        return self._state | {name: tree.stored() for name, tree in trees.items() if tree}

    @state.setter
    def state(self, state: State) -> None:
        self._state = state

    def steps(self) -> Iterator[Points | None]:
        from exactfront.kernels.dynamic_programming.sweep import OutOfRoom

        if self._state["done"]:
            return
        self._tree = tree = self._new_tree(self._parts, self._state["tree"])
        try:
            yield from self._weighted_sums(tree)
            yield from self._work_off(tree)
        except OutOfRoom:
            return
        points = self._unreported(tree.choices)
        self._state["done"] = True
        yield points

    def remainder(self) -> Remainder | None:
        if self._state["done"]:
            return None
        assert self._tree is not None
        reported = np.array(self._state["proven"], np.int64)
        return Remainder(self._unreported(self._tree.choices), reported)

    def open_boxes(self) -> Sequence[Box]:
        return [] if self._state["done"] else [self._items.box()]

    def progress(self) -> float | None:
        """The share of the settings that no node covers, which soon runs ahead of the time."""
        from exactfront.kernels.dynamic_programming.ascent import UNDECIDED

        if self._tree is None:
            return None
        count = len(self._parts.switches)
        return 1 - sum(2.0 ** (int((n == UNDECIDED).sum()) - count) for n in self._tree.nodes)

    def details(self) -> dict[str, Any]:
        sizes = {"switches": len(self._parts.switches), "parts": len(self._parts.contents)}
        return {**sizes, "nodes": self._state["steps"]}

    def _weighted_sums(self, tree: "SwitchTree") -> Iterator[Points | None]:
        from exactfront.kernels.dynamic_programming.ascent import ON

        grid = weights.scattered(weights.grid(len(self.model.objectives), _MOST_SUMS)) + 1
        for factors in weights.evened(grid, self._parts.ranges())[self._state["sums"] :]:
            self._sum = single = self._new_tree(self._parts.weighted(factors), self._state["sum"])
            yield from self._work_off(single)
            points = self._unreported(single.choices)
            self._sum = self._state["sum"] = None
            self._state["sums"] += 1
            self._state["proven"] += points.values.tolist()
            yield points
            for settings in single.choices[:, : len(self._parts.switches)]:
                tree.sum_up(np.r_[settings.astype(np.int64), ON])

    def _work_off(self, tree: "SwitchTree") -> Iterator[None]:
        while tree.nodes:
            self.context.deadline.check()
            tree.step()
            self._state["steps"] += 1
            yield None

    def _new_tree(self, parts: Parts, stored: State | None) -> "SwitchTree":
        from exactfront.kernels.dynamic_programming.switches import SwitchTree

        tree = SwitchTree(parts, self.context, self._memory)
        if stored:
            tree.restore(stored)
        return tree

    def _unreported(self, choices: Array) -> Points:
        points = self._parts.points(self._items, choices)
        return unreported(points, self.context.window, self._state["proven"])
