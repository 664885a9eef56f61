"""Going on from the proven points of a front, where a checkpoint's state cannot be used."""

from dataclasses import replace

import numpy as np

from exactfront.model.nonlinear import Nonlinear
from exactfront.planning.choice import Choice
from exactfront.reductions.scaling import ScaledModel
from exactfront.runs.checkpoint import Saved
from exactfront.search import fits
from exactfront.search.points import Array, Points
from exactfront.search.protocol import State
from exactfront.search.zones import SearchRegion

SUCCESSOR = "regions"


def proven(saved: Saved, model: ScaledModel, choice: Choice) -> Points | None:
    """The stored points, in the stated variables; None if they are of no use to this front."""
    algorithm, thinned = choice.algorithm, getattr(choice.options, "step", None)
    if algorithm.gives != "front" or algorithm.heuristic or thinned:
        return None
    if fits.integer_valued_objectives(model) or any(scale.rounding for scale in model.scales):
        return None
    points = Points.join([saved.carried, *(saved.stated or saved.batches)])
    return replace(points, values=scaled_values(model, points)) if len(points) else None


def state_around(points: Points) -> State:
    """A state of the successor, whose open zones are all that the points do not dominate."""
    region = SearchRegion(points.values.shape[1])
    for values in points.values.tolist():
        if region.admits(values):
            region.add(values, {})
    return {"extremes": [], "region": region.to_json()}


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
