"""A chart as PNG, SVG or PDF."""

from collections.abc import Callable
from pathlib import Path

import altair as alt
from altair.utils.schemapi import debug_mode

from exactfront.errors import InputError
from exactfront.files import write_atomically
from exactfront.results.charts import checked_chart
from exactfront.results.charts.style import VEGA_LITE
from exactfront.results.rendering import NotRendered, Renderer
from exactfront.results.result import Result

SUFFIXES = (".png", ".svg", ".pdf")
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


def write(chart: Callable[[], alt.TopLevelMixin], path: Path) -> None:
    """Any chart, in the format that the suffix names."""
    if (suffix := path.suffix.lower()) not in SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(SUFFIXES)}")
    try:
        with Renderer() as renderer, debug_mode(False):
            write_atomically(path, drawn(chart(), renderer, suffix)[suffix])
    except NotRendered as error:
        raise InputError(f"{path}: the picture cannot be drawn: {error}") from None


def drawn(chart: alt.TopLevelMixin, renderer: Renderer, *suffixes: str) -> dict[str, bytes]:
    svg = renderer.call("vegalite_to_svg", chart.to_dict(validate=False), vl_version=VEGA_LITE)
    converters = {
        ".svg": svg.encode,
        ".pdf": lambda: renderer.call("svg_to_pdf", svg),
        ".png": lambda: renderer.call("svg_to_png", svg, scale=_PNG_SCALE),
    }
    return {suffix: converters[suffix]() for suffix in suffixes}
