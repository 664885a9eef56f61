"""A limit or a signal ends a run in every phase. The bounds on time suit a busy machine."""

import json
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import psutil
import pytest
from support.enumeration import enumerated_front
from support.hulls import METHODS, assert_hull, hull
from support.models import random_problem
from support.places import ROOT
from support.running import assert_exact, fail_after, solve

import exactfront as ef
from exactfront import solvers
from exactfront.algorithms.hull import approximation, polyhedra
from exactfront.cli import execute
from exactfront.deadline import TIME_LIMIT, Deadline
from exactfront.errors import Stopped
from exactfront.formats import write_problem
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale
from exactfront.results.names import CHECKPOINT
from exactfront.runs import attempt
from exactfront.search.context import Context
from exactfront.solvers.lp import LinearProgram

PROBLEM = random_problem(1, variables=8, binary=True, rows=0)
FRONT = enumerated_front(PROBLEM)
MANY_OBJECTIVES = ROOT / "tests" / "data" / "faults" / "hull-ignores-time-limit.lp"
GENEROUS_SECONDS = 8


@pytest.fixture
def model(tmp_path):
    write_problem(PROBLEM, path := tmp_path / "model.mof.json")
    return path


@pytest.fixture
def endless_reading(monkeypatch):
    """Calls `heard`, which a test may replace, and then never returns."""

    def read(*_, **__):
        read.heard()
        while True:
            pass

    read.heard = lambda: None
    monkeypatch.setattr("exactfront.formats.read_problem", read)
    monkeypatch.setattr(ef.Model, "read", read)
    yield read
    assert_no_search_is_left()


def assert_no_search_is_left():
    for thread in threading.enumerate():
        if thread.name == "search":
            thread.join(GENEROUS_SECONDS)
            assert not thread.is_alive()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_model_that_is_not_read_in_time_changes_nothing(model, endless_reading, tmp_path, capsys):
    solve(PROBLEM, out := tmp_path / "out", time_limit=0)
    before = contents(out)
    assert execute(["solve", str(model), "--out", str(out), "--time-limit", "0.1"]) == 3
    (line,) = capsys.readouterr().err.splitlines()
    assert TIME_LIMIT in line and "nothing was written" in line
    with pytest.raises(TimeoutError, match="being read"):
        ef.hull(model, out, time_limit=0.1)
    assert contents(out) == before


def test_ctrl_c_while_reading_is_the_usual_exception_in_python(model, endless_reading):
    endless_reading.heard = lambda: os.kill(os.getpid(), signal.SIGINT)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            ef.solve(model)
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(("algorithm", "threads"), [("epsilon", 1), ("regions", 2)])
def test_a_deaf_solver_is_left_behind_and_the_points_are_kept(algorithm, threads, tmp_path):
    backend, released = solvers.load_backend("scip"), threading.Event()
    real, budget = backend.solve, iter(range(6))

    def deaf(self, **arguments):
        if next(budget, None) is None and not released.is_set():
            os.kill(os.getpid(), signal.SIGTERM)
            released.wait(60)
        return real(self, **arguments)

    settings = {"algorithm": algorithm, "threads": threads}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(backend, "solve", deaf)
        patch.setattr(attempt, "_FREE_SNAPSHOT_SECONDS", 1)
        began = time.monotonic()
        stopped = solve(PROBLEM, tmp_path, **settings)
    assert time.monotonic() < began + GENEROUS_SECONDS
    assert stopped.record["status"] == "partial"
    assert set() < set(stopped.front) < set(FRONT)
    before = contents(tmp_path)
    released.set()
    assert_no_search_is_left()
    assert contents(tmp_path) == before
    assert solve(PROBLEM, tmp_path, time_limit=0, **settings).front == stopped.front
    assert_exact(PROBLEM, solve(PROBLEM, tmp_path, **settings), FRONT)


@pytest.mark.parametrize("place", ["solver", "state"])
def test_a_bug_keeps_the_checkpoint_and_names_its_log(place, model, tmp_path, capsys):
    out = tmp_path / "out"
    owner, name = {
        "solver": (solvers.load_backend("scip"), "solve"),
        # The state has moved on by then, and the point that goes with it is lost.
        "state": (attempt.Points, "of"),
    }[place]
    real, budget = getattr(owner, name), iter(range(5 if place == "solver" else 3))

    def faulty(*arguments, **keywords):
        if arguments != ([],) and next(budget, None) is None:
            raise ZeroDivisionError("a\nbug")
        return real(*arguments, **keywords)

    command = ["solve", str(model), f"--out={out}", "--algorithm", "epsilon", "--quiet"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owner, name, faulty)
        assert execute(command) == 70
    (line,) = capsys.readouterr().err.splitlines()
    assert line.endswith(f"(ZeroDivisionError: a); the details are in {out / 'error.log'}")
    assert "in faulty" in (out / "error.log").read_text()
    assert ef.solve(model, out, algorithm="epsilon", time_limit=0).record["points"] == 3
    assert ef.solve(model, out, algorithm="epsilon").exact_points() == FRONT


