"""Small mixed-integer models, and their frontiers by enumeration in exact arithmetic.

Nothing here is shared with the algorithms: every vertex of every assignment's polytope is listed.
"""

import bisect
import csv
import itertools
import random
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale
from exactfront.runs.run import run
from exactfront.runs.settings import Settings
from support.running import read_solutions


class Result(NamedTuple):
    record: dict
    ends: np.ndarray
    """By segment, end and objective."""
    closed: list
    solutions: list


def launch(verb, problem, out=None, *, options=None, **settings):
    if verb == "solve" and len(problem.objectives) == 3:
        options = {"function": problem.objectives[-1].name, **(options or {})}
    with tempfile.TemporaryDirectory() as scratch:
        out = out or Path(scratch)
        record = run(verb, scale(problem), out, Settings(options=options or {}, **settings))
        if not record["files"]:
            return Result(record, np.empty((0, 2, 2)), [], [])
        with (out / ("segments.csv" if verb == "solve" else "explored.csv")).open() as file:
            _, *rows = csv.reader(file)
        ends = np.array([[float(Fraction(cell)) for cell in row[:4]] for row in rows])
        closed = [(row[4] == "true", row[5] == "true") for row in rows]
        count = record["points"] * (2 if verb == "solve" else 1)
        return Result(record, ends.reshape(-1, 2, 2), closed, read_solutions(problem, out, count))


def random_mixed(seed, *, integers=None, continuous=None):
    """Few distinct coefficients, so that ties, gaps and isolated points are common."""
    rng = random.Random(seed)
    integers = rng.randint(1, 3) if integers is None else integers
    continuous = rng.randint(1, 2) if continuous is None else continuous
    size, widest = rng.choice([1, 2, 4, 9]), rng.choice([1, 1, 2])
    variables = [
        Variable(f"y{j}", lower := rng.choice([0, 0, -1]), lower + rng.randint(1, widest))
        for j in range(integers)
    ]
    variables += [Variable(f"x{j}", 0, rng.randint(1, 3), False) for j in range(continuous)]

    def draw():
        return [rng.randint(-size, size) for _ in variables]

    first = draw()
    second = [rng.choice([a, -a, -a, -2 * a]) if rng.random() < 0.3 else 0 for a in first]
    second = [
        b or (-abs(c) if a > 0 else abs(c)) for a, b, c in zip(first, second, draw(), strict=True)
    ]
    objectives = []
    for name, costs in (("z1", first), ("z2", second), ("f", draw())):
        sign, unit = rng.choice([1, -1]), rng.choice([1, 1, Fraction(1, 10)])
        terms = [((j,), sign * unit * c) for j, c in enumerate(costs)]
        function = Polynomial.from_terms([*terms, ((), rng.randint(-5, 5))])
        objectives.append(Objective(name, "min" if sign > 0 else "max", function))
    rows = [
        Row(Polynomial.from_dense(draw()), upper=rng.randint(0, 2 * size))
        for _ in range(rng.randint(0, 3))
    ]
    if integers and continuous and rng.random() < 0.4:
        rows.append(Row(Polynomial({0: -3, integers: 1}), upper=0))
    return Problem(variables, objectives, rows)


def union_of(*parts):
    """A model whose images (z1, z2, f) are the given points and segments, one binary for each."""
    variables, rows, costs = [], [], [{}, {}, {}]
    for number, (start, *rest) in enumerate(parts):
        chosen, share = 2 * number, 2 * number + 1
        variables += [Variable(f"y{number}", 0, 1), Variable(f"x{number}", 0, None, False)]
        rows.append(Row(Polynomial({share: 1, chosen: -1}), upper=0))
        for terms, a, b in zip(costs, start, rest[0] if rest else start, strict=True):
            terms.update({chosen: a, share: b - a})
    rows.append(Row(Polynomial(dict.fromkeys(range(0, len(variables), 2), 1)), 1, 1))
    functions = [Polynomial.from_terms(((j,), c) for j, c in terms.items()) for terms in costs]
    objectives = [Objective(n, "min", f) for n, f in zip(["z1", "z2", "f"], functions, strict=True)]
    return Problem(variables, objectives, rows)


