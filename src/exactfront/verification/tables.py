"""Columns of exact numbers, from a result's own tables or from another tool's."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactfront.errors import InputError
from exactfront.formats.text import placed
from exactfront.model.numbers import Number, Value, divide, magnitude, parse_number
from exactfront.prices import amounts
from exactfront.prices.grid import read_grid
from exactfront.prices.hints import DecimalMark, Hints
from exactfront.prices.layout import is_counter
from exactfront.prices.lines import Line
from exactfront.results.reading import read_lines

Array = NDArray[Any]

_DECIMAL = re.compile(r"-?[0-9]{1,40}(?:\.[0-9]{1,40})?")
_RATIO = re.compile(r"[+-]?[0-9]+/[0-9]+")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/[A-Z]|NV|[A-Z/0¡¿]+[!?])")
_LARGEST = 10**150
# Floats agree to a share of their size, which beyond the second number is that of their range.
_FLOAT_AGREEMENT, _LEAST_RANGE, _LAST_DIGITS = 1e-6, 1e4, 1e-12
_FLAGS = {"true": True, "false": False}


class Column(NamedTuple):
    """Python's integers over one denominator, or else floats."""

    numerators: Array
    denominator: int = 1

    @property
    def exact(self) -> bool:
        return bool(self.numerators.dtype == object)

    def floats(self) -> Array:
        return (self.numerators / self.denominator).astype(float)

    def value(self, row: int) -> Value:
        numerator = self.numerators[row]
        return divide(numerator, self.denominator) if self.exact else float(numerator)

    def agrees_with(self, truth: "Column") -> Array:
        """Row by row; `truth` may be longer."""
        truth = Column(truth.numerators[: len(self.numerators)], truth.denominator)
        if self.exact and truth.exact:
            agree = self.numerators * truth.denominator == truth.numerators * self.denominator
        else:
            ours = self.floats()
            largest, extent = np.abs(ours).max(initial=1e-3), np.ptp(ours) if len(ours) else 0
            room = _FLOAT_AGREEMENT * min(largest, max(extent, _LEAST_RANGE))
            agree = np.abs(ours - truth.floats()) <= room + _LAST_DIGITS * largest
        return np.asarray(agree)


def rows_of(columns: Sequence[Column]) -> list[tuple[Any, ...]]:
    return [tuple(c.value(row) for c in columns) for row in range(len(columns[0].numerators))]


def read_own(path: Path, width: int) -> list[Column]:
    """The first columns of a table that a run wrote."""
    with placed(str(path)):
        lines = [Line(*line) for line in read_lines(path)]
        return [_column(lines, at, "point") for at in range(width)]


def read_flags(path: Path, columns: Sequence[int]) -> Array:
    """These columns of true and false, row after row."""
    with placed(str(path)):
        lines = [Line(*line) for line in read_lines(path)]
        cells = [(line, line.cell(at)) for line in lines for at in columns]
        for line, cell in cells:
            if cell not in _FLAGS:
                raise InputError(f"{line.place}: {cell!r} is neither true nor false")
        return np.array([_FLAGS[cell] for _, cell in cells], bool)


def read_foreign(path: Path, names: Sequence[str], notes: list[str]) -> list[Column]:
    """One column per objective, from a table with or without a header."""
    with placed(str(path)):
        grid = read_grid(path, Hints())
        lines = [_bare(line) for line in grid.lines if not line.cells[0].startswith("%")]
        wanted = [_plain(name) for name in names]
        first = next((n for n, line in enumerate(lines) if _is_data(line, wanted)), len(lines))
        named = [n for n, line in enumerate(lines[:first]) if _matches(line, wanted) == len(names)]
        if named and first < len(lines):
            # Below the header, a line with a bad cell is a point to refuse and not a title.
            first = named[-1] + 1
        above, rows = (
            lines[:first],
            [line for line in lines[first:] if not _is_remark(line, wanted)],
        )
        if not rows:
            if any(_is_number(cell) for line in above[1:] for cell in line.cells):
                raise InputError(f"no line has {len(names)} numbers, one for each objective")
            return [Column(np.array([], object)) for _ in names]
        header = max(reversed(above), key=lambda h: _matches(h, wanted), default=Line("", []))
        columns = _objective_columns(header, rows, wanted)
        if _matches(header, wanted) < len(names):
            taken = (
                f"{name!r} from column {c + 1}" for name, c in zip(names, columns, strict=True)
            )
            notes.append(f"the file does not name the objectives; taken are {', '.join(taken)}")
        for row in rows:
            if any(row.cells[len(rows[0].cells) :]) and max(columns) == len(rows[0].cells) - 1:
                raise InputError(f"{row.place}: it has more cells than {rows[0].place}")
        mark = _decimal_mark([row.cell(c) for row in rows for c in columns], grid.usual_decimal)
        return [_column(rows, at, mark) for at in columns]


