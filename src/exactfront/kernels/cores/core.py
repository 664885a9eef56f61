"""What a bound leaves of a model within a gap, as a model of its own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from exactfront.kernels.base.bound import Bound
from exactfront.kernels.base.program import spans_of
from exactfront.model.numbers import Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row, Variable
from exactfront.reductions.conditioning import LONG_COEFFICIENT
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Array, Points, nondominated

_MOST_INCUMBENTS = 10


class Core:
    """Its `model` has every solution that is within `gap` of the floor and at most `corner`.

    It may have a few more. Its variables start at zero, and its objectives have no constant.
    """

    def __init__(self, whole: ScaledModel, bound: Bound, gap: int, corner: Array) -> None:
        self._bound, self._gap, program = bound, gap, bound.program
        self._lower, upper = bound.variable_bounds(gap)
        self._free = free = np.flatnonzero(upper > self._lower)
        self._widths = widths = (upper - self._lower)[free]
        self._offsets = program.costs @ self._lower
        self._start = program.lowest.copy()
        self._start[program.free] += self._lower
        self._sparse_start = _as_line(self._start)
        self._places = program.free[free]
        variables = [
            _from_zero(whole.variables[j], width)
            for j, width in zip(self._places.tolist(), widths.tolist(), strict=True)
        ]
        objectives = list(_functions(sparse.csr_array(program.costs[:, free])))
        limits = zip(objectives, (corner - self._offsets).tolist(), strict=True)
        rows = [
            *self._binding_rows(),
            *map(self._restricted, program.long_rows),
            *(Row(objective, upper=limit) for objective, limit in limits),
            self._cap(),
        ]
        self.model = replace(whole, variables=variables, objectives=objectives, rows=rows)

    def points(self, found: Points) -> Points:
        """Those of the core's points that are within the gap, in the whole model's terms."""
        inside = self._bound.gaps(found.values + self._offsets) <= self._gap
        found = found.take(np.flatnonzero(inside))
        starts, shape = np.r_[0, np.cumsum(found.counts)], (len(found), len(self._start))
        moves = sparse.csr_array((found.entries, self._places[found.variables], starts), shape)
        x = moves + self._sparse_start[np.zeros(len(found), int)]
        x.sort_indices()
        values = found.values + self._offsets + self._bound.program.offsets
        counts = np.diff(x.indptr).astype(np.int32)
        return Points(values, counts, x.indices.astype(np.int32), x.data)

    def solutions(self, own: Sequence[Sequence[Value]]) -> list[tuple[Value, ...]]:
        """The best few of some solutions of the core, in the whole model's variables."""
        best = nondominated(np.array([self.model.evaluate(x) for x in own])).tolist()
        best = best[:: len(best) // _MOST_INCUMBENTS + 1]
        whole = np.tile(self._start, (len(best), 1))
        for x, at in zip(whole, best, strict=True):
            x[self._places] += np.array(own[at], np.int64)
        return list(map(tuple, whole.tolist()))

    def _binding_rows(self) -> Iterator[Row]:
        rows = self._bound.program.rows
        lower, upper = np.array(self._bound.row_sides(self._gap)) - rows @ self._lower
        rows = rows[:, self._free]
        least, most = spans_of(rows, self._widths).T
        below, above = least < lower, most > upper
        binding, equations = np.flatnonzero(below | above), lower == upper
        lows = np.where(below | equations, lower, None)[binding]
        highs = np.where(above | equations, upper, None)[binding]
        return map(Row, _functions(rows[binding]), lows, highs)

    def _restricted(self, row: Row) -> Row:
        terms = row.function.linear
        fixed = sum(a * int(self._start[j]) for j, a in terms.items())
        kept = {k: terms[j] for k, j in enumerate(self._places.tolist()) if j in terms}
        lower, upper = (None if side is None else side - fixed for side in (row.lower, row.upper))
        return Row(Polynomial(kept), lower, upper, row.name)

    def _cap(self) -> Row:
        """The row "within the gap", rounded outwards. The core's points beyond it are of no use.

        Adding the equations makes most coefficients small, so that little is lost to rounding.
        """
        bound, program = self._bound, self._bound.program
        lower, upper = bound.row_sides(self._gap)
        multipliers = np.where(lower == upper, bound.multipliers, 0)
        line = bound.weights @ program.costs + multipliers @ program.rows
        side = bound.floor + self._gap + int(multipliers @ lower) - int(line @ self._lower)
        line = line[self._free]
        unit = int(np.abs(line).max(initial=0)) // (LONG_COEFFICIENT - 1) + 1
        rounded = (line + unit // 2) // unit
        side += int(np.maximum(rounded * unit - line, 0) @ self._widths)
        return Row(next(_functions(_as_line(rounded))), upper=side // unit)


def _from_zero(variable: Variable, width: int) -> Variable:
    same = variable.lower == 0 and variable.upper == width
    return variable if same else Variable(variable.name, 0, width)


def _as_line(values: Array) -> Any:
    places = np.flatnonzero(values != 0)
    return sparse.csr_array((values[places], places, [0, len(places)]), (1, len(values)))


def _functions(table: Any) -> Iterator[Polynomial]:
    starts, places, entries = table.indptr.tolist(), table.indices.tolist(), table.data.tolist()
    for start, end in pairwise(starts):
        yield Polynomial(dict(zip(places[start:end], entries[start:end], strict=True)))
