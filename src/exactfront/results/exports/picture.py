"""A chart as PNG, SVG or PDF."""

import altair as alt

from exactfront.errors import InputError
from exactfront.results.charts import checked_chart
from exactfront.results.charts.style import VEGA_LITE
from exactfront.results.rendering import NotRendered, Renderer
from exactfront.results.result import Result

_PNG_SCALE = 2


def render(result: Result, suffix: str, title: str | None) -> tuple[bytes, list[str]]:
    """The picture's own subtitle says if it is thinned."""
    try:
        with Renderer() as renderer:
            return drawn(checked_chart(result, title), renderer, suffix)[suffix], []
    except NotRendered as error:
        raise InputError(
            f"{result.folder}: the picture cannot be drawn: {error}. "
            "A page (.html) or a table (.xlsx, .csv) needs no drawing."
        ) from None


def drawn(chart: alt.TopLevelMixin, renderer: Renderer, *suffixes: str) -> dict[str, bytes]:
    svg = renderer.call("vegalite_to_svg", chart.to_dict(validate=False), vl_version=VEGA_LITE)
    converters = {
        ".svg": svg.encode,
        ".pdf": lambda: renderer.call("svg_to_pdf", svg),
        ".png": lambda: renderer.call("svg_to_png", svg, scale=_PNG_SCALE),
    }
    return {suffix: converters[suffix]() for suffix in suffixes}
