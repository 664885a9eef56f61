"""Several results in one picture, each in its own colour."""

from collections.abc import Mapping
from itertools import combinations

import altair as alt
import numpy as np
import polars as pl

from exactfront.results.charts import parallel
from exactfront.results.charts.points import plane, tooltips
from exactfront.results.charts.style import COLOURS, Chart, finished, plot, printable
from exactfront.results.listing import thinned
from exactfront.results.reading import Floats
from exactfront.results.result import Result

_MOST_POINTS, _MOST_LINES = 4000, 400
_SHAPES = ["circle", "diamond", "square", "triangle-up", "cross", "triangle-down"]


def draw(result: Result, layers: Mapping[str, Floats], title: str | None) -> Chart:
    """A layer has two ends for each piece. `result` names the objectives."""
    titles, labels, frames = result.titles, list(map(printable, layers)), []
    most = (_MOST_POINTS if len(titles) in (2, 3) else _MOST_LINES) // len(layers)
    for label, pieces in zip(labels, layers.values(), strict=True):
        frames.append(_rows(pieces, most).with_columns(solution=pl.lit(label)))
    rows = pl.concat(frames)
    legend = alt.Legend(title=None, orient="bottom", direction="vertical", symbolOpacity=1)
    colour = alt.Color("solution:N", scale=alt.Scale(domain=labels, range=COLOURS), legend=legend)
    shape = alt.Shape("solution:N", scale=alt.Scale(domain=labels, range=_SHAPES), legend=legend)
    dots = plot(rows.filter(~pl.col("joint"))).mark_point(
        size=45 if len(rows) < 300 else 12, opacity=0.8
    )
    dots = dots.encode(color=colour, shape=shape, tooltip=tooltips(titles))
    chart: Chart
    if len(titles) == 2:
        lines = plot(rows.filter(pl.len().over("solution", "piece") > 1)).mark_line(opacity=0.8)
        chart = lines.encode(**plane(titles), color=colour, detail="piece:N") + dots.encode(
            **plane(titles)
        )
    elif len(titles) == 3:
        panels = (dots.encode(**plane(titles, x, y, ticks=3)) for x, y in combinations(range(3), 2))
        chart = alt.hconcat(*(panel.properties(width=260, height=260) for panel in panels))
    else:
        chart = parallel.draw(rows.drop("piece", "joint"), titles, colour)
    is_thinned = any(len(pieces) > most for pieces in layers.values())
    return finished(chart, title or "Results compared", "thinned for display" * is_thinned)


def _rows(pieces: Floats, most: int) -> pl.DataFrame:
    """A `piece` is a run of segments that hang together, at its joints."""
    if (pieces[:, 0] == pieces[:, 1]).all():
        values = pieces[thinned(pieces[:, 0], most), 0]
        runs, joints = np.arange(len(values)), np.zeros(len(values), bool)
    else:
        apart = np.r_[True, (pieces[1:, 0] != pieces[:-1, 1]).any(axis=1), True]
        values, joints = pieces.reshape(-1, 2), ~apart.repeat(2)[1:-1]
        kept = np.union1d(thinned(values, most), np.flatnonzero(~joints))
        values, joints, runs = values[kept], joints[kept], apart[:-1].cumsum().repeat(2)[kept]
    columns = {f"z{k}": column for k, column in enumerate(values.T)}
    return pl.DataFrame({**columns, "piece": runs, "joint": joints})
