"""A Pyomo model as a problem."""

import math
import numbers
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from pyomo import core
from pyomo.common.errors import InvalidConstraintError, PyomoException
from pyomo.core import expr
from pyomo.core.base.component import ActiveComponent
from pyomo.core.kernel.block import IBlock

from exactfront.adapters.copy import (
    ONE_OBJECTIVE,
    Copy,
    Lookup,
    Stated,
    bounds,
    distinct,
    row_of,
    sense_of,
    within,
)
from exactfront.errors import InputError
from exactfront.formats.text import placed
from exactfront.model.builder import Sum, substituted
from exactfront.model.logic import ORDERED_SETS, has_integer_result
from exactfront.model.nonlinear import Function, Nonlinear, apply
from exactfront.model.numbers import Number, magnitude, simplest
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Logical, Problem, Row, Sense, Variable
from exactfront.model.values import exact

_TAKEN = (core.Block, core.Constraint, core.Objective, core.SOSConstraint, core.Suffix)
_TRANSFORMATIONS = {
    "Disjunct": "gdp.bigm or gdp.hull",
    "Disjunction": "gdp.bigm or gdp.hull",
    "LogicalConstraint": "core.logical_to_linear",
    "Complementarity": "mpec.simple_disjunction",
    "Arc": "network.expand_arcs",
    "DerivativeVar": "dae.finite_difference or dae.collocation",
    "Integral": "dae.finite_difference or dae.collocation",
}
_TOLERANCE = 1e-9
_OPERATORS = (
    (expr.ProductExpression, "*"),
    (expr.DivisionExpression, "/"),
    (expr.PowExpression, "^"),
)
_FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos")
_INTEGRAL = 1e-6
"""A variable that was fixed at a solver's answer is integer only to within this."""


def adopt(model: Any, objectives: Sequence[Any] | None, copy: Copy) -> Problem:
    declared = _variables(model)
    _refuse_unsupported(model)
    # Only a variable that proves to be used has its bounds and its domain read.
    for name in declared:
        copy.add_variable(name)
    reader = _Reader(copy, {id(variable): j for j, variable in enumerate(declared.values())})

    def objective(expression: Any) -> Function:
        function = reader.function(expression)
        # A constraint may use a fixed variable of another model as a number, as in Pyomo.
        for variable in reader.fixed.values():
            if variable.model() is not model.model():
                raise _stranger(variable)
        return function

    copy.add_objectives(_objectives(model, objectives), objective)
    for constraint in model.component_data_objects(core.Constraint, active=True):
        name = constraint.name
        with placed(f"constraint {name!r}"):
            copy.add_row(_row(constraint, name, reader))
    for members in model.component_data_objects(core.SOSConstraint, active=True):
        with placed(f"constraint {members.name!r}"):
            copy.add_logical(_ordered_set(members, reader))
    # As in Pyomo, an unused variable is left out. A fixed one is listed so that solutions show it.
    unused = {}
    for j, (name, variable) in enumerate(declared.items()):
        if j in reader.used or (variable.fixed and variable.value):
            copy.variables[j] = _variable(name, variable)
        else:
            unused[j] = 0
    for each in copy.logic:
        if each.result is not None and has_integer_result(each, copy.variables):
            copy.restrict(each.result, None, None, integer=True)
    return substituted(copy.problem(), unused)


def load(model: Any, lookup: Lookup) -> None:
    variables = _variables(model)
    for variable, value in zip(variables.values(), lookup(list(variables)), strict=True):
        if not variable.fixed:
            value = within(value, *variable.bounds)
            variable.set_value(round(value) if variable.is_integer() else value, True)


def _variables(model: Any) -> dict[str, Any]:
    """Also those of deactivated blocks, which active constraints may use."""
    if isinstance(model, IBlock):
        raise InputError("models of pyomo.kernel are not supported; use pyomo.environ")
    if not model.is_constructed():
        raise InputError("it is abstract; give the result of create_instance")
    found = list({id(variable): variable for variable in _declared(model)}.values())
    return dict(zip(distinct(variable.name for variable in found), found, strict=True))


def _declared(block: Any) -> Iterator[Any]:
    for component in block.component_objects(descend_into=False):
        if component.ctype is core.Var:
            yield from component.values()
        elif isinstance(component, core.Block) and not component.is_reference():
            for inner in component.values():
                yield from _declared(inner)


def _variable(name: str, variable: Any) -> Variable:
    if variable.fixed:
        at = _fixed_value(variable)
        return Variable(name, at, at, isinstance(at, int))
    with placed(f"variable {name!r}"):
        integer = variable.is_integer()
        if not integer and not variable.is_continuous():
            raise InputError(f"its domain {variable.domain} is no interval of reals or integers")
        try:
            lower, upper = variable.bounds
        except ValueError as error:
            raise InputError(str(error).splitlines()[0]) from None
        sides = bounds(lower, upper)
    return Variable(name, *sides, integer)


