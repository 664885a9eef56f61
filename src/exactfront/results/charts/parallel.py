"""Parallel coordinates, for more objectives than a plane can show."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import polars as pl

from exactfront.results.charts.points import tooltips
from exactfront.results.charts.style import (
    BLUE,
    GREY,
    HEIGHT,
    ORANGE,
    WIDTH,
    Chart,
    plot,
    printable,
)
from exactfront.results.listing import shares


def draw(rows: pl.DataFrame, titles: Sequence[str], colour: alt.Color | None = None) -> Chart:
    """`rows` are those of `point_rows`."""
    values = rows.drop("solution").to_numpy()
    places = [f"place{index}" for index in range(len(titles))]
    heights = pl.DataFrame(shares(values), schema=places, orient="row")
    across = alt.X("axis:Q", axis=None, scale=alt.Scale(domain=[-0.3, len(titles) - 0.7]))
    up = alt.Y("height:Q", axis=None, scale=alt.Scale(domain=[-0.14, 1.06], nice=False))
    base = (
        plot(rows.hstack(heights).with_row_index("line"))
        .transform_fold([*places], as_=["place", "height"])
        .transform_calculate(axis="toNumber(slice(datum.place, 5))")
        .encode(x=across, y=up, tooltip=tooltips(titles))
    )
    pointed = alt.selection_point("pointed", fields=["line"], on="pointerover", empty=False)
    faint = float(np.clip(6 / np.sqrt(len(rows)) - 0.15, 0.15, 0.8))
    lines = base.mark_line().encode(
        detail="line:N",
        color=colour or alt.when(pointed).then(alt.value(ORANGE)).otherwise(alt.value(BLUE)),
        opacity=alt.when(pointed).then(alt.value(1)).otherwise(alt.value(faint)),
        strokeWidth=alt.when(pointed).then(alt.value(3)).otherwise(alt.value(1)),
    )
    dots = base.mark_circle(size=24, color=BLUE, opacity=1).add_params(pointed)
    dots = dots.encode(color=colour) if colour else dots
    labels = [
        {"axis": index, "height": height, "text": text}
        for index, (title, column) in enumerate(zip(titles, values.T, strict=True))
        for height, text in (
            (1.04, f"{column.max():,.8g}"),
            (-0.04, f"{column.min():,.8g}"),
            (-0.11, printable(title)),
        )
    ]
    ends = [{"axis": index, "height": 0, "top": 1} for index in range(len(titles))]
    axes = plot(ends).mark_rule(color=GREY).encode(x=across, y=up, y2="top:Q")
    texts = plot(labels).mark_text(fontSize=11, limit=130).encode(x=across, y=up, text="text:N")
    layers: alt.LayerChart = axes + lines + dots + texts
    return layers.properties(width=max(WIDTH, 90 * len(titles)), height=HEIGHT)
