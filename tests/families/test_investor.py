import itertools
import math
from datetime import date, datetime, timedelta
from fractions import Fraction

import fastexcel
import numpy as np
import pytest
from support.places import ROOT

import exactfront as ef
from exactfront.cli import execute
from exactfront.errors import InputError, InputWarning
from exactfront.families.portfolio import generate
from exactfront.model.definiteness import is_sum_of_squares
from exactfront.model.numbers import format_number
from exactfront.model.polynomial import Polynomial
from exactfront.planning.choice import choose
from exactfront.prices.frequency import frequency
from exactfront.reductions.scaling import Scale, scale
from exactfront.results.writers.tables import objective_columns

EXAMPLE = ROOT / "instances" / "prices.csv"
_, HEADER, *LINES = (line.split(",") for line in EXAMPLE.read_text().splitlines())
TICKERS, PRICES = HEADER[1:], np.array([line[1:] for line in LINES], float)
RETURNS = np.diff(PRICES, axis=0) / PRICES[:-1]
MEAN, COVARIANCE = 52 * RETURNS.mean(axis=0), 52 * np.cov(RETURNS.T)


def redated(tmp_path, labels):
    lines = [HEADER, *([str(label), *line[1:]] for label, line in zip(labels, LINES, strict=False))]
    (tmp_path / "p.csv").write_text("\n".join(map(",".join, lines)))
    return tmp_path / "p.csv"


