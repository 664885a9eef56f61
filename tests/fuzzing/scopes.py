"""Limits and rates: the truth is that of a model with further rows, and sums for objectives."""

import itertools
import operator
import random
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from exactfront.model.nonlinear import weighted_sum
from exactfront.model.numbers import format_number
from exactfront.model.problem import Objective, Row
from fuzzing.expect import expect, expect_solution, noise
from fuzzing.fronts import margins_of, stated_resolution
from fuzzing.truth import Enumeration, covers

_RATES = [0, Fraction(1, 3), Fraction(1, 2), 1, 2, Fraction(37, 10), 10]


class Scope(NamedTuple):
    worst: dict
    """By objective, the most that it may be when minimised."""
    base: int
    rates: dict
    """By objective, its least and its greatest rate in the base."""

    def settings(self, truth):
        names = [objective.name for objective in truth.problem.objectives]
        limits = [
            f"{names[k]}{'<' if truth.signs[k] > 0 else '>'}={format_number(truth.signs[k] * most)}"
            for k, most in self.worst.items()
        ]
        spans = {k: "..".join(map(format_number, ends)) for k, ends in self.rates.items()}
        worth = [f"{names[k]}={span} {names[self.base]}" for k, span in spans.items()]
        return {"limits": limits, "worth": worth}

    def weights(self, count):
        """Each corner of the box of rates, and each other objective by itself."""
        boxes = itertools.product(*map(dict.fromkeys, self.rates.values()))
        corners = [{self.base: 1, **dict(zip(self.rates, ends, strict=True))} for ends in boxes]
        rows = corners + [{k: 1} for k in range(count) if k not in corners[0]]
        return [[row.get(k, 0) for k in range(count)] for row in rows]


def drawn(truth, rng):
    count, columns = len(truth.signs), list(zip(*truth.points, strict=True))
    limited = rng.sample(range(count), min(rng.choice([0, 1, 1, 2]), count))
    worst = {k: _side(truth, k, sorted(set(columns[k])), rng) for k in limited}
    base, *others = rng.sample(range(count), count)
    rates = {}
    for k in others[: rng.choice([0, 1, 1, 2] if worst else [1, 1, 2])]:
        spreads = [max(columns[j]) - min(columns[j]) or 1 for j in (base, k)]
        ratio = Fraction(f"{float(Fraction(spreads[0]) / spreads[1]):.0e}")
        high = rng.choice(_RATES[1:])
        rates[k] = ratio * rng.choice([low for low in _RATES if low <= high]), ratio * high
    return Scope(worst, base, rates)


def _side(truth, k, values, rng):
    """On a point where the model's numbers allow that, and otherwise clear of all."""
    function = truth.problem.objectives[k].function
    numbers = [function.constant, *function.coefficients()] if hasattr(function, "terms") else None
    is_short = numbers and all(c.denominator <= 100 and abs(c) < 10**9 for c in numbers)
    if is_short and truth.integer_valued[k] and rng.random() < 0.6:
        return rng.choice(values)
    room = Fraction(max(values[-1] - values[0], abs(values[0]), 1)) / 100
    pairs = itertools.pairwise([values[0] - 2 * room, *values, values[-1] + 2 * room])
    low, high = rng.choice([pair for pair in pairs if pair[1] - pair[0] > room / 10])
    return Fraction(f"{float(low + high) / 2:.9g}")


class Limited(Enumeration):
    """With `weights`, the objectives are those sums, and minimised."""

    def __init__(self, whole, scope, weights=None):
        problem, self._whole, self._worst, rows = whole.problem, whole, {}, []
        for k, most in scope.worst.items():
            if whole.integer_valued[k]:
                self._worst[k] = most
            else:
                sides = (None, most) if whole.signs[k] > 0 else (-most, None)
                rows.append(Row(problem.objectives[k].function, *sides, f"limit {k}"))
        objectives, functions = problem.objectives, [o.function for o in problem.objectives]
        if weights:
            signed = (list(map(operator.mul, row, whole.signs)) for row in weights)
            sums = (weighted_sum(row, functions) for row in signed)
            objectives = [Objective(f"sum {at}", "min", f) for at, f in enumerate(sums)]
        super().__init__(replace(problem, rows=[*problem.rows, *rows], objectives=objectives))

    def image(self, x):
        stated = self._whole.image(x)
        is_within = stated and all(stated[k] <= most for k, most in self._worst.items())
        return super().image(x) if is_within else None


def restated(whole, scope, answer):
    """The truth within a scope, and the answer in its terms."""
    limited, record = Limited(whole, scope), answer.record
    # A stopped search has only shown that nothing dominates its points.
    if not scope.rates or (record["status"] == "partial" and "sums" not in record):
        return limited, answer
    weights = sorted(scope.weights(len(whole.signs)), key=lambda row: [-w / sum(row) for w in row])
    truth, tables, solutions = Limited(whole, scope, weights), {}, answer.solutions

    def summed(point):
        return tuple(sum(map(operator.mul, row, whole.minimised(point))) for row in weights)

    if "segments" in answer.tables:
        rows = [(*summed(r[:2]), *summed(r[2:4]), *r[4:]) for r in answer.tables["segments"]]
        if whole.signs[0] < 0:
            rows = [(*r[2:4], *r[:2], r[5], r[4]) for r in reversed(rows)]
            solutions = solutions[::-1]
        tables["segments"] = rows
    elif "front" in answer.tables:
        _check_listed(limited, answer, summed, truth)
        firsts = dict(zip(map(summed, answer.tables["front"]), solutions, strict=True))
        tables["front"], solutions = list(firsts), list(firsts.values())
    floating = [o.name in record["floating_point"] for o in whole.problem.objectives]
    stated, own = record.get("resolution") or [0] * len(floating), record.get("sums", {}).values()
    more = max(own, default=0) * max(map(max, weights)) if any(own) else 0
    if "sums" not in record:
        stated_resolution(limited, record)  # Terms may cancel in a sum, so it is checked here.
    record = record | {
        "in_sums": True,
        "resolution": [more + sum(map(operator.mul, row, stated)) for row in weights],
        "floating_point": [
            objective.name
            for objective, row in zip(truth.problem.objectives, weights, strict=True)
            if any(map(operator.mul, row, floating))
        ],
    }
    return truth, answer._replace(record=record, tables=tables, solutions=solutions)


def _check_listed(limited, answer, summed, truth):
    """What sums cannot show: each value by itself, and all points that tie at a single rate."""
    record, listed = answer.record, answer.tables["front"]
    for point, x in zip(listed, answer.solutions, strict=True):
        margins = margins_of(limited, x, noise(limited.problem))
        expect_solution(limited, x, limited.minimised(point), margins)
    is_exact = all(hasattr(o.function, "terms") for o in limited.problem.objectives)
    is_exact &= not record["floating_point"] and "sums" not in record
    if record["status"] == "complete" and is_exact:
        for point in map(limited.minimised, limited.points):
            is_beaten = any(y != summed(point) and covers(y, summed(point)) for y in truth.points)
            expect(is_beaten or point in listed or "resolution" in record, "{} is missing", point)


def requests(truth, seed):
    """The scopes that one folder is asked for in turn. None is the whole front."""
    rng = random.Random(f"scope {seed}")
    first, second = drawn(truth, rng), drawn(truth, rng)
    histories = [[first], [first], [None, first], [first, None], [first, second, first]]
    return rng.choice([*histories, [first._replace(rates={}), first], [None, first, None]])
