"""What holds for every format: names of files, damage, limits, and the command."""

import gzip

import pytest
from formats.descriptions import SAMPLES, describe, sample
from formats.fuzz import FORMATS, fuzz
from support.enumeration import enumerated_front
from support.places import ROOT
from support.running import assert_exact, solve

from exactfront.cli import execute
from exactfront.errors import InputError
from exactfront.formats import model_stem, read_problem

NAMES = sorted(path.name for path in SAMPLES.iterdir())


@pytest.mark.parametrize("name", NAMES)
def test_a_file_saved_another_way_is_the_same_model(name, tmp_path):
    messy = ("\n" + sample(name).replace("\n", "  \n") + "\n\n").replace("\n", "\r\n") + "\x1a"
    path = tmp_path / f"My {name.upper()}.Gz"
    path.write_bytes(gzip.compress(messy.encode("utf-16")))
    assert read_problem(path) == read_problem(SAMPLES / name)
    assert model_stem(path) == f"My {name.partition('.')[0].upper()}"


@pytest.mark.parametrize("name", NAMES)
def test_a_file_cut_anywhere_is_refused(read, name):
    text = sample(name).rstrip()
    for length in range(len(text) - 1, -1, -1 - len(text) // 300):
        with pytest.raises(InputError):
            read(name, text[:length])
    with pytest.raises(InputError, match="cut short"):
        read(name, text[: text.rindex("\n")])


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("lp", "Min multi-objectives\n" + "".join(f"z{k}: x\n" for k in range(101)) + "End"),
        ("lp", "Min 0\nst\n" + "".join(f"x < {k + 1}\n" for k in range(101)) + "End"),
        ("mop", "ROWS\n" + "".join(f" N z{k}\n" for k in range(101)) + "ENDATA"),
        ("vlp", "p vlp min 1 1 0 1000000000000 0\ne"),
        ("dat", "101 1 [[[1]]]"),
    ],
    ids=range(5),
)
def test_too_many_objectives(read, suffix, text):
    with pytest.raises(InputError, match="objectives are beyond the limit of 100"):
        read(suffix, text)


@pytest.mark.parametrize("suffix", ["mof.json", "dat"])
def test_deep_nesting(read, suffix):
    with pytest.raises(InputError, match="nested beyond the limit of 200"):
        read(suffix, "[" * 100_000)


@pytest.mark.parametrize(
    ("objective", "row", "subject"),
    [
        ("x + 1e400", "x <= 3", "objective 'a'"),
        ("x + 1e-400 y", "x <= 3", "objective 'a'"),
        ("x", "x >= 1e400", "row 'r'"),
        ("x", "x + 1e400 y <= 3", "row 'r'"),
    ],
)
def test_numbers_that_are_no_floats_are_read_but_not_solved(read, objective, row, subject):
    problem = read("lp", f"Max\n a: {objective}\n b: - x\nst\n r: {row}\nGenerals x\nEnd")
    with pytest.raises(InputError, match=f"model.lp: {subject} has a number whose size"):
        solve(problem)


def test_an_unknown_suffix_lists_the_known_ones(read):
    with pytest.raises(InputError, match=r"model\.txt: .*\.mof\.json, \.lp"):
        read("txt", "Minimize")


@pytest.mark.parametrize("kind", FORMATS)
def test_fuzzing(kind, tmp_path):
    counts, failures = fuzz(kind, tmp_path, seed=0, inputs=500)
    assert failures == []
    assert counts["read"] > 10
    assert counts["refused"] > 10


def test_convert(tmp_path, capsys):
    source, first, second = SAMPLES / "features.lp", tmp_path / "a.mps.gz", tmp_path / "b.mof.json"
    assert execute(["convert", str(source), str(first)]) == 0
    assert execute(["convert", str(first), "--out", str(second)]) == 0
    assert describe(read_problem(second)) == describe(read_problem(source))
    assert "variables 7, rows 8, objectives 2" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.mop", "one sense"), ("a.vlp", "no format that can be written"), ("a.lp", "model itself")],
)
def test_a_refused_conversion_changes_nothing(tmp_path, capsys, name, cause):
    (tmp_path / "a.lp").write_text(sample("features.lp"))
    assert execute(["convert", str(tmp_path / "a.lp"), str(tmp_path / name)]) == 2
    assert cause in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == [sample("features.lp")]


@pytest.mark.slow
def test_the_example():
    problem = read_problem(ROOT / "instances" / "projects.lp")
    assert [objective.sense for objective in problem.objectives] == ["max", "min"]
    assert_exact(problem, solve(problem, algorithm="epsilon"), enumerated_front(problem))
