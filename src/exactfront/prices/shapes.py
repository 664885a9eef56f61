"""From a table in wide or long form to one period per date, oldest first."""

import itertools
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from exactfront.errors import InputError
from exactfront.prices import quotes, times
from exactfront.prices.amounts import are_names, is_amount, is_missing
from exactfront.prices.hints import Hints, listed
from exactfront.prices.layout import Table, mostly
from exactfront.prices.lines import Line, require_few_cells


@dataclass
class Period:
    key: times.Key
    label: str
    texts: list[str]
    places: list[str]
    """Both have one entry per asset."""
    flaw: str | None = None
    """Why no model can use this period."""

    def lacks(self, asset: int) -> bool:
        return is_missing(self.texts[asset])


class _Entry(NamedTuple):
    """One asset's price at one time."""

    time: times.Time
    ticker: str
    text: str
    place: str
    flaw: str | None


def arrange(table: Table, hints: Hints, stem: str) -> tuple[list[str], list[Period]]:
    samples = {c: table.sample(c) for c in range(table.width) if c not in table.date_columns}
    timed = times.time_columns(table, samples)
    samples = {c: s for c, s in samples.items() if c not in timed and (s or table.name(c))}
    if 0 in samples and times.counts_time(table, samples[0]) and mostly(is_amount, samples[0]):
        del samples[0]
    texts = [c for c, sample in samples.items() if sample and are_names(sample)]
    labels = table.cells(timed[0]) if timed else [row.place for row in table.rows]
    ticker_column = _ticker_column(table, samples, texts, list(filter(None, labels)))
    numeric = [c for c in samples if c not in texts and c != ticker_column]
    if not numeric:
        raise InputError("no column holds prices")
    if ticker_column is not None:
        price_column = _price_column(table, numeric, hints)
        tickers, periods = _long(table, labels, hints, ticker_column, price_column)
    else:
        if texts:
            table.notes.append(f"passed over as text: {listed([table.title(c) for c in texts])}")
        assets = _assets(table, numeric, hints, stem)
        tickers, time_of = list(assets.values()), times.own_times(table, timed, numeric)
        if len(used := {time_of.get(column) for column in assets}) > 1:
            periods = _gathered(tickers, list(_side_by_side(table, hints, assets, time_of)))
        else:
            labels = labels if (column := used.pop()) is None else table.cells(column)
            periods = _wide(table, times.row_times(table, labels, hints), assets)
    return tickers, _without_holidays(table, sorted(periods, key=lambda period: period.key))


def _ticker_column(
    table: Table, samples: dict[int, list[str]], texts: list[int], labels: list[str]
) -> int | None:
    """Only the long form has one."""
    repeats = len(set(labels)) <= 2 * len(labels) / 3
    named = [c for c in samples if times.TICKER_NAMES.fullmatch(quotes.plain(table.name(c)))]
    named = [c for c in named if c in texts or repeats]
    if named or not repeats:
        return named[0] if named else None
    return max(texts, key=lambda c: len(set(table.cells(c))), default=None)


def _unknown_column(names: list[str], wanted: str) -> InputError:
    known = listed(list(dict.fromkeys(names)))
    return InputError(f"there is no price column {wanted!r} (known: {known})")


def _price_column(table: Table, numeric: list[int], hints: Hints) -> int:
    names = {c: table.name(c) for c in numeric}
    found = quotes.price_columns(names, hints.price_column)
    if not found and hints.price_column is not None:
        raise _unknown_column([*names.values()], hints.price_column)
    found = found or quotes.price_columns(names, "value") or numeric
    if len(found) > 1:
        titles = listed([table.title(c) for c in found])
        raise InputError(f"the price may be in any of {titles}; give --price-column")
    if len(numeric) > 1 and hints.price_column is None:
        table.notes.append(f"prices are taken from {table.title(found[0])} (--price-column)")
    return found[0]


def _assets(table: Table, numeric: list[int], hints: Hints, stem: str) -> dict[int, str]:
    """The name of each column of prices."""
    if not hints.every_column:
        if assets := quotes.quoted_assets(table, numeric, hints.price_column, stem):
            return assets
        if hints.price_column is not None:
            return {_numbered_column(table, numeric, hints.price_column): stem}
        if four := quotes.moving_as_one(table, numeric):
            raise InputError(
                f"{listed([table.title(c) for c in four])} move like the open, high, low and "
                "close of one share; give --price-column, or --every-column if each is an asset"
            )
    if (header := table.header) is None:
        table.notes.append("there is no header, so the assets are called asset1, asset2 and so on")
        return {column: f"asset{number}" for number, column in enumerate(numeric, start=1)}
    first_of: dict[str, int] = {}
    for column in numeric:
        if not (name := header.cell(column)):
            raise InputError(f"{header.place}: column {column + 1} has prices and no name")
        if first_of.setdefault(name, column) != column:
            columns = f"columns {first_of[name] + 1} and {column + 1}"
            raise InputError(f"{header.place}: the ticker {name!r} is repeated, in {columns}")
    if extra := [name for name in header.cells[table.width :] if name]:
        raise InputError(f"{header.place}: the rows have no cell for {listed(extra)}")
    return {column: name for name, column in first_of.items()}


