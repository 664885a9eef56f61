"""The quadratic kernel beside Gurobi, which solves a random sample of the same subproblems."""

import math
import random
import statistics
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from benchmarks.harness import (
    REFERENCE,
    Measurement,
    Table,
    ours,
    peer,
    reference_model,
    reference_points,
    scratch,
)
from exactfront.families import portfolio
from exactfront.formats import read_problem, write_problem
from exactfront.reductions.scaling import scale

LEVELS = 200
STOCKS = {"prices": REFERENCE / "portfolio" / "EuroStoxx50.csv", "window": 209}
SECTORS = {"assets": 24, "max_share": 0.2, "sectors": ["4"], "sector_cap": 0.4}
WIDENED = {
    "24 stocks, 20% a stock, 40% a sector, seed 0": STOCKS | SECTORS,
    "the same, seed 3": STOCKS | SECTORS | {"seed": 3},
    "24 stocks in lots of 10": STOCKS | {"assets": 24, "lot": 10},
    "30 stocks, six digits": STOCKS | {"assets": 30, "digits": 6},
    "100 synthetic assets": {"assets": 100},
}
PRICES = {"prices": STOCKS["prices"], "splits": ["none"]}
BUDGETS = {
    "30 stocks, a budget of 1,000": PRICES | {"assets": 30, "budget": 1000, "seed": 1},
    "30 stocks, a budget of 10,000": PRICES | {"assets": 30, "budget": 10_000, "seed": 1},
    "20 stocks, 10,000, five holdings": PRICES
    | {"assets": 20, "budget": 10_000, "max_holdings": 5},
}
HEADER = [
    *("model", "points", "solve s", "process s", "MB"),
    *("Gurobi ms a point", "÷ solve", "÷ process"),
    *("tuned ms a point", "÷ solve", "÷ process"),
    "levels that differ",
]


def run() -> Iterator[Table]:
    ours(reference_model("portfolio/n5-0"))  # Compiles the kernel.
    rows = []
    for name in ["n25-0", "n30-0", "n30-1"]:
        kernel, row = _compare(name, reference_model(f"portfolio/{name}"), LEVELS)
        rows.append([*row, kernel.errors(reference_points(f"portfolio/{name}"))])
    yield Table("Portfolios", [*HEADER, "missed / wrong"], rows)
    title = "Portfolios with bounds, lots, sectors, more digits and more assets"
    yield Table(title, HEADER, _generated(WIDENED))
    yield Table("Portfolios with real budgets and few holdings", HEADER, _generated(BUDGETS))


def _generated(models: Mapping[str, dict[str, Any]]) -> list[list[object]]:
    rows = []
    for name, options in models.items():
        with scratch() as folder, warnings.catch_warnings(action="ignore"):
            write_problem(portfolio.generate(**options), model := folder / "model.mof.json")
            rows.append(_compare(name, model, LEVELS if options["assets"] < 100 else 30)[1])
    return rows


def _compare(name: str, model: Path, count: int) -> tuple[Measurement, list[object]]:
    runs = [ours(model, "--quiet") for _ in range(3)]
    kernel, gain = runs[0], scale(read_problem(model)).scales[0]
    solve = statistics.median(run.solve_seconds for run in runs)
    process = statistics.median(run.process.seconds for run in runs)
    # A sweep asks for one step more return than the point before has.
    front = sorted(kernel.points, key=lambda point: -point[0] / gain.factor)
    picks = sorted(random.Random(0).sample(range(1, len(front)), count))
    levels = [int(front[index - 1][0] / gain.factor) - 1 for index in picks]
    row, differing = [name, len(front), solve, process, kernel.process.peak_mb], []
    for tuned in (False, True):
        sweep = peer("gurobi_sweep", model, levels=levels, tuned=tuned, limit=60)
        each = sweep.solve_seconds / count
        row += [1000 * each, each * len(front) / solve, each * len(front) / process]
        if not math.isnan(each):
            pairs = zip(sweep.points, picks, strict=False)
            # A volatility is a root, which both sides give as a float.
            alike = sum(float(found[1]) == float(front[at][1]) for found, at in pairs)
            differing.append(count - alike)
    return kernel, [*row, f"{max(differing)} of {count}" if differing else None]
