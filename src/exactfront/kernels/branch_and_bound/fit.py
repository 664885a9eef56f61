"""Which models the tree takes, and their arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from exactfront.kernels.branch_and_bound import NARROW
from exactfront.kernels.branch_and_bound.cliques import with_cliques
from exactfront.kernels.branch_and_bound.long_rows import shortened
from exactfront.kernels.branch_and_bound.ranges import variable_ranges
from exactfront.kernels.branch_and_bound.terms import Terms
from exactfront.model.problem import Row
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.search.context import Window
from exactfront.search.points import Array, Points

MAX_SUM = 10**15
"""Of an objective's terms. The larger it is, the fewer digits a multiplier can have."""
MAX_TABLEAU = 10**7

_SLIGHT_BITS = 30
"""With no more binaries and two objectives, the solver has finished before Numba has loaded."""
_WIDEST_HELPER = 10**6
"""Of a variable that some objective lacks, such as a makespan. Beyond this, the LP's floats may not
see the gain in lowering it, and the tree would find a dominated point for each of its values."""
_MOST_ROOT_EFFORT = 15 * 10**8
"""Beyond this, the first LP alone may take a dense tableau over a second."""


def why_unsupported(model: ScaledModel) -> str | None:
    if not (reason := why_not_integer_linear(model)) and tableau_size(model) > MAX_TABLEAU:
        return f"it takes up to {MAX_TABLEAU:,} rows times variables"
    return reason or why_too_wide(model)


def why_not_integer_linear(model: ScaledModel) -> str | None:
    if len(model.objectives) < 2:
        return "it needs two or more objectives"
    for requirement in (fits.linear, fits.integer_variables, fits.no_indicators):
        if reason := requirement(model):
            return reason
    return fits.integer_valued_objectives(model)


def why_too_wide(model: ScaledModel) -> str | None:
    lower, upper = variable_ranges(model)
    sizes = []
    for variable, least, most in zip(model.variables, lower, upper, strict=True):
        if least is None or most is None:
            return f"it needs bounded variables, and finds no bound for {variable.name!r}"
        sizes.append(max(abs(int(least)), abs(int(most)), 1))
    sums = (sum(abs(int(a)) * sizes[j] for j, a in f.linear.items()) for f in model.polynomials)
    if max(*sums, sum(sizes)) > MAX_SUM:
        return f"it needs the terms of each objective to add up to at most {MAX_SUM:.0e}"
    return None


def is_promising(model: ScaledModel) -> bool:
    """Whether `auto` should try the tree, or tell the user why it does not fit."""
    if fits.linear(model) or fits.integer_variables(model) or not suits(model):
        return False
    bits = sum(math.log2(width + 1) for width in _widths(model))
    return bits * (len(model.objectives) - 1) > _SLIGHT_BITS


def suits(model: ScaledModel) -> bool:
    """Whether the tree, once loaded, is worth a try on a linear model in integers."""
    if tableau_size(model) * len(model.rows) > _MOST_ROOT_EFFORT:
        return False
    wide = {j for j, width in enumerate(_widths(model)) if width > _WIDEST_HELPER}
    return not any(wide - objective.linear.keys() for objective in model.polynomials)


def _widths(model: ScaledModel) -> list[int]:
    return [
        1 if least is None or most is None else max(int(most - least), 0)
        for least, most in zip(*variable_ranges(model), strict=True)
    ]


def tableau_size(model: ScaledModel) -> int:
    return (len(model.rows) + len(model.objectives)) * len(model.variables)


