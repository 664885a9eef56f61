"""A table of the report, and its spelling as CSV."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from exactfront.spreadsheet import csv_text

Cell = str | int | float | None

# Their means are printed as whole numbers too.
_COUNTS = {"points", "vertices", "facets", "segments", "subproblems", "MILPs"}


class AtLeast(float):
    """A mean that would be greater, had all its runs finished."""


class Column(NamedTuple):
    name: str
    group: str = ""


@dataclass(frozen=True)
class Table:
    name: str
    """The stem of its files."""
    title: str
    note: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    keys: int = 1
    """This many columns at the left name a row."""

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper header row, as names with their widths; empty if there is none."""
        names = [column.group for column in self.columns]
        return [(n, len(list(run))) for n, run in itertools.groupby(names)] if any(names) else []

    @property
    def textual(self) -> list[bool]:
        indices = range(len(self.columns))
        return [any(isinstance(row[i], str) and row[i] != "" for row in self.rows) for i in indices]

    @property
    def printed(self) -> list[list[str]]:
        counts = [column.name in _COUNTS for column in self.columns]
        return [[shown(*pair) for pair in zip(row, counts, strict=True)] for row in self.rows]

    def csv(self) -> str:
        """Numbers keep all their digits."""
        header = [f"{group}: {name}" if group else name for name, group in self.columns]
        return csv_text([header, *self.rows])


def shown(cell: Cell, whole: bool = False) -> str:
    """A cell as it is printed.

    >>> [shown(cell) for cell in (12345, 1234.56, 83.14, 2.0, 0.012345, 0.0, None, AtLeast(3))]
    ['12,345', '1,234.6', '83.1', '2.00', '0.0123', '0', '–', '≥3.00']
    """
    if cell is None:
        return "–"
    if isinstance(cell, str):
        return cell
    sign = "≥" * isinstance(cell, AtLeast)
    if isinstance(cell, int) or whole or not cell:
        return f"{sign}{round(cell):,}"
    return f"{sign}{cell:,.1f}" if abs(cell) >= 10 else f"{sign}{cell:#.3g}"
