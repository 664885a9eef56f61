"""A few points with a stated tolerance, against the truth."""

import itertools
import random
from fractions import Fraction

from support.tolerance import true_tolerance

from fuzzing.expect import expect, expect_solution, noise, resolutions
from fuzzing.fronts import blur_of, margins_of
from fuzzing.truth import covers

_REQUESTS = [
    *({"points": count} for count in (2, 3, 5, 8, 30)),
    *({"tolerance": share} for share in (0.3, 0.1)),
    {"points": 6, "tolerance": 0.15},
]
_STEPS_ALONG_EDGE = 16


def request(seed):
    return random.Random(seed).choice(_REQUESTS)


def compare_approximation(truth, answer):
    record, listed = answer.record, list(map(truth.minimised, answer.tables["front"]))
    blur = list(blur_of(truth, record))
    blur = [max(pair) for pair in zip(blur, _floats(truth, record), strict=True)]
    for point, x in zip(listed, answer.solutions, strict=True):
        expect_solution(truth, x, point, margins_of(truth, x, blur))
    for a, b in itertools.permutations(listed, 2):
        expect(not covers(a, b), "the listed {} dominates the listed {}", a, b)
    expect(len(listed) <= (record["options"]["points"] or len(listed)), "too many points")
    stated = record["tolerance"]
    expect(stated or record["status"] != "approximate", "no tolerance is stated")
    if stated is None:
        return
    slack = list(
        map(sum, zip(resolutions(truth.problem, record), _floats(truth, record), strict=True))
    )
    feasible = list(_feasible(truth))
    real = true_tolerance(listed, feasible, slack)
    expect(real <= stated, f"the tolerance is {real}, and not {stated}")
    bounds = list(map(truth.minimised, answer.tables.get("bounds", ())))
    for y in truth.points if bounds else ():
        moved = [value + room for value, room in zip(y, slack, strict=True)]
        expect(any(covers(bound, moved) for bound in bounds), "{} lies beyond the bounds", y)


def _floats(truth, record):
    """The last digits of the objectives that are listed as floats, or whose truth is in floats."""
    pairs = zip(truth.problem.objectives, noise(truth.problem), strict=True)
    inexact = any(resolutions(truth.problem, record))
    listed = record["floating_point"]
    return [
        size if inexact or o.name in listed or not hasattr(o.function, "terms") else 0
        for o, size in pairs
    ]


def _feasible(truth):
    """The nondominated vertices, and points between any two vertices of one assignment."""
    yield from truth.points
    for vertices in () if truth.discrete else truth.polytopes:
        own = [v for v in vertices if not any(w != v and covers(w, v) for w in vertices)]
        for a, b in itertools.combinations(own, 2):
            for step in range(_STEPS_ALONG_EDGE + 1):
                share = Fraction(step, _STEPS_ALONG_EDGE)
                yield tuple(p + share * (q - p) for p, q in zip(a, b, strict=True))
