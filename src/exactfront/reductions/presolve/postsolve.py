"""From solutions of a presolved problem to the variables that it had before."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from exactfront.model.numbers import absolute
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Variable
from exactfront.reductions.solutions import Array, Column, Solutions

_Definitions = Sequence[tuple[int, Polynomial]]

_EXACT = 2**53
_LONG_SUM = 100


class Postsolve:
    def __init__(
        self, before: Sequence[Variable], left: Mapping[int, Variable], definitions: _Definitions
    ) -> None:
        self._before, self._origins = before, np.array(list(left), np.int32)
        self._integer = np.zeros(len(before), bool)
        self._integer[self._origins] = [variable.integer for variable in left.values()]
        self._definitions, self._sums = _with_long_sums_apart(definitions, left, len(before))
        self._defined = {j for j, _ in definitions}

    def __call__(self, reduced: Solutions) -> Solutions:
        solutions = reduced._replace(variables=self._origins[reduced.variables])
        columns = solutions.columns({j for _, each in self._definitions for j in each.linear})
        for j, (at, values) in columns.items():
            columns[j] = at, values.astype(np.int64) if self._integer[j] else values
        for j, coefficients in self._sums.items():
            terms = coefficients[reduced.variables] * reduced.entries
            totals = np.bincount(reduced.owners, terms, reduced.size)
            columns[j] = np.arange(reduced.size), totals.astype(np.int64)
        for j, definition in self._definitions:
            values = _defined(definition, columns, reduced.size)
            columns[j] = np.flatnonzero(values), values[values != 0]
        return self._with(solutions, {j: self._clipped(j, *columns[j]) for j in self._defined})

    def _clipped(self, j: int, at: Array, values: Array) -> Column:
        if values.dtype == float:
            lower, upper = self._before[j].lower, self._before[j].upper
            ends = -math.inf if lower is None else lower, math.inf if upper is None else upper
            values = values.clip(float(ends[0]), float(ends[1]))
        return at[values != 0], values[values != 0]

    def _with(self, solutions: Solutions, columns: Mapping[int, Column]) -> Solutions:
        size, owners, variables, entries = solutions.only(~solutions.among(columns))
        if entries.dtype == float and self._integer[variables].all():
            entries = entries.astype(np.int64)
        counts = [len(at) for at, _ in columns.values()]
        variables = np.concatenate([variables, np.repeat(np.array([*columns], np.int32), counts)])
        owners = np.concatenate([owners, *(at for at, _ in columns.values())])
        entries = np.concatenate([entries, *(values for _, values in columns.values())])
        order = np.argsort(owners * len(self._before) + variables, kind="stable")
        return Solutions(size, owners, variables, entries).only(order)


def _with_long_sums_apart(
    stated: _Definitions, left: Mapping[int, Variable], first_free: int
) -> tuple[_Definitions, dict[int, Array]]:
    """The definitions, with a further variable for each sum over many of the bounded integers.

    Such a sum, which an objective often is, is quicker to add up by solutions than by columns. It
    has a whole coefficient for each variable that is left.
    """
    definitions, sums = list(stated), {}
    defined = {j for j, _ in definitions}
    sizes = {
        j: max(-v.lower, v.upper, 1)
        for j, v in left.items()
        if v.integer and v.lower is not None and v.upper is not None and j not in defined
    }
    for at, (j, definition) in enumerate(definitions):
        terms = {k: a for k, a in definition.linear.items() if k in sizes}
        if len(terms) < max(len(left) // 16, _LONG_SUM):
            continue
        unit = math.lcm(*(a.denominator for a in terms.values()))
        if unit * sum(absolute(a) * sizes[k] for k, a in terms.items()) < _EXACT:
            further = first_free + at
            sums[further] = np.array([int(terms.get(k, 0) * unit) for k in left])
            rest = {k: a for k, a in definition.linear.items() if k not in terms}
            rest[further] = Fraction(1, unit)
            definitions[at] = j, Polynomial(rest, constant=definition.constant)
    return definitions, sums


def _defined(definition: Polynomial, columns: Mapping[int, Column], count: int) -> Array:
    """The integers' terms are added exactly, since they may be large and cancel."""
    terms = {j: a for j, a in definition.linear.items() if j in columns}
    integers = {j: a for j, a in terms.items() if columns[j][1].dtype != float}
    denominator = math.lcm(
        definition.constant.denominator, *(a.denominator for a in integers.values())
    )
    reach = sum(
        absolute(a) * int(np.abs(columns[j][1]).max(initial=1)) for j, a in integers.items()
    )
    small = (reach + absolute(definition.constant) + 1) * denominator < _EXACT
    kind = np.int64 if small else object
    total = np.full(count, int(definition.constant * denominator), kind)
    for j, a in integers.items():
        total[columns[j][0]] += int(a * denominator) * columns[j][1].astype(kind)
    if len(integers) == len(terms) and not (total % denominator).any():
        exact: Array = total // denominator
        if np.abs(exact).max() < 2**63:
            return exact.astype(np.int64)
    values: Array = (total / denominator).astype(float)
    for j in terms.keys() - integers.keys():
        values[columns[j][0]] += float(terms[j]) * columns[j][1]
    return values
