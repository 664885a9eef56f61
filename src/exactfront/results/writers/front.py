"""`front.csv`, its solutions, and what is known of the part that is still open."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from exactfront.reductions.scaling import Scale, ScaledModel
from exactfront.results.indicators import has_quick_hypervolume
from exactfront.results.names import FRONT, SOLUTIONS
from exactfront.results.writers import Rendered, tables
from exactfront.results.writers.rounded import resolution, true_values
from exactfront.results.writers.solutions import solutions_parquet
from exactfront.search.points import Array, nondominated
from exactfront.search.protocol import Box, Front


def render(front: Front, model: ScaledModel) -> Rendered:
    scales, points = true_values(model, front.points)
    kept = nondominated(points.values)
    points = points.take(kept[tables.row_order(scales, points.values[kept])])
    values = points.values
    known = len(points) and not front.open_boxes
    facts: dict[str, Any] = {
        "points": len(points),
        "ideal": tables.json_point(scales, values.min(axis=0).tolist()) if known else None,
        "nadir": tables.json_point(scales, values.max(axis=0).tolist()) if known else None,
    }
    if model.denoised:
        facts["resolution"] = resolution(scales)
    if front.open_boxes:
        facts["open_region"] = [
            {"best": tables.json_point(scales, lower), "worst": tables.json_point(scales, upper)}
            for lower, upper in front.open_boxes
        ]
        facts["hypervolume"] = _hypervolume(scales, values, front.open_boxes)
    header = [scale.name for scale in scales]
    files = {
        FRONT: tables.csv_bytes(header, tables.objective_columns(scales, values)),
        SOLUTIONS: solutions_parquet(model, points),
    }
    return Rendered(files, facts)


def _hypervolume(
    scales: Sequence[Scale], values: Array, boxes: Sequence[Box]
) -> dict[str, Any] | None:
    """What the points cover, and the most that the whole front can, up to one reference point."""
    corners = np.array([box.lower for box in boxes], float)
    too_many = not has_quick_hypervolume(len(values) + len(corners), len(scales))
    if too_many or not len(values) or np.isnan(corners).any() or any(s.root for s in scales):
        return None
    import moocore

    hopeful = np.vstack([values, corners])
    reference = np.nanmax(np.vstack([hopeful, np.array([b.upper for b in boxes], float)]), 0) + 1
    volume = float(np.prod([float(scale.unit) for scale in scales]))
    return {
        "found": moocore.hypervolume(values.astype(float), ref=reference) * volume,
        "bound": moocore.hypervolume(hopeful, ref=reference) * volume,
        "reference": tables.json_point(scales, reference.tolist()),
    }
