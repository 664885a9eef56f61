"""Many sparse solutions at once, on their way back through the reductions."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactfront.model.polynomial import Polynomial

Array = NDArray[Any]
Column = tuple[Array, Array]
"""The solutions in which a variable is not zero, and its values there."""


class Solutions(NamedTuple):
    """For each value that is not zero: the number of its solution, its variable, and itself."""

    size: int
    owners: Array
    variables: Array
    entries: Array

    def only(self, picked: Array) -> "Solutions":
        """With these of the values, by a mask or in the order of their indices."""
        return Solutions(self.size, *(array[picked] for array in self[1:]))

    def among(self, variables: Collection[int]) -> Array:
        return np.isin(self.variables, np.array(list(variables), int), kind="table")

    def columns(self, wanted: Collection[int]) -> dict[int, Column]:
        picked = np.flatnonzero(self.among(wanted))
        own = self.only(picked[np.argsort(self.variables[picked], kind="stable")])
        used, starts = np.unique(own.variables, return_index=True)
        parts = np.split(own.owners, starts[1:]), np.split(own.entries, starts[1:])
        return dict(zip(used.tolist(), zip(*parts, strict=True), strict=False))

    def evaluated(self, function: Polynomial) -> Array:
        """In floats."""
        costs = np.zeros(max(function.linear, default=0) + 2)
        costs[list(function.linear)] = list(map(float, function.linear.values()))
        terms = costs.take(self.variables, mode="clip") * self.entries
        total = np.bincount(self.owners, terms, self.size) + float(function.constant)
        columns = self.columns({j for monomial in function.products for j in monomial})
        dense = {j: np.bincount(*column, self.size) for j, column in columns.items()}
        for monomial, coefficient in function.products.items():
            if all(j in columns for j in monomial):
                at, product = columns[monomial[0]]
                product = product * float(coefficient)
                for j in monomial[1:]:
                    product *= dense[j][at]
                total[at] += product
        return total
