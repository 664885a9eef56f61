"""Enumeration with interval bounds, for integer models that are more than quadratic.

SCIP loses solutions of such models, even of tiny ones. Here a box of integer points is dropped
only on a safe bound, and a point is taken only after an exact check.
"""

import copy
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactfront.model.bounds import implied_bounds
from exactfront.model.intervals import Extension, Floats, Intervals
from exactfront.model.nonlinear import Function, Nonlinear
from exactfront.model.numbers import Value, common_step, magnitude
from exactfront.reductions.conditioning import TRUSTED_VALUE
from exactfront.reductions.scaling import ScaledModel
from exactfront.solvers.backend import float_sides
from exactfront.solvers.rational.budget import TooHard
from exactfront.solvers.subproblem import Requirement, Solution, Subproblem, model_requirements

MOST_ASSIGNMENTS = 2**25
"""Up to this many, enumeration never gives up."""

_ENDLESS = 1e100
"""Stands for an absent bound, since infinities have no products."""
_FEW_BOXES, _MANY_BOXES = 128, 4096
_TIE = 1e-13
"""Floating-point values that differ by less than this share are equal."""
_OPERATIONS_PER_WORK = 40
"""Of `rational.budget`'s unit."""


class _Test(NamedTuple):
    requirement: Requirement
    extension: Extension


def domain(model: ScaledModel) -> tuple[list[int], list[int]] | None:
    """Each variable's least value and how many it has, if all assignments can be tried."""
    lowers, sizes = [], []
    for lower, upper in zip(*implied_bounds(model), strict=True):
        if lower is None or upper is None or max(-lower, upper) > TRUSTED_VALUE:
            return None
        lowers.append(int(lower))
        sizes.append(max(int(upper - lower) + 1, 0))
    return (lowers, sizes) if math.prod(map(float, sizes)) <= MOST_ASSIGNMENTS else None


class Sieve:
    """The rows of a model and the domains of its objectives, held against boxes.

    A batch of boxes has two layers, for the lower and for the upper bounds, or one for points.
    """

    def __init__(self, model: ScaledModel, spend: Callable[[float], None]) -> None:
        """`spend` hears the work that is done, and may raise to end it."""
        self._model, self._spend = model, spend
        domains = [f for f in model.objectives if isinstance(f, Nonlinear)]
        requirements = model_requirements(model)
        self._tests = _tests(requirements + [Requirement(f, None, None, True) for f in domains])

    def narrowed(self, requirements: Sequence[Requirement]) -> "Sieve":
        narrower = copy.copy(self)
        narrower._tests = self._tests + _tests(requirements)
        return narrower

    def passing(self, boxes: Floats) -> Floats:
        """Without those that surely hold no solution."""
        for (_, lower, upper, _, condition, _), extension in self._tests:
            if not boxes.shape[2]:
                break
            values = self.bounds(extension, boxes)
            # Floats keep the order of numbers, so rounding a side drops no box that meets it.
            least, most = float_sides(lower, upper)
            failing = values.undefined | (values.least > most) | (values.most < least)
            if condition:
                failing &= (boxes[:, condition[0]] == condition[1]).all(axis=0)
            boxes = boxes[..., ~failing] if failing.any() else boxes
        return boxes

    def bounds(self, extension: Extension, boxes: Floats) -> Intervals:
        self._spend(extension.operations * (boxes.shape[2] + _FEW_BOXES) / _OPERATIONS_PER_WORK)
        return extension.over(*boxes) if len(boxes) == 2 else extension.over(x := boxes[0], x)

    def solution(self, x: tuple[int, ...]) -> Solution | None:
        """The exact check."""
        self._spend(sum(test.extension.operations for test in self._tests))
        values = self._model.evaluate(x)
        broken = math.inf in values or any(test.requirement.excess(x) for test in self._tests)
        return None if broken else Solution(x, values)


