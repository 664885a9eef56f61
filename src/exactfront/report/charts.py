"""Charts that compare the contenders of a campaign, each of which has one colour and one dash."""

import itertools
import math
from typing import Any

import altair as alt
import polars as pl

from exactfront.report.measures import LEAST_SECONDS
from exactfront.results.charts.style import BLUE, HEIGHT, ORANGE, WIDTH, Chart, plot, printable, tip

_COLOURS = [
    # Okabe and Ito's, which colour-blind readers can tell apart, with wine for the yellow.
    *(BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#882255"),
    # Tableau's, as far as they differ from those.
    *("#9c755f", "#8cd17d", "#b07aa1", "#499894", "#ff9d9a", "#b6992d", "#79706e", "#d37295"),
]
_DASHES = [[1, 0], [6, 3], [2, 2], [8, 3, 2, 3], [12, 4]]


class Palette:
    def __init__(self, runs: pl.DataFrame) -> None:
        names = _in_order(runs["contender"])
        self.colours = dict(zip(names, itertools.cycle(_COLOURS)))
        self._dashes = dict(zip(names, itertools.cycle(_DASHES)))

    def apply(self, chart: Chart) -> None:
        """The legend still names only the chart's own contenders."""
        for layer in chart.layer if isinstance(chart, alt.LayerChart) else [chart]:
            for name, looks in (("color", self.colours), ("strokeDash", self._dashes)):
                channel: Any = getattr(layer.encoding, name)
                if channel is not alt.Undefined:
                    domain = channel["scale"]["domain"]
                    channel["scale"] = alt.Scale(domain=domain, range=[looks[n] for n in domain])


def _in_order(names: pl.Series) -> list[str]:
    return [printable(name) for name in names.unique(maintain_order=True)]


def _by_contender(channel: Any, rows: pl.DataFrame) -> Any:
    return channel("contender:N", title=None).scale(domain=_in_order(rows["contender"]))


def _stairs(steps: pl.DataFrame, **channels: Any) -> Chart:
    line: alt.Chart = plot(steps).mark_line(interpolate="step-after", strokeWidth=2)
    return line.encode(color=_by_contender(alt.Color, steps), **channels)


def profile(steps: pl.DataFrame, measure: str) -> Chart:
    """`steps` has the columns contender, ratio and share."""
    widest = steps.select(pl.max("ratio")).item()
    base = 2 if widest < 300 else 10
    ticks = [base**power for power in range(int(math.log(widest, base)) + 1)]
    if widest < 4:
        step = 0.1 if widest < 2 else 0.5
        ticks = [1 + step * count for count in range(int((widest - 1) / step) + 1)]
    return _stairs(
        steps,
        x=alt.X("ratio:Q", title=f"{measure}, as a multiple of the best")
        .scale(type="log", base=base, domain=[1, widest], nice=False)
        .axis(values=ticks, format=",~f"),
        y=alt.Y("share:Q", title="share of instances solved")
        .scale(domain=[0, 1.02], nice=False)
        .axis(format="%", tickCount=5),
        strokeDash=_by_contender(alt.StrokeDash, steps),
    )


def scaling(runs: pl.DataFrame, column: str, title: str, *, trend: bool) -> Chart:
    """Time against `column`, a dot for each run; `trend` joins the medians."""
    seconds = pl.col("wall_seconds").clip(LEAST_SECONDS)
    runs = runs.select("instance", "contender", "finished", x=column, seconds=seconds)
    rows = runs.drop_nulls("seconds")
    sizes = sorted(set(rows["x"]))
    across = alt.X("x:Q", title=title).scale(type="log", nice=False, padding=16)
    axes: dict[str, Any] = {
        "x": across.axis(values=sizes) if trend and len(sizes) <= 12 else across.axis(tickCount=4),
        "y": alt.Y("seconds:Q", title="seconds")
        .scale(type="log", nice=False, padding=12)
        .axis(tickCount=4, format=",~g"),
        "color": _by_contender(alt.Color, rows),
    }
    tips = [tip("instance", "instance"), tip("contender", "contender"), tip("seconds", "seconds")]
    shape = (
        alt.when("!datum.finished").then(alt.value("triangle-up")).otherwise(alt.value("circle"))
    )
    dots: alt.Chart = plot(rows).mark_point(size=40, strokeWidth=1.5, opacity=0.8)
    dots = dots.encode(**axes, tooltip=tips, shape=shape)
    cost = pl.when("finished").then("seconds").otherwise(math.inf)
    medians = runs.group_by("contender", "x", maintain_order=True).agg(seconds=cost.median())
    medians = medians.filter(pl.col("seconds").is_finite())
    return plot(medians).mark_line(strokeWidth=2).encode(**axes) + dots if trend else dots


def boxes(rows: pl.DataFrame, across: str, up: str) -> Chart:
    """A box plot of the column `value` for each `case`, in the order of the rows.

    A column `gap` in place of `value` gets the axis of gaps.
    """
    cases = _in_order(rows["case"])
    measure = "gap" if "gap" in rows else "value"
    rows = rows.select("case", measure).filter(pl.col(measure).is_finite())
    plain = alt.Y("value:Q", title=up).scale(zero=False, nice=False, padding=12)
    marks: alt.Chart = plot(rows).mark_boxplot(
        size=36, color=BLUE, median={"color": "black"}, ticks={"size": 14}, opacity=0.7
    )
    return marks.encode(
        x=alt.X("case:N", title=across).scale(domain=cases).axis(labelAngle=0),
        y=_gaps(rows, up) if measure == "gap" else plain,
    ).properties(width=max(WIDTH, 75 * len(cases)), height=HEIGHT)


def gap_over_time(steps: pl.DataFrame) -> Chart:
    """`steps` has the columns contender, seconds and gap."""
    across = alt.X("seconds:Q", title="seconds").axis(tickCount=7)
    return _stairs(steps, x=across, y=_gaps(steps, "relative gap"))


def _gaps(rows: pl.DataFrame, title: str) -> alt.Y:
    """Early gaps are thousands of percent, and the last one is 0, so the scale is symlog."""
    widest = max([0.1, *rows["gap"]])
    ticks = [0, *(10.0**power for power in range(-1, math.floor(math.log10(widest)) + 1))]
    scale = alt.Scale(type="symlog", constant=0.1, domain=[0, widest * 1.2], nice=False)
    return alt.Y("gap:Q", title=title, scale=scale).axis(values=ticks, format=",.0%")
