"""In Python, a signal saves the run and then means what it means in any other call."""

import os
import signal
import subprocess
import sys

import pytest
from support.enumeration import enumerated_front
from support.models import random_problem

import exactfront as ef
from exactfront import solvers
from exactfront.api.model import model_of

PROBLEM = random_problem(0, rows=0)
MODEL, FRONT = model_of(PROBLEM), enumerated_front(PROBLEM)

LOOP = """
import os, signal, sys
import exactfront as ef
from exactfront.solvers.scip import Session

real, budget = Session.solve, iter(range(6))

def solve(self, **arguments):
    if next(budget, None) is None:
        os.kill(os.getpid(), signal.SIGTERM)
    return real(self, **arguments)

Session.solve = solve
for out in (sys.argv[2] or None, "next"):
    ef.solve(sys.argv[1], out, algorithm="epsilon")
"""


@pytest.fixture
def send(monkeypatch):
    """Have a signal arrive during the seventh solve, with a handler for it."""
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    backend, budget = solvers.load_backend("scip"), iter(range(7))
    real_solve, real_interrupt = backend.solve, backend.interrupt

    def arrange(number, handler):
        heard = []

        def solve(self, **arguments):
            if next(budget, None) == 6:
                os.kill(os.getpid(), number)
                while not heard:
                    os.sched_yield()
            return real_solve(self, **arguments)

        signal.signal(number, handler)
        monkeypatch.setattr(backend, "solve", solve)
        monkeypatch.setattr(backend, "interrupt", lambda self: heard.append(real_interrupt(self)))

    yield arrange
    for number, handler in before.items():
        signal.signal(number, handler)


@pytest.mark.parametrize("keep", [True, False])
@pytest.mark.parametrize(
    ("number", "handler", "effect"),
    [
        (signal.SIGINT, signal.default_int_handler, KeyboardInterrupt),
        (signal.SIGTERM, lambda *_: sys.exit(143), SystemExit),
    ],
)
def test_the_exception_holds_the_partial_result(send, number, handler, effect, keep, tmp_path):
    send(number, handler)
    with pytest.raises(effect) as caught:
        ef.solve(MODEL, tmp_path if keep else None, algorithm="epsilon")
    result = caught.value.result
    assert result.status == "partial" and set() < set(result.exact_points()) < set(FRONT)
    assert signal.getsignal(number) is handler
    ended = ef.solve(MODEL, result.folder, algorithm="epsilon")
    assert (ended.exact_points(), ended.record["attempts"]) == (FRONT, 2)


def test_a_handler_that_returns_runs_once_after_the_save(send, tmp_path):
    statuses = []
    send(signal.SIGTERM, lambda *_: statuses.append(ef.load(tmp_path).status))
    assert ef.solve(MODEL, tmp_path, algorithm="epsilon").status == "partial"
    assert statuses == ["partial"]


def test_ctrl_c_ends_a_loop_of_verifications(send):
    result = ef.solve(MODEL, algorithm="epsilon")
    send(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt) as caught:
        ef.verify(MODEL, result, all_gaps=True)
    assert isinstance(caught.value.result, ef.Verdict)


@pytest.mark.parametrize("out", ["out", ""])
def test_sigterm_ends_the_program(out, tmp_path):
    MODEL.write(tmp_path / "model.mof.json")
    command = [sys.executable, "-c", LOOP, "model.mof.json", out]
    ended = subprocess.run(command, cwd=tmp_path, env={**os.environ, "TMPDIR": str(tmp_path)})
    assert ended.returncode == -signal.SIGTERM
    assert {path.name for path in tmp_path.iterdir()} == {"model.mof.json", out} - {""}
    assert not out or ef.load(tmp_path / out).record["points"] >= 3
