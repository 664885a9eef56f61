"""The .vlp format of Bensolve and Inner: linear programs, one record to a line."""

from collections import defaultdict
from collections.abc import Sequence
from typing import cast

from exactfront.errors import InputError
from exactfront.formats.decimals import Numbers
from exactfront.formats.text import cut_short, quoted
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import (
    Interval,
    Objective,
    Problem,
    Row,
    Sense,
    Variable,
    require_objective_count,
)

_HEADER = "expected `p vlp min|max ROWS COLUMNS ENTRIES OBJECTIVES ENTRIES`"
_CONES = "ordering cones are not supported"
_VALUES_BY_TYPE = {"f": 0, "l": 1, "u": 1, "s": 1, "d": 2}


def parse(text: str) -> Problem:
    reader, ended = None, False
    for number, line in enumerate(text.split("\n"), start=1):
        fields = line.lower().split()
        if not fields or fields[0][0] in "c#":
            continue
        try:
            if ended:
                raise InputError("the model goes on after the line `e`")
            if reader is None:
                reader = _Reader(fields)
            elif fields[0] in ("e", "end"):
                ended = True
            else:
                reader.take(fields)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    if reader is None or not ended:
        raise cut_short(text, "without a line `e`")
    return reader.problem()


class _Reader:
    """The counts of entries in the header only reserve memory in Bensolve, and are not checked."""

    def __init__(self, header: Sequence[str]) -> None:
        if "cone" in header or "dualcone" in header:
            raise InputError(_CONES)
        if len(header) != 8 or header[:2] != ["p", "vlp"] or header[2] not in ("min", "max"):
            raise InputError(_HEADER)
        self._numbers = Numbers()
        counts = [self._numbers[word] for word in header[3:]]
        if not all(isinstance(count, int) and count >= 0 for count in counts):
            raise InputError(_HEADER)
        rows, columns, _, objectives, _ = map(int, counts)
        require_objective_count(objectives)
        self._sense = cast(Sense, header[2])
        self._counts = {"row": rows, "column": columns, "objective": objectives}
        self._entries: dict[str, dict[int, dict[int, Number]]] = {
            "row": defaultdict(dict),
            "objective": defaultdict(dict),
        }
        self._sides: dict[str, dict[int, Interval]] = {"row": {}, "column": {}}

    def take(self, fields: Sequence[str]) -> None:
        letter = fields[0]
        if letter in ("a", "o"):
            self._take_entry("row" if letter == "a" else "objective", fields)
        elif letter in ("i", "j"):
            self._take_sides("row" if letter == "i" else "column", fields)
        elif letter != "k":
            raise InputError(f"expected a line a, o, i, j, c or e, found {quoted(letter)}")
        # Generator 0 is only a parameter of the dual problem.
        elif fields[2:3] != ["0"]:
            raise InputError(_CONES)

    def problem(self) -> Problem:
        """An undeclared row is free and an undeclared column is 0. Unused columns are left out."""
        parts = [part for entries in self._entries.values() for part in entries.values()]
        columns = sorted(set(self._sides["column"]).union(*parts))
        position = {j: at for at, j in enumerate(columns)}

        def function(kind: str, i: int) -> Polynomial:
            return Polynomial({position[j]: c for j, c in self._entries[kind][i].items() if c})

        bounds = self._sides["column"]
        return Problem(
            tuple(Variable(f"x{j}", *bounds.get(j, (0, 0)), integer=False) for j in columns),
            tuple(
                Objective(f"z{k}", self._sense, function("objective", k))
                for k in range(1, self._counts["objective"] + 1)
            ),
            tuple(
                Row(function("row", i), *sides, f"r{i}")
                for i, sides in sorted(self._sides["row"].items())
                if sides != (None, None)
            ),
        )

    def _take_entry(self, kind: str, fields: Sequence[str]) -> None:
        if len(fields) != 4:
            raise InputError(f"expected `{fields[0]} {kind.upper()} COLUMN VALUE`")
        i, j = self._index(kind, fields[1]), self._index("column", fields[2])
        entries = self._entries[kind][i]
        if j in entries:
            raise InputError(f"{kind} {i} has two entries in column {j}")
        entries[j] = self._numbers[fields[3]]

    def _take_sides(self, kind: str, fields: Sequence[str]) -> None:
        if len(fields) < 3 or _VALUES_BY_TYPE.get(fields[2]) != len(fields) - 3:
            raise InputError(
                f"expected `{fields[0]} {kind.upper()}` and then `f`, `l LOWER`, `u UPPER`, "
                "`d LOWER UPPER` or `s VALUE`"
            )
        i, values = self._index(kind, fields[1]), [self._numbers[word] for word in fields[3:]]
        sides = (
            values[0] if fields[2] in "lsd" else None,
            values[-1] if fields[2] in "usd" else None,
        )
        if self._sides[kind].setdefault(i, sides) != sides:
            raise InputError(f"{kind} {i} is given bounds twice")

    def _index(self, kind: str, word: str) -> int:
        index = self._numbers[word]
        if not isinstance(index, int) or not 1 <= index <= self._counts[kind]:
            raise InputError(f"{kind} {word} is not between 1 and {self._counts[kind]}")
        return index