def _numbered_column(table: Table, numeric: list[int], wanted: str) -> int:
    """For a table without a header."""
    if wanted not in (str(column + 1) for column in numeric):
        raise _unknown_column([table.name(c) or str(c + 1) for c in numeric], wanted)
    return int(wanted) - 1


def _misshapen(table: Table, row: Line, last: int) -> str | None:
    """A row that has only its date is a day without trade."""
    if any(row.cells[table.width :]) or (len(row.cells) <= last and any(row.cells[1:])):
        return f"{row.place}: it has {len(row.cells)} cells, and the other rows {table.width}"
    return None


def _wide(table: Table, when: list[times.Time], assets: dict[int, str]) -> list[Period]:
    periods, last = [], max(assets)
    first_of: dict[times.Key, Period] = {}
    for (key, label), row in zip(when, table.rows, strict=True):
        texts, flaw = list(map(row.cell, assets)), _misshapen(table, row, last)
        periods.append(period := Period(key, label, texts, [row.place] * len(assets), flaw))
        if (twin := first_of.setdefault(key, period)) is not period:
            twin.flaw = period.flaw = f"{row.place}: the date {label} repeats {twin.places[0]}"
    return periods


def _side_by_side(
    table: Table, hints: Hints, assets: dict[int, str], time_of: dict[int, int]
) -> Iterator[_Entry]:
    """Each asset has its own dates, so a row's prices need not be of one day."""
    for column, ticker in assets.items():
        time = time_of[column]
        rows = [
            r for r in table.rows if not (is_missing(r.cell(time)) and is_missing(r.cell(column)))
        ]
        when = times.told_times(table, rows, [row.cell(time) for row in rows], hints, alone=False)
        if when is None:
            raise InputError(
                f"{ticker!r} has its own {table.title(time)} in column {time + 1}, which does "
                "not hold dates, so its prices cannot be matched with the others'"
            )
        for each, row in zip(when, rows, strict=True):
            yield _Entry(each, ticker, row.cell(column), row.place, _misshapen(table, row, column))


def _long(
    table: Table, labels: list[str], hints: Hints, ticker_column: int, price_column: int
) -> tuple[list[str], list[Period]]:
    names, last = table.cells(ticker_column), max(ticker_column, price_column)
    is_dated = table.date_columns or times.are_times(labels)
    if not is_dated and 3 * len(set(labels)) > 2 * len(labels):
        # Without dates, each asset's rows follow one another.
        counters = {name: itertools.count(1) for name in names}
        labels = [f"row {next(counters[name])}" for name in names]
    names, when = _in_one_spelling(names, labels), times.row_times(table, labels, hints)
    entries = [
        _Entry(time, name, row.cell(price_column), row.place, _misshapen(table, row, last))
        for time, name, row in zip(when, names, table.rows, strict=True)
    ]
    tickers = list(dict.fromkeys(filter(None, names)))
    return tickers, _gathered(tickers, entries)


def _in_one_spelling(names: list[str], labels: list[str]) -> list[str]:
    """acme is ACME, unless both have a price on one date."""
    usual: dict[str, str] = {}
    folded = {name: unicodedata.normalize("NFKC", name).casefold() for name in set(names)}
    for name, _ in Counter(names).most_common():
        usual.setdefault(folded[name], name)
    merged = [usual[folded[name]] for name in names]
    apart = len(set(zip(merged, labels, strict=True))) < len(set(zip(names, labels, strict=True)))
    return names if apart else merged


def _gathered(tickers: list[str], entries: list[_Entry]) -> list[Period]:
    index = {ticker: at for at, ticker in enumerate(tickers)}
    keys, names = [entry.time[0] for entry in entries], [entry.ticker for entry in entries]
    days = [key.date() if isinstance(key, datetime) else key for key in keys]
    # Exchanges close at different hours.
    daily = len(set(zip(days, names, strict=True))) == len(set(zip(keys, names, strict=True)))
    slots: Sequence[object] = days if daily else keys
    require_few_cells(len(index) * len(set(slots)))
    periods: dict[object, Period] = {}
    for slot, ((key, label), name, text, place, flaw) in zip(slots, entries, strict=True):
        if slot not in periods:
            periods[slot] = Period(key, label, [""] * len(index), [""] * len(index))
        period = periods[slot]
        period.flaw = period.flaw or flaw
        if not name:
            period.flaw = period.flaw or f"{place}: the ticker is missing"
        elif earlier := period.places[index[name]]:
            period.flaw = f"{place}: {name!r} on {label} repeats {earlier}"
        else:
            period.texts[index[name]], period.places[index[name]] = text, place
    return list(periods.values())


def _without_holidays(table: Table, periods: list[Period]) -> list[Period]:
    idle = [not period.flaw and all(map(is_missing, period.texts)) for period in periods]
    if any(idle):
        labels = [period.label for period, skip in zip(periods, idle, strict=True) if skip]
        table.notes.append(f"passed over, as no asset has a price: {listed(labels)}")
    return [period for period, skip in zip(periods, idle, strict=True) if not skip]