@dataclass(frozen=True)
class Program:
    """The model over its free variables, each moved to start at zero."""

    rows: Any
    """An array, or one of SciPy's sparse ones if that was asked for."""
    costs: Array
    """One row for each objective."""
    sides: Array
    """The lower and upper side of each row, within the values that the row can take."""
    widths: Array
    """The upper bound of each variable."""
    bottom: Array
    top: Array
    """Between these lie the objectives of all solutions that count."""
    free: Array
    lowest: Array
    offsets: Array
    long_rows: Sequence[Row] = ()
    """The model's rows of which `rows` holds only a relaxation."""

    @classmethod
    def of(
        cls, model: ScaledModel, window: Window | None, *, sparse: bool = False
    ) -> "Program | None":
        """None if the bounds alone show that the model is infeasible. The model must fit."""
        bounds = np.array(variable_ranges(model), np.int64).reshape(2, -1)
        lowest, widths = bounds[0], bounds[1] - bounds[0]
        if (widths < 0).any():
            return None
        p, tops = len(model.objectives), [math.inf] * len(model.objectives)
        if window and window.upper is not None:
            tops[window.objective] = window.upper
        rows = []
        for row in model.rows:
            if row.lower is None and row.upper is not None and row.function in model.objectives:
                k = model.objectives.index(row.function)
                tops[k] = min(tops[k], int(row.upper))
            else:
                rows.append(row)
        rows, long_rows = shortened(rows, *bounds.tolist())
        if window and window.lower is not None:
            rows.append(Row(model.polynomials[window.objective], lower=window.lower))
        terms = Terms.of([*model.polynomials, *(row.function for row in rows)])
        free, offsets = np.flatnonzero(widths), terms.sums(terms.entries * lowest[terms.places])
        spans = terms.spans(widths)
        limits = [*((None, top) for top in tops), *((row.lower, row.upper) for row in rows)]
        sides = []
        for (least, most), (lower, upper), offset in zip(
            spans.tolist(), limits, offsets.tolist(), strict=True
        ):
            least = least if lower is None else max(least, cast(int, lower) - offset)
            most = most if upper is None else min(most, cast(int, upper) - offset)
            if least > most:
                return None
            sides.append((least, most))
        ends = np.array(sides, np.int64)
        binding = p + np.flatnonzero((ends != spans)[p:].any(axis=1))
        bottom, top = np.ascontiguousarray(ends[:p].T)
        costs, table = terms.table(np.arange(p), free), terms.table(binding, free, sparse=sparse)
        ends, widths = ends[binding], widths[free]
        if not sparse:
            table, ends = with_cliques(table, ends, widths, costs)
        return cls(table, costs, ends, widths, bottom, top, free, lowest, offsets[:p], long_rows)

    @cached_property
    def units(self) -> Array:
        """One unit of an LP's t: the mean coefficient, with a wide variable in coarser steps."""
        sums = np.abs(self.costs) @ np.maximum(self.widths / NARROW, 1)
        return np.asarray(np.maximum(sums, 1) / max(len(self.widths), 1))

    def weighted(self, weights: Array) -> "Program":
        """With a weighted sum as its one objective. Limits on the others become rows."""
        limited = np.flatnonzero(self.top < spans_of(self.costs, self.widths)[:, 1])
        rows = np.vstack([self.rows, self.costs[limited]])
        sides = np.vstack([self.sides, np.column_stack([self.bottom, self.top])[limited]])
        costs, offsets = (weights @ self.costs)[None], (weights @ self.offsets)[None]
        bottom, top = spans_of(costs, self.widths).T.copy()
        return replace(
            self, rows=rows, sides=sides, costs=costs, bottom=bottom, top=top, offsets=offsets
        )

    def points(self, values: Array, solutions: Array) -> Points:
        """In the model's terms."""
        x = solutions
        if len(self.free) < len(self.lowest) or self.lowest.any():
            x = np.tile(self.lowest, (len(values), 1))
            x[:, self.free] += solutions
        return Points.from_dense(values + self.offsets, x)


def spans_of(lines: Any, widths: Array) -> Array:
    """The least and the most of each line."""
    total, size = lines @ widths, abs(lines) @ widths
    return np.column_stack([(total - size) // 2, (total + size) // 2])
