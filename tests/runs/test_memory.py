"""Running out of memory is called by its name, and loses nothing that was proven."""

import subprocess
import sys

import pytest
from support.enumeration import enumerated_front
from support.models import random_problem
from support.running import assert_exact, solve

import exactfront as ef
from exactfront import memory, solvers
from exactfront.cli import execute
from exactfront.formats import write_problem
from exactfront.runs import attempt, run

PROBLEM = random_problem(0, rows=0)
FRONT = enumerated_front(PROBLEM)
FLAGS = ["--out", "out", "--algorithm", "epsilon"]

FAULTY = """
import os, signal, sys, time
from exactfront.cli import main
from exactfront.runs import attempt
from exactfront.solvers.scip import Session

real, budget, fault = Session.solve, iter(range(7)), sys.argv.pop()

def solve(self, **arguments):
    if next(budget, None) == 6:
        exec(fault)
        time.sleep(60)
    return real(self, **arguments)

Session.solve, attempt.CHECKPOINT_SECONDS = solve, -1
main()
"""


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_problem(PROBLEM, tmp_path / "model.mof.json")
    return "model.mof.json"


def failing(patch, owner, name, calls, error=MemoryError):
    """Make one call fail, after so many good ones."""
    real, counter = getattr(owner, name), iter(range(calls + 1))

    def call(*arguments, **keywords):
        if arguments != ([],) and next(counter, None) == calls:
            raise error
        return real(*arguments, **keywords)

    patch.setattr(owner, name, call)


def limited(limit, *command):
    shell = ["sh", "-c", f'ulimit {limit} && exec "$@"', "sh", sys.executable, *command]
    return subprocess.run(shell, capture_output=True, text=True, start_new_session=True)


@pytest.mark.parametrize(
    ("place", "settings"),
    [
        ("solver", {"algorithm": "epsilon"}),
        ("solver", {"algorithm": "regions", "threads": 2}),
        ("state", {"algorithm": "epsilon"}),
    ],
)
@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("std::bad_alloc")])
def test_the_proven_points_are_written(place, settings, error, tmp_path):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(attempt, "_FREE_SNAPSHOT_SECONDS", 1)
        if place == "solver":
            failing(patch, solvers.load_backend("scip"), "solve", 9, error)
        else:
            failing(patch, attempt.Points, "of", 3, error)
        stopped = solve(PROBLEM, tmp_path, **settings)
    assert (stopped.record["status"], stopped.record["message"]) == ("partial", memory.reason())
    assert set() < set(stopped.front) < set(FRONT)
    assert_exact(PROBLEM, solve(PROBLEM, tmp_path, **settings), FRONT)


def test_a_search_stops_before_the_system_would_kill_it(monkeypatch):
    monkeypatch.setattr(memory, "physical_limit", lambda: 2**26)
    assert solve(PROBLEM).record["message"].startswith("memory ran out under a limit of")


def test_a_finished_search_that_cannot_be_written_is_not_done_again(model, monkeypatch, capsys):
    failing(monkeypatch, run, "render", 0)
    assert execute(["solve", model, *FLAGS]) == 3
    (line,) = capsys.readouterr().err.splitlines()
    assert memory.reason() in line and "continues from out/checkpoint.journal" in line
    monkeypatch.setattr(solvers.load_backend("scip"), "solve", None)
    assert ef.solve(model, "out", algorithm="epsilon").exact_points() == FRONT


@pytest.mark.parametrize(
    ("error", "limits", "expected", "words"),
    [
        (ModuleNotFoundError(name="pyscipopt"), {}, ef.InputError, "scip is not installed"),
        (ImportError("libscip.so: bad"), {}, ef.InputError, "cannot be loaded: libscip.so"),
        (ImportError("failed to map segment"), {memory.resource.RLIMIT_AS: 1}, MemoryError, "-v"),
    ],
)
def test_only_an_absent_solver_is_not_installed(error, limits, expected, words, monkeypatch):
    monkeypatch.setattr(memory, "ulimits", lambda: limits)
    failing(monkeypatch, solvers.importlib, "import_module", 0, error)
    with pytest.raises(expected, match=words):
        solvers.load_backend("scip")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("os.abort()", "memory ran out under a limit of 7,812 MB (ulimit -v)"),
        ("os.kill(os.getppid(), signal.SIGTERM)", "it was told to terminate"),
        pytest.param("os.killpg(0, signal.SIGINT)", "it was interrupted", marks=pytest.mark.slow),
    ],
)
def test_a_watched_command_ends_with_its_points(model, fault, message):
    ended = limited("-c 0 && ulimit -v 8000000", "-c", FAULTY, "solve", model, *FLAGS, fault)
    assert ended.returncode == 3, ended.stderr
    assert ef.load("out").record["message"] == message
    assert set() < set(ef.load("out").exact_points()) < set(FRONT)
    assert ef.solve(model, "out", algorithm="epsilon").exact_points() == FRONT


@pytest.mark.slow
@pytest.mark.parametrize("megabytes", [60, 100, 200, 250, 300, 350, 400, 500, 2000])
def test_every_real_limit_gives_a_result_or_the_reason(model, megabytes):
    ended = limited(f"-v {1024 * megabytes}", "-m", "exactfront", "solve", model, *FLAGS)
    if ended.returncode == 0 or megabytes == 2000:
        assert ef.load("out").exact_points() == FRONT
    else:
        assert ended.returncode == 3, ended.stderr
        assert f"memory ran out under a limit of {megabytes} MB" in ended.stdout + ended.stderr
