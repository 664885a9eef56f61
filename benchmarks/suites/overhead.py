"""What starting up, checkpoints and stopping cost."""

import statistics
import sys
import time
from collections.abc import Iterator
from unittest import mock

import exactfront
from benchmarks.harness import ROOT, Table, ours, reference_model, scratch, timed
from exactfront.formats import read_problem
from exactfront.reductions.scaling import scale
from exactfront.results.names import CHECKPOINT, SOLUTIONS
from exactfront.runs.attempt import Attempt
from exactfront.runs.run import run as run_search
from exactfront.runs.settings import Settings
from exactfront.search.protocol import State

CHECKPOINTED = [
    ("solve", "epsilon", "knapsack/p2-n100"),
    ("solve", "regions", "knapsack/p3-n50"),
    ("solve", "triangle-splitting", "mixed/C80-1"),
    ("hull", "outer-sep", "assignment/p3-n40"),
]
SECONDS = 5
TINY = ROOT / "tests/data/traps/decimal-steps.mof.json"


def run() -> Iterator[Table]:
    commands = {
        "`python -c pass`": lambda: timed([sys.executable, "-c", "pass"]),
        "`exactfront --help`": lambda: timed([sys.executable, "-m", "exactfront", "--help"]),
        "a tiny solve on SCIP": lambda: ours(TINY).process,
        "a 5-stock portfolio on the kernel": lambda: (
            ours(reference_model("portfolio/n5-0")).process
        ),
    }
    rows = [
        [name, statistics.median(command().seconds for _ in range(7))]
        for name, command in commands.items()
    ]
    yield Table("Start-up", ["whole process", "median seconds"], rows)
    header = ["algorithm", "model", "seconds", "checkpoints", "their share"]
    yield Table("Checkpoints", header, [_checkpoint_cost(*case) for case in CHECKPOINTED])
    header = ["items", "limit s", "process s", "points", "MB", "checkpoint MB", "solutions MB"]
    yield Table("A large knapsack, stopped and continued", header, list(_stops(7500, 10, 10, 1)))


def _stops(items: int, *limits: float) -> Iterator[list[object]]:
    with scratch() as out:
        exactfront.generate("knapsack", model := out / "model.mof.json", items=items)
        ours(reference_model("knapsack/p2-n50"), "--algorithm", "knapsack-kernel")  # Compiles.
        for limit in limits:
            command = "solve", model, "--out", out, "--time-limit", limit
            process = timed([sys.executable, "-m", "exactfront", *command])
            sizes = [(out / name).stat().st_size / 1e6 for name in (CHECKPOINT, SOLUTIONS)]
            points = exactfront.load(out).record["points"]
            yield [items, limit, process.seconds, points, process.peak_mb, *sizes]


def _checkpoint_cost(verb: str, algorithm: str, name: str) -> list[object]:
    save, costs = Attempt._save, []

    def timed_save(attempt: Attempt) -> State:
        began = time.perf_counter()
        state = save(attempt)
        costs.append(time.perf_counter() - began)
        return state

    model = scale(read_problem(reference_model(name)))
    with scratch() as out, mock.patch.object(Attempt, "_save", timed_save):
        record = run_search(verb, model, out, Settings(algorithm=algorithm, time_limit=SECONDS))
    seconds = record["wall_seconds"]
    return [algorithm, name, seconds, len(costs), f"{sum(costs) / seconds:.2%}"]
