"""Files that one could take for another model without noticing."""

import runpy
import warnings
from fractions import Fraction

import pytest
from formats.descriptions import objectives, rows, variables
from support.enumeration import enumerated_front
from support.places import FAULTS

import exactfront
from exactfront import InputError, InputWarning, Model
from exactfront.api.model import problem_of
from exactfront.cli import execute
from exactfront.formats import mof, read_problem
from exactfront.prices import Hints, read_prices

pytestmark = pytest.mark.filterwarnings("error::exactfront.InputWarning")


def test_the_objective_name_with_a_space():
    problem = read_problem(FAULTS / "objective-name-with-space.lp")
    assert [objective.name for objective in problem.objectives] == ["cost", "service level"]
    assert enumerated_front(problem) == [(10, -2), (12, -7), (15, -9)]


@pytest.mark.parametrize("ending", ["+ 7", "+ 7 c"])
@pytest.mark.parametrize(
    "name",
    ["a b", "2nd goal (CO2-eq) 5", "max load", "end time", "bin count", "cost + time", "CO2-eq"],
)
def test_names_with_spaces(read, name, ending):
    attributes = "Priority=1 Weight=1 AbsTol=0 RelTol=0"
    problem = read(
        "lp",
        f"Minimize multi-objectives\n {name} 1: {attributes}\n   3 a {ending}\n"
        f" {name}: {attributes}\n   - 2 b\nSubject To\n {name}: 1 <= a + 7\n {name}: b <= 4\nEnd",
    )
    assert objectives(problem) == [
        (f"{name} 1", "min", {"a": 3, ending[4:]: 7}),
        (name, "min", {"b": -2}),
    ]
    assert rows(problem) == [(1, {"a": 1, "": 7}, None), (None, {"b": 1}, 4)]
    assert [row.name for row in problem.rows] == [name, name]


def test_a_label_may_still_follow_an_expression_on_its_line(read):
    problem = read(
        "lp",
        "Minimize\n multi-objectives f: Weight=1\n 3 a g: Weight=1 b +\n a h: b\n"
        "Subject To\n c: a\n + b <=\n 4 d: a >= 1\nEnd",
    )
    assert [terms for _, _, terms in objectives(problem)] == [{"a": 3}, {"a": 1, "b": 1}, {"b": 1}]
    assert [row.name for row in problem.rows] == ["c", "d"]


def test_a_colon_within_a_name_ends_no_label(read):
    problem = read(
        "lp",
        "Minimize multi-objectives\n f: 2\n t[8:30]\nSubject To\n my cap[8:30]: t[8:30] >= 1\n"
        " 2 t[8:30] <= 9\n c(9:00): t[8:30] >= 0\nBounds\n t[8:30] <= 4\n Generals t[8:30]\nEnd",
    )
    assert variables(problem) == {"t[8:30]": (0, 4, True)}
    assert objectives(problem) == [("f", "min", {"t[8:30]": 2})]
    assert [row.name for row in problem.rows] == ["my cap[8:30]", "", "c(9:00)"]


def test_names_with_spaces_in_the_mps_files_of_cplex(read):
    problem = read(
        "mps",
        "* ENCODING=ISO-8859-1\nNAME\nROWS\n"
        " N  cost          1     1     0     0\n N  service level 1     -1    0     0\n"
        " L  my row 1     \nCOLUMNS\n    x pos          cost           3\n"
        "    x pos          service level  2\n    x pos          my row 1       1\n"
        "RHS\n    rhs            my row 1       4\n"
        "BOUNDS\n UP bnd            x pos          5\nENDATA",
    )
    assert objectives(problem) == [
        ("cost", "min", {"x pos": 3}),
        ("service level", "max", {"x pos": 2}),
    ]
    assert (rows(problem), variables(problem)) == (
        [(None, {"x pos": 1}, 4)],
        {"x pos": (0, 5, False)},
    )


def test_pulps_maximisation(capsys):
    pytest.importorskip("pulp")
    runpy.run_path(str(FAULTS / "pulp-maximise.py"))
    points = "complete [(0, 0), (5, 3), (10, 6)]"
    assert capsys.readouterr().out.splitlines() == [f"lp {points}", f"mps {points}"]


@pytest.mark.parametrize(
    ("opening", "sense"),
    [
        ("*SENSE:Maximize", "max"),
        ("*SENSE:Minimize", "min"),
        ("*SENSE:Maximize\nOBJSENSE\n MIN", "min"),
        ("OBJSENSE\n MIN\n*SENSE:Maximize", "min"),
    ],
)
def test_the_sense_in_a_comment(read, opening, sense):
    problem = read("mps", f"{opening}\nNAME p\nROWS\n N f\nCOLUMNS\n x f 1\nENDATA")
    assert problem.objectives[0].sense == sense


def test_the_integers_section():
    path = FAULTS / "integers-section.lp"
    with pytest.warns(InputWarning, match="'a' and 2 more|'b' and 1 more") as caught:
        usual = read_problem(path)
    assert "--unbounded-integers binary" in str(caught[0].message)
    assert usual == read_problem(path, unbounded_integers="general")
    assert enumerated_front(usual, [range(4)] * 3) == [(3, 18), (5, 8), (6, 7), (8, 4)]
    binary = problem_of(Model.read(path, unbounded_integers="binary"))
    assert enumerated_front(binary) == [(5, 8), (6, 7)]


