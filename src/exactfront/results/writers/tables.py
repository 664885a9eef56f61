"""The columns and files that all kinds of result share."""

import io
import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
import polars as pl

from exactfront.model.numbers import Value, decimal_places, format_number
from exactfront.reductions.scaling import Scale
from exactfront.search.points import Array
from exactfront.spreadsheet import header_line


def json_number(value: Value | None) -> int | float | None:
    if value is None or not math.isfinite(value):
        return None
    return value if isinstance(value, int) else float(value)


def unscaled(scale: Scale, value: Value) -> Value:
    """A whole value may have come in an array of floats; it is still exact."""
    return scale.unscale(int(value) if scale.gamma and value == int(value) else value)


def json_point(scales: Sequence[Scale], values: Sequence[Value | None]) -> list[int | float | None]:
    return [
        None if value is None else json_number(unscaled(scale, value))
        for scale, value in zip(scales, values, strict=True)
    ]


def row_order(scales: Sequence[Scale], values: Array) -> Array:
    """Rising in the model's own units, by the first objective, then the second, and so on."""
    if not len(values):
        return np.arange(0)
    signs = [1 if scale.sense == "min" else -1 for scale in scales]
    return np.lexsort((values * signs).T[::-1])


def objective_columns(scales: Sequence[Scale], values: Array) -> list[pl.Series]:
    values = values.reshape(len(values), len(scales))
    return [_column(scale, values[:, index]) for index, scale in enumerate(scales)]


def csv_bytes(header: Sequence[str], columns: Sequence[pl.Series]) -> bytes:
    frame = pl.DataFrame({str(index): column for index, column in enumerate(columns)})
    stream = io.BytesIO()
    stream.write(header_line(header).encode(errors="replace"))
    frame.write_csv(stream, include_header=False)
    return stream.getvalue()


def numbers_csv(header: Sequence[str], rows: Sequence[Sequence[Value]]) -> bytes:
    texts = [[format_number(row[at]) for row in rows] for at in range(len(header))]
    return csv_bytes(header, [pl.Series(column, dtype=pl.String) for column in texts])


def _column(scale: Scale, values: Array) -> pl.Series:
    own, shift = decimal_places(scale.factor), decimal_places(scale.constant)
    if scale.gamma and own is not None and shift is not None and len(values):
        places = max(own, shift)
        factor, constant = int(scale.factor * 10**places), int(scale.constant * 10**places)
        if (int(np.abs(values).max()) + 1) * abs(factor) + abs(constant) + 10**places < 2**63:
            digits = values.astype(np.int64) * factor + constant
            if not scale.root:
                return _decimals(digits, places)
            if digits.min() >= 0 and digits.max() * 10 < 2**53:
                return _square_roots(digits, places)
    texts = [format_number(unscaled(scale, value)) for value in values.tolist()]
    return pl.Series(texts, dtype=pl.String)


def _decimals(digits: Array, places: int) -> pl.Series:
    """`format_number` of digits / 10^places, for a whole array at once."""
    if not places:
        return pl.Series(digits).cast(pl.String)
    numbers = pl.Series(digits).cast(pl.Decimal(scale=0)) * Decimal(1).scaleb(-places)
    return numbers.cast(pl.String).str.strip_chars_end("0").str.strip_suffix(".")


def _square_roots(digits: Array, places: int) -> pl.Series:
    """Of digits / 10^places: exact where a root is a decimal, and else in floats."""
    digits, half = digits * 10 ** (places % 2), (places + 1) // 2
    roots = np.rint(np.sqrt(digits)).astype(np.int64)
    exact = np.flatnonzero(roots * roots == digits)
    texts = pl.Series(np.sqrt(digits / 100**half)).cast(pl.String)
    return texts.scatter(exact, _decimals(roots[exact], half)) if len(exact) else texts
