"""An answer that was found in weighted sums of the objectives, in the objectives themselves."""

from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np

from exactfront.model.polynomial import Polynomial
from exactfront.reductions.scaling import ScaledModel
from exactfront.reductions.worth import Sums
from exactfront.results import writers
from exactfront.results.writers import Rendered
from exactfront.search.points import Points
from exactfront.search.protocol import Answer, Box, Front
from exactfront.solvers.oracle import Solution

if TYPE_CHECKING:
    from exactfront.algorithms.enclosure.answer import Approximation
    from exactfront.algorithms.mixed.frontier import Frontier

_LEAST_SPAN = 1e-3
"""Of the values. A frontier's digits follow its span, which may be nothing but noise."""


def render(answer: Answer, model: ScaledModel, sums: Sums) -> Rendered:
    """Of a frontier or an approximation. Its bounds are none in the objectives, so they go."""
    if answer.kind == "frontier":
        return writers.render(_frontier(cast("Frontier", answer), sums), sums.before)
    own = writers.render(answer, model).facts
    points = Points.of(_solutions(sums, cast("Approximation", answer).points))
    files, facts = writers.render(Front(points), sums.before)
    margins = own.get("resolution") or [0] * len(model.scales)
    named = dict(zip((scale.name for scale in model.scales), margins, strict=True))
    facts |= {"ideal": None, "nadir": None} if own["tolerance"] != 0 else {}
    return Rendered(files, facts | {"tolerance": own["tolerance"], "sums": named})


def front(answer: Front, sums: Sums) -> Front:
    if list(sums.places) == list(range(count := len(sums.before.scales))):
        return answer
    anywhere = [Box([None] * count, [None] * count)] * bool(answer.open_boxes)
    return Front(restated(answer.points, sums), anywhere)


def restated(points: Points, sums: Sums, *, copy: bool = True) -> Points:
    """With `copy`, the objectives that were searched as they are keep their values."""
    if not len(points):
        return points
    columns = []
    for k, function in enumerate(sums.before.objectives):
        if copy and k in sums.places:
            values = points.values[:, sums.places.index(k)]
        elif isinstance(function, Polynomial) and function.degree <= 1:
            parts = [block.solutions().evaluated(function) for block in points.blocks()]
            values = np.concatenate(parts)
            values = np.rint(values).astype(np.int64) if sums.before.scales[k].gamma else values
        else:
            values = np.array([each.values[k] for each in _solutions(sums, points)])
        columns.append(values)
    return replace(points, values=np.column_stack(columns))


def _solutions(sums: Sums, points: Points) -> list[Solution]:
    from exactfront.algorithms.enclosure.pool import solutions_of

    return solutions_of(sums.before, points)


def _frontier(answer: "Frontier", sums: Sums) -> "Frontier":
    """The first sum rises with the first objective, so the segments keep their order."""
    if not len(answer.ends):
        anywhere = [Box([None] * 2, [None] * 2)] * bool(answer.open_boxes)
        return replace(answer, box=None, open_boxes=anywhere)
    ends = restated(answer.ends, sums, copy=False)
    values, found = ends.values, answer.ends.values
    for at in np.flatnonzero((found[1:] == found[:-1]).all(axis=1)):
        values[at + 1] = values[at]
    spans = np.maximum(np.ptp(values, axis=0), _LEAST_SPAN * np.abs(values).max(axis=0))
    box = Box(values.min(axis=0).tolist(), values.max(axis=0).tolist())
    return replace(
        answer,
        ends=ends,
        spans=np.where(spans > 0, spans, 1.0).tolist(),
        box=None if answer.open_boxes else box,
        open_boxes=[Box([None] * 2, [None] * 2)] * bool(answer.open_boxes),
    )
