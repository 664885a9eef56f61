"""Quadratic objectives under general rows, beside the release that left them to the solver."""

import json
import os
import statistics
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.harness import REFERENCE, ROOT, Table, checkout, read_points, scratch, timed
from exactfront.families import convex_quadratic, quadratic_covering
from exactfront.formats import write_problem

EARLIER = "866beeb"
SEEDS = int(os.environ.get("EXACTFRONT_SEEDS", 10))
TIME_LIMIT = 45
_FAMILIES = [
    ("solve", "convex-quadratic, 15", lambda s: convex_quadratic.generate(variables=15, seed=s)),
    ("hull", "quadratic-covering, 40", lambda s: quadratic_covering.generate(items=40, seed=s)),
]


def run() -> Iterator[Table]:
    timed([sys.executable, "-m", "exactfront.runs.compilation", "quadratic-branch-and-bound"])
    subsets, rows = REFERENCE.parent / "hard" / "best-subset.mof.json.gz", []
    with scratch() as folder:
        cases = [("solve", "best subsets, 25", [subsets])]
        for verb, name, generate in _FAMILIES:
            models = [folder / f"{verb}-{seed}.mof.json" for seed in range(SEEDS)]
            for seed, model in enumerate(models):
                write_problem(generate(seed), model)
            cases.append((verb, name, models))
        earlier = checkout(EARLIER, folder)
        for verb, name, models in cases:
            rows.append([f"{verb} {name}", "now", *_summary(verb, models, ROOT / "src")])
            # It runs into the limit, so one seed says enough.
            rows.append([f"{verb} {name}", EARLIER, *_summary(verb, models[:1], earlier)])
        _record("solve", subsets, ROOT / "src", folder / "subsets")
        found = sorted(read_points(folder / "subsets" / "front.csv"))
    header = ["work", "code", "complete", "points", "search CPU s", "most", "process CPU s"]
    yield Table(f"Medians on one thread, with a limit of {TIME_LIMIT} s", header, rows)
    loop = sorted(read_points(subsets.with_name("best-subset.loop.csv")))
    error = max(abs(a[0] / b[0] - 1) for a, b in zip(found, loop, strict=False))
    header = ["points", "the loop's", "largest relative difference"]
    yield Table("Best subsets against NumPy", header, [[len(found), len(loop), float(error)]])


def _summary(verb: str, models: Sequence[Path], source: Path) -> list[object]:
    runs = []
    for model in models:
        with scratch() as out:
            runs.append(_record(verb, model, source, out))
    complete, points, search, process = zip(*runs, strict=True)
    medians = float(statistics.median(points)), statistics.median(search)
    return [f"{sum(complete)} of {len(runs)}", *medians, max(search), statistics.median(process)]


def _record(verb: str, model: Path, source: Path, out: Path) -> tuple[bool, int, float, float]:
    words = ["-m", "exactfront", verb, model, "--out", out, "--time-limit", TIME_LIMIT]
    process = timed(["env", f"PYTHONPATH={source}", sys.executable, *words])
    if process.exit_code not in (0, 3):
        raise RuntimeError(process.output)
    record = json.loads((out / "run.json").read_text())
    complete = record["status"] == "complete"
    return complete, record["points"], record["cpu_seconds"], process.cpu_seconds
