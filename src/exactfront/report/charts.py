"""Charts that compare the contenders of a campaign."""

import math
from typing import Any

import altair as alt
import polars as pl

from exactfront.report.measures import LEAST_SECONDS
from exactfront.results.charts.style import (
    BLUE,
    HEIGHT,
    WIDTH,
    Chart,
    by_contender,
    in_order,
    plot,
    tip,
)


def profile(steps: pl.DataFrame, measure: str) -> Chart:
    """`steps` has the columns contender, ratio and share."""
    widest = steps.select(pl.max("ratio")).item()
    ratios = alt.Scale(type="log", base=2 if widest < 300 else 10, domain=[1, widest], nice=False)
    chart: Chart = (
        plot(steps)
        .mark_line(interpolate="step-after", strokeWidth=2)
        .encode(
            x=alt.X("ratio:Q", title=f"{measure}, as a multiple of the best", scale=ratios).axis(
                values=_ticks(widest), format=",~f"
            ),
            y=alt.Y("share:Q", title="share of instances solved")
            .scale(domain=[0, 1.02], nice=False)
            .axis(format="%", tickCount=5),
            color=by_contender(steps),
            strokeDash=alt.StrokeDash("contender:N", title=None).scale(
                domain=in_order(steps["contender"])
            ),
        )
    )
    return chart


def _ticks(widest: float) -> list[float]:
    if widest < 4:
        step = 0.1 if widest < 2 else 0.5
        return [1 + step * count for count in range(int((widest - 1) / step) + 1)]
    base = 2 if widest < 300 else 10
    return [base**power for power in range(int(math.log(widest, base)) + 1)]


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
        "color": by_contender(rows),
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
    cases = in_order(rows["case"])
    measure = "gap" if "gap" in rows else "value"
    rows = rows.select("case", measure).filter(pl.col(measure).is_finite())
    plain = alt.Y("value:Q", title=up).scale(zero=False, nice=False, padding=12)
    chart: Chart = (
        plot(rows)
        .mark_boxplot(
            size=36, color=BLUE, median={"color": "black"}, ticks={"size": 14}, opacity=0.7
        )
        .encode(
            x=alt.X("case:N", title=across).scale(domain=cases).axis(labelAngle=0),
            y=_gaps(rows, up) if measure == "gap" else plain,
        )
        .properties(width=max(WIDTH, 75 * len(cases)), height=HEIGHT)
    )
    return chart


def gap_over_time(steps: pl.DataFrame) -> Chart:
    """`steps` has the columns contender, seconds and gap."""
    chart: Chart = (
        plot(steps)
        .mark_line(interpolate="step-after", strokeWidth=2)
        .encode(
            x=alt.X("seconds:Q", title="seconds").axis(tickCount=7),
            y=_gaps(steps, "relative gap"),
            color=by_contender(steps),
        )
    )
    return chart


def _gaps(rows: pl.DataFrame, title: str) -> alt.Y:
    """Early gaps are thousands of percent, and the last one is 0, so the scale is symlog."""
    widest = max([0.1, *rows["gap"]])
    ticks = [0, *(10.0**power for power in range(-1, math.floor(math.log10(widest)) + 1))]
    scale = alt.Scale(type="symlog", constant=0.1, domain=[0, widest * 1.2], nice=False)
    return alt.Y("gap:Q", title=title, scale=scale).axis(values=ticks, format=",.0%")
