"""Altair charts of single results."""

from pathlib import Path

from altair.utils.schemapi import debug_mode

from exactfront.results.charts import front, frontier, hull
from exactfront.results.charts.points import Detail
from exactfront.results.charts.style import GREY, Chart, finished, plot
from exactfront.results.names import EXPLORED, FRONT, SEGMENTS, VERTICES
from exactfront.results.result import Result

_DRAWERS = {
    FRONT: front.draw,
    SEGMENTS: frontier.draw,
    EXPLORED: frontier.draw_selection,
    VERTICES: hull.draw,
}


# Altair would check each part against its schema as it is made, which takes longer than making it.
@debug_mode(False)
def result_chart(
    result: Result, *, title: str | None = None, limit: int = 4000, tooltips: bool = True
) -> Chart:
    """The picture of a front, frontier, selection or hull, thinned to about `limit` points."""
    record = result.record
    draw = next((draw for name, draw in _DRAWERS.items() if result.has(name)), None)
    if draw and record["points"]:
        chart, note = draw(result, Detail(limit, tooltips))
    else:
        chart = plot([{}]).mark_text(text="There is no point to show.", color=GREY, fontSize=13)
        note = record["message"] or "no points"
    subtitle = f"{record['algorithm']}, {record['status']}: {note}"
    return finished(chart, title or Path(record["model"]).name, subtitle)
