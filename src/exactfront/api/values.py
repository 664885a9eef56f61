"""Users' bounds and shapes."""

import math
import numbers
from typing import Any

import numpy as np

from exactfront.errors import InputError
from exactfront.formats.text import placed
from exactfront.model.numbers import Number
from exactfront.model.values import Array, as_array, exact


def side(value: Any, infinity: float) -> Number | None:
    """A bound, or None where it is None or this infinity."""
    return None if value is None or value == infinity else exact(value)


def sides(values: object, infinity: float, shape: tuple[int, ...]) -> list[Number | None]:
    """One bound per entry, from one for all or from an array."""
    with placed("upper" if infinity == math.inf else "lower"):
        if np.ndim(values) == 0:  # type: ignore[arg-type]
            return [side(values, infinity)] * math.prod(shape)
        return [side(value, infinity) for value in spread(values, shape).flat]


def spread(values: object, shape: tuple[int, ...]) -> Array:
    try:
        return np.broadcast_to(as_array(values), shape)
    except ValueError:
        raise InputError(f"the values do not fit the shape {shape}") from None


def is_integer(value: object) -> bool:
    return isinstance(value, numbers.Real) and value % 1 == 0
