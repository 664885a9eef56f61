"""The three tables of Bökler, Parragh, Sinnl and Tricoire: hulls by family and size."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from exactfront.report.exhibits import COST_NOTE, Exhibit, like_for_like, wide_table
from exactfront.report.manifest import Manifest
from exactfront.report.measures import FAMILY, mean_cost, solved_count, solved_mean
from exactfront.report.tables import Table

TITLE = "The hull study"


def exhibits(runs: pl.DataFrame, campaign: Manifest) -> Iterator[Exhibit]:
    linearised = pl.col("parameters").str.json_path_match("$.linearised") == "true"
    runs = runs.filter(verb="hull").with_columns(
        family=FAMILY,
        form=pl.when(linearised).then(pl.lit("linearised")).otherwise(pl.lit("direct")),
    )
    for (family,), group in runs.group_by("family", maintain_order=True):
        keys = ["form"] * (group["form"].n_unique() > 1) + ["objectives", "size"]
        table, ordered = partial(_table, keys), group.sort(keys, maintain_order=True)
        yield from like_for_like(table, f"hull-{family}", f"Hulls: {family}", ordered, keys)


def _table(keys: list[str], name: str, title: str, runs: pl.DataFrame) -> Table:
    return wide_table(
        name,
        title,
        "Means. Vertices and facets are those of the solved runs, and facets include those "
        f"that only bound one objective. {COST_NOTE}",
        runs,
        keys=keys,
        shared={},
        each={
            "vertices": solved_mean("points"),
            "facets": solved_mean("facets"),
            "seconds": mean_cost("wall_seconds"),
            "solved": solved_count(),
        },
    )
