"""What `auto` chooses on every model with a known front, beside our other methods and a release.

A rival gets only a little more time than `auto` took, which is enough to tell whether it is faster.
"""

import json
import math
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.harness import (
    REFERENCE,
    RELEASE,
    ROOT,
    Table,
    checkout,
    ours,
    read_points,
    scratch,
    timed,
)
from exactfront.errors import InputError
from exactfront.formats import read_problem
from exactfront.planning.choice import choose
from exactfront.planning.registry import algorithms_for
from exactfront.reductions.scaling import scale

_FACTOR, _SLACK = 1.5, 0.2
"""`auto` is to take at most so many times the best method's seconds, and so many more."""
_RIVALS = {
    **{name: [] for name, each in algorithms_for("solve").items() if each.compiled},
    "epsilon": ["--tuned", "true"],
    "regions": [],
}
_LONG_SECONDS = 5
_CLOSE_ROUNDS = 3


def run() -> Iterator[Table]:
    rows, long = [], []
    with scratch() as folder:
        release = checkout(RELEASE, folder)
        for name in ("knapsack/p2-n100", "portfolio/n5-0"):  # Its kernels are compiled here.
            _seconds(_model_of(REFERENCE / f"{name}.front.csv"), release, [], 600)
        for front in _fronts():
            model, name = _model_of(front), f"{front.parent.name}/{front.name.split('.')[0]}"
            run = ours(model)
            method, seconds = run.record["algorithm"], run.record["cpu_seconds"]
            best, least = min(_rivals(model, method, seconds), key=lambda pair: pair[1])
            released = _seconds(model, release, [], seconds)
            for _ in range(_CLOSE_ROUNDS - 1 if released < seconds else 0):
                seconds = min(seconds, ours(model).record["cpu_seconds"])
                released = min(released, _seconds(model, release, [], seconds))
            verdict = "yes" if seconds <= _FACTOR * least + _SLACK else "NO"
            errors = run.errors(read_points(front))
            least = min(least, seconds)
            rows.append([name, method, len(run.points), errors, seconds, best, least, verdict])
            rows[-1].append(seconds / released if math.isfinite(released) else "< 1")
            long += [(name, model)] * (seconds > _LONG_SECONDS)
    header = ["model", "auto", "points", "missed / wrong", "CPU s", "best", "its CPU s"]
    yield Table("The choice of auto", [*header, "close enough", f"auto ÷ {RELEASE}"], rows)
    rows = []
    for name, model in long:
        one, two = (ours(model, "--threads", threads).solve_seconds for threads in (1, 2))
        rows.append([name, one, two, one / two])
    yield Table("Two threads", ["model", "one thread s", "two threads s", "ratio"], rows)


def _fronts() -> list[Path]:
    standard = (REFERENCE.parent / "standard").glob("*.front.csv*")
    fronts = sorted([*REFERENCE.glob("*/*.front.csv*"), *standard])
    return [front for front in fronts if os.environ.get("EXACTFRONT_ONLY", "") in str(front)]


def _model_of(front: Path) -> Path:
    stem = front.name.split(".")[0]
    return next(path for path in front.parent.glob(f"{stem}.*") if ".csv" not in path.name)


def _rivals(model: Path, chosen: str, seconds: float) -> Iterator[tuple[str, float]]:
    yield chosen, seconds
    if seconds <= _SLACK:
        return
    scaled = scale(read_problem(model))
    for name in _RIVALS.keys() - {chosen}:
        try:
            choose("solve", name, "scip", {}, scaled)
        except InputError:
            continue
        yield name, _seconds(model, ROOT / "src", ["--algorithm", name, *_RIVALS[name]], seconds)


def _seconds(model: Path, source: Path, flags: Sequence[str], enough: float) -> float:
    """Of the search, or infinity if that takes longer than `enough`."""
    with scratch() as out:
        # The time limit also covers reading and loading.
        words = ["solve", model, "--out", out, "--time-limit", enough + 3, *flags]
        command = ["env", f"PYTHONPATH={source}", sys.executable, "-m", "exactfront", *words]
        if timed(command, limit=enough + 5).exit_code:
            return math.inf
        return float(json.loads((out / "run.json").read_text())["cpu_seconds"])
