"""The tables and figures of every campaign."""

from collections.abc import Iterator

import polars as pl

from exactfront.report import CHECKED, charts
from exactfront.report.comparisons import comparisons
from exactfront.report.exhibits import COST_NOTE, Exhibit, Figure, flat_table, profiles
from exactfront.report.measures import (
    IS_EXACT,
    IS_FINISHED,
    IS_OUTSIDE,
    WAS_TRIED,
    mean_cost,
    solved_count,
    solved_mean,
)

_STATUSES = (
    *("complete", "approximate", "heuristic", "infeasible", "unbounded"),
    *("unverified", "wrong", "partial", "skipped", "failed", "missing"),
)


def outcomes(runs: pl.DataFrame) -> Iterator[Exhibit]:
    present = set(runs["status"])
    counts = {name: (pl.col("status") == name).sum() for name in _STATUSES if name in present}
    if runs["certificate"].is_not_null().any():
        counts["certified"] = (pl.col("certificate") == CHECKED).sum()
    totals = runs.group_by("contender", maintain_order=True).agg(
        runs=pl.len(),
        **counts,
        seconds=pl.when(pl.count("wall_seconds") > 0).then(pl.sum("wall_seconds")),
    )
    yield flat_table("outcomes", "Outcomes", "Seconds are the sum over all runs.", totals)

    means = (
        runs.filter(pl.col("status") != "skipped")
        .with_row_index()
        .sort(pl.min("index").over("set"), maintain_order=True)
        .group_by("set", "contender", maintain_order=True)
        .agg(
            solved=solved_count(),
            seconds=mean_cost("wall_seconds"),
            points=solved_mean("points"),
            subproblems=mean_cost("subproblems"),
            **{"CPU seconds": mean_cost("cpu_seconds"), "peak MB": pl.max("peak_memory_mb")},
        )
    )
    note = (
        f"Means over the instances that a contender was given. {COST_NOTE} Points are those of "
        "the solved runs. Times leave out imports and compilation."
    )
    if runs.select(IS_OUTSIDE.any()).item():
        note += " Those of an outside program include its start and its reading of the model."
    yield flat_table("sets", "Results by instance set", note, means, keys=2)

    yield _scores(runs)

    causes = (
        runs.filter(~IS_FINISHED)
        .group_by("contender", "status", "message", maintain_order=True)
        .agg(pl.len().alias("runs"), pl.first("instance").alias("first instance"))
    )
    yield flat_table("unsolved", "Runs that did not finish", "", causes)


def _scores(runs: pl.DataFrame) -> Exhibit:
    scored = runs.filter(IS_OUTSIDE | ~IS_EXACT, pl.col("wrong").is_not_null())
    frame = scored.group_by("set", "contender", maintain_order=True).agg(
        runs=pl.len(),
        points=pl.sum("points"),
        missed=pl.when(pl.col("missed").is_not_null().any()).then(pl.sum("missed")),
        wrong=pl.sum("wrong"),
        **{
            "% of hypervolume": 100 * pl.mean("hypervolume"),
            "epsilon, % of range": 100 * pl.max("epsilon"),
        },
    )
    note = (
        "Outside, heuristic, approximate and partial runs, against a complete run of the same "
        "instance. Counts are sums, the hypervolume is the mean, and epsilon is the worst."
    )
    return flat_table("scores", "Scores against the complete front", note, frame, keys=2)


def performance(runs: pl.DataFrame) -> Iterator[Exhibit]:
    for subject, group, _, is_main in comparisons(runs):
        if is_main or group["instance"].n_unique() > 1:
            yield from profiles(f"profile-{subject}", subject, group)

    tried = runs.filter(WAS_TRIED).with_columns(finished=IS_FINISHED)
    sized = tried.drop_nulls(["family", "size", "objectives"]).filter(pl.col("size") > 0)
    for (family, count), group in sized.group_by("family", "objectives", maintain_order=True):
        if group.drop_nulls("wall_seconds")["size"].n_unique() > 1:
            yield Figure(
                f"scaling-{family}-{count}-objectives",
                f"Time by size: {family}, {count} objectives",
                "A dot for each finished run, and a triangle for each that was stopped. "
                "Lines join the medians, where most runs finished.",
                charts.scaling(group, "size", "size", trend=True),
            )
    measured = tried.filter(pl.col("verb") != "select", pl.col("points") > 0, status="complete")
    if measured["points"].n_unique() > 1:
        yield Figure(
            "scaling-points",
            "Time by size of the result",
            "A dot for each complete run.",
            charts.scaling(measured, "points", "points, segments or vertices", trend=False),
        )
