import inspect
import json
import os
import re
import subprocess
import sys
from fractions import Fraction

import polars as pl
import pytest
from support.places import ROOT, TRAPS, model_file, published, read_points

import exactfront as ef
from exactfront.cli import execute
from exactfront.families import FAMILIES
from exactfront.formats import read_problem, write_problem
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Variable
from exactfront.planning.registry import ALGORITHMS
from exactfront.results.kinds import VERBS

EXAMPLES = ROOT / "instances"
SMALL = model_file(TRAPS / "decimal-steps")


@pytest.fixture
def run(capsys):
    def command(*arguments):
        code = execute(list(map(str, arguments)))
        return code, *capsys.readouterr()

    return command


def test_solve_writes_the_contracts_files_and_a_summary(run, tmp_path):
    code, out, _ = run("solve", SMALL, "--out", tmp_path)
    front, record = (
        published(TRAPS / "decimal-steps"),
        json.loads((tmp_path / "run.json").read_text()),
    )
    assert code == 0 and f"complete: {len(front)} points" in out and out.count("\n") > 12
    assert read_points(tmp_path / "front.csv") == front
    assert pl.read_csv(tmp_path / "front.csv")[:, 0].is_sorted()
    assert pl.read_parquet(tmp_path / "solutions.parquet").columns == ["point", "variable", "value"]
    assert record.keys() >= {"algorithm", "solver", "subproblems", "cpu_seconds", "wall_seconds"}
    assert record.keys() >= {"gamma", "versions", "host", "model_hash", "format_version"}
    assert {*record["ideal"], *record["nadir"]} == set(map(float, front[0] + front[-1]))


@pytest.mark.parametrize(
    ("trap", "flags", "code", "status"),
    [
        ("infeasible", [], 0, "infeasible"),
        ("unbounded", [], 2, "unbounded"),
        ("decimal-steps", ["--time-limit", 0], 3, "partial"),
        ("decimal-steps", ["--step", 2], 0, "heuristic"),
    ],
)
def test_exit_codes(run, tmp_path, trap, flags, code, status):
    assert run("solve", model_file(TRAPS / trap), "--out", tmp_path, *flags)[0] == code
    assert json.loads((tmp_path / "run.json").read_text())["status"] == status


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.lp"], "absent.lp: cannot be read"),
        ([SMALL, "--algorithm", "epsilom"], "did you mean 'epsilon'"),
        ([SMALL, "--algorithm", "quadratic-kernel"], "quadratic-kernel does not fit"),
        ([SMALL, "--solver", "cplex"], "unknown solver 'cplex'"),
        ([SMALL, "--threads", 0], "threads must be"),
        ([SMALL, "--threads", "many"], "many"),
        ([SMALL, "--time-limit", "nan"], "time limit must be"),
        ([SMALL, "--colour", "red"], "unknown option --colour; see"),
        ([SMALL, "--stepp", "5"], "did you mean --step"),
        ([SMALL, "--threads", "1.5"], "--threads takes a whole number, not '1.5'"),
        ([SMALL, "--time-limit", "10s"], "--time-limit takes a plain number"),
        ([SMALL, "--seed"], "--seed needs a value"),
        ([SMALL, "--verbose"], "--verbose is unknown, or needs a value"),
        ([SMALL, "other.lp"], "unexpected argument 'other.lp'"),
        ([], "MODEL is missing; see `exactfront solve --help`"),
        ([TRAPS], "this is a folder"),
        (["prices.csv"], "generate portfolio --prices"),
        ([SMALL, "--timelimit", "5"], "did you mean --time-limit"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(run, tmp_path, arguments, message):
    code, _, error = run("solve", *arguments, "--out", tmp_path / "out")
    assert (code, error.count("\n")) == (2, 1) and message in error
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", SMALL, "--out", ""], "the path is empty"),
        (["init", ""], "the path is empty"),
        (["solve", SMALL, "-o", "out"], "--out is missing"),
        (["solve", SMALL, "--out", "a" * 300], "File name too long"),
        (["verify", SMALL, "a" * 300], "File name too long"),
        (["convert", SMALL, "loop/model.mof.json"], "cannot be written"),
        (["generate", "knapsack", "--items", 2.5, "--out", "k.lp"], "takes a whole number"),
        (["generate", "portfolio", "--tickers", "--out", "p.json"], "--tickers"),
        (["generate", "mixed", "--size", 4, "--size", 6, "--out", "m.lp"], "multiple times"),
    ],
)
def test_slips_leave_the_current_folder_alone(run, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "loop").symlink_to("loop")
    code, _, error = run(*arguments)
    assert (code, error.count("\n")) == (2, 1) and message in error
    assert [path.name for path in tmp_path.iterdir()] == ["loop"]


