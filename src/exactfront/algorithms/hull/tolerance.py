"""Hulls of objectives that are known in floating point only."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactfront.algorithms.hull.separation import separate
from exactfront.algorithms.hull.vectors import (
    Vector,
    Vectors,
    coordinates,
    dot,
    in_floats,
    integer_vector,
)
from exactfront.model.numbers import Number, Value, magnitude
from exactfront.reductions.scaling import ScaledModel

FLAT = 1e-7
"""The default tolerance, and the most that is put down to a solver's rounding."""
CURVED = 1e-3
"""The default where the hull may have infinitely many extreme points."""

_FLOAT_NOISE = 1e-12


def default_tolerance(model: ScaledModel) -> float:
    functions = [*model.polynomials, *(row.function for row in model.rows)]
    multiplied = {j for function in functions for term in function.products for j in term}
    return FLAT if all(model.variables[j].integer for j in multiplied) else CURVED


def as_point(values: Sequence[Value]) -> Vector:
    """A float stands for a simple fraction next to it, which keeps simple hulls exact.

    >>> as_point([0.3333333333333334, 2])
    (1, 6, 3)
    """
    if all(value == int(value) for value in values):
        return (*map(int, values), 1)
    return integer_vector([*(_simple(v) if isinstance(v, float) else v for v in values), 1])


def _simple(value: float) -> Fraction:
    exact, noise = Fraction(value), _FLOAT_NOISE * max(abs(value), 1)
    candidates = (exact.limit_denominator(100**digits) for digits in range(8))
    return next(near for near in candidates if abs(near - value) <= noise)


@dataclass(frozen=True)
class Tolerance:
    """How far each scaled objective may be off, relative to its value or to 1."""

    shares: Sequence[Number]
    """0 for an objective that is exact."""

    @classmethod
    def of(cls, model: ScaledModel, share: float) -> "Tolerance":
        return cls([0 if scale.gamma else Fraction(repr(share)) for scale in model.scales])

    def worsened(self, point: Vector) -> Vector:
        if not any(self.shares):
            return point
        pairs = zip(coordinates(point), self.shares, strict=True)
        return integer_vector([*(y + share * Fraction(magnitude(y, 1)) for y, share in pairs), 1])

    def breaks(self, point: Vector, facet: Sequence[int]) -> bool:
        return dot(self.worsened(point), facet) < 0

    def distinct_vertices(
        self, points: Vectors, candidates: Sequence[Vector], check: Callable[[], None]
    ) -> Iterator[Vector]:
        """The candidates, last first, but for those within the tolerance of the others' hull."""
        wanted = set(candidates)
        for index, point in reversed(list(enumerate(points.exact))):
            if point in wanted:
                check()
                others, direction = points.without(index), (1,) * len(self.shares)
                if others.exact and not separate(others, self.worsened(point), direction):
                    points = others
                else:
                    yield point

    def distinct_facets(
        self, facets: Sequence[Vector], points: Vectors, check: Callable[[], None]
    ) -> list[Vector]:
        """One of each group of facets into which rounding has broken a single one.

        A facet goes if another touches all the points and axis directions that it touches.
        """
        values = points.floats[:, :-1] / points.floats[:, -1:]
        bettered = values - np.maximum(np.abs(values), 1) * np.array(self.shares, float)
        touched = {}
        for facet in sorted(facets):
            check()
            *weights, constant = in_floats(facet)
            near = {points.exact[at] for at in np.flatnonzero(bettered @ weights + constant < 0)}
            along = {k for k, weight in enumerate(facet[:-1]) if not weight}
            touched[facet] = {*near, *along, *points.orthogonal_to(facet)}
        kept: list[Vector] = []
        kept_at: dict[object, list[Vector]] = {}
        for facet in sorted(touched, key=lambda facet: -len(touched[facet])):
            check()
            rivals = min((kept_at.get(part, []) for part in touched[facet]), key=len, default=[])
            if not any(touched[facet] <= touched[rival] for rival in rivals):
                kept.append(facet)
                for part in touched[facet]:
                    kept_at.setdefault(part, []).append(facet)
        return kept
