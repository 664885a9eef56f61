"""Exact numbers, and their spelling as text."""

import math
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import cast

from exactfront.errors import InputError
from exactfront.limits import MAX_DIGITS, MAX_EXPONENT
from exactfront.model.floats import SHORT_DIGITS, meant

Number = int | Fraction
"""An exact number. Whole values are kept as `int`, which is many times faster."""

Value = int | Fraction | float
"""A float only where continuous variables or a general nonlinear function are involved."""

_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?", re.ASCII)
_RATIO = re.compile(r"([+-]?\d+)/(0*[1-9]\d*)", re.ASCII)


absolute = cast(Callable[[Number], Number], abs)
"""`abs`, whose result mypy cannot tell for a union."""


def simplest(number: Number) -> Number:
    return number.numerator if number.denominator == 1 else number


def magnitude(*values: Value) -> Value:
    """The largest absolute value, or 0."""
    return max(max(values), -min(values)) if values else 0


def largest(numbers: Iterable[Number]) -> Number:
    """`magnitude` of exact numbers."""
    return max(map(absolute, numbers), default=0)


def divide(numerator: Number, denominator: Number) -> Number:
    above = numerator.numerator * denominator.denominator
    below = numerator.denominator * denominator.numerator
    return Fraction(above, below) if above % below else above // below


def parse_number(text: str) -> Number:
    """Read a decimal or a ratio without passing through a float.

    >>> parse_number("0.1"), parse_number("2e3"), parse_number("1/3")
    (Fraction(1, 10), 2000, Fraction(1, 3))
    """
    if len(text) > MAX_DIGITS:
        raise InputError(f"the number {text[:20]}… has more than {MAX_DIGITS} digits")
    if text.isascii() and text.isdigit():
        return int(text)
    if match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent = match.groups("")
        power = int(exponent or 0)
        if abs(power) > MAX_EXPONENT:
            raise InputError(f"the exponent of {text} is beyond the limit of ±{MAX_EXPONENT}")
        digits, power = int(sign + whole + decimals), power - len(decimals)
        return digits * int(10**power) if power >= 0 else divide(digits, 10**-power)
    if match := _RATIO.fullmatch(text):
        return divide(int(match[1]), int(match[2]))
    raise InputError(f"{text!r} is not a number")


def parse_float(text: str, *, cautious: bool = False) -> Number:
    """Read a number that a program may have printed from a float. See `floats.meant`.

    >>> parse_float("0.30000000000000004"), parse_float("0.333333333333")
    (Fraction(3, 10), Fraction(1, 3))
    """
    number = parse_number(text)
    if len(text) <= SHORT_DIGITS or number.denominator == 1 or "/" in text:
        return number
    return simplest(meant(Decimal(text), cautious=cautious))


def as_number(value: object) -> Number:
    """Any Python or NumPy number, or a user's text, as an exact one. Only a float has noise."""
    if isinstance(value, int):
        return int(value)
    if isinstance(value, Fraction):
        return simplest(value)
    return (parse_float if isinstance(value, float) else parse_number)(str(value).strip())


def printed(value: float) -> Number:
    """The decimal that a float prints as, for floats that we have computed ourselves."""
    return parse_number(repr(float(value)))


def decimal_places(number: Number) -> int | None:
    """How many places spell `number` exactly, or None if its decimal never ends."""
    places = number.denominator.bit_length()
    if 10**places % number.denominator:
        return None
    return next(count for count in range(places) if 10**count % number.denominator == 0)


def format_number(value: Value) -> str:
    """The exact decimal, or a ratio where the decimal never ends.

    >>> format_number(Fraction(-1, 8)), format_number(Fraction(1, 3)), format_number(5)
    ('-0.125', '1/3', '5')
    """
    if isinstance(value, float):
        return repr(float(value) + 0.0)
    if value.denominator == 1:
        return str(value.numerator)
    places = decimal_places(value)
    if places is None:
        return str(value)
    whole, decimals = divmod(abs(value.numerator) * 10**places // value.denominator, 10**places)
    return f"{'-' if value < 0 else ''}{whole}.{decimals:0{places}d}"


def common_step(numbers: Iterable[Number]) -> Number:
    """The largest number of which all are whole multiples; 1 if all are zero.

    >>> common_step([Fraction(3, 10), Fraction(9, 20)])
    Fraction(3, 20)
    """
    numbers = list(numbers)
    if {*map(type, numbers)} <= {int}:
        return math.gcd(*cast(list[int], numbers)) or 1
    distinct = {(number.numerator, number.denominator) for number in numbers}
    return divide(
        math.gcd(*(numerator for numerator, _ in distinct)) or 1,
        math.lcm(*{denominator for _, denominator in distinct}),
    )
