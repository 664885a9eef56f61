"""A front of isolated points."""

import altair as alt
import numpy as np
import polars as pl

from exactfront.results.band import strips
from exactfront.results.charts import parallel
from exactfront.results.charts.points import Detail, drawn_points, plane, tooltips
from exactfront.results.charts.style import BLUE, ORANGE, Chart, plot, printable
from exactfront.results.reading import Floats
from exactfront.results.result import Result
from exactfront.wording import percent


def draw(result: Result, detail: Detail) -> tuple[Chart, str]:
    titles, (rows, note) = result.titles, drawn_points(result, detail, "point", "points")
    if tolerance := result.record.get("tolerance"):
        note += f", proven within {percent(tolerance)}"
    if len(titles) not in (2, 3):
        return parallel.draw(rows, titles), note
    dots = plot(rows).mark_circle(size=50 if len(rows) < 150 else 22, color=BLUE, opacity=1)
    dots = dots.encode(**plane(titles), tooltip=tooltips(titles)).interactive(name="zoom")
    if len(titles) == 3:
        colours = alt.Scale(scheme="viridis", zero=False)
        return dots.encode(color=alt.Color("z2:Q", title=printable(titles[2]), scale=colours)), note
    if len(band := strips(result)):
        return _shaded(result, band.reshape(-1, 2, 2)) + dots, f"{note}; the front lies in the band"
    if result.record.get("open_region"):
        return open_region(
            result, rows, detail.limit
        ) + dots, f"{note}; shaded boxes are still open"
    return dots, note


def open_region(result: Result, rows: pl.DataFrame, limit: int) -> alt.Chart:
    """A side that is infinite is drawn a little beyond everything known."""
    boxes = result.record["open_region"]
    corners = np.array([[box["best"], box["worst"]] for box in boxes], float) * result.signs
    known = np.vstack([rows.select("z0", "z1").to_numpy() * result.signs, corners.reshape(-1, 2)])
    low, high = np.nanmin(known, axis=0), np.nanmax(known, axis=0)
    margin = np.where(high > low, high - low, np.maximum(np.abs(high), 1)) / 10
    corners = np.where(np.isnan(corners), [low - margin, high + margin], corners) * result.signs
    largest = np.argsort(-np.ptp(corners, axis=1).prod(axis=1))[:limit]
    return _shaded(result, corners[largest])


def _shaded(result: Result, boxes: Floats) -> alt.Chart:
    names = "z0", "z1", "end0", "end1"
    rows = [dict(zip(names, box.ravel().tolist(), strict=True)) for box in boxes]
    shaded: alt.Chart = plot(rows).mark_rect(color=ORANGE, opacity=0.18, clip=True)
    return shaded.encode(**plane(result.titles), x2="end0:Q", y2="end1:Q")
