"""Integer portfolios: in money, or by the recipe of De Santis, Eichfelder and Patria (2022)."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from exactfront.errors import InputError
from exactfront.families import investor, market
from exactfront.families.common import make_definite, quadratic_form, random_source, require_between
from exactfront.formats.text import placed
from exactfront.model.numbers import Number, as_number, divide
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.prices import Hints, read_prices
from exactfront.prices.frequency import frequency
from exactfront.prices.hints import DateOrder, DecimalMark, RowOrder

_PAPER_FACTOR = 10**3
_BUDGET_FACTOR = 10
_SYNTHETIC_ASSETS, _SYNTHETIC_PER_YEAR = 10, 52
_MAX_ASSETS = 1000


def generate(
    *,
    prices: Path | None = None,
    budget: float | None = None,
    max_holdings: int | None = None,
    periods_per_year: float | None = None,
    assets: int | None = None,
    tickers: list[str] | None = None,
    start: int = 0,
    window: int | None = None,
    digits: int = 4,
    budget_factor: float = _BUDGET_FACTOR,
    min_share: float = 0,
    max_share: float = 1,
    lot: int = 1,
    sectors: list[str] | None = None,
    sector_cap: float = 1,
    seed: int = 0,
    decimal: DecimalMark | None = None,
    date_order: DateOrder | None = None,
    row_order: RowOrder | None = None,
    sheet: str | None = None,
    price_column: str | None = None,
    every_column: bool = False,
    splits: list[str] | None = None,
    encoding: str | None = None,
) -> Problem:
    """Whole numbers of shares within a budget: most return, least risk.

    Args:
        prices: A price file. Without one, prices come from a seeded synthetic market.
        budget: The money to invest. The objectives are then the yearly return and volatility in
            percent of it. Without it, they are the return and variance of the paper's recipe.
        max_holdings: With a budget: the most assets to hold.
        periods_per_year: With a budget: how many rows make a year. Default: what the dates tell.
        assets: How many assets to draw at random. Default: all of a file, or 10 synthetic ones.
        tickers: The assets to take, by name.
        start: How many of the oldest rows of prices to skip.
        window: How many rows of prices to use. Default: all. The last one prices the shares.
        digits: How many decimals of the mean and covariance of the returns count.
        budget_factor: The paper's budget, as a multiple of the cost of one share of every asset.
        min_share: The least share of the budget in each asset; with max-holdings, in each held.
        max_share: The greatest share of the budget in each asset.
        lot: Shares per lot. The variables count lots.
        sectors: Groups of tickers, each as A+B+C; or one number, to deal all assets into that many.
        sector_cap: The greatest share of the budget in each sector.
        seed: Decides the draw of assets and the synthetic market.
        decimal: The file's decimal mark, if a price such as 1,234 leaves it open.
        date_order: The order of day, month and year, if a date such as 01/02/2024 leaves it open.
        row_order: The order of the rows in a file without dates.
        sheet: The sheet of a workbook, or the object in R data, if there are several.
        price_column: The column of prices, if an asset has several, such as Open and Close.
        every_column: Take each column as an asset, even if some look like one share's quotes.
        splits: Which price jumps are unadjusted share splits: none, all, or those of these tickers.
        encoding: The encoding of a text file, such as cp1251, if it is not recognised.
    """
    require_between("assets", assets, 1, _MAX_ASSETS)
    require_between("start", start, 0, 10**6)
    require_between("window", window, 3, 10**5)
    require_between("digits", digits, 1, 9)
    require_between("budget-factor", budget_factor, 0, 10**6)
    require_between("max-share", max_share, 0, 1)
    require_between("min-share", min_share, 0, max_share)
    require_between("lot", lot, 1, 10**6)
    require_between("sector-cap", sector_cap, 0, 1)
    require_between("budget", budget, 0.01, 10**15)
    require_between("max-holdings", max_holdings, 1, _MAX_ASSETS)
    require_between("periods-per-year", periods_per_year, 0.01, 10**6)
    if budget is None and (max_holdings or periods_per_year):
        raise InputError("max-holdings and periods-per-year need a budget")
    if budget is not None and budget_factor != _BUDGET_FACTOR:
        raise InputError("give a budget or a budget-factor, not both")
    tickers, splits = _names(tickers), _names(splits)
    if tickers and (assets or not prices):
        raise InputError("tickers need a price file, and go in place of a number of assets")
    if (sector_cap < 1) != bool(sectors):
        raise InputError("sectors and a sector-cap below 1 go together")

    rng = random_source(seed)
    origin: dict[str, Any] = {"family": "portfolio", "seed": seed, "synthetic": prices is None}
    source = prices.name if prices else "the synthetic market"
    if prices is None:
        table = market.synthetic_prices(assets or _SYNTHETIC_ASSETS, window, rng)
    else:
        hints = Hints(decimal, date_order, row_order, sheet, price_column, encoding, every_column)
        file = read_prices(prices, hints)
        with placed(str(prices)):
            periods = market.choose_periods(file, start, window)
            table, facts = market.file_prices(file, source, periods, assets, tickers, rng)
            require_between("the number of assets", len(table.tickers), 1, _MAX_ASSETS)
            # The paper's recipe makes a benchmark of its data as they are, jumps included.
            table, jumps = market.with_splits(table, file, source, splits, required=bool(budget))
        for note in file.notes:
            market.warn(source, note)
        origin |= {"prices": prices.name, **facts, **jumps}

    last = table.last if budget is None else list(map(investor.quoted, table.last))
    costs = [price * lot for price in last]
    origin |= {"first": table.dates[0], "last": table.dates[-1], "digits": digits, "lot": lot}
    if budget is None:
        money = as_number(budget_factor) * sum(last)
        objectives, added = _paper_objectives(table, digits, lot)
        origin |= {"budget_factor": budget_factor, "added_to_diagonal": added}
    else:
        money = as_number(budget)
        per_year = periods_per_year or (_per_year(table, source) if prices else _SYNTHETIC_PER_YEAR)
        objectives, estimates, too_fine = investor.estimated(table, costs, money, per_year, digits)
        if too_fine:
            market.warn(
                source, "the budget buys too many shares to count singly; give a larger lot"
            )
        quotes = dict(zip(table.tickers, map(float, last), strict=True))
        origin |= {"portfolio": {"budget": budget, "lot": lot, "prices": quotes}, **estimates}

    least, most = as_number(min_share) * money, as_number(max_share) * money
    bounded = max_share < 1 or budget is not None
    variables = [
        Variable(ticker, math.ceil(divide(least, cost)), most // cost if bounded else None)
        for ticker, cost in zip(table.tickers, costs, strict=True)
    ]
    rows = [Row(Polynomial.from_dense(costs), upper=money, name="budget")]
    for number, members in enumerate(_sector_members(sectors, table.tickers), start=1):
        spent = Polynomial.from_terms(((j,), costs[j]) for j in members)
        rows.append(Row(spent, upper=as_number(sector_cap) * money, name=f"sector {number}"))
    if max_holdings and (max_holdings < len(costs) or min_share):
        variables, holdings = investor.with_few_holdings(variables, max_holdings)
        rows += holdings
    option = "budget-factor" if budget is None else "the budget"
    if doubt := _doubt(variables[: len(costs)], costs, money, objectives[0], option):
        market.warn(source, doubt)
    return Problem(variables, objectives, rows, origin)


def _names(items: Sequence[str] | None) -> list[str]:
    return [name.strip() for item in items or () for name in item.split(",") if name.strip()]


def _per_year(table: market.PriceTable, source: str) -> float:
    with placed(source):
        per_year, regular = frequency(table.dates)
    if not regular:
        market.warn(
            source,
            f"the dates follow no usual period, so a year is taken to have their average of "
            f"{per_year:g} rows; give --periods-per-year if that is wrong",
        )
    return per_year


def _paper_objectives(
    table: market.PriceTable, digits: int, lot: int
) -> tuple[list[Objective], float]:
    """Of logarithmic returns, cut to `digits`; and what was added to the covariance's diagonal."""
    returns = np.diff(np.log(table.rows), axis=0)
    moments = returns.mean(axis=0), np.atleast_2d(np.cov(returns, rowvar=False))
    mean, covariance = (np.trunc(part * 10**digits).astype(int).tolist() for part in moments)
    shift, unit = make_definite(covariance), divide(_PAPER_FACTOR, 10**digits)
    variance = quadratic_form(covariance, lot**2 * unit)
    gain = Polynomial.from_dense(m * unit * lot for m in mean)
    objectives = [Objective("return", "max", gain), Objective("variance", "min", variance)]
    return objectives, float(shift * unit)


