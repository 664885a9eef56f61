"""Price files that are easy to take for other prices: own dates, quotes, and splits."""

import datetime
import json
import warnings
from fractions import Fraction
from itertools import zip_longest

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from prices.test_prices import table
from support.places import FAULTS

import exactfront as ef
from exactfront.api.model import problem_of
from exactfront.cli import execute
from exactfront.errors import InputError, InputWarning

DAYS = [datetime.date(2024, 3, 4) + datetime.timedelta(weeks=k // 5, days=k % 5) for k in range(20)]


def walk(seed, start=50, count=20):
    moves = np.random.default_rng(seed).normal(0, 0.012, count)
    return [f"{price:.2f}" for price in start * np.exp(np.cumsum(moves))]


def text(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def save(tmp_path):
    def save(content, name="ACME.csv"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return save


def exactly(*columns):
    return [[cell and Fraction(cell) for cell in row] for row in zip(*columns, strict=True)]


# Own dates. B has a holiday on the fifth day, and A begins two days late.

A, B = walk(1), walk(2, 70)
OWN = [dict(zip(DAYS[2:], A[2:], strict=True)), dict(zip(DAYS, B, strict=True))]
del OWN[1][DAYS[4]]


def side_by_side(header="Date,A,Date,B", cells=lambda day, price: [day, price], order=1, own=OWN):
    blocks = [[cells(*entry) for entry in sorted(block.items())[::order]] for block in own]
    rows = zip_longest(*blocks, fillvalue=[""] * len(blocks[0][0]))
    return header + "\n" + text(*([cell for block in row for cell in block] for row in rows))


SIDE_BY_SIDE = {
    "plain": side_by_side(),
    "newest first": side_by_side(order=-1),
    "gaps between": side_by_side("Date,A,,Date,B,", lambda d, p: [d, p, ""]),
    "dates after": side_by_side("A,Date,B,Date", lambda d, p: [p, d]),
    "compact dates": side_by_side(cells=lambda d, p: [f"{d:%Y%m%d}", p]),
    "day numbers": side_by_side("Date,A,Date.1,B", lambda d, p: [d.toordinal() - 693594, p]),
    "tickers above": side_by_side("A,,B,\nDate,Close,Date,Close"),
    "closing hours": side_by_side(cells=lambda d, p: [f"{d} {16 + (p in B)}:00", p]),
    "errors below": side_by_side().replace("\n,,", "\n#N/A,#N/A,"),
    "quotes": side_by_side(
        "A,,,,B,,,\nDatum,Hoch,Tief,Schluss,Datum,Hoch,Tief,Schluss", lambda d, p: [d, 99, 1, p]
    ),
}


@pytest.mark.parametrize("kind", SIDE_BY_SIDE)
def test_assets_with_their_own_dates_are_matched_by_date(save, kind):
    expected = exactly(*([block.get(day) for day in DAYS] for block in OWN))
    assert table(save(SIDE_BY_SIDE[kind])) == (["A", "B"], expected)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.sets(st.sampled_from(DAYS), min_size=1), min_size=2, max_size=3))
def test_any_calendars_side_by_side(tmp_path_factory, calendars):
    calendars[-1] |= set(DAYS[:12])
    own = [{d: walk(k)[DAYS.index(d)] for d in days} for k, days in enumerate(calendars)]
    path = tmp_path_factory.mktemp("prices") / "own.csv"
    path.write_text(side_by_side(",".join(f"Date,S{k}" for k in range(len(own))), own=own))
    days = sorted(set().union(*calendars))
    assert table(path)[1] == exactly(*([block.get(day) for day in days] for block in own))


@pytest.mark.filterwarnings("ignore:.*missing prices are filled")
def test_the_file_with_a_holiday_gives_the_model_of_its_clean_twin():
    made, clean = (
        problem_of(ef.generate("portfolio", prices=FAULTS / name, budget=1000))
        for name in ("side-by-side-dates.csv", "side-by-side-dates.clean.csv")
    )
    assert made == clean


def test_further_dates_that_belong_to_no_asset_change_nothing(save):
    for header, row in [
        ("Date,Settled,A,B", lambda k: [DAYS[k], DAYS[k + 2], A[k], B[k]]),
        ("Date,A,Exported,B", lambda k: [DAYS[k], A[k], DAYS[-1], B[k]]),
        ("Date,A,B,Settled", lambda k: [DAYS[k], A[k], B[k], DAYS[k + 2]]),
    ]:
        path = save(header + "\n" + text(*map(row, range(18))))
        assert table(path) == (["A", "B"], exactly(A[:18], B[:18]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (side_by_side().replace("2024-03-11,7", ",7").replace("2024-03-11,6", ",6"), "'' is not a"),
        (side_by_side("Week,A,Week,B", lambda d, p: [f"{d:%j}", p]), "cannot be matched"),
        (side_by_side(cells=lambda d, p: [d if p in A else d.toordinal(), p]), "is not a date"),
        (side_by_side("Date,Close,Date,Close"), "both called 'Close', and no line names"),
        ("Date,A,Date,B\n01/01/2024,5,01/02/2024,6\n01/02/2024,5,01/03/2024,6\n", "--date-order"),
    ],
)
def test_own_dates_that_cannot_be_matched_are_refused(save, content, message):
    with pytest.raises(InputError, match=message):
        ef.generate("portfolio", prices=save(content), row_order="oldest-first")


# Quotes


def quotes(close):
    """By field, with each day's open near the close before it."""
    last = np.array(close, float)
    first = np.concatenate([last[:1], last[:-1]]) * 1.002
    ends = np.maximum(first, last) * 1.004, np.minimum(first, last) * 0.995
    spelled = ([f"{price:.2f}" for price in column] for column in (first, *ends))
    return dict(zip("ohl", spelled, strict=True)) | {"c": close, "v": range(10**6, 10**6 + 20)}


def quoted(header, fields):
    return header + text(*zip(DAYS, *map(quotes(A).get, fields), strict=True))


QUOTES = {
    "German": quoted("Datum,Eröffnung,Hoch,Tief,Schlusskurs\n", "ohlc"),
    "onvista": quoted("Datum,Erster,Hoch,Tief,Schluss,Stuecke\n", "ohlcv"),
    "French": quoted("Date,Dernier,Ouv.,Plus Haut,Plus Bas,Vol.\n", "cohlv"),
    "Spanish": quoted("Fecha,Último,Apertura,Máximo,Mínimo\n", "cohl"),
    "Italian": quoted("Data,Apertura,Massimo,Minimo,Chiusura\n", "ohlc"),
    "Dutch": quoted("Datum,Open,Hoog,Laag,Slot\n", "ohlc"),
    "Portuguese": quoted("Data,Abertura,Máxima,Mínima,Fechamento\n", "ohlc"),
    "close and volume": quoted("Date,Close,Volume\n", "cv"),
    "two closes": quoted("Date,Close,Adj Close\n", "oc"),
    "title and units": quoted("Acme plc\nDate,High,Low,Close,Volume\n,EUR,EUR,EUR,k\n", "hlcv"),
    "quantmod": quoted("Index,ACME.Open,ACME.Close,ACME.Volume,ACME.Adjusted\n", "ohvc"),
    "flattened": quoted("Date,Close_ACME,High_ACME,Volume_ACME\n", "chv"),
}


@pytest.mark.parametrize("kind", QUOTES)
def test_the_quotes_of_one_share_are_one_asset(save, kind):
    assert table(save(QUOTES[kind])) == (["ACME"], exactly(A))


@pytest.mark.parametrize(
    ("header", "count"), [("Price,Close,Close\nTicker,A,B\nDate,,\n", 5), ("Handelstag,A,B\n", 20)]
)
def test_day_numbers_are_no_asset(save, header, count):
    rows = [[DAYS[k].toordinal() - 693594, A[k], B[k]] for k in reversed(range(count))]
    assert table(save(header + text(*rows))) == (["A", "B"], exactly(A[:count], B[:count]))


def test_the_file_with_german_quotes_is_one_asset():
    tickers, rows = table(FAULTS / "german-quotes.csv")
    assert (tickers, rows[0]) == (["german-quotes"], [Fraction("41.19")])


@pytest.mark.parametrize(
    ("header", "fields", "column"),
    [
        ("Data,Otwarcie,Najwyższy,Najniższy,Zamknięcie,Wolumen\n", "ohlcv", "zamkniecie"),
        ("日付,終値,出来高,始値,高値,安値\n", "cvohl", "終値"),
        ("", "ohlc", "5"),
        ("Date,Bid,Ask\n", "lc", "Ask"),
    ],
)
def test_quotes_under_other_names_need_an_option(save, header, fields, column):
    path = save(quoted(header, fields))
    with pytest.raises(InputError, match="give --price-column, or --every-column"):
        table(path)
    assert table(path, price_column=column) == (["ACME"], exactly(A))
    assert len(table(path, every_column=True)[0]) == len(fields)


@pytest.mark.parametrize(
    "names",
    [
        ["OPEN", "LOW"],
        ["ADJ", "MAX", "SAP"],
        ["Value", "Growth", "Low", "High"],
        ["A Close", "B Close", "C Close", "D Close"],
    ],
)
def test_assets_may_have_names_like_fields(save, names):
    columns = [walk(k, 30 + 9 * k) for k in range(len(names))]
    path = save(text(["Date", *names], *zip(DAYS, *columns, strict=True)))
    assert table(path) == (names, exactly(*columns))
    with pytest.raises(InputError, match=r"no price column 'Kurs' \(known: "):
        table(path, price_column="Kurs")


def test_series_that_start_at_100_are_no_quotes(save):
    columns = [["100", *(f"{2 * float(p) + k / 4:.2f}" for p in A[1:])] for k in range(4)]
    assert table(save(text(["Date", *"WXYZ"], *zip(DAYS, *columns, strict=True))))[0] == [*"WXYZ"]


def test_a_price_column_does_not_choose_among_assets(save):
    with pytest.raises(InputError, match="choose by --tickers"):
        table(save(text(["Date", "A", "B"], *zip(DAYS, A, B, strict=True))), price_column="A")


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
@pytest.mark.parametrize("tickers", [["LOW"], ["LOW", "7203.T"], list("ABCDEF")], ids=len)
@pytest.mark.parametrize("shape", ["plain", "by ticker", "long", "long by ticker", "flat", "two"])
def test_what_pandas_writes_of_a_yfinance_download(tmp_path, suffix, tickers, shape):
    pandas = pytest.importorskip("pandas")
    closes = [walk(k, 30 + 9 * k) for k in range(len(tickers))]
    fields = {"Adj Close": "c", "Close": "o", "High": "h", "Low": "l", "Open": "o", "Volume": "v"}
    columns = {
        (field, ticker): list(map(float, quotes(close)[key]))
        for field, key in fields.items()
        for ticker, close in zip(tickers, closes, strict=True)
    }
    frame = pandas.DataFrame(columns, pandas.DatetimeIndex(DAYS, name="Date"))
    frame.columns.names = ["Price", "Ticker"]
    frame = {
        "plain": lambda: frame,
        "by ticker": lambda: frame.swaplevel(axis=1)[tickers],
        "long": frame.stack,
        "long by ticker": lambda: frame.stack().swaplevel().loc[tickers],
        "flat": lambda: frame.set_axis(list(map("_".join, frame.columns)), axis=1),
        "two": lambda: frame[["Adj Close", "Volume"]],
    }[shape]()
    path = tmp_path / f"download{suffix}"
    frame.to_csv(path) if suffix == ".csv" else frame.to_excel(path, engine="xlsxwriter")
    assert table(path) == (tickers, exactly(*closes))


# Splits


def with_jumps(save, a=1, b=1, name="jumps.csv"):
    """The first ten prices are so many times too high."""
    columns = [
        [f"{float(price) * (factor if k < 10 else 1):.4f}" for k, price in enumerate(prices)]
        for prices, factor in ((A, a), (B, b))
    ]
    return save(text(["Date", "A", "B"], *zip(DAYS, *columns, strict=True)), name)


def model(path, **options):
    return problem_of(ef.generate("portfolio", prices=path, budget=1000, **options))


@pytest.mark.parametrize(
    ("factor", "ratio"), [(2, "2 for 1"), (1.5, "3 for 2"), (20, "20 for 1"), (0.1, "1 for 10")]
)
def test_a_split_is_refused_until_it_is_adjusted_for(save, factor, ratio):
    path = with_jumps(save, factor)
    with pytest.raises(InputError, match=rf"splits: A [-+]\d+% on {DAYS[10]}; give --splits"):
        model(path)
    for splits in ("all", "A"):
        with pytest.warns(InputWarning, match=f"adjusted for these splits: A {ratio} on"):
            assert model(path, splits=splits) == model(with_jumps(save, name="clean.csv"))


def test_jumps_may_be_real_for_all_assets_or_for_some(save):
    path = with_jumps(save, 2, 4)
    with warnings.catch_warnings(action="error"):
        real = model(with_jumps(save, 2, name="real.csv"), splits="none")
        assert len(model(path, splits="none").provenance["jumps"]) == 2
        assert "warnings" not in model(path, start=10).provenance
    assert real != model(with_jumps(save, name="clean.csv"))
    with pytest.warns(InputWarning, match="B 4 for 1"):
        assert model(path, splits="B") == real
    with pytest.warns(InputWarning, match="nothing is adjusted: B"):
        assert model(with_jumps(save, 2), splits="B") == real
    with pytest.raises(InputError, match="splits takes none, all or tickers, not 'C'"):
        model(path, splits="A,C")


def test_the_command_takes_the_options_and_stores_its_warnings(save, tmp_path, capsys):
    lines = with_jumps(save, 2).read_text().splitlines()
    rows = [line.partition(",")[2] for line in lines]
    path, out = save("\n".join(rows[:1] + rows[:0:-1])), tmp_path / "model.mof.json"
    words = ["generate", "portfolio", "--prices", str(path), "--out", str(out), "--every-column"]
    words += ["--budget", "1000", "--periods-per-year", "252"]
    for option in (["--row-order", "newest-first"], ["--splits", "all"]):
        assert execute(words) != 0
        assert f"give {option[0]}" in " ".join(capsys.readouterr().err.split())
        words += option
    assert execute(words) == 0
    assert problem_of(ef.Model.read(out)) == model(with_jumps(save))
    stored = ["ACME.csv: earlier prices are adjusted for these splits: A 2 for 1 on line 11"]
    assert json.loads(out.read_text())["exactfront"]["provenance"]["warnings"] == stored