@pytest.mark.parametrize(("budget", "lot"), [(500, 1), (7777.77, 1), (10**5, 1), (10**6, 100)])
def test_the_objectives_are_those_of_the_prices_and_of_the_recorded_estimates(budget, lot):
    problem = generate(prices=EXAMPLE, budget=budget, lot=lot)
    estimates = problem.provenance["estimates"]
    assert (estimates["periods_per_year"], estimates["tickers"]) == (52, TICKERS)
    for parts in np.random.default_rng(0).dirichlet(np.ones(6), 5):
        lots = (parts * budget // (lot * PRICES[-1])).astype(int)
        w = 100 * lots * lot * PRICES[-1] / budget
        values = [float(each.function.evaluate(lots.tolist())) for each in problem.objectives]
        assert values == pytest.approx([MEAN @ w, math.sqrt(w @ COVARIANCE @ w)], abs=0.03)
        used = [estimates["mean"] @ w, math.sqrt(w @ estimates["covariance"] @ w)]
        assert values == pytest.approx(used, rel=1e-12)
    assert choose("solve", "auto", "scip", {}, scale(problem)).algorithm.name == "quadratic-kernel"


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"max_share": 0.5, "sectors": ["ALDER+BIRCH"], "sector_cap": 0.4},
        {"max_holdings": 2, "min_share": 0.4, "digits": 2},
    ],
    ids=["plain", "caps", "holdings"],
)
def test_the_front_is_that_of_all_portfolios(options):
    budget, costs = 110, PRICES[-1, :4]
    given = {"prices": EXAMPLE, "tickers": TICKERS[:4], "budget": budget, **options}
    gain, risk = (each.function for each in generate(**given).objectives)
    points = set()
    for shares in itertools.product(*(range(int(budget // cost) + 1) for cost in costs)):
        parts = shares * costs / budget
        held = parts[parts > 0]
        if (
            parts.sum() <= 1
            and parts[:2].sum() <= options.get("sector_cap", 1)
            and len(held) <= options.get("max_holdings", 4)
            and all(options.get("min_share", 0) <= w <= options.get("max_share", 1) for w in held)
        ):
            points.add((float(gain.evaluate(shares)), risk.evaluate(shares)))
    front = [z for z in points if not any(y[0] >= z[0] and y[1] <= z[1] for y in points - {z})]
    result = ef.solve(ef.generate("portfolio", **given))
    assert result.status == "complete"
    assert result.front.to_numpy() == pytest.approx(np.array(sorted(front)), rel=1e-12)


def test_a_pick_is_a_shopping_list_that_adds_up(tmp_path, capsys):
    model, out = str(tmp_path / "m.mof.json"), str(tmp_path / "r")
    flags = ["--prices", str(EXAMPLE), "--budget", "2000", "--lot", "5"]
    assert execute(["generate", "portfolio", *flags, "--out", model]) == 0
    result = ef.solve(model, out)
    chosen = result.pick("volatility<=15%")
    purchases, cash, _ = chosen.shopping_list
    assert len(purchases) == len(chosen.solution) > 1
    for ticker, shares, price, cost, weight in purchases:
        assert (shares, price) == (5 * chosen.solution[ticker], PRICES[-1, TICKERS.index(ticker)])
        assert (cost, weight) == pytest.approx((shares * price, shares * price / 20))
    assert cash == pytest.approx(2000 - sum(each.cost for each in purchases))
    assert execute(["pick", out, "--limit", "volatility<=15"]) == 0
    assert f"{cash:.2f}" in capsys.readouterr().out.partition("cash left")[2]
    result.export(tmp_path / "t.xlsx")
    sheet = fastexcel.read_excel(tmp_path / "t.xlsx").load_sheet("Shopping lists").to_polars()
    *bought, left = sheet.filter(point=chosen.point)[:, 3:].rows()
    assert bought == [pytest.approx(tuple(each)) for each in purchases]
    assert left[::3] == ("cash left", cash)


def days(step, count=60, keep=lambda day: True):
    return list(filter(keep, (date(2023, 1, 2) + timedelta(step * k) for k in range(count))))


@pytest.mark.parametrize(
    ("labels", "per_year"),
    [
        (days(1, 400, lambda day: day.weekday() < 5 and day.day != 25), 252),
        (days(1, 9, lambda day: day.weekday() < 5), 252),
        (days(1), 365),
        (days(7), 52),
        (days(14), 26),
        ([f"{2020 + k // 12}-{k % 12 + 1:02d}-01" for k in range(30)], 12),
        (["2023-01-01", "2023-04-01", "2023-07-01"], 4),
        (range(2001, 2020), 1),
        (range(45000, 45300, 7), 52),
        ([1_700_000_000_000 + 604_800_000 * k for k in range(9)], 52),
    ],
)
def test_the_dates_tell_the_period(labels, per_year):
    assert frequency(list(map(str, labels))) == (per_year, True)


def test_doubtful_dates_ask_for_an_option(tmp_path):
    path = redated(tmp_path, [f"01/{k:02d}/2023" for k in range(1, 13)])
    with pytest.raises(InputError, match=r"p\.csv: .* different periods; give --date-order"):
        generate(prices=path, budget=1000)
    monthly = generate(prices=path, budget=1000, date_order="dmy")
    assert monthly.provenance["estimates"]["periods_per_year"] == 12
    path = redated(tmp_path, range(1, 999))
    with pytest.raises(InputError, match="give --periods-per-year"):
        generate(prices=path, budget=1000, row_order="oldest-first")
    stated = generate(prices=path, budget=1000, row_order="oldest-first", periods_per_year=52)
    assert stated == generate(prices=EXAMPLE, budget=1000)
    path = redated(tmp_path, [datetime(2023, 1, 2) + timedelta(3 * k) for k in range(40)])
    with pytest.warns(InputWarning, match="no usual period.* 122 rows"):
        generate(prices=path, budget=1000)


def test_noisy_and_unaffordable_prices_still_go_to_the_kernel(tmp_path):
    prices = (PRICES * [1, 1, 1, 1, 0.01, 10**5]).astype(np.float32).astype(float)
    rows = ([line[0], *map(repr, row)] for line, row in zip(LINES, prices.tolist(), strict=True))
    (tmp_path / "p.csv").write_text("\n".join(map(",".join, [HEADER, *rows])))
    problem = generate(prices=tmp_path / "p.csv", budget=3000)
    assert problem.provenance["portfolio"]["prices"]["ALDER"] == PRICES[-1, 0]
    assert choose("solve", "auto", "scip", {}, scale(problem)).algorithm.name == "quadratic-kernel"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": 0}, "budget must be from"),
        ({"budget": math.nan}, "budget must be from"),
        ({"budget": 100, "max_holdings": 0}, "max-holdings must be from"),
        ({"max_holdings": 2}, "need a budget"),
        ({"budget": 100, "budget_factor": 2}, "not both"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        generate(**options)


@pytest.mark.parametrize(("budget", "message"), [(1, "buys no lot"), (10**9, "larger lot")])
def test_a_budget_out_of_scale_gets_a_warning(budget, message):
    with pytest.warns(InputWarning, match=message):
        generate(budget=budget)


@pytest.mark.parametrize("unit", [1, Fraction(1, 10), Fraction(1, 2000)])
def test_a_column_of_roots_has_the_values_of_single_ones(unit):
    root = Scale("volatility", "min", unit, root=True)
    (column,) = objective_columns([root], np.arange(600))
    expected = [format_number(root.unscale(value)) for value in range(600)]
    assert list(map(Fraction, column)) == list(map(Fraction, expected))


@pytest.mark.parametrize(("diagonal", "expected"), [(30, True), (29, True), (28, False)])
def test_a_large_form_is_a_sum_of_squares_up_to_singularity(diagonal, expected):
    pairs = itertools.product(range(30), repeat=2)
    form = Polynomial.from_terms(((i, j), diagonal if i == j else -1) for i, j in pairs)
    assert is_sum_of_squares(form) == expected
