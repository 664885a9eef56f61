"""Slices and their lower envelope, traced only where an outcome depends on it.

A slice is the frontier of the linear program that one assignment leaves.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from exactfront.algorithms.mixed.frame import (
    Assignment,
    Line,
    Pair,
    PlaneSolution,
    Segment,
    point_at,
)
from exactfront.algorithms.mixed.plane import UNRESOLVED, Plane
from exactfront.errors import Stopped

# Slices are cut off well outside the frontier's box, as far ends would cost precision.
_WINDOW = (1.25, 1.25)


class Slice:
    """A convex height over all positions: a vertical ray, a chain of edges, a horizontal ray.

    Edge i joins vertices i and i + 1; the rays are edges −1 and n − 1. Until an edge is known to be
    exact, the slice lies between it and the supporting lines at its two vertices.
    """

    def __init__(self, plane: Plane, assignment: Assignment) -> None:
        self.assignment, self._plane = assignment, plane
        self._precision = plane.frame.precision
        left, right = (plane.extreme(assignment, axis, _WINDOW) for axis in (0, 1))
        if left is None or right is None:
            raise Stopped(UNRESOLVED)
        self._solutions = [left, right][: 1 + (right.position > left.position + self._precision)]
        self._positions = [solution.position for solution in self._solutions]
        self._heights = [solution.height for solution in self._solutions]
        self._supports = [-1.0, 1.0][: len(self._solutions)]
        # The last entry serves both rays.
        self._exact = [False, True][-len(self._solutions) :]
        self.first, self.last = self._positions[0], self._positions[-1]
        self.ideal = left.u[0], right.u[1]

    def edge(self, position: float) -> int:
        return bisect_right(self._positions, position) - 1

    def end(self, edge: int) -> float:
        return self._positions[edge + 1] if edge + 1 < len(self._positions) else math.inf

    def ceiling(self, edge: int, position: float) -> float:
        """The height of the edge, which the slice does not exceed."""
        vertex = max(edge, 0)
        return self._heights[vertex] + self._slope(edge) * (position - self._positions[vertex])

    def clearance(self, edge: int, start: Pair, stop: Pair) -> float:
        """The least by which the slice may lie above a line between two (position, height)."""
        least = min(self._floor(edge, start[0]) - start[1], self._floor(edge, stop[0]) - stop[1])
        if not self._exact[edge] and start[0] < (apex := self._apex(edge)) < stop[0]:
            line = start[1] + (stop[1] - start[1]) * (apex - start[0]) / (stop[0] - start[0])
            least = min(least, self._floor(edge, apex) - line)
        return least

    def uncertainty(self, edge: int) -> float:
        """How far the slice may lie under the edge; negative once the edge is exact."""
        if self._exact[edge]:
            return -1.0
        apex = self._apex(edge)
        return max(self.ceiling(edge, apex) - self._floor(edge, apex), 0.0)

    def refine(self, edge: int) -> None:
        """One weighted sum, which finds a vertex under the edge or proves it exact."""
        left, right = self._solutions[edge : edge + 2]
        line = Line.through(left.u, right.u)
        solution = self._plane.lowest_under(self.assignment, line, _WINDOW)
        if solution is None or not left.position < solution.position < right.position:
            self._exact[edge] = True
            return
        self._solutions.insert(edge + 1, solution)
        self._positions.insert(edge + 1, solution.position)
        self._heights.insert(edge + 1, solution.height)
        self._supports.insert(edge + 1, line.weights[1] - line.weights[0])
        self._exact.insert(edge + 1, False)

    def exact_edge(self, position: float) -> int:
        while not self._exact[edge := self.edge(position)]:
            self.refine(edge)
        return edge

    def height(self, position: float) -> float:
        return self.ceiling(self.exact_edge(position), position)

    def point(self, position: float) -> Pair:
        return point_at(position, self.height(position))

    def solution(self, position: float) -> PlaneSolution:
        """The solution at a position; on a ray, the solution from which the ray starts."""
        edge = self.exact_edge(position)
        near = self._solutions[max(edge, 0) : edge + 2]
        for solution in near:
            if len(near) == 1 or abs(solution.position - position) <= self._precision:
                return solution
        left, right = near
        share = (position - left.position) / (right.position - left.position)
        return self._plane.frame.between(left, right, share)

    def vertex_after(self, position: float) -> float:
        return self.end(self.exact_edge(position))

    def segments(self, start: float, stop: float) -> list[Segment]:
        """The part of the chain between two positions, which may be one point or nothing."""
        start, stop = max(start, self.first), min(stop, self.last)
        if start > stop + self._precision:
            return []
        vertices, at = [], start + self._precision
        while (at := self.vertex_after(at)) < stop - self._precision:
            vertices.append(at)
        return list(pairwise(map(self.solution, [start, *vertices, stop])))

    def bend(self, start: float, stop: float) -> float | None:
        """A vertex near the middle of two positions, or None if the slice is straight there."""
        middle = (start + stop) / 2
        edge = self.exact_edge(middle)
        ends = [self._positions[edge] if edge >= 0 else -math.inf, self.end(edge)]
        inside = [at for at in ends if start + self._precision < at < stop - self._precision]
        return min(inside, key=lambda at: abs(at - middle), default=None)

    def dips(self, start: Pair, stop: Pair, depth: float) -> bool:
        """Whether the slice lies more than `depth` under a line between two (position, height)."""
        if 2 * self.ideal[0] >= stop[1] + stop[0] or 2 * self.ideal[1] >= start[1] - start[0]:
            return False
        slope = (stop[1] - start[1]) / (stop[0] - start[0])
        while True:
            # The slice is lowest, against the line, on the edge where its slope passes the line's.
            edge = min(bisect_right(self._supports, slope), len(self._supports) - 1) - 1
            edge = min(max(edge, self.edge(start[0])), self.edge(stop[0]))
            low = max(start[0], self._positions[edge]) if edge >= 0 else start[0]
            ends = [
                (at, start[1] + slope * (at - start[0]) - depth)
                for at in (low, min(stop[0], self.end(edge)))
            ]
            if any(self.ceiling(edge, at) < height for at, height in ends):
                return True
            if self._exact[edge] or self.clearance(edge, *ends) >= 0:
                return False
            self.refine(edge)

    def _slope(self, edge: int) -> float:
        if edge < 0 or edge + 1 == len(self._positions):
            return -1.0 if edge < 0 else 1.0
        rise = self._heights[edge + 1] - self._heights[edge]
        return rise / (self._positions[edge + 1] - self._positions[edge])

    def _floor(self, edge: int, position: float) -> float:
        if self._exact[edge]:
            return self.ceiling(edge, position)
        heights, positions, supports = self._heights, self._positions, self._supports
        return max(
            heights[edge] + supports[edge] * (position - positions[edge]),
            heights[edge + 1] + supports[edge + 1] * (position - positions[edge + 1]),
        )

    def _apex(self, edge: int) -> float:
        """Where the two supporting lines meet."""
        before, after = self._supports[edge : edge + 2]
        left, right = self._positions[edge : edge + 2]
        share = (after - self._slope(edge)) / (after - before) if after > before else 0.5
        return left + min(max(share, 0.0), 1.0) * (right - left)


class TracedSlices(dict[Assignment, Slice]):
    """The slices that one thread has begun to trace."""

    def __init__(self, plane: Plane) -> None:
        self.plane = plane

    def __missing__(self, assignment: Assignment) -> Slice:
        return self.setdefault(assignment, Slice(self.plane, assignment))


class Part(NamedTuple):
    start: float
    stop: float
    owner: Slice


def lower_envelope(
    holder: Slice, rival: Slice, start: float, stop: float, precision: float
) -> list[Part]:
    """Which slice is lower, from one position to another. The holder keeps what is tied."""
    parts: list[Part] = []
    for at, owner in _lower_parts(holder, rival, start, stop, precision):
        if parts and (parts[-1].owner is owner or at - parts[-1].stop <= precision):
            parts[-1] = parts[-1]._replace(stop=at)
        elif at - start > precision or at == stop:
            parts.append(Part(parts[-1].stop if parts else start, at, owner))
    return parts


def _lower_parts(
    holder: Slice, rival: Slice, at: float, stop: float, precision: float
) -> Iterator[tuple[float, Slice]]:
    """The end and the owner of one part after another."""
    while at < stop:
        own, other = holder.edge(at), rival.edge(at)
        end = min(holder.end(own), rival.end(other), stop)
        held = [(position, holder.ceiling(own, position)) for position in (at, end)]
        offered = [(position, rival.ceiling(other, position)) for position in (at, end)]
        before, after = offered[0][1] - held[0][1], offered[1][1] - held[1][1]
        if rival.clearance(other, *held) >= -precision:
            yield end, holder
        elif min(before, after) < -precision and holder.clearance(own, *offered) >= -precision:
            yield end, rival
        elif holder.uncertainty(own) >= max(rival.uncertainty(other), 0):
            holder.refine(own)
            continue
        elif rival.uncertainty(other) >= 0:
            rival.refine(other)
            continue
        else:
            yield at + (end - at) * before / (before - after), rival if before < 0 else holder
            yield end, holder if before < 0 else rival
        at = end
