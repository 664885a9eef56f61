import bz2
import datetime
import gzip
import lzma
import sys
import warnings
import zipfile
from fractions import Fraction

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from support.places import REFERENCE, needs_reference

from exactfront.errors import InputError, InputWarning
from exactfront.families.portfolio import generate
from exactfront.model.numbers import format_number
from exactfront.prices import Hints, amounts, dates, read_prices

TICKERS = ["Nestlé", "B", "T"]
DAYS = [datetime.date(2023, 12, 4) + datetime.timedelta(weeks=week) for week in range(8)]
PRICES = [
    [Fraction(123450 + 731 * k * (-1) ** k, 100), Fraction(10125 + 250 * k, 1000), 70 + k * k % 7]
    for k in range(8)
]


def german(price):
    return f"{float(price):,}".translate(str.maketrans(",.", ".,"))


def wide(day=str, number=format_number, gap=",", order=1, header=("date", *TICKERS)):
    rows = [[day(d), *map(number, row)] for d, row in zip(DAYS, PRICES, strict=True)][::order]
    rows = [header, *rows] if header else rows
    return "".join(gap.join(f'"{c}"' if gap in c else c for c in row) + "\n" for row in rows)


def long(line="{day},{ticker},{price}\n", header="date,ticker,price\n", by_asset=False):
    cells = [(k, j) for k in range(8) for j in range(3)]
    cells.sort(key=lambda cell: cell[::-1] if by_asset else cell)
    return header + "".join(
        line.format(day=DAYS[k], ticker=TICKERS[j], price=format_number(PRICES[k][j]))
        for k, j in cells
    )


def dateless(text):
    return "".join(line.partition(",")[2] for line in text.splitlines(keepends=True))


def with_cell(line, column, text, source=None):
    rows = [row.split(",") for row in (source or wide()).splitlines()]
    rows[line - 1][column] = text
    return "".join(",".join(row) + "\n" for row in rows)


