"""The one way from a model to a kernel's integer arrays, and from its solutions back to points."""

import math
import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from exactfront import limits
from exactfront.errors import UnsupportedError
from exactfront.kernels.base import NARROW, Array
from exactfront.kernels.base.ranges import variable_ranges
from exactfront.kernels.base.terms import Terms
from exactfront.model.bounds import Bounds, are_crossed
from exactfront.model.definiteness import hessian
from exactfront.model.numbers import largest
from exactfront.model.problem import Row, Rows
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.search.context import Window
from exactfront.search.points import Points

MAX_SUM = limits.MAX_LINEAR_VALUE
"""Of a line's terms. The larger it is, the fewer digits a multiplier can have."""
MAX_QUADRATIC_SUM = 2**57
"""Moving the variables to zero makes that at most nine times as large."""
_RELAXED_SUM = 10**12
_FAR = 2**62


def why_not_integer_linear(model: ScaledModel) -> str | None:
    for requirement in (fits.linear, fits.integer_variables, fits.no_indicators):
        if reason := requirement(model):
            return reason
    return fits.integer_valued_objectives(model)


@dataclass(frozen=True)
class Program:
    """A model over its free variables x, each moved to start at zero. All arrays are int64.

    Objective k of the model is `offsets[k] + costs[k] @ x + x @ hessians[k] @ x / 2`. Everything
    here counts it without its offset. Only rows that rule something out are kept, in their order.
    """

    costs: Array
    widths: Array
    """The upper bound of each variable."""
    terms: Terms
    """Of the rows."""
    sides: Array
    """The lower and upper side of each row, within the values that the row can take."""
    bottom: Array
    top: Array
    """Between these lie the objectives of all solutions that count."""
    free: Array
    """The model's index of each variable."""
    lowest: Array
    """The value of each of the model's variables where x is zero."""
    offsets: Array
    hessians: Mapping[int, Array] = field(default_factory=dict)
    """Of those objectives that are quadratic."""
    long_rows: Sequence[Row] = ()
    """The model's rows that are only relaxed here, so that solutions need `keeps_long_rows`."""
    sparse: bool = False

    @classmethod
    def of(
        cls,
        model: ScaledModel,
        *,
        ranges: tuple[Bounds, Bounds] | None = None,
        longest_row: int = MAX_SUM,
    ) -> "Program | None":
        """For integer variables, linear rows, and integer-valued objectives of degree up to two.

        None if the bounds alone show that the model is infeasible. Raises `UnsupportedError` for an
        unbounded variable, or numbers that are too large. `ranges` replaces `variable_ranges`. A
        row that can vary by more than `longest_row`, as computed floats make it, is relaxed.
        """
        lower, upper = ranges or variable_ranges(model)
        if any(map(are_crossed, lower, upper)):
            return None
        for variable, least, most in zip(model.variables, lower, upper, strict=True):
            if least is None or most is None:
                raise UnsupportedError(
                    f"it needs bounded variables, and finds no bound for {variable.name!r}"
                )
        # Until all is known to fit in 64 bits, the arrays hold Python's integers.
        lowest, highest = np.array([lower, upper], object).reshape(2, -1)
        program = cls._without_rows(model, lowest, highest)
        terms, sides = _rows_of(model, max(abs(lowest).max(initial=1), abs(highest).max(initial=1)))
        if lowest.any():
            sides -= terms.sums(terms.entries * lowest.astype(sides.dtype)[terms.places])[:, None]
        terms = terms.in_places(program.free)
        spans = terms.spans(program.widths)
        if (np.maximum(sides, spans)[:, 0] > np.minimum(sides, spans)[:, 1]).any():
            return None
        sides, lengths = sides.clip(spans[:, :1], spans[:, 1:]), spans[:, 1] - spans[:, 0]
        short = np.flatnonzero(lengths <= longest_row)
        long = np.flatnonzero((lengths > longest_row) & (sides != spans).any(axis=1))
        program = program.with_rows(terms.in_lines(short), sides[short])
        for sign in (1, -1) if len(long) else ():
            # No variable is negative, so rounding down keeps every solution.
            own, units = terms.in_lines(long), lengths[long] // _RELAXED_SUM
            own = replace(own, entries=sign * own.entries // units[own.lines])
            relaxed = own.spans(program.widths)
            relaxed[:, 1] = np.minimum(relaxed[:, 1], (sign * sides[long]).max(axis=1) // units)
            program = program.with_rows(own.where(own.entries != 0), relaxed)
        return replace(program, long_rows=[model.rows[i] for i in long.tolist()])

    @classmethod
    def _without_rows(cls, model: ScaledModel, lowest: Array, highest: Array) -> "Program":
        count, free = len(lowest), np.flatnonzero(lowest < highest)
        widths, sizes = (highest - lowest)[free], np.maximum(-lowest, highest)
        costs = Terms.of(model.polynomials, count).table()
        offsets, costs, hessians = costs @ lowest, costs[:, free], {}
        spans = spans_of(costs, widths)
        for k, function in enumerate(model.polynomials):
            size, most = abs(spans[k] + offsets[k]).max(), MAX_SUM
            if function.products:
                whole, most = np.array(hessian(function, count), object), MAX_QUADRATIC_SUM
                size += sizes @ abs(whole) @ sizes // 2
                hessians[k] = own = whole[np.ix_(free, free)]
                costs[k] += (whole @ lowest)[free]
                offsets[k] += lowest @ whole @ lowest // 2
                spans[k] = spans_of(costs[k], widths) + widths @ spans_of(own, widths) // 2
            if size > most:
                raise UnsupportedError(
                    f"it needs the terms of objective {model.scales[k].name!r} to add up to at "
                    f"most {most:.0e} times its smallest step"
                )
        if sizes.sum() > MAX_SUM:
            raise UnsupportedError(f"it needs the variables to add up to at most {MAX_SUM:.0e}")
        return cls(
            _int64(costs),
            _int64(widths),
            Terms.in_table(np.zeros((0, len(free)), np.int64)),
            np.zeros((0, 2), np.int64),
            _int64(spans[:, 0]),
            _int64(spans[:, 1]),
            free,
            _int64(lowest),
            _int64(offsets),
            {k: _int64(matrix) for k, matrix in hessians.items()},
        )

    @cached_property
    def rows(self) -> Any:
        """The `terms` as an array, or as one of SciPy's sparse ones if `sparse` is set."""
        terms = self.terms
        if not self.sparse:
            return terms.table()
        from scipy.sparse import csr_array

        return csr_array((terms.entries, (terms.lines, terms.places)), terms.shape)

    @cached_property
    def units(self) -> Array:
        """One unit of an LP's t: the mean coefficient, with a wide variable in coarser steps."""
        sums = np.abs(self.costs) @ np.maximum(self.widths / NARROW, 1)
        return np.asarray(np.maximum(sums, 1) / max(len(self.widths), 1))

    def with_rows(self, terms: Terms, sides: Array) -> "Program":
        """With those of some further rows that rule something out."""
        binding = np.flatnonzero((sides != terms.spans(self.widths)).any(axis=1))
        sides = np.vstack([self.sides, _int64(sides[binding])])
        return replace(self, terms=self.terms.followed_by(terms.in_lines(binding)), sides=sides)

    def without_rows(self, dropped: Array) -> "Program":
        kept = np.flatnonzero(~dropped)
        return replace(self, terms=self.terms.in_lines(kept), sides=self.sides[kept])

    def within(self, window: Window | None) -> "Program | None":
        """With `bottom` and `top` narrowed to a shard's window; None if nothing is left.

        A raised bottom of a linear objective is also a last row. A kernel that limits its
        objectives by itself keeps the rows of the whole program, and reads only these two.
        """
        if window is None:
            return self
        k, bottom, top = window.objective, self.bottom.copy(), self.top.copy()
        lower, upper = (side - int(self.offsets[k]) for side in _sides_of(window))
        if (least := max(lower, bottom[k])) > (most := min(upper, top[k])):
            return None
        bottom[k], top[k] = least, most
        program = replace(self, bottom=bottom, top=top)
        if least == self.bottom[k] or k in self.hessians:
            return program
        return program.with_rows(Terms.in_table(self.costs[[k]]), np.array([[least, self.top[k]]]))

    def below(self, ceilings: Sequence[Any]) -> "Program | None":
        """With `top` lowered to these values of the model's objectives; None if nothing is left."""
        sides = zip(self.top.tolist(), ceilings, self.offsets.tolist(), strict=True)
        top = [min(own, ceiling - offset) for own, ceiling, offset in sides]
        if any(map(operator.lt, top, self.bottom.tolist())):
            return None
        return replace(self, top=np.array(top, np.int64))

    def points(self, values: Array, solutions: Array) -> Points:
        """In the model's terms, given a row of objectives and a row x for each."""
        x = solutions
        if len(self.free) < len(self.lowest) or self.lowest.any():
            size = int(abs(self.lowest).max() + self.widths.max(initial=0))
            x = np.tile(self.lowest.astype(np.min_scalar_type(-size - 1)), (len(values), 1))
            x[:, self.free] += solutions.astype(x.dtype)
        return Points.from_dense(values + self.offsets, x)

    def keeps_long_rows(self, solutions: Array) -> bool:
        """Whether all these rows x do, as checked in Python's integers."""
        if not self.long_rows:
            return True
        x = np.tile(self.lowest, (len(solutions), 1))
        x[:, self.free] += solutions
        limited = [(row.function, *_sides_of(row)) for row in self.long_rows]
        return all(low <= f.evaluate(own) <= high for own in x.tolist() for f, low, high in limited)


def spans_of(lines: Any, widths: Array) -> Array:
    """The least and the most of each line of a table, which may be sparse."""
    total, size = lines @ widths, abs(lines) @ widths
    return np.column_stack([(total - size) // 2, (total + size) // 2])


def _rows_of(model: ScaledModel, size: int) -> tuple[Terms, Array]:
    """In 64 bits where no sum of terms can leave those, given the largest size of a variable."""
    rows, far = Rows.of(model.rows), math.inf
    kind: type = object
    if rows.whole and largest(rows.numbers) * size * (sum(map(len, rows.terms)) + 1) < _FAR // 8:
        kind, far = np.int64, _FAR
    lower = [-far if row.lower is None else int(row.lower) for row in rows]
    upper = [far if row.upper is None else int(row.upper) for row in rows]
    terms = Terms.of([row.function for row in rows], len(model.variables), kind)
    return terms, np.array([lower, upper], kind).T


def _sides_of(limited: Row | Window) -> tuple[Any, Any]:
    lower, upper = limited.lower, limited.upper
    return -math.inf if lower is None else int(lower), math.inf if upper is None else int(upper)


def _int64(numbers: Array) -> Array:
    return np.ascontiguousarray(numbers, np.int64)
