"""A program as clauses in CaDiCaL, which keeps all that it learns from one solve to the next."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from pysat.solvers import Cadical195

from exactfront.deadline import Deadline
from exactfront.errors import Stopped
from exactfront.kernels.base import Array
from exactfront.kernels.base.program import Program
from exactfront.kernels.clause_learning.counters import TRUE, Term, Unary, weighted_total
from exactfront.kernels.clause_learning.fit import Inequalities

MOST_CLAUSES = 10**7
"""For sums, which then take about a gigabyte."""

_WIDEST_UNARY = 64
"""A variable with more steps is written in binary digits."""
_CONFLICTS = 50, 10_000
_PROPAGATIONS = 10**6
"""CaDiCaL holds Python's lock and cannot be interrupted, so one call gets about this much work."""


class TooManyClauses(Exception):
    pass


class Formula:
    def __init__(self, program: Program, deadline: Deadline) -> None:
        self._program, self._deadline, self._solver = program, deadline, Cadical195()
        self._last_literal, self._clauses, self._most_clauses = TRUE, 0, MOST_CLAUSES
        self._conflicts = 10 * _CONFLICTS[0]
        self.add([TRUE])
        self._digits = [self._new_digits(width) for width in program.widths.tolist()]
        units = [
            (j, weight, literal)
            for j, digits in enumerate(self._digits)
            for weight, literals in digits
            for literal in literals
        ]
        self._owners, self._weights, self._literals = np.array(units, np.int64).reshape(-1, 3).T
        self._add_rows(Inequalities.of(program))

    def new_literal(self) -> int:
        self._last_literal += 1
        return self._last_literal

    def add(self, clause: list[int]) -> None:
        self._solver.add_clause(clause)
        self._clauses += 1
        if self._clauses > self._most_clauses:
            raise TooManyClauses
        if not self._clauses % 4096:
            self._deadline.check()

    def terms(self, places: Array, entries: Array) -> list[Term]:
        """They add up to the amount by which a linear function exceeds its least value.

        They are in the order of the variables. People declare related ones side by side, and
        counters over related variables give far shorter proofs.
        """
        return [
            (abs(a) * weight, Unary(literals if a > 0 else [-each for each in literals[::-1]]))
            for j, a in sorted(zip(places.tolist(), entries.tolist(), strict=True))
            for weight, literals in self._digits[j]
        ]

    def solve(self, assumptions: Sequence[int]) -> bool | None:
        """Whether there is a solution, or None if a moment's work does not tell."""
        self._deadline.check()
        before = self._solver.accum_stats()["propagations"]
        self._solver.conf_budget(self._conflicts)
        found: bool | None = self._solver.solve_limited(assumptions)
        if found is None:
            work = self._solver.accum_stats()["propagations"] - before
            fitting = self._conflicts * min(_PROPAGATIONS / max(work, 1), 2)
            self._conflicts = int(np.clip(fitting, *_CONFLICTS))
        return found

    def core(self) -> list[int]:
        """Assumptions of the last solve that cannot all hold."""
        return self._solver.get_core() or []

    def solution(self) -> Array:
        # The variables' literals follow TRUE. The solver omits the last if no clause holds them.
        known = np.array(self._solver.get_model()[TRUE : TRUE + len(self._owners)], np.int64)
        true = np.flatnonzero(known > 0)
        x = np.zeros(len(self._digits), np.int64)
        np.add.at(x, self._owners[true], self._weights[true])
        return x

    def check(self, x: Array) -> None:
        terms, (lower, upper) = self._program.terms, self._program.sides.T
        sums = terms.sums(terms.entries * x[terms.places])
        if ((sums < lower) | (sums > upper)).any():
            raise Stopped("the SAT solver gave a solution that breaks a row")

    def counts(self) -> dict[str, int]:
        return {"clauses": self._clauses, "conflicts": self._solver.accum_stats()["conflicts"]}

    def _new_digits(self, width: int) -> list[tuple[int, list[int]]]:
        """Weights with their literals, whose sums are exactly the numbers from 0 to `width`."""
        if width > _WIDEST_UNARY:
            powers = [1 << bit for bit in range(width.bit_length() - 1)]
            return [(weight, [self.new_literal()]) for weight in (*powers, width - sum(powers))]
        literals = [self.new_literal() for _ in range(width)]
        for lower, higher in pairwise(literals):
            self.add([lower, -higher])
        return [(1, literals)]

    def _add_rows(self, rows: Inequalities) -> None:
        terms, starts = rows.terms, rows.terms.starts().tolist()
        first = self._literals[np.searchsorted(self._owners, terms.places)]
        literals = (-np.sign(terms.entries) * first).tolist()
        self._most_clauses += len(starts)
        for i, is_clause in enumerate(rows.is_clause.tolist()):
            own = slice(starts[i], starts[i + 1])
            if is_clause:
                self.add(literals[own])
            else:
                load = weighted_total(self, self.terms(terms.places[own], terms.entries[own]))
                self.add([-load.at_least(int(rows.limits[i]) + 1)])
