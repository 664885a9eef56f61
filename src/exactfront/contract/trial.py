"""One algorithm on one model with a known front, also with a solver that fails."""

import contextlib
import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from exactfront.contract.cases import Case, Point
from exactfront.deadline import Deadline
from exactfront.errors import InputError, Stopped, Unbounded
from exactfront.model.numbers import format_number
from exactfront.planning.choice import Choice, choose
from exactfront.reductions.scaling import ScaledModel, scale
from exactfront.results.writers.tables import unscaled
from exactfront.runs.checkpoint import as_stored
from exactfront.runs.supervisor import GRACE_SECONDS, supervise
from exactfront.search.context import Context
from exactfront.search.execution import Execution
from exactfront.search.points import Points, nondominated
from exactfront.search.protocol import State
from exactfront.solvers.oracle import Oracle

ENDLESS = "it does not end"

_SECONDS = 30
_MOST_SUBPROBLEMS = 3000
_FAILURES = (0, 1, 2, 3, 4, 7)
_FAILED = "the solver was made to fail"


@dataclass
class _Failing(Context):
    """Its oracles answer this many subproblems, and then none."""

    answers: float = math.inf

    def new_oracle(self, model: ScaledModel, owner: Hashable = None) -> Oracle:
        oracle = super().new_oracle(model, owner)
        minimise = oracle.minimise

        def failing(*arguments: Any, **keywords: Any) -> Any:
            self.answers -= 1
            if self.answers < 0:
                raise Stopped(_FAILED)
            return minimise(*arguments, **keywords)

        vars(oracle)["minimise"] = failing
        return oracle


@dataclass(frozen=True)
class Trial:
    algorithm: str
    solver: str
    options: Mapping[str, Any]

    def fault(self, case: Case, *, failing: bool = False) -> str | None:
        """What the algorithm does wrong. Raises `UnsupportedError` if it declines the model."""
        model = scale(case.problem)
        choice = choose("solve", self.algorithm, self.solver, self.options, model)
        if not failing:
            return _Run(choice, self.solver, model).to_the_end(case)
        for answers in _FAILURES:
            run = _Run(choice, self.solver, model)
            if fault := run.until_stopped(case, answers):
                return f"with a solver that fails at subproblem {answers + 1}, {fault}"
            if not run.ended and (fault := run.to_the_end(case)):
                return f"when resumed after a stop at subproblem {answers + 1}, {fault}"
        return None


class _Run:
    def __init__(self, choice: Choice, solver: str, model: ScaledModel) -> None:
        self._choice, self._solver, self._model = choice, solver, model
        self._state: State | None = None
        self._batches: list[Points] = []
        self._exact = True
        self.ended = False

    def to_the_end(self, case: Case) -> str | None:
        try:
            self._search(_MOST_SUBPROBLEMS)
        except Stopped as stop:
            if str(stop) == _FAILED:
                return f"{ENDLESS} within {_MOST_SUBPROBLEMS:,} subproblems"
            return f"{ENDLESS}: {stop}"
        except InputError as error:
            return f"it fails: {error}"
        except Unbounded:
            return None if case.front is None else "it finds a bounded objective unbounded"
        if case.front is None:
            return "it ends although an objective is unbounded" if self._exact else None
        missed = case.front - self._front() if self._exact else ()
        return f"it misses the point {spelt(min(missed))}" if missed else self._surplus(case)

    def until_stopped(self, case: Case, answers: int) -> str | None:
        try:
            with contextlib.suppress(Stopped):
                self._search(answers)
        except InputError as error:
            return f"it fails: {error}"
        return self._surplus(case)

    def _surplus(self, case: Case) -> str | None:
        surplus = self._front() - (case.front or set()) if self._exact else ()
        return f"it gives the dominated point {spelt(min(surplus))}" if surplus else None

    def _search(self, answers: int) -> None:
        context = _Failing(self._model, self._solver, answers=answers)
        execution = Execution(self._choice, context, self._state)
        self._choice.search.prepare()
        context.deadline = Deadline(_SECONDS)

        def work() -> None:
            with contextlib.closing(context.backends):
                self._batches.extend(filter(None, execution.steps()))

        try:
            self.ended = supervise(work, context.deadline, lambda: None, GRACE_SECONDS)
        finally:
            if context.deadline.signal:
                raise KeyboardInterrupt
            self._exact = execution.search.exact and not execution.search.doubt
            self._state = as_stored(execution.state, default=repr)
        if not self.ended:
            raise Stopped(context.deadline.reason)

    def _front(self) -> set[Point]:
        values = Points.join(self._batches).values
        rows = values[nondominated(values)].tolist()
        return {tuple(map(unscaled, self._model.scales, row)) for row in rows}


def spelt(point: Point) -> str:
    return f"({', '.join(map(format_number, point))})"
