"""Recognising a knapsack problem in a model, and holding it in arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import cast

import numpy as np

from exactfront import limits
from exactfront.model.bounds import implied_bounds
from exactfront.model.numbers import Number, magnitude
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.search.points import Array, Points

MAX_ROWS = 2
_TINY_ITEMS = 12
_SMALL_ITEMS = 30
_STRONG_CORRELATION = 0.7

_Terms = tuple[tuple[int, Number], ...]


@dataclass(frozen=True)
class Knapsack:
    """The model over its free variables, each moved to the range from 0 to 1."""

    lines: Array
    """The coefficients of the two objectives and of two rows. An absent row is all zero."""
    sides: Array
    """The lower and upper side of each row, within the values that the row can take."""
    free: Array
    """The model's index of each item."""
    lowest: Array
    """The value of every variable when no item is taken."""
    offsets: Array
    """The objectives when no item is taken."""

    @classmethod
    def of(cls, model: ScaledModel) -> "Knapsack | None":
        """None if the bounds alone show that the model is infeasible. The model must fit."""
        bounds = np.array(implied_bounds(model), object)
        if (bounds[0] > bounds[1]).any():
            return None
        lowest, highest = bounds.astype(np.int64)
        rows = _binding_rows(model)
        lines = np.zeros((2 + MAX_ROWS, len(lowest)), np.int64)
        functions = [*(objective.linear for objective in model.polynomials), *map(dict, rows)]
        for line, terms in zip(lines, functions, strict=False):
            line[list(terms)] = list(terms.values())
        free, offsets = np.flatnonzero(lowest < highest), lines @ lowest
        lines = np.ascontiguousarray(lines[:, free])
        sides = _extremes(lines[2:])
        for side, offset, (lower, upper) in zip(
            sides, offsets[2:].tolist(), rows.values(), strict=False
        ):
            lower, upper = max(lower - offset, int(side[0])), min(upper - offset, int(side[1]))
            if lower > upper:
                return None
            side[:] = lower, upper
        return cls(lines, sides, free, lowest, offsets[:2])

    def objective_ranges(self) -> Array:
        """The least and the most of each objective, in the model's terms, without the rows."""
        ranges: Array = _extremes(self.lines[:2]) + self.offsets[:, None]
        return ranges

    def binding_sides(self) -> Array:
        """For each row, whether its lower and its upper side rule anything out."""
        binding: Array = self.sides != _extremes(self.lines[2:])
        return binding

    def points(self, taken: Array) -> Points:
        """The model's points and solutions, given a row of 0 and 1 over the items for each."""
        small = np.abs(self.lowest).max(initial=0) < np.iinfo(np.int8).max
        solutions = np.tile(self.lowest.astype(np.int8 if small else np.int64), (len(taken), 1))
        solutions[:, self.free] += taken
        return Points.from_dense(taken @ self.lines[:2].T + self.offsets, solutions)


def why_unsupported(model: ScaledModel) -> str | None:
    if reason := fits.two_objectives(model) or fits.integer_variables(model) or fits.linear(model):
        return reason
    if reason := fits.no_indicators(model):
        return reason
    sizes = []
    for variable in model.variables:
        if variable.lower is None or variable.upper is None or variable.upper > variable.lower + 1:
            return f"it needs binary variables, and {variable.name!r} takes more than two values"
        sizes.append(int(magnitude(variable.lower, variable.upper, 1)))
        if sizes[-1] > limits.MAX_VARIABLE_VALUE:
            return f"variable {variable.name!r} is beyond {limits.MAX_VARIABLE_VALUE:.0e}"
    rows = _binding_rows(model)
    if len(rows) > MAX_ROWS:
        return f"it takes up to two rows, and the model has {len(model.rows)}"
    for terms in (*(objective.linear.items() for objective in model.polynomials), *rows):
        if sum(abs(int(a)) * sizes[j] for j, a in terms) > limits.MAX_LINEAR_VALUE:
            return (
                f"it needs every objective and row to add up to at most "
                f"{limits.MAX_LINEAR_VALUE:.0e} times its smallest step"
            )
    return None


def is_slight(model: ScaledModel) -> bool:
    """Whether the solver is likely to have finished before Numba has loaded."""
    if len(model.variables) <= _TINY_ITEMS:
        return True
    if len(model.variables) > _SMALL_ITEMS or why_unsupported(model):
        return False
    knapsack = Knapsack.of(model)
    if knapsack is None or len(knapsack.free) <= _TINY_ITEMS:
        return True
    # Two-sided rows, and lines that follow each other, keep a solver busy even at this size.
    two_sided = knapsack.binding_sides().all(axis=1).any()
    lines = (line for line in knapsack.lines.astype(float) if np.ptp(line))
    correlations = (np.corrcoef(a, b)[0, 1] for a, b in combinations(lines, 2))
    return not two_sided and all(abs(value) < _STRONG_CORRELATION for value in correlations)


def _binding_rows(model: ScaledModel) -> dict[_Terms, tuple[int, int]]:
    """The sides of each distinct row that rules something out; it stops at one too many."""
    rows: dict[_Terms, tuple[int, int]] = {}
    for row in model.rows:
        least, most = _range(row.function.linear, model)
        lower = least if row.lower is None else int(row.lower)
        upper = most if row.upper is None else int(row.upper)
        if lower <= least and most <= upper:
            continue
        terms = tuple(sorted(row.function.linear.items()))
        if terms and terms[0][1] < 0:
            terms, lower, upper = tuple((j, -a) for j, a in terms), -upper, -lower
        before = rows.get(terms, (lower, upper))
        rows[terms] = max(lower, before[0]), min(upper, before[1])
        if len(rows) > MAX_ROWS:
            break
    return rows


def _range(terms: Mapping[int, Number], model: ScaledModel) -> tuple[int, int]:
    least = most = 0
    for j, coefficient in terms.items():
        variable = model.variables[j]
        ends = coefficient * cast(int, variable.lower), coefficient * cast(int, variable.upper)
        least, most = least + int(min(ends)), most + int(max(ends))
    return least, most


def _extremes(lines: Array) -> Array:
    return np.column_stack([lines.clip(max=0).sum(axis=1), lines.clip(min=0).sum(axis=1)])
