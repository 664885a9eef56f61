"""The right answers, by listing the integers and eliminating the continuous variables exactly.

Every point here is minimised. The polyhedra are the Parma library's, in rationals.
"""

import itertools
import math
import operator
from fractions import Fraction
from functools import cached_property

from support.hulls import library
from support.mixed import Truth, signs

from fuzzing.logic import alternatives, holds


class Enumeration:
    def __init__(self, problem):
        self.problem, self.signs = problem, signs(problem)
        self.continuous = [j for j, v in enumerate(problem.variables) if not v.integer]
        self._costs = [
            [sign * slopes(o.function).get(j, 0) for j in self.continuous]
            for sign, o in zip(self.signs, problem.objectives, strict=True)
        ]
        self.integer_valued = [not any(costs) for costs in self._costs]
        self._bounds = [
            half
            for j in self.continuous
            for half in _halves(
                [int(i == j) for i in self.continuous],
                problem.variables[j].lower,
                problem.variables[j].upper,
            )
        ]
        self._rows = [self._entry(row) for row in problem.rows]
        self._rows += [self._entry(i.row, i) for i in problem.indicators]
        self._rows.sort(key=lambda entry: any(entry[1]))
        self._alternatives = [
            [self._entry(row) for rows in chosen for row in rows]
            for chosen in itertools.product(*map(alternatives, problem.logic))
        ]
        self._shapes = {}

    def _entry(self, row, indicator=None):
        return row, [row.function.linear.get(j, 0) for j in self.continuous], indicator

    def minimised(self, point):
        return tuple(sign * z for sign, z in zip(self.signs, point, strict=False))

    def image(self, x):
        """None outside the domain of an objective."""
        values = [o.function.evaluate(x) for o in self.problem.objectives]
        exact = (Fraction(z) if isinstance(z, float) else z for z in values)
        return None if math.inf in values else self.minimised(exact)

    def admits(self, x):
        """Whether the integer values of `x` belong to some exactly feasible solution."""
        base = [int(at) * v.integer for v, at in zip(self.problem.variables, x, strict=True)]
        return any(self._shape(base, rows) for rows in self._alternatives)

    def _shape(self, base, alternative):
        """What the continuous variables add to the objectives, as vertices and rays; or None."""
        if not all(holds(constraint, base) for constraint in self.problem.logic):
            return None
        halves = []
        for row, normal, indicator in itertools.chain(self._rows, alternative):
            if indicator and base[indicator.binary] != indicator.active:
                continue
            value = row.function.evaluate(base)
            lower, upper = (None if s is None else s - value for s in (row.lower, row.upper))
            if any(normal):
                halves += _halves(normal, lower, upper)
            elif (lower is not None and lower > 0) or (upper is not None and upper < 0):
                return None
        if (key := tuple(halves)) not in self._shapes:
            self._shapes[key] = _image(self._bounds + halves, self._costs)
        return self._shapes[key]

    @cached_property
    def _slices(self):
        """The image of each feasible assignment, without those that one point dominates."""
        ranges = [
            range(math.ceil(v.lower), math.floor(v.upper) + 1) if v.integer else [0]
            for v in self.problem.variables
        ]
        images = ((self.image(base), base) for base in itertools.product(*ranges))
        offers = sorted((image, base) for image, base in images if image)
        slices, flat = [], all(self.integer_valued)
        for (offset, base), alternative in itertools.product(offers, self._alternatives):
            if flat and any(covers(vertices[0], offset) for vertices, _ in reversed(slices)):
                continue
            if shape := self._shape(base, alternative):
                slices.append(([tuple(map(operator.add, offset, v)) for v in shape[0]], shape[1]))
        return slices

    @property
    def polytopes(self):
        """The vertices of each assignment's image."""
        return [vertices for vertices, _ in self._slices]

    @property
    def status(self):
        if any(min(ray) < 0 for _, rays in self._slices for ray in rays):
            return "unbounded"
        return "complete" if self._slices else "infeasible"

    @cached_property
    def points(self):
        """The nondominated ones among all vertices: the front, if that is `discrete`."""
        kept = []
        for point in sorted({point for vertices, _ in self._slices for point in vertices}):
            if not any(covers(other, point) for other in reversed(kept)):
                kept.append(point)
        return kept

    @cached_property
    def discrete(self):
        """Whether each assignment has one best point, or is dominated as a whole."""
        return all(
            any(covers(point, _ideal(vertices)) for point in self.points)
            for vertices, _ in self._slices
        )

    @cached_property
    def frontier(self):
        """Of the first two objectives, with a third as the function to select by."""
        corners = {point[:2] for point in self.points}
        return Truth(
            vertices
            for vertices, _ in self._slices
            for best in [_ideal(vertices)[:2]]
            if not any(corner != best and covers(corner, best) for corner in corners)
        )

    @cached_property
    def pieces(self):
        return list(self.frontier.pieces())


def slopes(function):
    """Only linear functions have continuous variables here."""
    return getattr(function, "linear", {})


def covers(a, b):
    return all(map(operator.le, a, b))


def _ideal(points):
    return tuple(map(min, zip(*points, strict=True)))


def _halves(normal, lower, upper):
    """Tuples (a, b) that stand for a·y + b ≥ 0."""
    halves = [] if lower is None else [(*normal, -lower)]
    return halves + ([] if upper is None else [(*(-a for a in normal), upper)])


def _image(halves, costs):
    size = len(costs[0])
    if not size:
        return [(0,) * len(costs)], []
    ppl = library()
    polyhedron = ppl.C_Polyhedron(size, "universe")
    for half in halves:
        multiple = math.lcm(*(a.denominator for a in half))
        *normal, constant = (int(a * multiple) for a in half)
        polyhedron.add_constraint(ppl.Linear_Expression(normal, constant) >= 0)
    if polyhedron.is_empty():
        return None
    if not any(map(any, costs)):
        return [(0,) * len(costs)], []
    vertices, rays = set(), []
    for generator in polyhedron.minimized_generators():
        y = list(map(int, generator.coefficients()))
        z = [sum(map(operator.mul, row, y)) for row in costs]
        if generator.is_point():
            divisor = int(generator.divisor())
            vertices.add(tuple(v if divisor == 1 else Fraction(v, divisor) for v in z))
        else:
            rays += [z, [-value for value in z]] if generator.is_line() else [z]
    return sorted(vertices), rays
