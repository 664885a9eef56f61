"""The hull of points in up to three objectives, as a surface of triangles in exact integers.

This is the beneath-beyond method. A new point removes the triangles that it lies beyond, and is
joined to the rim of the hole. That takes a few dozen products however large the hull is, where the
polyhedra library passes over all facets.
"""

import math
from collections.abc import Callable, Sequence

from exactfront.algorithms.hull.vectors import Vector, Vectors, axis, floor_of

OBJECTIVES = 3

_Triangle = tuple[int, int, int, Vector]
"""The numbers of its corners, in the same sense of rotation for all, and its half-space."""


class Surface:
    """The convex hull of some points and of all that they dominate.

    The directions of the axes are its first three corners, which closes it. Absent objectives are 0
    in every point. A facet with more than three corners is made of several triangles.
    """

    def __init__(self, objectives: int, check: Callable[[], None] = lambda: None) -> None:
        self._objectives, self._check = objectives, check
        self._padding = (0,) * (OBJECTIVES - objectives)
        self._corners = [axis(k, OBJECTIVES + 1) for k in range(OBJECTIVES)]
        self._left_of: dict[tuple[int, int], _Triangle] = {}
        self._present: dict[Vector, _Triangle] = {}
        """One triangle of each facet."""
        self._ever = Vectors(objectives + 1)
        self._told = 0

    def __len__(self) -> int:
        """How many points it has taken in."""
        return len(self._corners) - OBJECTIVES

    def __contains__(self, facet: Vector) -> bool:
        return facet in self._present

    def facets(self, points: Sequence[Vector]) -> list[Vector]:
        """`points` must begin with those that it has taken in."""
        self._catch_up(points)
        return list(self._present)

    def new_facets(self, points: Sequence[Vector]) -> list[Vector]:
        """Those of `facets` that no earlier call of this has given."""
        self._catch_up(points)
        new, self._told = self._ever.exact[self._told :], len(self._ever.exact)
        return [facet for facet in new if facet in self._present]

    def add(self, point: Vector, beyond: Vector | None = None) -> list[Vector]:
        """Return the facets that the point breaks. Naming one that it lies `beyond` saves time."""
        new = len(self._corners)
        self._corners.append((*point[:-1], *self._padding, point[-1]))
        if new == OBJECTIVES:
            self._begin()
            return []
        if beyond not in self._present:
            beyond = self._ever.opposed_among(self._present, point)
        if beyond is None:
            return []
        removed, added = self._replacement(self._present[beyond], new)
        for a, b, c, _ in removed:
            del self._left_of[a, b], self._left_of[b, c], self._left_of[c, a]
        broken = [self._unpadded(triangle[-1]) for triangle in removed]
        for facet in broken:
            self._present.pop(facet, None)
        self._attach(added)
        return broken

    def close(self) -> None:
        """It needs no child process, as every step is short."""

    def _catch_up(self, points: Sequence[Vector]) -> None:
        for point in points[len(self) :]:
            self._check()
            self.add(point)

    def _begin(self) -> None:
        x, y, z = (floor_of(self._corners[-1], k) for k in range(OBJECTIVES))
        at_infinity = axis(OBJECTIVES, OBJECTIVES + 1)
        self._attach([(1, 2, 3, x), (2, 0, 3, y), (0, 1, 3, z), (2, 1, 0, at_infinity)])

    def _replacement(self, first: _Triangle, new: int) -> tuple[list[_Triangle], list[_Triangle]]:
        """The triangles that the new corner lies beyond, and those that join it to their rim."""
        # Written out for four entries, as this is the innermost loop of a hull search.
        x, y, z, d = self._corners[new]
        removed, seen = [first], {id(first)}
        added: list[_Triangle] = []
        for a, b, c, (f0, f1, f2, f3) in removed:
            depth = -(f0 * x + f1 * y + f2 * z + f3 * d)
            for start, end in (a, b), (b, c), (c, a):
                other = self._left_of[end, start]
                if id(other) in seen:
                    continue
                g0, g1, g2, g3 = other[-1]
                room = g0 * x + g1 * y + g2 * z + g3 * d
                if room < 0:
                    seen.add(id(other))
                    removed.append(other)
                    continue
                # The mixture of the two half-spaces at this edge that passes through the corner.
                h0, h1 = room * f0 + depth * g0, room * f1 + depth * g1
                h2, h3 = room * f2 + depth * g2, room * f3 + depth * g3
                unit = math.gcd(h0, h1, h2, h3)
                added.append((start, end, new, (h0 // unit, h1 // unit, h2 // unit, h3 // unit)))
        return removed, added

    def _attach(self, triangles: list[_Triangle]) -> None:
        for triangle in triangles:
            a, b, c, side = triangle
            self._left_of[a, b] = self._left_of[b, c] = self._left_of[c, a] = triangle
            facet = self._unpadded(side)
            if facet not in self._present and any(facet[:-1]):
                self._present[facet] = triangle
                self._ever.add(facet)

    def _unpadded(self, side: Vector) -> Vector:
        return (*side[: self._objectives], side[-1]) if self._padding else side
