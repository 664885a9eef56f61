"""The tables of De Santis, Eichfelder and Patria (2022): time and subproblems by portfolio."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from exactfront.report.exhibits import COST_NOTE, Exhibit, wide_table
from exactfront.report.manifest import Manifest
from exactfront.report.measures import IS_EXACT, mean_cost
from exactfront.report.tables import AtLeast

TITLE = "The ε-constraint study"


def exhibits(runs: pl.DataFrame, campaign: Manifest) -> Iterator[Exhibit]:
    runs = runs.filter(verb="solve").with_columns(
        portfolios=pl.coalesce(pl.format("{} assets", "size"), "set")
    )
    for (name,), group in runs.group_by("portfolios", maintain_order=True):
        table = wide_table(
            f"portfolio-{name}",
            f"Portfolios: {name}",
            "The paper's iterations are subproblems less 2, unless a run needed two stages for "
            f"each point. {COST_NOTE}",
            group,
            keys=["instance"],
            shared={"points": pl.col("points").filter(IS_EXACT).first()},
            each={"CPU seconds": mean_cost("cpu_seconds"), "subproblems": mean_cost("subproblems")},
        )
        if table.rows:
            _, *columns = zip(*table.rows, strict=True)
            yield dataclasses.replace(table, rows=[*table.rows, ["total", *map(_total, columns)]])


def _total(column: Sequence[Any]) -> float | None:
    if None in column:
        return None
    total: float = sum(column)
    return AtLeast(total) if any(isinstance(cell, AtLeast) for cell in column) else total
