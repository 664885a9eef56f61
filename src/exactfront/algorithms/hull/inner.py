"""The inner approximation, or dual variant of Benson's algorithm.

Ehrgott, Löhne and Shao, "A dual variant of Benson's outer approximation algorithm for multiple
objective linear programming", Journal of Global Optimization 52 (2012); for integer programs,
Bökler and Mutzel, "Output-sensitive algorithms for enumerating the extreme nondominated points of
multiobjective combinatorial optimization problems", ESA 2015.

It takes any number of polynomial objectives, and variables of any kind.
"""

from exactfront.algorithms.hull.approximation import Approximation
from exactfront.algorithms.hull.polyhedra import HullOfPoints, PatchedHull, hull_of_points
from exactfront.algorithms.hull.vectors import Vector
from exactfront.search.tasks import Task

_LEAST_ROUND = 64


class Inner(Approximation):
    """Grows the hull of the known points until a weighted sum confirms each of its facets."""

    new_polyhedron = staticmethod(hull_of_points)

    def next_round(self, polyhedron: HullOfPoints | PatchedHull) -> list[Task]:
        facets = polyhedron.facets(self.points.exact)
        unproven = sorted((f for f in facets if f not in self.known_facets), key=_weights)
        # Finishing one part of the hull before the next gives a stopped run something to show.
        share = _LEAST_ROUND * self.context.threads
        if isinstance(polyhedron, HullOfPoints):
            # Each update of a whole hull costs about as much as a pass over its facets.
            share = max(share, len(facets) // 3)
        return [{"facet": list(facet)} for facet in unproven[:share]]


def _weights(facet: Vector) -> tuple[list[float], Vector]:
    total = sum(facet[:-1])
    return [weight / total for weight in facet[:-1]], facet
