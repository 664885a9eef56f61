"""`dynamic-programming` for a shortest path, on a network of any width."""

from collections.abc import Iterator, Sequence
from typing import Any

from exactfront.kernels.dynamic_programming.label_search import LabelSearch
from exactfront.kernels.dynamic_programming.path_labels import Paths
from exactfront.search.points import Points
from exactfront.search.protocol import Box, Remainder, State


class PathSearch(LabelSearch):
    """Points come in a fixed order, from the best first objective on.

    In the state, `arrivals` counts those that have come, `level` is the first objective of the
    last, and `labels` holds the search at that or some earlier time.
    """

    _stored = ("labels",)

    def initial_state(self) -> State:
        return {**super().initial_state(), "arrivals": 0, "level": 0}

    def remainder(self) -> Remainder | None:
        if self.state["done"]:
            return None
        paths = self._running["labels"]
        return Remainder(Points.of([]), self._unreported(paths.points(paths.arrivals)).values)

    def open_boxes(self) -> Sequence[Box]:
        count = len(self.model.objectives)
        box = Box([self.state["level"], *[0] * (count - 1)], [None] * count)
        return [] if self.state["done"] else [box]

    def details(self) -> dict[str, Any]:
        paths = self._running.get("labels")
        return {"most_labels": paths.made} if paths else {}

    def _search(self) -> Iterator[Points | None]:
        paths = Paths(
            self._structure.network, self.context.deadline, self._memory, self._program.top
        )
        self._resume("labels", paths)
        while not paths.finished:
            self.context.deadline.check()
            paths.advance()
            if len(points := self._found()):
                self.state |= {"arrivals": len(paths.arrivals), "level": int(points.values[-1, 0])}
            yield self._unreported(points)

    def _found(self) -> Points:
        paths: Paths = self._running["labels"]
        return paths.points(paths.arrivals[self.state["arrivals"] :])
