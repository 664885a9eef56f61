"""What CP-SAT can make more of than rows: global constraints, disjunctions and precedences.

A linear relaxation sees little of these, so they also decide which solver an unnamed one is.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

from exactfront.errors import UnsupportedError
from exactfront.limits import MAX_CPSAT_VALUE
from exactfront.model.bounds import Terms, implied_bounds, inequalities, largest_activity
from exactfront.model.kind import Global
from exactfront.model.logic import KINDS
from exactfront.model.numbers import Number, absolute, divide
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Objective, Problem, Row, Variable
from exactfront.model.rewriting import Rewritten
from exactfront.reductions.chain import Logic
from exactfront.reductions.conditioning import TRUSTED_VALUE
from exactfront.reductions.presolve.differences import horizons
from exactfront.reductions.presolve.workspace import Workspace
from exactfront.reductions.scaling import ScaledModel, scale_row
from exactfront.solvers import Unnamed

LEAST_PRECEDENCES, _LEAST_SHARE = 12, 0.25
_ROUNDS = 3


class Precedence(NamedTuple):
    """`before` + `lag` ≤ `after`, wherever some binary variables all have certain values."""

    before: int
    after: int
    lag: Number
    conditions: Mapping[int, int]
    row: int | None = None
    """The number of a row that says just this."""


def solver_for(name: str, model: ScaledModel) -> str:
    return "cpsat" if isinstance(name, Unnamed) and Structure.of(model).suits_cpsat else str(name)


def require_bounded_integer(variable: Variable) -> None:
    if not variable.integer:
        raise UnsupportedError(
            f"the solver cpsat takes integer variables only, and {variable.name!r} is continuous, "
            "so use scip"
        )
    if not _is_within(variable, MAX_CPSAT_VALUE):
        raise UnsupportedError(
            f"the solver cpsat needs bounds of at most {MAX_CPSAT_VALUE:.0e} on "
            f"{variable.name!r}, so give it some, or use scip"
        )


@dataclass(frozen=True)
class Structure:
    model: ScaledModel

    @classmethod
    def of(cls, model: ScaledModel) -> "Structure":
        structure: Structure = vars(model).setdefault(__name__, cls(model))
        return structure

    @cached_property
    def suits_cpsat(self) -> bool:
        model = self.model
        stated = any(isinstance(KINDS[each.kind], Global) for each in model.stated.logic)
        if not (stated or self._is_mostly_precedences):
            return False
        return (
            not model.conditioning.untrusted
            and model.degree <= 2
            and all(v.integer and _is_within(v, TRUSTED_VALUE) for v in self.variables)
        )

    def require_bounded_integers(self) -> None:
        for variable in self.variables:
            require_bounded_integer(variable)

    @cached_property
    def is_schedule(self) -> bool:
        stated = {each.kind for each in self.model.stated.logic} & {"no_overlap", "cumulative"}
        return bool(stated) or (
            self._is_mostly_precedences and 4 * len(self._disjunctions) >= len(self.precedences)
        )

    @property
    def _is_mostly_precedences(self) -> bool:
        rows = len(self.model.rows) + len(self.model.indicators)
        return len(self.precedences) >= max(LEAST_PRECEDENCES, _LEAST_SHARE * rows)

    @cached_property
    def wholes(self) -> list[Rewritten]:
        """The stated constraints whose rows are still in the model, as they were written."""
        model = self.model
        logic = next((each for each in model.reductions if isinstance(each, Logic)), None)
        if logic is None or model.presolved or len(model.variables) < logic.before + logic.added:
            return []
        # A method may have made this model of some of the variables, with other numbers.
        if any(
            a.name != b.name for a, b in zip(model.stated.variables, model.variables, strict=False)
        ):
            return []
        return list(filter(self._is_intact, logic.parts))

    @cached_property
    def variables(self) -> Sequence[Variable]:
        """With bounds, and as integers, wherever that loses no nondominated point."""
        model, variables = self.model, list(self.model.variables)
        if not model.pure_integer:
            if not self._may_round_down():
                return variables
            variables = [replace(variable, integer=True) for variable in variables]
        if any(None in (v.lower, v.upper) for v in variables):
            objectives = [Objective(str(k), "min", f) for k, f in enumerate(model.objectives)]
            work = Workspace(
                Problem(variables, objectives, model.rows, indicators=model.indicators)
            )
            for _ in range(_ROUNDS):
                lower, upper = implied_bounds(Problem(variables, (), model.rows))
                missing = {
                    j: b for j, b in horizons(work, lower, upper).items() if upper[j] is None
                }
                variables = [
                    Variable(v.name, lower[j], missing.get(j, upper[j]))
                    if None in (v.lower, v.upper)
                    else v
                    for j, v in enumerate(variables)
                ]
        return variables

    @cached_property
    def precedences(self) -> list[Precedence]:
        """From indicators, and from rows in which binary variables switch a difference off."""
        model = self.model
        general = {j for j, variable in enumerate(model.variables) if not variable.binary}
        if len(general) < 2:
            return []
        found = [p for k, row in enumerate(model.rows) for p in self._switched(row, k, general)]
        for each in model.indicators:
            for terms, side in _sides(each.row):
                if plain := _difference(terms, side):
                    found.append(Precedence(*plain, {each.binary: each.active}))
        return found

    @cached_property
    def machines(self) -> list[dict[int, Number]]:
        """Sets of start times with a disjunction for every pair, each with its least duration."""
        lags, neighbours = self._disjunctions, defaultdict(set)
        for a, b in lags:
            neighbours[a].add(b)
        machines: list[dict[int, Number]] = []
        covered: set[tuple[int, int]] = set()
        for a, b in lags:
            if a < b and (a, b) not in covered:
                clique, common = [a, b], neighbours[a] & neighbours[b]
                while common:
                    clique.append(min(common))
                    common &= neighbours[clique[-1]]
                covered.update(combinations(sorted(clique), 2))
                machines.append({i: min(lags[i, j] for j in clique if j != i) for i in clique})
        return [machine for machine in machines if len(machine) > 2]

    @cached_property
    def _disjunctions(self) -> dict[tuple[int, int], Number]:
        """The lags of pairs of precedences of which one must hold, in both directions."""
        either = set()
        for row in self.model.rows:
            for terms, side in _sides(row) if len(row.function.linear) == 2 else ():
                # The row is a clause if it rules out the values that make its left side largest.
                if sum(a for a in terms.values() if a > 0) > side:
                    either.add(frozenset((j, int(a < 0)) for j, a in terms.items()))
        simple = defaultdict(list)
        for each in self.precedences:
            if len(each.conditions) == 1 and each.lag > 0:
                simple[each.before, each.after].append((min(each.conditions.items()), each.lag))
        lags = {}
        for (a, b), forward in simple.items():
            for (j, value), lag in forward if a < b else ():
                for other, back in simple.get((b, a), ()):
                    if other == (j, 1 - value) or frozenset([(j, value), other]) in either:
                        lags[a, b], lags[b, a] = lag, back
        return lags

    def range_of(self, function: Polynomial) -> tuple[Any, Any]:
        """Of the linear terms, within `variables`. An end of None is infinite."""
        least = largest_activity(function.divided_by(-1).linear, *self._bounds)
        return least and -least, largest_activity(function.linear, *self._bounds)

    def _switched(self, row: Row, number: int, general: set[int]) -> Iterator[Precedence]:
        moving = general.intersection(row.function.linear)
        if len(moving) != 2 or len(row.function.linear) == 2 or row.function.products:
            return
        if None not in (row.lower, row.upper):
            return
        for terms, side in _sides(row):
            rest = {j: terms[j] for j in moving}
            switches = {j: a for j, a in terms.items() if j not in rest}
            tight = side - sum(a for a in switches.values() if a > 0)
            if plain := _difference(rest, tight):
                most = largest_activity(rest, *self._bounds)
                exact = most is not None and most <= tight + min(map(absolute, switches.values()))
                conditions = {j: int(a > 0) for j, a in switches.items()}
                yield Precedence(*plain, conditions, number if exact else None)

    @cached_property
    def _bounds(self) -> tuple[list[Number | None], list[Number | None]]:
        return [v.lower for v in self.variables], [v.upper for v in self.variables]

    def _is_intact(self, part: Rewritten) -> bool:
        model = self.model
        rows = {k: scale_row(row, model.variables) for k, row in part.rows.items()}
        indicators = {
            k: Indicator(each.binary, each.active, scale_row(each.row, model.variables))
            for k, each in part.indicators.items()
        }
        return bool(rows or indicators) and all(
            k < len(present) and present[k] == each
            for stated, present in ((rows, model.rows), (indicators, model.indicators))
            for k, each in stated.items()
        )

    def _may_round_down(self) -> bool:
        """Whether the continuous variables only keep whole distances, as places in a tour do."""
        model = self.model
        real = {j for j, variable in enumerate(model.variables) if not variable.integer}
        ends = (end for j in real for end in (model.variables[j].lower, model.variables[j].upper))
        if any(end and end % 1 for end in ends) or any(
            real & function.variables() for function in model.objectives
        ):
            return False
        for row in (*model.rows, *(each.row for each in model.indicators)):
            if real.isdisjoint(row.function.variables()):
                continue
            own = [a for j, a in row.function.linear.items() if j in real]
            if row.function.products or len(own) > 2 or (len(own) == 2 and sum(own)):
                return False
            numbers = (row.lower or 0, row.upper or 0, row.function.constant)
            if any(a % own[0] for a in (*numbers, *row.function.coefficients())):
                return False
        return True


def _sides(row: Row) -> Iterator[tuple[Terms, Number]]:
    constant = row.function.constant
    sides = (None if side is None else side - constant for side in (row.lower, row.upper))
    return iter(()) if row.function.products else inequalities(row.function.linear, *sides)


def _difference(terms: Terms, side: Number) -> tuple[int, int, Number] | None:
    """`terms ≤ side` as before + lag ≤ after, if it has that form."""
    if len(terms) != 2 or sum(terms.values()) != 0 or isinstance(side, float):
        return None
    after, before = sorted(terms, key=terms.__getitem__)
    return before, after, divide(-side, terms[before])


def _is_within(variable: Variable, size: int) -> bool:
    lower, upper = variable.lower, variable.upper
    return (
        lower is not None
        and upper is not None
        and -size <= lower <= size
        and -size <= upper <= size
    )
