"""What the readers of text, workbooks and R data all give."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from exactfront.errors import InputError
from exactfront.prices.hints import DecimalMark, listed

MAX_CELLS = 20_000_000

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a\x00"))
_BARE = re.compile(r"[0-9A-Za-z.,:/+-]*")
"""Text in which there is nothing to tidy."""


class Line(NamedTuple):
    place: str
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Grid(NamedTuple):
    lines: list[Line]
    """None of them is empty."""
    usual_decimal: DecimalMark | None = None
    """What 1.234 means in such a file if no other cell tells."""


def require_few_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"the table is beyond the limit of {MAX_CELLS:,} cells")


def tidy_lines(lines: Iterable[Line]) -> list[Line]:
    return [line for line in map(_tidy_line, lines) if any(line.cells)]


def carried_on(cells: Iterable[str]) -> list[str]:
    """A merged cell has its text only where it begins.

    >>> carried_on(["", "A", "", "B"])
    ['', 'A', 'A', 'B']
    """
    last = ""
    return [last := cell or last for cell in cells]


def spell_float(value: float) -> str:
    """Never with exactly three decimals, which might be taken for a group of thousands."""
    text = repr(float(value)).removesuffix(".0")
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def choose_table(tables: Mapping[str, list[Line]], wanted: str | None) -> Grid:
    """The wanted sheet or R object, or else the only one that has rows of numbers."""
    if wanted is not None and wanted not in tables:
        raise InputError(f"there is no sheet {wanted!r} (known: {listed(list(tables))})")
    names = [name for name in tables if _has_numbers(tables[name])] if wanted is None else [wanted]
    if len(names) > 1:
        raise InputError(f"several sheets hold numbers ({listed(names)}); give --sheet")
    return Grid(tables[names[0]] if names else [])


def _has_numbers(lines: list[Line]) -> bool:
    return sum(any(cell[-1:].isdigit() or cell[:1].isdigit() for cell in c) for _, c in lines) >= 3


def _tidy_line(line: Line) -> Line:
    if _BARE.fullmatch("".join(line.cells)):
        return line
    return Line(line.place, [_tidy(cell) for cell in line.cells])


def _tidy(cell: str) -> str:
    if not (cell.isascii() and cell.isprintable()):
        cell = " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split())
    cell = cell.strip()
    # Spreadsheets keep a cell as text by ="…" or by a leading apostrophe.
    if cell[:2] == '="' and cell[-1] == '"':
        return cell[2:-1].strip()
    return cell.strip("'").strip() if cell[:1] == "'" else cell
