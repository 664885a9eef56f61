"""The experiments of De Santis, Grani and Palagi (2020) on the frontier partitioner, FPA."""

from collections.abc import Iterator

import polars as pl

from exactfront.planning.registry import AUTO
from exactfront.report.exhibits import COST_NOTE, Exhibit, like_for_like, profiles, wide_table
from exactfront.report.manifest import Manifest
from exactfront.report.measures import FAMILY, IS_EXACT, IS_SOLVED, mean_cost, solved_count
from exactfront.report.tables import Table

TITLE = "The frontier partitioner study"

_KEYS = ["family", "size"]
# An instance counts once, however many runs it has.
_POINTS = {"points": pl.col("front").filter(pl.col("instance").is_first_distinct()).mean()}
_COSTS = {
    "seconds": mean_cost("wall_seconds"),
    "subproblems": mean_cost("subproblems"),
    "solved": solved_count(),
}
_MEANS = f"Means. {COST_NOTE}"


def exhibits(runs: pl.DataFrame, campaign: Manifest) -> Iterator[Exhibit]:
    runs = runs.filter(verb="solve").with_columns(
        family=FAMILY, front=pl.col("points").filter(IS_EXACT).mean().over("instance")
    )
    algorithm, plain = pl.col("algorithm"), pl.col("options") == "{}"
    serial = runs.filter(threads=1)

    methods = serial.filter(algorithm.is_in(["fpa", "fpa-star", "balanced-box"]), plain)
    default = serial.filter(algorithm == AUTO, plain)
    yield from _comparison("partitioner-methods", "FPA against balanced box", methods, default)

    variants = serial.filter(algorithm == "fpa")
    variants = variants.filter(pl.n_unique("options").over("instance") > 1)
    yield from _comparison("partitioner-scalarisations", "FPA's scalarisations", variants)

    yield _threads(runs)
    yield _heuristics(serial)


def _comparison(
    name: str, title: str, runs: pl.DataFrame, *only_in_tables: pl.DataFrame
) -> Iterator[Exhibit]:
    yield from like_for_like(_table, name, title, pl.concat([runs, *only_in_tables]), _KEYS)
    yield from profiles(f"{name}-profile", title, runs)


def _table(name: str, title: str, runs: pl.DataFrame) -> Table:
    return wide_table(name, title, _MEANS, runs, keys=_KEYS, shared=_POINTS, each=_COSTS)


def _threads(runs: pl.DataFrame) -> Exhibit:
    alike = "instance", "algorithm", "options", "solver"
    seconds = pl.when(IS_SOLVED).then("wall_seconds")
    alone = seconds.filter(pl.col("threads") == 1).median().over(alike)
    runs = runs.filter(pl.n_unique("threads").over(alike) > 1).with_columns(gain=alone / seconds)
    return wide_table(
        "partitioner-threads",
        "One thread against several",
        f"{_MEANS} The speed-up is the geometric mean of the time on one thread over this time.",
        runs.sort("algorithm", "threads", maintain_order=True),
        keys=_KEYS,
        shared=_POINTS,
        each={"seconds": _COSTS["seconds"], "speed-up": pl.col("gain").log().mean().exp()},
    )


def _heuristics(runs: pl.DataFrame) -> Exhibit:
    inexact = pl.col("status") == "heuristic"
    return wide_table(
        "partitioner-heuristics",
        "Linear cuts in place of nonlinear ones",
        f"{_MEANS} The score is the share of the complete front's points that a run found.",
        runs.filter(inexact.any().over("contender")),
        keys=_KEYS,
        shared=_POINTS,
        each={
            "% found": 100 * pl.mean("share_found"),
            "seconds": _COSTS["seconds"],
            "subproblems": _COSTS["subproblems"],
        },
    )
