"""Finding the table among a file's lines: its dates, its header, and what only surrounds it."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest

from exactfront.errors import InputError
from exactfront.prices.amounts import are_names, is_amount, is_missing, letters, may_be_ticker
from exactfront.prices.dates import is_date
from exactfront.prices.hints import listed
from exactfront.prices.lines import Line, carried_on, require_few_cells

_SAMPLE_LINES = 60
_DIGIT = re.compile(r"\d")


@dataclass
class Table:
    header: Line | None
    above: list[Line]
    """All lines before the prices, for headers of several lines."""
    rows: list[Line]
    date_columns: list[int]
    """Several if assets bring their own. The first has a date in most rows."""
    width: int
    notes: list[str] = field(default_factory=list)

    def name(self, column: int) -> str:
        return self.header.cell(column) if self.header else ""

    def title(self, column: int) -> str:
        return repr(self.name(column)) if self.name(column) else f"column {column + 1}"

    def cells(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.rows]

    def sample(self, column: int) -> list[str]:
        """Some cells of the column that are not missing, from all over it."""
        cells = [text for text in self.cells(column) if not is_missing(text)]
        return cells[:: len(cells) // _SAMPLE_LINES + 1]


def find_table(lines: list[Line]) -> Table:
    lines = _with_groups_filled([line for line in lines if not _is_comment(line)])
    date_columns = _date_columns(lines)
    if not date_columns and any(map(_is_line_of_dates, lines[:_SAMPLE_LINES])):
        lines = _transposed(lines)
        date_columns = _date_columns(lines)
    least = _usual([_filled(line) for line in lines if any(map(is_amount, line.cells))]) // 2 + 1
    priced = (n for n, line in enumerate(lines) if _has_prices(line, date_columns, least))
    first = next((n for n in priced if date_columns or not _has_tickers(lines, n)), None)
    if first is None:
        raise InputError("no prices were found: they need a row per date and a column per asset")
    width = _usual([len(line.cells) for line in lines[first:] if _filled(line) > 1])
    width = width or len(lines[first].cells)
    at = _header_index(lines[:first], lines[first], next(iter(date_columns), None))
    table = Table(None if at is None else lines[at], lines[:first], [], date_columns, width)
    _collect_rows(table, lines, first if at is None else at + 1, first)
    require_few_cells(width * len(table.rows))
    # R writes no name over its column of row names.
    if table.header and len(table.header.cells) == width - 1 and _has_row_names(table):
        table.header = Line(table.header.place, ["", *table.header.cells])
    return table


def is_counter(texts: Sequence[str]) -> bool:
    """Whether these are integers in steps of one."""
    if len(texts) < 2 or not all(text.isdecimal() and len(text) < 20 for text in texts):
        return False
    return {int(b) - int(a) for a, b in pairwise(texts)} in ({1}, {-1})


def mostly(test: Callable[[str], bool], texts: Sequence[str]) -> bool:
    return 2 * sum(map(test, texts)) > len(texts)


def _filled(line: Line) -> int:
    return len(line.cells) - line.cells.count("")


def _usual(counts: list[int]) -> int:
    return Counter(counts).most_common(1)[0][0] if counts else 0


def _is_comment(line: Line) -> bool:
    return line.cells[0].startswith(("#", "//")) and _filled(line) == 1 and line.cells[0] != "#N/A"


def _with_groups_filled(lines: list[Line]) -> list[Line]:
    """Merged cells and pivot tables show a long form's date, or its ticker, once for each group."""
    starts = (next(c for c, cell in enumerate(line.cells) if cell) for line in lines)
    outer = min(starts, default=0)
    body = [
        at
        for at, line in enumerate(lines)
        if line.cell(outer + 1) and any(map(is_amount, line.cells[outer + 2 :]))
    ]
    shown = [lines[at].cell(outer) for at in body]
    heads = list(filter(None, shown))
    if not heads or not shown[0] or len(set(heads)) < len(heads) or 3 * len(heads) > 2 * len(body):
        return lines
    groups = carried_on(shown)
    inner = [lines[at].cell(outer + 1) for at in body]
    if not (are_names(inner) if mostly(is_date, heads) else mostly(is_date, inner)):
        return lines
    if len(set(inner)) == len(inner) and not (len(heads) == 1 and are_names(heads)):
        return lines
    filled = list(lines)
    for at, group in zip(body, groups, strict=True):
        place, cells = lines[at]
        filled[at] = Line(place, [*cells[:outer], group, *cells[outer + 1 :]])
    return filled