def test_a_tilde_that_the_shell_left_is_the_home_folder(run, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    assert run("generate", "knapsack", "--out=~/k.lp")[0] == 0
    assert (tmp_path / "home" / "k.lp").exists()


@pytest.mark.parametrize("close", [None, lambda: os.close(1)])
def test_an_output_that_nobody_reads_keeps_the_exit_code(tmp_path, close):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-c", "from exactfront.cli import main; main()", "solve", SMALL]
    command += ["--out", tmp_path, "--time-limit", "0"]
    done = subprocess.run(
        command, stdout=writer, stderr=subprocess.PIPE, preexec_fn=close, check=False
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (3, b"")


def test_an_interruption_outside_the_search_is_reported(run, tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("exactfront.formats.read_problem", interrupt)
    assert run("solve", SMALL, "--out", tmp_path) == (130, "", "exactfront: interrupted\n")


@pytest.mark.parametrize("tickers", ["ALDER BIRCH", "ALDER, BIRCH,", "ALDER --tickers BIRCH"])
def test_tickers_are_listed_in_any_way(run, tmp_path, tickers):
    flags = ["--prices", EXAMPLES / "prices.csv", "--tickers", *tickers.split()]
    assert run("generate", "portfolio", *flags, "--out", tmp_path / "m.json")[0] == 0
    assert [v.name for v in read_problem(tmp_path / "m.json").variables] == ["ALDER", "BIRCH"]


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        ("--min-share 0.5", "no portfolio is feasible"),
        ("--min-share 0.01 --max-share 0.01", "is between min-share and max-share"),
        ("--lot 100000", "buys no lot"),
        ("--digits 1", "raise digits"),
    ],
)
def test_a_portfolio_without_trade_offs_gets_a_warning(run, tmp_path, flags, warning):
    code, _, error = run("generate", "portfolio", *flags.split(), "--out", tmp_path / "m.json")
    assert code == 0 and warning in error


def test_a_linear_model_hears_nothing_of_the_quadratic_kernel(run, tmp_path):
    code, out, _ = run("solve", EXAMPLES / "projects.lp", "--out", tmp_path)
    assert code == 0 and "quadratic" not in out


def test_names_stay_text_and_numbers_exact(run, tmp_path):
    objectives = [
        Objective("=1+1", "min", Polynomial({0: Fraction(1, 3)})),
        Objective('a,"b"\x1b[2J', "max", Polynomial({0: Fraction(1, 8)}, {}, -(10**20))),
    ]
    write_problem(Problem([Variable("x", 0, 1)], objectives), tmp_path / "m.mof.json")
    _, out, _ = run("solve", tmp_path / "m.mof.json", "--out", tmp_path)
    assert "\x1b" not in out
    assert (tmp_path / "front.csv").read_text().splitlines() == [
        '\'=1+1,"a,""b""\x1b[2J"',
        "0,-100000000000000000000",
        "1/3,-99999999999999999999.875",
    ]


@pytest.mark.parametrize("family", FAMILIES)
def test_generate_is_seeded(run, tmp_path, family):
    for name, seed in [("a", 1), ("b", 1), ("c", 2)]:
        assert (
            run("generate", family, "--seed", seed, "--out", tmp_path / f"{name}.mof.json")[0] == 0
        )
    a, b, c = (read_problem(tmp_path / f"{name}.mof.json") for name in "abc")
    assert a == b != c


def test_every_algorithm_is_listed(run):
    listing = run("algorithms")[1]
    assert all(f"{a.verb} --algorithm {a.name}\n" in listing for a in ALGORITHMS)
    entries = [" ".join(entry.split()) for entry in listing.split("\n\n")[1:]]
    assert len(entries) == len(ALGORITHMS)
    assert all(entry.split()[3] == "Takes" and "`Program`" not in entry for entry in entries)
    (entry,) = [entry for entry in entries if "--algorithm dynamic-programming" in entry]
    assert "shortest paths" in entry and "--memory: " in entry and "[default: 2000]" in entry
    assert not re.search(r"`[A-Z]|True|False|None|\bzones?\b", listing)


@pytest.mark.parametrize("verb", [*VERBS, "verify"])
def test_each_keyword_of_a_function_is_a_flag_of_its_command(run, verb):
    code, text, _ = run(verb, "--help")
    keywords = inspect.getfullargspec(inspect.unwrap(getattr(ef, verb))).kwonlyargs
    keywords = set(keywords) - {"lazy"}  # A function cannot be typed.
    flags = {"--all" if name == "all_gaps" else f"--{name.replace('_', '-')}" for name in keywords}
    assert code == 0 and flags <= set(text.split())
    assert not re.search(">>>|Args:|Returns:|as for", text)


@pytest.mark.parametrize("verb", ["pick", "verify"])
def test_help_tells_the_exit_codes(run, verb):
    assert "Exits with" in run(verb, "--help")[1]


def test_own_algorithms_are_listed_with_their_docstrings_and_not_run(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "algorithms").mkdir()
    code = 'raise SystemExit(9)\ndef search(model):\n    """Walks\n    along.\n\n    Details."""\n'
    (folder / "walk.py").write_text(code)
    (folder / "broken.py").write_text("def search(")
    code, listing, _ = run("algorithms")
    assert code == 0
    assert listing.split("\n\n")[-2:] == [
        "solve --algorithm broken\n    One of your own.",
        "solve --algorithm walk\n    One of your own. Walks along.\n",
    ]


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [("--help", {"numpy", "polars"}), ("algorithms", {"scipy", "highspy", "ppl"})],
)
def test_looking_around_imports_no_solver_and_no_numba(arguments, unwanted):
    script = f"from exactfront.cli import *; execute([{arguments!r}]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    modules = set(done.stdout.splitlines()[-1].split())
    assert "cyclopts" in modules and not modules & {"numba", "pyscipopt", "gurobipy", *unwanted}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--config", "size"], "is not KEY=VALUE"), (["config/hull.yaml"], "put --configfile before")],
)
def test_slips_in_running_a_campaign(run, tmp_path, monkeypatch, arguments, message):
    assert run("init", tmp_path)[0] == 0
    monkeypatch.chdir(tmp_path)
    code, _, error = run("run", *arguments)
    assert (code, error.count("\n")) == (2, 1) and message in error
