"""`dynamic-programming` for a model that switches split into independent parts."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from exactfront.kernels.dynamic_programming.label_search import LabelSearch
from exactfront.kernels.dynamic_programming.switch_ascent import ON, UNDECIDED
from exactfront.kernels.dynamic_programming.switch_parts import Parts
from exactfront.kernels.dynamic_programming.switch_tree import SwitchTree
from exactfront.search.points import Points
from exactfront.search.protocol import State

_MOST_SUMS = 10


class SwitchSearch(LabelSearch):
    """A few weighted sums come first. Their optima are proven, and their switches a good start.

    In the state, `tree` is the search for the front, and `sum` that for the present weighted sum.
    """

    _stored = "tree", "sum"

    def initial_state(self) -> State:
        return {**super().initial_state(), "steps": 0}

    def progress(self) -> float | None:
        """The share of the settings that no node covers, which soon runs ahead of the time."""
        if not (tree := self._running.get("tree")):
            return None
        count = len(self._structure.parts.switches)
        return 1 - sum(2.0 ** (int((n == UNDECIDED).sum()) - count) for n in tree.nodes)

    def details(self) -> dict[str, Any]:
        parts = self._structure.parts
        sizes = {"switches": len(parts.switches), "parts": len(parts.contents)}
        return {**sizes, "nodes": self.state["steps"]}

    def _search(self) -> Iterator[Points | None]:
        parts: Parts = self._structure.parts
        items = self._structure.items
        least = items.costs[parts.switches].clip(max=0).sum(axis=0)
        least += sum((options @ items.costs[own]).min(axis=0) for own, options in parts.contents)
        top = (self._program.top - least).clip(min=0)
        tree = self._resume("tree", SwitchTree(parts, self.context, self._memory, top))
        for factors in self._open_weights(parts.ranges(), _MOST_SUMS):
            single = SwitchTree(parts.weighted(factors), self.context, self._memory)
            yield from self._work_off(self._resume("sum", single))
            self._forget("sum")
            yield self._note_sum(parts.points(items, single.choices))
            for settings in single.choices[:, : len(parts.switches)]:
                tree.sum_up(np.r_[settings.astype(np.int64), ON])
        yield from self._work_off(tree)

    def _found(self) -> Points:
        parts: Parts = self._structure.parts
        return parts.points(self._structure.items, self._running["tree"].choices)

    def _work_off(self, tree: SwitchTree) -> Iterator[None]:
        while tree.nodes:
            self.context.deadline.check()
            tree.step()
            self.state["steps"] += 1
            yield None
