"""The report's figures as SVG and PDF, and its tables as CSV and LaTeX."""

import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from exactfront.errors import InputWarning
from exactfront.files import write_atomically
from exactfront.report import INDEX, contents
from exactfront.report.exhibits import Figure
from exactfront.report.folders import fill
from exactfront.report.latex import latex
from exactfront.report.manifest import Manifest, read_runs
from exactfront.report.tables import Table
from exactfront.results.charts.style import Chart
from exactfront.results.exports.picture import drawn
from exactfront.results.rendering import NotRendered, Renderer
from exactfront.spreadsheet import csv_text
from exactfront.wording import counted

NOT_DRAWN = ".not-drawn.txt"
"""The ending of the file that stands in a figure's place, and says why."""

# More dots than a printed curve has room for.
_POINTS = 500
_AGAIN = "`exactfront report` tries again."

_Files = Iterator[tuple[str, bytes]]


def plot(manifest: Path, out: Path) -> None:
    """Fill `out/tables` and `out/figures`, and then list their files in `out/INDEX`."""
    campaign, runs = Manifest.read(manifest), read_runs(out)
    exhibits = [each for section in contents.sections(campaign, runs) for each in section.exhibits]
    index, causes = [["file", "title"]], Counter[str]()

    def listed(folder: str, name: str, title: str, files: dict[str, bytes]) -> _Files:
        for suffix, content in files.items():
            index.append([f"{folder}/{name}{suffix}", title])
            yield name + suffix, content

    def tables() -> _Files:
        for table in exhibits:
            if isinstance(table, Table):
                files = {".csv": table.csv().encode(), ".tex": latex(table).encode()}
                yield from listed("tables", table.name, table.title, files)

    def charts() -> Iterator[tuple[str, str, Chart]]:
        yield from ((f.name, f.title, f.chart) for f in exhibits if isinstance(f, Figure))
        for picture in contents.pictures(runs)[0]:
            yield picture.name, picture.title, picture.chart(campaign, _POINTS, tooltips=False)

    def figures(renderer: Renderer) -> _Files:
        for name, title, chart in charts():
            try:
                files = drawn(chart, renderer, ".svg", ".pdf")
            except NotRendered as error:
                causes[str(error)] += 1
                files = {NOT_DRAWN: f"This figure cannot be drawn: {error}. {_AGAIN}\n".encode()}
            yield from listed("figures", name, title, files)

    fill(out / "tables", tables())
    with Renderer() as renderer:
        fill(out / "figures", figures(renderer))
    write_atomically(out / INDEX, csv_text(index))
    for cause, count in causes.items():
        text = f"{out / 'figures'}: {counted(count, 'figure')} cannot be drawn: {cause}. {_AGAIN}"
        warnings.warn(text, InputWarning, stacklevel=2)
