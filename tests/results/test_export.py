import csv
import random
import zipfile
from fractions import Fraction
from xml.etree import ElementTree

import fastexcel
import pytest
from support.results import HOSTILE, plant, stored

import exactfront as ef
from exactfront.cli import execute
from exactfront.results.band import strips
from exactfront.results.exports import wide, workbook

POINTS = [(1, 9), (2, Fraction(16, 3)), (4, 4)]


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    return [name.removeprefix("'") for name in header], rows


def read_sheet(path, sheet=0):
    frame = fastexcel.read_excel(path).load_sheet(sheet, header_row=None, dtypes="string")
    header, *rows = map(list, frame.to_polars().rows())
    return header, rows


TABLES = pytest.mark.parametrize(("suffix", "read"), [(".csv", read_csv), (".xlsx", read_sheet)])


@TABLES
def test_a_table_has_every_solution_in_the_models_order(tmp_path, monkeypatch, suffix, read):
    monkeypatch.setattr(wide, "_CELLS_AT_ONCE", 50)
    rng, names = random.Random(0), ["zinc", "x2", "x10", *HOSTILE, "größe"]
    dense = [[rng.choice([0, 0, -1, 2.5, 7]) for _ in names] for _ in range(30)]
    dense[0], dense[1], dense[-1] = [0] * len(names), [1] * len(names), [0] * len(names)
    entries = [
        (p, n, x) for p, row in enumerate(dense) for n, x in zip(names, row, strict=True) if x
    ]
    front = [(p, Fraction(-p, 3)) for p in range(30)]
    result = stored(tmp_path / "r", front, names=["@cost", "risk"], solutions=entries)
    result.export(tmp_path / f"wide{suffix}")
    header, rows = read(tmp_path / f"wide{suffix}")
    assert header == ["@cost", "risk", *names]
    for row, point, solution in zip(rows, front, dense, strict=True):
        assert list(map(float, row)) == pytest.approx([*map(float, point), *solution])


@pytest.mark.parametrize("count", [1, 15, 16, 17, 255, 256, 257, 70_000])
def test_any_number_of_variables_keeps_its_order(tmp_path, count):
    names = [f"x{number}" for number in random.Random(0).sample(range(count), count)]
    result = stored(tmp_path / "r", POINTS, solutions=[(1, name, 1) for name in names])
    assert wide.Solutions(result).variables == names


