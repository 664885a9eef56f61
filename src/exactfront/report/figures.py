"""The report's figures as SVG and PDF, and its tables as CSV and LaTeX."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import vl_convert

from exactfront.files import reporting_write_errors, write_atomically
from exactfront.report import contents
from exactfront.report.exhibits import Figure
from exactfront.report.manifest import Manifest, read_runs
from exactfront.report.tables import Table
from exactfront.results.charts.style import Chart, as_svg

# More dots than a printed curve has room for.
_POINTS = 500

_Files = Iterator[tuple[str, str | bytes]]


def plot(manifest: Path, out: Path) -> None:
    """Fill `out/figures` and `out/tables` from `out/runs.parquet` and the result folders."""
    campaign, runs = Manifest.read(manifest), read_runs(out)
    exhibits = [each for section in contents.sections(campaign, runs) for each in section.exhibits]

    def figures() -> _Files:
        for figure in exhibits:
            if isinstance(figure, Figure):
                yield from _drawn(figure.name, figure.chart)
        for picture in contents.pictures(runs)[0]:
            yield from _drawn(picture.name, picture.chart(campaign, _POINTS, tooltips=False))

    def tables() -> _Files:
        for table in exhibits:
            if isinstance(table, Table):
                yield f"{table.name}.csv", table.csv()
                yield f"{table.name}.tex", table.latex()

    fill(out / "figures", figures(), (".svg", ".pdf"))
    fill(out / "tables", tables(), (".csv", ".tex"))


def _drawn(name: str, chart: Chart) -> _Files:
    svg = as_svg(chart)
    yield f"{name}.svg", svg
    yield f"{name}.pdf", vl_convert.svg_to_pdf(svg)


def fill(folder: Path, files: Iterable[tuple[str, str | bytes]], kinds: tuple[str, ...]) -> None:
    """Write the files, and remove those of their kinds that an earlier campaign left."""
    with reporting_write_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        outdated = {path for path in folder.iterdir() if path.suffix in kinds}
        for name, content in files:
            write_atomically(folder / name, content)
            outdated.discard(folder / name)
        for path in outdated:
            path.unlink()
