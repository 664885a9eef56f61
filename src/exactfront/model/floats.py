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
    ratio, digits = written.as_integer_ratio(), _digits(written)
    if ratio[1] == 1 or not SHORT_DIGITS < digits <= MOST_DIGITS:
        return Fraction(*ratio)
    if not 1e-300 < (size := abs(value := float(written))) < 1e300:
        return Fraction(*ratio)
    # Printed with 17 digits, the float 0.1 reads 0.10000000000000001.
    if digits > _FLOAT_DIGITS and float(f"{value:.{_FLOAT_DIGITS}g}") == value:
        return meant(Decimal(repr(value)), cautious=cautious)
    accident, blur = _RARE_ACCIDENT if cautious else _ACCIDENT, _LAST_PLACE * size
    if digits < _FLOAT_DIGITS:
        reach = 0.5 * 10.0 ** (written.adjusted() + 1 - max(digits, _FILE_DIGITS))
        rounded = _fraction(ratio, reach, accident / 5, max(reach, blur))
        return rounded or _fraction(ratio, 4 * blur, accident / 5, blur) or Fraction(*ratio)
    reach = min(_DISTANCE * size, max(_STRICTNESS, 4 * blur))
    short = Decimal(f"{value:.{SHORT_DIGITS}g}")
    if (distance := float(abs(short - written))) <= reach:
        spacing = 10.0 ** (short.adjusted() + 1 - _digits(short.normalize()))
        if distance <= accident * spacing:
            return Fraction(short)
    return _fraction(ratio, reach, accident, blur) or Fraction(*ratio)


def _digits(number: Decimal) -> int:
    return len(number.as_tuple().digits)


def _fraction(
    ratio: tuple[int, int], reach: float, accident: float, blur: float
) -> Fraction | None:
    """Fractions with denominators up to q lie about 1/q² apart. `blur` is the rounding error.

    So good a match is a convergent, which is found far sooner than by `limit_denominator`.
    """
    (above, below), largest = ratio, math.sqrt(accident / blur)
    before, denominator, rest = 0, 1, above % below
    while rest and (following := below // rest * denominator + before) <= largest:
        before, denominator, below, rest = denominator, following, rest, below % rest
    distance = rest / (denominator * ratio[1])
    if distance > reach or distance * denominator**2 > accident:
        return None
    odd = denominator // math.gcd(denominator, 10 ** denominator.bit_length())
    if not 1 < odd <= _LARGEST_DENOMINATOR:
        return None
    return Fraction(round(Fraction(above * denominator, ratio[1])), denominator)
