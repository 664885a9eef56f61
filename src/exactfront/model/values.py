"""What users and other libraries give in Python: numbers, arrays, senses and names."""

import functools
import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactfront.errors import InputError
from exactfront.model.floats import meant
from exactfront.model.numbers import Number, as_number, simplest
from exactfront.model.problem import Sense

Array = NDArray[Any]


def exact(value: object) -> Number:
    if isinstance(value, float) and math.isfinite(value):
        return _meant(float(value))
    return as_number(int(value) if isinstance(value, np.bool_) else value)


@functools.lru_cache(maxsize=4096)
def _meant(value: float) -> Number:
    """A large model has very many floats, and this is quicker than parsing them."""
    return simplest(meant(Decimal(repr(value))))


def as_array(values: object) -> Array:
    """Lists keep their own numbers: NumPy would round a long integer that stands by a float."""
    return np.array(values, object) if isinstance(values, list | tuple) else np.asarray(values)


def exact_array(values: Array) -> Array:
    """An array of Python objects; its floats become exact before NumPy can widen them."""
    if values.dtype.kind != "f":
        return values.astype(object)
    distinct, inverse = np.unique(values, return_inverse=True)
    numbers = [exact(value) if np.isfinite(value) else float(value) for value in distinct]
    return np.array(numbers, object)[inverse.ravel()].reshape(values.shape)


def senses_of(senses: str | Sequence[str], count: int) -> list[Sense]:
    result: list[Sense] = []
    for sense in one_each("senses", [senses] * count if isinstance(senses, str) else senses, count):
        if sense not in ("min", "max"):
            raise InputError(f"a sense is 'min' or 'max', not {sense!r}")
        result.append("min" if sense == "min" else "max")
    return result


def names_of(names: Sequence[str] | None, count: int, prefix: str = "z") -> list[str]:
    if names is None:
        return [f"{prefix}{number}" for number in range(1, count + 1)]
    return [str(name) for name in one_each("names", names, count)]


def one_each(what: str, items: Sequence[Any], count: int) -> Sequence[Any]:
    if len(items) != count:
        raise InputError(f"there are {len(items)} {what}, and {count} are needed")
    return items
