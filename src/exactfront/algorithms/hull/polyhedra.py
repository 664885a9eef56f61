"""Exact conversion between points and half-spaces, by the Parma Polyhedra Library."""

import contextlib
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

from exactfront.algorithms.hull import surface
from exactfront.algorithms.hull.vectors import Vector, axis
from exactfront.errors import Stopped
from exactfront.processes import Child, Ended
from exactfront.workarounds import pplpy

_FEW_FACES = 4000
"""A step on a polyhedron that cannot have more takes a fraction of a second."""


class _Growing(ABC):
    """The library can be neither interrupted nor run beside another thread.

    So a polyhedron moves to a child process before it can be large enough for a long step.
    """

    _START: str

    def __init__(self, objectives: int, check: Callable[[], None] = lambda: None) -> None:
        self._ppl, self._check = pplpy.library(), check
        self._polyhedron = self._ppl.C_Polyhedron(objectives, self._START)
        self._objectives = objectives
        self._taken = 0
        self._child: Child | None = None

    def close(self) -> None:
        if self._child:
            self._child.close()

    @abstractmethod
    def _add(self, vectors: Sequence[Vector]) -> list[Vector]:
        """Take in these vectors, and return the other description of the polyhedron."""

    def _convert(self, vectors: Sequence[Vector]) -> list[Vector]:
        self._check()
        if not self._child and _most_faces(len(vectors), self._objectives) > _FEW_FACES:
            # Without memory for a second process, a late stop is better than no result.
            with contextlib.suppress(OSError):
                self._child = Child.forked(self._add)
        new, self._taken = vectors[self._taken :], len(vectors)
        try:
            return self._child.call(new, check=self._check) if self._child else self._add(new)
        except Ended as ended:
            if ended.error:
                raise RuntimeError(f"a polyhedron step failed:\n{ended.error}") from None
            raise Stopped("a polyhedron step was killed, perhaps for lack of memory") from None

    def _vector(self, coefficients: Sequence[Any], last: Any) -> Vector:
        padding = [0] * (self._objectives - len(coefficients))
        return (*map(int, coefficients), *padding, int(last))


def _most_faces(vectors: int, objectives: int) -> int:
    """McMullen's upper bound on the facets of a polytope, with a vertex for each axis as well."""
    low, high = objectives // 2, (objectives + 1) // 2
    count = max(vectors, 1) + objectives
    return math.comb(count - high, low) + math.comb(count - low - 1, high - 1)


class HullOfPoints(_Growing):
    """The convex hull of some points and of all that they dominate."""

    _START = "empty"
    _has_rays = False

    def facets(self, points: Sequence[Vector]) -> list[Vector]:
        """`points` must begin with those of the last call."""
        return self._convert(points)

    def _add(self, vectors: Sequence[Vector]) -> list[Vector]:
        ppl, add = self._ppl, self._polyhedron.add_generator
        for point in vectors:
            add(ppl.point(ppl.Linear_Expression(point[:-1], 0), point[-1]))
            if not self._has_rays:
                self._has_rays = True
                for objective in range(self._objectives):
                    add(ppl.ray(ppl.Linear_Expression(axis(objective, self._objectives), 0)))
        constraints = self._polyhedron.minimized_constraints()
        return [self._vector(c.coefficients(), c.inhomogeneous_term()) for c in constraints]


def hull_of_points(objectives: int, check: Callable[[], None]) -> HullOfPoints | surface.Surface:
    kind = surface.Surface if objectives <= surface.OBJECTIVES else HullOfPoints
    return kind(objectives, check)


class Intersection(_Growing):
    """What some half-spaces have in common."""

    _START = "universe"

    def vertices(self, facets: Sequence[Vector]) -> list[Vector]:
        """`facets` must begin with those of the last call."""
        return self._convert(facets)

    def _add(self, vectors: Sequence[Vector]) -> list[Vector]:
        for facet in vectors:
            side = self._ppl.Linear_Expression(facet[:-1], facet[-1])
            self._polyhedron.add_constraint(side >= 0)
        generators = self._polyhedron.minimized_generators()
        return [self._vector(g.coefficients(), g.divisor()) for g in generators if g.is_point()]
