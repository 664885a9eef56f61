"""What the readers of text, workbooks and R data all give."""

import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from exactfront.errors import InputError
from exactfront.limits import MAX_DECOMPRESSED_BYTES

MAX_CELLS = 20_000_000

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a\x00"))


class Line(NamedTuple):
    place: str
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def require_few_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"the table is beyond the limit of {MAX_CELLS:,} cells")


def require_few_bytes(unpacked: int) -> None:
    if unpacked > MAX_DECOMPRESSED_BYTES:
        raise InputError(f"unpacked, it is beyond the limit of {MAX_DECOMPRESSED_BYTES:,} bytes")


def tidy_lines(lines: Iterable[Line]) -> list[Line]:
    """Without the empty ones."""
    tidied = (Line(place, list(map(_tidy, cells))) for place, cells in lines)
    return [line for line in tidied if any(line.cells)]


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


def _tidy(cell: str) -> str:
    if not (cell.isascii() and cell.isprintable()):
        cell = " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split())
    cell = cell.strip()
    # Spreadsheets keep a cell as text by ="…" or by a leading apostrophe.
    if cell[:2] == '="' and cell[-1] == '"':
        return cell[2:-1].strip()
    return cell.strip("'").strip() if cell[:1] == "'" else cell
