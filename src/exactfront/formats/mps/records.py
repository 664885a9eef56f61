"""What each kind of MPS record means. Defaults follow Gurobi; contradictions are refused."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from exactfront.errors import InputError
from exactfront.formats.conventions import able_to_exceed_one
from exactfront.formats.decimals import Side, as_bound, finite_sides, range_end
from exactfront.formats.mps.logic import LogicRecords
from exactfront.formats.text import Warn, listed, placed, quoted
from exactfront.model.builder import Sum
from exactfront.model.numbers import Number, divide
from exactfront.model.problem import Objective, Problem, Row, Sense, require_objective_count

_SENSES: dict[str, Sense] = {
    stem.upper() + ending: stem
    for stem in ("min", "max")
    for ending in ("", "IMIZE", "IMISE", "IMUM")
}
_WITH_VALUE = ("LO", "UP", "FX", "LI", "UI", "SC", "SI")
_WITHOUT_VALUE = ("FR", "MI", "PL", "BV")


@dataclass(slots=True)
class _Row:
    kind: str
    attributes: list[Number]
    """Of an objective: its priority, weight and two tolerances, or none."""
    body: Sum = field(default_factory=Sum)
    sides: dict[str, Side] = field(default_factory=dict)
    """By section: RHS and RANGES."""

    def limits(self) -> tuple[Number | None, Number | None]:
        level, width = self.sides.get("RHS", 0), self.sides.get("RANGES")
        if width is None:
            width = 0 if self.kind == "E" else math.inf
        downward = self.kind == "L" or (self.kind == "E" and width < 0)
        other: Side = -math.inf if downward else math.inf
        if isinstance(level, float):
            other = other if isinstance(width, float) else level
        elif not isinstance(width, float):
            other = range_end(level, (min if downward else max)(width, -width))
        return finite_sides(other, level) if downward else finite_sides(level, other)


@dataclass(frozen=True, slots=True)
class _Matrix:
    section: str
    row: _Row
    entries: dict[tuple[int, int], Number] = field(default_factory=dict)

    def add_to_row(self) -> None:
        """QCMATRIX holds Q of x'Qx; the others of ½x'Qx, whole (QMATRIX) or as a triangle."""
        for (i, j), value in self.entries.items():
            mirrored = self.section == "QSECTION" and (j, i) in self.entries
            if self.section != "QCMATRIX" and (i == j or mirrored or self.section == "QMATRIX"):
                value = divide(value, 2)
            self.row.body.add((i, j), value)


class Records(LogicRecords):
    def __init__(self) -> None:
        super().__init__()
        self.declared: dict[str, _Row] = {}
        """The rows of section ROWS, objectives included."""
        self.ended = False
        self._objectives: list[str] = []
        self._chosen_objective = ""
        self._sense: Sense | None = None
        self._marking = False
        self._marked: set[int] = set()
        self._matrices: list[_Matrix] = []

    def without_comment(self, fields: list[str]) -> list[str]:
        for at, word in enumerate(fields[2:], start=2):
            if word[0] == "$" and word not in self.declared and word not in self.index:
                return fields[:at]
        return fields

    def sense(self, fields: Sequence[str]) -> None:
        word = " ".join(fields)
        if word.upper() not in _SENSES:
            raise InputError(f"expected MIN or MAX, found {quoted(word)}")
        self._sense = _SENSES[word.upper()]

    def assume_sense(self, word: str) -> None:
        """OBJSENSE prevails, before or after."""
        self._sense = self._sense or _SENSES[word.upper()]

    def objective_name(self, fields: Sequence[str]) -> None:
        self._chosen_objective = " ".join(fields)

    def row(self, fields: Sequence[str]) -> None:
        kind = fields[0].upper()
        if kind not in ("N", "L", "G", "E") or len(fields) not in (2, 6 if kind == "N" else 2):
            raise InputError(
                "expected N, L, G or E and a name; an N row may add a priority, a weight and "
                "two tolerances"
            )
        if fields[1] in self.declared:
            raise InputError(f"the row {quoted(fields[1])} is declared twice")
        self.declared[fields[1]] = _Row(kind, [self._numbers[word] for word in fields[2:]])
        if kind == "N":
            self._objectives.append(fields[1])
            require_objective_count(len(self._objectives))

    def entries(self, fields: Sequence[str]) -> None:
        if "'MARKER'" in fields or (fields[-1] in ("INTORG", "INTEND") and "MARKER" in fields):
            self._marker(fields)
            return
        if len(fields) < 3 or len(fields) % 2 == 0:
            raise InputError("expected a column, and then pairs of a row and a number")
        j = self.column(fields[0])
        if self._marking:
            self._marked.add(j)
        if self._members is not None:
            self._members[j] = None
        for at in range(1, len(fields), 2):
            linear = self._row(fields[at]).body.linear
            if j in linear:
                raise InputError(f"{quoted(fields[0])} has two entries in {quoted(fields[at])}")
            linear[j] = self._numbers[fields[at + 1]]

    def right_hand_side(self, fields: Sequence[str]) -> None:
        for row, value in self._sides("RHS", fields):
            if row.kind == "N":
                if isinstance(value, float):
                    raise InputError("an objective's constant must be finite")
                row.body.constant = -value

    def range(self, fields: Sequence[str]) -> None:
        for row, _ in self._sides("RANGES", fields):
            if row.kind == "N":
                raise InputError("an objective cannot have a range")

    def bound(self, fields: Sequence[str]) -> None:
        kind = fields[0].upper()
        name, value = self._bounded_column(kind, fields[1:])
        j = self._column(name)
        if kind in ("LO", "LI", "FX", "FR", "MI"):
            _set_bound(self.lower, j, -math.inf if value is None else value, name)
        if kind in ("UP", "UI", "FX", "FR", "PL", "SC", "SI"):
            _set_bound(self.upper, j, math.inf if value is None else value, name)
        if kind in ("LI", "UI", "SI"):
            self.integer.add(j)
        if kind in ("SC", "SI"):
            self.semicontinuous[j] = None
        if kind == "BV":
            self.binary.add(j)

    def indicator(self, fields: Sequence[str]) -> None:
        super().indicator(fields)
        if self._row(fields[1]).kind == "N":
            raise InputError("an objective cannot have an indicator")

    def begin_matrix(self, section: str, arguments: Sequence[str]) -> None:
        if not arguments and (section == "QCMATRIX" or not self._objectives):
            raise InputError(f"{section} must name a row")
        name = arguments[0] if arguments else self._chosen_objective or self._objectives[0]
        self._matrices.append(_Matrix(section, self._row(name)))

    def matrix_entry(self, fields: Sequence[str]) -> None:
        if len(fields) not in (3, 5):
            raise InputError("expected two columns and a number")
        entries = self._matrices[-1].entries
        for name, number in zip(fields[1::2], fields[2::2], strict=True):
            pair = self._column(fields[0]), self._column(name)
            if pair in entries:
                raise InputError(f"{quoted(fields[0])} and {quoted(name)} have two entries")
            entries[pair] = self._numbers[number]

    def finish(self, warn: Warn, unbounded_integers: str | None) -> Problem:
        if not self._objectives:
            raise InputError("section ROWS has no N row, so there is no objective")
        for matrix in self._matrices:
            matrix.add_to_row()
        for name, row in self.declared.items():
            if row.kind == "N":
                objective = Objective(name, self._sense or "min", row.body.polynomial())
                self.objectives.append(
                    objective.weighted(*row.attributes) if row.attributes else objective
                )
            else:
                with placed(f"row {quoted(name)}"):
                    self._add_row(Row(row.body.polynomial(), *row.limits(), name))
        self._add_entries()
        if negative := {j for j, end in self.upper.items() if j not in self.lower and end < 0}:
            self.lower |= dict.fromkeys(negative, -math.inf)
            warn(f"{listed(self.names(negative))}: a negative upper bound removes the lower one")
        assumed = self._marked.difference(self.lower, self.upper, self.binary)
        self.integer |= self._marked
        if unbounded_integers != "general":
            self.binary |= assumed
        names = () if unbounded_integers else set(self.names(assumed))
        problem = self.problem()
        # Only .mop files, whose N rows have no weights, have two conventions.
        plain = not self.declared[self._objectives[0]].attributes
        if names and plain and (doubtful := able_to_exceed_one(problem, names)):
            warn(
                f"{listed(doubtful)}: an integer variable without bounds is read as binary, as in "
                "PolySCIP, SCIP and Gurobi; for vOptGeneric's reading, give it a PL bound, or "
                "give --unbounded-integers general"
            )
        return problem

    def _marker(self, fields: Sequence[str]) -> None:
        kind = fields[-1].strip("'")
        if kind in ("SOSORG", "SOSEND"):
            self._set_marker(fields, opening=kind == "SOSORG")
            return
        if kind not in ("INTORG", "INTEND"):
            raise InputError(f"expected 'INTORG' or 'INTEND', found {quoted(kind)}")
        self._marking = kind == "INTORG"

    def _sides(self, section: str, fields: Sequence[str]) -> Iterator[tuple[_Row, Side]]:
        """An odd first field is the name of the set."""
        if len(fields) < 2:
            raise InputError("expected pairs of a row and a number")
        for at in range(len(fields) % 2, len(fields), 2):
            row, value = self._row(fields[at]), self._numbers.side(fields[at + 1])
            if row.sides.setdefault(section, value) != value:
                raise InputError(f"the row {quoted(fields[at])} has two values in {section}")
            yield row, value

    def _bounded_column(self, kind: str, fields: Sequence[str]) -> tuple[str, Side | None]:
        """The name of the set may be absent, and a value may be given where none is needed."""
        if kind in _WITH_VALUE and len(fields) in (2, 3):
            return fields[-2], as_bound(self._numbers.side(fields[-1]))
        if kind in _WITHOUT_VALUE and len(fields) in (1, 2, 3):
            unnamed = len(fields) == 1 or (fields[1] not in self.index and fields[0] in self.index)
            return fields[0 if unnamed else 1], None
        kinds = ", ".join(_WITH_VALUE + _WITHOUT_VALUE)
        raise InputError(f"expected a type of bound ({kinds}), a set, a column and a number")

    def _row(self, name: str) -> _Row:
        if name not in self.declared:
            raise InputError(f"the row {quoted(name)} is not in section ROWS")
        return self.declared[name]


def _set_bound(bounds: dict[int, Side], j: int, value: Side, name: str) -> None:
    # Gurobi would keep the first of two bounds and SCIP the last.
    if bounds.setdefault(j, value) != value:
        raise InputError(f"the column {quoted(name)} has two different bounds on one side")
