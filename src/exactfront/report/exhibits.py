"""What a report is made of, and the tables and figures that several of its parts share."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from exactfront.report import charts
from exactfront.report.measures import IS_OUTSIDE, IS_SOLVED, LEAST_SECONDS, median_costs
from exactfront.report.tables import AtLeast, Cell, Column, Table
from exactfront.results.charts.style import Chart, finished
from exactfront.wording import counted

COST_NOTE = (
    "A run that did not finish counts as its time limit, and with the subproblems that it had "
    "solved. Such a mean is marked ≥, or left out if there is nothing to count."
)
_PROFILED = {
    "wall_seconds": ("time", LEAST_SECONDS, "a millisecond"),
    "subproblems": ("subproblems", 1, "one subproblem"),
}


@dataclass(frozen=True)
class Figure:
    name: str
    """The stem of its files."""
    title: str
    note: str
    drawing: Chart

    @property
    def chart(self) -> Chart:
        return finished(self.drawing, self.title)


Exhibit = Table | Figure


def _cells(rows: Iterable[Iterable[Any]]) -> list[list[Cell]]:
    """A dict is a value of `mean_cost`."""

    def mean(value: float, at_least: bool) -> float:
        return AtLeast(value) if at_least else value

    return [[mean(**cell) if isinstance(cell, dict) else cell for cell in row] for row in rows]


def flat_table(name: str, title: str, note: str, frame: pl.DataFrame, keys: int = 1) -> Table:
    """Columns without any value are left out."""
    frame = frame.select(column for column in frame if column.null_count() < len(column))
    return Table(name, title, note, list(map(Column, frame.columns)), _cells(frame.rows()), keys)


def wide_table(
    name: str,
    title: str,
    note: str,
    runs: pl.DataFrame,
    *,
    keys: Sequence[str],
    shared: Mapping[str, pl.Expr],
    each: Mapping[str, pl.Expr],
    across: str = "contender",
) -> Table:
    """A row for each value of `keys`: the `shared` measures, then `each` for every contender."""
    runs = runs.filter(pl.col("status") != "skipped")
    groups = runs[across].unique(maintain_order=True).to_list()
    measured = runs.group_by(*keys, across).agg(**each).iter_rows()
    cells = {row[: len(keys) + 1]: row[len(keys) + 1 :] for row in measured}
    absent = (None,) * len(each)
    rows = [
        [*row, *(cell for g in groups for cell in cells.get((*row[: len(keys)], g), absent))]
        for row in runs.group_by(keys, maintain_order=True).agg(**shared).iter_rows()
    ]
    columns = [*map(Column, (*keys, *shared)), *(Column(m, g) for g in groups for m in each)]
    return Table(name, title, note, columns, _cells(rows), len(keys))


def like_for_like(
    table: Callable[[str, str, pl.DataFrame], Table],
    name: str,
    title: str,
    runs: pl.DataFrame,
    keys: Sequence[str],
    unit: str = "instance",
) -> Iterator[Table]:
    """Means are compared on the instances of each row that most contenders were given.

    Those that were given more get a second table, over all of their instances.
    """
    runs = runs.with_columns(given=pl.n_unique("contender").over(unit))
    runs = runs.with_columns(is_common=pl.col("given") == pl.max("given").over(keys))
    yield table(name, title, runs.filter("is_common"))
    if len(wider := runs.filter(~pl.col("is_common").all().over("contender"))):
        yield table(f"{name}-all", f"{title}, on all instances", wider)


def profile_steps(runs: pl.DataFrame, column: str) -> pl.DataFrame:
    """Dolan and Moré's (2002) profile: the share of instances within each ratio of the best.

    An unsolved run costs infinity, and repetitions count by their median.
    """
    ratios = median_costs(runs, column, _PROFILED[column][1]).select(
        "contender", ratio=pl.col("cost") / pl.min("cost").over("instance")
    )
    end = max(ratios["ratio"], default=1) ** 1.05 * 1.1
    instances = runs["instance"].n_unique()
    steps = []
    for contender in runs["contender"].unique(maintain_order=True):
        own = ratios.filter(contender=contender)["ratio"].sort()
        places = pl.Series(sorted({1.0, *own, end}))
        shares = own.search_sorted(places, side="right") / instances
        steps.append(pl.DataFrame({"contender": contender, "ratio": places, "share": shares}))
    return pl.concat(steps)


def profiles(name: str, subject: str, runs: pl.DataFrame) -> Iterator[Figure]:
    """Nothing, unless there are contenders to compare."""
    count = counted(runs["instance"].n_unique(), "instance")
    for column, (measure, _, least) in _PROFILED.items():
        # Nobody counts the subproblems of another program.
        known = runs if column == "wall_seconds" else runs.filter(~IS_OUTSIDE)
        if known["contender"].n_unique() < 2 or known.filter(IS_SOLVED).is_empty():
            continue
        yield Figure(
            f"{name}-{measure}",
            f"Performance profile of {measure}: {subject}",
            f"On {count}. A higher curve is better. Less than {least} counts as one.",
            charts.profile(profile_steps(known, column), measure),
        )
