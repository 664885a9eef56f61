"""Running `hull` as a user would, and the hull of a list of points to compare it with."""

import math
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from exactfront.reductions.scaling import scale
from exactfront.runs.run import run
from exactfront.runs.settings import Settings
from exactfront.workarounds.pplpy import library
from support.enumeration import enumerated_front, image, is_feasible
from support.places import read_points
from support.running import read_solutions

METHODS = ["inner", "outer-sep", "outer-tsep"]


class Hulled(NamedTuple):
    record: dict
    vertices: list
    facets: list
    solutions: list


def hull(problem, out=None, **settings):
    with tempfile.TemporaryDirectory() as scratch:
        out = out or Path(scratch)
        record = run("hull", scale(problem), out, Settings(**settings))
        if not record["files"]:
            return Hulled(record, [], [], [])
        vertices = read_points(out / "vertices.csv")
        solutions = read_solutions(problem, out, len(vertices))
        return Hulled(record, vertices, read_points(out / "facets.csv"), solutions)


def room(facet, point):
    return sum(a * z for a, z in zip(facet, point, strict=False)) - facet[-1]


def hull_of(problem, points):
    """Vertices and facets in one conversion, in the model's own units and senses."""
    if not points:
        return [], []
    ppl, size = library(), len(problem.objectives)
    polyhedron = ppl.C_Polyhedron(size, "empty")
    for point in points:
        multiple = math.lcm(*(z.denominator for z in point))
        entries = ppl.Linear_Expression([int(z * multiple) for z in point], 0)
        polyhedron.add_generator(ppl.point(entries, multiple))
    for k, objective in enumerate(problem.objectives):
        polyhedron.add_generator(ppl.ray((1 if objective.sense == "min" else -1) * ppl.Variable(k)))
    vertices = [
        tuple(Fraction(int(n), int(g.divisor())) for n in g.coefficients())
        for g in polyhedron.minimized_generators()
        if g.is_point()
    ]
    facets = [
        (*map(int, c.coefficients()), -int(c.inhomogeneous_term()))
        for c in polyhedron.minimized_constraints()
    ]
    return sorted(vertices), sorted(facets)


def assert_hull(problem, hulled, points=None):
    vertices, facets = hull_of(problem, enumerated_front(problem) if points is None else points)
    assert hulled.record["status"] == ("complete" if vertices else "infeasible"), hulled.record
    assert (hulled.vertices, hulled.facets) == (vertices, facets)
    assert (hulled.record["points"], hulled.record["facets"]) == (len(vertices), len(facets))
    assert all(is_feasible(problem, x) for x in hulled.solutions)
    assert [image(problem, x) for x in hulled.solutions] == vertices
