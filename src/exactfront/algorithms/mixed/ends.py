"""The lexicographic operation on the whole model: the frontier's two ends, and so its frame."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from exactfront.algorithms.mixed import tolerances
from exactfront.algorithms.mixed.frame import Frame, PlaneSolution, moved, with_coordinate
from exactfront.algorithms.mixed.plane import ANYWHERE, AXES, FUNCTION, Plane
from exactfront.errors import Stopped

Ends = tuple[Frame, PlaneSolution, PlaneSolution]
"""The frame, the top end and the bottom end. They are one object on a one-point frontier."""

_MAGNIFICATION = 200


def find_ends(frame: Frame, new_plane: Callable[[Frame], Plane]) -> Ends | None:
    """None if the model is infeasible."""
    if (ends := _minima(new_plane(frame))) is None:
        return None
    if any(ends[0].span[axis] < frame.span[axis] / _MAGNIFICATION for axis in (0, 1)):
        # Against so small a range, the solver's tolerances were coarse.
        ends = _minima(new_plane(ends[0])) or ends
    frame, top, bottom = ends
    if top is not bottom:
        # The rough ranges tell how close to a minimum the second stage has to stay.
        plane = new_plane(frame)
        frame, top, bottom = _framed(frame, break_tie(plane, top, 0), break_tie(plane, bottom, 1))
    if len(frame.objectives) == len(FUNCTION):
        # If f is unbounded at one efficient point, it is so at all, and this raises `Unbounded`.
        new_plane(frame).choose(FUNCTION, moved(top.u, frame.resolution), start=top)
    return frame, top, bottom


def break_tie(plane: Plane, solution: PlaneSolution, axis: int) -> PlaneSolution:
    """The second stage: the best in the other coordinate, with `axis` no worse than before."""
    corner = with_coordinate(ANYWHERE, axis, solution.u[axis])
    rival = plane.choose(AXES[1 - axis], moved(corner, 10 * plane.frame.precision), start=solution)
    if rival is None or rival == solution.assignment:
        return solution
    better = plane.extreme(rival, 1 - axis, corner)
    return better if better and better.u[1 - axis] < solution.u[1 - axis] else solution


def _minima(plane: Plane) -> Ends | None:
    """The first stage, for both objectives."""
    if (first := plane.choose(AXES[0])) is None:
        return None
    second = plane.choose(AXES[1])
    top = plane.extreme(first, 0)
    bottom = None if second is None else plane.extreme(second, 1)
    if top is None or bottom is None:
        raise Stopped("the solver's solution is feasible only within its tolerance")
    return _framed(plane.frame, top, bottom)


def _framed(frame: Frame, top: PlaneSolution, bottom: PlaneSolution) -> Ends:
    x, y = frame.dense(top), frame.dense(bottom)
    sizes = np.abs(frame.costs)
    noise = tolerances.ROUNDING * (sizes @ np.maximum(np.abs(x), np.abs(y)) + frame.span)
    at_top, at_bottom = frame.costs @ x, frame.costs @ y
    origin = np.minimum(at_top, at_bottom)
    span = np.array([at_bottom[0] - at_top[0], at_top[1] - at_bottom[1], *sizes[2:] @ abs(x - y)])
    flat = span <= 100 * noise
    span[flat] = np.array(frame.span)[flat]
    if flat[:2].any():
        x = y if flat[0] else x
        origin, span = frame.costs @ x, np.array(frame.span)
    precision = max(tolerances.PRECISION, float((noise / span)[:2].max()))
    frame = replace(frame, origin=origin.tolist(), span=span.tolist(), precision=precision)
    top = frame.solution(x)
    return frame, top, top if flat[:2].any() else frame.solution(y)
