"""The wide table as an Excel workbook, with shopping lists for a portfolio."""

import io
import itertools
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from exactfront.errors import InputError
from exactfront.results.exports.table import segment_columns
from exactfront.results.exports.wide import Solutions
from exactfront.results.listing import Listing, thinned
from exactfront.results.result import Result
from exactfront.results.shopping import Market
from exactfront.results.summary import caveats, headline, labelled

MAX_ROWS, MAX_COLUMNS = 2**20 - 1, 2**14
_SHOPPING_LISTS = 1000


def render(result: Result, suffix: str, title: str | None) -> tuple[bytes, list[str]]:
    record = result.record
    _require_room(record["points"] * result.kind.ends, MAX_ROWS, "rows")
    listing, solutions = Listing.of(result), Solutions(result)
    ends = segment_columns(listing)
    header = [*listing.names, *solutions.variables, *ends.columns]
    _require_room(len(header), MAX_COLUMNS, "columns")
    stream, notes = io.BytesIO(), []
    with tempfile.TemporaryDirectory() as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        book = xlsxwriter.Workbook(stream, options)
        sheet = _sheet(book, "Points", header, len(listing), frozen=len(listing.names))
        for rows, block in solutions.blocks(len(listing)):
            for row, variables in enumerate(block, start=rows.start):
                for column, value in enumerate(listing.values[row].tolist() + variables.tolist()):
                    sheet.write_number(row + 1, column, value)
                if ends.width:
                    sheet.write_row(row + 1, len(header) - ends.width, ends.row(row))
        if market := Market.of(record):
            notes += _add_shopping_lists(book, listing, solutions, market)
        about = book.add_worksheet("About")
        about.set_column(0, 0, 100)
        lines = [title or Path(record["model"]).name, headline(result), ", ".join(result.titles)]
        lines += [*caveats(result, listing), *labelled([], result.warnings), *notes]
        for row, line in enumerate(lines):
            about.write_string(row, 0, line)
        book.close()
    return stream.getvalue(), notes


def _require_room(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"the result needs {count:,} {what}, and a sheet of an .xlsx file holds {limit:,}; "
            "export to .csv, which has no such limit, or to .html"
        )


def _sheet(book: Any, name: str, header: Sequence[str], rows: int, *, frozen: int) -> Any:
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True, "bottom": 1})
    # Left to itself, XlsxWriter makes formulas and links of some texts.
    sheet.add_write_handler(str, type(sheet).write_string)
    for column, title in enumerate(header):
        sheet.set_column(column, column, min(max(len(title) + 4, 12), 40))
        sheet.write_string(0, column, title, bold)
    sheet.freeze_panes(1, min(frozen, 4))
    sheet.autofilter(0, 0, rows, len(header) - 1)
    return sheet


def _add_shopping_lists(
    book: Any, listing: Listing, solutions: Solutions, market: Market
) -> list[str]:
    """One line for each purchase, so that a filter on `point` shows one portfolio."""
    points, lines = thinned(listing.values, _SHOPPING_LISTS), []
    starts, columns, values = solutions.compressed(points)
    for point, (start, end) in zip(points.tolist(), itertools.pairwise(starts), strict=True):
        solution = {solutions.variables[columns[at]]: values[at] for at in range(start, end)}
        purchases, cash, cash_weight = market.shopping_list(solution)
        for purchase in [*purchases, ("cash left", None, None, cash, cash_weight)]:
            lines.append([point, *listing.values[point].tolist(), *purchase])
    header = ["point", *listing.names, "ticker", "shares", "price", "cost", "weight, %"]
    sheet = _sheet(book, "Shopping lists", header, len(lines), frozen=1)
    two_places = book.add_format({"num_format": "#,##0.00"})
    for row, line in enumerate(lines, start=1):
        sheet.write_row(row, 0, line[:-2])
        sheet.write_row(row, len(line) - 2, line[-2:], two_places)
    if len(points) < len(listing):
        return [f"the shopping lists are thinned to {len(points):,} of {len(listing):,} points"]
    return []