def _plain(name: str) -> str:
    return " ".join(name.strip("#'\" ").casefold().split())


def _bare(line: Line) -> Line:
    """Without the brackets of a printed tuple or list."""
    if line.cells[0].startswith(("(", "[")) and line.cells[-1].endswith((")", "]")):
        return Line(line.place, [bare for cell in line.cells if (bare := cell.strip("()[], "))])
    return line


def _is_number(text: str) -> bool:
    return amounts.is_amount(text) or bool(_RATIO.fullmatch(text))


def _matches(line: Line, wanted: list[str]) -> int:
    return len(set(wanted).intersection(map(_plain, line.cells)))


def _is_data(line: Line, wanted: list[str]) -> bool:
    numbers = sum(_is_number(cell) or _is_error(cell) for cell in line.cells)
    numbered = line.cells == ["", *map(str, range(len(line.cells) - 1))]
    named = _matches(line, wanted) == len(wanted)
    return numbers >= len(wanted) and not (numbered or named or _is_comment(line))


def _is_remark(line: Line, wanted: list[str]) -> bool:
    first = line.cells[0]
    if first[:1].isdigit() or first[:1] == "-" or _is_error(first):
        return False
    return _is_comment(line) or not any(map(_is_number, line.cells))


def _is_comment(line: Line) -> bool:
    return line.cells[0].startswith("#") and not _is_error(line.cells[0])


def _is_error(text: str) -> bool:
    return bool(_SPREADSHEET_ERROR.fullmatch(text))


def _objective_columns(header: Line, rows: list[Line], wanted: list[str]) -> list[int]:
    """By name where the header has it, and the rest in the model's order."""
    titles = [_plain(cell) for cell in header.cells]
    titles = titles[1:] if header.cell(0) == "#" and len(titles) > len(rows[0].cells) else titles
    titles = [""] * (len(rows[0].cells) == len(titles) + 1 and bool(titles)) + titles
    unique = [name for name in wanted if name and titles.count(name) == wanted.count(name) == 1]
    named = {name: titles.index(name) for name in unique}
    spare = [c for c, cell in enumerate(rows[0].cells) if _is_number(cell) or _is_error(cell)]
    spare = [column for column in spare if column not in named.values()]
    if len(named) + len(spare) > len(wanted) and spare[0] == 0:
        numbers = [row.cell(0) for row in rows]
        unnamed = bool(titles) and titles[0] in ("", "id", "index", "point", "no", "solution")
        spare = spare[unnamed or (is_counter(numbers) and numbers[0] in ("0", "1")) :]
    if len(named) + len(spare) < len(wanted):
        raise InputError(f"{rows[0].place}: it lacks a number for some objective")
    return [named[name] if name in named else spare.pop(0) for name in wanted]


def _decimal_mark(texts: list[str], usual: DecimalMark | None) -> DecimalMark:
    if not any("," in text for text in texts):
        return "point"
    decisive = (found for found in map(amounts.readings, texts) if len(found) == 1)
    return next((mark for found in decisive for mark in found), usual or "comma")


def _column(lines: Sequence[Line], at: int, mark: DecimalMark) -> Column:
    texts = [line.cell(at) for line in lines]
    if mark == "point" and all(map(_DECIMAL.fullmatch, texts)):
        # Fractions would take ten times as long.
        parts = [text.partition(".") for text in texts]
        places = max((len(part[2]) for part in parts), default=0)
        digits = [int(units + decimals.ljust(places, "0")) for units, _, decimals in parts]
        return Column(np.array(digits, object), 10**places)
    numbers = [_number(text, line.place, mark) for text, line in zip(texts, lines, strict=True)]
    denominator = math.lcm(*{number.denominator for number in numbers})
    digits = [number.numerator * (denominator // number.denominator) for number in numbers]
    return Column(np.array(digits, object), denominator)


def _number(text: str, place: str, mark: DecimalMark) -> Number:
    try:
        if not text:
            raise InputError("a value is missing")
        number = parse_number(amounts.readings(text).get(mark, text))
        if magnitude(number) > _LARGEST:
            raise InputError(f"{text} is beyond the limit of {_LARGEST:.0e}")
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return number
