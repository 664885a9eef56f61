"""The LP that aims at a zone: minimise t, where each objective is at most its corner + t units.

It holds only the variables that have looked useful, and prices the others in, which is known as
sifting. Every row can be broken at a high cost, so there are always multipliers.
"""

import contextlib
import math

import numpy as np
from scipy import sparse

from exactfront.deadline import Deadline
from exactfront.errors import Stopped, UnboundedProgram
from exactfront.kernels.base.program import Program
from exactfront.search.points import Array
from exactfront.solvers.lp import LeastStep, LinearProgram

_ATTRACTIVE = -1e-7
_LEAST_INTAKE = 200
_KEPT_INTAKES = 4
_MOST_ROUNDS = 200


class Relaxation:
    """For one thread at a time. Each solve starts from the last basis."""

    def __init__(self, program: Program, deadline: Deadline) -> None:
        self.program, self._deadline = program, deadline
        p, m = len(program.costs), len(program.sides)
        largest = abs(program.rows).max(axis=1).toarray().ravel() if m else []
        self._scales = 1 / np.r_[program.units, largest]
        lines = sparse.vstack([sparse.csr_array(program.costs), program.rows])
        self._columns = sparse.csc_array(sparse.diags_array(self._scales) @ lines)
        self._intake = max(_LEAST_INTAKE, m)
        self._held = np.arange(0)
        self._corner = program.top
        self._lp = LinearProgram(None, deadline, precise=False)
        self._lp.add_variables([(-math.inf, math.inf)])
        self._step = LeastStep(self._lp, 0, [{}] * p)
        for sides in (program.sides * self._scales[p:, None]).tolist():
            self._lp.add_row({}, *sides)
        penalty = float(((program.top - program.bottom) / program.units).max()) + 1
        breaches = sparse.eye_array(p + m, m, k=-p, format="csc")
        self._lp.add_columns(sparse.hstack([breaches, -breaches], format="csc"), penalty, math.inf)
        self._first = 1 + 2 * m

    def distances(self, corners: Array) -> Array:
        """From the last corner, across the direction in which the LP aims."""
        return np.asarray(np.ptp((corners - self._corner) / self.program.units, axis=1))

    def multipliers(self, corner: Array) -> Array:
        """For the objectives and then the rows; a positive one leans on the upper side."""
        self._corner = corner
        self._step.aim(corner * self._scales[: len(corner)])
        for _ in range(_MOST_ROUNDS):
            duals = self._duals()
            reduced = duals @ self._columns
            own = reduced[self._held]
            reduced[self._held] = math.inf
            if reduced.min(initial=0) > _ATTRACTIVE:
                break
            self._drop_unattractive(own)
            count = min(self._intake, len(reduced) - len(own))
            taken = np.argpartition(reduced, count - 1)[:count]
            self._lp.add_columns(self._columns[:, taken], 0, self.program.widths[taken])
            self._held = np.r_[self._held, taken]
        return np.asarray(duals * self._scales)

    def _duals(self) -> Array:
        """Whatever becomes of the LP, these are valid multipliers."""
        with contextlib.suppress(Stopped, UnboundedProgram):
            self._lp.solve()
        self._deadline.check()
        duals = -np.nan_to_num(self._lp.row_duals(), posinf=0, neginf=0)
        return np.resize(duals, len(self._scales))

    def _drop_unattractive(self, reduced: Array) -> None:
        kept = _KEPT_INTAKES * self._intake
        if (reduced > -_ATTRACTIVE).sum() > 2 * kept:
            limit = np.partition(reduced[reduced > -_ATTRACTIVE], kept)[kept]
            places = np.flatnonzero(reduced >= limit)
            self._lp.remove_variables(places + self._first)
            self._held = np.delete(self._held, places)
