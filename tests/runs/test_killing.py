"""Real processes, ended by real signals."""

import json
import random
import signal
import subprocess
import sys
import time

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from exactfront.cli import execute
from exactfront.families import generator
from exactfront.formats import write_problem
from exactfront.planning.registry import ALGORITHMS
from exactfront.results.names import CHECKPOINT

# Saves after every step, and dies at a random moment within the steps after the given number.
DOOMED = """
import itertools, os, random, signal, sys, threading, time
from exactfront.cli import execute
from exactfront.runs import attempt, checkpoint

attempt.CHECKPOINT_SECONDS = -1
save, saves, lives = checkpoint.Checkpoint.save, itertools.count(1), int(sys.argv[1])

def save_and_doom(*arguments):
    save(*arguments)
    if next(saves) == lives:
        threading.Timer(random.uniform(0, 0.01), os.kill, [os.getpid(), signal.SIGKILL]).start()
    time.sleep(0.003)

checkpoint.Checkpoint.save = save_and_doom
sys.exit(execute(sys.argv[2:]))
"""


def model_for(algorithm):
    if ".mixed." in algorithm.module:
        return generator("mixed")(size=20, objectives=2 if algorithm.verb == "solve" else 3)
    if algorithm.gives == "approximation":
        return generator("mixed")(size=20, objectives=2)
    if algorithm.name == "quadratic-kernel":
        return generator("portfolio")(assets=8)
    if algorithm.name == "branch-and-bound":
        return generator("knapsack")(items=40, rows=3, objectives=3)
    if algorithm.name in ("clause-learning", "enumeration"):
        return generator("knapsack")(items=21 if algorithm.name == "enumeration" else 14)
    if algorithm.heuristic or algorithm.name == "quadratic-branch-and-bound":
        return generator("portfolio")(assets=3, digits=3, budget_factor=3)
    if algorithm.verb != "solve" or algorithm.name == "regions":
        return generator("knapsack")(items=14, objectives=3)
    return generator("knapsack")(items=150 if algorithm.name == "knapsack-kernel" else 25)


def assert_same_result(out, expected):
    record, plain = (json.loads((path / "run.json").read_text()) for path in (out, expected))
    assert (record["status"], record["points"]) == (plain["status"], plain["points"])
    assert record.get("value") == pytest.approx(plain.get("value"))
    if record["status"] == "approximate":
        # Which points are listed depends on the solver's path.
        assert record["tolerance"] == pytest.approx(plain["tolerance"], rel=0.5)
        return record
    for name in record["files"].keys() & {"front.csv", "vertices.csv", "facets.csv"}:
        assert (out / name).read_bytes() == (expected / name).read_bytes()
    if "segments.csv" in record["files"]:
        assert_frame_equal(*(pl.read_csv(path / "segments.csv") for path in (out, expected)))
    return record


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda a: f"{a.verb}-{a.name}")
def test_every_algorithm_survives_being_killed(algorithm, tmp_path):
    write_problem(model_for(algorithm), model := tmp_path / "model.mof.json")
    command = [algorithm.verb, str(model), "--algorithm", algorithm.name, "--quiet", "--out"]
    assert execute([*command, str(tmp_path / "plain")]) == 0
    rng, endings = random.Random(algorithm.name), []
    while len(endings) < 3 and 0 not in endings:
        doomed = [sys.executable, "-c", DOOMED, str(rng.randint(1, 3))]
        endings.append(subprocess.run([*doomed, *command, tmp_path / "out"]).returncode)
    assert endings[0] == -signal.SIGKILL and set(endings) <= {0, -signal.SIGKILL}
    assert execute([*command, str(tmp_path / "out")]) == 0
    assert assert_same_result(tmp_path / "out", tmp_path / "plain")["attempts"] > 1


@pytest.mark.parametrize(
    ("number", "algorithm", "options"),
    [
        (signal.SIGTERM, "epsilon", {"assets": 10}),
        (signal.SIGINT, "epsilon", {"assets": 10}),
        (signal.SIGINT, "quadratic-kernel", {"assets": 150, "digits": 6}),
    ],
)
def test_a_signal_leaves_a_partial_result(number, algorithm, options, tmp_path):
    write_problem(generator("portfolio")(**options), model := tmp_path / "model.mof.json")
    command = ["solve", model, "--algorithm", algorithm, "--out", tmp_path]
    with subprocess.Popen([sys.executable, "-m", "exactfront", *command]) as process:
        while not (tmp_path / CHECKPOINT).exists() and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(number)
    record = json.loads((tmp_path / "run.json").read_text())
    assert (process.returncode, record["status"]) == (3, "partial")
    assert record["open_region"] and (tmp_path / CHECKPOINT).exists()
