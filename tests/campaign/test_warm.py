"""Jobs that are forked from a warm process, in the place of Snakemake's scripts."""

import subprocess
from pathlib import Path
from unittest import mock

import pytest
from snakemake.iocontainers import Params

from exactfront.campaign import warm
from exactfront.campaign.receipts import DONE, Receipt, Step


@pytest.fixture
def launch(tmp_path):
    """Gives the receipt of a job, and whether Snakemake's own way was taken."""
    arguments = {"family": "knapsack", "parameters": {"items": 3}, "model": tmp_path / "m.lp"}

    def launch(path="../scripts/generate.py", needs=(), conda_env=None, **changed):
        taken, receipt = [], tmp_path / "generate.1.json"

        def script(path, input, output, params, threads, resources, log, conda_env):
            taken.append(path)

        step = Step("generate", tmp_path, "key", arguments | changed, needs)
        params = Params(fromdict={"step": step})
        inputs, log = [tmp_path / "absent.json"] * len(needs), [tmp_path / "generate.1.log"]
        warm.in_place_of(script)(path, inputs, [receipt], params, 1, None, log, conda_env)
        return Receipt.read(receipt), bool(taken)

    return launch


def test_a_job_of_ours_is_served(launch, tmp_path):
    assert launch() == (Receipt(DONE, files=["m.lp"], key="key"), False)
    assert "Maximize" in (tmp_path / "m.lp").read_text()


@pytest.mark.parametrize("given", [{"path": "../scripts/own.py"}, {"conda_env": "other"}])
def test_other_jobs_are_left_to_snakemake(launch, given):
    assert launch(**given) == (None, True)


def test_a_job_that_is_refused_fails_with_its_cause_in_the_log(launch, tmp_path):
    with pytest.raises(subprocess.CalledProcessError):
        launch(needs=(Step("generate", Path(), "", {}),))
    assert "absent.json: cannot be read" in (tmp_path / "generate.1.log").read_text()


KILLS_ITS_JOB = """
import os, signal

def generate():
    os.kill(os.getppid(), signal.SIGKILL)
"""


def test_a_job_that_is_killed_says_so(launch, tmp_path, capsys):
    (tmp_path / "fatal.py").write_text(KILLS_ITS_JOB)
    with pytest.raises(subprocess.CalledProcessError):
        launch(family=str(tmp_path / "fatal.py"), parameters={})
    cause = f"{tmp_path}: its job ended abruptly; the next attempt continues from here\n"
    assert (tmp_path / "generate.1.log").read_text() == cause
    assert capsys.readouterr().err == f"exactfront: {cause}"


def test_without_a_server_the_script_runs(launch, monkeypatch):
    monkeypatch.setattr(warm, "_server", warm._server.__wrapped__)
    monkeypatch.setattr(warm.sys, "executable", "false")
    assert launch() == (None, True)


def test_a_server_tries_to_load_its_kernel_until_that_is_compiled(monkeypatch):
    answers, requests = [False, False, True, "not asked"], iter([[0]] * 5 + [[]])
    monkeypatch.setattr(warm, "_load", lambda *_: answers.pop(0))
    monkeypatch.setattr(warm.socket, "recv_fds", lambda *_: (b"j", next(requests)))
    monkeypatch.setattr(warm, "os", mock.Mock(**{"fork.return_value": 1}))
    for name in ("signal", "gc"):
        monkeypatch.setattr(warm, name, mock.Mock())
    warm._serve(None, "solve", "knapsack-kernel")
    assert answers == ["not asked"]
    assert warm.os.fork.call_count == 5