class IntervalTree:
    """Branch and bound on one subproblem after another, depth first and in batches."""

    def __init__(self, model: ScaledModel, spend: Callable[[float], None]) -> None:
        """`spend` hears the work that is done, of which a small model counts none."""
        self._sieve = Sieve(model, spend if domain(model) is None else lambda _: spend(0))
        ends = np.array(implied_bounds(model), float).reshape(2, -1, 1)
        root = np.where(np.isnan(ends), [[[-_ENDLESS]], [[_ENDLESS]]], ends)
        self._roots = [root] if (root[0] <= root[1]).all() else []

    def solve(self, subproblem: Subproblem) -> bool:
        """Leave the optimum in `subproblem.best`. Raises `TooHard` where it may have none."""
        sieve = self._sieve.narrowed(list(map(_with_ties, subproblem.requirements())))
        function, objective = subproblem.objective, Extension(subproblem.objective)
        step = _step(function)
        waiting, far = list(self._roots), []

        def promising(boxes: Floats) -> tuple[Floats, Floats]:
            """The boxes that may hold a better solution, the best last, and their bounds."""
            boxes = sieve.passing(boxes)
            bounds = sieve.bounds(objective, boxes).least
            order = np.argsort(-bounds, kind="stable")
            order = order[bounds[order] <= _most_useful(subproblem.to_beat, step)]
            return boxes[..., order], bounds[order]

        while waiting:
            boxes, bounds = promising(_next_batch(waiting))
            beyond = ((boxes[0] > TRUSTED_VALUE) | (boxes[1] < -TRUSTED_VALUE)).any(axis=0)
            single = (boxes[0] == boxes[1]).all(axis=0) & ~beyond
            for at in np.flatnonzero(single)[::-1]:
                if bounds[at] > _most_useful(subproblem.to_beat, step):
                    break
                if found := sieve.solution(tuple(map(int, boxes[0, :, at]))):
                    subproblem.offer(found.x)
            far += [boxes[..., beyond]] if beyond.any() else []
            if (rest := ~(single | beyond)).any():
                waiting.append(_halved(boxes[..., rest]))
        if any(len(promising(boxes)[1]) for boxes in far):
            raise TooHard
        return True


def _tests(requirements: Sequence[Requirement]) -> list[_Test]:
    return [_Test(each, Extension(each.function)) for each in requirements]


def _with_ties(limit: Requirement) -> Requirement:
    if isinstance(limit.function, Nonlinear) and limit.upper is not None:
        return limit._replace(upper=limit.upper + _TIE * magnitude(limit.upper))
    return limit


def _step(function: Function) -> Value | None:
    if isinstance(function, Nonlinear):
        return 1 if function.integer_valued else None
    numbers = [c for _, c in function.terms()]
    return None if any(isinstance(c, float) for c in numbers) else common_step(numbers)


def _most_useful(to_beat: Value | None, step: Value | None) -> float:
    """The largest bound under which a box can hold a better value."""
    if to_beat is None or to_beat == math.inf:
        return math.inf
    if step is None:
        return math.nextafter(to_beat - _TIE * magnitude(to_beat), -math.inf)
    return float((math.ceil(Fraction(to_beat) / step) - 1) * step)


def _next_batch(waiting: list[Floats]) -> Floats:
    """A small batch costs as much as a larger one, so it is filled up or divided further."""
    boxes = waiting.pop()
    while waiting and boxes.shape[2] < _MANY_BOXES // 4:
        boxes = np.concatenate([waiting.pop(), boxes], axis=2)
    if boxes.shape[2] > _MANY_BOXES:
        waiting.append(boxes[..., :-_MANY_BOXES])
        return boxes[..., -_MANY_BOXES:]
    while boxes.shape[2] < _FEW_BOXES and (boxes[0] < boxes[1]).any():
        boxes = _halved(boxes)
    return boxes


def _halved(boxes: Floats) -> Floats:
    """Each box across its widest side, in the same order. An endless side is cut near its start."""
    widest, columns = (boxes[1] - boxes[0]).argmax(axis=0), np.arange(boxes.shape[2])
    low, high = boxes[:, widest, columns]
    cut = np.floor((low + high) / 2)
    cut = np.where(high == _ENDLESS, low + np.abs(low) + 3, cut)
    cut = np.where(low == -_ENDLESS, np.where(high == _ENDLESS, 0, high - np.abs(high) - 4), cut)
    halves = np.repeat(boxes, 2, axis=2)
    halves[1, widest, 2 * columns], halves[0, widest, 2 * columns + 1] = cut, cut + 1
    return halves[..., (halves[0] <= halves[1]).all(axis=0)]
