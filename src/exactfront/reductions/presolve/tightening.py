"""Finding bounds, and shrinking big-M coefficients to what those need."""

import math
from dataclasses import replace
from fractions import Fraction

from exactfront.model.bounds import (
    Bounds,
    Inequality,
    Terms,
    are_crossed,
    largest_activity,
    propagate,
    rounded_up,
)
from exactfront.model.numbers import Number, absolute, divide, simplest
from exactfront.reductions.conditioning import BIG_M, WIDE_SPREAD, is_wide, unit_of
from exactfront.reductions.presolve.differences import horizons
from exactfront.reductions.presolve.substitution import eliminate_equations
from exactfront.reductions.presolve.workspace import LinearRow, Workspace

_PASSES = 12
_ROUNDED_DENOMINATOR = 10**6
_SOLVER_TOLERANCE = Fraction(1, 10**9)


class Tightening:
    """Its own bounds are implied ones. They enter the model only where a rewritten row needs it."""

    def __init__(self, work: Workspace) -> None:
        self._work = work
        self.lower: Bounds = list(work.lower)
        self.upper: Bounds = list(work.upper)
        self._wide = [
            number
            for number, row in work.rows.items()
            if row.condition or is_wide(row.terms, (row.lower, row.upper), work.integer)
        ]

    def run(self) -> bool:
        """Return whether anything changed."""
        work = self._work
        involved = {j for number in self._wide for j in work.rows[number].terms}
        before = list(work.lower), list(work.upper)
        if not involved or self._propagate():
            self._drop_useless_values(involved)
        if involved and self._propagate():
            for j, horizon in horizons(work, self.lower, self.upper).items():
                work.restrict(j, None, horizon)
                self.upper[j] = horizon
        rewritten = [self._rewrite(number) for number in self._wide if self._is_consistent(number)]
        for j in involved | work.switches:
            lower, upper = self.lower[j], self.upper[j]
            fixed = work.integer[j] and lower is not None and lower == upper
            if fixed or (lower or 0) > WIDE_SPREAD or (upper or 0) < -WIDE_SPREAD:
                self._keep_bounds(j)
        return any(rewritten) or before != (work.lower, work.upper)

    def look_through_equations(self) -> None:
        """Find bounds in a copy of the model without its equations.

        No row says that production need not exceed the total demand, until the stocks are gone.
        """
        work = self._work
        involved = {j for number in self._wide for j in work.rows[number].terms}
        if involved and any(row.lower == row.upper for row in work.rows.values()):
            twin = work.copy()
            eliminate_equations(twin, involved)
            if twin.definitions and (found := Tightening(twin))._propagate():
                found._drop_useless_values(involved)
                for j in involved:
                    work.restrict(j, twin.lower[j], twin.upper[j])

    def _propagate(self) -> bool:
        """False if the model is infeasible, which then shows in a pair of its bounds."""
        work = self._work
        sides = [s for row in work.rows.values() if not row.condition for s in self._loosened(row)]
        propagate(sides, work.integer, self.lower, self.upper, _PASSES)
        for j, pair in enumerate(zip(self.lower, self.upper, strict=True)):
            if are_crossed(*pair):
                work.lower[j], work.upper[j] = 1, 0
                self.lower, self.upper, self._wide = list(work.lower), list(work.upper), []
                return False
        return True

    def _loosened(self, row: LinearRow) -> list[Inequality]:
        """Where a solver would forgive a row its rounded decimals, no bound may rest on them."""
        room, work = row.allowance, self._work
        numbers = [row.lower or 0, row.upper or 0, *row.terms.values()]
        if any(n.denominator > _ROUNDED_DENOMINATOR for n in numbers) and not work.is_integer(row):
            room += _SOLVER_TOLERANCE * unit_of(row.terms, work.integer)
        return [(terms, side + room) for terms, side in row.inequalities()]

    def _drop_useless_values(self, involved: set[int]) -> None:
        """A variable that no objective wants large need not exceed what satisfies all its rows."""
        work = self._work
        activities: dict[tuple[int, int], tuple[Number, set[int]]] = {}
        lower, upper = list(self.lower), list(self.upper)

        def enough(j: int, direction: int) -> Number | None:
            """The value of −direction·x from which on no row stands against that direction."""
            own = (upper if direction > 0 else lower)[j]
            needs = [] if own is None else [-direction * own]
            for number in work.columns[j]:
                row = work.rows[number]
                sign = direction if row.terms[j] > 0 else -direction
                if (side := row.upper if sign > 0 else row.lower) is None:
                    continue
                if (number, sign) not in activities:
                    most, unbounded = _activity(row.terms, sign, lower, upper)
                    activities[number, sign] = most - sign * side, unbounded
                most, unbounded = activities[number, sign]
                if len(unbounded) > (j in unbounded):
                    return None
                excess = most - sign * row.terms[j] * own if own else most
                needs.append(divide(excess, absolute(row.terms[j])))
            return max(needs, default=None)

        for j, integer in enumerate(work.integer):
            if integer and (j not in involved or (lower[j], upper[j]) == (0, 1)):
                continue
            for direction in (-1, 1):
                if not work.may_move(j, direction) or (need := enough(j, direction)) is None:
                    continue
                bound = -direction * (math.ceil(need) if integer else rounded_up(need))
                own, far = (upper[j], lower[j]) if direction > 0 else (lower[j], upper[j])
                if own is not None and need == -direction * own:
                    bound = own
                if (bound == own or j in involved) and (
                    far is None or direction * (bound - far) > 0
                ):
                    (self.lower if direction > 0 else self.upper)[j] = bound
                    self._keep_bounds(j)
                    break

    def _is_consistent(self, number: int) -> bool:
        return not any(
            are_crossed(self.lower[j], self.upper[j]) for j in self._work.rows[number].terms
        )

    def _rewrite(self, number: int) -> bool:
        row = self._work.rows[number]
        if row.lower == row.upper and not row.condition:
            return False
        sides = [replace(row, terms=dict(t), lower=None, upper=b) for t, b in row.inequalities()]
        shrunk = [self._shrunk(side) for side in sides]
        # A range that stays one is not worth two rows, least of all to a kernel.
        still_a_range = len(shrunk) == 2 and all(shrunk) and self._work.is_integer(row)
        if shrunk == sides or (still_a_range and not row.condition):
            return False
        for j in self._work.remove(number).terms:
            self._keep_bounds(j)
        for side in filter(None, shrunk):
            self._work.add(side)
        return True

    def _shrunk(self, row: LinearRow) -> LinearRow | None:
        """An equivalent of a row with an upper side only, or None if it rules nothing out."""
        terms, side = dict(row.terms), row.upper
        assert side is not None
        most = largest_activity(terms, self.lower, self.upper)
        if most is None:
            return row
        unit = unit_of(terms, self._work.integer)
        if self._work.is_integer(row) and not row.allowance:
            side = side // unit * unit
        excess = simplest(most - side)
        if excess <= 0:
            return None
        if row.condition:
            binary, active = row.condition
            if binary in terms or excess > BIG_M * unit:
                return row
            terms[binary] = excess if active else -excess
            side += excess * active
        for j, a in row.terms.items():
            # One step away from its worst bound, this variable alone satisfies the row.
            if self._work.integer[j] and absolute(a) > excess:
                terms[j] = excess if a > 0 else -excess
                side -= (a - terms[j]) * ((self.upper if a > 0 else self.lower)[j] or 0)
        if terms == row.terms:
            return row
        return replace(row, terms=terms, upper=simplest(side), condition=None)

    def _keep_bounds(self, j: int) -> None:
        self._work.restrict(j, self.lower[j], self.upper[j])


def _activity(terms: Terms, sign: int, lower: Bounds, upper: Bounds) -> tuple[Number, set[int]]:
    """The most that the bounded terms add up to, and the variables of the others."""
    ends = {j: (upper if sign * a > 0 else lower)[j] for j, a in terms.items()}
    most = sum(sign * terms[j] * end for j, end in ends.items() if end)
    return most, {j for j, end in ends.items() if end is None}
