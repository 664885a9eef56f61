"""The outer approximation.

Bökler, Parragh, Sinnl and Tricoire, "An outer approximation algorithm for multi-objective
mixed-integer linear and non-linear programming", Algorithm 1.

Each round tries to cut off every vertex of the intersection of the proven facets, and adds its
cuts together. The separation LP has a row for each known point; weighted sums generate the rows,
and all are kept.
"""

from abc import abstractmethod
from typing import Any

from exactfront.algorithms.hull.approximation import Approximation
from exactfront.algorithms.hull.polyhedra import Intersection
from exactfront.algorithms.hull.separation import separate
from exactfront.algorithms.hull.vectors import Vector
from exactfront.search.context import Context
from exactfront.search.protocol import State
from exactfront.search.tasks import Done, Task


class Outer(Approximation):
    """A task names a `vertex`, and also a `facet` once the separation LP has proposed one."""

    new_polyhedron = Intersection

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        self._inside: set[Vector] = set()
        """Vertices within the hull of the known points. It takes no solve to find them again."""

    @abstractmethod
    def direction(self, vertex: Vector) -> Vector:
        """The d of the separation LP's normalisation w'd = 1."""

    def next_round(self, polyhedron: Intersection) -> list[Task]:
        vertices = polyhedron.vertices(self.facets.exact)
        unsettled = set(vertices) - self.known_points - self._inside
        return [{"vertex": list(vertex)} for vertex in sorted(unsettled)]

    def work(self, task: Task) -> Done:
        if "facet" in task:
            return super().work(task)[0], [{"vertex": task["vertex"]}]
        vertex = tuple(task["vertex"])
        if self.facets.opposed_to(vertex):
            return None, []
        if facet := separate(self.points, vertex, self.direction(vertex)):
            return None, [{**task, "facet": list(facet)}]
        self._inside.add(vertex)
        return None, []
