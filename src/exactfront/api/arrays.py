"""A problem from matrices, in the manner of `scipy.optimize.linprog`."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from exactfront.api.values import side, sides, spread
from exactfront.errors import InputError
from exactfront.formats.text import placed
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Monomial, Polynomial
from exactfront.model.problem import Objective, Row, Variable
from exactfront.model.values import as_array, exact, exact_array, names_of, one_each, senses_of


def width(objectives: Any) -> int:
    shape = getattr(objectives, "shape", None) or as_array(objectives).shape
    if len(shape) != 2:
        raise InputError("objectives: it needs a row per objective and a column per variable")
    return int(shape[1])


def variables(
    size: int, names: Sequence[str] | None, lower: Any, upper: Any, integer: Any
) -> tuple[Variable, ...]:
    labels = names_of(names, size, "x")
    bounds = sides(lower, -math.inf, (size,)), sides(upper, math.inf, (size,))
    return tuple(map(Variable, labels, *bounds, map(bool, spread(integer, (size,)))))


def objectives(
    size: int,
    matrix: Any,
    forms: Sequence[Any] | None,
    senses: str | Sequence[str],
    names: Sequence[str] | None,
) -> tuple[Objective, ...]:
    functions = _linear_functions("objectives", matrix, size)
    if forms is not None:
        functions = _with_quadratics(functions, forms, size)
    count = len(functions)
    labels, directions = names_of(names, count), senses_of(senses, count)
    return tuple(map(Objective, labels, directions, functions))


def _linear_functions(name: str, matrix: Any, size: int) -> list[Polynomial]:
    with placed(name):
        count, entries = _entries(matrix, size)
        terms: list[list[tuple[Monomial, Number]]] = [[] for _ in range(count)]
        for row, column, value in entries:
            terms[row].append(((column,), value))
    return [Polynomial.from_terms(row) for row in terms]


def _with_quadratics(
    functions: list[Polynomial], forms: Sequence[Any], size: int
) -> list[Polynomial]:
    result = []
    with placed("quadratic"):
        one_each("matrices or Nones", forms, len(functions))
        for function, form in zip(functions, forms, strict=True):
            count, entries = (size, iter(())) if form is None else _entries(form, size)
            if count != size:
                raise InputError(f"a matrix has {count} rows, and there are {size} variables")
            products = (((i, j), value) for i, j, value in entries)
            result.append(Polynomial.from_terms([*function.terms(), *products]))
    return result


def rows(kind: str, matrix: Any, limits: Any, size: int) -> list[Row]:
    """`kind` is "ub" or "eq"."""
    if (matrix is None) != (limits is None):
        raise InputError(f"A_{kind} and b_{kind} go together")
    if matrix is None:
        return []
    functions = _linear_functions(f"A_{kind}", matrix, size)
    with placed(f"b_{kind}"):
        given = spread(np.ravel(as_array(limits)), (len(functions),))
        ends = [side(b, math.inf) if kind == "ub" else exact(b) for b in given]
    return [
        Row(function, end if kind == "eq" else None, end)
        for function, end in zip(functions, ends, strict=True)
        if end is not None
    ]


def _entries(matrix: Any, size: int) -> tuple[int, Iterator[tuple[int, int, Number]]]:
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