def test_a_bug_in_another_command_is_logged_too(model, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("exactfront.formats.read_problem", None)
    assert execute(["verify", str(model), str(tmp_path)]) == 70
    (log,) = tmp_path.glob("exactfront-error-*.log")
    assert capsys.readouterr().err.endswith(f"{log}\n") and "TypeError" in log.read_text()


@pytest.mark.parametrize("algorithm", METHODS)
def test_a_polyhedron_in_a_child_process_gives_the_same_hull(algorithm, monkeypatch):
    monkeypatch.setattr(polyhedra, "_FEW_FACES", 20)
    problem = random_problem(2, objectives=4, variables=6, binary=True, rows=0)
    children = psutil.Process().children()
    assert_hull(problem, hull(problem, algorithm=algorithm))
    assert psutil.Process().children() == children


def test_a_stop_while_a_finished_hull_is_assembled_is_partial(tmp_path):
    problem, real = random_problem(2, objectives=3, rows=0), approximation.Approximation.answer

    def late(self, points):
        self.context.deadline.stop(TIME_LIMIT)
        return real(self, points)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(approximation.Approximation, "answer", late)
        assert hull(problem, tmp_path).record["status"] == "partial"
    assert_hull(problem, hull(problem, tmp_path))


def test_a_hurried_hull_does_not_replace_a_fuller_one(tmp_path, monkeypatch):
    problem = random_problem(3, objectives=3, variables=4, degree=2, rows=0)
    fail_after(monkeypatch, "scip", 14)
    first = hull(problem, tmp_path)
    assert first.record["status"] == "partial" and first.vertices
    monkeypatch.setattr(approximation, "_SORTING_SECONDS", 0)
    assert hull(problem, tmp_path, time_limit=0).vertices == first.vertices


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", METHODS)
def test_a_polyhedron_step_ends_at_the_time_limit(algorithm):
    children, began = psutil.Process().children(), time.monotonic()
    result = ef.hull(MANY_OBJECTIVES, algorithm=algorithm, time_limit=5)
    assert time.monotonic() < began + 5 + GENEROUS_SECONDS
    assert result.status == "partial" and len(result.facets)
    assert psutil.Process().children() == children


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_polyhedron_step_ends_on_a_signal(number, tmp_path):
    command = [sys.executable, "-m", "exactfront", "hull", MANY_OBJECTIVES, "--out", tmp_path]
    with subprocess.Popen([*command, "--quiet", "--time-limit", "60"]) as process:
        while not (tmp_path / CHECKPOINT).exists() and process.poll() is None:
            time.sleep(0.05)
        time.sleep(3)
        while not (children := psutil.Process(process.pid).children()):
            assert process.poll() is None
            time.sleep(0.05)
        (child,) = children
        process.send_signal(number)
        code = process.wait(GENEROUS_SECONDS)
    _, alive = psutil.wait_procs([child], GENEROUS_SECONDS)
    assert all(left.status() == psutil.STATUS_ZOMBIE for left in alive)
    if number == signal.SIGTERM:
        assert (code, json.loads((tmp_path / "run.json").read_text())["status"]) == (3, "partial")


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_long_linear_program_hears_a_stop(solver):
    draw, size = np.random.default_rng(0), 8000

    def function(terms):
        columns = draw.choice(size, terms, replace=False).tolist()
        return Polynomial(dict(zip(columns, draw.integers(1, 100, terms).tolist(), strict=True)))

    variables = [Variable(f"x{j}", 0, 1000, integer=False) for j in range(size)]
    rows = [Row(function(20), lower=1000) for _ in range(size)]
    model = scale(Problem(variables, [Objective("z", "min", function(size))], rows))
    deadline = Deadline()
    if solver == "highs":
        program = LinearProgram(model, deadline)
        program.set_costs(range(size), model.polynomials[0].dense(size))
        minimise = program.minimise
    else:
        oracle = Context(model, deadline=deadline).oracle
        oracle.set_emphasis("light")
        minimise = lambda: oracle.minimise(0)  # noqa: E731
    threading.Timer(3, deadline.stop, ["a test"]).start()
    began = time.monotonic()
    with pytest.raises(Stopped, match="a test"):
        minimise()
    assert time.monotonic() < began + 3 + GENEROUS_SECONDS