def random_parts(seed):
    """Points and segments on a coarse grid, where they touch, overlap and cross."""
    rng = random.Random(seed)
    size, parts = rng.choice([4, 6, 12]), []
    for _ in range(rng.randint(2, 7)):
        z1 = rng.randint(0, size)
        z2, length = size - z1 + rng.randint(-1, 1), rng.randint(0, 3)
        across, down = rng.choice([(1, 1), (1, 1), (2, 1), (1, 2), (1, 0), (0, 1)])
        other = z1 + length * across, z2 - length * down, rng.randint(0, 3)
        parts.append([(z1, z2, rng.randint(0, 3)), other])
    return parts


def signs(problem):
    return [1 if objective.sense == "min" else -1 for objective in problem.objectives]


def vertex_images(problem):
    """For each feasible assignment, the minimised images of the vertices of its polytope."""
    free = [j for j, v in enumerate(problem.variables) if not v.integer]
    ranges = [range(v.lower, v.upper + 1) if v.integer else [0] for v in problem.variables]
    bounds = [Row(Polynomial({j: 1}), v.lower, v.upper) for j, v in enumerate(problem.variables)]
    rows = [*problem.rows, *(bounds[j] for j in free)]
    for base in itertools.product(*ranges):
        planes = [
            [*(row.function.linear.get(j, 0) for j in free), side - row.function.evaluate(base)]
            for row in rows
            for side in {row.lower, row.upper} - {None}
        ]
        images = set()
        for chosen in itertools.combinations(planes, len(free)):
            if (values := _solved(chosen)) is not None:
                x = [dict(zip(free, values, strict=True)).get(j, at) for j, at in enumerate(base)]
                if all(_holds(row, x) for row in rows):
                    pairs = zip(signs(problem), problem.objectives, strict=True)
                    images.add(tuple(s * o.function.evaluate(x) for s, o in pairs))
        if images:
            yield sorted(images)


class Truth:
    """All of it minimised. Between two neighbouring `levels` of z1, nothing changes."""

    def __init__(self, polytopes):
        self.polytopes = [[tuple(map(Fraction, point)) for point in images] for images in polytopes]
        self._envelope = _envelope([_least_heights(_chain(images)) for images in self.polytopes])
        self.levels = [start for start, _ in self._envelope]

    def least(self, level):
        """The least z2 with z1 ≤ level."""
        if not (after := bisect.bisect(self.levels, level)):
            return None
        slope, intercept = self._envelope[after - 1][1]
        return slope * level + intercept

    def pieces(self):
        """(left, right, left is closed, right is closed), not merged; equal ends for a point."""
        before = None
        for level, following in itertools.pairwise([*self.levels, None]):
            here = level, self.least(level)
            efficient = before is None or here[1] < before[1] or before[2]
            sloped = False
            if following is not None:
                limit = 2 * self.least((level + following) / 2) - here[1]
                if sloped := limit < here[1]:
                    yield here, (following, limit), efficient, self.least(following) == limit
                before = following, limit, sloped
            if efficient and not sloped:
                yield here, here, True, True

    def best(self):
        """The infimum of f over the efficient set, and whether it is attained."""
        offers = []
        for left, right, *closed in self.pieces():
            for images in self.polytopes:
                touching = list(_on_piece(images, left, right))
                shut_out = [end for end, ok in zip((left, right), closed, strict=True) if not ok]
                if touching and not any(all(p[:2] == end for p in touching) for end in shut_out):
                    value = min(point[2] for point in touching)
                    optimal = {point[:2] for point in touching if point[2] == value}
                    offers.append((value, any(optimal == {end} for end in shut_out)))
        value, missed = min(offers)
        return value, not missed


def _on_piece(images, left, right):
    """The vertices, and more, of the part of a polytope whose image lies on a frontier piece."""
    if min(p[0] for p in images) > right[0] or min(p[1] for p in images) > left[1]:
        return
    slope, intercept = _line(left, right) if left != right else (0, left[1])
    if all(p[1] > slope * p[0] + intercept for p in images):
        return
    for a, b in itertools.combinations_with_replacement(images, 2):
        shares = {0, 1}
        shares |= {
            (end[k] - a[k]) / (b[k] - a[k]) for end in (left, right) for k in (0, 1) if a[k] != b[k]
        }
        for share in shares:
            point = tuple(p + share * (q - p) for p, q in zip(a, b, strict=True))
            between = 0 <= share <= 1 and left[0] <= point[0] <= right[0]
            if between and point[1] == _height(left, right, point[0]):
                yield point


