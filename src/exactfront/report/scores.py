"""How a table of points measures up to the complete result of the same instance."""

from typing import Any

import moocore
import numpy as np
import polars as pl

from exactfront.report import OUTSIDE, distances
from exactfront.report.agreement import TOLERANCE, is_floating, segments, spelt_rows
from exactfront.results.indicators import has_quick_hypervolume
from exactfront.results.names import FRONT
from exactfront.results.reading import Floats
from exactfront.results.result import Result

COLUMNS = {
    "missed": int,
    "wrong": int,
    "share_found": float,
    "hypervolume": float,
    "epsilon": float,
}
PERFECT = {"missed": 0, "wrong": 0, "share_found": 1.0, "hypervolume": 1.0, "epsilon": 0.0}

_REFERENCE_POINT = 1.1
_FRONTIER_SAMPLES = 5000
_LAST_DIGITS = 1e-14
# Beyond this the indicator would take minutes.
_MAX_EPSILON_PAIRS = 10**9


def scores(result: Result, reference: Result) -> dict[str, Any]:
    """Those of `COLUMNS` that can be told."""
    if not result.has(FRONT) or reference.status == "unbounded":
        return {}
    count, total = result.record["points"], reference.record["points"]
    if not total:
        return {"missed": 0, "wrong": count}
    points = result.values() * result.signs
    if reference.kind.ends == 2:
        lines = segments(reference)
        if (lines[:, :2] != lines[:, 2:]).any():
            wrong = int((distances.off_frontier(points, lines) > TOLERANCE).sum())
            along = samples(lines)
            return {"wrong": wrong, **indicators(points, along, along)}
        front = lines[:, :2]
    else:
        front = reference.values() * reference.signs
    found, right = _matches(result, reference, points, front)
    if found.all() and right.all():
        return PERFECT
    counts = {"missed": int((~found).sum()), "wrong": int((~right).sum())}
    measures = indicators(points, front, front[~found])
    return {**counts, "share_found": float(found.mean()), **measures}


def _matches(result: Result, reference: Result, points: Floats, front: Floats) -> tuple[Any, Any]:
    """Which points of the front are listed, and which listed points are on the front."""
    if not len(points):
        return np.zeros(len(front), bool), np.zeros(0, bool)
    exact = reference.has(FRONT) and not is_floating(reference)
    if exact and result.record["algorithm"] != OUTSIDE:
        theirs, ours = spelt_rows(result, FRONT), spelt_rows(reference, FRONT)
        return _among(ours, theirs), _among(theirs, ours)
    # Another program's floats may be a little off, but never by half the step between two values.
    steps = np.array([step or np.inf for step in reference.record.get("gamma") or [None]], float)
    sizes = np.abs(front).max(axis=0)
    room = TOLERANCE * distances.ranges(front)
    if exact:
        room = np.maximum(np.minimum(room + TOLERANCE * sizes, 0.49 * steps), _LAST_DIGITS * sizes)
    points, front = ((each - front.min(axis=0)) / room for each in (points, front))
    return distances.nearest(front, points) <= 1, distances.nearest(points, front) <= 1


def _among(rows: pl.Series, others: pl.Series) -> Any:
    return rows.is_in(others.implode()).to_numpy()


def samples(lines: Floats) -> Floats:
    """Points along a frontier, with all its ends, about evenly spaced."""
    starts, ends = lines[:, :2], lines[:, 2:]
    lengths = np.abs((ends - starts) / distances.ranges(lines.reshape(-1, 2))).sum(axis=1)
    counts = 2 + (_FRONTIER_SAMPLES * lengths / lengths.sum()).astype(int)
    return np.vstack([np.linspace(*each) for each in zip(starts, ends, counts, strict=True)])


def indicators(points: Floats, front: Floats, missed: Floats) -> dict[str, float]:
    """With each objective running from 0 at the front's best value to 1 at its worst."""
    if not len(points):
        return {"hypervolume": 0.0}
    best, ranges = front.min(axis=0), distances.ranges(front)
    points, front, missed = ((each - best) / ranges for each in (points, front, missed))
    found, dimension = {}, front.shape[1]
    if dimension == 1:
        return {}
    if has_quick_hypervolume(max(len(points), len(front)), dimension):
        corner = np.full(dimension, _REFERENCE_POINT)
        own, whole = (moocore.hypervolume(each, ref=corner) for each in (points, front))
        found["hypervolume"] = float(own / whole)
    if not len(missed):
        found["epsilon"] = 0.0
    elif len(points) * len(missed) <= _MAX_EPSILON_PAIRS:
        found["epsilon"] = max(float(moocore.epsilon_additive(points, ref=missed)), 0.0)
    return found
