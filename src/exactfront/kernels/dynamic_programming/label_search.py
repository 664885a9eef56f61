"""What the three searches share: early points, stored labels, the window and giving up."""

import time
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from exactfront.errors import Stopped
from exactfront.kernels.dynamic_programming import weights
from exactfront.search.context import Context
from exactfront.search.points import Array, Points
from exactfront.search.protocol import Box, Remainder, Search, State

STORE_SECONDS = 1.0
"""Labels are stored anew after this long, unless they take more than `MOST_STORED_BYTES`."""
MOST_STORED_BYTES = 2**24


class OutOfRoom(Exception):
    """The next step would not fit in the memory that the search may use."""


class _Labels(Protocol):
    def stored(self) -> State | None:
        """None if they are too many."""

    def restore(self, stored: State) -> None: ...


_Resumed = TypeVar("_Resumed", bound=_Labels)


class LabelSearch(Search):
    """In the state, `sums` counts the weighted sums that are solved, and `proven` has their points.

    Its labels may be older than the points that were handed out.
    """

    _stored: ClassVar[Sequence[str]]
    """The keys of the state that hold labels. They are None at the start and at the end."""

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        self._structure = self.fit_in(context, options)
        whole = self._structure.program
        self._program = whole and whole.within(context.window)
        self._memory: int = options.memory * 2**20
        self._running: dict[str, Any] = {}
        """The present labels, by their key in the state."""
        super().__init__(context, options, state)

    def initial_state(self) -> State:
        return {"sums": 0, "proven": [], "done": False, **dict.fromkeys(self._stored)}

    def steps(self) -> Iterator[Points | None]:
        self.state["done"] |= not self._program
        if self.state["done"]:
            return
        stored_at = time.monotonic()
        try:
            for points in self._search():
                if time.monotonic() > stored_at + STORE_SECONDS:
                    self._store()
                    stored_at = time.monotonic()
                yield points
        except Stopped:
            self._store()
            raise
        except OutOfRoom:
            return
        points = self._unreported(self._found())
        self.state |= {"done": True, **dict.fromkeys(self._stored)}
        yield points

    def remainder(self) -> Remainder | None:
        if self.state["done"]:
            return None
        return Remainder(self._unreported(self._found()), np.array(self.state["proven"], np.int64))

    def open_boxes(self) -> Sequence[Box]:
        if self.state["done"] or not (program := self._program):
            return []
        return [Box(*(np.array([program.bottom, program.top]) + program.offsets).tolist())]

    @abstractmethod
    def _search(self) -> Iterator[Points | None]:
        """Go on from the state, with a yield after each step. May raise `OutOfRoom`."""

    @abstractmethod
    def _found(self) -> Points:
        """The feasible points in hand, which are the rest of the front once `_search` has ended."""

    def _resume(self, key: str, labels: _Resumed) -> _Resumed:
        """Bring new labels to where the state has them, and store them there from now on."""
        if self.state[key]:
            labels.restore(self.state[key])
        self._running[key] = labels
        return labels

    def _forget(self, key: str) -> None:
        self._running.pop(key, None)
        self.state[key] = None

    def _store(self) -> None:
        for key, labels in self._running.items():
            self.state[key] = labels.stored() or self.state[key]

    def _open_weights(self, ranges: Array, most: int) -> Array:
        """Those of the sums to come. They are positive, so the optima are nondominated."""
        grid = weights.scattered(weights.grid(len(ranges), most)) + 1
        return weights.evened(grid, ranges)[self.state["sums"] :]

    def _note_sum(self, optimum: Points) -> Points:
        points = self._unreported(optimum)
        self.state["sums"] += 1
        self.state["proven"] += points.values.tolist()
        return points

    def _unreported(self, points: Points) -> Points:
        """Those that lie in the window, and were not handed out for a weighted sum."""
        if not len(points):
            return points
        program, values = self._program, points.values
        lower, upper = program.bottom + program.offsets, program.top + program.offsets
        wanted = ((lower <= values) & (values <= upper)).all(axis=1)
        for proven in self.state["proven"]:
            near = np.flatnonzero(values[:, 0] == proven[0])
            wanted[near] &= (values[near] != proven).any(axis=1)
        return points if wanted.all() else points.take(np.flatnonzero(wanted))
