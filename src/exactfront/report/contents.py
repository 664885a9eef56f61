"""Everything that a report shows, in order, for the page and for the files alike."""

import importlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from exactfront.report import design, overview
from exactfront.report.charts import Palette
from exactfront.report.exhibits import Exhibit, Figure
from exactfront.report.manifest import Manifest
from exactfront.report.measures import IS_OUTSIDE, IS_SOLVED
from exactfront.report.wording import unique
from exactfront.results.charts import result_chart
from exactfront.results.charts.style import Chart

MAX_PICTURES = 300
"""Drawing takes a moment for each, and nobody looks at thousands."""


class Section(NamedTuple):
    title: str
    exhibits: list[Exhibit]


class Picture(NamedTuple):
    name: str
    title: str
    instance: str
    folder: str

    def chart(self, campaign: Manifest, limit: int, *, tooltips: bool) -> Chart:
        result = campaign.result(self.folder)
        return result_chart(result, title=self.title, limit=limit, tooltips=tooltips)


def _file_name(wish: str, taken: set[str]) -> str:
    """One that is safe, and distinct even where case is ignored."""
    return unique(re.sub(r"[^a-z0-9]+", "-", wish.lower())[:100].strip("-"), taken, "{}-{}")


def sections(campaign: Manifest, runs: pl.DataFrame) -> Iterator[Section]:
    parts: list[tuple[str, Iterable[Exhibit]]] = [
        ("What was run", design.tables(runs, campaign)),
        ("Overview", overview.outcomes(runs)),
    ]
    for name in campaign.studies:
        study = importlib.import_module(f"{__package__}.studies.{name.replace('-', '_')}")
        parts.append((study.TITLE, study.exhibits(runs, campaign)))
    parts.append(("Performance", overview.performance(runs)))
    names, titles, palette = set[str](), set[str](), Palette(runs)
    for title, exhibits in parts:
        shown = []
        for each in exhibits:
            if isinstance(each, Figure):
                palette.apply(each.drawing)
            elif not each.rows:
                continue
            shown.append(
                replace(each, name=_file_name(each.name, names), title=unique(each.title, titles))
            )
        if shown:
            yield Section(title, shown)


def pictures(runs: pl.DataFrame) -> tuple[list[Picture], int]:
    """The best run for each instance and verb, drawn evenly from the sets; and how many exist."""
    rank = pl.col("status") != "complete", ~IS_SOLVED, pl.col("question") != "", -pl.col("points")
    best = (
        runs.filter(pl.col("points") > 0, ~IS_OUTSIDE)
        .group_by("set", "instance", "verb", maintain_order=True)
        .agg(pl.col("folder").sort_by(rank, maintain_order=True).first())
        .with_columns(several=pl.len().over("instance") > 1)
    )
    turn = pl.int_range(pl.len()).over("set").rank("ordinal")
    chosen = best.filter(turn <= MAX_PICTURES).drop("set")
    taken: set[str] = set()
    return [
        Picture(
            _file_name(f"{verb}-{name}", taken),
            f"{name} ({verb})" if several else name,
            name,
            folder,
        )
        for name, verb, folder, several in chosen.iter_rows()
    ], len(best)
