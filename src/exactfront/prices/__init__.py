"""Price files as people save them: text, workbooks and R data, in wide or long form.

Reading finds the assets and puts the rows in order. A cell becomes a number only when a model
needs it, so a flaw outside the chosen window and assets does no harm.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from exactfront.errors import InputError
from exactfront.formats.text import placed
from exactfront.model.numbers import Number
from exactfront.prices import amounts, grid, layout, shapes
from exactfront.prices.hints import Hints

__all__ = ["Hints", "PriceFile", "read_prices"]

_RANGE_DIGITS = 15
_RANGE = 10**_RANGE_DIGITS


@dataclass(frozen=True)
class PriceFile:
    tickers: Sequence[str]
    periods: Sequence[shapes.Period]
    """Oldest first."""
    notes: Sequence[str]
    """What was assumed or passed over, for the user to look at."""
    _reader: amounts.Reader

    def is_missing(self, period: shapes.Period, asset: int) -> bool:
        return amounts.is_missing(period.texts[asset])

    def price(self, period: shapes.Period, asset: int) -> Number | None:
        """A positive price, or None where it is missing."""
        text = period.texts[asset]
        if amounts.is_missing(text):
            return None
        try:
            price = self._reader.read(text, asset)
            # Whole numbers compare far faster than fractions.
            above, below = price.as_integer_ratio()
            if above <= 0:
                raise InputError(f"the price {text} is {'negative' if price else 'zero'}")
            if not below < above * _RANGE < below * _RANGE**2:
                raise InputError(f"the price {text} is not between {1 / _RANGE} and {_RANGE:.0e}")
        except InputError as error:
            raise InputError(f"{period.places[asset]}, {self.tickers[asset]!r}: {error}") from None
        return price

    def float_price(self, period: shapes.Period, asset: int) -> float | None:
        """The nearest float of `price`, which is far quicker to get for most cells."""
        text = period.texts[asset]
        if len(text) < _RANGE_DIGITS and self._reader.is_plain(text) and (quick := float(text)):
            return quick
        price = self.price(period, asset)
        return None if price is None else float(price)


def read_prices(path: Path, hints: Hints) -> PriceFile:
    with placed(str(path)):
        cells = grid.read_grid(path, hints)
        table = layout.find_table(cells.lines)
        tickers, periods = shapes.arrange(table, hints, path.name.partition(".")[0] or "asset")
        columns = [[period.texts[asset] for period in periods] for asset in range(len(tickers))]
        reader = amounts.Reader(columns, hints.decimal, cells.usual_decimal)
        return PriceFile(tickers, periods, table.notes, reader)
