"""General nonlinear functions: operator trees whose leaves are polynomials."""

import functools
import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, cast

from exactfront.errors import InputError
from exactfront.limits import MAX_DEGREE, MAX_DIGITS
from exactfront.model.numbers import Number, Value, simplest
from exactfront.model.polynomial import Polynomial

_UNARY: dict[str, Callable[[float], float]] = {
    "abs": abs,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "sin": math.sin,
    "cos": math.cos,
}
_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "*": operator.mul,
    "/": operator.truediv,
}
_IN_FLOATS: dict[str, Callable[..., float]] = {**_UNARY, "^": math.pow}


@dataclass(frozen=True, slots=True)
class Nonlinear:
    """Build one with `apply`, so that whatever is a polynomial stays one."""

    operator: str
    arguments: tuple["Function", ...]
    integer_valued: bool = False
    """It is known to take integers to integers, and is then evaluated exactly."""

    def variables(self) -> set[int]:
        return set().union(*(argument.variables() for argument in self.arguments))

    def fold(
        self, leaf: Callable[[Polynomial], Any], operators: Mapping[str, Callable[..., Any]]
    ) -> Any:
        """Compute bottom up. `operators` supplies all but + * and /."""
        values = [
            leaf(part) if isinstance(part, Polynomial) else part.fold(leaf, operators)
            for part in self.arguments
        ]
        if self.operator in _BINARY:
            return functools.reduce(_BINARY[self.operator], values)
        return operators[self.operator](*values)

    def evaluate(self, x: Sequence[Value]) -> Value:
        """Infinite outside the function's domain."""
        try:
            rough = float(self.fold(lambda part: part.evaluate(x), _IN_FLOATS))
            exact = _exactly(self, x) if self.integer_valued else rough
            return exact if isinstance(exact, float) else simplest(exact)
        except (ValueError, ArithmeticError):
            return math.inf


Function = Polynomial | Nonlinear


def negated(function: Function) -> Function:
    return apply("*", [Polynomial(constant=-1), function])


def weighted_sum(weights: Sequence[Number], functions: Sequence[Function]) -> Function:
    used = [(weight, f) for weight, f in zip(weights, functions, strict=True) if weight]
    if all(isinstance(function, Polynomial) for _, function in used):
        return Polynomial.weighted_sum([w for w, _ in used], [cast(Polynomial, f) for _, f in used])
    terms = tuple(apply("*", [Polynomial(constant=weight), f]) for weight, f in used)
    whole = all(w.denominator == 1 and getattr(f, "integer_valued", True) for w, f in used)
    return Nonlinear("+", terms, whole)


def as_power(function: Function) -> tuple[Number, Function] | None:
    """The base and the exponent, if it is what `apply` makes of a constant to a variable power."""
    match function:
        case Nonlinear(
            "exp", (Nonlinear("*", (exponent, Nonlinear("log", (Polynomial() as b,)))),)
        ):
            if b.degree == 0 and b.constant > 0:
                return b.constant, exponent
    return None


def _exactly(function: Function, x: Sequence[Value]) -> Any:
    """For the operators through which a γ is derived. Floats in `x` give a float."""
    if isinstance(function, Polynomial):
        return function.evaluate(x)
    if power := as_power(function):
        return Fraction(power[0]) ** _exactly(power[1], x)
    first, *rest = (_exactly(argument, x) for argument in function.arguments)
    first = first if isinstance(first, float) else Fraction(first)
    if function.operator == "abs":
        return abs(first)
    return functools.reduce(_BINARY.get(function.operator, pow), rest, first)


def apply(name: str, arguments: Sequence[Function]) -> Function:
    """The operator `name` on `arguments`, expanded to a polynomial where it is one.

    >>> apply("^", [Polynomial({0: 2}), Polynomial(constant=2)]).products
    {(0, 0): 4}
    """
    if name not in {*_UNARY, *_BINARY, "^", "-"}:
        known = " ".join(["-", "^", *_BINARY, *_UNARY])
        raise InputError(f"the operator {name!r} is not supported (known: {known})")
    count = 1 if name in _UNARY else 2 if name in "/^" else max(len(arguments), 1)
    if len(arguments) != count:
        raise InputError(f"the operator {name!r} takes {count} argument(s), not {len(arguments)}")
    first, *rest = arguments
    if name == "-":
        return apply("+", [first, *map(negated, rest)]) if rest else negated(first)
    if name in "+*" and not rest:
        return first
    if name == "^" and not (isinstance(rest[0], Polynomial) and rest[0].degree == 0):
        return apply("exp", [apply("*", [rest[0], apply("log", [first])])])
    polynomials = [part for part in arguments if isinstance(part, Polynomial)]
    expanded = _expand(name, polynomials) if len(polynomials) == count else None
    return Nonlinear(name, tuple(arguments)) if expanded is None else expanded


def _expand(name: str, parts: list[Polynomial]) -> Function | None:
    if name == "+":
        return Polynomial.weighted_sum([1] * len(parts), parts)
    if name == "*":
        return _product(parts)
    if name == "/" and parts[1].degree == 0:
        if not parts[1].constant:
            raise InputError("a function divides by zero")
        return parts[0].divided_by(parts[1].constant)
    if name == "^":
        power = parts[1].constant
        if 2 * power == 1:
            return Nonlinear("sqrt", (parts[0],))
        if isinstance(power, int) and 0 <= power <= MAX_DEGREE:
            return _product([Polynomial(constant=1), *[parts[0]] * power])
    return None


def _product(factors: list[Polynomial]) -> Polynomial:
    product, *rest = factors
    for factor in rest:
        product = product * factor
        require_modest_numbers(product, "a product")
    return product


def require_modest_numbers(function: Polynomial, subject: str) -> None:
    """Nested powers, or sums of shared branches, could otherwise double the digits at each step."""
    for value in (function.constant, *function.coefficients()):
        if max(abs(value.numerator), value.denominator) >> 16 * MAX_DIGITS:
            raise InputError(f"{subject} has a coefficient of far more than {MAX_DIGITS} digits")
