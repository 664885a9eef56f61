"""Segments and selections against the truth, to the tolerances of docs/methods/mixed.md."""

import itertools
from fractions import Fraction

from fuzzing.expect import expect, expect_solution, noise
from fuzzing.fronts import stated_resolution, step

_RESOLUTION = Fraction(25, 10**8)
_VALUE = Fraction(1, 10**6)


class Plane:
    """Floats in which the ideal point is 0 and the tolerance of each objective is 1."""

    def __init__(self, truth, record):
        ends = [end for piece in truth.pieces for end in piece[:2]]
        share = 3 * max(_RESOLUTION, Fraction(record["details"].get("resolution") or 0))
        resolution, blur = stated_resolution(truth, record), noise(truth.problem)
        self.origin, self.margins = [], []
        for k, values in enumerate(zip(*ends, strict=True)):
            margin = share * (max(values) - min(values)) + 10 * blur[k] + _rounding(values)
            steps = step(truth.problem.objectives[k].function)
            exact = all(truth.integer_valued[:2]) and record["status"] == "complete"
            if exact and not any(resolution) and steps > blur[k]:
                margin = min(margin, steps * Fraction(2, 5))
            self.origin.append(min(values))
            self.margins.append(margin + resolution[k])
        self.pieces = [self.piece(*piece) for piece in truth.pieces]
        self.ends = [(piece[at], piece[2 + at]) for piece in self.pieces for at in (0, 1)]

    def point(self, z):
        triples = zip(z, self.origin, self.margins, strict=False)
        return tuple(float((value - origin) / margin) for value, origin, margin in triples)

    def back(self, point):
        triples = zip(point, self.origin, self.margins, strict=True)
        return tuple(float(origin + value * margin) for value, origin, margin in triples)

    def piece(self, left, right, *closed):
        return self.point(left), self.point(right), *closed

    def on_frontier(self, point):
        x, y = point
        return any(
            left[0] - 1 <= x <= right[0] + 1
            and _height(left, right, x + 1) - 1 <= y <= _height(left, right, x - 1) + 1
            for left, right, *_ in self.pieces
        )

    def may_be(self, point, closed):
        """Whether an end there may have this flag."""
        near = [flag for end, flag in self.ends if _distance(end, point) <= 1]
        if closed:
            # A segment may stop just short of an open end, where it is not dominated yet.
            tied = any(
                flag and end[0] <= point[0] + 1 / 3 and end[1] <= point[1] + 1 / 3
                for end, flag in self.ends
            )
            return any(near) or (self.on_frontier(point) and not (near and tied))
        # Values within the resolution count as tied, so an end that is nearly dominated is open.
        rivals = {end for end, _ in self.ends if end[0] <= point[0] + 2 and end[1] <= point[1] + 2}
        return not all(near) or len(rivals) > bool(near)

    def has_near_ties(self):
        pairs = itertools.combinations({end for end, _ in self.ends}, 2)
        return any(0 < abs(a[k] - b[k]) <= 2 for a, b in pairs for k in (0, 1))


def compare_segments(truth, answer):
    plane, status, listed = Plane(truth, answer.record), answer.record["status"], []
    integers = [j for j, v in enumerate(truth.problem.variables) if v.integer]
    pairs = zip(answer.solutions[::2], answer.solutions[1::2], strict=True)
    for row, pair in zip(answer.tables["segments"], pairs, strict=True):
        ends = truth.minimised(row[:2]), truth.minimised(row[2:4])
        for end, x in zip(ends, pair, strict=True):
            expect_solution(truth, x, end, plane.margins)
        shared = all(pair[0][j] == pair[1][j] for j in integers)
        expect(shared, "the ends {} and {} differ in their integers", *ends)
        order = truth.signs[0]
        listed.append(plane.piece(*ends[::order], *row[4:][::order]))
    if status == "heuristic":
        return
    for point in _uncovered(listed, plane.pieces):
        expect(False, "{} is not attainable", plane.back(point))
    for point in _uncovered(plane.pieces, listed) if status == "complete" else []:
        expect(False, "{} is missing", plane.back(point))
    for left, right, *flags in listed:
        middle = (left[0] + right[0]) / 2, (left[1] + right[1]) / 2
        expect(plane.on_frontier(middle), "{} is dominated", plane.back(middle))
        for end, closed in zip((left, right), flags, strict=True):
            # A partial run leaves an end open until it is settled.
            fits = plane.may_be(end, closed) or (status == "partial" and not closed)
            expect(fits, f"the end {{}} is not {'closed' if closed else 'open'}", plane.back(end))


def compare_selection(truth, answer):
    record = answer.record
    if not answer.solutions:
        return
    plane, (best, attained) = Plane(truth, record), truth.frontier.best()
    values = [point[2] for images in truth.frontier.polytopes for point in images]
    margin = _VALUE * (max(values) - min(values)) + 10 * noise(truth.problem)[2] + _rounding(values)
    margin += stated_resolution(truth, record)[2]
    *point, value = truth.minimised(map(Fraction, [*record["point"], record["value"]]))
    expect_solution(truth, answer.solutions[0], (*point, value), [*plane.margins, margin])
    if record["status"] == "heuristic":
        return
    expect(plane.on_frontier(plane.point(point)), "the selected {} is dominated", point)
    # Where efficiency hangs on less than the resolution, the best value may be read either way.
    if record["status"] == "complete" and not plane.has_near_ties():
        expect(abs(value - best) <= margin, "the value is {}, and the best is {}", value, best)
        if record["attained"]:
            fits = plane.may_be(plane.point(point), closed=True)
            expect(fits, "the value is said to be attained, at the open end {}", point)
        else:
            expect(not attained, "the value {} is attained", best)


def _rounding(values):
    """Where the range is 0 or nearly so, results are rounded by the size of their values."""
    return Fraction(min(max(1, *map(abs, values)), 10**6), 10**9)


def _uncovered(pieces, others):
    """Points of the pieces that nothing in the others weakly dominates, within the tolerance."""
    # The others' least height jumps or bends only at their ends; just before one it is highest.
    levels = [end[0] - 1.001 for other in others for end in other[:2]]
    for left, right, *_ in pieces:
        inner = [(x, _height(left, right, x)) for x in levels if left[0] < x < right[0]]
        for x, y in (left, right, *inner):
            if not any(a[0] <= x + 1 and _height(a, b, x + 1) <= y + 1 for a, b, *_ in others):
                yield x, y


def _height(left, right, x):
    if x >= right[0] or x <= left[0]:
        return right[1] if x >= right[0] else left[1]
    return left[1] + (right[1] - left[1]) * (x - left[0]) / (right[0] - left[0])


def _distance(a, b):
    return max(abs(a[0] - b[0]), abs(a[1] - b[1]))
