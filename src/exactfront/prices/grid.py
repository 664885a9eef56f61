"""Any price file as lines of text cells. Its kind is told by its content, not by its name."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from exactfront.errors import InputError
from exactfront.formats.text import read_bytes, read_text
from exactfront.prices import amounts, dates, r_data, workbook
from exactfront.prices.hints import DecimalMark, Hints, listed
from exactfront.prices.lines import Line, require_few_cells, tidy_lines

_DELIMITERS = ",;\t| "
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_SAMPLE_LINES, _SAMPLE_CELLS = 100, 30


class Grid(NamedTuple):
    lines: list[Line]
    usual_decimal: DecimalMark | None = None
    """What 1.234 means in such a file if no other cell tells."""


def read_grid(path: Path, hints: Hints) -> Grid:
    content = read_bytes(path)
    if content.startswith(workbook.SIGNATURES):
        return _chosen(workbook.read(content, hints.sheet), hints.sheet)
    if content.startswith(r_data.SIGNATURES):
        return _chosen(r_data.read(content), hints.sheet)
    if hints.sheet is not None:
        raise InputError("this is a text file, which has no sheets")
    return _read_delimited(read_text(path, encoding=hints.encoding))


def _chosen(tables: dict[str, list[Line]], wanted: str | None) -> Grid:
    """The wanted sheet or R object, or else the only one that has rows of numbers."""
    if wanted is not None and wanted not in tables:
        raise InputError(f"there is no sheet {wanted!r} (known: {listed(list(tables))})")
    names = [name for name in tables if _has_numbers(tables[name])] if wanted is None else [wanted]
    if len(names) > 1:
        raise InputError(f"several sheets hold numbers ({listed(names)}); give --sheet")
    return Grid(tables[names[0]] if names else [])


def _has_numbers(lines: list[Line]) -> bool:
    return sum(any(cell[-1:].isdigit() or cell[:1].isdigit() for cell in c) for _, c in lines) >= 3


def _read_delimited(text: str) -> Grid:
    if declared := _DECLARATION.match(text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
        if delimiter in '"\r':
            raise InputError(f"line 1: {delimiter!r} cannot separate cells")
    else:
        sample = list(islice(filter(str.strip, io.StringIO(text)), _SAMPLE_LINES))
        delimiter = max(_DELIMITERS, key=lambda candidate: _fitness(sample, candidate))
    require_few_cells(text.count("\n") + (0 if delimiter == " " else text.count(delimiter)))
    lines = tidy_lines(_split(io.StringIO(text), delimiter))
    return Grid(lines, "point" if delimiter == "," else None)


def _fitness(sample: list[str], delimiter: str) -> float:
    """The share of cells that come out as dates or amounts."""
    if 2 * sum(delimiter in line for line in sample) < len(sample):
        return 0
    try:
        lines = tidy_lines(_split(sample, delimiter))
    except InputError:
        return 0.01
    cells = [cell for line in lines for cell in line.cells[:_SAMPLE_CELLS] if cell]
    return sum(amounts.is_amount(cell) or dates.is_date(cell) for cell in cells) / (len(cells) + 1)


def _split(text: Iterable[str], delimiter: str) -> Iterator[Line]:
    text = (line.strip() + "\n" for line in text) if delimiter == " " else text
    reader, first = csv.reader(text, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if reader.line_num > first and any(_swallowed(cell, delimiter) for cell in cells):
                raise InputError(f"line {first}: a quotation mark is not closed")
            yield Line(f"line {first}", cells)
            first = reader.line_num + 1
    except csv.Error:
        raise InputError(f"line {first}: a cell has no end; is a quotation mark open?") from None


def _swallowed(cell: str, delimiter: str) -> bool:
    """A name or a note may go on in a second line, but not with a row of prices."""
    return any(delimiter in line and re.search(r"\d", line) for line in cell.split("\n")[1:])
