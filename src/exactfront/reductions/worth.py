"""Ranges of rates between objectives, which order the points by a cone.

The weights that keep to the rates form a polyhedral cone. One point beats another at all of them
just if it does so at the cone's extreme rays. So the points that are not beaten are the front of a
model with one weighted sum for each ray (Yu, "Cone convexity, cone extreme points, and nondominated
solutions in decision problems with multiobjectives", JOTA 14, 1974).

Weights here apply to the objectives in the model's own units, each turned to be minimised.
"""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from exactfront.errors import InputError, UnsupportedError
from exactfront.limits import MAX_OBJECTIVES
from exactfront.model.nonlinear import weighted_sum
from exactfront.model.numbers import Number, absolute, divide, format_number
from exactfront.model.problem import Objective, Problem, unused_name
from exactfront.reductions.chain import Reduction
from exactfront.reductions.limits import with_limits_beyond_rows
from exactfront.reductions.scaling import ScaledModel

Weights = tuple[Number, ...]


class Worth(NamedTuple):
    """To be one unit better in an objective is worth from `low` to `high` units of another."""

    objective: int
    other: int
    name: str
    other_name: str
    low: Number
    high: Number | None

    def implies(self, wider: "Worth") -> bool:
        is_below = wider.high is None or (self.high is not None and self.high <= wider.high)
        return self[:2] == wider[:2] and self.low >= wider.low and is_below

    def widened(self, step: Number, bits: int, *, strictly: bool) -> "Worth":
        """To a range whose ends are multiples of this rate with so many significant bits."""

        def rounded(rate: Number, up: bool) -> Number:
            unit = step * Fraction(2) ** (math.floor(math.log2(rate / step)) + 1 - bits)
            count = math.ceil(rate / unit) if up else math.floor(rate / unit)
            return unit * (count + (1 if up else -1) * (strictly and unit * count == rate))

        high = self.high and rounded(self.high, True)
        return self._replace(low=self.low and rounded(self.low, False), high=high)

    def __str__(self) -> str:
        high = "" if self.high is None else format_number(self.high)
        rates = high if self.low == self.high else f"{format_number(self.low)}..{high}"
        return f"{self.name}={rates} {self.other_name}"


def rays(worths: Sequence[Worth], count: int) -> list[Weights]:
    """The extreme weights, by the double description method. Each begins with zeros and a 1.

    >>> rays([Worth(1, 0, "co2", "cost", 50, 200)], 3)
    [(1, 50, 0), (1, 200, 0), (0, 0, 1)]
    """
    found: list[Weights] = [tuple(int(j == k) for j in range(count)) for k in range(count)]
    sides = list(found)
    for worth in worths:
        for sign, rate in [(1, worth.low), *([] if worth.high is None else [(-1, worth.high)])]:
            side = {worth.objective: sign, worth.other: -sign * rate}
            found = _cut(found, sides, normal := tuple(side.get(k, 0) for k in range(count)))
            sides.append(normal)
            if len(found) > MAX_OBJECTIVES - count and len(found) > count:
                raise InputError("these are too many ranges of rates; give fewer")
    if worths and not (found and all(map(any, zip(*found, strict=True)))):
        raise InputError(
            f"the rates {' and '.join(map(repr, map(str, worths)))} rule each other out"
        )
    return sorted(found, key=lambda ray: (ray.index(1), ray))


def may_tie(worths: Sequence[Worth]) -> bool:
    """Whether they leave some pair a single rate, at which two points can be equally good."""
    cone = rays(worths, 1 + max((max(worth[:2]) for worth in worths), default=0))
    ends = ((worth, rate) for worth in worths for rate in filter(None, (worth.low, worth.high)))
    return any(all(ray[w.objective] == rate * ray[w.other] for ray in cone) for w, rate in ends)


def _cut(found: Sequence[Weights], sides: Sequence[Weights], normal: Weights) -> list[Weights]:
    """The rays of the part of a cone in which `normal` is not negative."""
    heights = {ray: _dot(normal, ray) for ray in found}
    tight = {ray: {at for at, side in enumerate(sides) if not _dot(side, ray)} for ray in found}
    kept = [ray for ray in found if heights[ray] >= 0]
    for a in (ray for ray in found if heights[ray] > 0):
        for b in (ray for ray in found if heights[ray] < 0):
            if sum(tight[a] & tight[b] <= own for own in tight.values()) == 2:  # They are adjacent.
                mix = [heights[a] * y - heights[b] * x for x, y in zip(a, b, strict=True)]
                kept.append(tuple(divide(weight, next(filter(None, mix))) for weight in mix))
    return kept


def _dot(a: Weights, b: Weights) -> Number:
    total: Number = sum(map(operator.mul, a, b))
    return total


def factors(objectives: Sequence[Objective], weights: Weights) -> list[Number]:
    """Of the stated objectives in a sum, which takes the sense of its first one."""
    sense = objectives[weights.index(1)].sense
    return [w if each.sense == sense else -w for w, each in zip(weights, objectives, strict=True)]


def with_sums(problem: Problem, cone: Sequence[Weights]) -> tuple[Problem, list[int]]:
    """With further objectives, and for each ray the number of the objective that is its sum."""
    stated, objectives, places = problem.objectives, list(problem.objectives), []
    for weights in cone:
        first, own = weights.index(1), factors(stated, weights)
        terms = [
            f" {'+' if factor > 0 else '-'} {format_number(absolute(factor))} {objective.name}"
            for factor, objective in zip(own[first + 1 :], stated[first + 1 :], strict=True)
            if factor
        ]
        places.append(len(objectives) if terms else first)
        if terms:
            name = unused_name(stated[first].name + "".join(terms), [o.name for o in objectives])
            function = weighted_sum(own, [objective.function for objective in stated])
            objectives.append(Objective(name, stated[first].sense, function))
    return replace(problem, objectives=objectives), places


@dataclass(frozen=True)
class Sums(Reduction):
    name = "worth"
    before: ScaledModel = field(compare=False, repr=False)
    """With the stated objectives, and the same variables."""
    cone: Sequence[Weights] = ()
    places: Sequence[int] = ()
    """Of each objective that is searched, the stated one that it is, or a number beyond those."""

    @staticmethod
    def apply(
        model: ScaledModel, stated: Problem, cone: Sequence[Weights], places: Sequence[int]
    ) -> ScaledModel:
        """`model` is scaled from what `with_sums` gave, or from `stated` if nothing is summed."""
        for k, limit in enumerate(with_limits_beyond_rows(model, [None] * len(model.scales))):
            if limit is not None and k not in places:
                raise UnsupportedError(
                    f"{model.source}: {model.scales[k].name!r} is no polynomial, so an "
                    "approximation takes either a limit on it or a rate"
                )
        before = replace(_only(model, range(len(stated.objectives))), stated=stated)
        return replace(
            _only(model, places), reductions=(*model.reductions, Sums(before, cone, places))
        )

    @staticmethod
    def of(model: ScaledModel) -> "Sums | None":
        return next((each for each in model.reductions if isinstance(each, Sums)), None)


def _only(model: ScaledModel, places: Sequence[int]) -> ScaledModel:
    return replace(
        model,
        objectives=tuple(model.objectives[k] for k in places),
        scales=tuple(model.scales[k] for k in places),
        stated=replace(model.stated, objectives=[model.stated.objectives[k] for k in places]),
    )
