"""Numbers as model files spell them."""

import math
import re
from contextvars import ContextVar
from decimal import Context, Decimal
from functools import partial

from exactfront.errors import InputError
from exactfront.formats.text import quoted
from exactfront.limits import INFINITE_BOUND, MAX_DIGITS
from exactfront.model.floats import MOST_DIGITS
from exactfront.model.numbers import (
    Number,
    absolute,
    as_number,
    decimal_places,
    format_number,
    parse_float,
    parse_number,
    simplest,
)
from exactfront.reductions.noise import is_long

Side = Number | float
"""A number, or a float infinity."""

literally = ContextVar("literally", default=False)
"""Set while a file is read with all the digits of its floats, as results once hashed it."""

INFINITIES = ("inf", "infinity")
_FORTRAN_EXPONENT = re.compile(r"(?<=[0-9.])[dD](?=[+-]?[0-9]+$)")


class Numbers(dict[str, Number]):
    """`numbers[text]` is the value meant. Large files repeat few spellings, so each is kept."""

    def __init__(self, *, cautious: bool = False) -> None:
        self._parse = parse_number if literally.get() else partial(parse_float, cautious=cautious)

    def __missing__(self, text: str) -> Number:
        try:
            value = self._parse(text)
        except InputError:
            value = self._parse(_respelled(text))
        self[text] = value
        return value

    def side(self, text: str) -> Side:
        if text not in self and text.lstrip("+-").lower() in INFINITIES:
            return -math.inf if text.startswith("-") else math.inf
        return self[text]


def _respelled(text: str) -> str:
    if re.fullmatch(r"[+-]?[0-9.]+,[0-9.,]+", text):
        raise InputError(
            f"{quoted(text)} is not a number; use a decimal point and no thousands separator"
        )
    plain = _FORTRAN_EXPONENT.sub("e", text).replace("−", "-")
    if not re.fullmatch(r"[0-9eE.+/-]+", plain):
        raise InputError(f"{quoted(text)} is not a number")
    return plain


def finite_sides(lower: Side, upper: Side) -> tuple[Number | None, Number | None]:
    # Comparing a Fraction with a float is slow.
    if (isinstance(lower, float) and lower > 0) or (isinstance(upper, float) and upper < 0):
        raise InputError("no value is at least +infinity or at most -infinity")
    return (
        None if isinstance(lower, float) else lower,
        None if isinstance(upper, float) else upper,
    )


def as_bound(value: Side) -> Side:
    if not -INFINITE_BOUND < value < INFINITE_BOUND:
        return math.inf if value > 0 else -math.inf
    return value


def range_end(level: Number, width: Number) -> Number:
    """A width such as 1000.3 − 1000.1 has lost digits, which only the sum shows to be noise.

    >>> range_end(parse_float("1000.1"), parse_float(repr(1000.3 - 1000.1)))
    Fraction(10003, 10)
    """
    end = simplest(level + width)
    like_a_float = is_long(width) and abs(width.numerator) < 10**MOST_DIGITS
    if literally.get() or not level or not like_a_float or absolute(end) > INFINITE_BOUND:
        return end
    return end if is_long(short := as_number(float(end))) else short


def is_decimal(number: Number) -> bool:
    return number.denominator == 1 or decimal_places(number) is not None


def is_spellable(number: Number) -> bool:
    return is_decimal(number) or (
        absolute(number) < INFINITE_BOUND and _as_float(number) is not None
    )


def spell(number: Number) -> str:
    """A decimal that is read as this number again.

    >>> from fractions import Fraction
    >>> spell(-120), spell(25 * 10**399), spell(Fraction(1, 3)), spell(Fraction("0.333333333333"))
    ('-120', '2.5E+400', '0.3333333333333333', '0.333333333333000000000')
    """
    if max(abs(number.numerator), number.denominator).bit_length() > 8 * MAX_DIGITS:
        raise InputError(f"a number has more than {MAX_DIGITS} digits")
    text = format_number(number)
    if "/" in text:
        if not is_spellable(number):
            raise InputError(f"the number {text} has no exact decimal; only .mof.json can hold it")
        return str(_as_float(number))
    if len(text) > MAX_DIGITS:
        context = Context(prec=len(text))
        text = str(context.create_decimal(text).normalize(context))
    # This also refuses what is still too long.
    if parse_float(text) != number:
        digits, mark, exponent = text.partition("E")
        zeros = MOST_DIGITS + 1 - len(Decimal(text).as_tuple().digits)
        return digits + "0" * zeros + mark + exponent
    return text


def _as_float(number: Number) -> str | None:
    text = repr(float(number))
    return text if parse_float(text) == number else None
