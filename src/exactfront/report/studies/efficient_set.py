"""The study of Sierra-Altamiranda and Charkhgard on optimising over the efficient set."""

from collections.abc import Iterator

import polars as pl

from exactfront.report import charts
from exactfront.report.exhibits import COST_NOTE, Exhibit, Figure, like_for_like, wide_table
from exactfront.report.manifest import Manifest
from exactfront.report.measures import IS_SOLVED, mean_cost, option, solved_count
from exactfront.report.tables import Table
from exactfront.results.indicators import relative_gap

TITLE = "The efficient set study"

_COMPARED = ("triangle-bounds", "triangle-splitting")
_ENHANCEMENTS = ("e1", "e2", "e3", "e4")
_TIME_SHARES = (0.05, 0.1, 0.2, 0.4, 0.8)
_COSTS = {"seconds": mean_cost("wall_seconds"), "MILPs": mean_cost("subproblems")}
_QUALITY = "real optimality ratio"
_QUALITY_NOTE = "The ratio is 1 at the optimum, and falls with the relative error as 1/(1 + error)."


def exhibits(runs: pl.DataFrame, campaign: Manifest) -> Iterator[Exhibit]:
    runs = _described(runs)
    selections = runs.filter(verb="select", gap=0, disabled="none")
    bounds = runs.filter(pl.col("folder").is_not_null(), algorithm="triangle-bounds")
    standard = bounds.filter(gap=0, disabled="none", status="complete")
    compared = pl.concat([selections, runs.filter(verb="solve")])
    name, title = "efficient-set-comparison", "Selecting against computing the whole frontier"
    yield from like_for_like(_comparison, name, title, compared, ["class"], "pair")
    if len(standard):
        yield _operations(standard, campaign)
        yield from _enhancements(bounds.filter(gap=0, status="complete"))
        yield _gap_over_time(selections.filter(status="complete"), standard, campaign)
        yield from _tolerances(bounds.filter(disabled="none"))
        yield from _time_limits(standard, campaign)


def _described(runs: pl.DataFrame) -> pl.DataFrame:
    off = [pl.when(option(name) == "false").then(pl.lit(name.upper())) for name in _ENHANCEMENTS]
    names = {"": "none", ", ".join(_ENHANCEMENTS).upper(): "all"}
    # Instances that differ in the third function alone share their frontier.
    parameters = pl.col("parameters")
    model = (
        pl.when(parameters.str.contains('"function_seed"'))
        .then(parameters.str.replace(r'"function_seed": \d+', ""))
        .otherwise("instance")
    )
    return runs.with_columns(
        pl.coalesce(pl.format("C{}", "size"), "set").alias("class"),
        pair=model,
        gap=option("gap").cast(float, strict=False).fill_null(0),
        disabled=pl.concat_str(off, separator=", ", ignore_nulls=True).replace(names),
    )


def _comparison(name: str, title: str, runs: pl.DataFrame) -> Table:
    def decrease(column: str) -> pl.Expr:
        own, baseline = (pl.col(f"{name} {column}") for name in _COMPARED)
        paired = own.is_not_null() & baseline.is_not_null() & pl.col("pair").is_first_distinct()
        ratio = own.filter(paired).mean() / baseline.filter(paired).mean()
        return (100 * (1 - ratio)).fill_nan(None)

    means = {
        f"{name} {column}": pl.col(column)
        .filter(IS_SOLVED, pl.col("algorithm") == name)
        .mean()
        .over("pair")
        for name in _COMPARED
        for column in ("wall_seconds", "subproblems")
    }
    return wide_table(
        name,
        title,
        "Means. The decrease is from triangle-splitting to triangle-bounds, "
        f"on the models that both solved. {COST_NOTE}",
        runs.with_columns(**means),
        keys=["class"],
        shared={"% less time": decrease("wall_seconds"), "% fewer MILPs": decrease("subproblems")},
        each=_COSTS | {"solved": solved_count()},
    )


def _operations(runs: pl.DataFrame, campaign: Manifest) -> Table:
    used = [campaign.result(folder).record["details"]["operations"] for folder in runs["folder"]]
    names = dict.fromkeys(name for operations in used for name in operations)
    unused = {"seconds": 0.0, "subproblems": 0}
    rows = [
        {"class": run["class"], "contender": run["contender"], "operation": name, **cost}
        for run, own in zip(runs.iter_rows(named=True), used, strict=True)
        for name, cost in (
            ("total", {"seconds": run["wall_seconds"], "subproblems": run["subproblems"]}),
            *((name, own.get(name, unused)) for name in names),
        )
    ]
    return wide_table(
        "efficient-set-operations",
        "The operations of triangle-bounds",
        "Means over the complete runs with every enhancement.",
        pl.DataFrame(rows).with_columns(status=pl.lit("complete")),
        keys=["class", "contender"] if runs["contender"].n_unique() > 1 else ["class"],
        shared={},
        each={"seconds": pl.mean("seconds"), "MILPs": pl.mean("subproblems")},
        across="operation",
    )


