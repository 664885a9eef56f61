"""What a search has found, and what it has left: points, and batches of open zones."""

from dataclasses import dataclass, replace

import numpy as np

from exactfront.search.points import Array, Points
from exactfront.search.protocol import State


@dataclass(frozen=True, eq=False)
class Batch:
    """Neighbouring zones. They are split by newer points only when their turn comes."""

    corners: Array
    known: int
    """The zones are local upper bounds of so many of the first points."""
    margin: float | None
    """The next pass looks only for points this deep within a zone; None before the first."""

    def halves(self) -> list["Batch"]:
        """Along the axis on which the middle zones spread most."""
        ranked = np.sort(self.corners, axis=0)
        quarter = len(ranked) // 4
        order = self.corners[:, (ranked[-1 - quarter] - ranked[quarter]).argmax()].argsort()
        return [replace(self, corners=self.corners[part]) for part in np.array_split(order, 2)]

    def pieces(self, most: int) -> list["Batch"]:
        if len(self.corners) <= most:
            return [self] if len(self.corners) else []
        return [piece for half in self.halves() for piece in half.pieces(most)]


class Findings:
    """All points in the order of their discovery, which is the one order that splits zones."""

    def __init__(self, state: State) -> None:
        self._buffer: Array = state["points"]
        self.count = len(self._buffer)
        self.proven: Array = state["proven"]
        """The places of the points that were handed out."""
        self._places, self._waiting = [state["places"]], [Points(*state["waiting"])]
        ends = np.cumsum([size for size, _, _ in state["batches"]], dtype=np.int64)
        parts = zip(np.split(state["corners"], ends), state["batches"], strict=False)
        self.batches = [Batch(corners, known, margin) for corners, (_, known, margin) in parts]
        self.closed: int = state["closed"]
        """The number of zones that were proven empty."""

    @staticmethod
    def first_state(corners: Array) -> State:
        none = np.empty(0, np.int64)
        return {
            "points": corners[:0],
            "proven": none,
            "places": none,
            "waiting": Points.of([]).stored(),
            "corners": corners,
            "batches": [[1, 0, None]] * len(corners),
            "closed": 0,
        }

    def to_state(self) -> State:
        places, waiting = self.waiting()
        return {
            "points": self.points,
            "proven": self.proven,
            "places": places,
            "waiting": waiting.stored(),
            "corners": self.corners(),
            "batches": [[len(b.corners), b.known, b.margin] for b in self.batches],
            "closed": self.closed,
        }

    @property
    def points(self) -> Array:
        """Other threads may read this while more are added."""
        count = self.count
        return self._buffer[:count]

    def corners(self) -> Array:
        return np.concatenate([self.points[:0], *(batch.corners for batch in self.batches)])

    def add(self, values: Array, found: Points) -> None:
        end = self.count + len(values)
        if end > len(self._buffer):
            self._buffer = np.resize(self._buffer, (2 * end, values.shape[1]))
        self._buffer[self.count : end] = values
        self._places.append(np.arange(self.count, end))
        self._waiting.append(found)
        self.count = end

    def waiting(self) -> tuple[Array, Points]:
        """The places and the solutions of the points that may yet be handed out."""
        self._places, self._waiting = [np.concatenate(self._places)], [Points.join(self._waiting)]
        return self._places[0], self._waiting[0]

    def release(self, proven: Array, kept: Array) -> Points:
        """Hand out some of the waiting points, keep others, and forget the rest."""
        places, waiting = self.waiting()
        self.proven = np.concatenate([self.proven, places[proven]])
        self._places, self._waiting = [places[kept]], [waiting.take(np.flatnonzero(kept))]
        return waiting.take(np.flatnonzero(proven))
