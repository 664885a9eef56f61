"""The report as one HTML file that needs no network."""

import base64
import gzip
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import polars as pl

from exactfront._version import __version__
from exactfront.errors import InputError
from exactfront.files import write_atomically
from exactfront.pages import compact_json, templates
from exactfront.report import contents, findings
from exactfront.report.agreement import TOLERANCE
from exactfront.report.bundle import javascript
from exactfront.report.colours import Palette
from exactfront.report.exhibits import flat_table
from exactfront.report.folders import fill
from exactfront.report.manifest import Manifest, read_runs
from exactfront.report.tables import Table, shown
from exactfront.results.charts.style import VEGA_LITE, Chart
from exactfront.results.exports import page as result_page
from exactfront.results.rendering import NotRendered

# All pictures together hold this many points with their solutions, which bounds the file's size.
_POINTS_IN_ALL = 150_000
_POINTS_EACH = 4000
_GALLERY = 6
_PAGES = "pages"


class _Viewed(NamedTuple):
    title: str
    chart: str
    runs: Table
    number: int
    """Its place among all pictures on the page."""
    page: str | None
    """The address of the result's own page."""


def write_page(manifest: Path, out: Path) -> None:
    """Write `out/report.html` and `out/pages` from `out/runs.parquet` and the result folders."""
    with ThreadPoolExecutor(1) as meanwhile:
        bundle = meanwhile.submit(_bundle)
        page = _render(Manifest.read(manifest), read_runs(out), out / _PAGES, bundle.result)
    write_atomically(out / "report.html", page)


def _bundle() -> dict[str, str]:
    try:
        return {"vega": javascript(VEGA_LITE), "undrawn": ""}
    except NotRendered as error:
        return {"vega": "", "undrawn": str(error)}


def _render(
    campaign: Manifest, runs: pl.DataFrame, folder: Path, bundle: Callable[[], dict[str, str]]
) -> str:
    """Also writes the results' own pages into `folder`."""
    pictures, drawable = contents.pictures(runs)
    limit = min(_POINTS_EACH, _POINTS_IN_ALL // max(len(pictures), 1))
    viewed, pages = defaultdict(list), _write_pages(campaign, pictures, folder)
    for number, picture in enumerate(pictures):
        own = runs.filter(instance=picture.instance)
        chart = _packed(picture.chart(campaign, limit, tooltips=True))
        item = _Viewed(picture.title, chart, _runs_table(own), number, pages.get(picture.name))
        viewed[own["set"][0]].append(item)
    return _template().render(
        title=campaign.title,
        version=__version__,
        runs=len(runs),
        instances=runs["instance"].n_unique(),
        missing=(runs["status"] == "missing").sum(),
        agreement=_agreement(runs),
        tolerance=TOLERANCE,
        sections=list(contents.sections(campaign, runs)),
        headline=list(findings.headline(runs)),
        findings=list(findings.sentences(runs)),
        colours=Palette(runs).colours,
        gallery=_gallery(viewed.values()),
        viewed=viewed,
        pictured=len(pictures),
        drawable=drawable,
        limit=limit,
        **bundle(),
    )


def _write_pages(
    campaign: Manifest, pictures: Iterable[contents.Picture], folder: Path
) -> dict[str, str]:
    """The addresses, by the pictures' names. A result that cannot be exported has none."""
    addresses = {}

    def pages() -> Iterator[tuple[str, bytes]]:
        for picture in pictures:
            try:
                result = campaign.result(picture.folder)
                content, _ = result_page.render(result, ".html", picture.title)
            except InputError:
                continue
            addresses[picture.name] = f"{folder.name}/{picture.name}.html"
            yield f"{picture.name}.html", content

    fill(folder, pages())
    return addresses


def _template() -> jinja2.Template:
    environment = templates("exactfront.report")
    environment.filters |= {"shown": shown, "packed": _packed, "base64": _base64}
    environment.tests["table"] = lambda exhibit: isinstance(exhibit, Table)
    return environment.get_template("page.html")


def _gallery(sets: Iterable[list[_Viewed]]) -> list[_Viewed]:
    """From the sets in turn, starting with the last of each, which tends to be its largest."""
    turns = itertools.zip_longest(*map(reversed, sets))
    return list(itertools.islice(filter(None, itertools.chain.from_iterable(turns)), _GALLERY))


def _agreement(runs: pl.DataFrame) -> dict[str, Any]:
    def instances(verdict: str) -> list[str]:
        return runs.filter(agreement=verdict)["instance"].unique(maintain_order=True).to_list()

    agreeing = instances("agrees")
    return {
        "runs": (runs["agreement"] == "agrees").sum(),
        "instances": len(agreeing),
        "alone": len(set(instances("alone")).difference(agreeing)),
        "disagreeing": instances("disagrees"),
    }


def _runs_table(runs: pl.DataFrame) -> Table:
    frame = runs.select(
        *("contender", "method", "repetition", "status", "agreement", "points", "value"),
        "subproblems",
        *("missed", "wrong"),
        seconds="wall_seconds",
    )
    idle = {
        "method": (runs["method"] == runs["algorithm"]).all(),
        "repetition": runs["repetition"].n_unique() == 1,
        **dict.fromkeys(["missed", "wrong"], not (runs["missed"].sum() or runs["wrong"].sum())),
    }
    return flat_table("", "", "", frame.drop(name for name, same in idle.items() if same))


def _packed(chart: Chart) -> str:
    """The browser unpacks a chart only when it is looked at."""
    text = compact_json(chart.to_dict(validate=False))
    return _base64(gzip.compress(text.encode(), compresslevel=6, mtime=0))


def _base64(content: str | bytes) -> str:
    return base64.b64encode(content.encode() if isinstance(content, str) else content).decode()
