"""Turning a node of the Frontier Partitioner into one integer program with an efficient optimum."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal

from exactfront.model.nonlinear import weighted_sum
from exactfront.model.numbers import Number, divide, magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row, Variable
from exactfront.search.context import Context
from exactfront.search.subproblems import Limits, improved_in, is_safe, known_to_exist
from exactfront.solvers.oracle import Oracle, Solution

Scalarisation = Literal["weighted-sum", "norm-1", "norm-2", "tchebycheff"]

_WHOLE_DISTANCE = 10**4
"""Longer distances to the ideal point are shrunk to this, to keep their squares solvable."""


class WeightedSum:
    """Problem (1). It is also goal programming in the 1-norm (Remark 2.12)."""

    def __init__(self, context: Context, weights: Sequence[int]) -> None:
        self._context = context
        self._sum = weighted_sum(weights, context.model.objectives)

    def solve(
        self, upper: Limits, start: Solution | None = None, cuts: Sequence[Row] = ()
    ) -> Solution | None:
        oracle = self._context.oracle
        found = oracle.minimise(self._sum, upper=upper, start=start, cuts=cuts)
        if found is None or is_safe(self._sum, self._sum.evaluate(found.x)):
            return found
        return improved_in(oracle, 1, improved_in(oracle, 0, found))


class Distance:
    """Problem (3): the weighted distance to the ideal point, in the 2-norm or Tchebycheff's.

    `extremes` are the values of a minimiser of each objective. One instance serves one thread.
    """

    def __init__(
        self,
        context: Context,
        weights: Sequence[int],
        extremes: Sequence[Sequence[int]],
        scalarisation: Scalarisation,
    ) -> None:
        model, squared = context.model, scalarisation == "norm-2"
        ideal = [extremes[k][k] for k in (0, 1)]
        longest = magnitude(*(weights[k] * (extremes[1 - k][k] - ideal[k]) for k in (0, 1)))
        unit: Number = max(divide(int(longest), _WHOLE_DISTANCE), 1)
        # One variable bounds both distances for Tchebycheff; the 2-norm has one for each.
        self._size = size = len(model.variables)
        columns = [size, size + squared]
        rows = []
        for k, objective in enumerate(model.polynomials):
            rate = Fraction(weights[k]) / unit
            body = Polynomial.weighted_sum([rate, -1], [objective, Polynomial({columns[k]: 1})])
            rows.append(Row(body, upper=rate * ideal[k]))
        distances = [Variable(f"distance {j}", integer=unit == 1) for j in sorted(set(columns))]
        self._oracle: Oracle = context.new_oracle(model.extended(variables=distances, rows=rows))
        self._objective = Polynomial.from_terms(((j,) * (1 + squared), 1) for j in set(columns))
        self._context, self._shrunk = context, unit > 1
        # A Tchebycheff optimum (Proposition 2.11) or a shrunk one may be weakly dominated.
        self._tie_break = None if squared and unit == 1 else WeightedSum(context, weights)

    def solve(self, upper: Limits) -> Solution | None:
        found = self._oracle.minimise(self._objective, upper=upper)
        if found is None:
            return self._confirm_empty(upper) if self._shrunk else None
        found = Solution(found.x[: self._size], found.values)
        if self._tie_break is None:
            return found
        return known_to_exist(self._tie_break.solve(found.values, found))

    def _confirm_empty(self, upper: Limits) -> Solution | None:
        """The rows of a shrunk distance are not integer, so the model without them has the say."""
        assert self._tie_break is not None
        with self._context.oracle.repairing():
            return self._tie_break.solve(upper)
