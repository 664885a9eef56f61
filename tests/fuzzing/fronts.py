"""Fronts of points, and hulls, against the truth."""

import itertools
import math
import operator
from fractions import Fraction

from support.hulls import hull_of, room

from fuzzing.expect import FEASIBILITY, expect, expect_solution, noise, resolutions
from fuzzing.truth import covers, slopes

# Up to this many steps, an objective over integers has always been solved exactly.
_EXACT_STEPS = 10**15


def compare_front(truth, answer):
    status, listed = answer.record["status"], list(map(truth.minimised, answer.tables["front"]))
    resolution = stated_resolution(truth, answer.record)
    blur = list(blur_of(truth, answer.record))
    for point, x in zip(listed, answer.solutions, strict=True):
        expect_solution(truth, x, point, margins_of(truth, x, blur))
    for a, b in itertools.permutations(listed, 2):
        expect(not covers(a, b), "the listed {} dominates the listed {}", a, b)
    if status == "heuristic":
        return
    expect(truth.discrete, "the front holds segments, but points are listed")
    slack = list(map(operator.add, resolution, blur))
    worsened = [_moved(y, slack) for y in truth.points]
    for point in set(listed).difference(truth.points):
        blurred = _moved(point, blur)
        rivals = [at for at, y in enumerate(truth.points) if covers(y, blurred)]
        expect(rivals, "{} is not attainable", point)
        if any(resolution):
            beaten = any(all(map(operator.lt, worsened[at], point)) for at in rivals)
        else:
            beaten = any(not covers(point, worsened[at]) for at in rivals)
        expect(not beaten, "{} is dominated", point)
    for y, limits in zip(truth.points, worsened, strict=True) if status == "complete" else []:
        expect(y in listed or any(covers(z, limits) for z in listed), "{} is missing", y)


def compare_hull(truth, answer):
    problem, record = truth.problem, answer.record
    vertices, facets = answer.tables["vertices"], answer.tables["facets"]
    true_vertices, true_facets = hull_of(problem, list(map(truth.minimised, truth.points)))
    resolution = stated_resolution(truth, record)
    exact = not record["tolerance"] and not any(resolution)
    slack = [0] * len(resolution)
    if not exact:
        parts = resolution, noise(problem), _hull_tolerances(truth, record, true_vertices)
        slack = list(map(sum, zip(*parts, strict=True)))
    for vertex, x in zip(vertices, answer.solutions, strict=True):
        expect_solution(truth, x, truth.minimised(vertex), margins_of(truth, x, slack))
    worse = truth.minimised(slack)

    def inside(point, inequalities):
        moved = _moved(point, worse)
        return all(room(facet, moved) >= 0 for facet in inequalities)

    for vertex in vertices:
        expect(inside(vertex, true_facets), "the vertex {} is not attainable", vertex)
        expect(not exact or vertex in true_vertices, "{} is no vertex", vertex)
    for vertex in true_vertices:
        expect(inside(vertex, facets), "a facet cuts off the vertex {}", vertex)
    if record["status"] == "complete":
        spanned = hull_of(problem, vertices)[1]
        for vertex in true_vertices:
            expect(inside(vertex, spanned), "the vertex {} is missing", vertex)
        expect(not exact or sorted(facets) == true_facets, "the facets differ")


def stated_resolution(truth, record):
    """The run's resolution, which only a model beyond the exact range may have."""
    resolution = resolutions(truth.problem, record)
    if any(resolution) and all(truth.integer_valued) and "in_sums" not in record:
        sizes = zip(truth.problem.objectives, noise(truth.problem), strict=True)
        steps = max(size * 10**14 / step(o.function) for o, size in sizes if slopes(o.function))
        expect(steps > _EXACT_STEPS, "a model of {} steps has a resolution", steps)
    return resolution


def step(function):
    numbers = list(function.coefficients())
    divisor = math.gcd(*(c.numerator for c in numbers)) or 1
    return Fraction(divisor, math.lcm(*(c.denominator for c in numbers)))


def blur_of(truth, record):
    """How far each listed value may be from the true one: not at all, unless the run says so."""
    rounded = any(resolutions(truth.problem, record))
    for k, last_digits in enumerate(noise(truth.problem)):
        objective, values = truth.problem.objectives[k], [y[k] for y in truth.points]
        if truth.integer_valued[k] or objective.name not in record["floating_point"]:
            yield last_digits if rounded or not hasattr(objective.function, "terms") else 0
        else:
            yield last_digits + FEASIBILITY * max(max(values) - min(values), 1)


def margins_of(truth, x, least):
    """Continuous values are floats, so they give an objective only to a tolerance."""
    margins = []
    for objective, margin in zip(truth.problem.objectives, least, strict=True):
        linear = slopes(objective.function)
        terms = (abs(linear.get(j, 0)) * max(abs(x[j]), 1) for j in truth.continuous)
        margins.append(margin + FEASIBILITY * sum(terms))
    return margins


def _hull_tolerances(truth, record, vertices):
    """As docs/methods/hull.md states them, once for the search and once for thinning its result."""
    share = 2 * Fraction(record["tolerance"] or 0)
    for k, objective in enumerate(truth.problem.objectives):
        function = objective.function
        sizes = [*(v[k] - function.constant for v in vertices), *function.coefficients()]
        yield (
            0
            if truth.integer_valued[k] and not any(record.get("resolution", ()))
            else share * max(map(abs, sizes))
        )


def _moved(point, by):
    return tuple(map(operator.add, point, by))
