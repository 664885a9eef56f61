"""The report as one HTML file that needs no network."""

import base64
import gzip
import itertools
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from urllib.parse import quote

import polars as pl

from exactfront._version import __version__
from exactfront.errors import InputError
from exactfront.files import write_atomically
from exactfront.pages import compact_json, templates
from exactfront.report import contents, findings, instances, troubles
from exactfront.report.agreement import TOLERANCE
from exactfront.report.bundle import javascript
from exactfront.report.charts import Palette
from exactfront.report.comparisons import comparisons
from exactfront.report.contents import Picture
from exactfront.report.exhibits import Figure
from exactfront.report.figures import NOT_DRAWN
from exactfront.report.folders import fill
from exactfront.report.latex import latex
from exactfront.report.manifest import Manifest, read_runs
from exactfront.report.tables import Table, shown
from exactfront.results.charts.style import VEGA_LITE, Chart
from exactfront.results.exports import page as result_page
from exactfront.results.rendering import NotRendered
from exactfront.wording import counted

# All pictures together hold this many points with their solutions, which bounds the file's size.
_POINTS_IN_ALL = 150_000
_POINTS_EACH = 4000
_GALLERY = 6
_REPORT, _PAGES = "report.html", "pages"


def write_page(manifest: Path, out: Path) -> None:
    """Write `out/report.html` and `out/pages` from `out/runs.parquet` and the result folders."""
    with ThreadPoolExecutor(1) as meanwhile:
        bundle = meanwhile.submit(javascript, VEGA_LITE)
        content = _content(Manifest.read(manifest), read_runs(out), out)
        try:
            content |= {"vega": bundle.result(), "undrawable": ""}
        except NotRendered as error:
            content |= {"vega": "", "undrawable": str(error)}
    environment = templates("exactfront.report")
    environment.filters |= {"shown": shown, "counted": counted, "latex": latex}
    environment.filters |= {"base64": _base64, "address": _address}
    environment.tests["table"] = lambda exhibit: isinstance(exhibit, Table)
    page = environment.get_template("page.html").render(content)
    write_atomically(out / _REPORT, page.encode(errors="replace"))


def _content(campaign: Manifest, runs: pl.DataFrame, out: Path) -> dict[str, Any]:
    """Also writes the results' own pages."""
    sections = list(contents.sections(campaign, runs))
    pictures, drawable = contents.pictures(runs)
    limit = min(_POINTS_EACH, _POINTS_IN_ALL // max(len(pictures), 1))
    figures = [each for part in sections for each in part.exhibits if isinstance(each, Figure)]
    charts = {figure.name: _packed(figure.chart) for figure in figures}
    charts |= {p.name: _packed(p.chart(campaign, limit, tooltips=True)) for p in pictures}
    listed, sets = instances.instances(runs, pictures, campaign), defaultdict(list)
    for instance in listed:
        sets[instance.set].append(instance)
    return {
        "title": campaign.title,
        "version": __version__,
        "opening": findings.opening(runs),
        "runs": len(runs),
        "missing": (runs["status"] == "missing").sum(),
        "troubles": list(troubles.troubles(runs, campaign)),
        "warnings": troubles.input_warnings(runs, campaign),
        "link": lambda path: quote(os.fsencode(os.path.relpath(path, out))),
        "headline": list(findings.headline(runs)),
        "verdicts": [each for each in comparisons(runs) if each.is_main],
        "disagree": (runs["agreement"] == "disagrees").any(),
        "agreement": findings.agreement(runs),
        "tolerance": TOLERANCE,
        "gallery": _gallery([[p for each in own for p in each.pictures] for own in sets.values()]),
        "sections": sections,
        "colours": Palette(runs).colours,
        "sets": sets,
        "listed": {instance.name for instance in listed},
        "summary": instances.summary(listed),
        "instances": runs["instance"].n_unique(),
        "pages": _write_pages(campaign, pictures, out / _PAGES),
        "pictured": len(pictures),
        "drawable": drawable,
        "limit": limit,
        "charts": charts,
        "pdfs": {name for name in charts if not (out / "figures" / (name + NOT_DRAWN)).exists()},
    }


def _address(instance: str) -> str:
    return f"#instance={quote(instance, safe='')}"


def _write_pages(campaign: Manifest, pictures: Sequence[Picture], folder: Path) -> dict[str, str]:
    """The addresses, by the pictures' names. A result that cannot be exported has none."""
    addresses = {}

    def pages() -> Iterator[tuple[str, bytes]]:
        for picture in pictures:
            back = f"../{_REPORT}{_address(picture.instance)}"
            try:
                result = campaign.result(picture.folder)
                content, _ = result_page.render(result, ".html", picture.title, back=back)
            except InputError:
                continue
            addresses[picture.name] = f"{folder.name}/{picture.name}.html"
            yield f"{picture.name}.html", content

    fill(folder, pages())
    return addresses


def _gallery(sets: list[list[Picture]]) -> list[Picture]:
    """From the sets in turn, starting with the last of each, which tends to be its largest."""
    turns = itertools.zip_longest(*map(reversed, sets))
    return list(itertools.islice(filter(None, itertools.chain.from_iterable(turns)), _GALLERY))


def _packed(chart: Chart) -> str:
    """The browser unpacks a chart only when it is looked at."""
    text = compact_json(chart.to_dict(validate=False))
    return _base64(gzip.compress(text.encode(), compresslevel=6, mtime=0))


def _base64(content: str | bytes) -> str:
    return base64.b64encode(content.encode() if isinstance(content, str) else content).decode()
