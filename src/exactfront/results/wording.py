"""The numbers of a result as people read them."""

import decimal
from collections.abc import Iterable, Mapping


def shown(value: int | float, digits: int = 8) -> str:
    """
    >>> shown(1234567890), shown(723254.893642), shown(1234567890.25), shown(0.1 + 0.2)
    ('1,234,567,890', '723,254.89', '1,234,567,890', '0.3')
    """
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:,.0f}" if _is_shown_whole(value, digits) else f"{value:,.{digits}g}"


def shown_as_limit(value: int | float, sign: float, digits: int) -> str:
    """Rounded to the objective's worse side, so that as a limit it admits its own point.

    >>> shown_as_limit(1 / 3, 1, 3), shown_as_limit(2 / 3, -1, 3), shown_as_limit(0.1, 1, 3)
    ('0.334', '0.666', '0.1')
    """
    if isinstance(value, int):
        return shown(value)
    exact = decimal.Decimal(str(value))
    places = exact.adjusted() + 1 if _is_shown_whole(value, digits) else digits
    rounding = decimal.ROUND_CEILING if sign > 0 else decimal.ROUND_FLOOR
    return shown(float(decimal.Context(places, rounding).create_decimal(exact)), digits)


def rounded_up(amount: float, digits: int) -> str:
    """A guarantee must not be rounded to a stronger one.

    >>> rounded_up(7.041, 3), rounded_up(100 * 0.07, 3)
    ('7.05', '7')
    """
    return shown_as_limit(denoised(amount), 1, digits)


def denoised(value: float) -> float:
    """Without the last digits of a computed float, which rounding up would bring into sight."""
    return float(f"{value:.14g}")


def trade(losses: Mapping[str, int | float], signs: Iterable[float]) -> str:
    """A change, by how much worse each objective gets. A sign above 0 is for one to minimise.

    >>> trade({"cost": -33216, "yield": -2, "co2": 5}, [1, -1, 1])
    'saves 33,216 in cost, gains 2 in yield and adds 5 to co2'
    """
    parts: dict[str, list[str]] = {"saves": [], "gains": [], "adds": [], "loses": []}
    for (name, loss), sign in zip(losses.items(), signs, strict=True):
        verb = list(parts)[2 * bool(loss > 0) + bool(sign < 0)]
        if loss:
            parts[verb].append(f"{shown(abs(loss), 5)} {'to' if verb == 'adds' else 'in'} {name}")
    phrases = [f"{verb} {', '.join(amounts)}" for verb, amounts in parts.items() if amounts]
    return joined(phrases or ["changes nothing"])


def joined(items: Iterable[str]) -> str:
    """
    >>> joined("a"), joined("abc")
    ('a', 'a, b and c')
    """
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def _is_shown_whole(value: float, digits: int) -> bool:
    return bool(10 ** (digits - 1) <= abs(value) < 1e15)
