"""Weighted sums of a linear program, from the basis of a neighbouring vertex.

Reduced costs are linear in the weights. So those of each objective, taken once at a vertex, show
for all weights whether it is still optimal. Most facets are thus proven by one of their corners
with no solve, and a new vertex is about two pivots from one.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from exactfront.kernels.base.terms import Terms
from exactfront.model.problem import Row, Variable
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Array, Points
from exactfront.solvers.backend import float_sides

if TYPE_CHECKING:
    from exactfront.solvers.lp import Basis, LinearProgram

_MOST_VERTICES, _MOST_NUMBERS = 1024, 2**22
_GAP = 1e-10
"""As a share of the weighted sizes of the objectives: a tenth of the least tolerance."""
_NOISE = 1e-12
"""Of an objective's largest cost: what rounding may leave of a basic reduced cost."""
_ENDLESS = 1e150
"""For an infinite bound, whose product with a reduced cost of 0 must be 0."""


class _Vertex(NamedTuple):
    point: Points
    basis: "Basis"
    reduced: Array
    """A row for each objective, over the variables and then the rows."""
    to_lower: Array
    to_upper: Array
    """How far each variable and row can move, with its sign."""
    gaps: Array
    """What each objective may be off by."""


class Bases:
    """The latest optimal vertices of one program, for its thread."""

    def __init__(self, model: ScaledModel, program: "LinearProgram") -> None:
        from scipy import sparse

        self._program, size = program, len(model.variables)
        self._costs = np.array([f.dense(size) for f in model.polynomials], float)
        terms = Terms.of([row.function for row in model.rows], size)
        places = terms.lines, terms.places
        self._matrix = sparse.csr_array((terms.entries.astype(float), places), terms.shape)
        self._transposed = self._matrix.T.tocsr()
        (least, most), (lower, upper) = _sides(model.variables), _sides(model.rows)
        rising, falling = self._matrix.maximum(0), self._matrix.minimum(0)
        self._lower = np.r_[least, np.maximum(lower, rising @ least + falling @ most)]
        self._upper = np.r_[most, np.minimum(upper, rising @ most + falling @ least)]
        self._noise = _NOISE * np.abs(self._costs).max(axis=1, keepdims=True)
        numbers = 2 * (len(self._costs) + 1) * len(self._lower)
        capacity = min(_MOST_VERTICES, _MOST_NUMBERS // numbers + 1)
        self._values = np.zeros((capacity, len(self._costs)))
        self._vertices: list[_Vertex] = []
        self._next = 0

    def optimum(self, weights: Array) -> Points | None:
        """The best of the vertices if nothing is better. Otherwise the program starts from it."""
        if not self._vertices:
            return None
        best = self._vertices[int(self._values[: len(self._vertices)].dot(weights).argmin())]
        # By weak duality, each variable and row gains at most its reduced cost times its room.
        rates = weights.dot(best.reduced)
        if -rates.dot(np.where(rates > 0, best.to_lower, best.to_upper)) <= weights.dot(best.gaps):
            return best.point
        self._program.start_from(best.basis)
        return None

    def add(self, point: Points, x: Array) -> None:
        """Keep the optimum at which the program stands, in place of the oldest one."""
        if (basis := self._program.basis(self._costs)) is None:
            return
        priced = self._costs - (self._transposed @ basis.duals.T).T
        reduced = np.concatenate([priced, basis.duals], axis=1)
        if (np.abs(reduced.take(basis.basic, axis=1)) <= self._noise).all():
            reduced[:, basis.basic] = 0
        levels = np.concatenate([x, self._matrix @ x])
        rooms = np.minimum(self._lower - levels, 0), np.maximum(self._upper - levels, 0)
        gaps = _GAP * np.maximum(np.abs(point.values[0]), 1)
        at, self._next = self._next, (self._next + 1) % len(self._values)
        self._vertices[at : at + 1] = [_Vertex(point, basis, reduced, *rooms, gaps)]
        self._values[at] = point.values[0]


def _sides(bounded: Sequence[Variable | Row]) -> Array:
    """All lower sides, and all upper ones."""
    pairs = [float_sides(each.lower, each.upper) for each in bounded]
    return np.reshape(pairs, (-1, 2)).T.clip(-_ENDLESS, _ENDLESS)
