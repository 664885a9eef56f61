"""The states of two kernels held their arrays as base64 text."""

import base64
import io
from typing import Any

import numpy as np

from exactfront.reductions.scaling import ScaledModel
from exactfront.search.protocol import State


def of_branch_and_bound(state: State, model: ScaledModel) -> State:
    return {key: _decoded(value) for key, value in state.items()}


def of_dynamic_programming(state: State, model: ScaledModel) -> State:
    """A search for shortest paths had no keys for weighted sums."""
    return {"sums": 0, "proven": [], **_decoded(state)}


def _decoded(value: Any) -> Any:
    """An array was a whole `.npy` file in one kernel, and its type and bytes in the other."""
    match value:
        case str():
            return np.load(io.BytesIO(base64.b64decode(value))).astype(np.int64)
        case [str(kind), str(text)]:
            return np.frombuffer(base64.b64decode(text), kind).astype(np.int64)
        case list():
            return list(map(_decoded, value))
        case dict():
            return {key: _decoded(each) for key, each in value.items()}
    return value
