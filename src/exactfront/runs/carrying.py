"""The scaled values of stored solutions."""

import numpy as np

from exactfront.model.nonlinear import Nonlinear
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Array, Points


def scaled_values(model: ScaledModel, points: Points) -> Array:
    """The objectives in steps of γ, from solutions in the stated variables."""
    objectives = [objective.function for objective in model.stated.objectives]
    functions = [f.arguments[0] if isinstance(f, Nonlinear) else f for f in objectives]
    ends = np.cumsum(points.counts)[:-1]
    values = []
    for used, entries in zip(
        np.split(points.variables, ends), np.split(points.entries, ends), strict=True
    ):
        x = [0] * len(model.stated.variables)
        for j, value in zip(used.tolist(), entries.tolist(), strict=True):
            x[j] = int(value) if value == int(value) else value
        pairs = zip(functions, model.scales, strict=True)
        values.append([round((f.evaluate(x) - s.constant) / s.factor) for f, s in pairs])
    return np.array(values[: len(points)], np.int64).reshape(-1, len(functions))