def _boxes(name: str, title: str, note: str, rows: pl.DataFrame, across: str, up: str) -> Figure:
    return Figure(f"efficient-set-{name}", title, note, charts.boxes(rows, across, up))


def _ratio(column: str) -> pl.Expr:
    return pl.col(column) / pl.max(column).over("instance", "solver")


def _quality(value: pl.Expr, best: pl.Expr) -> pl.Expr:
    return (best.abs() / (best.abs() + (value - best).abs())).fill_nan(1)


def _enhancements(runs: pl.DataFrame) -> Iterator[Figure]:
    runs = runs.filter(pl.n_unique("disabled").over("instance") > 1)
    for column, measure in (("wall_seconds", "time"), ("subproblems", "MILPs")):
        if len(runs):
            yield _boxes(
                f"enhancements-{measure}",
                f"What the enhancements save in {measure}",
                "Each run is divided by the costliest run of its instance.",
                runs.select(case="disabled", value=_ratio(column)),
                "enhancements switched off",
                f"{measure} ratio",
            )


def _gap_over_time(runs: pl.DataFrame, standard: pl.DataFrame, campaign: Manifest) -> Figure:
    instance = standard.sort("subproblems")["instance"][-1]
    own = runs.filter(instance=instance).unique("contender", keep="first", maintain_order=True)
    steps = [
        (contender, step["seconds"], relative_gap(step["value"], step["bound"]))
        for contender, folder in own.select("contender", "folder").iter_rows()
        for step in campaign.result(folder).record["trace"]
    ]
    rows = pl.DataFrame(steps, {"contender": str, "seconds": float, "gap": float}, orient="row")
    return Figure(
        "efficient-set-gap",
        f"The gap over time: {instance}",
        "The instance on which triangle-bounds needs the most MILPs.",
        charts.gap_over_time(rows.drop_nulls()),
    )


def _tolerances(runs: pl.DataFrame) -> Iterator[Figure]:
    best = pl.col("value").filter(pl.col("status") == "complete").first().over("instance")
    runs = (
        runs.filter(pl.col("status").is_in(["complete", "heuristic"]))
        .filter(pl.n_unique("gap").over("instance") > 1)
        .sort("gap")
        .with_columns(case=pl.col("gap").cast(str).str.strip_suffix(".0"))
    )
    if len(runs):
        note = "Each run is divided by the slowest run of its instance."
        times = runs.select("case", value=_ratio("wall_seconds"))
        qualities = runs.select("case", value=_quality(pl.col("value"), best))
        across = "gap tolerance"
        yield _boxes("tolerance-time", "Time by gap tolerance", note, times, across, "time ratio")
        title = "Quality by gap tolerance"
        yield _boxes("tolerance-quality", title, _QUALITY_NOTE, qualities, across, _QUALITY)


def _time_limits(runs: pl.DataFrame, campaign: Manifest) -> Iterator[Figure]:
    """A limit does not change the search, so the trace tells what each one would have left."""
    held = []
    for record in (campaign.result(folder).record for folder in runs["folder"]):
        for share in _TIME_SHARES:
            steps = [s for s in record["trace"] if s["seconds"] <= share * record["wall_seconds"]]
            step = steps[-1] if steps else {"value": None, "bound": None}
            held.append(
                (
                    f"{share:.0%}",
                    relative_gap(step["value"], step["bound"]),
                    step["value"],
                    record["value"],
                )
            )
    schema = {"case": str, "gap": float, "found": float, "best": float}
    rows = pl.DataFrame(held, schema, orient="row")
    across = "time limit, as a share of the complete run"
    note = "Read from the traces of the complete runs."
    gaps = rows.select("case", "gap")
    left_out = f"{note} Left out for want of a gap: {gaps['gap'].null_count()} of {len(gaps)}."
    yield _boxes("limit-gap", "Gap by time limit", left_out, gaps, across, "relative gap")
    qualities = rows.select("case", value=_quality(pl.col("found"), pl.col("best")).fill_null(0))
    note += f" {_QUALITY_NOTE} It is 0 while there is no solution."
    yield _boxes("limit-quality", "Quality by time limit", note, qualities, across, _QUALITY)
