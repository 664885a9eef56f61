"""The front from one incremental SAT solver.

P-minimal search is from Soh, Banbara, Tamura and Le Berre, "Solving multiobjective discrete
optimization problems with propositional minimal model generation", CP 2017. With two objectives
the points are proven in their order, as in BiOptSat of Jabs, Berg, Niskanen and Järvisalo,
"MaxSAT-based bi-objective Boolean optimization", SAT 2022. See docs/methods/clause-learning.md.
"""

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from exactfront.kernels.base.program import Program
from exactfront.kernels.clause_learning.counters import Counter, weighted_total
from exactfront.kernels.clause_learning.fit import program_of
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Array, Points
from exactfront.search.protocol import Box, Remainder, Search, State
from exactfront.search.zones import boxes_between

if TYPE_CHECKING:
    from exactfront.kernels.clause_learning.formula import Formula


class ClauseLearning(Search):
    """Each solution adds a clause against all that it weakly dominates, and is a *candidate* until
    a later one dominates it, or a solve shows that none can. Values are those of the model.
    """

    _formula: "Formula | None" = None

    @classmethod
    def fit(cls, model: ScaledModel, options: Any) -> Program | None:
        return program_of(model)

    @classmethod
    def automatic(cls, model: ScaledModel) -> None:
        """`auto` runs it within `race`."""

    @classmethod
    def prepare(cls) -> None:
        from exactfront.kernels.clause_learning import boosting  # noqa: F401

    def initial_state(self) -> State:
        nothing = np.empty((0, len(self.model.objectives)), np.int64)
        return {"proven": nothing, "candidates": [], "finished": False}

    def learn(self, proven: Array) -> None:
        state = self.state
        for values in proven.tolist():
            if (state["proven"] != values).any(axis=1).all():
                state["proven"] = np.vstack([state["proven"], values])
                self._drop_dominated(values)

    def steps(self) -> Iterator[Points | None]:
        from exactfront.kernels.clause_learning.formula import Formula, TooManyClauses

        program = self.fitted and self.fitted.within(self.context.window)
        if program is None or self.state["finished"]:
            self.state["finished"] = True
            return
        self._program: Program = program
        try:
            with contextlib.suppress(TooManyClauses):
                self._formula = formula = Formula(program, self.context.deadline)
                yield from self._count_objectives(formula)
                yield from self._search(formula)
        finally:
            self._counts, self._formula = self.details(), None
            self.context.incumbents[:] = map(self._in_full, self.state["candidates"])

    def remainder(self) -> Remainder | None:
        return None if self.state["finished"] else Remainder(Points.of([]), self.state["proven"])

    def open_boxes(self) -> Sequence[Box]:
        return [] if self.state["finished"] else boxes_between(self.state["proven"])

    def details(self) -> dict[str, Any]:
        return self._formula.counts() if self._formula else getattr(self, "_counts", {})

    def _count_objectives(self, formula: "Formula") -> Iterator[None]:
        from exactfront.kernels.clause_learning.boosting import boosted

        program = self._program
        self._objectives: list[tuple[int, Counter]] = []
        for costs, offset in zip(program.costs, program.offsets.tolist(), strict=True):
            least = offset + int(np.minimum(costs, 0) @ program.widths)
            terms = formula.terms(places := np.flatnonzero(costs), costs[places])
            bound, terms = yield from boosted(
                formula, terms, lambda: self._note(formula.solution())
            )
            self._objectives.append((least + bound, weighted_total(formula, terms)))
        if self.context.window:
            for k, top in enumerate((program.top + program.offsets).tolist()):
                formula.add([self._below(k, top + 1)])

    def _search(self, formula: "Formula") -> Iterator[Points | None]:
        state, excluded = self.state, 0
        in_order = len(self._objectives) == 2
        for values, _ in state["candidates"]:
            self._exclude(formula, values)
        while not state["finished"]:
            for values in state["proven"][excluded:].tolist():
                self._exclude(formula, values)
            excluded = len(state["proven"])
            best = min(state["candidates"], key=lambda each: each[0], default=None)
            limits = best[0][: 1 if in_order else None] if best else []
            found = formula.solve([self._below(k, limit + 1) for k, limit in enumerate(limits)])
            if found:
                self._exclude(formula, self._note(formula.solution()))
            elif found is None:
                yield None
            elif best is None:
                state["finished"] = True
            else:
                values, x = best[0], best[1].astype(np.int64)
                formula.check(x)
                if in_order:
                    formula.add([self._below(1, values[1])])
                self.learn(np.array([values]))
                excluded += 1
                yield self._program.points(np.array([values]) - self._program.offsets, x[None])

    def _note(self, x: Array) -> list[int]:
        """Make a solution a candidate, unless it is no news. Returns its values."""
        program, state = self._program, self.state
        values: list[int] = (program.costs @ x + program.offsets).tolist()
        known = [state["proven"], *([own] for own, _ in state["candidates"])]
        if (program.costs @ x <= program.top).all() and (np.vstack(known) > values).any(1).all():
            self._drop_dominated(values)
            narrow = np.min_scalar_type(-1 - x.max(initial=0))
            state["candidates"].append((values, x.astype(narrow)))
        return values

    def _drop_dominated(self, values: list[int]) -> None:
        candidates = self.state["candidates"]
        candidates[:] = [each for each in candidates if any(map(int.__lt__, each[0], values))]

    def _exclude(self, formula: "Formula", values: list[int]) -> None:
        formula.add([self._below(k, value) for k, value in enumerate(values)])

    def _below(self, objective: int, value: int) -> int:
        least, excess = self._objectives[objective]
        return -excess.at_least(value - least)

    def _in_full(self, candidate: tuple[list[int], Array]) -> tuple[int, ...]:
        x = self._program.lowest.copy()
        x[self._program.free] += candidate[1]
        return tuple(x.tolist())
