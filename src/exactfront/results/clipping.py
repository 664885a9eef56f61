"""Cutting a frontier's files down to limits."""

import io
from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from exactfront.model.numbers import format_number
from exactfront.reductions.limits import Limit
from exactfront.results import reading
from exactfront.results.folder import Record
from exactfront.results.names import CLOSED_COLUMNS, END_COLUMNS, SEGMENTS, SOLUTIONS
from exactfront.results.narrowing import header_of, parquet_like

_LEAST_SHARE = 0.1
"""Of each range. A frontier's resolution follows its ranges, so a smaller part is searched anew."""
_CLEAR = 1e-6
"""Of a range. Only a search can tell on which side of a limit a nearer end lies."""


def clipped(
    files: Mapping[str, bytes], record: Record, limits: Sequence[Limit]
) -> tuple[dict[str, bytes], Record] | None:
    """Of a complete frontier. None if the part within the limits should be searched."""
    texts = reading.texts_of(files[SEGMENTS])
    cells, flags = (
        texts[:, columns].to_numpy().copy() for columns in (END_COLUMNS, CLOSED_COLUMNS)
    )
    whole = reading.float_table(texts[:, END_COLUMNS]).reshape(-1, 2, 2)
    spans = np.ptp(whole, axis=(0, 1))
    # Each end of what is left, as a share of its segment.
    places, kept = np.tile([0.0, 1.0], (len(whole), 1)), np.ones(len(whole), bool)
    for limit in limits:
        k, side = limit.objective, float(limit.value)
        if (np.abs(whole[..., k] - side) <= _CLEAR * spans[k]).any():
            return None
        admitted = limit.admits(whole[..., k])
        kept &= admitted.any(axis=1)
        for row, end in zip(*np.nonzero(kept[:, None] & ~admitted), strict=True):
            start, step = whole[row, 0], whole[row, 1] - whole[row, 0]
            places[row, end] = share = (side - start[k]) / step[k]
            cells[row, 2 * end + k], flags[row, end] = format_number(limit.value), "true"
            cells[row, 2 * end + 1 - k] = format_number(float(start[1 - k] + share * step[1 - k]))
    rows = np.flatnonzero(kept & (places[:, 0] < places[:, 1]))
    values = reading.as_floats(pl.Series(cells[rows].ravel().tolist(), dtype=pl.String)).to_numpy()
    if not len(rows) or (np.ptp(values.reshape(-1, 2), axis=0) < _LEAST_SHARE * spans).any():
        return None
    lines = (",".join(row) + "\n" for row in np.hstack([cells, flags])[rows])
    segments = header_of(files[SEGMENTS], len(whole)) + "".join(lines).encode()
    signs = np.array([1 if each["sense"] == "min" else -1 for each in record["objectives"]])
    losses = values.reshape(-1, 2) * signs
    ends = {"ideal": losses.min(axis=0) * signs, "nadir": losses.max(axis=0) * signs}
    record = record | {"points": len(rows)} | {key: z.tolist() for key, z in ends.items()}
    return {SEGMENTS: segments, SOLUTIONS: _mixed(files[SOLUTIONS], rows, places[rows])}, record


def _mixed(table: bytes, rows: NDArray[np.intp], places: reading.Floats) -> bytes:
    """The solutions at these shares of these segments. Integers are the same at both ends."""
    stored, point = pl.read_parquet(io.BytesIO(table)), pl.col("point")
    sides = [pl.col("value").filter(point % 2 == end).sum().alias(str(end)) for end in (0, 1)]
    ends = stored.group_by(point // 2, "variable", maintain_order=True).agg(sides)
    wanted = {"point": rows.repeat(2), "new": np.arange(places.size), "share": places.ravel()}
    start, end, share = pl.col("0"), pl.col("1"), pl.col("share")
    value = pl.when(share == 1).then(end).otherwise(start + share * (end - start))
    mixed = pl.DataFrame(wanted).join(ends, on="point", maintain_order="left_right")
    mixed = mixed.select(pl.col("new").alias("point"), "variable", value=value)
    return parquet_like(table, mixed.filter(pl.col("value") != 0).cast(stored.schema))
