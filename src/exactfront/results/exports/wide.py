"""Solutions with one column for each variable that is ever non-zero."""

import graphlib
import heapq
import re
from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray

from exactfront.results.names import SOLUTIONS
from exactfront.results.result import Result

_CELLS_AT_ONCE = 5 * 10**6
_ORDERING_ENTRIES = 10**6

_Integers = NDArray[np.integer]


class Solutions:
    def __init__(self, result: Result) -> None:
        table = pl.LazyFrame(schema={"point": pl.Int64, "variable": pl.String, "value": pl.Int64})
        if result.record["points"]:
            table = pl.scan_parquet(result.file(SOLUTIONS), glob=False)
        column = pl.col("variable").cast(pl.Categorical(pl.Categories.random()))
        entries = table.select(pl.col("point").cast(pl.UInt32), column, "value")
        points, names, values = entries.collect(engine="streaming")
        self.points, self.values = points.to_numpy(), values.to_numpy()
        codes, distinct = names.to_physical().to_numpy(), names.unique()
        named = dict(zip(distinct.to_physical(), distinct, strict=True))
        order = _in_model_order(named, self.points[:_ORDERING_ENTRIES], codes[:_ORDERING_ENTRIES])
        self.variables: list[str] = [named[code] for code in order]
        places = np.zeros(max(order, default=0) + 1, np.min_scalar_type(len(order)))
        places[order] = np.arange(len(order))
        self.columns = places[codes]

    def blocks(self, count: int) -> Iterator[tuple[slice, NDArray[np.number]]]:
        """The dense table of so many points, a few rows at a time."""
        height = max(_CELLS_AT_ONCE // max(len(self.variables), 1), 1)
        for first in range(0, count, height):
            last = min(first + height, count)
            at = slice(*self.points.searchsorted(np.array([first, last], np.uint32)))
            block = np.zeros((last - first, len(self.variables)), self.values.dtype, order="F")
            block[self.points[at] - first, self.columns[at]] = self.values[at]
            yield slice(first, last), block

    def compressed(self, points: NDArray[np.intp]) -> tuple[list[int], list[int], list[float]]:
        """The points' non-zeros as compressed sparse rows: offsets, columns and values."""
        starts, ends = self.points.searchsorted(np.array([points, points + 1], np.uint32))
        stops = np.cumsum(ends - starts)
        taken = np.repeat(ends - stops, ends - starts) + np.arange(stops.max(initial=0))
        return [0, *stops.tolist()], self.columns[taken].tolist(), self.values[taken].tolist()


def _in_model_order(names: dict[int, str], points: _Integers, codes: _Integers) -> list[int]:
    """Each solution lists its variables in the model's order. Their names settle the rest."""
    count = max(names, default=0) + 1
    codes = codes.astype(np.min_scalar_type(count**2))
    pairs = (codes[1:] * count + codes[:-1])[points[1:] == points[:-1]]
    order = graphlib.TopologicalSorter[int](dict.fromkeys(names, ()))
    for pair in pl.Series(pairs).unique():
        order.add(*divmod(pair, count))
    try:
        order.prepare()
    except graphlib.CycleError:
        return sorted(names, key=lambda code: _natural(names[code]))
    ready: list[tuple[tuple[str, str], int]] = []
    ordered = []
    while order.is_active():
        for code in order.get_ready():
            heapq.heappush(ready, (_natural(names[code]), code))
        ordered.append(heapq.heappop(ready)[1])
        order.done(ordered[-1])
    return ordered


def _natural(name: str) -> tuple[str, str]:
    """x2 comes before x10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name), name