def _date_columns(lines: list[Line]) -> list[int]:
    sample = lines[:: len(lines) // _SAMPLE_LINES + 1]
    sample = [line for line in sample if any(map(is_amount, line.cells))]
    width = _usual([len(line.cells) for line in sample])
    shares = {}
    for column in range(width):
        cells = [cell for line in sample if not is_missing(cell := line.cell(column))]
        # A few cells rule out most columns of a wide table.
        if any(map(is_date, cells[:: len(cells) // 4 + 1])) and mostly(is_date, cells):
            shares[column] = sum(map(is_date, cells)) / len(sample)
    first = next((column for column, share in shares.items() if share > 0.5), None)
    return [] if first is None else [first, *(column for column in shares if column != first)]


def _is_line_of_dates(line: Line) -> bool:
    return sum(map(is_date, line.cells[:_SAMPLE_LINES])) >= 3


def _transposed(lines: list[Line]) -> list[Line]:
    lines = [line for line in lines if _filled(line) > 1]
    require_few_cells(len(lines) * max(len(line.cells) for line in lines))
    columns = enumerate(zip_longest(*(line.cells for line in lines), fillvalue=""), start=1)
    return [Line(f"column {number}", list(cells)) for number, cells in columns if any(cells)]


def _has_prices(line: Line, date_columns: list[int], least: int) -> bool:
    if date_columns:
        others = (cell for column, cell in enumerate(line.cells) if column not in date_columns)
        return is_date(_date_of(line, date_columns)) and any(map(is_amount, others))
    cells = [cell for cell in line.cells if not is_missing(cell)]
    labels = sum(not is_amount(cell) for cell in cells)
    return labels < len(cells) and labels <= 1 and _filled(line) >= least


def _date_of(line: Line, date_columns: list[int]) -> str:
    """An asset with its own dates may begin later or end sooner than the others."""
    cells = list(map(line.cell, date_columns))
    return next((cell for cell in cells if not is_missing(cell)), cells[0])


def _has_tickers(lines: list[Line], at: int) -> bool:
    """Whether the line only seems to have prices, in currencies that no line below it has."""
    below = {
        letters(cell)
        for line in lines[at + 1 : at + _SAMPLE_LINES]
        for cell in line.cells
        if is_amount(cell)
    }
    amounts = [cell for cell in lines[at].cells if is_amount(cell) and not cell.isdecimal()]
    return bool(amounts and below) and all(
        may_be_ticker(cell) and letters(cell) not in below for cell in amounts
    )


def _header_index(above: list[Line], first: Line, date_column: int | None) -> int | None:
    """The line with the most distinct names; of equals, the nearest to the prices."""
    currencies = {letters(cell) for cell in first.cells if is_amount(cell)}

    def merit(at: int) -> tuple[int, int]:
        line = above[at]
        cells = [cell for column, cell in enumerate(line.cells) if column != date_column]
        priced = [cell for cell in cells if is_amount(cell) and not cell.isdecimal()]
        priced = [cell for cell in priced if not may_be_ticker(cell) or letters(cell) in currencies]
        if priced or (date_column is not None and _looks_dated(line.cell(date_column))):
            return 0, at
        names = set(cells[: len(first.cells)]) - {""}
        fits = len(line.cells) >= len(first.cells) - 1
        return len(names) + (len(first.cells) if fits and names else 0), at

    best, at = max(map(merit, range(len(above))), default=(0, 0))
    return at if best and (2 * _filled(above[at]) >= _filled(first) - 1) else None


def _looks_dated(text: str) -> bool:
    return is_date(text) or (text[:1].isdigit() and not re.search("[a-z]{4}", text))


def _collect_rows(table: Table, lines: list[Line], start: int, first: int) -> None:
    """Pass over titles, units, repeated headers and closing remarks, but over no row of prices."""
    columns, skipped = table.date_columns, []
    last = next(n for n in reversed(range(len(lines))) if _has_prices(lines[n], columns, 1))
    for at, line in enumerate(lines[start:], start):
        if table.header and line.cells == table.header.cells:
            continue
        key = _date_of(line, columns or [0])
        numbers = any(map(is_amount, line.cells))
        if not columns:
            keep = numbers or (at > first and all(map(is_missing, line.cells[1:] or line.cells)))
            keep = keep and (table.width == 1 or len(line.cells) > 1 or is_amount(key))
            keep = keep or (table.width == 1 and first < at < last)
        elif _DIGIT.search(key):
            keep = (numbers and _looks_dated(key)) or is_date(key)
        else:
            # Among the prices, a row without a date is a flaw, and is named later.
            keep = numbers and first < at < last
        if keep:
            table.rows.append(line)
        elif numbers:
            skipped.append(line.place)
    if skipped:
        table.notes.append(f"passed over for want of a date: {listed(skipped)}")


def _has_row_names(table: Table) -> bool:
    if table.header and table.date_columns[:1] == [0]:
        return not re.search("dat|time|day|week|month", table.header.cells[0].lower())
    return is_counter(table.cells(0))
