"""Pyomo's expression trees as exact functions."""

import math
import numbers
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from pyomo.common.errors import PyomoException
from pyomo.core import expr, value

from exactfront.api.values import exact
from exactfront.errors import InputError
from exactfront.formats.draft import Sum
from exactfront.formats.logical import Definitions
from exactfront.model.nonlinear import Function, Nonlinear, apply
from exactfront.model.numbers import Number, simplest
from exactfront.model.polynomial import Polynomial

_OPERATORS = (
    (expr.ProductExpression, "*"),
    (expr.DivisionExpression, "/"),
    (expr.PowExpression, "^"),
)
_FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos")
_INTEGRAL = 1e-6
"""A variable that was fixed at a solver's answer is integer only to within this."""


def fixed_value(variable: Any) -> Number:
    at = variable.value
    if at is None:
        raise InputError(f"the variable {variable.name!r} is fixed, and has no value")
    nearly_integer = variable.is_integer() and math.isfinite(at) and abs(at - round(at)) < _INTEGRAL
    return round(at) if nearly_integer else exact(at)


class Reader:
    """Parameters and fixed variables count with their present values."""

    def __init__(self, index: Mapping[int, int]) -> None:
        """`index` has our number of each variable, by its `id`."""
        self._index = index
        self.used: set[int] = set()
        self.fixed: dict[int, Any] = {}
        """The fixed variables that were met, by their `id`."""
        self.definitions = Definitions(len(index))

    def function(self, expression: Any) -> Function:
        """Sums and multiples need no recursion, since named expressions can nest very deeply."""
        total, curved = Sum(), []
        stack: list[tuple[Any, Number]] = [(expression, 1)]
        while stack:
            node, factor = stack.pop()
            if type(node) is expr.MonomialTermExpression:
                coefficient, node = node.args
                factor = _product(factor, self.constant(coefficient))
            if not factor:
                continue
            if id(node) in self._index and not node.fixed:
                total.add((self._number(node),), factor)
            elif _is_number(node):
                total.add((), _product(factor, exact(node)))
            elif not getattr(node, "is_numeric_type", bool)() or node.is_indexed():
                raise InputError(f"{_described(node)} is not one numeric expression of Pyomo")
            elif node.is_variable_type() and not node.fixed:
                raise stranger(node)
            elif not node.is_expression_type():
                total.add((), _product(factor, self.constant(node)))
            elif type(node) is expr.ProductExpression and all(map(_is_term, node.args)):
                (a, i), (b, j) = map(self._term, node.args)
                total.add((i, j), _product(factor, _product(a, b)))
            elif parts := self._multiples(node, factor):
                stack += reversed(parts)
            elif not isinstance(node, expr.SumExpression):
                curved.append(apply("*", [Polynomial(constant=factor), self._curved(node)]))
        return apply("+", [total.polynomial(), *curved]) if curved else total.polynomial()

    def constant(self, node: Any) -> Number:
        """The value of an expression whose variables, if it has any, are fixed."""
        if _is_number(node):
            return exact(node)
        if node.is_variable_type():
            self.fixed[id(node)] = node
            return fixed_value(node)
        if not node.is_expression_type():
            return exact(evaluated(node))
        function = self.function(node)
        assert isinstance(function, Polynomial)
        return function.constant

    def variable(self, variable: Any) -> Polynomial:
        """The variable itself, even if it is fixed."""
        return Polynomial({self._number(variable): 1})

    def _multiples(self, node: Any, factor: Number) -> list[tuple[Any, Number]]:
        """The node as a sum of multiples of other nodes, if it is one."""
        if isinstance(node, expr.SumExpression):
            return [(part, factor) for part in node.args]
        if node.is_named_expression_type():
            if node.arg(0) is None:
                raise InputError(f"the expression {node.name!r} has not been given a value")
            return [(node.arg(0), factor)]
        if isinstance(node, expr.NegationExpression):
            return [(node.arg(0), -factor)]
        if isinstance(node, expr.ProductExpression):
            for one, other in (node.args, node.args[::-1]):
                if _is_data(one):
                    return [(other, _product(factor, self.constant(one)))]
        if isinstance(node, expr.DivisionExpression) and _is_data(node.arg(1)):
            if not (divisor := self.constant(node.arg(1))):
                raise InputError("a function divides by zero")
            return [(node.arg(0), _product(factor, 1 / Fraction(divisor)))]
        if isinstance(node, expr.Expr_ifExpression) and expr.is_fixed(node.arg(0)):
            return [(node.arg(1 if evaluated(node.arg(0)) else 2), factor)]
        return []

    def _curved(self, node: Any) -> Function:
        name = next((sign for kind, sign in _OPERATORS if isinstance(node, kind)), node.getname())
        if name not in ("*", "/") and node.is_fixed():
            return Polynomial(constant=exact(evaluated(node)))
        known = isinstance(node, expr.UnaryFunctionExpression) and name in ("abs", *_FUNCTIONS)
        if not known and name not in ("*", "/", "^"):
            raise InputError(f"the function {name} is not supported")
        parts = [self.function(part) for part in node.args]
        if name == "abs" and not isinstance(parts[0], Nonlinear) and not parts[0].products:
            return self.definitions.variable("abs", parts)
        return apply(name, parts)

    def _term(self, node: Any) -> tuple[Number, int]:
        coefficient, variable = node.args if node.is_expression_type() else (1, node)
        return self.constant(coefficient), self._number(variable)

    def _number(self, variable: Any) -> int:
        j = self._index.get(id(variable))
        if j is None:
            raise stranger(variable)
        self.used.add(j)
        return j


def evaluated(node: Any) -> Any:
    """In floats, by Pyomo."""
    try:
        result = value(node, exception=False)
    except (ArithmeticError, ValueError, PyomoException):
        result = None
    if result is None:
        raise InputError(f"{_described(node)} has no value")
    return result


def stranger(variable: Any) -> InputError:
    return InputError(f"the variable {variable.name!r} is not part of this model")


def _is_number(node: Any) -> bool:
    return isinstance(node, int | float) or (
        not hasattr(node, "is_expression_type") and isinstance(node, numbers.Number)
    )


def _is_term(node: Any) -> bool:
    """A free variable or a multiple of one, of which a large quadratic has very many."""
    variable = node.arg(1) if type(node) is expr.MonomialTermExpression else node
    return not _is_number(variable) and variable.is_variable_type() and not variable.fixed


def _is_data(node: Any) -> bool:
    return _is_number(node) or not node.is_potentially_variable()


def _product(one: Number, other: Number) -> Number:
    """Exact while it is short. Chains of factors would otherwise gain digits without end."""
    if one == 1 and (type(other) is int or 10**17 % other.denominator == 0):
        return other
    product = simplest(one * other)
    short = product.denominator <= 10**10 or 10**17 % product.denominator == 0
    return product if short else exact(float(product))


def _described(node: Any) -> str:
    return (
        repr(str(node)[:60]) if hasattr(node, "is_expression_type") else f"a {type(node).__name__}"
    )
