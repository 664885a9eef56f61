"""Price files as people save them: text, workbooks and R data, in wide or long form.

Reading finds the assets and puts the rows in order. A cell becomes a number only when a model
needs it, so a flaw outside the chosen window and assets does no harm.
"""

import functools
from pathlib import Path

from exactfront.errors import InputError
from exactfront.formats.text import placed
from exactfront.model.numbers import Number, parse_number
from exactfront.prices import amounts
from exactfront.prices.grid import read_grid
from exactfront.prices.hints import DecimalMark, Hints
from exactfront.prices.layout import find_table
from exactfront.prices.shapes import Period, arrange

__all__ = ["Hints", "PriceFile", "read_prices"]

_RANGE_DIGITS = 15
_RANGE = 10**_RANGE_DIGITS


def read_prices(path: Path, hints: Hints) -> "PriceFile":
    with placed(str(path)):
        return PriceFile(path, hints)


class PriceFile:
    """Its `periods` are oldest first, and its `notes` say what was assumed or passed over."""

    def __init__(self, path: Path, hints: Hints) -> None:
        lines, self._usual_mark = read_grid(path, hints)
        table = find_table(lines)
        self.tickers, self.periods = arrange(table, hints, path.name.partition(".")[0] or "asset")
        self.notes, self._given_mark = table.notes, hints.decimal
        self._marks_of = functools.cache(self._marks_shown)

    def price(self, period: Period, asset: int) -> Number | None:
        """A positive price, or None where it is missing."""
        text = period.texts[asset]
        if amounts.is_missing(text):
            return None
        try:
            price = parse_number(self._decimal(text, asset))
            # Whole numbers compare far faster than fractions.
            above, below = price.as_integer_ratio()
            if above <= 0:
                raise InputError(f"the price {text} is {'negative' if price else 'zero'}")
            if not below < above * _RANGE < below * _RANGE**2:
                raise InputError(f"the price {text} is not between {1 / _RANGE} and {_RANGE:.0e}")
        except InputError as error:
            raise InputError(f"{period.places[asset]}, {self.tickers[asset]!r}: {error}") from None
        return price

    def float_price(self, period: Period, asset: int) -> float | None:
        """The nearest float of `price`, which is far quicker to get for most cells."""
        text = period.texts[asset]
        is_plain = self._given_mark != "comma" and amounts.PLAIN.fullmatch(text)
        if is_plain and len(text) < _RANGE_DIGITS and (quick := float(text)):
            return quick
        price = self.price(period, asset)
        return None if price is None else float(price)

    def _decimal(self, text: str, asset: int) -> str:
        """A cell such as 1,234 is settled by the option, then by its column, then by the file."""
        if not (found := amounts.readings(text)):
            raise InputError(f"{text[:40]!r} is not a price")
        if self._given_mark:
            if self._given_mark not in found:
                raise InputError(f"{text!r} is not a number with a decimal {self._given_mark}")
            return found[self._given_mark]
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        if len(marks := self._marks_of(asset) or self._marks_of_file) != 1:
            raise InputError(
                f"{text!r} may mean {found['point']} or {found['comma']}; "
                "give --decimal point or --decimal comma"
            )
        return found[next(iter(marks))]

    def _marks_shown(self, asset: int) -> set[DecimalMark]:
        readings = map(amounts.readings, {period.texts[asset] for period in self.periods})
        return {mark for found in readings if len(found) == 1 for mark in found}

    @functools.cached_property
    def _marks_of_file(self) -> set[DecimalMark]:
        shown = {mark for asset in range(len(self.tickers)) for mark in self._marks_of(asset)}
        if shown or self._usual_mark is None:
            return shown
        # "1,234" had to be quoted on purpose, so the habits of the file's kind say nothing of it.
        quoted = any("," in text for period in self.periods for text in period.texts)
        return set() if quoted else {self._usual_mark}
