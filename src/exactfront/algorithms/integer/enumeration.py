"""The front of a small integer model, from all its assignments. No objective needs a γ."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from exactfront.errors import UnsupportedError
from exactfront.model.intervals import Extension, Floats
from exactfront.model.problem import Row
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.search.points import Array, Points, nondominated
from exactfront.search.protocol import Box, Search, State
from exactfront.search.subproblems import restored
from exactfront.search.ties import tied
from exactfront.solvers.enumeration import MOST_ASSIGNMENTS, Sieve, domain
from exactfront.solvers.oracle import Solution
from exactfront.solvers.safety import require_safe_objectives, require_safe_solution

_BATCH = 2**15
_TIE = 1e-12
"""Floating-point values that differ by less than this share are equal."""


class Enumeration(Search):
    """Tries every assignment of a small integer model, whatever its objectives are."""

    requires = (fits.integer_variables,)

    @classmethod
    def fit(cls, model: ScaledModel, options: Any) -> tuple[Sequence[int], Sequence[int]]:
        """The lowest value of each variable, and how many values it has."""
        super().fit(model, options)
        if (found := domain(model)) is None:
            raise UnsupportedError(
                f"it takes up to {MOST_ASSIGNMENTS:,} assignments of the variables"
            )
        return found

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        """Other models have bounds that spare a search nearly all assignments."""
        return {} if model.conditioning.beyond_quadratic else None

    def initial_state(self) -> State:
        """Of the first `tried` assignments, those in `kept` are nondominated."""
        return {"tried": 0, "kept": [], "finished": False}

    def steps(self) -> Iterator[Points | None]:
        model, window, state = self.model, self.context.window, self.state
        require_safe_objectives(model)
        total = math.prod(self.fitted[1])
        rows = [Row(model.polynomials[window[0]], *window[1:])] if window else []
        sieve = Sieve(model.extended(rows=rows), lambda _: self.context.deadline.check())
        kept = [restored(model, x) for x in state["kept"]]
        while state["tried"] < total:
            last = min(state["tried"] + _BATCH, total)
            kept = self._merged(kept, self._assignments(state["tried"], last), sieve)
            state.update(tried=last, kept=[solution.x for solution in kept])
            self.context.incumbents[:] = state["kept"]
            yield None
        if not state["finished"]:
            state.update(finished=True, kept=[])
            yield Points.of(self._without_ties(kept))

    def open_boxes(self) -> Sequence[Box]:
        anywhere = [None] * len(self.model.objectives)
        return [] if self.state["finished"] else [Box(anywhere, anywhere)]

    def progress(self) -> float | None:
        return float(self.state["tried"] / max(math.prod(self.fitted[1]), 1))

    def details(self) -> dict[str, Any]:
        return {"assignments": self.state["tried"]}

    def _assignments(self, first: int, last: int) -> Floats:
        numbers, x = np.arange(first, last), np.empty((len(self.model.variables), last - first))
        for j, (lower, size) in enumerate(zip(*self.fitted, strict=True)):
            numbers, digits = np.divmod(numbers, size)
            x[j] = lower + digits
        return x

    def _merged(self, kept: list[Solution], x: Floats, sieve: Sieve) -> list[Solution]:
        """Floats only say which assignments are worth the exact check."""
        x = sieve.passing(x[None])[0]
        hopes = np.column_stack([self._hopes(k, x) for k in range(len(self.model.objectives))])
        while len(hopes):
            best = nondominated(np.vstack([self._values(kept), hopes])) - len(kept)
            if not len(best := best[best >= 0]):
                break
            tried = (tuple(map(int, column)) for column in x[:, best].T)
            kept = [*kept, *filter(None, map(sieve.solution, tried))]
            kept = [kept[at] for at in nondominated(self._values(kept))]
            x, hopes = np.delete(x, best, axis=1), np.delete(hopes, best, axis=0)
        for solution in kept:
            require_safe_solution(self.model, solution)
        return kept

    def _hopes(self, objective: int, x: Floats) -> Floats:
        """Without a step, a value must be better by more than its rounding error."""
        values = Extension(self.model.objectives[objective]).over(x, x)
        if self.model.scales[objective].gamma:
            return np.ceil(values.least)
        return np.where(np.isfinite(values.most), values.most, values.least)

    def _values(self, solutions: Sequence[Solution]) -> Array:
        return np.array([s.values for s in solutions], float).reshape(-1, len(self.model.scales))

    def _without_ties(self, kept: Sequence[Solution]) -> list[Solution]:
        values = self._values(kept)
        for column, scale in zip(values.T, self.model.scales, strict=True):
            if len(column) and not scale.gamma:
                column[:] = tied(column, _TIE * np.abs(column))
        return [kept[at] for at in nondominated(values)]
