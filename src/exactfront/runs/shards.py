"""Splitting a two-objective front into ranges of one objective, and joining them again.

The ranges cover every integer, so each nondominated point lies in exactly one and is
nondominated there. Filtering the union of the shards' fronts therefore gives the front, wherever
the ranges were cut.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from exactfront.deadline import Deadline
from exactfront.errors import InputError, Stopped, Unbounded
from exactfront.model.numbers import Value, magnitude
from exactfront.planning.plan import PRESOLVED, plan
from exactfront.reductions.scaling import Scale, ScaledModel
from exactfront.results import folder
from exactfront.results.names import FRONT, SOLUTIONS
from exactfront.results.reading import read_texts
from exactfront.results.writers import render
from exactfront.results.writers.solutions import read_points, scaled_values
from exactfront.runs.settings import Settings
from exactfront.search import fits
from exactfront.search.context import Context, Window
from exactfront.search.points import Points
from exactfront.search.protocol import Box, Front
from exactfront.search.subproblems import constrained_objective

_SPLIT_SECONDS = 120
_ADDED_UP = ("subproblems", "repairs", "unproven", "cpu_seconds", "wall_seconds", "attempts")
# The merged run has the first of these that any shard has.
_STATUSES = ("unbounded", "partial", "heuristic", "approximate", "complete", "infeasible")
_EVERYTHING = {"best": [None, None], "worst": [None, None]}


def split(model: ScaledModel, settings: Settings, count: int) -> list[Window | None]:
    """At most `count` ranges of equal width, rising; just None for a front that cannot be split."""
    planned = plan("solve", model, settings)
    if planned.gives == "approximation" or planned.form != PRESOLVED or planned.scope.worths:
        return [None]
    if fits.two_objectives(model) or fits.integer_variables(model) or fits.polynomial(model):
        return [None]
    if model.has_frontier or any(scale.rounding for scale in model.scales):
        return [None]
    axis = constrained_objective(model)
    context = Context(planned.model, settings.solver, deadline=Deadline(_SPLIT_SECONDS))
    try:
        ends = [context.oracle.minimise(objective) for objective in (axis, 1 - axis)]
    except (Stopped, Unbounded, InputError):
        return [None]  # The search itself will say what is wrong, or may need no solver.
    finally:
        context.backends.close()
    if ends[0] is None or ends[1] is None:
        return [None]
    low, high = int(ends[0].values[axis]), int(ends[1].values[axis])
    starts = sorted({low + (high + 1 - low) * k // count for k in range(count)} - {low})
    sides = itertools.pairwise([None, *starts, None])
    return [Window(axis, start, None if after is None else after - 1) for start, after in sides]


def merge(model: ScaledModel, shards: Sequence[Path], out: Path, **more: Any) -> folder.Record:
    """Write to `out` the one result that the shards' folders, in rising order, amount to.

    `more` goes into its record.
    """
    records = [_record(shard) for shard in shards]
    leading = min(records, key=lambda record: _STATUSES.index(record["status"]))
    if len(shards) == 1 or leading["status"] == "unbounded":
        files = {name: (shards[0] / name).read_bytes() for name in leading["files"]}
        facts = dict(leading)
    else:
        # The shards' files hold solutions in the stated variables.
        stated = model.in_stated_variables()
        files, found = render(_joined(stated, shards, records), stated)
        facts = {k: v for k, v in leading.items() if k not in ("open_region", "hypervolume")}
        facts |= found | {key: round(sum(r.get(key, 0) for r in records), 6) for key in _ADDED_UP}
        facts["finished"] = max(r["finished"] for r in records)
        facts["peak_memory_mb"] = max(r["peak_memory_mb"] or 0 for r in records) or None
        keys = ("window", "status", "points", "wall_seconds", "details")
        facts["details"] = {"shards": [{key: record[key] for key in keys} for record in records]}
    with folder.locked(out):
        return folder.publish(out, files, facts | {"window": None, "fingerprint": None} | more)


def _record(shard: Path) -> folder.Record:
    record = folder.read_record(shard)
    if record and record["status"] in folder.FINISHED:
        record = folder.intact_record(shard)
    if record is None:
        raise InputError(f"{shard}: this shard's files are changed or gone; delete its folder")
    return record


def _joined(model: ScaledModel, shards: Sequence[Path], records: Sequence[folder.Record]) -> Front:
    batches: list[Points] = []
    boxes: list[Box] = []
    for shard, record in zip(shards, records, strict=True):
        points = _read_points(model, shard)
        # What is still open in a lower range may yet dominate a point of this one.
        doubtful = np.zeros(len(points), bool)
        for box in boxes if len(points) else ():
            corner = [-math.inf if side is None else side for side in box.lower]
            doubtful |= (points.values >= corner).all(axis=1)
        if doubtful.any():
            values = points.values[doubtful]
            boxes.append(Box(values.min(axis=0).tolist(), values.max(axis=0).tolist()))
        batches.append(points.take(np.flatnonzero(~doubtful)))
        if record["status"] == "partial":
            boxes += [_box(model.scales, part) for part in record.get("open_region", [_EVERYTHING])]
    return Front(Points.join(batches), boxes)


def _read_points(model: ScaledModel, shard: Path) -> Points:
    table = read_texts(shard / FRONT)
    points = read_points(model, (shard / SOLUTIONS).read_bytes(), len(table))
    if any(scale.root for scale in model.scales):
        # The file holds a root only as a float, so its exact square comes from the solution.
        return replace(points, values=scaled_values(model, points))
    for k, (scale, column) in enumerate(zip(model.scales, table, strict=True)):
        points.values[:, k] = [int(scale.scaled(Fraction(text))) for text in column]
    return points


def _box(scales: Sequence[Scale], region: dict[str, Any]) -> Box:
    def corner(values: Sequence[float | None], outward: int) -> list[Value | None]:
        pairs = zip(scales, values, strict=True)
        return [None if value is None else _scaled(s, value, outward) for s, value in pairs]

    return Box(corner(region["best"], -1), corner(region["worst"], 1))


def _scaled(scale: Scale, value: float, outward: int) -> int:
    """Back from a float in `run.json`; where that is too coarse, the region grows."""
    steps = scale.scaled(Fraction(value))
    return round(steps + outward * magnitude(steps - scale.scaled(0)) / 2**48)