def test_bounded_integers_have_one_reading(read):
    text = "min multi-objectives\n f: a + b + c + d\nst\n r: c + d = 1\nbounds\n a <= 5\n b >= 0\n"
    text += "integers\n a b c d\nend"
    assert variables(read("lp", text))["c"] == (0, None, True)
    binary = variables(read("lp", text, unbounded_integers="binary"))
    assert [upper for _, upper, _ in binary.values()] == [5, None, 1, 1]


def test_marked_integers(read):
    text = "ROWS\n N f\nCOLUMNS\n m 'MARKER' 'INTORG'\n x f 1\n m 'MARKER' 'INTEND'\nENDATA"
    with pytest.warns(InputWarning, match="--unbounded-integers general"):
        assert read("mop", text) == read("mop", text, unbounded_integers="binary")
    assert variables(read("mop", text, unbounded_integers="general")) == {"x": (0, None, True)}


def test_the_objective_row_besides_the_stated_one():
    path = FAULTS / "objective-row-besides-stated.lp"
    with pytest.warns(InputWarning, match="'q1' .* --objective-rows 1 --keep-objective"):
        assert read_problem(path) == read_problem(path, objective_rows=0)
    both = problem_of(Model.read(path, objective_rows=1, keep_objective=True))
    assert enumerated_front(both, [range(9)]) == [(-2, -12), (0, -15), (4, -16)]


@pytest.mark.parametrize(
    ("name", "flags", "points"),
    [
        ("integers-section", "--unbounded-integers binary", [(5, 8), (6, 7)]),
        (
            "objective-row-besides-stated",
            "--objective-rows 1 --keep-objective",
            [(-2, -12), (0, -15), (4, -16)],
        ),
    ],
)
def test_the_commands_take_the_flags(tmp_path, capsys, name, flags, points):
    model, out, copy = FAULTS / f"{name}.lp", tmp_path / "out", tmp_path / "copy.mof.json"
    for command in (
        ["solve", model, "--out", out],
        ["verify", model, out],
        ["convert", model, copy],
    ):
        assert not execute([*map(str, command), *flags.split()])
    assert "warning" not in capsys.readouterr().err
    assert sorted(exactfront.load(out).exact_points()) == points
    assert exactfront.verify(copy, out)


@pytest.mark.parametrize(
    ("suffix", "options", "cause"),
    [
        ("lp", {"keep_objective": True}, "--keep-objective goes with --objective-rows"),
        ("lp", {"unbounded_integers": "yes"}, "binary or general, not 'yes'"),
        ("vlp", {"unbounded_integers": "binary"}, "applies only to .lp, .mps and .mop"),
    ],
)
def test_flags_that_do_not_apply(read, suffix, options, cause):
    with pytest.raises(InputError, match=cause):
        read(suffix, "", **options)


def test_the_tickers_with_digits():
    prices = read_prices(FAULTS / "tickers-with-digits.csv", Hints())
    assert (prices.tickers, len(prices.periods), prices.notes) == (["SAP", "MUV2", "DBK"], 11, [])
    with warnings.catch_warnings(action="ignore"):
        model = exactfront.generate("portfolio", prices=FAULTS / "tickers-with-digits.csv")
    assert "MUV2" in variables(problem_of(model))


@pytest.mark.parametrize("tickers", [["SAP", "MUV2"], ["VOW3", "1COV"], ["7203", "500325.BSE"]])
@pytest.mark.parametrize("form", ["wide", "undated", "transposed", "long"])
@pytest.mark.parametrize("currency", ["", "EUR"])
def test_tickers_that_look_like_amounts(tmp_path, tickers, form, currency):
    days = [f"2023-01-{day}" for day in range(16, 21)]
    cells = [[f"{currency}{100 * (k + 1) + t * t}" for k in range(2)] for t in range(5)]
    wide = [["Date", *tickers], *([day, *row] for day, row in zip(days, cells, strict=True))]
    long = [[row[0], name, row[k + 1]] for row in wide[1:] for k, name in enumerate(tickers)]
    table = {
        "wide": wide,
        "undated": [row[1:] for row in wide],
        "transposed": zip(*wide, strict=True),
        "long": [["Date", "Ticker" if tickers[0].isdecimal() else "Share", "Close"], *long],
    }[form]
    (tmp_path / "prices.csv").write_text("\n".join(map(",".join, table)))
    prices = read_prices(
        tmp_path / "prices.csv", Hints(row_order="oldest-first" if form == "undated" else None)
    )
    assert prices.tickers == tickers
    assert [prices.price(period, 1) for period in prices.periods] == [200, 201, 204, 209, 216]


@pytest.mark.parametrize("order", [1, -1])
def test_a_long_decimal_beside_the_fraction_that_rounds_to_it(order):
    model, rounded = Model(), Fraction("0." + "3" * 40)
    numbers = [Fraction(1, 3), rounded, rounded + Fraction(1, 10**40)]
    model.minimize(numbers[::order] @ model.integer("x", 3))
    assert mof.parse(mof.render(problem_of(model))) == problem_of(model)
