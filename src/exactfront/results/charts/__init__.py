"""Altair charts of single results."""

from pathlib import Path

from altair.utils.schemapi import debug_mode

from exactfront.results.charts.points import Detail
from exactfront.results.charts.style import GREY, Chart, finished, plot
from exactfront.results.kinds import part
from exactfront.results.result import Result


# Altair would check each part against its schema as it is made, which takes longer than making it.
@debug_mode(False)
def result_chart(
    result: Result, *, title: str | None = None, limit: int = 4000, tooltips: bool = True
) -> Chart:
    """The picture of any kind of result, thinned to about `limit` points."""
    record = result.record
    if record["points"] and record["files"]:
        chart, note = part(result.kind.chart)(result, Detail(limit, tooltips))
    else:
        chart = plot([{}]).mark_text(text="There is no point to show.", color=GREY, fontSize=13)
        note = record["message"] or "no points"
    within = " within limits" * bool(result.scope.limits) + " for rates" * bool(result.scope.worths)
    subtitle = f"{record['algorithm']}, {record['status']}{within}: {note}"
    return finished(chart, title or Path(record["model"]).name, subtitle)


def checked_chart(result: Result, title: str | None = None) -> Chart:
    """Refuses a result whose files have been edited."""
    for name in result.record["files"]:
        result.file(name)
    return result_chart(result, title=title)