def _doubt(
    variables: Sequence[Variable],
    costs: Sequence[Number],
    budget: Number,
    gain: Objective,
    budget_option: str,
) -> str | None:
    """Why the options leave no trade-off to find, if that is evident."""
    least = [variable.lower or 0 for variable in variables]
    if sum(lots * cost for lots, cost in zip(least, costs, strict=True)) > budget:
        return "min-share of every asset costs more than the budget, so no portfolio is feasible"
    for variable, lots in zip(variables, least, strict=True):
        if variable.upper is not None and lots > variable.upper:
            return f"no whole number of lots of {variable.name} is between min-share and max-share"
    if min(costs) > budget:
        return f"the budget buys no lot of any asset; raise {budget_option}"
    if not gain.function.variables():
        return "every mean return is cut to 0; raise digits"
    return None


def _sector_members(sectors: Sequence[str] | None, tickers: Sequence[str]) -> list[set[int]]:
    if sectors and len(sectors) == 1 and sectors[0].isdecimal() and sectors[0] not in tickers:
        count = int(sectors[0])
        require_between("the number of sectors", count, 1, len(tickers))
        return [set(range(first, len(tickers), count)) for first in range(count)]
    groups = [[name.strip() for name in sector.split("+")] for sector in sectors or ()]
    for name in {name for group in groups for name in group}.difference(tickers):
        hint = "; write a sector as A+B+C" if "," in name else ""
        raise InputError(f"the sector member {name!r} is not among the chosen assets{hint}")
    return [{tickers.index(name) for name in group} for group in groups]
