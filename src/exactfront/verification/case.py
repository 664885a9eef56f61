"""One result under examination, and the checks that every kind of result shares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from exactfront.formats.text import placed
from exactfront.model.problem import Problem
from exactfront.reductions.scaling import COMPUTED
from exactfront.results.folder import Record
from exactfront.results.names import SOLUTIONS
from exactfront.verification import gaps, solutions, sums, tables
from exactfront.verification.prover import Prover
from exactfront.verification.tables import Column
from exactfront.verification.verdict import Point, Verdict, spell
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

    @property
    def signs(self) -> list[int]:
        """Each objective times its sign is minimised."""
        return [1 if objective.sense == "min" else -1 for objective in self.problem.objectives]

    @property
    def shortfalls(self) -> list[str]:
        """Where to note that something better exists. A heuristic does not promise otherwise."""
        return self.verdict.doubts if self.status == "heuristic" else self.verdict.faults

    def read(self, name: str, width: int, key: str = "points") -> list[Column]:
        """The first columns of one of the run's tables, whose rows `key` counts."""
        columns = tables.read_own(self.path / name, width)
        self.check_count(key, name, len(columns[0].numerators))
        return columns

    def check_count(self, key: str, name: str, rows: int) -> None:
        if self.record and self.record[key] != rows:
            self.verdict.faults.append(
                f"run.json counts {self.record[key]} {key}, and {name} has {counted(rows, 'row')}"
            )
        if key == "points" and self.status == "infeasible" and rows:
            self.verdict.faults.append(f"the status is infeasible, and {name} has rows")

    def check_solutions(
        self, stated: Sequence[Column], objectives: Sequence[int], in_floats: Sequence[str] = ()
    ) -> tuple[solutions.Solutions, list[Column]]:
        """All solutions, and the values of these objectives for the feasible ones."""
        count, path = len(stated[0].numerators), self.path / SOLUTIONS
        with placed(str(path)):
            found = solutions.Solutions.read(path, self.problem, count)
        faults = list(found.faults)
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
        return found, [Column(image.numerators[feasible], image.denominator) for image in images]

    @property
    def listed_names(self) -> list[str]:
        """Of the objectives in the tables."""
        return [scale.name for scale in self.prover.stated_scales]

    def in_scope(self, columns: Sequence[Column], axes: Sequence[int] = ()) -> list[Column]:
        """The listed values of these objectives, or of all, as those of the problem's."""
        self._check_limits(dict(zip(axes or range(len(columns)), columns, strict=True)))
        return [sums.summed(columns, each) for each in self.prover.factors] or list(columns)

    def _check_limits(self, columns: dict[int, Column]) -> None:
        for limit in (each for each in self.prover.scope.limits if each.objective in columns):
            column, side = columns[limit.objective], float(limit.value)
            values = column.floats()
            if not (column.exact and self.prover.stated_scales[limit.objective].gamma):
                room = solutions.TOLERANCE * max(abs(side), 1)
                beyond = (~limit.admits(values) & (np.abs(values - side) > room)).sum()
            else:
                near = np.flatnonzero(~limit.admits(values) | (values == side)).tolist()
                beyond = sum(not limit.holds(column.value(row)) for row in near)
            if beyond:
                self.verdict.faults.append(f"{counted(beyond, 'point')} beyond the limit {limit}")

    def minimised(self, points: Sequence[Point]) -> list[Point]:
        """From the model's own senses."""
        signs = self.signs
        return [tuple(s * value for s, value in zip(signs, point, strict=True)) for point in points]

    def check_dominance(self, points: Sequence[Point], fault: str) -> None:
        if inner := gaps.dominated(self.minimised(points)):
            self.verdict.dominated = [points[at] for at in inner]
            self.verdict.faults.append(f"{counted(len(inner), 'point')} {fault}")

    def prove(self, tasks: Sequence[Any], holds: Callable[[Any], bool], what: str) -> bool:
        """Whether the solver has proven all of them."""
        self.report_gaps(proven := self.prover.count_proven(tasks, holds), len(tasks), what)
        return proven == len(tasks)

    def report_gaps(self, proven: int, total: int, what: str) -> None:
        self.verdict.gaps, self.verdict.gaps_proven = total, proven
        lines = self.verdict.checks if proven else self.verdict.notes
        lines.append(f"{proven:,} of {total:,} {what} by {self.prover.solver}")
