"""Prices for the portfolio family: the choice of rows and assets, and a synthetic market."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from exactfront.errors import InputError
from exactfront.families import splits
from exactfront.model.numbers import Number, divide
from exactfront.model.remarks import warn_of_input
from exactfront.prices import PriceFile
from exactfront.prices.hints import listed
from exactfront.prices.shapes import Period

_SYNTHETIC_WEEKS = 209
_FACTORS = 4
_LONGEST_GAP = 2
_TOO_MANY = f"more than {_LONGEST_GAP} prices in a row are missing"
_REPORTS = {
    "dropped": f"assets are left out where {_TOO_MANY}",
    "filled": "missing prices are filled with the last known one",
}


@dataclass(frozen=True)
class PriceTable:
    """Oldest first, with a positive price in every cell."""

    tickers: Sequence[str]
    dates: Sequence[str]
    rows: NDArray[np.float64]
    last: Sequence[Number]
    """The last row exactly, as it prices the shares."""


def synthetic_prices(assets: int, weeks: int | None, rng: np.random.Generator) -> PriceTable:
    """Weekly prices from one market factor, a few sector factors and noise."""
    weeks = max(_SYNTHETIC_WEEKS, 3 * assets) if weeks is None else weeks
    loadings = np.vstack(
        [rng.uniform(0.6, 1.4, assets), rng.normal(0, 0.35, (_FACTORS - 1, assets))]
    )
    returns = rng.normal(0, 0.018, (weeks, _FACTORS)) @ loadings
    returns += rng.normal(0, 1, (weeks, assets)) * rng.uniform(0.015, 0.03, assets)
    returns += rng.normal(0.0035, 0.0015, assets) - returns.mean(axis=0)
    paths = np.cumsum(returns, axis=0)
    cents = np.rint(100 * rng.uniform(8, 90, assets) * np.exp(paths - paths[-1])).clip(1)
    return PriceTable(
        [f"SYN{number:03d}" for number in range(1, assets + 1)],
        [f"week {number}" for number in range(1, weeks + 1)],
        cents / 100,
        [divide(int(cell), 100) for cell in cents[-1]],
    )


def file_prices(
    file: PriceFile,
    source: str,
    periods: Sequence[Period],
    count: int | None,
    names: Sequence[str],
    rng: np.random.Generator,
) -> tuple[PriceTable, dict[str, list[str]]]:
    """The chosen assets over these periods, and what was done about missing prices."""
    gaps = {
        asset: f"{ticker} ({gap})"
        for asset, ticker in enumerate(file.tickers)
        if (gap := _long_gap(periods, asset))
    }
    assets = _named(file, names, gaps) if names else _drawn(file, count, gaps, rng)
    rows = [[file.float_price(period, asset) for asset in assets] for period in periods]
    filled = [
        f"{file.tickers[asset]} on {period.label}"
        for period, row in zip(periods, rows, strict=True)
        for asset, price in zip(assets, row, strict=True)
        if price is None
    ]
    table = PriceTable(
        [file.tickers[asset] for asset in assets],
        [period.label for period in periods],
        np.column_stack([_filled(column) for column in zip(*rows, strict=True)]),
        [_last_known(file, periods, asset) for asset in assets],
    )
    facts = {"dropped": [] if names else [*gaps.values()], "filled": filled}
    for kind, cases in facts.items():
        if cases:
            warn(source, f"{_REPORTS[kind]}: {listed(cases, 5)}")
    return table, facts


def with_splits(
    table: PriceTable, file: PriceFile, source: str, named: Sequence[str], *, required: bool
) -> tuple[PriceTable, dict[str, list[str]]]:
    """The prices adjusted for the splits of the `named` assets, and the jumps that stay."""
    for name in named:
        if name not in file.tickers and list(named) not in (["all"], ["none"]):
            known = listed([*file.tickers], 50)
            raise InputError(f"splits takes none, all or tickers, not {name!r} (known: {known})")
    found = splits.jumps(table.rows)
    undone = [j for j in found if list(named) == ["all"] or table.tickers[j.asset] in named]

    def described(jump: splits.Jump, change: str) -> str:
        return f"{table.tickers[jump.asset]} {change} on {table.dates[jump.row]}"

    kept = [described(j, f"{j.factor - 1:+.0%}") for j in found if j not in undone]
    ratios = [described(j, "{} for {}".format(*j.ratio.as_integer_ratio())) for j in undone]
    if kept and not named:
        doubt = f"price jumps look like unadjusted splits: {listed(kept, 5)}"
        if required:
            raise InputError(
                f"{doubt}; give --splits none if the prices really moved so, --splits all to "
                "adjust the earlier prices, or --splits with the tickers that were split"
            )
        warn(source, doubt)
    if calm := sorted({*named} & {*table.tickers} - {table.tickers[j.asset] for j in found}):
        warn(source, f"no price jump looks like a split, so nothing is adjusted: {listed(calm)}")
    if undone:
        warn(source, f"earlier prices are adjusted for these splits: {listed(ratios, 5)}")
    facts = {"jumps": kept} | ({"splits": ratios} if ratios else {})
    return replace(table, rows=splits.adjusted(table.rows, undone)), facts


def choose_periods(file: PriceFile, start: int, window: int | None) -> Sequence[Period]:
    end = len(file.periods) if window is None else start + window
    periods = file.periods[start:end]
    for period in periods:
        if period.flaw:
            raise InputError(period.flaw)
    if end > len(file.periods):
        raise InputError(f"the window ends at row {end}, and there are {len(file.periods)}")
    if len(periods) < 3:
        raise InputError(f"a covariance needs 3 rows of prices, and there are {len(periods)}")
    return periods


def warn(source: str, message: str) -> None:
    warn_of_input(f"{source}: {message}")


def _long_gap(periods: Sequence[Period], asset: int) -> str | None:
    for missing, group in groupby(periods, lambda period: period.lacks(asset)):
        if missing and len(run := list(group)) > _LONGEST_GAP:
            place = f", {run[0].places[asset]}" if run[0].places[asset] else ""
            return f"{len(run)} from {run[0].label}{place}"
    return None


def _named(file: PriceFile, names: Sequence[str], gaps: dict[int, str]) -> list[int]:
    index = {ticker: asset for asset, ticker in enumerate(file.tickers)}
    for at, name in enumerate(names):
        if name not in index:
            raise InputError(f"there is no asset {name!r} (known: {listed([*index], 50)})")
        if name in names[:at]:
            raise InputError(f"the asset {name!r} is asked for twice")
        if index[name] in gaps:
            raise InputError(f"{_TOO_MANY}: {gaps[index[name]]}; choose another window or asset")
    return [index[name] for name in names]


def _drawn(
    file: PriceFile, count: int | None, gaps: dict[int, str], rng: np.random.Generator
) -> list[int]:
    usable = [asset for asset in range(len(file.tickers)) if asset not in gaps]
    if len(usable) < (count or 1):
        why = f"; {_REPORTS['dropped']}: {listed([*gaps.values()], 5)}" if gaps else ""
        raise InputError(f"there are {len(usable)} assets, and {count or 1} needed{why}")
    if count is None:
        return usable
    return [usable[at] for at in sorted(rng.choice(len(usable), count, replace=False))]


def _last_known(file: PriceFile, periods: Sequence[Period], asset: int) -> Number:
    return next(filter(None, (file.price(period, asset) for period in reversed(periods))))


def _filled(prices: Sequence[float | None]) -> list[float]:
    """Each missing price is the one before it; at the start, the first that is known."""
    last = next(filter(None, prices))
    return [last := last if price is None else price for price in prices]
