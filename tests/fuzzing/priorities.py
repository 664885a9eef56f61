"""The one point of `lexicographic` against the truth."""

import random

from fuzzing.expect import FEASIBILITY, expect, expect_solution, noise
from fuzzing.fronts import blur_of, margins_of


def request(problem, seed):
    names = [objective.name for objective in problem.objectives]
    return {"order": random.Random(seed).sample(names, len(names))}


def compare_priorities(truth, answer):
    problem, record = truth.problem, answer.record
    names = [objective.name for objective in problem.objectives]
    order = list(map(names.index, record["options"]["order"]))
    floating = [name in record["floating_point"] for name in names]
    triples = zip(blur_of(truth, record), noise(problem), floating, strict=True)
    blur = [max(own, last_digits * in_floats) for own, last_digits, in_floats in triples]
    listed = list(map(truth.minimised, answer.tables["front"]))
    for point, x in zip(listed, answer.solutions, strict=True):
        expect_solution(truth, x, point, margins_of(truth, x, blur))
    if record["status"] != "complete":
        return
    expect(len(listed) == 1, "one point must be listed")
    point, best = listed[0], min(truth.points, key=lambda y: [y[k] for k in order])
    for at, k in enumerate(order):
        room = blur[k] + FEASIBILITY * abs(best[k]) * (not truth.integer_valued[k])
        expect(point[k] <= best[k] + room, "{} is listed in the place of {}", point, best)
        if point[k] < best[k] - room:
            # A loss within an earlier level's tolerance may buy much at a later one.
            expect(any(floating[j] for j in order[:at]), "{} is not attainable", point)
            return
