"""The knapsack kernel against a Gurobi sweep, on the published two-objective fronts."""

import random
import statistics
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from benchmarks.harness import Point, Table, ours, peer, reference_model, reference_points
from exactfront.formats import read_problem
from exactfront.reductions.scaling import scale

ONE_ROW = ["n200", "n200-aligned", "n200-conflicting", "n300", "n500", "n750"]
MODELS = ["n50", "n100", *ONE_ROW, "n375-two-rows"]
SAMPLE = 40
"""Subproblems that Gurobi solves of each sweep, which has one for each point and a last one."""
KERNEL = "--algorithm", "knapsack-kernel"


def run() -> Iterator[Table]:
    ours(reference_model("knapsack/p2-n50"), *KERNEL)  # Compiles.
    rows, ratios = [], {}
    for name in MODELS:
        model, front = _instance(name)
        kernel = ours(model, *KERNEL)
        sweeps = [_estimated_sweep(model, front, tuned) for tuned in (True, False)]
        ratios[name] = min(sweeps) / kernel.solve_seconds
        cost = kernel.solve_seconds, kernel.process.seconds, kernel.process.peak_mb
        errors = kernel.errors(front)
        rows.append([name, len(front), errors, kernel.subproblems, *cost, *sweeps, ratios[name]])
    mean = statistics.geometric_mean(ratios[name] for name in ONE_ROW)
    rows.append(["one row, from 200 items: geometric mean", *[None] * 8, mean])
    yield Table(
        f"Knapsack kernel on one thread; Gurobi's sweep is estimated from {SAMPLE} random levels",
        [
            *("model", "points", "missed / wrong", "subproblems", "solve s", "process s", "MB"),
            *("Gurobi tuned s", "Gurobi default s", "faster Gurobi ÷ solve"),
        ],
        rows,
    )
    yield _whole_sweeps()


def _whole_sweeps() -> Table:
    rows = []
    for name in ("n100", "n200"):
        model, front = _instance(name)
        sweep = peer("gurobi_sweep", model, tuned=True)
        estimate = _estimated_sweep(model, front, tuned=True)
        rows.append([name, sweep.errors(front), sweep.solve_seconds, estimate])
    header = ["model", "missed / wrong", "whole sweep s", "estimate s"]
    return Table("The estimate beside a whole tuned Gurobi sweep", header, rows)


def _instance(name: str) -> tuple[Path, list[Point]]:
    return reference_model(f"knapsack/p2-{name}"), reference_points(f"knapsack/p2-{name}")


def _estimated_sweep(model: Path, front: list[Point], tuned: bool) -> float:
    """The seconds for a sample of the sweep's levels, scaled to all of them."""
    first = scale(read_problem(model)).scales[0]
    steps = sorted((int((z1 - first.constant) / first.factor), z2) for z1, z2 in front)
    # One step before a point, the optimum is the point before it.
    optima = {level - 1: z2 for (_, z2), (level, _) in pairwise(steps)}
    levels = sorted(random.Random(0).sample(list(optima), min(SAMPLE, len(optima))), reverse=True)
    sweep = peer("gurobi_sweep", model, tuned=tuned, levels=levels)
    if [z2 for _, z2 in sweep.points] != [optima[level] for level in levels]:
        raise RuntimeError(f"{model}: Gurobi's optima are not the published ones")
    return sweep.solve_seconds / len(levels) * (len(front) + 1)
