"""The options that settle what a price file leaves ambiguous."""

from dataclasses import dataclass
from typing import Literal, get_args

from exactfront.errors import InputError

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]
RowOrder = Literal["oldest-first", "newest-first"]


@dataclass(frozen=True)
class Hints:
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    row_order: RowOrder | None = None
    sheet: str | None = None
    price_column: str | None = None
    encoding: str | None = None
    every_column: bool = False

    def __post_init__(self) -> None:
        for name, value, kind in (
            ("decimal", self.decimal, DecimalMark),
            ("date-order", self.date_order, DateOrder),
            ("row-order", self.row_order, RowOrder),
        ):
            if value is not None and value not in get_args(kind):
                raise InputError(f"{name} must be {' or '.join(get_args(kind))}, not {value!r}")
        if self.every_column and self.price_column is not None:
            raise InputError("give every-column or a price-column, not both")


def listed(names: list[str], most: int = 8) -> str:
    """
    >>> listed(["a", "b", "c"], 2)
    'a, b and 1 more'
    """
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
