"""Solutions in the stated variables: the way there, their table, and their values."""

import io
import json
from collections.abc import Iterator
from itertools import islice

import numpy as np
import polars as pl
from polars.io.plugins import register_io_source

from exactfront.errors import InputError
from exactfront.limits import INFINITE_BOUND
from exactfront.reductions.scaling import ScaledModel, radicand
from exactfront.results.writers import binary_table
from exactfront.search.points import Array, Points

_EXACT = 2**53


def solutions_parquet(model: ScaledModel, points: Points) -> bytes:
    """Made block by block, since the table is far larger than the points or the file."""
    variables, stream = model.stated.variables, io.BytesIO()
    whole = all(variable.integer for variable in variables)
    points, names = restored(model, points), [variable.name for variable in variables]
    if points.bits is not None and binary_table.pays(points.bits, points.nonzeros):
        return binary_table.parquet(points.bits, points.counts, names, whole=whole)
    schema = pl.Schema(
        {"point": pl.Int64, "variable": pl.String, "value": pl.Int64 if whole else pl.Float64}
    )
    texts = pl.Series(names, dtype=pl.String)
    errors: list[Exception] = []

    def frames(*_: object) -> Iterator[pl.DataFrame]:
        first = 0
        try:
            for block in points.blocks():
                _require_storable(model, block, whole)
                owners = np.repeat(np.arange(first, first := first + len(block)), block.counts)
                columns = [owners, texts.gather(block.variables), block.entries]
                yield pl.DataFrame(dict(zip(schema, columns, strict=True))).cast(schema)
        except Exception as error:  # Polars would turn it into one of its own.
            errors.append(error)

    table = register_io_source(frames, schema=schema)
    table.sink_parquet(
        stream,
        compression_level=1,
        statistics=False,
        row_group_size=2**18,
        metadata={"variables": json.dumps(names)},
    )
    if errors:
        raise errors.pop()
    return stream.getvalue()


def _require_storable(model: ScaledModel, points: Points, whole: bool) -> None:
    """Presolve can move or fix an integer at any size, but a float tells only so many apart."""
    if whole and points.entries.dtype.kind != "f":
        return
    for at in np.flatnonzero(np.abs(points.entries) >= _EXACT).tolist():
        if (variable := model.stated.variables[points.variables[at]]).integer:
            raise InputError(
                f"{model.source}: variable {variable.name!r} reaches {points.entries[at]:.3g}, "
                "which is too large for an exact result; give it bounds, or write a side that "
                f"stands for infinity as {INFINITE_BOUND:.0e} or more"
            )


def restored(model: ScaledModel, points: Points) -> Points:
    """With solutions in the stated variables. It is the same object if those are the model's."""
    if not model.changes_variables or not len(points):
        return points
    return Points.join(_restored(model, block).packed() for block in points.blocks())


def _restored(model: ScaledModel, points: Points) -> Points:
    solutions = points.solutions()
    for reduction in reversed(model.reductions):
        solutions = reduction.invert(solutions)
    counts = np.bincount(solutions.owners, minlength=len(points)).astype(np.int32)
    return Points(points.values, counts, solutions.variables, solutions.entries)


def read_points(model: ScaledModel, table: bytes, count: int) -> Points:
    """The inverse of `solutions_parquet`, in the stated variables. The values are left unset."""
    solutions = pl.read_parquet(table)
    index = {variable.name: j for j, variable in enumerate(model.stated.variables)}
    counts = np.bincount(solutions["point"].to_numpy(), minlength=count).astype(np.int32)
    variables = np.array([index[name] for name in solutions["variable"]], np.int32)
    values = np.empty((count, len(model.stated.objectives)), np.int64)
    return Points(values, counts, variables, solutions["value"].to_numpy())


def scaled_values(model: ScaledModel, points: Points) -> Array:
    """The objectives in steps of γ, from solutions in the stated variables."""
    functions = [radicand(o.function) or o.function for o in model.stated.objectives]
    values = np.empty((len(points), len(functions)), np.int64)
    nonzeros = zip(points.variables.tolist(), points.entries.tolist(), strict=True)
    for row, count in zip(values, points.counts.tolist(), strict=True):
        x = [0] * len(model.stated.variables)
        for j, value in islice(nonzeros, count):
            x[j] = int(value) if value == int(value) else value
        pairs = zip(functions, model.scales, strict=True)
        row[:] = [round(scale.in_units(function.evaluate(x))) for function, scale in pairs]
    return values
