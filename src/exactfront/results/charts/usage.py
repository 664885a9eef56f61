"""Variables along a front: a row for each, dark where it is large."""

from pathlib import Path
from typing import Any

import altair as alt
import numpy as np

from exactfront.results.charts.style import BLUE, WIDTH, Chart, finished, plot, printable, tip
from exactfront.results.wording import shown

_MOST_VARIABLES, _MOST_COLUMNS, _ROW_HEIGHT, _LABELS = 60, 140, 13, 7


def draw(usage: Any, title: str | None) -> Chart:
    """`usage` is a `questions.usage.Usage`."""
    kept = usage.varying(_MOST_VARIABLES)
    sizes, along = usage.profile(kept, _MOST_COLUMNS)
    names, count = [printable(usage.variables[j]) for j in kept], sizes.shape[1]
    cells = [
        {"row": row, "next": row + 0.9, "from": at, "to": at + 1, "size": round(size, 3)}
        for (row, at), size in np.ndenumerate(sizes)
    ]
    rows = [
        {"row": row + 0.45, "name": name, "share": f"{usage.shares[j]:.0%}"}
        for row, (j, name) in enumerate(zip(kept, names, strict=True))
    ]
    marked = range(0, count, -(-count // _LABELS))
    places = [{"from": at + 0.5, "text": shown(float(along[at]), 6)} for at in marked]
    axis = alt.Axis(labels=False, ticks=False, grid=False, domain=False, titlePadding=24)
    x = alt.X("from:Q", axis=axis, scale=alt.Scale(domain=[0, count], nice=False))
    x = x.title(f"the points in the order of {printable(usage.result.titles[0])}")
    y = alt.Y("row:Q", axis=None, scale=alt.Scale(domain=[max(len(kept), 1), 0], nice=False))
    colours = alt.Scale(domain=[0, 1], range=["#f2f4f6", BLUE], interpolate="rgb")
    legend = alt.Legend(title="of its largest value", format="%", offset=45)
    is_binary = np.isin(sizes, [0, 1]).all()
    height = _ROW_HEIGHT * max(len(kept), 2)
    labels = plot(rows).encode(y=y, tooltip=[tip("name", "variable")])
    chart = alt.layer(
        plot(cells)
        .mark_rect()
        .encode(
            x=x,
            x2="to:Q",
            y=y,
            y2="next:Q",
            color=alt.Color("size:Q", scale=colours, legend=None if is_binary else legend),
        ),
        labels.mark_text(align="right", x=-5, fontSize=11, limit=220).encode(text="name:N"),
        labels.mark_text(align="right", x=WIDTH + 34, fontSize=11).encode(text="share:N"),
        plot(places).mark_text(y=height + 10, fontSize=11).encode(x=x, text="text:N"),
    ).properties(width=WIDTH, height=height)
    used = int(np.count_nonzero(usage.shares))
    note = f"; the {len(kept)} most divided of {used:,} used variables" * (used > len(kept))
    heading = title or f"Decisions in {Path(usage.result.record['model']).name}"
    return finished(chart, heading, f"{usage.subject}{note}")
