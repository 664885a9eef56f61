"""`incumbents.csv`: feasible points of a stopped run that are not proven, with their solutions."""

import numpy as np
import polars as pl

from exactfront.reductions.scaling import ScaledModel
from exactfront.results.writers import tables
from exactfront.results.writers.rounded import true_values
from exactfront.results.writers.solutions import restored
from exactfront.search.points import Array, Points, nondominated

_FLOAT_TIE = 1e-7


def render(model: ScaledModel, found: Points, proven: Array, axes: list[int]) -> bytes:
    """`proven` holds the scaled values of the proven points, in the objectives `axes`."""
    if len(found):
        found = found.take(nondominated(found.values))
        ties = np.array([0 if model.scales[k].gamma else _FLOAT_TIE for k in axes])
        own = found.values[:, axes]
        own = own + ties * np.maximum(np.abs(own), 1)
        new = [not len(proven) or not (proven <= point).all(axis=1).any() for point in own]
        found = found.take(np.flatnonzero(new))
    scales, found = true_values(model, found)
    found = restored(model, found.take(tables.row_order(scales, found.values)))
    used, columns = np.unique(found.variables, return_inverse=True)
    dense = np.zeros((len(used), len(found)), found.entries.dtype)
    dense[columns, np.repeat(np.arange(len(found)), found.counts)] = found.entries
    variables = [model.stated.variables[j] for j in used.tolist()]
    solutions = [
        pl.Series(values.astype(np.int64 if variable.integer else float))
        for variable, values in zip(variables, dense, strict=True)
    ]
    header = [*(scale.name for scale in scales), *(variable.name for variable in variables)]
    return tables.csv_bytes(header, [*tables.objective_columns(scales, found.values), *solutions])
