"""Which columns tell the time of a table's prices, and how they order its rows."""

import re
from datetime import datetime

from exactfront.errors import InputError
from exactfront.prices import dates
from exactfront.prices.amounts import are_names, is_amount, is_missing
from exactfront.prices.hints import Hints, listed
from exactfront.prices.layout import Table, is_counter, mostly
from exactfront.prices.lines import Line
from exactfront.prices.quotes import plain

_TIME_NAMES = re.compile(
    r"|#|t|n|no|nr|id|row|obs|index|unnamed 0|period|time|timestamp|day|week|month|year|"
    r"dates?|datum|fecha|data|tag|woche"
)
TICKER_NAMES = re.compile(r"ticker|tic|symbol|asset|stock|security|code|isin|permno|name|variable")
# Years, months or weeks such as 202403, a spreadsheet's day numbers, and Unix times.
_TIME_RANGES = [(1800, 2200), (180_001, 220_053), (10_000, 80_000), (1e8, 1e19)]
# No price rises or falls in each of so many rows, as day numbers do.
_STEADY_ROWS = 12

Key = datetime | float
Time = tuple[Key, str]
"""What orders a row, and what it is called."""


def time_columns(table: Table, samples: dict[int, list[str]]) -> list[int]:
    """Those with dates, or else a first one that tells the rows apart; and any of the same name."""
    times = table.date_columns or ([0] if counts_time(table, samples[0]) else [])
    if not times and table.width > 1 and _are_steady(table.cells(0)):
        table.notes.append(f"{table.title(0)} is taken for the time, as it runs one way")
        times = [0]
    # pandas calls a second Date Date.1.
    names = [re.sub(r"\.\d+$", "", table.name(column)) for column in range(table.width)]
    known = {names[column] for column in times} - {""}
    return times + [c for c, name in enumerate(names) if name in known and c not in times]


def counts_time(table: Table, sample: list[str]) -> bool:
    """Whether the first column numbers or names the rows."""
    name, cells = table.name(0), table.cells(0)
    if table.width == 1 or not sample:
        return False
    if not mostly(is_amount, sample) or are_names(sample):
        return len(set(cells)) == len(cells) or not TICKER_NAMES.fullmatch(plain(name))
    if is_counter(cells) and len(cells) > 3 and min(map(int, cells)) <= 1:
        return True
    # T, DAY and DATA are tickers too.
    # yfinance has Date in a line of its own, below Price and Ticker.
    names = {plain(name), plain(table.above[-1].cell(0) or name)} if table.header else set()
    named = any(map(_TIME_NAMES.fullmatch, names))
    return named and (mostly(str.isdecimal, sample) or bool(names & {"date", "timestamp"}))


def told_times(
    table: Table, rows: list[Line], labels: list[str], hints: Hints, *, alone: bool = True
) -> list[Time] | None:
    """None if the labels are neither dates nor numbers that stand for them."""
    if table.date_columns:
        return [*dates.stamps(labels, [row.place for row in rows], hints.date_order, alone=alone)]
    return [(float(label), label) for label in labels] if are_times(labels) else None


def row_times(table: Table, labels: list[str], hints: Hints) -> list[Time]:
    if (told := told_times(table, table.rows, labels, hints)) is not None:
        return told
    if hints.row_order is None:
        raise InputError(
            f"{table.rows[0].place}: there are no dates, so this row may be the oldest or the "
            "newest; give --row-order oldest-first or newest-first"
        )
    sign = -1 if hints.row_order == "newest-first" else 1
    position = {label: at for at, label in enumerate(dict.fromkeys(labels))}
    return [(sign * position[label], label) for label in labels]


def are_times(labels: list[str]) -> bool:
    """A mere count of the rows does not order them, and neither does 4032024 for 4 March."""
    if not all(re.fullmatch(r"[1-9][0-9]{3,18}(\.[0-9]+)?", label) for label in labels):
        return False
    return any(all(low <= float(n) <= high for n in labels) for low, high in _TIME_RANGES)


def _are_steady(labels: list[str]) -> bool:
    if len(labels) < _STEADY_ROWS or not all(map(str.isdecimal, labels)) or not are_times(labels):
        return False
    numbers = list(map(int, labels))
    return sorted(set(numbers)) in (numbers, numbers[::-1])


def own_times(table: Table, times: list[int], numeric: list[int]) -> dict[int, int]:
    """The column of dates for each column of prices: the one before it, or else the one after."""
    cells = {c: table.cells(c) for c in times}
    known = {c: [text for text in cells[c] if not is_missing(text)] for c in times}
    # One that repeats itself, such as the day of the export, dates no prices.
    others = [c for c in times[1:] if 2 * len(set(known[c])) > len(known[c])]
    if all(cells[c] == cells[times[0]] for c in others):
        return dict.fromkeys(numeric, times[0]) if times else {}
    columns, time_of = sorted([times[0], *others, *numeric]), {}
    if columns[0] in numeric and columns[-1] in numeric:
        titles = listed([f"column {c + 1}" for c in sorted([times[0], *others])])
        raise InputError(f"{titles} have different dates; put each before its own prices")
    time, follows_prices = 0, True
    for column in columns[::-1] if columns[0] in numeric else columns:
        if column in numeric:
            time_of[column] = time
        elif follows_prices:
            time = column
        follows_prices = column in numeric
    return time_of
