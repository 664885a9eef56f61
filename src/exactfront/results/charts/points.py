"""The points of a result as rows of a chart, thinned where there are too many to draw."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import altair as alt
import polars as pl

from exactfront.results.charts.style import printable, tip
from exactfront.results.listing import thinned
from exactfront.results.names import SOLUTIONS
from exactfront.results.reading import Floats
from exactfront.results.result import Result

_SHOWN_VARIABLES, _MAX_LINES = 60, 400


class Detail(NamedTuple):
    limit: int
    """About how many points are drawn at most."""
    tooltips: bool
    """A static picture shows none, so its solutions need not be read."""


def drawn_points(result: Result, detail: Detail, one: str, many: str) -> tuple[pl.DataFrame, str]:
    """The `point_rows` of as many as a plane or parallel axes can show, and a note on how many."""
    values, most = result.values(), detail.limit if len(result.axes) in (2, 3) else _MAX_LINES
    kept = thinned(values, min(detail.limit, most))
    rows = point_rows(result, values, kept.tolist(), detail)
    return rows, thinning_note(len(kept), len(values), one, many)


def thinning_note(shown: int, total: int, one: str, many: str) -> str:
    if shown < total:
        return f"thinned for display to {shown:,} of {total:,} {many}"
    return f"{total:,} {one if total == 1 else many}"


def _solution_texts(result: Result, points: Sequence[int]) -> list[str]:
    """Each point's non-zero variables, as one line of text."""
    value = pl.col("value").round(9).cast(pl.String).str.strip_suffix(".0")
    entry = pl.format("{} = {}", "variable", value)
    found = (
        pl.scan_parquet(result.folder / SOLUTIONS, glob=False)
        .filter(pl.col("point").is_in(points))
        .group_by("point")
        .agg(entry.head(_SHOWN_VARIABLES).str.join(", "), pl.len())
        .collect(engine="streaming")
    )
    texts = {
        point: text + (f", … ({count:,} non-zero in all)" if count > _SHOWN_VARIABLES else "")
        for point, text, count in found.iter_rows()
    }
    return [texts.get(point, "all variables are 0") for point in points]


def point_rows(result: Result, values: Floats, points: list[int], detail: Detail) -> pl.DataFrame:
    """The columns z0, z1, … for the objectives of these stored points, and `solution`."""
    rows = pl.DataFrame({f"z{index}": column for index, column in enumerate(values[points].T)})
    texts = _solution_texts(result, points) if detail.tooltips else [""] * len(points)
    return rows.with_columns(solution=pl.Series(texts, dtype=pl.String))


def tooltips(titles: Sequence[str]) -> list[alt.Tooltip]:
    return [*(tip(f"z{i}", title) for i, title in enumerate(titles)), tip("solution", "solution")]


def plane(titles: Sequence[str], x: int = 0, y: int = 1, ticks: int = 7) -> dict[str, Any]:
    """Two objectives as axes."""
    scale = alt.Scale(zero=False, nice=False, padding=14)
    # Numbers need no shortening, and measuring them for it is a fifth of the time to draw.
    axis = alt.Axis(tickCount=ticks, labelFlush=False, labelLimit=0)
    return {
        "x": alt.X(f"z{x}:Q", title=printable(titles[x]), scale=scale, axis=axis),
        "y": alt.Y(f"z{y}:Q", title=printable(titles[y]), scale=scale, axis=axis),
    }