def test_names_are_never_formulas(tmp_path):
    result = stored(
        tmp_path / "r", POINTS, names=["=1+1", "{=2}"], model="=A1", solutions=[(0, "-x", 1)]
    )
    result.export(tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().splitlines()[:2] == ["'=1+1,{=2},'-x", "1,9.0,1"]
    result.export(tmp_path / "t.xlsx")
    with zipfile.ZipFile(tmp_path / "t.xlsx") as book:
        sheets = [ElementTree.fromstring(book.read(n)) for n in book.namelist() if "/sheet" in n]
    assert len(sheets) == 2
    assert not any(sheet.findall(".//{*}f") for sheet in sheets)


@TABLES
def test_a_frontier_has_a_row_for_each_end(tmp_path, suffix, read):
    ef.solve(plant()).export(tmp_path / f"t{suffix}")
    header, rows = read(tmp_path / f"t{suffix}")
    assert header == ["cost", "waste", "new", "slow", "fast", "segment", "closed"]
    assert [row[-1] for row in rows].count("false") == 1
    for at, row in enumerate(rows):
        cost, _, new, slow, fast, segment = map(float, row[:-1])
        assert (cost, segment) == (pytest.approx(slow + 3 * fast + 9 * new), at // 2)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".html"])
def test_an_empty_result_exports_as_empty(tmp_path, suffix):
    stored(tmp_path / "r", [], status="infeasible").export(tmp_path / f"t{suffix}")
    if suffix == ".html":
        assert "no point to show" in (tmp_path / "t.html").read_text()
    else:
        read = read_csv if suffix == ".csv" else read_sheet
        assert read(tmp_path / f"t{suffix}") == (["cost", "risk"], [])


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("t.docx", "must end in one of .html, .xlsx"),
        ("r/front.csv", "a file of the result itself"),
        ("r/run.json/t.csv", "cannot be written"),
        ("t.xlsx", "needs 3 rows, and a sheet of an .xlsx file holds 2; export to .csv"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, monkeypatch, capsys, file, message):
    monkeypatch.setattr(workbook, "MAX_ROWS", 2)
    folder = stored(tmp_path / "r", POINTS).folder
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert execute(["export", str(folder), str(tmp_path / file)]) == 2
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_a_partial_result_says_so(tmp_path, capsys):
    folder = stored(tmp_path / "r", POINTS, status="partial").folder
    assert execute(["export", str(folder), str(tmp_path / "t.XLSX")]) == 0
    assert "note: this result is partial" in capsys.readouterr().out
    assert "this result is partial" in read_sheet(tmp_path / "t.XLSX", "About")[1][-1][0]


def test_a_title_heads_the_page_the_workbook_and_the_picture(tmp_path, capsys):
    result = stored(tmp_path / "r", POINTS, warnings=["a split"])
    for suffix in (".html", ".xlsx", ".svg", ".csv"):
        file = str(tmp_path / f"t{suffix}")
        assert execute(["export", str(result.folder), file, "--title", "R&D"]) == 0
    assert "<h1>R&amp;D</h1>" in (tmp_path / "t.html").read_text()
    assert ">R&amp;D<" in (tmp_path / "t.svg").read_text()
    title, lines = read_sheet(tmp_path / "t.xlsx", "About")
    assert (title, lines[-1]) == (["R&D"], ["warning: a split"])
    assert "a .csv file has no place for a title" in capsys.readouterr().out
    result.export(tmp_path / "t.html")
    page = (tmp_path / "t.html").read_text()
    assert "<h1>Trade-offs between cost and risk</h1>" in page
    assert "Each dot is a solution that no other beats in both cost and risk." in page


def test_a_page_admits_digits_that_it_cannot_tell_apart(tmp_path):
    stored(tmp_path / "r", [(10**18, 2), (10**18 + 1, 1)]).export(tmp_path / "t.html")
    assert "differ only beyond the 16 digits" in (tmp_path / "t.html").read_text()


def test_bounds_that_are_not_proven_give_no_band(tmp_path):
    facts = {"more": {"bounds.csv": [(0, 0)]}, "status": "heuristic", "tolerance": None}
    assert not len(strips(stored(tmp_path / "r", POINTS, **facts)))


@pytest.mark.parametrize("names", [("^x.*$", "*"), ("a.b[0]", "^.*$")])
def test_names_are_never_patterns(tmp_path, names):
    model = ef.Model()
    x, y = model.integer("*", upper=1), model.integer("^v.*$", upper=1)
    model.minimize(x / 3 + y, names[0])
    model.maximize(2 * x + y, names[1])
    result = ef.solve(model, algorithm="epsilon")
    chosen = result.pick(f"{names[0]}<=1/3")
    assert (chosen.objectives, chosen.solution) == ({names[0]: 1 / 3, names[1]: 2}, {"*": 1})
    for suffix, read in ((".csv", read_csv), (".xlsx", read_sheet)):
        result.export(tmp_path / f"t{suffix}")
        header, rows = read(tmp_path / f"t{suffix}")
        assert header == [*names, "*", "^v.*$"]
        assert list(map(float, rows[2])) == pytest.approx([4 / 3, 3, 1, 1])
    result.export(tmp_path / "t.html")
    assert f"between {names[0]} and {names[1]}" in (tmp_path / "t.html").read_text()
    result.export(tmp_path / "t.svg")
    assert f">{names[0]} (min)<" in (tmp_path / "t.svg").read_text()
    assert result.front.row(1, named=True) == chosen.objectives


@pytest.mark.slow
def test_pictures_keep_names_as_text_and_say_that_they_are_thinned(tmp_path):
    result = stored(tmp_path / "r", [(k, -k) for k in range(4500)], names=HOSTILE[1:3])
    result.export(tmp_path / "p.svg")
    picture = ElementTree.parse(tmp_path / "p.svg")
    texts = [text.text for text in picture.findall(".//{*}text")]
    assert {f"{name} (min)" for name in HOSTILE[1:3]} <= set(texts)
    assert any("thinned" in text and "of 4,500 points" in text for text in texts)
    assert not picture.findall(".//{*}img")
    small = stored(tmp_path / "small", POINTS)
    for suffix, start in ((".png", b"\x89PNG"), (".pdf", b"%PDF")):
        small.export(tmp_path / f"p{suffix}")
        assert (tmp_path / f"p{suffix}").read_bytes().startswith(start)
