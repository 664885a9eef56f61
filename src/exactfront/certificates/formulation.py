"""The tree's program for a model, with a proof of each row that the model does not state.

Such a row is a *sum* in the certificate. The proof branches on its value, closes the part in which
it is too large, and goes on with the rest.

Numbers with more digits than the tree can hold are rounded down. Its variables start at zero, so
that only relaxes the model, and the same multipliers prove at least as much of the true numbers.
"""

from typing import Any

import numpy as np

from exactfront.errors import UnsupportedError
from exactfront.kernels.base import Array
from exactfront.kernels.base.program import MAX_SUM, Program, spans_of
from exactfront.kernels.base.terms import Terms
from exactfront.kernels.branch_and_bound.cliques import at_most_one_rows, cliques_of
from exactfront.kernels.branch_and_bound.fit import MAX_TABLEAU
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial
from exactfront.verification.check_certificate import Box, Claim, Objective, Row

Step = list[Any]

_ROUNDED_SIZE = 10**12
"""Of a rounded line. This leaves its multipliers six digits."""


class Formulation:
    def __init__(self, claim: Claim, box: Box) -> None:
        model = claim.model
        self._model, self._box, self._no_weights = model, box, [0] * len(model.objectives)
        self.sums: list[dict[int, int]] = []
        self.leaves: list[list[Step]] = []
        """The lines that prove the limits of the sums."""
        rows = {i: row for i, row in enumerate(model.rows) if row.switch is None}
        for i, row in enumerate(model.rows):
            for sign, side in ((1, row.upper), (-1, row.lower)):
                if i not in rows and side is not None:
                    rows |= self._big_m(i, sign, sign * side)
        for i, row in list(rows.items()):
            least, most = box.finite_range(row.terms)
            if most - least > MAX_SUM:
                rows |= self._rounded(i, rows.pop(i), (most - least) // _ROUNDED_SIZE)
        self.zeros = list(map(self._digits_to_cut, model.objectives, claim.resolution))
        self.row_numbers = np.empty(0, np.int64)
        """The certificate's number of each row of the program."""
        program = self._program(rows)
        self.program = program and self._with_cliques(program)
        """None if a single row or sum leaves the checker's root empty."""

    def _new_sum(self, terms: dict[int, int], most: int) -> tuple[int, Step]:
        """Its number as a row, and the step to the node in which it exceeds `most`."""
        number = len(self._model.rows) + len(self.sums)
        self.sums.append(terms)
        return number, ["above", len(self._model.names) + number, most]

    def _big_m(self, i: int, sign: int, side: int) -> dict[int, Row]:
        """For an indicator's sign · terms ≤ side, a row that says nothing while it is off."""
        row = self._model.rows[i]
        terms = {j: sign * a for j, a in row.terms.items()}
        excess = self._box.finite_range(terms)[1] - side
        if excess <= 0 or row.switch is None:
            return {}
        terms[row.switch] = terms.get(row.switch, 0) + (excess if row.on else -excess)
        terms, most = {j: a for j, a in terms.items() if a}, side + excess * row.on
        own, too_large = self._new_sum(terms, most)
        switch_off = ["below" if row.on else "above", row.switch, 0]
        self.leaves.append([too_large, switch_off, [*self._no_weights, own, -1]])
        self.leaves.append([["on", i], [*self._no_weights, own, -1, i, sign]])
        return {own: Row(terms, None, most)}

    def _rounded(self, i: int, row: Row, unit: int) -> dict[int, Row]:
        rounded = {}
        for sign, side in ((1, row.upper), (-1, row.lower)):
            if side is not None:
                terms = {j: sign * a // unit for j, a in row.terms.items() if sign * a // unit}
                rest = sum(sign * a % unit * self._box.lower[j] for j, a in row.terms.items())
                own, too_large = self._new_sum(terms, most := (sign * side - rest) // unit)
                self.leaves.append([too_large, [*self._no_weights, own, -unit, i, sign]])
                rounded[own] = Row(terms, None, most)
        return rounded

    def _digits_to_cut(self, objective: Objective, resolution: Number) -> int:
        """As many as have to go, and more while what is lost stays well within the resolution."""
        size = max(map(abs, self._box.finite_range(objective.terms)))
        moves = sum(self._box.upper[j] - self._box.lower[j] for j in objective.terms) + 2
        wanted = min(size // _ROUNDED_SIZE, resolution // abs(objective.step) // (4 * moves))
        return max(len(str(wanted)) - 1, len(str(2 * size // MAX_SUM)) * (size > MAX_SUM))

    def _program(self, rows: dict[int, Row]) -> Program | None:
        lowest, highest = np.array(self._box, object).reshape(2, -1)
        if np.maximum(-lowest, highest).sum() > MAX_SUM:
            raise UnsupportedError(
                f"the prover needs the variables to add up to {MAX_SUM:.0e} at most"
            )
        free = np.flatnonzero(lowest < highest)
        widths, binding = (highest - lowest)[free], {}
        for i, row in rows.items():
            least, most = self._box.finite_range(row.terms)
            lower = least if row.lower is None else max(least, row.lower)
            upper = most if row.upper is None else min(most, row.upper)
            if lower > upper:
                return None
            if (lower, upper) != (least, most):
                binding[i] = lower, upper
        if (len(binding) + len(self._no_weights)) * len(free) > MAX_TABLEAU:
            raise UnsupportedError(f"the prover takes up to {MAX_TABLEAU:,} rows times variables")
        terms = Terms.of([Polynomial(dict(rows[i].terms)) for i in binding], len(lowest))
        sides = np.array([*binding.values()], object).reshape(-1, 2)
        sides -= terms.sums(terms.entries * lowest[terms.places])[:, None]
        objectives = [Polynomial(dict(each.terms)) for each in self._model.objectives]
        costs = Terms.of(objectives, len(lowest)).table()
        units = 10 ** np.array(self.zeros, object)
        offsets, costs = costs @ lowest // units, costs // units[:, None]
        spans = spans_of(costs[:, free], widths)
        self.row_numbers = np.array(list(binding), np.int64)
        no_rows = Terms.in_table(np.zeros((0, len(free)), np.int64))
        arrays = {"costs": costs[:, free], "widths": widths, "sides": sides, "offsets": offsets}
        arrays |= {"bottom": spans[:, 0], "top": spans[:, 1], "free": free, "lowest": lowest}
        whole: dict[str, Any] = {k: np.ascontiguousarray(v, np.int64) for k, v in arrays.items()}
        return Program(terms=no_rows.followed_by(terms.in_places(free)), **whole)

    def _with_cliques(self, program: Program) -> Program:
        replaced, cliques = cliques_of(program)
        if not len(cliques):
            return program
        at_most_one = at_most_one_rows(program)
        conflicts, numbers = program.rows[at_most_one] != 0, self.row_numbers[at_most_one]
        new = [self._clique(program, np.flatnonzero(row), conflicts, numbers) for row in cliques]
        self.row_numbers = np.append(self.row_numbers[~replaced], new)
        sides = np.tile([0, 1], (len(cliques), 1))
        return program.without_rows(replaced).with_rows(Terms.in_table(cliques), sides)

    def _clique(self, program: Program, members: Array, conflicts: Array, numbers: Array) -> int:
        """If one member is raised, the rows that it shares with the later ones hold those down."""
        variables = program.free[members].tolist()
        lowest = program.lowest[variables].tolist()
        own, too_large = self._new_sum(dict.fromkeys(variables, 1), sum(lowest) + 1)
        shared, steps = conflicts[:, members], [too_large]
        for at in range(len(members) - 1):
            rows = np.unique((shared[:, at + 1 :] & shared[:, [at]]).argmax(axis=0))
            ones = [number for i in numbers[rows].tolist() for number in (i, 1)]
            steps += [["above", variables[at], lowest[at]], [*self._no_weights, own, -1, *ones]]
            self.leaves.append(steps)
            steps = []
        self.leaves.append([[*self._no_weights, own, -1]])
        return own
