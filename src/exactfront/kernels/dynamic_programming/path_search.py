"""`dynamic-programming` for a shortest path, on a network of any width."""

import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from exactfront.errors import Stopped
from exactfront.kernels.dynamic_programming import storage
from exactfront.kernels.dynamic_programming.network import Network
from exactfront.kernels.dynamic_programming.reporting import unreported
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Points
from exactfront.search.protocol import Box, Remainder, Search, State

if TYPE_CHECKING:
    from exactfront.kernels.dynamic_programming.setting import Paths


class PathSearch(Search):
    """Points come in a fixed order, from the best first objective on.

    In the state, `arrivals` counts those that have come, `level` is the first objective of the
    last, and `labels` holds the search at that or some earlier time.
    """

    _paths: "Paths | None" = None

    @classmethod
    def why_unsupported(cls, model: ScaledModel, options: Any) -> str | None:
        return None

    def initial_state(self) -> State:
        return {"arrivals": 0, "level": 0, "labels": None, "done": False}

    def steps(self) -> Iterator[Points | None]:
        from exactfront.kernels.dynamic_programming.setting import Paths
        from exactfront.kernels.dynamic_programming.sweep import OutOfRoom

        if self.state["done"]:
            return
        network, stored_at = Network.of(self.model), time.monotonic()
        assert network is not None
        self._paths = paths = Paths(network, self.context.deadline, self.options.memory * 2**20)
        if self.state["labels"]:
            paths.restore(self.state["labels"])
        try:
            while not paths.finished:
                self.context.deadline.check()
                paths.advance()
                if len(points := paths.points(paths.arrivals[self.state["arrivals"] :])):
                    level = int(points.values[-1, 0])
                    self.state |= {"arrivals": len(paths.arrivals), "level": level}
                if time.monotonic() > stored_at + storage.SECONDS:
                    self._store(paths)
                    stored_at = time.monotonic()
                yield unreported(points, self.context.window, [])
        except Stopped:
            self._store(paths)
            raise
        except OutOfRoom:
            return
        self.state |= {"labels": None, "done": True}

    def remainder(self) -> Remainder | None:
        if self.state["done"]:
            return None
        assert self._paths is not None
        reported = unreported(self._paths.points(self._paths.arrivals), self.context.window, [])
        return Remainder(Points.of([]), reported.values)

    def open_boxes(self) -> Sequence[Box]:
        count = len(self.model.objectives)
        box = Box([self.state["level"], *[0] * (count - 1)], [None] * count)
        return [] if self.state["done"] else [box]

    def details(self) -> dict[str, Any]:
        return {"most_labels": self._paths.made} if self._paths else {}

    def _store(self, paths: "Paths") -> None:
        self.state["labels"] = paths.stored(storage.MOST_BYTES) or self.state["labels"]
