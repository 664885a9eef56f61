from fractions import Fraction as F

import pytest
from formats.descriptions import describe, objectives, rows, sample, variables

from exactfront.errors import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error")
BANNER = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


def lp(body):
    """`body` starts on line 5."""
    return f"Minimize multi-objectives\n a: x\n b: y\nSubject To\n{body}\nEnd\n"


def test_every_feature(read):
    x = "x[1,a]"
    assert describe(read("lp", sample("features.lp"))) == (
        {
            x: (-2, 4, True),
            "y": (0, None, True),
            "z": (None, None, False),
            "w": (None, F("2.5"), False),
            "b": (0, 1, True),
            "s": (0, 6, False),
            "s.on": (0, 1, True),
        },
        [
            ("cost", "min", {x: F("0.1"), "y": 25, "z": -1, "": 3}),
            ("gain", "max", {x: 9, "y": 7, "w": F("-0.5"), "": 4}),
        ],
        [
            (None, {x: 3, "y": 2, "b": 1}, 12),
            (-1, {x: 1, "y": -1}, 4),
            (2, {"y": 1, "z": 1}, 5),
            (-3, {"w": 1, f"{x}*{x}": 1, f"{x}*y": 2}, None),
            (1, {"z": 1, "s": 1}, 1),
            (None, {"b": 1, "w": -1}, 0),
            (0, {"s": 1, "s.on": -2}, None),
            (None, {"s": 1, "s.on": -6}, 0),
        ],
    )


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("c:2x-3y<=4", (None, {"x": 2, "y": -3}, 4)),
        ("2e1x + 2 e1 - - y + x => - 4", (-4, {"x": 21, "e1": 2, "y": 1}, None)),
        ("c :\n 3\n x\n +\n y\n <\n 1e-1", (None, {"x": 3, "y": 1}, F(1, 10))),
        ("5 >= x + 2 - x + y >= -inf", (None, {"y": 1, "": 2}, 5)),
        ("3 <= 2 * x", (3, {"x": 2}, None)),
        ("c: -[x^2-4x*y]/2 == 1", (1, {"x*x": F(-1, 2), "x*y": 2}, 1)),
        ("c: <= 3", (None, {}, 3)),
        ("c: 0 >= 1", (1, {}, None)),
        ("x − y ≤ 1e25 \\ a comment <= 3", (None, {"x": 1, "y": -1}, 10**25)),
        ("max: x(1,-2) + y[a+b,[c]] > 0", (0, {"x(1,-2)": 1, "y[a+b,[c]]": 1}, None)),
    ],
)
def test_spellings_of_a_row(read, text, row):
    assert rows(read("lp", lp(text))) == [row]


@pytest.mark.parametrize(
    "headings",
    [
        "MAXIMIZE|SUBJECT TO|BOUNDS|GENERAL|BINARY|END",
        "max|st|bound|gen|bin|end",
        "Maximise:|Such  That:|Bounds:|Integers:\n|Binaries:|End",
        "\tmaximum|\ts.t.|\tbounds|\tgenerals|\tbin|semi\nsos\nend \\ done",
    ],
)
def test_spellings_of_headings(read, headings):
    text = "{}\n a: x\n b: y\n{}\n x + y < 4\n{}\n -2 <= x\n{} x\n{}\n y\n{}"
    assert describe(read("lp", text.format(*headings.split("|")))) == (
        {"x": (-2, None, True), "y": (0, 1, True)},
        [("a", "max", {"x": 1}), ("b", "max", {"y": 1})],
        [(None, {"x": 1, "y": 1}, 4)],
    )


def test_variables_that_are_spelled_like_keywords(read):
    problem = read("lp", lp(" bin + end + gen <= 3\nBounds\n end free\nGenerals\n gen\n bin x"))
    assert [name for name, (*_, whole) in variables(problem).items() if whole] == [
        "x",
        "bin",
        "gen",
    ]
    assert variables(problem)["end"] == (None, None, False)


