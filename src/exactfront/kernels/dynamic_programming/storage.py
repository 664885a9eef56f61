"""Columns of numbers as JSON data, since a checkpoint may hold a million labels."""

import base64

import numpy as np

from exactfront.search.points import Array

SECONDS = 1.0
"""Labels are stored anew after this long, unless they take more than `MOST_BYTES`."""
MOST_BYTES = 2**24


def packed(numbers: Array) -> list[str]:
    """Numbers from 0 up as text, in the narrowest type that holds them.

    >>> unpacked(packed(np.array([3, 70000]))).tolist()
    [3, 70000]
    """
    kind = np.min_scalar_type(numbers.max(initial=0)).newbyteorder("<")
    return [kind.str, base64.b64encode(numbers.astype(kind).tobytes()).decode()]


def unpacked(text: list[str]) -> Array:
    return np.frombuffer(base64.b64decode(text[1]), text[0]).astype(np.int64)
