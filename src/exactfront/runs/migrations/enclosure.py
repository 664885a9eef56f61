"""States of the method `enclosure`."""

import math

import numpy as np

from exactfront.reductions.scaling import ScaledModel
from exactfront.search.protocol import State


def with_arrays(state: State, model: ScaledModel) -> State:
    """Version 1 held lists with None for an infinite number, and at first no cuts."""
    size = len(model.objectives)
    corners = np.array(state["corners"], float).reshape(-1, size)
    cuts = np.array(state.get("cuts", []), float).reshape(-1, 2 * size + 1)
    corners[np.isnan(corners)], cuts[np.isnan(cuts)] = -math.inf, math.inf
    return {**state, "corners": corners, "cuts": cuts}