def test_names_with_operators_in_them(read):
    assert rows(read("lp", lp("x-y <= 1")))[0][1] == {"x": 1, "y": -1}
    assert rows(read("lp", lp("2 BRK-B <= 1\nGenerals\n BRK-B")))[0][1] == {"BRK-B": 2}
    assert rows(read("lp", BANNER + lp("r-1: 3 3M + BRK-B <= 1")))[0][1] == {"3M": 3, "BRK-B": 1}
    with pytest.warns(InputWarning, match="'x-y': read as one name"):
        assert rows(read("lp", BANNER + lp("x-y <= 1")))[0][1] == {"x-y": 1}


@pytest.mark.parametrize("names", ["x, y", "x,y", "x , y,"])
def test_commas_in_a_list_of_variables(read, names):
    assert variables(read("lp", lp(f"Binaries\n {names}"))) == dict.fromkeys("xy", (0, 1, True))


def test_lookalikes_of_constants_and_slacks_stay_variables(read):
    body = "r: x + Rgr = 4\n s: Rgr + Constant + Constant1 <= 9\nBounds\n Constant <= 1"
    assert {"Rgr", "Constant", "Constant1"} < set(variables(read("lp", lp(body))))


def test_a_range_as_cplex_writes_it(read):
    problem = read("lp", lp("c1: x + y - Rgc1 = 2\nBounds\n 0 <= Rgc1 <= 5"))
    assert rows(problem) == [(2, {"x": 1, "y": 1}, 7)]
    assert list(variables(problem)) == ["x", "y"]


@pytest.mark.parametrize(
    ("body", "remark"),
    [
        ("x/2 <= 1", "'x/2': read as one name"),
        ("Binaries\n xx", "'xx': in no objective or row"),
        ("Bounds\n x <= -1", "default lower"),
    ],
)
def test_warnings(read, body, remark):
    with pytest.warns(InputWarning, match=f"model.lp: .*{remark}"):
        read("lp", lp(body))


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("SOS\n s: S3 :: x:1 y:2", "line 6: expected a set such as"),
        ("SOS\n s: S1 :: x:1\n y:two", "line 7: expected a set such as"),
        ("SOS\n s: S2 :: x:1 y:1", "line 6: two members of an SOS2 set have one weight"),
        ("SOS\n s: S1 :: x:1 x:2", "line 6: an SOS set lists one member twice"),
        ("c: x = 2 -> y <= 3", "line 5: .* compared with 0 or 1"),
        ("c: x >= 1 -> y <= 3", "line 5: an indicator constraint starts with"),
        ("c: x = 1 -> [ y ^2 ] <= 3", "line 5: the row of an indicator constraint must be linear"),
        ("c: x = 1\n <-> y <= 3", "'c' .* needs a strict inequality"),
        ("General Constraints\n g: x = NORM ( 1 ) ( y )", "line 6: .* 'NORM' is not supported"),
        ("General Constraints\n g: ( PieceError=1 ) x = EXP ( y )", "line 6: .* 'EXP' is not"),
        ("General Constraints\n g: x = MAX ( y , 3", "line 6: a parenthesis is not closed"),
        ("General Constraints\n g: x = MAX ( y + 1 , 3 )", "line 6: expected a variable"),
        ("General Constraints\n g: x = ABS ( y , x )", "line 6: abs takes one operand"),
        ("General Constraints\n x = PWL ( y ) : (1, 0) (0, 1)", "line 6: .* rising order"),
        ("Pwl\n p: x = y 1 (0, 0)", "line 6: expected a breakpoint"),
        ("PWLObj\n x: (0, 1) (1, 2)", "line 5: piecewise-linear"),
        ("Scenario one\n Bounds\n x <= 1", "line 5: scenarios"),
        ("Bounds\n x >= 1\nSemis\n x", "semi-continuous variable 'x' needs finite bounds"),
        ("x <= 2 y\n + x >= 1", "line 5: expected the end of the row"),
        ("x <= y", "line 5: expected a number, found 'y'"),
        ("x <= 1\n\n x y <= 2", r"line 7: expected \+, -, <=, >= or =, found 'y'"),
        ("x + <= 2", "line 5: expected a variable"),
        ("1,5 x <= 2", "line 5: .*decimal point"),
        ("x <= 2,5", "line 5: .*decimal point"),
        ("1 <= x >= 2", "point the same way"),
        ("x >= inf", "line 5: no value is at least"),
        ("[ x ^ 2 <= 1", r"line 5: expected \+, - or \]"),
        ("[ x ^ 2 ] / 0 <= 1", "divides by zero"),
        ("[ x ^ 0.5 ] <= 1", "positive whole number"),
        ("[ x ^ 1e300 ] <= 1", "degree is beyond the limit"),
        ("1e999999999 x <= 1", "line 5: the exponent"),
        ("Bounds\n x 3", "line 6: expected <=, >=, = or `free`"),
        ("Maximize\n c: x", "line 5: a second objective section"),
        ("End\nx <= 1", "line 5: the model goes on"),
    ],
)
def test_refusals(read, body, cause):
    with pytest.raises(InputError, match=f"model.lp: .*{cause}"):
        read("lp", lp(body))


