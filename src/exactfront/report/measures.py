"""Which runs count as what, and means that a run cannot improve by giving up."""

import polars as pl

from exactfront.planning.registry import ALGORITHMS
from exactfront.report import OUTSIDE, UNVERIFIED
from exactfront.report.agreement import SOLVED

# Below this, a ratio would measure the clock's grain, or divide by zero.
LEAST_SECONDS = 1e-3


def has_status(*statuses: str) -> pl.Expr:
    return pl.col("status").is_in(statuses)


def option(name: str) -> pl.Expr:
    """As text."""
    return pl.col("options").str.json_path_match(f"$.{name}")


IS_EXACT = has_status(*SOLVED)
IS_SOLVED = has_status(*SOLVED, "approximate")
IS_FINISHED = IS_SOLVED | has_status("heuristic", UNVERIFIED)
WAS_TRIED = ~has_status("skipped", "missing")
IS_OUTSIDE = pl.col("algorithm") == OUTSIDE
FAMILY = pl.coalesce("family", "set")
"""Model files have no family, so their set stands for one."""

# A heuristic result has a message unless the user asked for no more.
IS_UNPROVEN = has_status("heuristic") & pl.col("message").is_not_null()
_GUESSES = pl.col("algorithm").is_in([each.name for each in ALGORITHMS if each.heuristic])
IS_HEURISTIC = (_GUESSES | has_status("heuristic") & ~IS_UNPROVEN).any().over("contender", FAMILY)
"""The contender is one by design, so this holds of its time-outs too."""


def solved_mean(column: str) -> pl.Expr:
    """For the size of a result. What it took is a `mean_cost`."""
    return pl.col(column).filter(IS_SOLVED).mean()


def solved_count() -> pl.Expr:
    return pl.format("{} of {}", IS_SOLVED.sum(), pl.len())


def mean_cost(column: str) -> pl.Expr:
    """The mean over all runs that were tried, and whether it is only a lower bound.

    A run that did not finish counts as its time limit, or with the work that it had done when it
    was stopped. If neither is known, there is no mean.
    """
    is_measured = IS_FINISHED | has_status("partial")
    is_cut_short = WAS_TRIED & ~IS_FINISHED
    cost: pl.Expr = pl.when(is_measured).then(column)
    if column.endswith("seconds"):
        cost = pl.max_horizontal(cost, pl.when(is_cut_short).then("time_limit"))
    is_known = is_measured.any() & ~(is_cut_short & cost.is_null()).any()
    mean = pl.struct(value=cost.mean(), at_least=is_cut_short.any())
    return pl.when(is_known, cost.mean().is_not_null()).then(mean)


def median_costs(runs: pl.DataFrame, column: str, least: float) -> pl.DataFrame:
    """The `cost` of each instance that a contender solves, as the median of its repetitions."""
    cost = pl.when(IS_SOLVED).then(pl.col(column).cast(float).clip(least)).otherwise(float("inf"))
    return (
        runs.group_by("contender", "instance", maintain_order=True)
        .agg(cost=cost.median())
        .filter(pl.col("cost").is_finite())
    )
