"""The LP that aims at a zone: minimise t, where each objective is at most its corner + t units.

It holds only the variables that have looked useful, and prices the others in, which is known as
sifting. Every row can be broken at a high cost, so there are always multipliers.
"""

import math
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from exactfront.deadline import Deadline
from exactfront.kernels.branch_and_bound.fit import Program
from exactfront.search.points import Array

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
        self._highs: Any = highspy.Highs()
        for option in {"output_flag": False, "presolve": "off", "solver": "simplex"}.items():
            self._highs.setOptionValue(*option)
        deadline.on_stop(lambda: self._highs.setOptionValue("time_limit", 0.0))
        lower, upper = (np.r_[np.zeros(p), side] * self._scales for side in program.sides.T)
        self._highs.addRows(p + m, lower, upper, 0, [], [], [])
        t = sparse.csc_array(np.r_[-np.ones(p), np.zeros(m)][:, None])
        self._add(t, 1, -math.inf, math.inf)
        penalty = float(((program.top - program.bottom) / program.units).max()) + 1
        breaches = sparse.eye_array(p + m, m, k=-p, format="csc")
        self._add(sparse.hstack([breaches, -breaches], format="csc"), penalty, 0, math.inf)
        self._first = 1 + 2 * m

    def distances(self, corners: Array) -> Array:
        """From the last corner, across the direction in which the LP aims."""
        return np.asarray(np.ptp((corners - self._corner) / self.program.units, axis=1))

    def multipliers(self, corner: Array) -> Array:
        """For the objectives and then the rows; a positive one leans on the upper side."""
        highs, p, self._corner = self._highs, len(corner), corner
        for k, side in enumerate((corner * self._scales[:p]).tolist()):
            highs.changeRowBounds(k, -math.inf, side)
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
            self._add(self._columns[:, taken], 0, 0, self.program.widths[taken])
            self._held = np.r_[self._held, taken]
        return np.asarray(duals * self._scales)

    def _duals(self) -> Array:
        """Whatever becomes of the LP, these are valid multipliers."""
        self._deadline.check()
        self._highs.run()
        self._deadline.check()
        duals = -np.nan_to_num(np.array(self._highs.getSolution().row_dual), posinf=0, neginf=0)
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._highs.clearSolver()
        return np.resize(duals, len(self._scales))

    def _drop_unattractive(self, reduced: Array) -> None:
        kept = _KEPT_INTAKES * self._intake
        if (reduced > -_ATTRACTIVE).sum() > 2 * kept:
            limit = np.partition(reduced[reduced > -_ATTRACTIVE], kept)[kept]
            places = np.flatnonzero(reduced >= limit).astype(np.int32)
            self._highs.deleteCols(len(places), places + self._first)
            self._held = np.delete(self._held, places)

    def _add(self, columns: Any, cost: float, lower: float, upper: float | Array) -> None:
        count = columns.shape[1]
        numbers = (np.full(count, each, float) for each in (cost, lower, upper))
        self._highs.addCols(
            count, *numbers, columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        )
