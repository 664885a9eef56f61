"""The tables of De Santis, Eichfelder and Patria (2022): time and subproblems by portfolio."""

import dataclasses
from collections.abc import Iterator

import polars as pl

from exactfront.report.exhibits import IS_SOLVED, Exhibit, solved_mean, wide_table
from exactfront.report.manifest import Manifest

TITLE = "The ε-constraint study"


def exhibits(runs: pl.DataFrame, campaign: Manifest) -> Iterator[Exhibit]:
    runs = runs.filter(verb="solve").with_columns(
        portfolios=pl.coalesce(pl.format("{} assets", "size"), "set")
    )
    subproblems = solved_mean("subproblems").round().cast(int)
    for (name,), group in runs.group_by("portfolios", maintain_order=True):
        table = wide_table(
            f"portfolio-{name}",
            f"Portfolios: {name}",
            "A dash is an unsolved run. The paper's iterations are subproblems less 2, unless "
            "a run needed two stages for each point.",
            group,
            keys=["instance"],
            shared={"points": pl.col("points").filter(IS_SOLVED).first()},
            each={"CPU seconds": solved_mean("cpu_seconds"), "subproblems": subproblems},
        )
        _, *columns = zip(*table.rows, strict=True) if table.rows else [()]
        totals = [None if None in column else sum(column) for column in columns]
        if totals:
            yield dataclasses.replace(table, rows=[*table.rows, ["total", *totals]])
