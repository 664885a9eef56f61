"""`cores` on large assignments, against one HiGHS solve of the whole model for each point."""

import random
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import highspy
import numpy as np

from benchmarks.harness import REFERENCE, Point, Table, ours, read_points, scratch
from exactfront.families import generator
from exactfront.formats import read_problem, write_problem
from exactfront.reductions.scaling import scale

_SAMPLE = 5
_LONGEST_SOLVE = 30.0
"""A solve that is cut off counts as this long, which favours HiGHS."""
_FRESH_SIZES = (100, 316)
_SEED = 2024


def run() -> Iterator[Table]:
    rows = []
    for size in (200, 300):
        path = REFERENCE.parent / "standard" / f"large-assignment-{size}.lp.gz"
        front = read_points(path.with_name(f"large-assignment-{size}.front.csv"))
        run, each = ours(path), _seconds_per_point(path, front)
        seconds, counts = run.record["cpu_seconds"], [len(run.points), run.errors(front)]
        ratio = each * len(front) / seconds
        rows.append([path.name, *counts, seconds, run.process.peak_mb, each, ratio])
    header = ["model", "points", "missed / wrong", "CPU s", "MB", "HiGHS s a point", "HiGHS ÷ ours"]
    yield Table("Cores beside one solve for each point", header, rows)
    rows = []
    with scratch() as folder:
        for size in _FRESH_SIZES:
            write_problem(generator("assignment")(size=size, seed=_SEED), path := folder / "a.lp")
            record = (run := ours(path)).record
            largest = record["details"]["largest_core"]
            rows.append([size**2, record["points"], largest, record["cpu_seconds"]])
            rows[-1].append(run.process.peak_mb)
    header = ["variables", "points", "largest core", "CPU s", "MB"]
    yield Table("Cores on generated assignments", header, rows)


def _seconds_per_point(path: Path, front: list[Point]) -> float:
    """The least second objective within a point's first one, on one model that is built once."""
    model = scale(read_problem(path))
    count, highs = len(model.variables), highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0, "mip_abs_gap": 0.5}
    for option in {**options, "time_limit": _LONGEST_SOLVE}.items():
        highs.setOptionValue(*option)
    everything = np.arange(count, dtype=np.int32)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsIntegrality(count, everything, np.ones(count, np.uint8))
    highs.changeColsCost(count, everything, np.array(model.polynomials[1].dense(count), float))
    limits = [(row.function, row.lower, row.upper) for row in model.rows]
    for function, lower, upper in [*limits, (model.polynomials[0], 0, 0)]:
        terms = function.linear
        highs.addRow(lower, upper, len(terms), list(terms), list(map(float, terms.values())))
    times = []
    for first, second in random.Random(_SEED).sample(front, _SAMPLE):
        highs.changeRowBounds(len(limits), -highspy.kHighsInf, float(first))
        began = time.process_time()
        highs.run()
        times.append(time.process_time() - began)
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            assert round(highs.getObjectiveValue()) == second
    return statistics.mean(times)
