"""The present code beside earlier commits, on models from each of the suites that solve."""

import json
import os
import statistics
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.harness import REFERENCE, ROOT, Table, checkout, scratch, timed

COMMITS = os.environ.get("EXACTFRONT_COMMITS", "866beeb").split()
_ROUNDS = int(os.environ.get("EXACTFRONT_ROUNDS", 3))
_GENERAL = "--algorithm epsilon --tuned true"
_LABELS, _TREE = "--algorithm dynamic-programming", "--algorithm branch-and-bound"
_CASES = {
    "overhead": ["solve traps/decimal-steps", "solve portfolio/n5-0"],
    "portfolio": ["solve portfolio/n25-0", "solve portfolio/n30-1"],
    "investor": ["solve investor-30", "solve investor-15-four-holdings"],
    "knapsack": ["solve knapsack/p2-n750", "solve knapsack/p2-n375-two-rows"],
    "labels": [
        f"solve {name} {_LABELS}"
        for name in ("knapsack/p3-n100", "knapsack-p5-n40", "path-p3-15x15", "location-15x40")
    ],
    "tree": [
        f"solve {name} {_TREE}"
        for name in ("assignment/p3-n20", "integer-p4-n20", "packing-p3-n100", "covering-2scp61A")
    ],
    "cores": ["solve large-assignment-200"],
    "auto": [
        "solve traps/large-coefficients",
        "solve five-rows-p2-n100",
        "solve capacitated-5x40",
        "solve packing-2spp100_300D",
        "solve large-location-F53-56",
        "select knapsack/p3-n100",
    ],
    "general": [
        f"solve knapsack/p2-n100 {_GENERAL}",
        f"solve portfolio/n5-2 {_GENERAL} --solver gurobi",
        "solve knapsack/p2-n50 --algorithm fpa",
        "solve assignment/p3-n10 --algorithm regions --solver gurobi",
    ],
    "mixed": [
        "solve mixed/C80-1",
        "solve mixed/C160-1 --solver gurobi",
        "solve mixed/C80-2 --algorithm triangle-splitting",
    ],
    "big_m": ["solve job-shop", "solve job-shop-huge-m"],
    "hull": [
        "hull assignment/p3-n40",
        "hull assignment/p3-n40 --algorithm outer-sep",
        "hull knapsack/p3-n100",
        "hull knapsack/p5-n20",
    ],
    "enclosure": ["solve energy-24h --points 20", "solve markowitz-four-holdings --points 20"],
    "grid": [
        f"solve {name} --points 20 --solver highs" for name in ("mixed/C160-1", "covering-2scp82B")
    ],
}


def run() -> Iterator[Table]:
    header = [f"{part} ÷ {commit}" for commit in COMMITS for part in ("process", "search")]
    with scratch() as folder:
        sources = [ROOT / "src", *(checkout(commit, folder) for commit in COMMITS)]
        rows = {suite: [_row(case, sources) for case in cases] for suite, cases in _CASES.items()}
    title = f"Against earlier commits: the best of {_ROUNDS} runs, in turns"
    cases = [[case, *row] for s in rows for case, row in zip(_CASES[s], rows[s], strict=True)]
    yield Table(title, ["work", "process CPU s", "search CPU s", *header], cases)
    means = [
        [suite, *map(statistics.geometric_mean, list(zip(*own, strict=True))[2:])]
        for suite, own in rows.items()
    ]
    yield Table("Their geometric means", ["suite", *header], means)


def _row(case: str, sources: Sequence[Path]) -> list[float]:
    verb, name, *flags = case.split()
    models = (REFERENCE.parent.glob(f"*/{name}.{kind}*") for kind in ("mof.json", "lp"))
    words = ["-m", "exactfront", verb, next(m for found in models for m in found), *flags]
    # Taking the best leaves out the first run's compilation.
    rounds = [[_seconds(words, source) for source in sources] for _ in range(_ROUNDS)]
    own, *others = (
        [min(part) for part in zip(*runs, strict=True)] for runs in zip(*rounds, strict=True)
    )
    return [*own, *(a / b for other in others for a, b in zip(own, other, strict=True))]


def _seconds(words: Sequence[object], source: Path) -> tuple[float, float]:
    with scratch() as out:
        process = timed(["env", f"PYTHONPATH={source}", sys.executable, *words, "--out", out])
        if process.exit_code:
            raise RuntimeError(process.output)
        search = json.loads((out / "run.json").read_text())["cpu_seconds"]
    return process.cpu_seconds, search
