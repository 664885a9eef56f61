"""A mixed-integer frontier, or the part of one that a selection explored."""

import altair as alt
import numpy as np
import polars as pl

from exactfront.results.charts.front import open_region
from exactfront.results.charts.points import Detail, plane, point_rows, thinning_note, tooltips
from exactfront.results.charts.style import BLUE, ORANGE, Chart, plot
from exactfront.results.listing import thinned
from exactfront.results.names import CLOSED_COLUMNS, END_COLUMNS
from exactfront.results.reading import read_table
from exactfront.results.result import Result

_FILLS = {"closed end": BLUE, "open end": "white", "selected": ORANGE}


def draw(result: Result, detail: Detail) -> tuple[Chart, str]:
    corners, note = _corners(result, detail)
    layers = _layers(corners, result.titles)
    if result.record.get("open_region"):
        layers.insert(0, open_region(result, corners, detail.limit))
        note += "; shaded boxes are still open"
    return alt.layer(*layers), note


def draw_selection(result: Result, detail: Detail) -> tuple[Chart, str]:
    record = result.record
    corners, note = _corners(result, detail._replace(tooltips=False))
    corners = corners.with_columns(solution=pl.lit("not kept"))
    selected = point_rows(result, np.array([record["point"]], float), [0], detail)
    selected = selected.with_columns(piece=-1, kind=pl.lit("selected"))
    layers = _layers(pl.concat([corners, selected], how="vertical_relaxed"), result.titles)
    relation = "=" if record["attained"] else "approaches, at an open end,"
    value = f"{record['function']} {relation} {record['value']:.7g}"
    return alt.layer(*layers), f"{value}; explored: {note}"


def _corners(result: Result, detail: Detail) -> tuple[pl.DataFrame, str]:
    """The ends of the segments. A `piece` is a run of segments that hang together."""
    table = read_table(result.folder / result.kind.table)
    values = table[:, END_COLUMNS].to_numpy().astype(float).reshape(-1, 2)
    closed = table[:, CLOSED_COLUMNS].to_numpy().astype(bool).ravel()
    apart = np.ones(len(table) + 1, bool)
    apart[1:-1] = (values[1:-1:2] != values[2::2]).any(axis=1)
    pieces, outer = apart[:-1].cumsum().repeat(2), apart.repeat(2)[1:-1]
    kept = np.union1d(thinned(values, detail.limit), np.flatnonzero(outer))
    kinds = np.where(outer, np.where(closed, "closed end", "open end"), "joint")
    rows = point_rows(result, values, kept.tolist(), detail).with_columns(
        piece=pieces[kept], kind=pl.Series(kinds[kept].tolist(), dtype=pl.String)
    )
    note = thinning_note(len(np.unique(kept // 2)), len(table), "segment", "segments")
    return rows.unique(["piece", "z0", "z1"], keep="first", maintain_order=True), note


def _layers(corners: pl.DataFrame, titles: list[str]) -> list[alt.Chart]:
    base = plot(corners).encode(**plane(titles))
    pointed = base.encode(tooltip=tooltips(titles))
    size = 45 if corners["piece"].n_unique() < 40 else 16
    present = set(corners["kind"])
    fills = {kind: colour for kind, colour in _FILLS.items() if kind in present}
    scale = alt.Scale(domain=list(fills), range=list(fills.values()))
    ends = pointed.mark_point(stroke=BLUE, strokeWidth=1, opacity=1).encode(
        fill=alt.Fill("kind:N", title=None, scale=scale),
        size=alt.when("datum.kind == 'selected'").then(alt.value(140)).otherwise(alt.value(size)),
    )
    joints = pointed.mark_circle(size=size // 3, color=BLUE, opacity=1)
    return [
        base.mark_line(color=BLUE, strokeWidth=1.5).encode(detail="piece:N"),
        joints.transform_filter("datum.kind == 'joint'").interactive(name="zoom"),
        ends.transform_filter("datum.kind != 'joint'"),
    ]
