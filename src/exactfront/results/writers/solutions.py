"""Solutions in the stated variables, and functions of many solutions at once."""

import io
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np
import polars as pl
from polars.io.plugins import register_io_source

from exactfront.errors import InputError
from exactfront.limits import INFINITE_BOUND
from exactfront.model.numbers import absolute
from exactfront.model.polynomial import Polynomial
from exactfront.reductions.scaling import ScaledModel
from exactfront.results.writers import binary_table
from exactfront.search.points import Array, Points

_Column = tuple[Array, Array]
"""The points at which a variable is not zero, and its values there."""

_Definitions = Sequence[tuple[int, Polynomial]]

_EXACT = 2**53
_LONG_SUM = 100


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
    table.sink_parquet(stream, compression_level=1, statistics=False, row_group_size=2**18)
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
    """Undo the presolve, and drop the variables that logical constraints brought."""
    same = model.postsolve is None and len(model.variables) == len(model.stated.variables)
    if same or not len(points):
        return points
    definitions, sums = _with_long_sums_apart(model)
    return Points.join(
        _restored(model, block, definitions, sums).packed() for block in points.blocks()
    )


def evaluated(function: Polynomial, points: Points) -> Array:
    """In floats."""
    products = [(monomial, c) for monomial, c in function.terms() if len(monomial) > 1]
    costs = np.zeros(max(function.linear, default=0) + 2)
    costs[list(function.linear)] = list(map(float, function.linear.values()))
    terms = costs.take(points.variables, mode="clip") * points.entries
    rows = _owners(points)
    total = np.bincount(rows, terms, len(points)) + float(function.constant)
    columns = _columns(rows, points.variables, points.entries, {j for m, _ in products for j in m})
    dense: dict[int, Array] = {}
    for monomial, coefficient in products:
        if all(j in columns for j in monomial):
            at, product = columns[monomial[0]]
            product = product * float(coefficient)
            for j in monomial[1:]:
                if j not in dense:
                    dense[j] = np.zeros(len(points))
                    dense[j][columns[j][0]] = columns[j][1]
                product *= dense[j][at]
            total[at] += product
    return total


def _with_long_sums_apart(model: ScaledModel) -> tuple[_Definitions, dict[int, Array]]:
    """The postsolve, with a further variable for each sum over many of the bounded integers.

    Such a sum, which an objective often is, is quicker to add up by points than by columns. It has
    a whole coefficient for each of the model's variables.
    """
    if model.postsolve is None:
        return [], {}
    definitions, sums = list(model.postsolve.definitions), {}
    defined, origins = {j for j, _ in definitions}, model.postsolve.origins
    sizes = {
        j: max(-variable.lower, variable.upper, 1)
        for j, variable in zip(origins, model.variables, strict=True)
        if variable.integer and variable.lower is not None and variable.upper is not None
    }
    for at, (j, definition) in enumerate(definitions):
        terms = {k: a for k, a in definition.linear.items() if k in sizes and k not in defined}
        if len(terms) < max(len(origins) // 16, _LONG_SUM):
            continue
        unit = math.lcm(*(a.denominator for a in terms.values()))
        if unit * sum(absolute(a) * sizes[k] for k, a in terms.items()) < _EXACT:
            further = max(origins[-1], *defined) + 1 + at
            sums[further] = np.array([int(terms.get(k, 0) * unit) for k in origins])
            rest = {k: a for k, a in definition.linear.items() if k not in terms}
            rest[further] = Fraction(1, unit)
            definitions[at] = j, Polynomial(rest, constant=definition.constant)
    return definitions, sums


def _restored(
    model: ScaledModel, points: Points, definitions: _Definitions, sums: Mapping[int, Array]
) -> Points:
    stated, postsolve = model.stated.variables, model.postsolve
    rows, places, entries = _owners(points), points.variables, points.entries
    columns: dict[int, _Column] = {}
    if postsolve:
        origins = np.array(postsolve.origins, np.int32)
        integer = np.zeros(origins.max(initial=0) + 1, bool)
        integer[origins] = [variable.integer for variable in model.variables]
        places = origins[places]
        needed = {j for _, definition in definitions for j in definition.linear}
        columns = _columns(rows, places, entries, needed)
        columns |= {j: (at, x.astype(np.int64)) for j, (at, x) in columns.items() if integer[j]}
        for j, coefficients in sums.items():
            totals = np.bincount(rows, coefficients[points.variables] * entries, len(points))
            columns[j] = np.arange(len(points)), totals.astype(np.int64)
        for j, definition in definitions:
            values = _defined(definition, columns, len(points))
            columns[j] = np.flatnonzero(values), values[values != 0]
        columns = {j: columns[j] for j, _ in definitions if j < len(stated)}
        for j, (at, values) in columns.items():
            if values.dtype == float:
                lower, upper = stated[j].lower, stated[j].upper
                ends = -math.inf if lower is None else lower, math.inf if upper is None else upper
                values = values.clip(float(ends[0]), float(ends[1]))
                columns[j] = at[values != 0], values[values != 0]
    kept = (places < len(stated)) & ~np.isin(places, np.array(list(columns), int), kind="table")
    rows, places, entries = rows[kept], places[kept], entries[kept]
    if postsolve and entries.dtype == float and integer[places].all():
        entries = entries.astype(np.int64)
    sizes = [len(at) for at, _ in columns.values()]
    places = np.concatenate([places, np.repeat(np.array(list(columns), np.int32), sizes)])
    rows = np.concatenate([rows, *(at for at, _ in columns.values())])
    entries = np.concatenate([entries, *(values for _, values in columns.values())])
    order = np.argsort(rows * len(stated) + places, kind="stable")
    counts = np.bincount(rows, minlength=len(points)).astype(np.int32)
    return Points(points.values, counts, places[order], entries[order])


def _owners(points: Points) -> Array:
    return np.repeat(np.arange(len(points)), points.counts)


def _columns(
    rows: Array, places: Array, entries: Array, wanted: Collection[int]
) -> dict[int, _Column]:
    picked = np.flatnonzero(np.isin(places, np.array(list(wanted), int), kind="table"))
    order = picked[np.argsort(places[picked], kind="stable")]
    used, starts = np.unique(places[order], return_index=True)
    parts = zip(
        np.split(rows[order], starts[1:]), np.split(entries[order], starts[1:]), strict=True
    )
    return dict(zip(used.tolist(), parts, strict=False))


def _defined(definition: Polynomial, columns: Mapping[int, _Column], count: int) -> Array:
    """The integers' terms are added exactly, since they may be large and cancel."""
    terms = {j: a for j, a in definition.linear.items() if j in columns}
    integers = {j: a for j, a in terms.items() if columns[j][1].dtype != float}
    denominator = math.lcm(
        definition.constant.denominator, *(a.denominator for a in integers.values())
    )
    reach = sum(
        absolute(a) * int(np.abs(columns[j][1]).max(initial=1)) for j, a in integers.items()
    )
    small = (reach + absolute(definition.constant) + 1) * denominator < _EXACT
    kind = np.int64 if small else object
    total = np.full(count, int(definition.constant * denominator), kind)
    for j, a in integers.items():
        total[columns[j][0]] += int(a * denominator) * columns[j][1].astype(kind)
    if len(integers) == len(terms) and not (total % denominator).any():
        exact: Array = total // denominator
        if np.abs(exact).max() < 2**63:
            return exact.astype(np.int64)
    values: Array = (total / denominator).astype(float)
    for j in terms.keys() - integers.keys():
        values[columns[j][0]] += float(terms[j]) * columns[j][1]
    return values
