"""Recognising a shortest path in a model: one unit of flow, and no negative cost."""

import heapq
from dataclasses import dataclass

import numpy as np

from exactfront.deadline import Deadline
from exactfront.kernels.base.program import Program
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Array

UNREACHABLE = -1


@dataclass(frozen=True)
class Network:
    """Each variable is an arc, and each row a node. One more node stands for a row left out.

    A flow is a path plus cycles, and the cycles gain nothing, so the paths give the front.
    """

    program: Program
    """In which an arc is used at most once."""
    nodes: int
    source: int
    sink: int
    tails: Array
    heads: Array

    @classmethod
    def of(cls, model: ScaledModel) -> "Network | None":
        """None unless the model, which must be linear and integer, is such a network."""
        if any(row.lower != row.upper or row.lower not in (-1, 0, 1) for row in model.rows):
            return None
        if sum(row.lower != 0 for row in model.rows) > 2:
            return None
        if any(v.lower != 0 or (v.upper is not None and v.upper < 1) for v in model.variables):
            return None
        if any(min(f.linear.values(), default=0) < 0 for f in model.polynomials):
            return None
        entries: list[list[tuple[int, int]]] = [[] for _ in model.variables]
        for node, row in enumerate(model.rows):
            for arc, coefficient in row.function.linear.items():
                if coefficient not in (-1, 1) or len(entries[arc]) == 2:
                    return None
                entries[arc].append((node, int(coefficient)))
        if (signs := _orientation(model, entries)) is None:
            return None
        supplies = [sign * int(row.lower or 0) for sign, row in zip(signs, model.rows, strict=True)]
        supplies.append(-sum(supplies))
        if sum(map(abs, supplies)) != 2:
            return None
        tails, heads = ([len(signs)] * len(entries) for _ in range(2))
        for arc, own in enumerate(entries):
            for node, entry in own:
                (tails if signs[node] == entry else heads)[arc] = node
        if not (program := Program.of(model, ranges=([0] * len(entries), [1] * len(entries)))):
            return None
        ends = supplies.index(1), supplies.index(-1)
        return cls(program, len(supplies), *ends, *np.array([tails, heads], np.int64))

    def distances(self, deadline: Deadline) -> Array:
        """For each node and objective, the least cost to the sink, or `UNREACHABLE`."""
        entering: list[list[tuple[int, int]]] = [[] for _ in range(self.nodes)]
        for arc, (tail, head) in enumerate(np.c_[self.tails, self.heads].tolist()):
            entering[head].append((arc, tail))
        columns = []
        for costs in self.program.costs.tolist():
            deadline.check()
            column, queue = [UNREACHABLE] * self.nodes, [(0, self.sink)]
            while queue:
                distance, node = heapq.heappop(queue)
                if column[node] == UNREACHABLE:
                    column[node] = distance
                    for arc, tail in entering[node]:
                        if column[tail] == UNREACHABLE:
                            heapq.heappush(queue, (distance + costs[arc], tail))
            columns.append(column)
        return np.array(columns, np.int64).T


def _orientation(model: ScaledModel, entries: list[list[tuple[int, int]]]) -> list[int] | None:
    """A sign for each row, under which every arc leaves one node and enters the other."""
    signs = [0] * len(model.rows)
    for root in range(len(signs)):
        waiting = [] if signs[root] else [root]
        signs[root] = signs[root] or 1
        while waiting:
            node = waiting.pop()
            for arc, coefficient in model.rows[node].function.linear.items():
                for other, entry in entries[arc]:
                    wanted = (
                        signs[node] if other == node else -signs[node] * int(coefficient) * entry
                    )
                    if not signs[other]:
                        signs[other] = wanted
                        waiting.append(other)
                    elif signs[other] != wanted:
                        return None
    return signs
