"""Other programs as contenders."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from campaign.study import Study, finish, wait_for
from support.places import ROOT, TRAPS, published, read_points

from exactfront.campaign import outside, records
from exactfront.errors import InputError
from exactfront.processes import Usage

MODEL = ROOT / "instances" / "projects.lp"
RUN = ("m.lp", "rival")
AUGMECON = os.environ.get("EXACTFRONT_AUGMECON_PYTHON", sys.executable)


def config(entry):
    Path("instances").mkdir(exist_ok=True)
    shutil.copy(MODEL, "instances/m.lp")
    return f"instances: instances\nalgorithms:\n  rival: {entry}"


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("{command: 'solve {model}'}", "line 3: algorithms.rival.command: no shell reads it"),
        ("{command: [a], format: gms}", "format: 'gms' is refused"),
        ("{command: [a], solvers: scip}", "'solvers' does not go with a command"),
        ("{algorithm: fpa, format: lp}", "'format' goes only with a command"),
        ("{command: []}", "command: .. is refused"),
    ],
)
def test_slips_are_refused(planned, entry, message):
    with pytest.raises(InputError, match=message):
        planned(config(entry))


def test_a_script_counts_by_its_content_and_other_files_do_not(planned):
    def key(script, log):
        Path("rival.py").write_text(script)
        Path("log.txt").write_text(log)
        step = planned(config("{command: [python, rival.py, {model}, log.txt, 5]}")).finish(*RUN)
        assert step.arguments["command"][2:] == ("{model}", "log.txt", "5")
        return step.own_key()

    assert key("a", "one") == key("a", "two") != key("b", "two")


@pytest.mark.parametrize(
    ("suffix", "written", "expected"),
    [
        ("lp", "emissions;savings\r\n7,5;2\r\n3;1\r\n3;1\r\n", [(1, 3), (2, 7.5)]),
        ("mop", "-1 3\n", [(1, 3)]),
        ("mof.json", "-1.0e0,3\n", [(1, 3)]),
        ("mps", "a,b\n", []),
        ("lp", "", []),
        ("lp", None, "without writing a file"),
        ("lp", "Segmentation fault\n", "its table of points: no line has 2 numbers"),
        ("lp", "1,2\n3,nan\n", "its table of points: line 2"),
        ("lp", "\0\1\2\xff" * 9, "its table of points"),
    ],
)
def test_what_a_program_writes(planned, perform, monkeypatch, suffix, written, expected):
    def program(command, *_):
        assert Path(command[1]).name == f"model.{suffix}"
        if written is not None:
            Path(command[2].removeprefix("--out=")).write_text(written)
        return Usage(0, None, 1.0, 1.0, 10.0)

    monkeypatch.setattr(outside, "run_limited", program)
    entry = f"{{command: [a, '{{model}}', '--out={{front}}'], format: {suffix}}}"
    perform(plan := planned(config(entry)))
    step = plan.finish(*RUN)
    record = records.read(step.output)
    if isinstance(expected, str):
        assert record["status"] == "failed"
        assert expected in record["message"]
    else:
        front = read_points(step.folder / "front.csv")
        assert (record["status"], front) == ("unverified", expected)
    assert perform(plan) == []


def is_gone(pid_file):
    pid = int(pid_file.read_text())
    return not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


@pytest.mark.slow
def test_rivals_are_rows_whatever_they_do(tmp_path):
    trap = TRAPS / "decimal-steps"
    shutil.copy(f"{trap}.mof.json", tmp_path / "m.mof.json")
    shutil.copy(f"{trap}.front.csv", tmp_path / "known.csv")
    daemon = "(setsid sleep 600 & echo $! > $0.pid)"
    hog = "import time; held = b'x' * 90 * 2**20; time.sleep(600)"
    rivals = {
        "right": ["sh", "-c", f'{daemon}; cp known.csv "$1"', "right", "{front}"],
        "short": ["sh", "-c", 'head -n 3 known.csv > "$0"', "{front}"],
        "crash": ["sh", "-c", "kill -SEGV 0"],
        "absent": ["./no-such-program"],
        "hogs": ["sh", "-c", '"$0" -c "$1" & "$0" -c "$1"', sys.executable, hog],
    }
    entries = {name: {"command": command, "memory_limit": 150} for name, command in rivals.items()}
    slow = f'{daemon}; head -n 2 known.csv > "$1"; trap "" TERM; sleep 600'
    entries["slow"] = {"command": ["sh", "-c", slow, "slow", "{front}"], "time_limit": 1}
    content = {"instances": "m.mof.json", "algorithms": {"epsilon": {}, **entries}}
    study = Study(tmp_path, json.dumps(content))
    study.run("tables")
    rows, size = {row["label"]: row for row in study.rows()}, len(published(trap))
    assert {name: (row["status"], row["missed"]) for name, row in rows.items()} == {
        "epsilon": ("complete", "0"),
        "right": ("complete", "0"),
        "short": ("wrong", str(size - 2)),
        "slow": ("partial", str(size - 1)),
        **dict.fromkeys(["crash", "absent", "hogs"], ("failed", "")),
    }
    assert rows["hogs"]["message"] == "the memory limit of 150 MB was exceeded"
    assert is_gone(tmp_path / "right.pid")
    assert is_gone(tmp_path / "slow.pid")
    assert study.run("-n", "tables") == {}

    (tmp_path / "slow.pid").unlink()
    study.edit('"time_limit": 1}', '"time_limit": 500}')
    campaign = study.start("run", "solved")
    wait_for(lambda: any(path.read_text() for path in tmp_path.glob("slow.pid")), campaign)
    daemon = psutil.Process(int((tmp_path / "slow.pid").read_text()))
    os.killpg(campaign.pid, signal.SIGKILL)
    finish(campaign, -signal.SIGKILL)
    daemon.wait(20)


@pytest.mark.slow
def test_the_pyaugmecon_example(tmp_path):
    if subprocess.run([AUGMECON, "-c", "from pyaugmecon import PyAugmeconConfig"]).returncode:
        pytest.skip("EXACTFRONT_AUGMECON_PYTHON names no Python that has pyaugmecon 2 and highspy")
    command = [AUGMECON, str(ROOT / "examples/contenders/augmecon.py"), "{model}", "{front}"]
    content = {
        "instances": {"k": {"family": "knapsack", "parameters": {"items": 15}}},
        "algorithms": {"epsilon": {}, "rival": {"command": command, "format": "mof.json"}},
    }
    study = Study(tmp_path, json.dumps(content))
    study.run("tables")
    ours, theirs = study.rows()
    assert (theirs["status"], theirs["points"]) == ("complete", ours["points"]), theirs
