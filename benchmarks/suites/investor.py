"""A picked portfolio beside PyPortfolioOpt's rounded ones, on the same estimates and budget.

Rounding moves the volatility off its target, so `pick` gets the volatility that the peer reached.
"""

import json
import statistics
import warnings
from collections.abc import Iterator
from typing import Any

import exactfront as ef
from benchmarks.environment import peer_python
from benchmarks.harness import REFERENCE, ROOT, Table, scratch, timed
from exactfront.api.model import problem_of
from exactfront.model.problem import Problem

PRICES = REFERENCE / "portfolio" / "EuroStoxx50.csv"
CASES = {
    "15 stocks, 2,000": {"assets": 15, "budget": 2000},
    "15 stocks, 10,000": {"assets": 15, "budget": 10_000},
    "15 stocks, 10,000, 20% a stock": {"assets": 15, "budget": 10_000, "max_share": 0.2},
    "30 stocks, 10,000": {"assets": 30, "budget": 10_000},
}
HEADER = [
    *("model", "points", "allocations", "above the target volatility", "beyond a bound"),
    *("we are worse", "we are better", "mean gain, percentage points", "greatest gain"),
]
_FLOAT_NOISE = 1e-12


def run() -> Iterator[Table]:
    rows = [[name, *_compare(options)] for name, options in CASES.items()]
    yield Table("Portfolios in money, beside PyPortfolioOpt", HEADER, rows)


def _compare(options: dict[str, Any]) -> list[object]:
    with warnings.catch_warnings(action="ignore"):
        model = ef.generate("portfolio", prices=PRICES, splits=["none"], **options)
    result, problem = ef.solve(model, time_limit=600), problem_of(model)
    if result.status != "complete":
        raise RuntimeError(repr(result))
    gains, above, beyond = [], 0, 0
    allocations = list(_allocations(problem, options.get("max_share", 1)))
    for level, shares in allocations:
        gain, risk = (float(each.function.evaluate(shares)) for each in problem.objectives)
        above += risk > level
        if any(x > variable.upper for x, variable in zip(shares, problem.variables, strict=True)):
            beyond += 1
            continue
        ours = result.pick(f"volatility<={risk + _FLOAT_NOISE!r}", best="return")
        gains.append(ours.objectives["return"] - gain)
    counts = [len(allocations), above, beyond, sum(g < 0 for g in gains), sum(g > 0 for g in gains)]
    return [result.record["points"], *counts, statistics.mean(gains), max(gains)]


def _allocations(problem: Problem, max_share: float) -> Iterator[tuple[float, list[int]]]:
    facts = problem.provenance
    request = {**facts["estimates"], **facts["portfolio"], "max_share": max_share}
    script = ROOT / "benchmarks" / "peers" / "pyportfolioopt_allocation.py"
    with scratch() as folder:
        (folder / "in.json").write_text(json.dumps(request))
        process = timed([peer_python(), script, "in.json", "out.json"], folder)
        if process.exit_code:
            raise RuntimeError(process.output)
        for answer in json.loads((folder / "out.json").read_text()):
            yield from ((answer["level"], shares) for shares in answer["shares"])
