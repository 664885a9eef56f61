"""All lines of a certificate after its first."""

import json
import operator
from collections.abc import Iterator
from typing import Any

import numpy as np

from exactfront.certificates.bounds import BoundSteps
from exactfront.certificates.formulation import Formulation
from exactfront.deadline import Deadline
from exactfront.errors import UnsupportedError
from exactfront.kernels.base import Array
from exactfront.kernels.base.program import Program
from exactfront.verification.check_certificate import MAX_ZONES, Claim, is_between, zones_left_by
from exactfront.verification.verdict import Point

END = b'"end"\n'


class Proof:
    def __init__(self, claim: Claim, deadline: Deadline) -> None:
        """Raises `UnsupportedError` for a model that the tree cannot take."""
        self._claim, self._deadline = claim, deadline
        self._bounds = BoundSteps(claim.model)
        is_empty = self._bounds.is_empty()
        self._formulation = None if is_empty else Formulation(claim, self._bounds.box)
        self.zones = self.open_zones = 0
        self.uncovered: Point | None = None
        """The point of a solution that lies in a zone, which refutes the claim."""

    def text(self) -> Iterator[bytes]:
        """In whole lines. It lacks its end if it finds an uncovered point; a stop is raised."""
        formulation = self._formulation
        sums = formulation.sums if formulation else []
        flat = [[number for term in terms.items() for number in term] for terms in sums]
        yield _json({"bounds": self._bounds.steps, "sums": flat}) + b"\n"
        if formulation:
            yield b"".join(_json(leaf) + b"\n" for leaf in formulation.leaves)
        if formulation and formulation.program:
            yield from self._tree(formulation.program, formulation)
        else:
            yield b"[]\n"
        if self.uncovered is None:
            yield END

    def _tree(self, program: Program, formulation: Formulation) -> Iterator[bytes]:
        from exactfront.kernels.branch_and_bound.prover import Prover

        corners = self._corners(program, formulation.zeros)
        self.zones = self.open_zones = len(corners)
        # The tree is not given zones that end below an objective's least value.
        begun = _json(np.eye(len(program.costs), dtype=int).tolist())[:-1]
        if not len(corners):
            yield begun + b"]\n"
            return
        self._deadline.check()
        prover = Prover(program, corners, self._deadline.flag)
        for text in prover.lines(formulation.row_numbers, np.array(formulation.zeros)):
            whole, newline, begun = (begun + text).rpartition(b"\n")
            self.open_zones = prover.open_zones
            yield whole + newline
        if prover.solution is not None:
            self.uncovered = self._exact_point(prover.solution.tolist())
        elif prover.open_zones:
            self._deadline.check()

    def _exact_point(self, x: list[int]) -> Point:
        """Of the tree's solution, which refutes the claim unless it is owed to rounding."""

        def value(terms: dict[int, int]) -> int:
            return sum(a * x[j] for j, a in terms.items())

        claim, model = self._claim, self._claim.model
        rows = [row for row in model.rows if row.switch is None or x[row.switch] == row.on]
        y = [value(each.terms) for each in model.objectives]
        if (
            not all(is_between(row.lower, value(row.terms), row.upper) for row in rows)
            or not all(map(operator.le, y, claim.top(self._bounds.box)))
            or any(all(map(operator.le, z, y)) for z in claim.covering())
        ):
            raise UnsupportedError("the proof depends on more digits than the prover can hold")
        return tuple(o.constant + o.step * own for o, own in zip(model.objectives, y, strict=True))

    def _corners(self, program: Program, zeros: list[int]) -> Array:
        """The checker's zones in the program's terms, in which rounding makes them larger."""
        from exactfront.kernels.base.zones import local_upper_bounds

        if any(zeros):
            exact = zones_left_by(self._claim.covering(), self._claim.top(self._bounds.box))
            rounded = -(-np.array(exact, object) // 10 ** np.array(zeros, object)) - program.offsets
            return np.unique(
                rounded[(rounded >= program.bottom).all(axis=1)].astype(np.int64), axis=0
            )
        top = np.array(self._claim.top(self._bounds.box), object) - program.offsets
        points = np.array(self._claim.covering(), object).reshape(-1, len(top)) - program.offsets
        if (top < program.bottom).any():
            return np.empty((0, len(top)), np.int64)
        points = np.maximum(points, -(2**61)).astype(np.int64)
        stop = np.frombuffer(self._deadline.flag, np.uint8)
        corners = local_upper_bounds(points, program.bottom, top.astype(np.int64), MAX_ZONES, stop)
        if corners is None:
            self._deadline.check()
            raise UnsupportedError(f"a certificate takes up to {MAX_ZONES:,} gaps between points")
        return corners


def _json(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()
