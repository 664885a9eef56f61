"""What all charts share: their look, and the rule that users' text is never code."""

import textwrap
from collections.abc import Sequence
from typing import Any, TypeAlias

import altair as alt
import polars as pl

Chart: TypeAlias = alt.Chart | alt.LayerChart | alt.FacetChart | alt.HConcatChart

VEGA_LITE = alt.SCHEMA_VERSION.rpartition(".")[0]
WIDTH, HEIGHT = 560, 340
BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#8a8f98"
COLOURS = [BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", GREY]
_TITLE_CHARACTERS = 72
_FONT = "Helvetica, Arial, Liberation Sans, sans-serif"
_CONFIG = {
    "font": _FONT,
    # Vega-Lite builds descriptions for screen readers as code, from unescaped titles.
    "aria": False,
    "view": {"stroke": None, "continuousWidth": WIDTH, "continuousHeight": HEIGHT},
    "axis": {"gridColor": "#ececec", "labelFontSize": 11, "titleFontSize": 12, "titleLimit": 500},
    "legend": {"labelFontSize": 11, "labelLimit": 320, "symbolLimit": 0},
    "title": {"anchor": "start", "fontSize": 14, "subtitleColor": "#555555", "offset": 10},
}


def plot(rows: pl.DataFrame | Sequence[dict[str, Any]]) -> alt.Chart:
    """Data given as plain values is free of Altair's limit on rows."""
    if isinstance(rows, pl.DataFrame):
        rows = rows.with_columns(pl.col(pl.String).str.replace_all(r"\p{Cc}", " ")).to_dicts()
    return alt.Chart({"values": list(rows)})


def finished(chart: Chart, title: str, subtitle: str = "") -> Chart:
    lines = textwrap.wrap(printable(title), _TITLE_CHARACTERS)
    text = lines if len(lines) > 1 else printable(title)
    heading = alt.TitleParams(text, subtitle=printable(subtitle) or alt.Undefined)
    # `properties` would check both against the schema, even outside Altair's debug mode.
    titled: Chart = chart.copy(deep=False)
    titled.title, titled.config = heading, _CONFIG
    return titled


def printable(text: str) -> str:
    """Control characters are not allowed in SVG."""
    return "".join(character if character.isprintable() else " " for character in text)


def tip(field: str, title: str) -> alt.Tooltip:
    """Titles of tooltips become string literals, in which Vega-Lite escapes only the quotes."""
    return alt.Tooltip(f"{field}:N", title=printable(title).replace("\\", "\\\\"))
