"""`segments.csv`, with the solutions at both ends of each segment."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from exactfront.algorithms.mixed.frontier import Frontier
from exactfront.algorithms.mixed.tolerances import DIGITS
from exactfront.model.numbers import Value, format_number
from exactfront.reductions.scaling import ScaledModel
from exactfront.results.names import SEGMENTS, SOLUTIONS
from exactfront.results.writers import Rendered, tables
from exactfront.results.writers.solutions import solutions_parquet
from exactfront.search.points import Points


class Units:
    """The way back to the model's units, without the last digits of floats, which are noise."""

    def __init__(self, frontier: Frontier, model: ScaledModel) -> None:
        self._frontier, self._model = frontier, model
        self.scales = [model.scales[index] for index in frontier.objectives]

    def value(self, axis: int, scaled: Value) -> Value:
        scale = self.scales[axis]
        value = tables.unscaled(scale, scaled)
        if not isinstance(value, float):
            return value
        return round(
            value, DIGITS - math.floor(math.log10(self._frontier.spans[axis] * scale.unit))
        )

    def number(self, axis: int, scaled: Value | None) -> float | None:
        return None if scaled is None else tables.json_number(self.value(axis, scaled) + 0)

    def point(self, scaled: Sequence[Value | None]) -> list[float | None]:
        return [self.number(axis, value) for axis, value in enumerate(scaled)]

    def facts(self) -> dict[str, Any]:
        function, box = self._frontier.function, self._frontier.box
        return {
            "function": None if function is None else self._model.scales[function].name,
            "ideal": box and self.point(box.lower),
            "nadir": box and self.point(box.upper),
        }

    def table(self) -> tuple[bytes, Points]:
        """The segments as CSV, and their ends in the same order."""
        frontier, (first, second, *_) = self._frontier, self.scales
        order = np.arange(len(frontier.ends))[:: 1 if first.sense == "min" else -1]
        ends, closed = frontier.ends.take(order), np.array(frontier.closed, bool)[order]
        header = [f"{scale.name}_{end}" for end in ("from", "to") for scale in (first, second)]
        columns = [
            pl.Series([format_number(self.value(place % 2, v)) for v in values], dtype=pl.String)
            for place, values in enumerate(ends.values.reshape(-1, 4).T.tolist())
        ]
        flags = [pl.Series(closed[::2]), pl.Series(closed[1::2])]
        return tables.csv_bytes([*header, "from_closed", "to_closed"], [*columns, *flags]), ends


def render(frontier: Frontier, model: ScaledModel) -> Rendered:
    units = Units(frontier, model)
    table, ends = units.table()
    facts = {"points": len(ends) // 2, **units.facts()}
    if frontier.open_boxes:
        facts["open_region"] = [
            {"best": units.point(lower), "worst": units.point(upper)}
            for lower, upper in frontier.open_boxes
        ]
    files = {SEGMENTS: table, SOLUTIONS: solutions_parquet(model, ends)}
    return Rendered(files, facts)
