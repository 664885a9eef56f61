"""Weighted sums on the branch-and-bound kernel, for as long as it is faster than the solver."""

import threading
from collections.abc import Sequence

from exactfront.kernels.branch_and_bound import optima
from exactfront.kernels.branch_and_bound.search import BranchAndBound
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.points import Points

SOLVER_SECONDS = 1.0
"""The kernel is loaded once the solver has this much work ahead, since loading takes time too."""
_SHARE_AHEAD = 0.15
"""Of the solver's time so far: what the rounds after the present one are taken to need."""
_PATIENCE = 2
"""The tree may take so many times the solver's mean time for one sum."""
_MISSES = 4


class TreeRoute:
    """Any thread may ask."""

    def __init__(self, context: Context, model: ScaledModel) -> None:
        self._context, self._model = context, model
        self._lock = threading.Lock()
        self._optima: optima.Optima | None = None
        self._solver_seconds, self._solves, self._credit = 0.0, 0, float(_MISSES)

    def note_solver(self, seconds: float) -> None:
        with self._lock:
            self._solver_seconds += seconds
            self._solves += 1

    def least(self, weights: Sequence[int], below: int | None, waiting: int) -> Points | None:
        """The optimum, no point if it is not less than `below`, or None to leave it undone.

        `waiting` counts the sums that are known to come.
        """
        with self._lock:
            mean = self._solver_seconds / max(self._solves, 1)
            ahead = waiting * mean + _SHARE_AHEAD * self._solver_seconds
            worth_loading = self._optima is not None or ahead >= SOLVER_SECONDS
            if self._credit <= 0 or not (worth_loading and self._load()):
                return None
        assert self._optima
        found = self._optima.least_sum(list(weights), below, _PATIENCE * mean)
        self._credit += -1 if found is None else 1 / _MISSES
        return found

    def _load(self) -> bool:
        if self._optima is None:
            if optima.suits(self._model) and self._context.is_ready(BranchAndBound.prepare):
                self._optima = optima.Optima(self._model, self._context.deadline)
            else:
                self._credit = 0
        return self._optima is not None
