"""The labels on their way through the layers."""

from functools import partial

import numpy as np

from exactfront.kernels.dynamic_programming.chunks import in_chunks
from exactfront.kernels.dynamic_programming.kd_tree import grow
from exactfront.kernels.dynamic_programming.label_search import MOST_STORED_BYTES, OutOfRoom
from exactfront.kernels.dynamic_programming.layer_shifts import Layers
from exactfront.kernels.dynamic_programming.layer_step import extend, mark_undominated
from exactfront.search.context import Context
from exactfront.search.points import Array
from exactfront.search.protocol import State

_CHOICES = 32
"""A trail holds this many choices, and above them the index of the trail that came before."""
_WORK_PER_LAYER = 200


class Sweep:
    def __init__(self, layers: Layers, context: Context, memory: int) -> None:
        self.layers, self._context, self._memory = layers, context, memory
        self.labels = np.zeros((1, layers.width + 1), np.int64)
        self.decided = 0
        """The number of items that the labels have passed."""
        self.most_labels = 1
        self._trails: list[Array] = []
        self._trail_bytes = 0

    @property
    def finished(self) -> bool:
        return self.decided == len(self.layers) or not len(self.labels)

    @property
    def values(self) -> Array:
        return self.labels[:, : self.layers.objectives]

    def advance(self) -> int:
        """Decide the next item, and return the work, which is about the labels handled.

        If this raises `Stopped` or `OutOfRoom`, nothing has changed.
        """
        labels, width, deadline = self.labels, self.layers.width, self._context.deadline
        shifts, limits = self.layers.shifts[self.decided], self.layers.limits[self.decided]
        self._claim(0)
        tree = grow(labels, width, np.frombuffer(deadline.flag, np.uint8))
        kept = np.empty((2, len(labels)), np.bool_)
        mark = partial(mark_undominated, tree, shifts, limits, kept)
        in_chunks(self._context, len(labels), width, mark)
        self._claim(count := int(np.count_nonzero(kept)))
        following = np.empty((count, width + 1), np.int64)
        extend(labels, tree.order, shifts, 1 << self.decided % _CHOICES, kept, following)
        self.labels, self.decided = following, self.decided + 1
        self.most_labels = max(self.most_labels, count)
        if self.decided % _CHOICES == 0:
            self._put_by(following[:, -1].copy())
            following[:, -1] = np.arange(count) << _CHOICES
        return len(labels) + _WORK_PER_LAYER

    def keep(self, rows: Array) -> None:
        self.labels = self.labels.take(rows, axis=0)

    def taken(self) -> Array:
        """A row of 0 and 1 over the items for each label, and none before the last layer."""
        if self.decided < len(self.layers) or not len(self.labels):
            return np.zeros((0, len(self.layers)), np.uint8)
        words = np.column_stack(self._choices()).view(np.uint8)
        bits = np.unpackbits(words, axis=1, bitorder="little")
        return bits.take(np.argsort(self.layers.order), axis=1)

    def stored(self) -> State | None:
        kinds = [np.min_scalar_type(column.max(initial=0)) for column in self.labels.T[:-1]]
        size = sum(kind.itemsize for kind in kinds) + 4 * len(self._trails) + 4
        if len(self.labels) * size > MOST_STORED_BYTES:
            return None
        columns = list(map(np.ndarray.astype, self.labels.T, kinds))
        return {"decided": self.decided, "columns": columns, "choices": self._choices()}

    def restore(self, stored: State) -> None:
        *earlier, latest = stored["choices"]
        links = np.arange(len(latest)) << _CHOICES
        self.labels = np.stack([*stored["columns"], links | latest], axis=1, dtype=np.int64)
        self.decided = stored["decided"]
        for choices in earlier:
            self._put_by(links | choices)

    def _choices(self) -> list[Array]:
        """The labels' choices from the first on, in words of 32."""
        trails = [self.labels[:, -1]]
        for earlier in reversed(self._trails):
            trails.append(earlier[trails[-1] >> _CHOICES])
        return [trail.astype("<u4") for trail in reversed(trails)]

    def _put_by(self, trails: Array) -> None:
        self._trails.append(trails)
        self._trail_bytes += trails.nbytes

    def _claim(self, following: int) -> None:
        width = self.layers.width
        tree = len(self.labels) * (4 * width + 14)
        needed = self._trail_bytes + self.labels.nbytes + tree + following * 8 * (width + 2)
        if needed > self._memory or following >= 2**31:
            raise OutOfRoom
