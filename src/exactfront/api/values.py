"""Users' numbers and arrays as exact ones."""

import functools
import math
import numbers
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactfront.errors import InputError
from exactfront.formats.text import placed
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


def entries(matrix: Any, size: int) -> tuple[int, Iterator[tuple[int, int, Number]]]:
    """How many rows a dense or sparse matrix has, and its non-zeros as row, column and value."""
    if hasattr(matrix, "tocoo"):
        sparse = (matrix.reshape(1, -1) if matrix.ndim == 1 else matrix).tocoo()
        shape, rows, columns, values = sparse.shape, sparse.row, sparse.col, sparse.data
    else:
        if isinstance(matrix, list | tuple) and any(isinstance(r, np.ndarray) for r in matrix):
            matrix = [exact_array(as_array(row)) for row in matrix]
        dense = np.atleast_2d(as_array(matrix))
        if dense.ndim != 2:
            raise InputError(f"it has {dense.ndim} dimensions, and a matrix has 2")
        rows, columns = np.nonzero(dense != 0)
        shape, values = dense.shape, dense[rows, columns]
    if shape[1] != size:
        raise InputError(f"it has the shape {shape}, and there are {size} variables")
    return shape[0], zip(
        rows.tolist(), columns.tolist(), map(exact, exact_array(values)), strict=True
    )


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


def is_integer(value: object) -> bool:
    return isinstance(value, numbers.Real) and value % 1 == 0
