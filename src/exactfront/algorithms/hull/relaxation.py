"""The LP relaxation: as a model of its own, and as a short cut to integer optima."""

from dataclasses import replace
from typing import Any

import numpy as np

from exactfront.kernels.base.terms import Terms
from exactfront.model.bounds import implied_bounds
from exactfront.reductions.scaling import ScaledModel, scale
from exactfront.search.points import Array
from exactfront.solvers.backend import float_sides

_SAFE = 2.0**61
_DUAL_BITS = 20
_FLOAT_GAP = 1e-9
"""For costs without a step, as a share of their value or of the largest of them."""


def relaxed(model: ScaledModel) -> ScaledModel:
    """Scaling rounds the sides of integer rows inward, so this starts from the stated problem."""
    variables = [replace(variable, integer=False) for variable in model.stated.variables]
    return scale(replace(model.stated, variables=variables))


class Certifier:
    """Checks in integers that a point is optimal in a linear, all-integer model.

    Any multipliers y split the costs into c = A'y + r. No solution is cheaper than x by more than
    the sum, over rows and variables, of each multiplier times the room that x leaves on its side.
    """

    def __init__(self, model: ScaledModel) -> None:
        from scipy import sparse

        terms = Terms.of([row.function for row in model.rows], len(model.variables))
        # A longer entry is cut to one that `proves` still refuses.
        entries = terms.entries.clip(-(2**62), 2**62).astype(np.int64)
        self._matrix: Any = sparse.csr_array((entries, (terms.lines, terms.places)), terms.shape)
        self._transposed = self._matrix.T.tocsr()
        self._sizes = abs(self._matrix).astype(float)
        self._transposed_sizes = self._sizes.T.tocsr()
        sides = [(row.lower, row.upper) for row in model.rows]
        sides += zip(*implied_bounds(model), strict=True)
        self._lower, self._upper = np.array([float_sides(*pair) for pair in sides]).T.copy()

    def proves(self, costs: Array, x: Array, duals: Array, *, whole: bool) -> bool:
        """`x` holds integers, exactly in floats, and so do the costs if they are `whole`."""
        if (self._sizes @ np.abs(x)).max(initial=np.abs(x).max()) >= 2.0**52:
            return False
        levels = np.concatenate([self._matrix @ x.astype(np.int64), x])
        above, below = levels - self._lower, self._upper - levels
        if min(above.min(), below.min()) < 0:
            return False
        if not whole:
            gap = _gap(np.concatenate([duals, costs - self._transposed @ duals]), above, below)
            return gap <= _FLOAT_GAP * max(abs(float(costs @ x)), float(np.abs(costs).max()))
        largest = (self._transposed_sizes @ np.abs(duals) + np.abs(costs)).max() + 1
        grid = min(2**_DUAL_BITS, int(_SAFE / (largest + self._sizes.sum())))
        if not grid:
            return False
        multipliers = np.rint(duals * grid).astype(np.int64)
        reduced = costs.astype(np.int64) * grid - self._transposed @ multipliers
        # No term is negative, so floats cannot cancel, and half a step is ample room for them.
        return _gap(np.concatenate([multipliers, reduced]), above, below) < grid / 2


def _gap(weights: Array, above: Array, below: Array) -> float:
    rising, falling = weights > 0, weights < 0
    return float(weights[rising] @ above[rising] - weights[falling] @ below[falling])
