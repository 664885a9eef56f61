"""The inner approximation, or dual variant of Benson's algorithm.

Ehrgott, Löhne and Shao, "A dual variant of Benson's outer approximation algorithm for multiple
objective linear programming", Journal of Global Optimization 52 (2012); for integer programs,
Bökler and Mutzel, "Output-sensitive algorithms for enumerating the extreme nondominated points of
multiobjective combinatorial optimization problems", ESA 2015.

It takes any number of polynomial objectives, and variables of any kind.
"""

import heapq
from typing import Any

from exactfront.algorithms.hull.approximation import Approximation
from exactfront.algorithms.hull.polyhedra import HullOfPoints, hull_of_points
from exactfront.algorithms.hull.surface import Surface
from exactfront.algorithms.hull.vectors import Vector
from exactfront.search.context import Context
from exactfront.search.protocol import State
from exactfront.search.tasks import Task

_LEAST_ROUND = 64


class Inner(Approximation):
    """Grows the hull of the known points until a weighted sum confirms each of its facets."""

    new_polyhedron = staticmethod(hull_of_points)

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        self._waiting: list[tuple[list[float], Vector]] = []
        """A heap of the surface's facets that have had no task, some of them broken by now."""

    def next_round(self, polyhedron: HullOfPoints | Surface) -> list[Task]:
        # Finishing one part of the hull before the next gives a stopped run something to show.
        share = _LEAST_ROUND * self.context.threads
        if isinstance(polyhedron, Surface) and (tasks := self._next_waiting(polyhedron, share)):
            return tasks
        facets = polyhedron.facets(self.points.exact)
        unproven = sorted((f for f in facets if f not in self.known_facets), key=_weights)
        # Each update of a whole hull costs about as much as a pass over its facets.
        return [{"facet": list(facet)} for facet in unproven[: max(share, len(facets) // 3)]]

    def is_broken(self, facet: Vector) -> bool:
        surface = self._current_surface()
        return super().is_broken(facet) if surface is None else facet not in surface

    def take_in(self, point: Vector, beyond: Vector | None) -> bool:
        if (surface := self._current_surface()) is None:
            return super().take_in(point, beyond)
        return self.known_facets.isdisjoint(surface.add(point, beyond)) or not self.whole

    def _next_waiting(self, surface: Surface, count: int) -> list[Task]:
        """The first unproven facets, with no pass over the proven ones."""
        for facet in surface.new_facets(self.points.exact):
            heapq.heappush(self._waiting, _weights(facet))
        tasks: list[Task] = []
        while self._waiting and len(tasks) < count:
            _, facet = heapq.heappop(self._waiting)
            if facet in surface and facet not in self.known_facets:
                tasks.append({"facet": list(facet)})
        return tasks

    def _current_surface(self) -> Surface | None:
        """A surface follows point by point, but a continued run has it only from its next round."""
        hull = self.polyhedron
        return hull if isinstance(hull, Surface) and len(hull) == len(self.points.exact) else None


def _weights(facet: Vector) -> tuple[list[float], Vector]:
    total = sum(facet[:-1])
    return [weight / total for weight in facet[:-1]], facet
