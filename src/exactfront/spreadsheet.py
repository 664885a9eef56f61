"""Names in CSV files that a spreadsheet must show and not run."""

import csv
import io
from collections.abc import Iterable

_ACTIVE = ("=", "+", "-", "@", "\t", "\r", "'")


def as_text_cell(name: str) -> str:
    """A leading apostrophe marks text. Exact names are in `run.json`.

    >>> as_text_cell("=1+1"), as_text_cell("cost")
    ("'=1+1", 'cost')
    """
    return f"'{name}" if name.lstrip(" ").startswith(_ACTIVE) else name


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Lines end in CR LF, with which the writer quotes texts that hold either kind of line end."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [as_text_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def header_line(names: Iterable[str]) -> str:
    return csv_text([names]).removesuffix("\r\n") + "\n"
