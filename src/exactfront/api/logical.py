"""The arguments of a model's logical constraints: conditions, operands, tasks and arcs."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from exactfront.api.expression import Constraint, Expression, as_expression
from exactfront.errors import InputError
from exactfront.model.builder import linear_operands
from exactfront.model.kind import Global
from exactfront.model.logic import KINDS, is_integer_valued
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Breakpoint, Variable
from exactfront.model.values import exact


def condition(given: object, variables: Sequence[Variable]) -> tuple[int, int]:
    """The binary variable and its value, from `b`, `1 - b`, `b == 1` or `b == 0`."""
    function: object = None
    wanted: Number = 1
    if isinstance(given, Expression):
        function = given.function()
    elif isinstance(given, Constraint) and given.row.lower == given.row.upper:
        function, wanted = given.row.function, given.row.lower or 0
    if isinstance(function, Polynomial) and function.degree == len(function.linear) == 1:
        ((j, factor),) = function.linear.items()
        values = [function.constant, function.constant + factor]
        variable = variables[j]
        if not variable.integer or not {variable.lower, variable.upper} <= {0, 1}:
            raise InputError(f"a condition needs a binary variable, and {variable.name!r} is not")
        if sorted(values) == [0, 1] if isinstance(given, Expression) else wanted in values:
            return j, values.index(wanted)
    raise InputError("a condition is a binary variable b, b == 1 or b == 0")


def operands(
    kind: str, items: Sequence[Any], variables: Sequence[Variable]
) -> tuple[Polynomial, ...]:
    if KINDS[kind].boolean:
        return tuple(_truth(*condition(item, variables)) for item in items)
    # An array inside a list would escape the check of whose variables these are.
    if any(isinstance(item, np.ndarray) for item in items):
        raise InputError("each operand must be one expression, not an array")
    return linear_operands(kind, (as_expression(item).function() for item in items))


def _truth(j: int, value: int) -> Polynomial:
    """1 where binary variable `j` has the value, and 0 elsewhere."""
    return Polynomial({j: 1}) if value else Polynomial({j: -1}, constant=1)


def flattened(given: object) -> list[Any]:
    if isinstance(given, np.ndarray):
        return list(given.flat)
    if not isinstance(given, Iterable) or isinstance(given, str):
        raise InputError(f"a list or an array is needed, not {given!r}")
    return list(given)


def paired(constraints: object, conditions: object) -> Iterable[tuple[Any, Any]]:
    """Each constraint with its condition, by NumPy's broadcasting."""
    if isinstance(constraints, Iterable) and not isinstance(constraints, np.ndarray | str):
        constraints = list(constraints)
    try:
        arrays = np.broadcast_arrays(np.array(constraints, object), np.array(conditions, object))
    except ValueError:
        raise InputError("the conditions do not fit the shape of the constraints") from None
    return zip(arrays[0].flat, arrays[1].flat, strict=True)


def require_integers(kind: str, parts: Sequence[Polynomial], variables: Sequence[Variable]) -> None:
    stated = KINDS[kind]
    for part in parts if isinstance(stated, Global) and stated.integer else ():
        if not is_integer_valued(part, variables):
            names = [variables[j].name for j in part.linear if not variables[j].integer]
            cause = f"{names[0]!r} is continuous" if names else "it is given a fraction"
            raise InputError(f"{kind} takes integers only, and {cause}; choose a finer unit")


def per_task(starts: object, **given: Any) -> list[list[Any]]:
    """The starts, and as many of each other argument. A single value stands for all tasks."""
    columns = [flattened(starts)]
    for name, value in given.items():
        many = isinstance(value, Iterable) and getattr(value, "ndim", None) != 0
        columns.append(flattened(value) if many else [value] * len(columns[0]))
        if len(columns[-1]) != len(columns[0]):
            raise InputError(f"there are {len(columns[0])} starts, but {len(columns[-1])} {name}")
    return columns


def arcs(given: Any) -> tuple[tuple[Breakpoint, ...], list[Any], list[Any]]:
    """The numbered ends of the arcs, their conditions, and those of a matrix's diagonal.

    Successors have no ends, and stand in the place of the conditions.
    """
    if isinstance(given, Mapping):
        rows = [(*ends, taken) if isinstance(ends, tuple) else () for ends, taken in given.items()]
    elif not isinstance(given, Iterable) or isinstance(given, str):
        raise InputError(f"a list, a dict or an array is needed, not {given!r:.60}")
    else:
        rows = list(given)
    if not any(isinstance(row, list | tuple | np.ndarray) for row in rows):
        return (), rows, []
    widths = {len(row) if isinstance(row, list | tuple | np.ndarray) else 0 for row in rows}
    variable = Expression | Constraint
    if widths == {3} and not any(isinstance(end, variable) for row in rows for end in row[:2]):
        number: dict[Any, int] = {}
        ends = [tuple(number.setdefault(end, len(number)) for end in row[:2]) for row in rows]
        return tuple((i, j) for i, j in ends), [row[2] for row in rows], []
    if widths != {len(rows)} or len(rows) < 2:
        raise InputError("the arcs must be a square array, or triples (tail, head, condition)")
    pairs = tuple(permutations(range(len(rows)), 2))
    diagonal = [row[i] for i, row in enumerate(rows) if row[i] is not None]
    return pairs, [rows[i][j] for i, j in pairs], diagonal


def breakpoints(points: Any) -> tuple[Breakpoint, ...]:
    try:
        pairs = [(x, y) for x, y in points]
    except (TypeError, ValueError):
        raise InputError("the points must be pairs (x, y)") from None
    return tuple((exact(x), exact(y)) for x, y in pairs)