@pytest.fixture
def save(tmp_path):
    def save(content, name="prices.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def table(path, **hints):
    file = read_prices(path, Hints(**hints))
    assets = range(len(file.tickers))
    assert not any(period.flaw for period in file.periods)
    rows = [[file.price(period, j) for j in assets] for period in file.periods]
    floats = [[file.float_price(period, j) for j in assets] for period in file.periods]
    assert floats == [[price and float(price) for price in row] for row in rows]
    return file.tickers, rows


SAME = {
    "clean": wide(),
    "tabs": wide(gap="\t"),
    "bars": wide(gap="|"),
    "spaces": wide(gap="   "),
    "padded": wide().replace(",", " , "),
    "marked": wide().encode("utf-8-sig"),
    "utf-16": wide(gap="\t").replace("\n", "\r\n").encode("utf-16"),
    "gzip": gzip.compress(wide().encode()),
    "german": wide(lambda d: f"{d:%d.%m.%Y}", german, ";"),
    "quoted decimal commas": wide(number=german),
    "euros": wide(number=lambda p: german(p).replace(".", "\u202f") + "\xa0€", gap=";"),
    "dollars": wide(lambda d: f"{d.month}/{d.day}/{d.year}", lambda p: f"${float(p):,}"),
    "francs": wide(number=lambda p: f"CHF {float(p):,}".replace(",", "’"), gap=";"),
    "exponents": wide(number=lambda p: f"{float(p):.6E}"),
    "two-digit years": wide(lambda d: f"{d:%d/%m/%y}"),
    "compact": wide(lambda d: f"{d:%Y%m%d}", order=-1),
    "month names": wide(lambda d: f"{d:%a, %b %d, %Y}", order=-1),
    "times": wide(lambda d: f"{d}T16:00:00-05:00", order=-1),
    "weeks": wide(lambda d: f"{d:%G-W%V}", order=-1),
    "serial days": wide(lambda d: str(d.toordinal() - 693594), order=-1),
    "newest first": wide(order=-1),
    "declared": "sep=;\n" + wide(gap=";"),
    "titles": "Weekly prices, in EUR\nExported,2024-05-01,,\n\n,,,\n" + wide() + "\nSource: us\n",
    "units": wide().replace("\n", "\n,EUR,EUR,EUR\n", 1),
    "empty lines": wide().replace("\n", "\n\n,,,\n"),
    "margins": "".join(f",{line},\n" for line in wide().splitlines()),
    "pandas index": "".join(
        f"{k - 1 if k else ''},{line}\n" for k, line in enumerate(wide().splitlines())
    ),
    "row names": wide(header=TICKERS),
    "date last": "".join(
        "{2},{0}\n".format(*line.partition(",")) for line in wide(order=-1).splitlines()
    ),
    "dates across": "\n".join(
        map(",".join, zip(*(line.split(",") for line in wide().splitlines()), strict=True))
    ),
    "long": long(),
    "long by asset": long(by_asset=True),
    "long reordered": long("{ticker};{price};{day}\n", "Aktie;Kurs;Datum\n").replace(".", ","),
    "long, once in small letters": long().replace("11,B,", "11,b,"),
    "long without header": long(header=""),
}


@pytest.mark.parametrize("kind", SAME)
def test_every_spelling_gives_the_clean_table_and_no_warning(save, kind):
    path = save(SAME[kind])
    assert table(path) == (TICKERS, PRICES)
    with warnings.catch_warnings(action="error"):
        assert generate(prices=path) == generate(prices=save(wide(), "clean.csv"))


NOTED = {
    "Windows-1252": wide().encode("cp1252"),
    "want of a date: line 10": wide() + "Average,1,2,3\n",
    "as text: 'remark'": wide().replace("\n", ",remark\n"),
    "no asset has a price: 2023-12-26": wide() + "2023-12-26,,NA,-\n",
    "taken from 'Adj Close'": long("{day},{ticker},1,{price}\n", "Date,Symbol,Close,Adj Close\n"),
}


@pytest.mark.parametrize("note", NOTED)
def test_what_is_assumed_is_said(save, note):
    with pytest.warns(InputWarning, match=note):
        model = generate(prices=save(NOTED[note]))
    assert model == generate(prices=save(wide()))


UNDATED = {
    "no column": lambda order: dateless(wide(order=order)),
    "labels": lambda order: wide(lambda d: f"week {DAYS.index(d)}", order=order),
    "a count": lambda order: wide(lambda d: str(DAYS[::order].index(d) + 1), order=order),
    "day and month as a number": lambda order: wide(lambda d: f"{d.day}{d:%m%Y}", order=order),
    "long": lambda order: (
        "ticker,price\n"
        + "".join(dateless(long(header="", by_asset=True)).splitlines(keepends=True)[::order])
    ),
}


@pytest.mark.parametrize("kind", UNDATED)
@pytest.mark.parametrize(("order", "option"), [(1, "oldest-first"), (-1, "newest-first")])
def test_rows_without_dates_need_their_order(save, kind, order, option):
    path = save(UNDATED[kind](order))
    with pytest.raises(InputError, match=r"line 2: there are no dates.*give --row-order"):
        generate(prices=path)
    tickers, rows = table(path, row_order=option)
    assert [[row[tickers.index(name)] for name in TICKERS] for row in rows] == PRICES


def test_a_file_without_a_header_gets_names(save):
    assert table(save(wide(header=None))) == (["asset1", "asset2", "asset3"], PRICES)


def test_tickers_that_differ_in_case_alone_may_be_two(save):
    assert table(save(long().replace(",T,", ",b,"))) == (["Nestlé", "B", "b"], PRICES)


def test_numbers_can_be_tickers(save):
    assert table(save(wide(header=("", "7203", "6758", "1")))) == (["7203", "6758", "1"], PRICES)


def test_quotes_with_several_fields_give_one_price_per_asset(save):
    rows = "".join(f"{day},1,9,1,{k + 2},{k + 3},500\n" for k, day in enumerate(DAYS))
    single = save("Date,Open,High,Low,Close,Adj Close,Volume\n" + rows, "ACME.csv")
    assert table(single) == (["ACME"], [[k + 3] for k in range(8)])
    assert table(single, price_column="close") == (["ACME"], [[k + 2] for k in range(8)])
    stacked = save(
        "Price,Open,High,Low,Close,Close,Volume\nTicker,A,A,A,A,B,A\nDate,,,,,,\n" + rows
    )
    assert table(stacked) == (["A", "B"], [[k + 2, k + 3] for k in range(8)])


@pytest.mark.parametrize(
    ("text", "message", "hints", "prices"),
    [
        (
            "date;A\n2024-01-01;1.200\n2024-01-02;1.300\n2024-01-03;990\n",
            "line 2, 'A': '1.200' may mean 1.200 or 1200; give --decimal",
            {"decimal": "comma"},
            [1200, 1300, 990],
        ),
        (
            'date,A\n2024-01-01,"1,200"\n2024-01-02,"1,300"\n2024-01-03,990\n',
            "line 2.*--decimal",
            {"decimal": "point"},
            [1200, 1300, 990],
        ),
        (
            "date,A\n01/02/2024,5\n02/01/2024,6\n03/03/2024,7\n",
            "line 2: the date '01/02/2024'.*--date-order dmy or mdy",
            {"date_order": "dmy"},
            [6, 5, 7],
        ),
        (
            "date,ticker,bid,ask\n2024-01-01,A,1,2\n2024-01-02,A,3,4\n2024-01-03,A,5,6\n",
            "any of 'bid', 'ask'; give --price-column",
            {"price_column": "ask"},
            [2, 4, 6],
        ),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(save, text, message, hints, prices):
    with pytest.raises(InputError, match=message):
        generate(prices=save(text))
    assert table(save(text), **hints) == (["A"], [[price] for price in prices])


def test_the_encoding_is_an_option(save):
    russian = wide(header=("Дата", "Газ", "B", "T")).encode("cp1251")
    assert table(save(russian), encoding="cp1251")[0] == ["Газ", "B", "T"]


REFUSED = {
    "line 4, 'B': the price 0.00 is zero": with_cell(4, 2, "0.00"),
    "line 4, 'B': the price −3 is negative": with_cell(4, 2, "−3"),
    r"line 4, 'B': the price \(3.5\) is negative": with_cell(4, 2, "(3.5)"),
    "line 4, 'B': '1O.5' is not a price": with_cell(4, 2, "1O.5"),
    "line 4, 'B': '####' is not a price": with_cell(4, 2, "####"),
    "line 4, 'B': the exponent": with_cell(4, 2, "1e999999999"),
    "line 4, 'B': the price 1e399 is not between": with_cell(4, 2, "1e399"),
    "line 4: the date 2023-12-04 repeats line 2": with_cell(4, 0, "2023-12-04"),
    "line 2: '2023-13-45' is not a date": with_cell(2, 0, "2023-13-45"),
    "line 4: '' is not a date": with_cell(4, 0, ""),
    "line 4: 'soon' is not a date": with_cell(4, 0, "soon"),
    "line 1: the ticker 'B' is repeated, in columns 3 and 4": with_cell(1, 3, "B"),
    "line 1: column 3 has prices and no name": with_cell(1, 2, ""),
    "line 4: it has 5 cells, and the other rows 4": with_cell(4, 2, "10,5"),
    "line 9: it has 3 cells": wide()[:-6],
    "line 4: a quotation mark is not closed": with_cell(4, 2, '"10.5'),
    "line 26: 'B' on 2023-12-04 repeats line 3": long() + "2023-12-04,B,3\n",
    "line 3, 'B': the price -1 is negative": with_cell(3, 2, "-1", long()),
    "no prices were found": "",
    "damaged or cut short": b"PK\x03\x04 and no more",
    "xz data is damaged": b"\xfd7zXZ\x00 and no more",
}


@pytest.mark.parametrize("message", REFUSED)
def test_flaws_are_named_with_their_line(save, message):
    with pytest.raises(InputError, match=f"prices.csv: .*{message}"):
        generate(prices=save(REFUSED[message]))


def test_flaws_outside_the_choice_do_no_harm(save):
    flawed = with_cell(9, 0, "2024-01-15", with_cell(2, 1, "0", with_cell(5, 3, "oops")))
    choice = {"start": 1, "window": 5, "tickers": ["Nestlé", "B"]}
    clean = generate(prices=save(wide(), "clean.csv"), **choice)
    assert generate(prices=save(flawed), **choice) == clean


def workbook(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number + 1, 1, row)
    return path


def test_workbooks(tmp_path):
    rows = [["Prices"], [], ["date", *TICKERS]]
    rows += [[day, *map(float, row)] for day, row in zip(DAYS, PRICES, strict=True)]
    rows[4][1] = german(PRICES[1][0])
    path = workbook(tmp_path / "p.XLSX", {"About": [["Made up"]], "Weekly": rows, "Empty": []})
    assert table(path) == (TICKERS, PRICES)
    rows[3][1], rows[5][2] = 123.459999084473, 0
    path = workbook(path, {"One": rows, "Two": rows})
    with pytest.raises(InputError, match=r"several sheets hold numbers \(One, Two\); give --sheet"):
        table(path)
    with pytest.raises(InputError, match="sheet 'Two', row 7, 'B': the price 0 is zero"):
        table(path, sheet="Two")
    file = read_prices(path, Hints(sheet="One"))
    assert file.price(file.periods[0], 0) == Fraction("123.459999084473")


def test_a_workbook_with_a_part_cut_short_is_refused(tmp_path):
    whole = workbook(tmp_path / "whole.xlsx", {"One": [["date", "A"], *([d, 5] for d in DAYS)]})
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(tmp_path / "cut.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name)[: 500 if "sheet1" in name else None])
    with pytest.raises(InputError, match="damaged or cut short"):
        table(tmp_path / "cut.xlsx")


def test_a_far_cell_or_another_archive_is_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1), sheet.write("XFD1048576", 1)
    with pytest.raises(InputError, match="beyond the limit of 20,000,000 cells"):
        table(tmp_path / "far.xlsx")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("prices.csv", wide())
    with pytest.raises(InputError, match=r"no \.xlsx workbook"):
        table(tmp_path / "a.zip")


@pytest.mark.parametrize("kind", ["Date", "POSIXct", "matrix", "xts"])
def test_r_objects(tmp_path, kind):
    rdata = pytest.importorskip("rdata")
    from rdata.conversion.to_r import ConverterFromPythonToR

    class Converter(ConverterFromPythonToR):
        def convert_to_r_object(self, data):
            ready = isinstance(data, rdata.parser.RObject)
            return data if ready else super().convert_to_r_object(data)

    converter = Converter()

    def with_attributes(value, **attributes):
        made = converter.convert_to_r_object(value)
        made.attributes = converter.convert_to_r_attributes(attributes)
        made.info.attributes, made.info.object = True, "class" in attributes
        return made

    prices = np.array(PRICES[::-1], float)
    days = np.array(DAYS[::-1], "datetime64[D]")
    stamps = days.astype(float) * (1 if kind == "Date" else 86400)
    if kind in ("Date", "POSIXct"):
        columns = [with_attributes(stamps, **{"class": kind}), *prices.T]
        facts = {"names": np.array(["date", *TICKERS]), "row.names": np.arange(1, 9, dtype="int32")}
        value = with_attributes(columns, **facts, **{"class": "data.frame"})
    else:
        names = [days.astype(str) if kind == "matrix" else None, np.array(TICKERS)]
        facts = {"index": stamps, "class": np.array(["xts", "zoo"])} if kind == "xts" else {}
        value = with_attributes(prices.T.ravel(), dim=np.array([8, 3]), dimnames=names, **facts)
    rdata.unparser.unparse_file(tmp_path / "prices.rds", converter.convert_to_r_data(value))
    assert table(tmp_path / "prices.rds") == (TICKERS, PRICES)


@pytest.mark.parametrize("packing", [gzip, bz2, lzma], ids=lambda module: module.__name__)
def test_a_saved_r_workspace(save, packing, monkeypatch):
    rdata, pandas = pytest.importorskip("rdata"), pytest.importorskip("pandas")
    days = pandas.Index(map(str, DAYS), dtype=object)
    frame = pandas.DataFrame(np.array(PRICES, float), days, pandas.Index(TICKERS, dtype=object))
    rdata.write_rda(path := save(b"", "prices.rda"), {"weekly": frame}, compression=None)
    path.write_bytes(packing.compress(path.read_bytes()))
    assert table(path) == (TICKERS, PRICES)
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(InputError, match=r"pip install 'exactfront\[rda\]'"):
        table(path)


@needs_reference
@pytest.mark.filterwarnings("ignore:.*splits")
def test_the_frapo_data_gives_the_model_of_its_csv():
    pytest.importorskip("rdata")
    stem = REFERENCE / "portfolio" / "EuroStoxx50"
    rda, csv = stem.with_suffix(".rda"), stem.with_suffix(".csv")
    assert table(rda) == table(csv)
    assert generate(prices=rda, assets=9, window=209) == generate(prices=csv, assets=9, window=209)


@pytest.mark.parametrize(
    "text",
    [
        *("3 March 2003", "03-Mar-03", "March 3rd, 2003", "3. März 2003", "Mo., 03.03.2003"),
        *(
            "3 de marzo de 2003",
            "2003年3月3日",
            "2003. 03. 03.",
            "3/3/2003 4:00:00 PM",
            "03MAR2003",
        ),
        *("2003-03-03T00:00:00.000Z", "Mon Mar 3 16:00:00 UTC 2003", "2003-Mar-03"),
    ],
)
def test_dates(text):
    assert {moment.date() for moment in dates.readings(text).values()} == {
        datetime.date(2003, 3, 3)
    }


@given(
    st.integers(0, 10**9),
    st.text("0123456789", max_size=5),
    st.sampled_from([("point", ".", ","), ("comma", ",", "."), ("comma", ",", " ")]),
    st.sampled_from(["{}", "US${}", "{} zł", "€ {}", "{}EUR"]),
)
def test_amounts_survive_a_round_trip(whole, decimals, style, currency):
    name, mark, group = style
    text = f"{whole:,}".replace(",", group) + (mark + decimals if decimals else "")
    found = amounts.readings(currency.format(text))
    assert Fraction(found[name]) == Fraction(f"{whole}.{decimals}0")


@given(
    st.lists(
        st.dates(datetime.date(1970, 1, 1), datetime.date(2060, 1, 1)), min_size=3, unique=True
    ),
    st.sampled_from([("%d.%m.%Y", "dmy"), ("%m/%d/%y", "mdy"), ("%y-%m-%d", "ymd")]),
)
def test_dates_survive_a_round_trip(days, style):
    texts = [day.strftime(style[0]) for day in days]
    assert [stamp.moment.date() for stamp in dates.stamps(texts, texts, style[1])] == days
