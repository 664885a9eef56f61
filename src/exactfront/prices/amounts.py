"""Amounts of money in any common spelling: 1234.5, "1.234,50 €", $1,234.50, CHF 1'234.50."""

import re
from collections import Counter
from collections.abc import Sequence

from exactfront.limits import MAX_DIGITS
from exactfront.prices.hints import DecimalMark

_MISSING = {
    *("", "-", "--", "---", "–", "—", ".", "..", "...", "?", "<na>", "\\n", "missing"),
    *("na", "n/a", "n.a.", "n.a", "nan", "null", "none", "nil", "nd", "n.d.", "k.a.", "n.v."),
}
_SIGNS = "$¢£¤¥ƒ֏؋৳฿៛\u20a0-\u20bf﷼＄￠￡￥￦"
_CURRENCY = (
    rf"(?:[A-Z]{{0,3}}[{_SIGNS}][A-Z]{{0,2}}|[A-Z]{{3}}|GBp|[Ee]uros?|S?Fr\.?|[Kk]r\.?|zł|Kč|Ft|"
    r"lei|Rs\.?|TL|R|p|руб\.?|р\.|円|元|원)"
)
_AMOUNT = re.compile(
    rf"(\(?[+-]?) ?(?:{_CURRENCY} ?)?(\(?[+-]?)"
    rf"([.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)([eE][+-]?[0-9]+)?(?: ?{_CURRENCY})?(-?\)?)"
)
PLAIN = re.compile(r"[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?")
"""What `float` reads rightly, unless the decimal mark is said to be a comma."""
_TICKER = re.compile(r"[A-Z]+[0-9]+|[0-9]+\.?[A-Z]+")
_TYPOGRAPHY = str.maketrans("−–’ʼ\u00a0\u2009\u202f０１２３４５６７８９．，", "--''   0123456789.,")
_MARKS: dict[DecimalMark, str] = {"point": ".", "comma": ","}
_DIGITS = {
    # Groups of two are the Indian way: 1,23,456.
    name: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}([{other}' ])(?:[0-9]{{2,3}}\2)*[0-9]{{3}})"
        rf"(?:[{mark}]([0-9]*))?"
    )
    for (name, mark), other in zip(_MARKS.items(), ",.", strict=True)
}


def is_missing(text: str) -> bool:
    """Spreadsheet errors, such as #N/A, count as missing. ##### is a column that was too narrow."""
    return text.lower() in _MISSING or (text[0] == "#" and text[1:2].isalpha())


def readings(text: str) -> dict[DecimalMark, str]:
    """The plain decimal that the text means under each decimal mark that fits it.

    >>> readings("1.234,50 €"), readings("1,234")
    ({'comma': '1234.50'}, {'point': '1234', 'comma': '1.234'})
    """
    if PLAIN.fullmatch(text):
        return {"point": text} if "." in text else {"point": text, "comma": text}
    match = len(text) <= MAX_DIGITS and _AMOUNT.fullmatch(text.translate(_TYPOGRAPHY))
    if not match:
        return {}
    before, inside, digits, exponent, after = match.groups("")
    sign = "-" if {"-", "(", ")"} & {*before, *inside, *after} else ""
    found: dict[DecimalMark, str] = {}
    for mark, pattern in _DIGITS.items():
        if (parts := pattern.fullmatch(digits)) and not (exponent and parts[2]):
            integer_part = parts[1].replace(parts[2] or " ", "")
            found[mark] = sign + integer_part + (f".{parts[3]}" if parts[3] else "") + exponent
    return found


def is_amount(text: str) -> bool:
    return bool(readings(text))


def may_be_ticker(text: str) -> bool:
    """MUV2 and 1COV are spelled like the amounts USD2 and 1EUR."""
    return bool(_TICKER.fullmatch(text))


def letters(text: str) -> str:
    """Of an amount, this is its currency."""
    return "".join(filter(str.isalpha, text))


def are_names(column: Sequence[str]) -> bool:
    """Whether these cells hold no amounts. A currency would recur before different numbers."""
    distinct = set(column)
    if any(is_amount(text) and not may_be_ticker(text) for text in distinct):
        return False
    codes = Counter(letters(text) for text in distinct if is_amount(text))
    return 2 * max(codes.values(), default=0) <= len(distinct)
