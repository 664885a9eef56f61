"""The back end: a message that holds a model's structure, solved with the setting that suits it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from exactfront.errors import UnsupportedError
from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Row
from exactfront.model.rewriting import is_integer_valued, sum_of
from exactfront.reductions.scaling import ScaledModel
from exactfront.solvers.backend import Emphasis, Outcome, Reply
from exactfront.solvers.cpsat import settings, wholes
from exactfront.solvers.cpsat.message import Message
from exactfront.solvers.cpsat.settings import Setting
from exactfront.solvers.structure import Structure

_SECOND_OPINION_SECONDS = 0.2


class Session(Message):
    def __init__(self, seed: int, sibling: "Session | None" = None) -> None:
        super().__init__(seed)
        self._emphasis: Emphasis = "full"
        self._race: settings.Race | None = None
        self._rounded: set[int] = set()
        """Continuous variables that CP-SAT takes for integers."""
        self._hidden: dict[int, tuple[int, int]] = {}
        """The bounds of the variables that occur only in `_replaced`."""
        self._replaced: list[Row | Indicator] = []
        """These stand for the global constraints, which CP-SAT has in their place."""
        self._completion = Message(seed)
        """Holds them, to find values for the hidden variables."""
        self._distrusts_presolve = False

    def take_structure(self, model: ScaledModel) -> ScaledModel:
        """Add the variables and what is better than rows. Returns what is left to add."""
        structure = Structure.of(model)
        for variable in structure.variables:
            self.add_variable(variable)
        taken = [
            part
            for part in structure.wholes
            if all(
                is_integer_valued(each, structure.variables) for each in part.constraint.operands
            )
            and wholes.add_whole(part.constraint, self)
        ]
        replaced = [part for part in taken if not wholes.keeps_rows(part.constraint)]
        rows = {k for part in replaced for k in part.rows}
        indicators = {k for part in replaced for k in part.indicators}
        self._replaced = [
            *(model.rows[k] for k in rows),
            *(model.indicators[k] for k in indicators),
        ]
        hidden = {j: self.range_of(sum_of(j)) for part in replaced for j in part.variables}
        if structure.suits_cpsat:
            self._race = settings.Race(_settings_for(structure))
            for before, after, lag, conditions, row in structure.precedences:
                if row is not None and row not in rows:
                    self.add_conditional(conditions, Polynomial({before: 1, after: -1}), None, -lag)
                    rows.add(row)
            stated = [p.constraint.variables() for p in taken if p.constraint.kind == "no_overlap"]
            for machine in structure.machines:
                if hidden.keys().isdisjoint(machine) and not any(
                    map(set(machine).issubset, stated)
                ):
                    self._add_machine(machine)
        if self._replaced:
            for variable in structure.variables:
                self._completion.add_variable(variable)
            _add_all(self._replaced, self._completion)
        for j, (lower, _) in hidden.items():
            self.set_bounds(j, lower, lower)
        self._hidden = hidden
        _add_all([each for k, each in enumerate(model.indicators) if k not in indicators], self)
        kept = [row for k, row in enumerate(model.rows) if k not in rows] if rows else model.rows
        if not model.pure_integer:
            _add_all(kept, self)
            kept, self._rounded = (), {j for j, v in enumerate(model.variables) if not v.integer}
        return replace(model, variables=(), rows=kept, indicators=())

    def set_bounds(self, index: int, lower: Value | None, upper: Value | None) -> None:
        self._touch([index])
        super().set_bounds(index, lower, upper)

    def add_row(self, function: Function, lower: Value | None, upper: Value | None) -> Any:
        if self._hidden or self._rounded:
            self._touch(function.variables())
        return super().add_row(function, lower, upper)

    def add_indicator(self, binary: int, active: int, function: Polynomial, upper: Value) -> None:
        self._touch([binary])
        self.add_conditional({binary: active}, function, None, upper)

    def set_objective(self, function: Function) -> None:
        self._touch(function.variables())
        super().set_objective(function)

    def set_emphasis(self, emphasis: Emphasis) -> None:
        """A model with structure has its own race, and ignores this."""
        self._emphasis = emphasis

    def tighten(self) -> None:
        """CP-SAT has no tolerances."""

    def solve(
        self, *, gap: float, seconds: float, start: Sequence[Value] | None, cutoff: float | None
    ) -> Reply:
        hint = {j: int(value) for j, value in enumerate(start or ()) if j not in self._hidden}
        best = Reply(Outcome.STOPPED, "stopped")

        def run(setting: Setting, limit: float) -> Reply:
            """After a stop, the next setting goes on from the best solution so far."""
            nonlocal best, hint
            if self._distrusts_presolve:
                setting = {**setting, **settings.NO_PRESOLVE}
            reply = self.run(setting, limit, gap, hint, cutoff)
            presolved = setting.get("cp_model_presolve", True)
            if reply.outcome is Outcome.INFEASIBLE and presolved and not self.conflicts:
                # Its presolve is known to call some feasible models infeasible.
                limit = min(limit, _SECOND_OPINION_SECONDS)
                if self.run(settings.EMPHASES["light"], limit, gap, hint, cutoff).x:
                    self._distrusts_presolve = True
                    return run(setting, seconds)
            if reply.outcome is not Outcome.STOPPED:
                return reply
            x = min(filter(None, (reply.x, best.x)), key=self.value_of, default=())
            best = replace(reply, x=x, bound=max(reply.bound, best.bound))
            hint = dict(enumerate(map(int, x))) or hint
            return best

        race, setting = self._race, settings.EMPHASES[self._emphasis]
        reply = race.solve(run, seconds) if race else run(setting, seconds)
        if not (self._replaced and reply.x):
            return reply
        if x := self._completed(reply.x):
            return replace(reply, x=x)
        return Reply(Outcome.FAILED, "its solution breaks a global constraint")

    def other_solutions(self, limit: int) -> list[Sequence[float]]:
        return [] if self._replaced else self.others[:limit]

    def close(self) -> None:
        """CP-SAT has no licence."""

    def _add_machine(self, durations: dict[int, Any]) -> None:
        one = Polynomial(constant=1)
        tasks = [(sum_of(j), Polynomial(constant=math.ceil(d)), one) for j, d in durations.items()]
        wholes.add_machine(tasks, self)

    def _completed(self, x: Sequence[float]) -> Sequence[float]:
        for j in range(len(self._completion.proto.variables)):
            if j not in self._hidden:
                self._completion.set_bounds(j, x[j], x[j])
        return self._completion.run(settings.EMPHASES["light"], math.inf, 0, {}, None).x

    def _touch(self, variables: Iterable[int]) -> None:
        """A subproblem that speaks of hidden variables needs their rows after all."""
        for j in variables:
            if j in self._rounded:
                raise UnsupportedError(f"cpsat cannot restrict {self.names[j]!r}, so name scip")
            if j in self._hidden:
                hidden, replaced, self._hidden, self._replaced = (
                    self._hidden,
                    self._replaced,
                    {},
                    [],
                )
                for k, bounds in hidden.items():
                    self.set_bounds(k, *bounds)
                _add_all(replaced, self)


def _settings_for(structure: Structure) -> Sequence[Setting]:
    if not structure.is_schedule:
        circuits = sum(part.constraint.kind == "circuit" for part in structure.wholes)
        return settings.FOR_ONE_CIRCUIT if circuits == 1 else settings.FOR_TOURS
    priced = (structure.variables[j] for f in structure.model.objectives for j in f.variables())
    is_sequence = structure.machines and not any(variable.binary for variable in priced)
    return settings.FOR_SEQUENCES if is_sequence else settings.FOR_SCHEDULES


def _add_all(constraints: Iterable[Row | Indicator], into: Message) -> None:
    for each in constraints:
        row, conditions = (
            (each, {}) if isinstance(each, Row) else (each.row, {each.binary: each.active})
        )
        into.add_conditional(conditions, row.function, row.lower, row.upper)
