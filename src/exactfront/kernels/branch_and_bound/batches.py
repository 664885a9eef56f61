"""What a search has found, and what it has left: points, and batches of open zones."""

import base64
import io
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
        self._buffer = _unpacked(state["points"])
        self.count = len(self._buffer)
        self.proven = _unpacked(state["proven"])
        """The places of the points that were handed out."""
        self._places = [_unpacked(state["places"])]
        self._waiting = [Points(*map(_unpacked, state["waiting"]))]
        ends = np.cumsum([size for size, _, _ in state["batches"]], dtype=np.int64)
        self.batches = [
            Batch(corners, known, margin)
            for corners, (_, known, margin) in zip(
                np.split(_unpacked(state["corners"]), ends), state["batches"], strict=False
            )
        ]
        self.closed: int = state["closed"]
        """The number of zones that were proven empty."""

    @staticmethod
    def first_state(corners: Array) -> State:
        none = _packed(np.empty(0, np.int64))
        return {
            "points": _packed(corners[:0]),
            "proven": none,
            "places": none,
            "waiting": list(map(_packed, Points.of([]).arrays())),
            "corners": _packed(corners),
            "batches": [[1, 0, None]] * len(corners),
            "closed": 0,
        }

    def to_json(self) -> State:
        places, waiting = self.waiting()
        return {
            "points": _packed(self.points),
            "proven": _packed(self.proven),
            "places": _packed(places),
            "waiting": list(map(_packed, waiting.arrays())),
            "corners": _packed(self.corners()),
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


def _packed(numbers: Array) -> str:
    """As text, in the narrowest type that holds them, since there may be millions."""
    size = max(-int(numbers.min(initial=0)), int(numbers.max(initial=0)))
    np.save(file := io.BytesIO(), numbers.astype(np.min_scalar_type(-size - 1)))
    return base64.b64encode(file.getvalue()).decode()


def _unpacked(text: str) -> Array:
    numbers: Array = np.load(io.BytesIO(base64.b64decode(text))).astype(np.int64)
    return numbers
