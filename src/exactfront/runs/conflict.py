"""Why a model has no solution: conditions that conflict, none of which can be left out.

Conditions are dropped for as long as the rest is proven infeasible, so the list is a conflict at
any time. Limits go first, so that one is only named if the model itself has solutions. Bounds go
last, so that a row is only named if it is needed with all of them in place.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, cast

from exactfront.deadline import Deadline
from exactfront.errors import InputError, Stopped, Unbounded
from exactfront.files import write_atomically
from exactfront.model.builder import substituted
from exactfront.model.nonlinear import Nonlinear
from exactfront.model.numbers import format_number
from exactfront.model.problem import Indicator, Logical, Problem, Row
from exactfront.planning.plan import Plan
from exactfront.reductions.infinities import without_infinities
from exactfront.reductions.limits import Limit
from exactfront.results.folder import Record, as_text
from exactfront.results.names import RECORD
from exactfront.results.writers.tables import json_number
from exactfront.runs.conditions import Bound, Condition, constraints, domains, is_empty
from exactfront.runs.inquiry import Inquiry, Reply
from exactfront.solvers import DEFAULT_SOLVER

LEAST_SECONDS, MOST_SECONDS = 10.0, 60.0
"""Between these, the explanation may take three times as long as the search did."""

_SOLVE_SHARE = 0.1
_WIDER = 100
_OTHER_SIDE = {"lower": "upper", "upper": "lower"}


def explained(record: Record, plan: Plan, out: Path, deadline: Deadline) -> Record:
    """The record of a result, which is infeasible, with its conflict."""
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
        self._problem, self._domains = problem, domains(problem)
        self._limits = [Condition(str(limit), [limit]) for limit in limits]
        self._constraints, self._bounds = constraints(problem), list(self._own_bounds())
        self.kept = [*self._limits, *self._constraints, *self._bounds]
        self.needed: set[Condition] = set()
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
        self._settle_plain_bounds()
        self._thin(self._bounds)
        # What was too hard to settle may be easy among the few that are left.
        self._thin(self.kept)

    def _thin(self, group: Sequence[Condition]) -> None:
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

    def _settle_plain_bounds(self) -> None:
        """A bound is idle if nothing pulls at it, and needed if it alone holds up a needed row."""
        pulls, idle = self._pulls(self.kept), set()
        for condition in self._bounds:
            bound = cast(Bound, condition.parts[0])
            if bound not in pulls:
                idle.add(condition)
                continue
            is_free = bound._replace(side=_OTHER_SIDE[bound.side]) not in pulls
            if is_free and len(pulls[bound]) == 1 and pulls[bound][0] in self.needed:
                self.needed.add(condition)
        self.kept = [each for each in self.kept if each not in idle]

    def _is_needed_bound(self, condition: Condition, rest: Sequence[Condition]) -> bool:
        """Some constraints cannot be posed without bounds, and a wider one shows as much."""
        bound = condition.parts[0]
        return isinstance(bound, Bound) and self._asked(rest, widened=bound).x is not None

    def _nearest(self, condition: Condition) -> Iterator[dict[str, Any]]:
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
        kept: Sequence[Condition],
        best: int | None = None,
        widened: Bound | None = None,
        share: float = _SOLVE_SHARE,
    ) -> Reply:
        """Any solution of these conditions, or the best in an objective, which then comes first."""
        problem, parts = self._problem, [part for each in kept for part in each.parts]
        variables, worst = list(self._domains), dict[int, Any]({} if best is None else {best: None})
        for part in [*parts, *filter(None, [widened])]:
            if isinstance(part, Bound):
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
        idle = set(range(len(variables))) - {bound.variable for bound in self._pulls(kept)}
        idle -= set() if best is None else problem.objectives[best].function.variables()
        changed, seconds = substituted(changed, dict.fromkeys(idle, 0)), share * self._seconds
        try:
            with self.inquiry.about(changed, seconds=1.2 * seconds) as variant:
                weights = () if best is None else [1]
                return variant.least(weights, list(worst.values()), seconds=seconds)
        except (InputError, Stopped, Unbounded) as error:
            self.inquiry.deadline.check()
            return Reply(None, doubt=str(error))

    def _curved(self) -> list[int]:
        """Such an objective rules out the solutions at which it has no value."""
        functions = (objective.function for objective in self._problem.objectives)
        return [k for k, function in enumerate(functions) if isinstance(function, Nonlinear)]

    def _pulls(self, kept: Sequence[Condition]) -> dict[Bound, list[Condition | None]]:
        """For each bound, the conditions that a variable could meet by going beyond it.

        None stands for one that is no linear inequality, and that may gain from anything.
        """
        objectives, pulls = self._problem.objectives, defaultdict[Bound, list[Any]](list)
        tangled = {j for j, variable in enumerate(self._problem.variables) if is_empty(variable)}
        tangled.update(*(objectives[k].function.variables() for k in self._curved()))
        for condition, part in ((each, part) for each in kept for part in each.parts):
            if isinstance(part, Indicator):
                tangled |= {part.binary, *part.row.function.variables()}
            elif isinstance(part, Logical):
                tangled |= part.variables()
            elif not isinstance(part, Bound):
                if isinstance(part, Limit):
                    function, sides = objectives[part.objective].function, [part.is_upper]
                else:
                    function = part.function
                    sides = [True] * (part.upper is not None) + [False] * (part.lower is not None)
                if isinstance(function, Nonlinear) or function.products or len(sides) != 1:
                    tangled |= function.variables()
                    continue
                own = condition if len(condition.parts) == 1 else None
                for j, a in function.linear.items():
                    pulls[Bound(j, "lower" if (a > 0) == sides[0] else "upper")].append(own)
        for j, side in itertools.product(tangled, _OTHER_SIDE):
            pulls[Bound(j, side)].append(None)
        return dict(pulls)

    def _own_bounds(self) -> Iterator[Condition]:
        for side, relation in (("upper", "<="), ("lower", ">=")):
            for j, pair in enumerate(zip(self._problem.variables, self._domains, strict=True)):
                own, given = (getattr(variable, side) for variable in pair)
                if own is not None and own != given:
                    name = f"{pair[0].name} {relation} {format_number(own)}"
                    yield Condition(name, [Bound(j, side)])
