"""A hull: its border for two objectives, and which weights lead to which vertex for three."""

from typing import Any

import altair as alt
import numpy as np
import polars as pl

from exactfront.results.charts import parallel
from exactfront.results.charts.points import Detail, drawn_points, plane, tooltips
from exactfront.results.charts.style import BLUE, Chart, plot, printable
from exactfront.results.listing import shares
from exactfront.results.reading import Floats
from exactfront.results.result import Result

_TRIANGLE = np.array([[0, 0], [1, 0], [0.5, np.sqrt(3) / 2]])
_SLACK = 1e-12


def draw(result: Result, detail: Detail) -> tuple[Chart, str]:
    titles, (rows, note) = result.titles, drawn_points(result, detail, "vertex", "vertices")
    if len(titles) == 2:
        return _border(rows, result), note
    if len(titles) == 3:
        cells = weight_cells(shares(rows.drop("solution").to_numpy() * result.signs))
        note += "; the weights that lead to each, on objectives scaled to their range"
        return _decomposition(rows, cells, titles), note
    return parallel.draw(rows, titles), note


def weight_cells(vertices: Floats) -> list[Floats]:
    """For each vertex, the corners of the polygon of weights for which it has the least sum."""
    cells = []
    for vertex in vertices:
        cell, rivals = np.eye(3), vertex - vertices
        while len(cell) and (losses := (cell @ rivals.T).max(axis=0)).max() > _SLACK:
            cell = _clipped(cell, rivals[losses.argmax()])
        cells.append(cell)
    return cells


def _clipped(polygon: Floats, normal: Floats) -> Floats:
    """The part with normal · weights ≤ 0."""
    heights, corners = polygon @ normal, []
    for index, (corner, height) in enumerate(zip(polygon, heights, strict=True)):
        before = heights[index - 1]
        if (before > 0) != (height > 0):
            corners.append(corner + (polygon[index - 1] - corner) * height / (height - before))
        if height <= 0:
            corners.append(corner)
    return np.array(corners)


def _border(rows: pl.DataFrame, result: Result) -> Chart:
    values = rows.select("z0", "z1").to_numpy() * result.signs
    values = values[values[:, 0].argsort()]
    ranges = np.ptp(values, axis=0)
    far = values.max(axis=0) + np.where(ranges > 0, ranges / 8, 1)
    path = np.vstack([[values[0, 0], far[1]], values, [far[0], values[-1, 1]], far]) * result.signs
    outline = pl.DataFrame(path, schema=["z0", "z1"], orient="row").with_row_index("order")
    axes = plane(result.titles)
    inside = plot(outline).mark_line(fill=BLUE, fillOpacity=0.1, strokeWidth=0, clip=True)
    edge = plot(outline.head(-1)).mark_line(color=BLUE, strokeWidth=1.5, clip=True)
    dots = plot(rows).mark_circle(size=45, color=BLUE, opacity=1)
    chart: Chart = alt.layer(
        inside.encode(**axes, order="order:Q"),
        edge.encode(**axes, order="order:Q"),
        dots.encode(**axes, tooltip=tooltips(result.titles)).interactive(name="zoom"),
    )
    return chart


def _decomposition(rows: pl.DataFrame, cells: list[Floats], titles: list[str]) -> Chart:
    rows = rows.filter([len(cell) > 0 for cell in cells])
    polygons = [cell @ _TRIANGLE for cell in cells if len(cell)]
    corners = [
        {"cell": number, "order": order, "x": round(x, 5), "y": round(y, 5)}
        for number, polygon in enumerate(polygons)
        for order, (x, y) in enumerate(polygon.tolist())
    ]
    centres = np.array([polygon.mean(axis=0) for polygon in polygons]).round(5)
    axes: dict[str, Any] = {
        "x": alt.X("x:Q", axis=None, scale=alt.Scale(domain=[-0.15, 1.15], nice=False)),
        "y": alt.Y("y:Q", axis=None, scale=alt.Scale(domain=[-0.07, 0.93], nice=False)),
    }
    fill = alt.Fill("cell:N", legend=None, scale=alt.Scale(scheme="set3"))
    areas = plot(corners).mark_line(interpolate="linear-closed", stroke="#555555", strokeWidth=0.4)
    dots = plot(rows.with_columns(x=centres[:, 0], y=centres[:, 1])).mark_circle(
        size=24 if len(rows) < 60 else 4, color="#222222", opacity=1, stroke="#0000", strokeWidth=8
    )
    labels = [
        {"x": x, "y": y + (0.03 if y else -0.035), "text": f"only {printable(title)}"}
        for title, (x, y) in zip(titles, _TRIANGLE.tolist(), strict=True)
    ]
    layers = alt.layer(
        areas.encode(**axes, order="order:Q", fill=fill),
        dots.encode(**axes, tooltip=tooltips(titles)).interactive(name="zoom"),
        plot(labels).mark_text(fontSize=12, limit=140).encode(**axes, text="text:N"),
    )
    return layers.properties(width=585, height=450)
