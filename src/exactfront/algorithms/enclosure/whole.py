"""Giving an exact method a short time for the whole front, from which points are then chosen."""

import contextlib
import copy
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from exactfront.algorithms.enclosure.bounds import LowerBounds, nearest
from exactfront.algorithms.enclosure.choosing import least_by_owner
from exactfront.algorithms.enclosure.units import Spread
from exactfront.errors import Stopped
from exactfront.reductions.scaling import ScaledModel
from exactfront.reductions.worth import Sums, factors
from exactfront.search import fits
from exactfront.search.context import Context
from exactfront.search.execution import Execution, Method, planned, subsearch
from exactfront.search.points import Array, Points, nondominated
from exactfront.search.protocol import Front

_MOST_CORNERS = 2000
_MORE_CENTRES = 200
_FAR = 1e300


class Listing(NamedTuple):
    points: Points
    open_corners: Array | None
    """The best corners of the boxes that hold all other points. None if nothing is proven."""

    @property
    def complete(self) -> bool:
        return self.open_corners is not None and not len(self.open_corners)


def exact_method(context: Context, *, by_kernel: bool) -> Method | None:
    """The kernel that plain `solve` would take, or else the method that takes any model with γ."""
    context = copy.copy(context)
    context.model = _listable(context.model)
    if fits.integer_valued_objectives(context.model):
        return None
    method = planned(context, ["auto" if by_kernel else "regions"])
    return method if method and method.compiled == by_kernel else None


def listed_within(seconds: float, method: Method, context: Context) -> Listing:
    batches: list[Points] = []
    model = _listable(context.model)
    try:
        with subsearch(context, model, threads=context.threads, seconds=seconds) as inner:
            execution = Execution(method, inner)
            with contextlib.suppress(Stopped), contextlib.closing(execution.steps()) as steps:
                batches += filter(None, steps)
            search = execution.search
            front = cast(Front, search.answer(Points.join(batches)))
    except Stopped:
        return Listing(Points.of([]), None)
    points, size = front.points.take(nondominated(front.points.values)), len(inner.model.scales)
    best = LowerBounds(np.array([box.lower for box in front.open_boxes], float), size).corners
    proven = search.exact and not search.doubt
    listing = Listing(points, best if proven and (execution.has_ended or len(best)) else None)
    return listing if model is context.model else _in_sums(listing, context.model)


def _listable(model: ScaledModel) -> ScaledModel:
    """Curved sums for rates have no kernel, and their front is a part of the stated one."""
    sums = Sums.of(model)
    if sums is None or model.degree <= 1 or any(each.rounding for each in sums.before.scales):
        return model
    return model if any(each.rounding for each in model.scales) else sums.before


def _in_sums(listing: Listing, model: ScaledModel) -> Listing:
    sums, points = cast(Sums, Sums.of(model)), listing.points
    if not len(points):
        return Listing(points, None)
    stated = []
    for scale, column in zip(sums.before.scales, points.values.T.tolist(), strict=True):
        stated.append(list(map(scale.unscale, column)))
    columns = []
    for scale, weights, place in zip(model.scales, sums.cone, sums.places, strict=True):
        own = factors(sums.before.stated.objectives, weights)
        if place < len(stated):
            columns.append(points.values[:, place])
        else:
            totals = np.array(own, object) @ np.array(stated, object)
            columns.append(np.array(list(map(scale.scaled, totals)), float))
    points = replace(points, values=np.column_stack(columns))
    corners = np.empty((0, len(columns))) if listing.complete else None
    return Listing(points.take(nondominated(points.values)), corners)


def corners(
    listing: Listing, chosen: Array, model: ScaledModel, floating: ScaledModel
) -> Array | None:
    """Lower bounds for the `floating` form of a model, from a listing of its rounded form.

    Of a large front, only the least values of the points around each chosen one are kept.
    """
    unbounded = any(s.rounding and s.rounding.unbounded.variables() for s in model.scales)
    if listing.open_corners is None or unbounded:
        return None
    values = listing.points.values
    if len(values) > max(_MOST_CORNERS, 2 * len(chosen)):
        shares = Spread(model, values).points(values)
        # More than the chosen points are centres, so that a finer request has something to go by.
        centres = np.union1d(chosen, np.arange(0, len(values), len(values) // _MORE_CENTRES + 1))
        near = np.column_stack([nearest(shares, shares[at])[0] for at in (chosen, centres)])
        values = least_by_owner(values, near @ [len(centres), 1])
    values = np.vstack([values, listing.open_corners])
    values = values[nondominated(np.maximum(values, -_FAR))]
    lost = [float(scale.rounding.undershoot) if scale.rounding else 0 for scale in model.scales]
    ratios = [float(a.unit / b.unit) for a, b in zip(model.scales, floating.scales, strict=True)]
    values = (values - np.array(lost)) * ratios
    sizes = np.minimum(np.abs(values), _FAR)
    return np.array(values - sizes * [0 if scale.gamma else 1e-12 for scale in floating.scales])
