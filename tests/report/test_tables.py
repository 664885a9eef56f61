import csv
import io
import random
import re
import shutil
import subprocess

import polars as pl
import pytest

from exactfront.report.exhibits import profile_steps, wide_table
from exactfront.report.latex import latex
from exactfront.report.measures import mean_cost, solved_count
from exactfront.report.tables import Column, Table

TABLE = Table(
    "name",
    "A title\n\\input{x}",
    "",
    [Column("instance"), Column("seconds", "a_1"), Column("solved", "a_1")],
    [["=1+1", 1234.5678, -3], ["[50% & $x^2] \\input{y}", None, 10000]],
)


def test_csv_keeps_all_digits_and_no_formula():
    assert list(csv.reader(io.StringIO(TABLE.csv()))) == [
        ["instance", "a_1: seconds", "a_1: solved"],
        ["'=1+1", "1234.5678", "-3"],
        ["[50% & $x^2] \\input{y}", "", "10000"],
    ]


def test_latex_keeps_names_as_text():
    lines = latex(TABLE).splitlines()
    assert lines[2] == r"\noindent\begin{tabular}{@{}lrr@{}}"
    assert lines[4:6] == [
        r"\multicolumn{1}{@{}c}{} & \multicolumn{2}{c@{}}{a\_1} \\",
        r"\cmidrule(l){2-3}",
    ]
    text = r"{[}50\% \& \$x\textasciicircum{}2{]} \textbackslash{}input\{y\}"
    assert lines[9] == text + r" & -- & 10,000 \\"
    assert not re.search(r"\\input", latex(TABLE))


def runs(*rows):
    names = ["instance", "contender", "status", "wall_seconds"]
    return pl.DataFrame(rows, names, orient="row").with_columns(time_limit=10.0)


def test_a_wide_table_has_columns_for_each_contender_that_ran():
    rows = runs(
        ("p", "a", "complete", 1.0),
        ("p", "a", "complete", 3.0),
        ("p", "b", "partial", 9.0),
        ("q", "b", "complete", 4.0),
        ("q", "c", "skipped", None),
    )
    each = {"seconds": mean_cost("wall_seconds"), "solved": solved_count()}
    table = wide_table("", "", "", rows, keys=["instance"], shared={}, each=each)
    assert table.groups == [("", 1), ("a", 2), ("b", 2)]
    assert table.rows == [["p", 2.0, "2 of 2", 10.0, "0 of 1"], ["q", None, None, 4.0, "1 of 1"]]


def test_profiles_count_unsolved_runs_as_failures():
    rows = runs(
        *[("p", "a", "complete", 1.0), ("p", "b", "complete", 4.0)],
        *[("q", "a", "partial", 0.1), ("q", "b", "complete", 5.0)],
        *[("r", "a", "failed", None), ("r", "b", "missing", None)],
        *[("s", "a", "complete", seconds) for seconds in (2.0, 6.0, 100.0)],
        ("s", "b", "complete", 3.0),
    )
    steps = profile_steps(rows, "wall_seconds")
    *a, a_end = steps.filter(contender="a").select("ratio", "share").rows()
    *b, b_end = steps.filter(contender="b").select("ratio", "share").rows()
    assert (a, a_end[1]) == ([(1, 0.25), (2, 0.5)], 0.5)
    assert (b, b_end[1]) == ([(1, 0.5), (4, 0.75)], 0.75)
    assert a_end[0] == b_end[0] > 4


def test_means_of_counts_are_printed_whole_and_stored_in_full():
    table = Table("t", "T", "", [Column("points"), Column("seconds")], [[1234.6, 2.0]])
    assert r"1,235 & 2.00 \\" in latex(table)
    assert "1234.6,2.0" in table.csv()


def random_table(draw):
    """Every number occurs once, so that none can go missing unseen."""
    numbers = iter(range(100_000, 10**6, 7))

    def text(longest):
        letters = draw.choice(["abcdefghijklmnopqrstuvwxyz    -_/.", "WMmw@%&#", "0123 {}^~\\ε≥é"])
        return "".join(draw.choices(letters, k=draw.randint(1, longest)))

    keys = draw.randint(1, 3)
    columns = [Column(text(12)) for _ in range(keys + draw.randint(0, 2))]
    if grouped := draw.random() < 0.5:
        measures = [text(14) for _ in range(draw.randint(1, 4))]
        groups = [f"{k}{text(40)}" for k in range(draw.randint(1, 9))]
        columns += [Column(measure, group) for group in groups for measure in measures]
    else:
        columns += [Column(text(25)) for _ in range(draw.randint(1, 14))]
    wordy = [k < keys or (not grouped and draw.random() < 0.2) for k in range(len(columns))]
    longest = draw.choice([10, 60])
    rows = [
        [text(longest) if is_text else next(numbers) for is_text in wordy]
        for _ in range(draw.choice([1, 5, 70]))
    ]
    return Table("t", text(30), "", columns, rows, keys)


@pytest.mark.slow
@pytest.mark.parametrize("size", [10, 11, 12])
def test_latex_fits_an_article_and_loses_no_number(tmp_path, size):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    draw, body = random.Random(size), []
    for number in range(20):
        table = random_table(draw)
        (tmp_path / f"t{number}.tex").write_text(text := latex(table))
        assert all(f"{c:,}" in text for row in table.rows for c in row if isinstance(c, int))
        body.append(rf"\input{{t{number}}}\par")
        if len(table.rows) == 1:
            body.append(rf"\begin{{table}}\centering\input{{t{number}}}\end{{table}}\clearpage")
    preamble = rf"\documentclass[{size}pt]{{article}}\usepackage{{booktabs}}\begin{{document}}"
    (tmp_path / "paper.tex").write_text("\n".join([preamble, *body, r"\end{document}"]))
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "paper"]
    finished = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert re.findall(r"^(?:Overfull|!).*", finished.stdout, re.MULTILINE) == []
    assert finished.returncode == 0
