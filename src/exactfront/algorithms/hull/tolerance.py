"""Hulls of objectives that are known in floating point only."""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactfront.algorithms.hull.separation import separate
from exactfront.algorithms.hull.vectors import (
    Vector,
    Vectors,
    dot,
    in_floats,
    integer_vector,
    primitive,
)
from exactfront.model.numbers import Number, Value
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
    if (whole := list(map(int, values))) == list(values):
        return (*whole, 1)
    return integer_vector([*(_simple(v) if isinstance(v, float) else v for v in values), 1])


@functools.lru_cache(maxsize=64)
def _simple(value: float) -> Fraction:
    """The first of `limit_denominator(1)`, `(100)`, `(100**2)`, … that is within the noise.

    One continued fraction serves them all, which is twenty times as fast.
    """
    noise, (rest, divisor) = _FLOAT_NOISE * max(abs(value), 1), value.as_integer_ratio()
    denominator, limit = divisor, 1
    p0, q0, p1, q1 = 0, 1, 1, 0
    while divisor:
        term = rest // divisor
        while q0 + term * q1 > limit:
            most = (limit - q0) // q1
            p, q = p0 + most * p1, q0 + most * q1
            if 2 * divisor * q <= denominator:
                p, q = p1, q1
            if abs(p / q - value) <= noise:
                return Fraction(p, q)
            limit *= 100
        p0, q0, p1, q1 = p1, q1, p0 + term * p1, q0 + term * q1
        rest, divisor = divisor, rest - term * divisor
    return Fraction(p1, q1)


@dataclass(frozen=True)
class Tolerance:
    """How far each scaled objective may be off, relative to its value or to 1."""

    shares: Sequence[Number]
    """0 for an objective that is exact."""

    @classmethod
    def of(cls, model: ScaledModel, share: float) -> "Tolerance":
        return cls([0 if scale.gamma else Fraction(repr(share)) for scale in model.scales])

    def worsened(self, point: Vector) -> Vector:
        *parts, unit = self._in_integers
        if not any(parts):
            return point
        pairs, one = zip(point, parts, strict=False), point[-1]
        return primitive([*(y * unit + part * max(abs(y), one) for y, part in pairs), one * unit])

    def breaks(self, values: Sequence[Value], facet: Vector) -> bool:
        """Whether the point lies beyond the facet by more than the tolerance."""
        if any(self.shares) and self._is_clearly_within(values, facet):
            return False
        return dot(self.worsened(as_point(values)), facet) < 0

    def _is_clearly_within(self, values: Sequence[Value], facet: Vector) -> bool:
        """In floats, with ten times the room that `as_point` may take."""
        *weights, room = in_floats(facet).tolist()
        for weight, y, share in zip(weights, map(float, values), self._in_floats, strict=True):
            room += weight * (y + (share - 10 * _FLOAT_NOISE) * max(abs(y), 1))
        return bool(room > 0)

    @functools.cached_property
    def _in_floats(self) -> list[float]:
        return list(map(float, self.shares))

    @functools.cached_property
    def _in_integers(self) -> Vector:
        return integer_vector([*self.shares, 1])

    def distinct_vertices(
        self,
        points: Vectors,
        facets: Vectors,
        candidates: Sequence[Vector],
        check: Callable[[], None],
    ) -> Iterator[Vector]:
        """The candidates, last first, but for those within the tolerance of the others' hull."""
        wanted, values = set(candidates), points.floats[:, :-1] / points.floats[:, -1:]
        sizes = np.maximum(np.abs(values), 1)
        worsened = values + sizes * (np.array(self._in_floats) + _FLOAT_NOISE)
        bettered = values - sizes * _FLOAT_NOISE
        for index, point in reversed(list(enumerate(points.exact))):
            if point in wanted:
                check()
                # The mean normal of its facets mostly shows that it stands out, with no LP.
                normals = [in_floats(facet[:-1]) for facet in facets.orthogonal_to(point)]
                weights = sum(normals, np.zeros(len(self.shares)))
                if np.count_nonzero(bettered @ weights <= worsened[index] @ weights) == 1:
                    yield point
                    continue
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
