"""What a float means: the short decimal or the simple fraction that it lies next to.

This is the one rule, for Python's floats and for the numbers in model files. It looks at one
number at a time, so no other part of a model can change what a number means.
"""

import math
from decimal import Decimal
from fractions import Fraction

SHORT_DIGITS = 10
MOST_DIGITS = 20
"""No program prints a float with more, so a longer number is always taken as it is written."""

_DISTANCE = 1e-13
_LARGEST_DENOMINATOR = 10_000
"""Besides its factors 2 and 5, as in a price with cents that is divided by 7."""
_LAST_PLACE = 2.0**-53
_STRICTNESS = 5e-7
"""The ε in a side M + ε is meant, unless it is lost in the last places of M."""
_FILE_DIGITS, _FLOAT_DIGITS = 12, 15
"""PuLP and linopy write the first. A float keeps every decimal of up to the second."""

# The most chance of so good a match by accident. With more, √80 would pass for 8.94427191.
_ACCIDENT, _RARE_ACCIDENT = 5e-5, 1e-6


def meant(written: Decimal, *, cautious: bool = False) -> Fraction:
    """`cautious` leaves a number alone unless an accident is all but ruled out.

    >>> [str(meant(Decimal(repr(x)))) for x in (1.1 * 100, 1 / 3, 100.1 - 100, 0.333333)]
    ['110', '1/3', '1/10', '333333/1000000']
    >>> meant(Decimal("0.142857142857")), float(meant(Decimal(repr(2**0.5)))) == 2**0.5
    (Fraction(1, 7), True)
    """
    exact, digits = Fraction(written), _digits(written)
    if exact.denominator == 1 or not SHORT_DIGITS < digits <= MOST_DIGITS:
        return exact
    if not 1e-300 < abs(value := float(written)) < 1e300:
        return exact
    # Printed with 17 digits, the float 0.1 reads 0.10000000000000001.
    if digits > _FLOAT_DIGITS >= _digits(shortest := Decimal(repr(value))):
        return meant(shortest, cautious=cautious)
    size, accident = abs(value), _RARE_ACCIDENT if cautious else _ACCIDENT
    if digits < _FLOAT_DIGITS:
        reach = 0.5 * 10.0 ** (written.adjusted() + 1 - max(digits, _FILE_DIGITS))
        rounded = _fraction(exact, reach, accident / 5, blur=reach)
        return rounded or _fraction(exact, 4 * _LAST_PLACE * size, accident / 5) or exact
    reach = min(_DISTANCE * size, max(_STRICTNESS, 4 * _LAST_PLACE * size))
    short = Decimal(f"{value:.{SHORT_DIGITS - 1}e}").normalize()
    if (distance := float(abs(short - written))) <= reach:
        spacing = 10.0 ** (short.adjusted() + 1 - _digits(short))
        if distance <= accident * spacing:
            return Fraction(short)
    return _fraction(exact, reach, accident) or exact


def _digits(number: Decimal) -> int:
    return len(number.as_tuple().digits)


def _fraction(number: Fraction, reach: float, accident: float, blur: float = 0) -> Fraction | None:
    """Fractions with denominators up to q lie about 1/q² apart. `blur` is the rounding error."""
    blur = max(blur, _LAST_PLACE * abs(float(number)))
    if blur > accident:
        return None
    near = number.limit_denominator(int(math.sqrt(accident / blur)))
    denominator = near.denominator
    distance = abs(near.numerator * number.denominator - number.numerator * denominator) / (
        denominator * number.denominator
    )
    if distance > reach or distance * denominator**2 > accident:
        return None
    rest = denominator // math.gcd(denominator, 10 ** denominator.bit_length())
    return near if 1 < rest <= _LARGEST_DENOMINATOR else None
