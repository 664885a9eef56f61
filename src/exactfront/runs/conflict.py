"""Why a model has no solution: conditions that conflict, none of which can be left out.

Conditions are dropped for as long as the rest is proven infeasible, so the list is a conflict at
any time. Limits go first, so that one is only named if the model itself has solutions. Bounds go
last, so that a row is only named if it is needed with all of them in place.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from exactfront.deadline import Deadline
from exactfront.errors import InputError, Stopped, Unbounded
from exactfront.files import write_atomically
from exactfront.model.builder import substituted
from exactfront.model.logic import KINDS
from exactfront.model.nonlinear import Nonlinear
from exactfront.model.numbers import format_number
from exactfront.model.problem import Indicator, Logical, Problem, Row, Variable
from exactfront.planning.plan import Plan
from exactfront.reductions.infinities import without_infinities
from exactfront.reductions.limits import Limit
from exactfront.results.folder import Record, as_text
from exactfront.results.names import RECORD
from exactfront.results.writers.tables import json_number
from exactfront.runs.inquiry import Inquiry, Reply
from exactfront.solvers import DEFAULT_SOLVER

LEAST_SECONDS, MOST_SECONDS = 10.0, 60.0
"""Between these, the explanation may take three times as long as the search did."""

_SOLVE_SHARE = 0.1
_SHOWN_TERMS = 4
_WIDER = 100


class _Bound(NamedTuple):
    variable: int
    side: str


@dataclass(eq=False)
class _Condition:
    """Constraints of one name stand and fall together."""

    name: str
    parts: list[Row | Indicator | Logical | _Bound | Limit] = field(default_factory=list)


def explained(record: Record, plan: Plan, out: Path, deadline: Deadline) -> Record:
    """The record of a result, which gains its conflict if it is infeasible. A shard has none."""
    if record["status"] != "infeasible" or plan.request.window:
        return record
    seconds = min(max(3 * record["wall_seconds"], LEAST_SECONDS), MOST_SECONDS)
    seconds = 0 if deadline.signal else min(seconds, deadline.remaining())
    search = _Search(without_infinities(plan.written.stated), plan.scope.limits, seconds)
    search.inquiry.pursue(search.run)
    kept = list(search.kept)
    record = {key: value for key, value in record.items() if key != "nearest"}
    record["conflict"] = [each.name for each in kept] if search.is_conflict else None
    record["conflict_minimal"] = search.is_conflict and search.needed >= set(kept)
    record |= {"nearest": list(search.nearest)} if search.nearest else {}
    write_atomically(out / RECORD, as_text(record))
    return record


class _Search:
    def __init__(self, problem: Problem, limits: Sequence[Limit], seconds: float) -> None:
        self.inquiry, self._seconds = Inquiry(DEFAULT_SOLVER, Deadline(seconds)), seconds
        self._problem, self._domains = problem, _domains(problem)
        self._limits = [_Condition(str(limit), [limit]) for limit in limits]
        self._constraints, self._bounds = _constraints(problem), list(self._own_bounds())
        self.kept = [*self._limits, *self._constraints, *self._bounds]
        self.needed: set[_Condition] = set()
        self.nearest: list[dict[str, Any]] = []
        self.is_conflict = False
        """The run may have known of more than the stated model, so its word is not taken."""

    def run(self) -> None:
        if (whole := self._asked(self.kept, share=1)).x is not None or whole.doubt:
            return
        self.is_conflict = True
        self._thin(self._limits)
        for condition in filter(self.kept.__contains__, self._limits):
            self.nearest += self._nearest(condition)
        self._thin(self._constraints)
        used = self._used(self.kept)
        self.kept = [c for c in self.kept if getattr(c.parts[0], "variable", -1) in used | {-1}]
        self._thin(self._bounds)
        # What was too hard to settle may be easy among the few that are left.
        self._thin(self.kept)

    def _thin(self, group: Sequence[_Condition]) -> None:
        """Try to drop runs of conditions, longer after a success and shorter after a failure."""
        kept = set(self.kept)
        waiting = [each for each in group if each in kept and each not in self.needed]
        size = len(waiting)
        while waiting:
            dropped = set(waiting[:size])
            rest = [each for each in self.kept if each not in dropped]
            reply = self._asked(rest)
            if reply.x is None and not reply.doubt:
                self.kept, waiting, size = rest, waiting[size:], 2 * size
            elif len(dropped) > 1:
                size = len(dropped) // 2
            elif reply.x is not None or self._is_needed_bound(waiting[0], rest):
                self.needed.add(waiting.pop(0))
            else:
                del waiting[0]

    def _is_needed_bound(self, condition: _Condition, rest: Sequence[_Condition]) -> bool:
        """Some constraints cannot be posed without bounds, and a wider one shows as much."""
        bound = condition.parts[0]
        return isinstance(bound, _Bound) and self._asked(rest, widened=bound).x is not None

    def _nearest(self, condition: _Condition) -> Iterator[dict[str, Any]]:
        """The best value under all other limits, or failing that, under those of the conflict."""
        (limit,), model = condition.parts, [*self._constraints, *self._bounds]
        assert isinstance(limit, Limit)
        others = [each for each in self._limits if each is not condition]
        for keeping in dict.fromkeys([tuple(others), tuple(c for c in others if c in self.kept)]):
            reply = self._asked([*keeping, *model], best=limit.objective, share=2 * _SOLVE_SHARE)
            if reply.x is not None:
                yield {
                    "limit": condition.name,
                    "objective": limit.name,
                    "value": json_number(reply.values[0]),
                    "keeping": [each.name for each in keeping],
                    "proven": not reply.doubt,
                }
                return

    def _asked(
        self,
        kept: Sequence[_Condition],
        best: int | None = None,
        widened: _Bound | None = None,
        share: float = _SOLVE_SHARE,
    ) -> Reply:
        """Any solution of these conditions, or the best in an objective, which then comes first."""
        problem, parts = self._problem, [part for each in kept for part in each.parts]
        variables, worst = list(self._domains), dict[int, Any]({} if best is None else {best: None})
        for part in [*parts, *filter(None, [widened])]:
            if isinstance(part, _Bound):
                at = getattr(problem.variables[part.variable], part.side)
                at += (part is widened) * _WIDER * (1 if part.side == "upper" else -1)
                variables[part.variable] = replace(variables[part.variable], **{part.side: at})
            elif isinstance(part, Limit):
                inward = Fraction(-1 if part.is_upper else 1, 10**30)
                worst[part.objective] = part.value + part.is_strict * inward
        for k in self._curved():
            worst.setdefault(k, None)
        changed = replace(
            problem,
            variables=variables,
            objectives=[problem.objectives[k] for k in worst],
            rows=[part for part in parts if isinstance(part, Row)],
            indicators=[part for part in parts if isinstance(part, Indicator)],
            logic=[part for part in parts if isinstance(part, Logical)],
        )
        idle = set(range(len(variables))) - self._used(kept)
        idle -= set() if best is None else problem.objectives[best].function.variables()
        try:
            with self.inquiry.about(substituted(changed, dict.fromkeys(idle, 0))) as variant:
                weights = () if best is None else [1]
                return variant.least(weights, list(worst.values()), seconds=share * self._seconds)
        except (InputError, Stopped, Unbounded) as error:
            self.inquiry.deadline.check()
            return Reply(None, doubt=str(error))

    def _curved(self) -> list[int]:
        """Such an objective rules out the solutions at which it has no value."""
        functions = (objective.function for objective in self._problem.objectives)
        return [k for k, function in enumerate(functions) if isinstance(function, Nonlinear)]

    def _used(self, kept: Sequence[_Condition]) -> set[int]:
        """The variables that take part in these conditions, or whose own bounds leave no value."""
        objectives = self._problem.objectives
        used = {j for j, variable in enumerate(self._problem.variables) if _is_empty(variable)}
        used.update(*(objectives[k].function.variables() for k in self._curved()))
        for part in (part for each in kept for part in each.parts):
            if isinstance(part, Row):
                used |= part.function.variables()
            elif isinstance(part, Indicator):
                used |= {part.binary, *part.row.function.variables()}
            elif isinstance(part, Logical):
                used |= part.variables()
            elif isinstance(part, Limit):
                used |= objectives[part.objective].function.variables()
        return used

    def _own_bounds(self) -> Iterator[_Condition]:
        for side, relation in (("upper", "<="), ("lower", ">=")):
            for j, pair in enumerate(zip(self._problem.variables, self._domains, strict=True)):
                own, given = (getattr(variable, side) for variable in pair)
                if own is not None and own != given:
                    name = f"{pair[0].name} {relation} {format_number(own)}"
                    yield _Condition(name, [_Bound(j, side)])


def _domains(problem: Problem) -> list[Variable]:
    """The variables without their bounds. To be 0 or 1 is a type, like being an integer."""
    switches = {indicator.binary for indicator in problem.indicators}
    switches.update(*(each.variables() for each in problem.logic if KINDS[each.kind].boolean))
    return [
        Variable(v.name, 0, 1) if v.binary or j in switches else replace(v, lower=None, upper=None)
        for j, v in enumerate(problem.variables)
    ]


def _is_empty(variable: Variable) -> bool:
    if variable.lower is None or variable.upper is None:
        return False
    return (math.ceil(variable.lower) if variable.integer else variable.lower) > variable.upper


def _constraints(problem: Problem) -> list[_Condition]:
    named: list[tuple[str, Row | Indicator | Logical]] = []
    for number, row in enumerate(problem.rows, start=1):
        named.append((row.name or f"row {number} ({_spelt(row, problem)})", row))
    for number, each in enumerate(problem.indicators, start=1):
        condition = f"{problem.variables[each.binary].name} = {each.active}"
        unnamed = f"indicator {number} ({condition} -> {_spelt(each.row, problem)})"
        named.append((each.row.name or unnamed, each))
    for number, logical in enumerate(problem.logic, start=1):
        named.append((logical.name or f"{logical.kind}{number}", logical))
    conditions: dict[str, _Condition] = {}
    for name, part in named:
        conditions.setdefault(name, _Condition(name)).parts.append(part)
    return list(conditions.values())


def _spelt(row: Row, problem: Problem) -> str:
    """A row without a name is known by its first terms."""
    terms = []
    for (monomial, a), _ in zip(row.function.terms(), range(_SHOWN_TERMS + 1), strict=False):
        factors = [f"{abs(float(a)):g}"] * (a not in (1, -1) or not monomial)
        factors += [problem.variables[j].name for j in monomial]
        terms.append(f"{'-' if a < 0 else '+'} {' '.join(factors)}")
    terms[_SHOWN_TERMS:] = ["+ ..."] * (len(terms) > _SHOWN_TERMS)
    text = " ".join(terms).removeprefix("+ ") or "0"
    lower, upper = (None if s is None else f"{float(s):.10g}" for s in (row.lower, row.upper))
    if lower and upper:
        return f"{text} = {lower}" if lower == upper else f"{lower} <= {text} <= {upper}"
    return f"{text} >= {lower}" if lower else f"{text} <= {upper}"
