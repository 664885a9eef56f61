"""Leaving out of a result's files what lies beyond a scope."""

import io
from collections.abc import Mapping
from itertools import compress
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from exactfront.planning.scope import Scope
from exactfront.reductions.worth import rays
from exactfront.results import reading
from exactfront.results.folder import Record
from exactfront.results.listing import Listing
from exactfront.results.names import FRONT, INCUMBENTS, SOLUTIONS

_SOLVER_NOISE = 1e-9
"""By this share, a solver's optimum that lies on a limit can appear to be beyond it."""


def narrowed(
    files: Mapping[str, bytes], record: Record, scope: Scope, *, ends: bool = False
) -> tuple[dict[str, bytes], Record]:
    """Of a front. `ends` says that the rest is complete, so that its ideal and nadir are known."""
    files = dict(files)
    if INCUMBENTS in files:
        kept = _wanted(_listing(files[INCUMBENTS], record), record, scope)
        files[INCUMBENTS] = _rows(files[INCUMBENTS], kept)
    kept = _wanted(listing := _listing(files[FRONT], record), record, scope)
    if kept.all() and not ends:
        return files, record
    files[FRONT], files[SOLUTIONS] = _rows(files[FRONT], kept), _solutions(files[SOLUTIONS], kept)
    record = {key: value for key, value in record.items() if key != "hypervolume"}
    record["points"], rows = int(kept.sum()), np.flatnonzero(kept)
    losses = listing.values[rows] * listing.signs
    for key, find in {"ideal": np.argmin, "nadir": np.argmax}.items():
        is_known = len(rows) and (ends or record[key])
        record[key] = _point(listing, rows[find(losses, axis=0)]) if is_known else None
    return files, record


def _listing(table: bytes, record: Record) -> Listing:
    names = [each["name"] for each in record["objectives"]]
    signs = np.array([1.0 if each["sense"] == "min" else -1.0 for each in record["objectives"]])
    texts = reading.texts_of(table)[:, : len(names)]
    noisy = [name in record["floating_point"] for name in names]
    return Listing(names, signs, texts, reading.float_table(texts), None, noisy)


def _wanted(listing: Listing, record: Record, scope: Scope) -> NDArray[np.bool_]:
    kept = np.ones(len(listing), bool)
    for limit in scope.limits:
        k = limit.objective
        admitted = limit._replace(is_noisy=listing.noisy[k]).admitted(listing)
        if record["gamma"][k] is None and not any(record.get("resolution", ())):
            side = float(limit.value)
            admitted |= np.abs(listing.values[:, k] - side) <= _SOLVER_NOISE * max(abs(side), 1)
        kept &= admitted
    if scope.worths:
        unbeaten = listing.unbeaten(np.flatnonzero(kept), rays(scope.worths, len(listing.names)))
        return np.isin(np.arange(len(listing)), unbeaten)
    return kept


def _rows(table: bytes, kept: NDArray[np.bool_]) -> bytes:
    header = header_of(table, len(kept))
    return header + b"".join(compress(table[len(header) :].splitlines(keepends=True), kept))


def header_of(table: bytes, rows: int) -> bytes:
    """A name in it may hold a line break, and a row does not."""
    return table.rsplit(b"\n", rows + 1)[0] + b"\n"


def _solutions(table: bytes, kept: NDArray[np.bool_]) -> bytes:
    point, numbers = pl.col("point"), pl.lit(pl.Series(kept.cumsum() - 1))
    rows = pl.scan_parquet(io.BytesIO(table)).filter(point.is_in(np.flatnonzero(kept).tolist()))
    return parquet_like(table, rows.collect().with_columns(point=numbers.gather(point)))


def parquet_like(table: bytes, rows: pl.DataFrame) -> bytes:
    """With the notes of another table, which name the model's variables."""
    notes = pl.read_parquet_metadata(io.BytesIO(table))
    notes.pop("ARROW:schema", None)
    rows.write_parquet(stream := io.BytesIO(), metadata=notes)
    return stream.getvalue()


def _point(listing: Listing, rows: NDArray[np.intp]) -> list[Any]:
    """With each objective from another row."""
    return [reading.number(listing.texts[int(row), k]) for k, row in enumerate(rows)]
