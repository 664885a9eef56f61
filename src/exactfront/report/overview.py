"""The tables and figures of every campaign."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from exactfront.report import charts
from exactfront.report.exhibits import (
    IS_OUTSIDE,
    IS_SOLVED,
    Exhibit,
    Figure,
    flat_table,
    profiles,
    solved_count,
    solved_mean,
)
from exactfront.wording import counted

_IS_INEXACT = pl.col("status").is_in(["approximate", "heuristic"])
_STATUSES = (
    *("complete", "approximate", "heuristic", "infeasible", "unbounded"),
    *("unverified", "wrong", "partial", "skipped", "failed", "missing"),
)


def outcomes(runs: pl.DataFrame) -> Iterator[Exhibit]:
    present = set(runs["status"])
    counts = {name: (pl.col("status") == name).sum() for name in _STATUSES if name in present}
    totals = runs.group_by("contender", maintain_order=True).agg(
        runs=pl.len(), **counts, seconds=pl.sum("wall_seconds")
    )
    yield flat_table("outcomes", "Outcomes", "Seconds are the sum over all runs.", totals)

    means = (
        runs.filter(pl.col("status") != "skipped")
        .with_row_index()
        .sort(pl.min("index").over("set"), maintain_order=True)
        .group_by("set", "contender", maintain_order=True)
        .agg(
            solved=solved_count(),
            points=solved_mean("points"),
            subproblems=solved_mean("subproblems"),
            seconds=solved_mean("wall_seconds"),
            **{"CPU seconds": solved_mean("cpu_seconds"), "peak MB": pl.max("peak_memory_mb")},
        )
    )
    note = "Means over the solved runs. Times leave out imports and compilation."
    if runs.select(IS_OUTSIDE.any()).item():
        note += " Those of an outside program include its start and its reading of the model."
    yield flat_table("sets", "Results by instance set", note, means)

    yield _scores(runs)

    causes = (
        runs.filter(~IS_SOLVED, ~_IS_INEXACT)
        .group_by("contender", "status", "message", maintain_order=True)
        .agg(pl.len().alias("runs"), pl.first("instance").alias("first instance"))
    )
    yield flat_table("unsolved", "Runs without a final answer", "", causes)


def _scores(runs: pl.DataFrame) -> Exhibit:
    scored = runs.filter(IS_OUTSIDE | ~IS_SOLVED, pl.col("wrong").is_not_null())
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
    return flat_table("scores", "Scores against the complete front", note, frame)


def performance(runs: pl.DataFrame) -> Iterator[Exhibit]:
    for subject, group in comparable(runs):
        yield from profiles(f"profile-{group['set'][0]}", subject, group)

    timed = runs.filter(pl.col("status") == "complete", pl.col("wall_seconds") > 0)
    sized = timed.drop_nulls(["family", "size"])
    for (family, count), group in sized.group_by("family", "objectives", maintain_order=True):
        if group["size"].n_unique() > 1:
            yield Figure(
                f"scaling-{family}-{count}-objectives",
                f"Time by size: {family}, {count} objectives",
                "A dot for each complete run; lines join the medians.",
                charts.scaling(group, "size", "size", trend=True),
            )
    measured = timed.filter(pl.col("verb") != "select", pl.col("points") > 0)
    if measured["points"].n_unique() > 1:
        yield Figure(
            "scaling-points",
            "Time by size of the result",
            "A dot for each complete run.",
            charts.scaling(measured, "points", "points, segments or vertices", trend=False),
        )


def comparable(runs: pl.DataFrame) -> Iterator[tuple[str, pl.DataFrame]]:
    """Runs grouped so that all contenders of a group were asked the same of the same instances.

    Heuristics are left out, and so is a contender for a set of which it takes no instance.
    """
    exact = runs.filter(
        ~_IS_INEXACT.any().over("contender"),
        (pl.col("status") != "skipped").any().over("contender", "set"),
    )
    groups = defaultdict(list)
    for (_, *asked), part in exact.group_by("instance", "verb", "question", maintain_order=True):
        groups[*asked, frozenset(part["contender"])].append(part)
    for group in map(pl.concat, groups.values()):
        yield _subject(group, runs), group


def _subject(group: pl.DataFrame, runs: pl.DataFrame) -> str:
    sets = group["set"].unique(maintain_order=True).to_list()
    subject = ", ".join(sets) if len(sets) <= 3 else f"{sets[0]} and {len(sets) - 1} more sets"
    instances, asked = group["instance"].n_unique(), group["question"][0]
    if instances < runs.filter(pl.col("set").is_in(sets))["instance"].n_unique():
        subject = f"{counted(instances, 'instance')} of {subject}"
    return subject + (asked and f" ({asked})")
