"""The records of logical constraints: SOS, INDICATORS, GENCONS, PWLNAM and PWLCON."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from exactfront.errors import InputError
from exactfront.formats.decimals import Numbers
from exactfront.formats.draft import Draft, cplex_piecewise, function_kind
from exactfront.formats.text import placed, quoted
from exactfront.model.logic import FUNCTIONS, KINDS, ORDERED_SETS, Kind, OrderedSet, takes_constants
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Breakpoint, Logical, Row

NUMERIC = re.compile(r"[+-]?\.?[0-9]")
_DIRECTIONS = {"IF": "->", "OI": "<-", "FF": "<->"}
_PIECEWISE = KINDS["piecewise"]


@dataclass
class _Entry:
    """A constraint whose records are still arriving."""

    kind: Kind
    name: str
    result: int | None = None
    operands: list[Polynomial] = field(default_factory=list)
    weights: list[Number] = field(default_factory=list)
    points: list[Breakpoint] = field(default_factory=list)
    slopes: tuple[Number, Number] | None = None

    def logical(self) -> Logical:
        if isinstance(self.kind, OrderedSet):
            if 0 < len(self.weights) < len(self.operands):
                raise InputError("only some of its members have a weight")
            weights = self.weights or range(len(self.operands))
            return self.kind.weighted(zip(self.operands, weights, strict=True), self.name)
        if self.result is None:
            raise InputError("it names no column")
        points = tuple(self.points)
        if self.slopes:
            return cplex_piecewise(self.result, self.operands[0], points, self.slopes, self.name)
        return Logical(self.kind.name, self.result, tuple(self.operands), self.name, points)


class LogicRecords(Draft):
    def __init__(self) -> None:
        super().__init__()
        self._conditions: dict[str, list[tuple[int, int, str]]] = {}
        """By row: the binary column, its value and the direction."""
        self._members: dict[int, None] | None = None
        """The columns since a marker SOSORG."""
        self._numbers = Numbers()
        self._entries: list[_Entry] = []
        self._open: _Entry | None = None
        self._named: dict[str, _Entry] = {}

    def begin_section(self) -> None:
        if self._members is not None:
            raise InputError("the marker 'SOSORG' has no 'SOSEND'")
        self._open = None

    def is_column(self, word: str) -> bool:
        """Whether a line that starts with this word goes on with the open constraint."""
        return self._open is not None and word in self.index

    def _set_marker(self, fields: Sequence[str], opening: bool) -> None:
        if opening == (self._members is not None):
            raise InputError("the markers 'SOSORG' and 'SOSEND' must alternate")
        if opening:
            typed = len(fields) > 3
            if typed and fields[0].upper() not in ("S1", "S2"):
                raise InputError(f"expected S1 or S2, found {quoted(fields[0])}")
            kind = ORDERED_SETS[fields[0][1] if typed else "1"]
            self._entries.append(_Entry(kind, fields[typed]))
        else:
            self._entries[-1].operands = [Polynomial({j: 1}) for j in self._members or ()]
        self._members = {} if opening else None

    def ordered_set(self, fields: Sequence[str]) -> None:
        member = self.is_column(fields[0]) and len(fields) == 2 and NUMERIC.match(fields[1])
        if fields[0].upper() in ("S1", "S2") and not member:
            # Some writers put the word SOS before the name, and a priority after it.
            names = fields[2:] if len(fields) > 2 and fields[1] == "SOS" else fields[1:]
            self._begin(ORDERED_SETS[fields[0][1]], names[0] if names else "")
            return
        if ":" in fields[-1] and fields[-1] not in self.index:
            fields = [*fields[:-1], *fields[-1].rsplit(":", 1)]
        if self._open is None or len(fields) > 3:
            raise InputError("expected S1 or S2 and a name, and then columns with their weights")
        self._open.operands.append(Polynomial({self._column(fields[len(fields) == 3]): 1}))
        if len(fields) > 1:
            self._open.weights.append(self._numbers[fields[-1]])

    def indicator(self, fields: Sequence[str]) -> None:
        direction = _DIRECTIONS.get(fields[0].upper())
        if not direction or len(fields) != 4 or self._numbers[fields[3]] not in (0, 1):
            raise InputError("expected IF, a row, a binary column and 0 or 1")
        condition = self._column(fields[2]), int(self._numbers[fields[3]]), direction
        self._conditions.setdefault(fields[1], []).append(condition)

    def general(self, fields: Sequence[str]) -> None:
        entry, first = self._open, fields[0]
        if entry and entry.kind is _PIECEWISE and entry.result is None:
            if len(fields) != 2:
                raise InputError("expected the columns x and y of a piecewise-linear function")
            entry.operands.append(Polynomial({self._column(first): 1}))
            entry.result = self._column(fields[1])
        elif entry and entry.kind is _PIECEWISE and NUMERIC.match(first):
            entry.points.append(self._point(fields))
        elif (
            entry and entry.kind is not _PIECEWISE and len(fields) == 1 and self._is_operand(first)
        ):
            if entry.result is None:
                entry.result = self._column(first)
            elif takes_constants(entry.kind) and self._is_constant(first):
                entry.operands.append(Polynomial(constant=self._numbers[first]))
            else:
                entry.operands.append(Polynomial({self._column(first): 1}))
        else:
            self._begin(function_kind(first), " ".join(fields[1:]))

    def piecewise_name(self, fields: Sequence[str]) -> None:
        if len(fields) != 5 or fields[0] in self._named:
            raise InputError("expected a new name, the columns y and x, and two slopes")
        entry = self._named[fields[0]] = _Entry(_PIECEWISE, fields[0], self._column(fields[1]))
        entry.operands.append(Polynomial({self._column(fields[2]): 1}))
        entry.slopes = self._point(fields[3:])
        self._entries.append(entry)

    def piecewise_point(self, fields: Sequence[str]) -> None:
        if fields[0] not in self._named:
            raise InputError(f"the function {quoted(fields[0])} is not in section PWLNAM")
        self._named[fields[0]].points.append(self._point(fields[1:]))

    def _add_row(self, row: Row) -> None:
        if row.name not in self._conditions:
            self.rows.append(row)
        for condition in self._conditions.get(row.name, ()):
            self.add_indicator(*condition, row)

    def _add_entries(self) -> None:
        for entry in self._entries:
            with placed(f"constraint {quoted(entry.name)}"):
                self.add_logical(entry.logical())

    def _column(self, name: str) -> int:
        if name not in self.index:
            raise InputError(f"the column {quoted(name)} is not in section COLUMNS")
        return self.index[name]

    def _begin(self, kind: Kind, name: str) -> None:
        self._open = _Entry(kind, name)
        self._entries.append(self._open)

    def _is_operand(self, word: str) -> bool:
        """A lone word that is no function either is taken for a misspelled column."""
        return word in self.index or word.upper() not in FUNCTIONS

    def _is_constant(self, word: str) -> bool:
        return word not in self.index and bool(NUMERIC.match(word))

    def _point(self, fields: Sequence[str]) -> Breakpoint:
        if len(fields) != 2:
            raise InputError("expected the two numbers of a breakpoint")
        return self._numbers[fields[0]], self._numbers[fields[1]]
