"""The coordinates in which the methods work: the frontier runs from (0, 1) to (1, 0).

A point is also given by its position u₁ − u₂ along the frontier and its height u₁ + u₂. In those
terms the edge of the region that a set of points dominates is a continuous function with slopes
from −1 (a vertical gap) to 1 (a horizontal one), so gaps need no special cases.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from exactfront.algorithms.mixed import tolerances
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row, Variable
from exactfront.reductions.scaling import Scale, ScaledModel
from exactfront.search.points import Array

Pair = tuple[float, float]
Assignment = tuple[int, ...]
"""The values of the integer variables."""

ZOOM = 100.0
"""Solvers see the coordinates times this, which keeps their absolute tolerances small."""

_STEP_SHARE = 0.2


class PlaneSolution(NamedTuple):
    """A feasible solution with its image."""

    u: Pair
    f: float
    assignment: Assignment
    variables: Array
    entries: Array

    @property
    def position(self) -> float:
        return self.u[0] - self.u[1]

    @property
    def height(self) -> float:
        return self.u[0] + self.u[1]

    def as_json(self) -> list[Any]:
        return [self.variables.tolist(), self.entries.tolist()]


Segment = tuple[PlaneSolution, PlaneSolution]
"""Two solutions with one assignment, the one with the smaller u₁ first."""


class Line(NamedTuple):
    """The half-plane weights · u ≤ level. The weights add up to 1."""

    weights: Pair
    level: float

    @classmethod
    def through(cls, left: Pair, right: Pair) -> "Line":
        drop, width = max(left[1] - right[1], 0.0), max(right[0] - left[0], 0.0)
        first = drop / (drop + width) if drop + width else 0.5
        return cls((first, 1 - first), first * left[0] + (1 - first) * left[1])

    def excess(self, u: Pair) -> float:
        return self.weights[0] * u[0] + self.weights[1] * u[1] - self.level


def point_at(position: float, height: float) -> Pair:
    return (height + position) / 2, (height - position) / 2


def moved(point: Pair, by: float) -> Pair:
    return point[0] + by, point[1] + by


def with_coordinate(point: Pair, axis: int, value: float) -> Pair:
    return (value, point[1]) if axis == 0 else (point[0], value)


@dataclass(frozen=True)
class Frame:
    """Coordinate k is (objective `objectives[k]` − origin[k]) / span[k]; a third one is f."""

    model: ScaledModel
    objectives: Sequence[int]
    origin: Sequence[float]
    span: Sequence[float]
    precision: float = tolerances.PRECISION

    @classmethod
    def provisional(cls, model: ScaledModel, objectives: Sequence[int]) -> "Frame":
        """Until the ranges are known, the solver sees steps or coefficients of about 1."""
        spans = []
        for index in objectives:
            sizes = [abs(float(c)) for c in model.polynomials[index].coefficients()] or [1.0]
            typical = 1.0 if model.scales[index].gamma else math.sqrt(min(sizes) * max(sizes))
            spans.append(ZOOM * typical)
        return cls(model, objectives, [0.0] * len(spans), spans)

    def as_json(self) -> dict[str, Any]:
        return {"origin": list(self.origin), "span": list(self.span), "precision": self.precision}

    @cached_property
    def costs(self) -> Array:
        size = len(self.model.variables)
        return np.array([self.model.polynomials[k].dense(size) for k in self.objectives], float)

    @cached_property
    def integers(self) -> Array:
        return np.flatnonzero([variable.integer for variable in self.model.variables])

    @cached_property
    def steps(self) -> list[float]:
        """The least difference between two values of each coordinate; infinite if it has none."""
        scales = [self.model.scales[k] for k in self.objectives]
        return [1 / d if s.gamma else math.inf for s, d in zip(scales, self.span, strict=True)]

    @cached_property
    def resolution(self) -> float:
        wanted = min(tolerances.RESOLUTION, _STEP_SHARE * min(self.steps[:2]))
        return max(wanted, tolerances.FINEST_RESOLUTION, 10 * self.precision)

    @cached_property
    def value_tolerance(self) -> float:
        return min(tolerances.VALUE, _STEP_SHARE * self.steps[2])

    def solution(self, x: Array, assignment: Assignment | None = None) -> PlaneSolution:
        values = zip(self.costs.dot(x).tolist(), self.origin, self.span, strict=True)
        image = [(value - origin) / span for value, origin, span in values]
        if assignment is None:
            assignment = tuple(map(round, x[self.integers].tolist()))
        nonzero = x.nonzero()[0]
        f = image[2] if len(image) > 2 else 0.0
        return PlaneSolution((image[0], image[1]), f, assignment, nonzero, x[nonzero])

    def load(self, stored: Sequence[Any]) -> PlaneSolution:
        """The inverse of `PlaneSolution.as_json`."""
        x = np.zeros(len(self.model.variables))
        x[stored[0]] = stored[1]
        return self.solution(x)

    def dense(self, solution: PlaneSolution) -> Array:
        x = np.zeros(len(self.model.variables))
        x[solution.variables] = solution.entries
        return x

    def between(self, first: PlaneSolution, second: PlaneSolution, share: float) -> PlaneSolution:
        """This share of the way from one solution to another with the same assignment."""
        x, y = self.dense(first), self.dense(second)
        return self.solution(x + share * (y - x), first.assignment)

    def values(self, solution: PlaneSolution) -> list[float]:
        """The scaled objectives, exact where they are integers."""
        values: list[float] = (self.costs[:, solution.variables] @ solution.entries).tolist()
        return values

    def scaled(self, axis: int, coordinate: float) -> float:
        return self.origin[axis] + coordinate * self.span[axis]

    @cached_property
    def embedded(self) -> ScaledModel:
        """The model with one further variable per coordinate, which are its objectives."""
        first = len(self.model.variables)
        names = [self.model.scales[index].name for index in self.objectives]
        bounds = [(variable.lower, variable.upper) for variable in self.model.variables]
        fixed = {j: float(a) for j, (a, b) in enumerate(bounds) if a is not None and a == b}
        rows = []
        for axis, index in enumerate(self.objectives):
            factor = ZOOM / self.span[axis]
            terms = {j: factor * float(c) for j, c in self.model.polynomials[index].linear.items()}
            # SCIP's tolerance grows with a row's side, which a large fixed cost would inflate.
            constant = sum(terms.pop(j) * at for j, at in fixed.items() if j in terms)
            side = cast(Any, factor * self.origin[axis] - constant)
            rows.append(Row(linear({**terms, first + axis: -1.0}), side, side, names[axis]))
        variables = [Variable(name, None, None, integer=False) for name in names]
        return replace(
            self.model.extended(variables=variables, rows=rows),
            objectives=[Polynomial({first + axis: 1}) for axis in range(len(names))],
            scales=[Scale(name, "min", why_no_gamma="it is a coordinate") for name in names],
        )


def linear(terms: dict[int, float]) -> Polynomial:
    """Float coefficients are sound in a function with a continuous variable."""
    return Polynomial(cast(Any, {index: value for index, value in terms.items() if value}))
