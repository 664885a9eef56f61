"""`vertices.csv`, `facets.csv` and one solution for each vertex."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from exactfront.algorithms.hull.answer import Hull
from exactfront.algorithms.hull.vectors import Vector, coordinates, integer_vector, primitive
from exactfront.model.numbers import Number, Value
from exactfront.reductions.scaling import Scale, ScaledModel
from exactfront.results.names import FACETS, SOLUTIONS, VERTICES
from exactfront.results.writers import Rendered, tables
from exactfront.results.writers.solutions import solutions_parquet

_SIGNIFICANT = 10**12


def render(hull: Hull, _: ScaledModel) -> Rendered:
    model = hull.model
    scales, names = model.scales, [scale.name for scale in model.scales]
    scaled = [coordinates(vertex) for vertex in hull.vertices]
    vertices = [_in_model_units(point, scales) for point in scaled]
    order = sorted(range(len(vertices)), key=vertices.__getitem__)
    facets = [_inequality(facet, scales) for facet in hull.facets]
    if hull.tolerance:
        least = [abs(Fraction(scale.constant)) + scale.unit for scale in scales]
        sizes = [
            max(abs(Fraction(z)) for z in column) for column in zip(least, *vertices, strict=True)
        ]
        facets = [_shortened(facet, sizes) for facet in facets]
    files = {
        VERTICES: tables.numbers_csv(names, [vertices[at] for at in order]),
        FACETS: tables.numbers_csv([*names, "rhs"], sorted(facets)),
        SOLUTIONS: solutions_parquet(model, hull.solutions.take(np.array(order, int))),
    }
    return Rendered(files, _facts(hull, scales, scaled))


def _facts(hull: Hull, scales: Sequence[Scale], points: list[list[Number]]) -> dict[str, Any]:
    columns = list(zip(*points, strict=True)) if hull.finished else []
    # Beyond two objectives, a nondominated point can be worse in one than every vertex.
    has_nadir = columns and len(scales) <= 2
    facts: dict[str, Any] = {
        "points": len(points),
        "facets": len(hull.facets),
        "ideal": tables.json_point(scales, list(map(min, columns))) if columns else None,
        "nadir": tables.json_point(scales, list(map(max, columns))) if has_nadir else None,
        "relaxed": hull.relaxed,
        "tolerance": hull.tolerance,
        "floating_point": [scale.name for scale in scales if not scale.gamma],
    }
    if not hull.finished:
        best: list[Value | None] = [None] * len(scales)
        for *weights, constant in hull.facets:
            if len(weighted := [k for k, weight in enumerate(weights) if weight]) == 1:
                best[weighted[0]] = Fraction(-constant, weights[weighted[0]])
        region = {"best": tables.json_point(scales, best), "worst": [None] * len(scales)}
        facts["open_region"] = [region]
    return facts


def _in_model_units(point: Sequence[Number], scales: Sequence[Scale]) -> list[Value]:
    values = (scale.unscale(y) for scale, y in zip(scales, point, strict=True))
    return [z if scale.gamma else float(z) for scale, z in zip(scales, values, strict=True)]


def _inequality(facet: Vector, scales: Sequence[Scale]) -> Vector:
    """The a and b of a'z ≥ b."""
    normal = [Fraction(weight) / s.factor for weight, s in zip(facet, scales, strict=False)]
    shift = sum(a * scale.constant for a, scale in zip(normal, scales, strict=True))
    return integer_vector([*normal, shift - facet[-1]])


def _shortened(facet: Vector, sizes: Sequence[Number]) -> Vector:
    """Without the digits that only spell out a solver's rounding."""
    *normal, side = facet
    weight = sum(abs(a) * size for a, size in zip(normal, sizes, strict=True))
    divisor = Fraction(weight) / (_SIGNIFICANT * (sum(sizes) + 1))
    if divisor <= 1:
        return facet
    return primitive([*(round(a / divisor) for a in normal), math.floor(side / divisor)])