def _refuse_unsupported(model: Any) -> None:
    if not model.active:
        raise InputError("it is deactivated as a whole")
    for component in model.component_objects(active=True):
        kind = component.ctype.__name__
        if isinstance(component, core.Suffix):
            if component.local_name == "sosno" and len(component):
                raise InputError("the suffix sosno is not supported; use SOSConstraint")
        elif component.ctype not in _TAKEN and (
            any(part.active for part in component.values())
            if isinstance(component, ActiveComponent)
            else kind in _TRANSFORMATIONS
        ):
            remedy = _TRANSFORMATIONS.get(kind)
            advice = f"; first apply the transformation {remedy}" if remedy else ""
            raise InputError(f"the {kind} {component.name!r} is not supported{advice}")


def _objectives(model: Any, given: Sequence[Any] | None) -> list[Stated]:
    own = [
        objective
        for block in model.block_data_objects(active=True)
        for objective in block.component_data_objects(core.Objective, descend_into=False)
    ]
    if given is None and len(own) < 2:
        raise InputError(ONE_OBJECTIVE)
    usual = [_sense(each) for each in [o for o in own if o.active] or own] or ["min"]
    stated = []
    for item in own if given is None else given:
        kind = getattr(item, "ctype", None)
        for part in item.values() if kind is core.Objective and item.is_indexed() else [item]:
            same = [part] if kind is core.Objective else [o for o in own if o.expr is part]
            sense = sense_of(map(_sense, same), usual)
            stated.append(Stated(part.name if kind else None, sense, part))
    return stated


def _sense(objective: Any) -> Sense:
    return "min" if objective.sense == core.minimize else "max"


def _row(constraint: Any, name: str, reader: "_Reader") -> Row | None:
    try:
        lower, body, upper = constraint.to_bounded_expression()
    except InvalidConstraintError:
        raise InputError("a range needs constant sides; write it as two constraints") from None
    function = reader.function(body)
    if not isinstance(function, Polynomial):
        raise InputError("nonlinear constraints other than polynomials are not supported")
    row = row_of(function, _side(lower, reader), _side(upper, reader), name)
    return None if row and not function.degree and _holds(row) else row


def _side(side: Any, reader: "_Reader") -> Any:
    if side is None or type(side) in (int, float):
        return side
    return at if (at := _evaluated(side)) in (math.inf, -math.inf) else reader.constant(side)


def _holds(row: Row) -> bool:
    """For a row of fixed variables, whose values are often a solver's floats."""
    at = row.function.constant
    room = _TOLERANCE * magnitude(at, 1)
    above = row.lower is None or at >= row.lower - room
    return above and (row.upper is None or at <= row.upper + room)


def _ordered_set(members: Any, reader: "_Reader") -> Logical:
    if str(members.level) not in ORDERED_SETS:
        raise InputError(f"SOS constraints of level {members.level} are not supported")
    # A fixed member stays a variable, since it counts by its place and not by its value.
    pairs = [(reader.variable(v), reader.constant(weight)) for v, weight in members.get_items()]
    return ORDERED_SETS[str(members.level)].weighted(pairs, members.name)


def _fixed_value(variable: Any) -> Number:
    at = variable.value
    if at is None:
        raise InputError(f"the variable {variable.name!r} is fixed, and has no value")
    nearly_integer = variable.is_integer() and math.isfinite(at) and abs(at - round(at)) < _INTEGRAL
    return round(at) if nearly_integer else exact(at)


class _Reader:
    """Expression trees as exact functions. Parameters and fixed variables are numbers."""

    def __init__(self, copy: Copy, index: dict[int, int]) -> None:
        """`index` has our number of each variable, by its `id`."""
        self._copy, self._index = copy, index
        self.used: set[int] = set()
        self.fixed: dict[int, Any] = {}
        """The fixed variables that were met, by their `id`."""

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
                raise _stranger(node)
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
            return _fixed_value(node)
        if not node.is_expression_type():
            return exact(_evaluated(node))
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
            return [(node.arg(1 if _evaluated(node.arg(0)) else 2), factor)]
        return []

    def _curved(self, node: Any) -> Function:
        name = next((sign for kind, sign in _OPERATORS if isinstance(node, kind)), node.getname())
        if name not in ("*", "/") and node.is_fixed():
            return Polynomial(constant=exact(_evaluated(node)))
        known = isinstance(node, expr.UnaryFunctionExpression) and name in ("abs", *_FUNCTIONS)
        if not known and name not in ("*", "/", "^"):
            raise InputError(f"the function {name} is not supported")
        parts = [self.function(part) for part in node.args]
        if name == "abs" and not isinstance(parts[0], Nonlinear) and not parts[0].products:
            return self._copy.define("abs", parts)
        return apply(name, parts)

    def _term(self, node: Any) -> tuple[Number, int]:
        coefficient, variable = node.args if node.is_expression_type() else (1, node)
        return self.constant(coefficient), self._number(variable)

    def _number(self, variable: Any) -> int:
        j = self._index.get(id(variable))
        if j is None:
            raise _stranger(variable)
        self.used.add(j)
        return j


def _evaluated(node: Any) -> Any:
    """In floats, by Pyomo."""
    try:
        result = core.value(node, exception=False)
    except (ArithmeticError, ValueError, PyomoException):
        result = None
    if result is None:
        raise InputError(f"{_described(node)} has no value")
    return result


def _stranger(variable: Any) -> InputError:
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
