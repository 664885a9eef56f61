"""A result folder, as Polars frames and a chart."""

import base64
import functools
import html
import io
from collections.abc import Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from exactfront.errors import InputError
from exactfront.formats.paths import PathLike, as_path
from exactfront.planning.scope import Scope
from exactfront.results import folder as folders
from exactfront.results import picking, reading, summary
from exactfront.results.conflicts import conflict_lines
from exactfront.results.kinds import kind_of, part
from exactfront.results.names import (
    EXPLORED,
    FACETS,
    FRONT,
    INCUMBENTS,
    SEGMENTS,
    SOLUTIONS,
    VERTICES,
)
from exactfront.results.shopping import Market

if TYPE_CHECKING:
    import altair as alt

_NEEDED = {"status", "algorithm", "points", "files", "objectives", "wall_seconds"}


def _frame(name: str, description: str) -> "functools.cached_property[pl.DataFrame]":
    parse = reading.read_solutions if name == SOLUTIONS else reading.read_table

    def read(result: "Result") -> pl.DataFrame:
        return parse(result.file(name))

    read.__doc__ = description
    return functools.cached_property(read)


class Result:
    """What `solve` and the other searches return, and what `load` reads again.

    In the frames, integer-valued columns are Int64 and the others the nearest Float64.
    """

    front = _frame(FRONT, "One row per nondominated point, one column per objective.")
    segments = _frame(SEGMENTS, "One row per segment of a mixed-integer frontier.")
    vertices = _frame(VERTICES, "One row per extreme point of a hull.")
    facets = _frame(FACETS, "One row a, b per facet a'z ≥ b of a hull.")
    incumbents = _frame(INCUMBENTS, "A partial run's unproven feasible points, with variables.")
    solutions = _frame(SOLUTIONS, "`point` (a row, from 0), `variable` and `value` of non-zeros.")

    def __init__(self, folder: PathLike) -> None:
        self.folder = as_path(folder).absolute()
        """Temporary, and removed with this object, if the run was given no `out`."""
        record = folders.read_record(self.folder)
        if not (record and record.keys() >= _NEEDED and isinstance(record["files"], dict)):
            raise InputError(f"{folder}: this is no result folder, as it has no readable run.json")
        self.record: dict[str, Any] = record
        """The content of `run.json`."""
        self.kind = kind_of(record)
        self.warnings: list[str] = list(record.get("warnings", ()))
        """How the model's input was read, where that was in doubt."""

    @property
    def status(self) -> str:
        """One of complete, approximate, heuristic, infeasible, partial and unbounded."""
        return str(self.record["status"])

    @property
    def tolerance(self) -> float | None:
        """Of an approximation: the share of each range by which a feasible point can be better."""
        return self.record.get("tolerance") if self.record.get("verb") == "solve" else None

    @functools.cached_property
    def scope(self) -> Scope:
        """The part of the front that was asked for."""
        return Scope.recorded(self.record, [each["name"] for each in self.record["objectives"]])

    @property
    def conflict(self) -> list[str] | None:
        """Of an infeasible run: the rows, bounds and limits that cannot all be met."""
        return self.record.get("conflict")

    @property
    def axes(self) -> list[dict[str, str]]:
        """The objectives that span the result; a selection's function is not among them."""
        function = self.record.get("function")
        return [each for each in self.record["objectives"] if each["name"] != function]

    @property
    def names(self) -> list[str]:
        return [each["name"] for each in self.axes]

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

    def file(self, name: str) -> Path:
        """One of its files, which must be as the run wrote it."""
        path, files = self.folder / Path(name).name, self.record["files"]
        if name not in files:
            tables = ", ".join(Path(each).stem for each in files) or "no tables"
            raise AttributeError(
                f"this result has {tables}, and no {path.stem}: {summary.headline(self)}"
            )
        if folders.is_untouched(self.folder, self.record, name):
            return path
        raise InputError(f"{path}: it has been edited, or replaced by a later run")

    def values(self, name: str | None = None) -> reading.Floats:
        """The objectives in the main table, or another, as it is now. A segment has two rows."""
        name, count = name or self.kind.table, len(self.axes)
        columns = range(count * (self.kind.ends if name == self.kind.table else 1))
        texts = reading.read_texts(self.folder / name)[:, columns]
        return reading.float_table(texts).reshape(-1, count)

    def solution(self, point: int = 0) -> dict[str, int | float]:
        """The non-zero variables of one point. Segment r has the points 2r and 2r + 1."""
        count = self.record["points"] * self.kind.ends
        if not -count <= point < count:
            raise IndexError(f"there is no point {point}, as the result has {count:,}")
        return dict(self.solutions.filter(point=point % count).drop("point").iter_rows())

    def exact_points(self) -> list[tuple[Fraction, ...]]:
        """The rows of `front`, or else of `vertices`, without rounding to floats."""
        name = VERTICES if self.has(VERTICES) else FRONT
        return [tuple(map(Fraction, row)) for row in reading.read_texts(self.file(name)).rows()]

    def pick(
        self,
        limit: str | Iterable[str] = (),
        *,
        best: str | None = None,
        knee: bool = False,
        near: str | Iterable[float] | None = None,
        worth: str | Iterable[str] = (),
        weights: str | Iterable[float] | Mapping[str, float] | None = None,
    ) -> picking.Pick:
        """One point that meets the limits, such as "co2<=300", chosen by one rule.

        Without a rule, it is the best in the one objective that has no limit, or else the knee.
        `worth`, such as "co2=50..200 cost", leaves the points that no other beats at every such
        rate, and then the rule is the best at the middle rate. `weights` give the best sum.
        Raises `LookupError`, which names the nearest point, if none meets the limits.
        """
        limits, worths = ([each] if isinstance(each, str) else each for each in (limit, worth))
        return picking.pick(self, limits, best, knee, near, worths, weights)

    def chart(self) -> "alt.TopLevelMixin":
        """An Altair chart. A large front is thinned, and the subtitle says so."""
        # By name, so that a campaign's tables do not go stale with the code of the charts.
        chart: alt.TopLevelMixin = part("charts:checked_chart")(self)
        return chart

    def export(self, path: PathLike, *, title: str | None = None) -> None:
        """Write a table (.csv, .xlsx), a picture (.png, .svg, .pdf) or an offline page (.html).

        `title` is the heading of the page, picture or workbook.
        """
        part("exports:export")(self, as_path(path), title)

    def save(self, folder: PathLike) -> None:
        """Copy the result to a folder, from which `load` and `verify` can read it."""
        files = {Path(name).name: self.file(name).read_bytes() for name in self.record["files"]}
        with folders.locked(as_path(folder)):
            folders.publish(as_path(folder), files, self.record)

    def __repr__(self) -> str:
        return "\n".join([f"<Result {summary.headline(self)}>", *conflict_lines(self.record)])

    def _repr_html_(self) -> str:
        """For notebooks. The picture is static, so that it shows offline and in saved copies."""
        parts = [f"<p>{html.escape(summary.headline(self))}</p>"]
        if conflict := "\n".join(conflict_lines(self.record)):
            parts.append(f"<pre>{html.escape(conflict)}</pre>")
        if self.record["points"]:
            svg = io.StringIO()
            self.chart().save(svg, format="svg")
            picture = base64.b64encode(svg.getvalue().encode()).decode()
            parts.append(f'<img alt="The result" src="data:image/svg+xml;base64,{picture}">')
            shown = SOLUTIONS if self.kind.table == EXPLORED else self.kind.table
            parts.append(getattr(self, Path(shown).stem)._repr_html_())
        return "\n".join(parts)


def load(folder: PathLike) -> Result:
    """The result in a folder that a search or a campaign wrote."""
    return Result(folder)
