"""Parsing the tables of a result folder."""

import bisect
import csv
import functools
import io
from fractions import Fraction
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from exactfront.errors import InputError
from exactfront.formats.text import read_text

Floats = NDArray[np.float64]

_BLOCK_ROWS = 2**18


def read_table(path: Path) -> pl.DataFrame:
    """Integer columns as Int64, flags as Boolean, other numbers as the nearest Float64."""
    with path.open(encoding="utf-8", newline="") as file:
        names = [cell.removeprefix("'") for cell in next(csv.reader(file))]
    texts = read_texts(path)
    return pl.DataFrame([_typed(c).alias(n) for n, c in zip(names, texts, strict=True)])


def float_table(texts: pl.DataFrame) -> Floats:
    """Stored by columns, which makes their ranges and extremes faster to find."""
    return np.array([as_floats(column).to_numpy() for column in texts]).T


def read_texts(path: Path) -> pl.DataFrame:
    return texts_of(path.read_bytes())


def texts_of(table: bytes) -> pl.DataFrame:
    """The columns are numbered, since Polars would read a name such as ^x.*$ as a pattern."""
    texts = pl.read_csv(table, infer_schema=False)
    texts.columns = [str(place) for place in range(texts.width)]
    return texts


def read_lines(path: Path) -> list[tuple[str, list[str]]]:
    """Each row's place and cells, for a table that may have been edited out of shape."""
    reader = csv.reader(io.StringIO(read_text(path)))
    try:
        return [(f"line {reader.line_num}", cells) for cells in reader if cells][1:]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def read_solutions(path: Path) -> pl.DataFrame:
    """`point`, `variable` and `value` of every non-zero."""
    try:
        frame = pl.read_parquet(path.read_bytes())
        kind = pl.Int64 if frame["value"].dtype.is_integer() else pl.Float64
        columns = {"point": pl.Int64, "variable": pl.String, "value": kind}
        return frame.select(pl.col(name).cast(to) for name, to in columns.items())
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        raise InputError("this is no readable table of point, variable and value") from None


def read_solution(path: Path, point: int) -> dict[str, int | float]:
    """The non-zeros of one point. Rows are in the order of the points, so few need to be read."""
    table = pl.scan_parquet(path, glob=False)
    starts = range(0, table.select(pl.len()).collect().item(), _BLOCK_ROWS)

    @functools.cache
    def point_at(row: int) -> int:
        return int(table.select("point").slice(row, 1).collect().item())

    first = max(bisect.bisect_left(starts, point, key=point_at) - 1, 0)
    blocks = bisect.bisect_right(starts, point, key=point_at) - first
    rows = table.slice(first * _BLOCK_ROWS, blocks * _BLOCK_ROWS).collect().filter(point=point)
    return dict(rows.select("variable", "value").iter_rows())


def number(text: str) -> int | float:
    return int(text) if text.lstrip("-").isdigit() else float(Fraction(text))


def as_floats(texts: pl.Series) -> pl.Series:
    """The nearest floats of decimals and ratios."""
    numbers = texts.cast(pl.Float64, strict=False)
    if not numbers.null_count():
        return numbers
    parts = texts.str.split_exact("/", 1).struct.unnest().fill_null("1")
    above, below = (part.cast(pl.Float64).to_numpy() for part in parts)
    # The quotient of two floats is the nearest only if both are exact.
    rough = np.flatnonzero(~(np.maximum(np.abs(above), below) < 2**53))
    with np.errstate(invalid="ignore"):
        quotients = above / below
    quotients[rough] = [float(Fraction(text)) for text in texts.gather(rough)]
    return pl.Series(texts.name, quotients)


def _typed(texts: pl.Series) -> pl.Series:
    integers = texts.cast(pl.Int64, strict=False)
    if not integers.null_count():
        return integers
    return texts == "true" if texts[0] in ("true", "false") else as_floats(texts)
