"""Arithmetic on a model's variables, one at a time or in NumPy arrays."""

import heapq
import itertools
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from exactfront.errors import InputError
from exactfront.model.nonlinear import Function, Nonlinear, apply
from exactfront.model.numbers import Number, divide
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.model.values import as_array, exact, exact_array
from exactfront.wording import counted

_SERIALS = itertools.count()
_NO_LIMIT: dict[np.ufunc, float] = {np.less_equal: math.inf, np.greater_equal: -math.inf}
_COMPARISONS = (np.less_equal, np.greater_equal, np.equal, np.less, np.greater, np.not_equal)


@dataclass(frozen=True)
class Constraint:
    """What a comparison gives, for `Model.add`."""

    row: Row
    owner: object

    def __bool__(self) -> NoReturn:
        raise InputError("a constraint is neither true nor false; write a <= x <= b as two")


def _with_numpy(_: object, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
    """Run NumPy's own loop over Python objects, with every float made exact first."""
    arrays = [
        np.array(part, object) if isinstance(part, Expression) else exact_array(as_array(part))
        for part in inputs
    ]
    if keywords.get("out"):
        keywords["out"] = tuple(np.asarray(out) for out in keywords["out"])
    if ufunc in _COMPARISONS:
        keywords["dtype"] = object
    result = getattr(ufunc, method)(*arrays, **keywords)
    return result.view(Expressions) if isinstance(result, np.ndarray) else result


def _operator(
    ufunc: np.ufunc, work: Callable[["Expression", "Expression"], Any], *, swapped: bool = False
) -> Callable[["Expression", Any], Any]:
    def method(self: "Expression", other: Any) -> Any:
        pair = (other, self) if swapped else (self, other)
        if type(other) is Expression:
            return work(*pair)
        if type(other) is int and ufunc is np.multiply:
            return Expression(None, self.owner, ((other, self),))
        if isinstance(other, np.ndarray | list | tuple):
            return _with_numpy(self, ufunc, "__call__", *pair)
        if not isinstance(other, Expression | Real | Decimal | np.bool_):
            return NotImplemented
        if isinstance(other, float | np.floating) and other == _NO_LIMIT.get(ufunc):
            return True
        return work(*map(as_expression, pair))

    return method


def _sum(*parts: tuple[Number, "Expression"]) -> "Expression":
    """Of one or two parts."""
    return Expression(None, _owner(parts[0][1], parts[-1][1]), parts)


def _applied(name: str, *parts: "Expression") -> "Expression":
    return Expression(apply(name, [part.function() for part in parts]), _owner(parts[0], parts[-1]))


def _product(a: "Expression", b: "Expression") -> "Expression":
    number, other = (a, b) if a.owner is None else (b, a)
    factor = _constant(number)
    return _applied("*", a, b) if factor is None else _sum((factor, other))


def _quotient(a: "Expression", b: "Expression") -> "Expression":
    divisor = _constant(b)
    return _sum((divide(1, divisor), a)) if divisor else _applied("/", a, b)


def _comparison(holds: Callable[[int, int], bool]) -> Callable[..., Constraint]:
    def compare(a: "Expression", b: "Expression") -> Constraint:
        difference = _sum((1, a), (-1, b))
        function = difference.function()
        if isinstance(function, Nonlinear):
            raise InputError("a constraint must be a polynomial; other functions go in objectives")
        lower, upper = (None if holds(beyond, 0) else -function.constant for beyond in (-1, 1))
        return Constraint(Row(function.without_constant(), lower, upper), difference.owner)

    return compare


def _unsupported(self: "Expression", other: object) -> NoReturn:
    raise InputError("a constraint takes <=, >= or ==; between whole numbers, x < 5 is x <= 4")


def _function(name: str) -> Callable[["Expression"], "Expression"]:
    return lambda self: _applied(name, self)


class Expression:
    """A function of a model's variables. Combine with + - * / ** and abs; compare with <= >= ==.

    `numpy.sqrt`, `exp`, `log`, `sin` and `cos` take it too.
    """

    __slots__ = ("_function", "_parts", "_serial", "owner")

    def __init__(
        self,
        function: Function | None,
        owner: object = None,
        parts: tuple[tuple[Number, "Expression"], ...] = (),
    ) -> None:
        # A sum only notes its parts, or adding n terms would take n² steps.
        self._function, self._parts, self._serial = function, parts, next(_SERIALS)
        self.owner = owner

    def function(self) -> Function:
        if self._function is None:
            weights, parts = zip(*self._summands(), strict=True)
            plain = [k for k, part in enumerate(parts) if isinstance(part, Polynomial)]
            total = Polynomial.weighted_sum((weights[k] for k in plain), (parts[k] for k in plain))
            curved = [
                part if weight == 1 else apply("*", [Polynomial(constant=weight), part])
                for weight, part in zip(weights, parts, strict=True)
                if weight and isinstance(part, Nonlinear)
            ]
            rest = [total] if total != Polynomial() or not curved else []
            self._function, self._parts = apply("+", [*curved, *rest]), ()
        return self._function

    def _summands(self) -> list[tuple[Number, Function]]:
        """Newest first, so that a part that is used twice is opened once."""
        weights: dict[int, Number] = {self._serial: 1}
        waiting, found = [(-self._serial, self)], []
        while waiting:
            _, sum_ = heapq.heappop(waiting)
            weight = weights.pop(sum_._serial)
            if sum_._function is not None:
                found.append((weight, sum_._function))
            for factor, part in sum_._parts:
                if part._serial not in weights:
                    heapq.heappush(waiting, (-part._serial, part))
                weights[part._serial] = weights.get(part._serial, 0) + weight * factor
        return found[::-1]

    __add__ = __radd__ = _operator(np.add, lambda a, b: _sum((1, a), (1, b)))
    __sub__ = _operator(np.subtract, lambda a, b: _sum((1, a), (-1, b)))
    __rsub__ = _operator(np.subtract, lambda a, b: _sum((1, a), (-1, b)), swapped=True)
    __mul__ = __rmul__ = _operator(np.multiply, _product)
    __truediv__ = _operator(np.divide, _quotient)
    __rtruediv__ = _operator(np.divide, _quotient, swapped=True)
    __pow__ = _operator(np.power, lambda a, b: _applied("^", a, b))
    __rpow__ = _operator(np.power, lambda a, b: _applied("^", a, b), swapped=True)
    __le__ = _operator(np.less_equal, _comparison(operator.le))
    __ge__ = _operator(np.greater_equal, _comparison(operator.ge))
    __eq__ = _operator(np.equal, _comparison(operator.eq))
    __lt__ = __gt__ = __ne__ = _unsupported
    __hash__ = object.__hash__
    __abs__ = _function("abs")
    sqrt, exp, log, sin, cos = map(_function, ("sqrt", "exp", "log", "sin", "cos"))
    __array_ufunc__ = _with_numpy

    def __neg__(self) -> "Expression":
        return _sum((-1, self))

    def __pos__(self) -> "Expression":
        return self

    def __repr__(self) -> str:
        count = len(self.function().variables())
        return f"<Expression in {counted(count, 'variable')}>"


class Expressions(np.ndarray[Any, Any]):
    """A NumPy array of expressions, whose comparisons give constraints."""

    __array_ufunc__ = _with_numpy


def as_expression(value: object) -> Expression:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.flat[0]
    if isinstance(value, Expression):
        return value
    if isinstance(value, np.ndarray):
        raise InputError(f"one expression is needed, and this is an array of {value.size}")
    if isinstance(value, Constraint):
        raise InputError("an expression is needed, not a constraint")
    return Expression(Polynomial(constant=exact(value)))


def _constant(expression: Expression) -> Number | None:
    function = expression.function() if expression.owner is None else None
    return function.constant if isinstance(function, Polynomial) else None


def _owner(a: Expression, b: Expression) -> object:
    if a.owner is not b.owner and a.owner is not None and b.owner is not None:
        raise InputError("an expression mixes the variables of two models")
    return b.owner if a.owner is None else a.owner