def _chain(images):
    chain = []
    for point in sorted({image[:2] for image in images}):
        if not chain or point[1] < chain[-1][1]:
            while len(chain) > 1 and _height(chain[-2], point, chain[-1][0]) <= chain[-1][1]:
                chain.pop()
            chain.append(point)
    return list(itertools.pairwise(chain)) or [(chain[0], chain[0])]


def _least_heights(edges):
    """The least z2 of a chain as a function of z1: (start, line) pairs, the last of them flat."""
    last = edges[-1][1]
    return [*((a[0], _line(a, b)) for a, b in edges if a != b), (last[0], (0, last[1]))]


def _envelope(functions):
    """The least of such functions, in the same form."""
    if len(functions) == 1:
        return functions[0]
    halves = [dict(_envelope(functions[part::2])) for part in (0, 1)]
    lowest, lines = [], [None, None]
    for start, end in itertools.pairwise([*sorted({*halves[0], *halves[1]}), None]):
        lines = [half.get(start, line) for half, line in zip(halves, lines, strict=True)]
        ranked = sorted(filter(None, lines), key=lambda line: (line[0] * start + line[1], line[0]))
        (m, b), (n, c) = ranked[0], ranked[-1]
        if not lowest or lowest[-1][1] != (m, b):
            lowest.append((start, (m, b)))
        if n < m and (crossing := (c - b) / (m - n)) < end:
            lowest.append((crossing, (n, c)))
    return lowest


def _line(left, right):
    slope = (right[1] - left[1]) / (right[0] - left[0])
    return slope, left[1] - slope * left[0]


def _height(left, right, level):
    if level >= right[0]:
        return right[1]
    slope, intercept = _line(left, right)
    return slope * level + intercept


def _holds(row, x):
    value = row.function.evaluate(x)
    return (row.lower is None or row.lower <= value) and (row.upper is None or value <= row.upper)


def _solved(equations):
    rows = [list(map(Fraction, equation)) for equation in equations]
    for k in range(len(rows)):
        pivot = next((i for i in range(k, len(rows)) if rows[i][k]), None)
        if pivot is None:
            return None
        rows[k], rows[pivot] = rows[pivot], rows[k]
        lead = [value / rows[k][k] for value in rows[k]]
        rows = [[a - row[k] * b for a, b in zip(row, lead, strict=True)] for row in rows]
        rows[k] = lead
    return [row[-1] for row in rows]


def image(problem, x):
    return np.array([float(objective.function.evaluate(x)) for objective in problem.objectives])


def assert_feasible(problem, x):
    sides = [(v.lower, at, v.upper) for v, at in zip(problem.variables, x, strict=True)]
    sides += [(row.lower, row.function.evaluate(x), row.upper) for row in problem.rows]
    assert all(
        (a is None or a - 1e-7 <= at) and (b is None or at <= b + 1e-7) for a, at, b in sides
    )
    assert all(at == round(at) for v, at in zip(problem.variables, x, strict=True) if v.integer)


def assert_recoverable(problem, result):
    """Any point of a segment is the image of a mix of the two solutions at its ends."""
    for ends, *pair in zip(result.ends, result.solutions[::2], result.solutions[1::2], strict=True):
        for end, x in zip(ends, pair, strict=True):
            assert_feasible(problem, x)
            assert np.allclose(image(problem, x)[:2], end, rtol=1e-9, atol=1e-9)
        assert all(a == b for v, a, b in zip(problem.variables, *pair, strict=True) if v.integer)


def outline(pieces):
    """Pieces as one flat list of numbers, with collinear neighbours and covered points merged."""
    merged = []
    for left, right, *closed in pieces:
        left, right = np.array(left, float), np.array(right, float)
        if merged and np.allclose(merged[-1][1], left, rtol=0, atol=1e-8):
            (a, b), (c, d) = left - merged[-1][0], right - left
            if abs(a * d - b * c) <= 1e-9:
                assert merged[-1][3] and closed[0]
                left, _, closed[0], _ = merged.pop()
        merged.append((left, right, *closed))
    return [float(value) for left, right, *closed in merged for value in (*left, *right, *closed)]


def minimised(problem, result):
    """The segments as `Truth.pieces` gives them."""
    step = signs(problem)[0]
    rows = zip(result.ends * signs(problem)[:2], result.closed, strict=True)
    return [(*ends[::step], *closed[::step]) for ends, closed in rows][::step]