def test_another_dialect_is_named(read):
    with pytest.raises(InputError, match="lp_solve"):
        read("lp", "max: 3x + 2y;\nc1: x + y <= 4;\n")


def test_objectives_as_last_rows(read):
    problem = read("lp", sample("extended.lp"))
    assert objectives(problem) == [
        ("value", "max", {"a": 5, "b": 4, "c": 1}),
        ("z2", "max", {"a": 1, "b": 2, "c": 6}),
    ]
    assert rows(problem) == [(None, {"a": 4, "b": 3, "c": 2}, 6)]


@pytest.mark.parametrize(
    ("objective", "sides", "hint"),
    [
        ("0", ["= 0", "= 0", "= 0"], 3),
        ("x", ["= 0", "= 0", "= 0"], 3),
        ("0", ["<= 7", "<= 5", "<= 2"], 2),
        ("0", ["<= 7", ">= 1", "<= 2"], 2),
        ("0", ["<= 1", "<= 2", "<= 9"], 2),
        ("x", ["<= 1", "<= 2", "<= 3"], 3),
    ],
)
def test_unclear_objective_rows_need_the_option(read, objective, sides, hint):
    text = "Min {}\nst\n x + y <= 9\n x {}\n y {}\n x - y {}\nEnd".format(objective, *sides)
    with pytest.raises(InputError, match=f"--objective-rows {hint}"):
        read("lp", text)
    problem = read("lp", text, objective_rows=3)
    assert [f for *_, f in objectives(problem)] == [{"x": 1}, {"y": 1}, {"x": 1, "y": -1}]
    assert len(problem.rows) == 1
    assert len(read("lp", text, objective_rows=0).rows) == 4


@pytest.mark.parametrize(
    ("name", "count", "cause"),
    [
        ("extended.lp", 4, "the file has 3 rows"),
        ("extended.lp", -1, "the file has 3 rows"),
        ("features.lp", 2, "does not apply"),
        ("features.mps", 2, "only to .lp files"),
    ],
)
def test_a_misplaced_option(read, name, count, cause):
    with pytest.raises(InputError, match=cause):
        read(name, sample(name), objective_rows=count)


def test_rows_on_one_line_are_read_as_those_that_are_wrapped(read):
    rows = [
        "a: - 2 x + y[1,2] - 0.5 z(3) >= -1.5",
        "b: x + 2 x - 3 x + 0 w + y[1,2] = 2e1",
        "1 <= x + 2",
        "c: 0.3333333333333333 w <= 4",
        "d: on = 1 -> x <= - 3",
        "e: infant - x <= 0",
        "f: - x >= -1e30",
    ]
    text = "Minimize\n obj: x\nSubject To\n {}\nEnd\n".format("\n ".join(rows))
    plain, wrapped = (read("lp", t, objective_rows=0) for t in (text, text.replace(": ", ":\n ")))
    assert plain == wrapped and [row.name for row in plain.rows] == [*"ab", "", *"cef"]
