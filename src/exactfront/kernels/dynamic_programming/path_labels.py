"""Label setting on a network, in the lexicographic order of cost plus the least cost to come.

In that order a label is never better in the first objective than one settled before it. So a node
keeps only the labels that are nondominated in the other objectives, which are few (Pulido, Mandow
and Pérez-de-la-Cruz, 2015), and each label that is settled at the sink is a point of the front.
"""

import numpy as np

from exactfront.deadline import Deadline
from exactfront.kernels.dynamic_programming.label_search import MOST_STORED_BYTES, OutOfRoom
from exactfront.kernels.dynamic_programming.path_network import UNREACHABLE, Network
from exactfront.kernels.dynamic_programming.path_settling import (
    ARC,
    MADE,
    PARENT,
    QUEUED,
    VALUES,
    Graph,
    settle,
)
from exactfront.search.points import Array, Points
from exactfront.search.protocol import State

LABELS_PER_STEP = 20_000


class Paths:
    def __init__(
        self, network: Network, deadline: Deadline, memory: int, top: Array | None = None
    ) -> None:
        distances, tails, heads = network.distances(deadline), network.tails, network.heads
        arcs = np.flatnonzero((distances[heads, 0] != UNREACHABLE) & (tails != heads))
        self._arcs = arcs = arcs[np.argsort(tails[arcs], kind="stable")]
        starts = np.searchsorted(tails[arcs], np.arange(network.nodes + 1))
        reduced = network.program.costs.T[arcs] + distances[heads[arcs]] - distances[tails[arcs]]
        degree, self._memory = int(np.diff(starts).max()), memory
        top = np.full(distances.shape[1], UNREACHABLE) if top is None else top
        self._graph = Graph(starts, heads[arcs], reduced.copy("C"), network.sink, degree, top)
        self._labels = np.array([[network.source, 0, 0, *distances[network.source]]], np.int64)
        self._queue = np.zeros(1, np.int64)
        self._counts = np.array([1, distances[network.source, 0] != UNREACHABLE], np.int64)
        self._fronts = np.zeros((network.nodes, distances.shape[1] - 1, 2), np.int64)
        """For each node and each objective but the first, the values of the labels it keeps."""
        self._sizes = np.zeros(network.nodes, np.int64)
        self.arrivals = np.empty(0, np.int64)
        """The labels that were settled at the sink."""

    @property
    def finished(self) -> bool:
        return not self._counts[QUEUED]

    @property
    def made(self) -> int:
        return int(self._counts[MADE])

    def advance(self) -> None:
        if (needed := self.made + self._graph.degree) > len(self._labels):
            room = self._spare_bytes() // (self._labels[0].nbytes + 8)
            if (size := min(2 * needed + LABELS_PER_STEP, room)) < needed:
                raise OutOfRoom
            self._labels, self._queue = _enlarged(self._labels, size), _enlarged(self._queue, size)
        if self._sizes.max() == self._fronts.shape[2]:
            if 2 * self._fronts.nbytes > self._spare_bytes():
                raise OutOfRoom
            self._fronts = np.tile(self._fronts, 2)
        arrived = np.empty(LABELS_PER_STEP, np.int64)
        given = self._labels, self._queue, self._counts, self._fronts, self._sizes
        self.arrivals = np.r_[self.arrivals, arrived[: settle(self._graph, *given, arrived)]]

    def points(self, labels: Array) -> Points:
        values, owners = self._labels[labels, VALUES:], np.arange(len(labels))
        steps = [np.empty((2, 0), np.int64)]
        while len(labels):
            steps.append(np.array([owners, self._arcs[self._labels[labels, ARC]]]))
            labels = self._labels[labels, PARENT]
            owners, labels = owners[labels > 0], labels[labels > 0]
        owners, arcs = np.hstack(steps)
        counts = np.bincount(owners, minlength=len(values)).astype(np.int32)
        arcs = arcs[np.lexsort((arcs, owners))].astype(np.int32)
        return Points(values, counts, arcs, np.ones(len(arcs), np.int64))

    def stored(self) -> State | None:
        labels = self._labels[: self._counts[MADE]]
        if labels.nbytes + self._fronts.nbytes > 2 * MOST_STORED_BYTES:
            return None
        lists = self._queue[: self._counts[QUEUED]], self._sizes, self.arrivals, self._fronts
        return {"columns": list(labels.T.copy()), "lists": [each.flatten() for each in lists]}

    def restore(self, stored: State) -> None:
        self._labels = np.column_stack(stored["columns"])
        queue, self._sizes, self.arrivals, fronts = map(np.copy, stored["lists"])
        self._fronts = fronts.reshape(*self._fronts.shape[:2], -1) if len(fronts) else self._fronts
        self._counts[:] = len(self._labels), len(queue)
        self._queue = _enlarged(queue, len(self._labels))

    def _spare_bytes(self) -> int:
        return self._memory - self._labels.nbytes - self._queue.nbytes - self._fronts.nbytes


def _enlarged(array: Array, size: int) -> Array:
    larger = np.empty((size, *array.shape[1:]), np.int64)
    larger[: len(array)] = array
    return larger
