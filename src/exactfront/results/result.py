"""A result folder, as Polars frames and a chart."""

import base64
import copy
import functools
import html
import importlib
import io
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from exactfront.errors import InputError
from exactfront.formats.paths import PathLike, as_path
from exactfront.results import folder as folders
from exactfront.results import picking, reading
from exactfront.results.names import (
    END_COLUMNS,
    EXPLORED,
    FACETS,
    FRONT,
    INCUMBENTS,
    SEGMENTS,
    SOLUTIONS,
    VERTICES,
    main_table,
    row_noun,
)
from exactfront.results.shopping import Market
from exactfront.wording import counted, percent

if TYPE_CHECKING:
    import altair as alt

_NEEDED = {"status", "algorithm", "points", "files", "objectives", "wall_seconds"}


class Result:
    """What `solve`, `hull` and `select` return, and what `load` reads again.

    In the frames, integer-valued columns are Int64 and the others the nearest Float64.
    """

    def __init__(self, folder: PathLike) -> None:
        self.folder = as_path(folder).absolute()
        """Temporary, and removed with this object, if the run was given no `out`."""
        record = folders.read_record(self.folder)
        if record is None or not record.keys() >= _NEEDED:
            raise InputError(f"{folder}: this is no result folder, as it has no readable run.json")
        self.record: dict[str, Any] = record
        """The content of `run.json`."""
        self._title: str | None = None

    @property
    def status(self) -> str:
        """One of complete, approximate, heuristic, infeasible, partial and unbounded."""
        return str(self.record["status"])

    @property
    def tolerance(self) -> float | None:
        """Of an approximation: the share of each range by which a feasible point can be better."""
        return self.record.get("tolerance") if self.record.get("verb") == "solve" else None

    @property
    def axes(self) -> list[dict[str, str]]:
        """The objectives that span the result; a selection's function is not among them."""
        function = self.record.get("function")
        return [each for each in self.record["objectives"] if each["name"] != function]

    @property
    def titles(self) -> list[str]:
        unit = ", % a year" if Market.of(self.record) else ""
        return [f"{each['name']}{unit} ({each['sense']})" for each in self.axes]

    @property
    def signs(self) -> reading.Floats:
        """The factors that turn every objective into one to minimise."""
        return np.array([1.0 if each["sense"] == "min" else -1.0 for each in self.axes])

    def has(self, name: str) -> bool:
        return name in self.record["files"]

    def values(self, name: str) -> reading.Floats:
        """The objectives' columns of a file as it is now; for segments, those of both ends."""
        columns = END_COLUMNS if name in (SEGMENTS, EXPLORED) else range(len(self.axes))
        return reading.read_floats(self.folder / name, columns)

    @functools.cached_property
    def front(self) -> pl.DataFrame:
        """One row per nondominated point, one column per objective."""
        return reading.read_table(self._file(FRONT))

    @functools.cached_property
    def segments(self) -> pl.DataFrame:
        """One row per segment of a mixed-integer frontier."""
        return reading.read_table(self._file(SEGMENTS))

    @functools.cached_property
    def vertices(self) -> pl.DataFrame:
        """One row per extreme point of a hull."""
        return reading.read_table(self._file(VERTICES))

    @functools.cached_property
    def facets(self) -> pl.DataFrame:
        """One row a, b per facet a'z ≥ b of a hull."""
        return reading.read_table(self._file(FACETS))

    @functools.cached_property
    def incumbents(self) -> pl.DataFrame:
        """Of a partial run: feasible points that are not proven, each with its variables."""
        return reading.read_table(self._file(INCUMBENTS))

    @functools.cached_property
    def solutions(self) -> pl.DataFrame:
        """`point`, `variable` and `value` of every non-zero; `point` counts rows from 0."""
        return reading.read_solutions(self._file(SOLUTIONS))

    def solution(self, point: int = 0) -> dict[str, int | float]:
        """The non-zero variables of one point. Segment r has the points 2r and 2r + 1."""
        count = self.record["points"] * (2 if self.has(SEGMENTS) else 1)
        if not -count <= point < count:
            raise IndexError(f"there is no point {point}, as the result has {count:,}")
        return dict(self.solutions.filter(point=point % count).drop("point").iter_rows())

    def exact_points(self) -> list[tuple[Fraction, ...]]:
        """The rows of `front`, or else of `vertices`, without rounding to floats."""
        name = VERTICES if self.has(VERTICES) else FRONT
        return [tuple(map(Fraction, row)) for row in reading.read_texts(self._file(name)).rows()]

    def pick(
        self,
        limit: str | Iterable[str] = (),
        *,
        best: str | None = None,
        knee: bool = False,
        near: str | Iterable[float] | None = None,
    ) -> picking.Pick:
        """One point that meets the limits, such as "co2<=300", chosen by one rule.

        Without a rule, it is the best in the one objective that has no limit, or else the knee.
        Raises `LookupError`, which names the nearest point, if none meets the limits.
        """
        return picking.pick(self, [limit] if isinstance(limit, str) else limit, best, knee, near)

    def chart(self) -> "alt.TopLevelMixin":
        """An Altair chart. A large front is thinned, and the subtitle says so."""
        for name in self.record["files"]:
            self._file(name)
        # By name, so that a campaign's tables do not go stale with the code of the charts.
        charts = importlib.import_module(f"{__package__}.charts")
        chart: alt.TopLevelMixin = charts.result_chart(self, title=self._title)
        return chart

    def export(self, path: PathLike, *, title: str | None = None) -> None:
        """Write a table (.csv, .xlsx), a picture (.png, .svg, .pdf) or an offline page (.html).

        `title` is the heading of the page, picture or workbook.
        """
        importlib.import_module(f"{__package__}.exports").export(self._titled(title), as_path(path))

    def save(self, folder: PathLike) -> None:
        """Copy the result to a folder, from which `load` and `verify` can read it."""
        files = {Path(name).name: self._file(name).read_bytes() for name in self.record["files"]}
        with folders.locked(as_path(folder)):
            folders.publish(as_path(folder), files, self.record)

    def __repr__(self) -> str:
        return f"<Result {self._summary()}>"

    def _repr_html_(self) -> str:
        """For notebooks. The picture is static, so that it shows offline and in saved copies."""
        parts = [f"<p>{html.escape(self._summary())}</p>"]
        if self.record["points"]:
            svg = io.StringIO()
            self.chart().save(svg, format="svg")
            picture = base64.b64encode(svg.getvalue().encode()).decode()
            parts.append(f'<img alt="The result" src="data:image/svg+xml;base64,{picture}">')
            name = main_table(self.record["files"])
            parts.append(getattr(self, Path(name).stem)._repr_html_())
        return "\n".join(parts)

    def _titled(self, title: str | None) -> "Result":
        titled = copy.copy(self)
        titled._title = title and title.encode(errors="replace").decode()
        return titled

    def _summary(self) -> str:
        record = self.record
        found = counted(record["points"], row_noun(record["files"]))
        if record.get("value") is not None:
            found = f"best {record['function']} {record['value']:.10g}"
        if self.tolerance:
            found += f" within {percent(self.tolerance)}"
        remark = f"; {record['message']}" if record.get("message") else ""
        if any(record.get("resolution", ())):
            remark += f"; to a resolution of ({', '.join(f'{r:g}' for r in record['resolution'])})"
        seconds = f"{record['wall_seconds']:.2f} s"
        return f"{self.status}: {found} by {record['algorithm']}, {seconds}{remark}"

    def _file(self, name: str) -> Path:
        path, files = self.folder / Path(name).name, self.record["files"]
        if name not in files:
            tables = ", ".join(Path(each).stem for each in files) or "no tables"
            raise AttributeError(f"this result has {tables}, and no {path.stem}: {self._summary()}")
        if folders.is_untouched(self.folder, self.record, name):
            return path
        raise InputError(f"{path}: it has been edited, or replaced by a later run")


def load(folder: PathLike) -> Result:
    """The result in a folder that `solve`, `hull`, `select` or a campaign wrote."""
    return Result(folder)
