"""One result under examination, and the checks that every kind of result shares."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from exactfront.errors import InputError
from exactfront.model.problem import Problem
from exactfront.reductions.scaling import COMPUTED
from exactfront.results.folder import Record
from exactfront.results.names import SOLUTIONS
from exactfront.verification import solutions
from exactfront.verification.prover import Prover
from exactfront.verification.tables import Array, Column
from exactfront.verification.verdict import Verdict, spell
from exactfront.wording import counted


@dataclass
class Case:
    problem: Problem
    path: Path
    record: Record
    """Empty for another tool's result, which is taken to claim completeness."""
    verdict: Verdict
    prover: Prover
    changed: set[str] = field(default_factory=set)

    @property
    def status(self) -> str:
        return str(self.record.get("status", "complete"))

    def check_count(self, key: str, name: str, rows: int) -> None:
        if self.record and self.record[key] != rows:
            self.verdict.faults.append(
                f"run.json counts {self.record[key]} {key}, and {name} has {counted(rows, 'row')}"
            )
        if key == "points" and self.status == "infeasible" and rows:
            self.verdict.faults.append(f"the status is infeasible, and {name} has rows")

    def read_solutions(self, count: int) -> solutions.Solutions:
        path = self.path / SOLUTIONS
        try:
            return solutions.Solutions.read(path, self.problem, count)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def check_solutions(
        self,
        found: solutions.Solutions,
        stated: Sequence[Column],
        objectives: Sequence[int],
        in_floats: Sequence[str] = (),
    ) -> tuple[Array, list[Column]]:
        """Which solutions are feasible, and the values of these objectives for all of them."""
        count, faults = len(stated[0].numerators), list(found.faults)
        relaxed = bool(self.record.get("relaxed"))
        feasible, images, broken = solutions.examine(self.problem, found, objectives, relaxed)
        scales = [self.prover.model.scales[k] for k in objectives]
        images = [
            Column(image.floats())
            if scale.why_no_gamma == COMPUTED or scale.name in in_floats
            else image
            for image, scale in zip(images, scales, strict=True)
        ]
        if broken:
            faults.append(f"{counted(int((~feasible).sum()), 'solution')} infeasible: {broken}")
        if found.count > count:
            faults.append(f"there are {found.count:,} solutions for {counted(count, 'point')}")
        agree = [column.agrees_with(image) for column, image in zip(stated, images, strict=True)]
        if len(wrong := np.flatnonzero(~np.all(agree, axis=0))):
            gives, listed = (spell([c.value(wrong[0]) for c in side]) for side in (images, stated))
            faults.append(
                f"{counted(len(wrong), 'point')} with the wrong solution: "
                f"that of point {wrong[0]} gives {gives}, not {listed}"
            )
        self.verdict.faults += faults
        if count and not faults:
            exact = found.integer_valued and all(image.exact for image in images)
            how = "in exact arithmetic" if exact else f"to within {solutions.TOLERANCE:g}"
            self.verdict.checks.append(
                f"{counted(count, 'solution')}: each is feasible and gives its point, {how}"
            )
        return feasible, images

    def report_gaps(self, proven: int, total: int, what: str = "gaps proven empty") -> None:
        self.verdict.gaps, self.verdict.gaps_proven = total, proven
        lines = self.verdict.checks if proven else self.verdict.notes
        lines.append(f"{proven:,} of {total:,} {what} by {self.prover.solver}")
