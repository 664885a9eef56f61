"""Weighted sums on the run's solver, also where the weights are too long for its tolerances.

A solver cannot be held to one step of an objective with long coefficients or large values. It then
gets a rounded one and a cutoff with room to spare, and the last step is decided in integers.
"""

import operator
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from exactfront.algorithms.hull.vectors import Vector
from exactfront.model.bounds import implied_bounds
from exactfront.model.numbers import Value, magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.solvers.emphasis import EmphasisMeter
from exactfront.solvers.oracle import TRUSTED_COEFFICIENT, Oracle, Solution

# The largest coefficient and value of an objective whose optimum is taken from the solver as it is.
_TRUSTED_LINEAR = TRUSTED_COEFFICIENT, 10**9
_TRUSTED_CURVED = 10**5, 10**7

_FLOAT_SIZE = 100
_SMALL_VALUE = 2**10
# How far the cutoff lies above the facet: relative to its value, and at least.
_LINEAR_ROOM, _CURVED_ROOM, _LEAST_ROOM = 1e-9, 1e-6, 1e-4


def is_integer_valued(weights: Sequence[int], model: ScaledModel) -> bool:
    """Whether only exact objectives have a weight."""
    return all(scale.gamma or not w for scale, w in zip(model.scales, weights, strict=True))


class SolverSums:
    """For one thread at a time."""

    def __init__(self, context: Context, model: ScaledModel) -> None:
        self._context, self._model = context, model
        self._seen: list[Solution] = []

    def beyond(self, facet: Vector) -> Solution | None:
        """About the furthest solution beyond the facet, or None if there is none."""
        weights, side = facet[:-1], -facet[-1]
        if not is_integer_valued(weights, self._model):
            factor = Fraction(_FLOAT_SIZE, max(weights))
            shortened = [Fraction(float(weight * factor)) for weight in weights]
            return self.oracle.minimise(shortened, below=float(side * factor))
        objective = Polynomial.weighted_sum(weights, self._model.polynomials)
        largest = Fraction(magnitude(*objective.coefficients()))
        most_coefficient, most_value = _TRUSTED_CURVED if objective.products else _TRUSTED_LINEAR
        if not largest or (largest <= most_coefficient and abs(side) <= most_value):
            return self.oracle.minimise(objective, below=side)
        unit = largest / _FLOAT_SIZE
        rounded, level = objective.divided_by(unit), float(side / unit)
        room = _CURVED_ROOM if self._model.degree > 1 else _LINEAR_ROOM
        cutoff = level + room * abs(level) + _LEAST_ROOM
        if not objective.products:
            # The oracle cuts a long linear row into short digits, which a solver holds exactly.
            found = self.oracle.minimise(
                rounded, cuts=[Row(objective, upper=side - 1)], below=cutoff
            )
            # Over large variables either way may lose a solution, so both must find none.
            if found or objective.linear.keys() <= self._small_variables:
                return found
        return self._list_below(facet, rounded, cutoff, cutoff * unit)

    def _list_below(
        self, facet: Vector, objective: Polynomial, cutoff: float, band: float
    ) -> Solution | None:
        """Rule out the solutions below the cutoff one by one, until one is beyond the facet.

        A row rules out a solution of binaries. Otherwise, or if solutions share their point,
        the search splits into the boxes that are better than the point in one objective.
        """
        weighted = [k for k, weight in enumerate(facet[:-1]) if weight]
        functions = [self._model.polynomials[k] for k in weighted]
        used = sorted(set().union(*(function.variables() for function in functions)))
        binary = all(self._model.variables[j].binary for j in used)
        near = [s for s in self._seen if 0 <= _room(facet, s) <= band + facet[-1]]
        by_point = {tuple(s.values[k] for k in weighted): s for s in near}
        split_at = [] if binary else near
        boxes: list[list[Value]] = [[float("inf")] * (len(facet) - 1)]
        empty: list[list[Value]] = []
        while boxes:
            box = boxes.pop()
            if any(_within(box, other) for other in empty):
                continue
            if inside := next((s for s in split_at if _within(s.values, box)), None):
                boxes += [[*box[:k], inside.values[k] - 1, *box[k + 1 :]] for k in weighted]
                continue
            cuts = [_other_than(s, used) for s in by_point.values()] if binary else []
            found = self.oracle.minimise(objective, upper=box, cuts=cuts, below=cutoff)
            if found is None:
                empty.append(box)
                continue
            self._seen.append(found)
            if _room(facet, found) < 0:
                return found
            first = by_point.setdefault(tuple(found.values[k] for k in weighted), found)
            if not binary or first is not found:
                split_at.append(found)
            boxes.append(box)
        return None

    @cached_property
    def _small_variables(self) -> set[int]:
        ranges = enumerate(zip(*implied_bounds(self._model), strict=True))
        return {
            j
            for j, ends in ranges
            if all(e is not None and magnitude(e) <= _SMALL_VALUE for e in ends)
        }

    @cached_property
    def oracle(self) -> Oracle:
        oracle = self._context.new_oracle(self._model, owner=self)
        oracle.set_emphasis(EmphasisMeter().typical)
        return oracle


def _room(facet: Vector, solution: Solution) -> Value:
    """Negative beyond the facet. Objectives with no weight stay out, as they may be floats."""
    return sum(w * y for w, y in zip(facet, (*solution.values, 1), strict=True) if w)


def _within(point: Sequence[Value], box: Sequence[Value]) -> bool:
    return all(map(operator.le, point, box))


def _other_than(solution: Solution, binaries: Sequence[int]) -> Row:
    ones = sum(bool(solution.x[j]) for j in binaries)
    return Row(Polynomial({j: -1 if solution.x[j] else 1 for j in binaries}), lower=1 - ones)
