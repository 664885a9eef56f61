"""The arguments of a model's logical constraints: conditions, operands and breakpoints."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from exactfront.api.expression import Constraint, Expression, as_expression
from exactfront.errors import InputError
from exactfront.model.builder import linear_operands
from exactfront.model.logic import KINDS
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


def breakpoints(points: Any) -> tuple[Breakpoint, ...]:
    try:
        pairs = [(x, y) for x, y in points]
    except (TypeError, ValueError):
        raise InputError("the points must be pairs (x, y)") from None
    return tuple((exact(x), exact(y)) for x, y in pairs)
