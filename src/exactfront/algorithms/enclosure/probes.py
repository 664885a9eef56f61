"""The subproblems that narrow the enclosure at one corner: ε-constraints and weighted sums."""

import contextlib
import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from exactfront.algorithms.enclosure.cuts import error_of
from exactfront.algorithms.enclosure.units import Spread, noise
from exactfront.deadline import Deadline
from exactfront.errors import Stopped, UnboundedProgram
from exactfront.model.numbers import Value
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Array
from exactfront.solvers.oracle import Solution
from exactfront.solvers.rows import is_linear
from exactfront.solvers.subproblem import Estimate

_MOST_RETREAT = 0.95
_REACHES = (math.inf, 16, 8, 4)
"""How far above a corner a weighted sum may look, in multiples of the corner's distance."""
_LEAST_DEPTH = 0.5
"""Of that distance, for the convex hull of the points within reach."""
_LEAST_WEIGHT = 0.005
_MOST_WEIGHT_RATIO = 10**6


@dataclass
class Probe:
    """Minimise one objective or a weighted sum of them, with the objectives below `edge`."""

    objective: int | list[Fraction]
    edge: Array
    gap: float
    useful: float = -math.inf
    """A bound above this raises the corner by a good part of its zone."""
    start: Solution | None = None

    @property
    def weights(self) -> Array:
        if isinstance(self.objective, int):
            return np.asarray(np.eye(len(self.edge))[self.objective])
        return np.array(self.objective, float)

    def is_raised_by(self, bound: Value) -> bool:
        return bool(bound > self.useful)

    def gaps_left(self, estimate: Estimate) -> float:
        """The gap at which a solve timed out, in multiples of the one that was asked for."""
        sums = (self.weights @ np.array(each.values, float) for each in estimate.solutions)
        left = (min(sums, default=math.inf) - estimate.bound) / max(self.gap, 1e-9)
        return float(left) if estimate.timed_out else 1

    def limits(self, model: ScaledModel) -> Array:
        """Inclusive, as the solver takes them."""
        limits: Array = self.edge - [bool(scale.gamma) for scale in model.scales]
        return limits

    def empty_below(self, model: ScaledModel, bound: float) -> Array:
        """The edge below which there is no point, given a bound on a single objective."""
        assert isinstance(self.objective, int)
        edge = self.edge.copy()
        edge[self.objective] = bound
        if math.isfinite(bound):
            edge[self.objective] -= noise(model, self.objective, bound)
        return edge


def at_end(model: ScaledModel, objective: int) -> Probe:
    return Probe(objective, np.full(len(model.objectives), math.inf), 0.0)


def weighted_sum(
    model: ScaledModel, corner: Array, points: Array, spread: Spread, distance: float, gap: float
) -> Probe | None:
    """Along the side of the points' convex hull that lies above the corner, if one is well above.

    In a dent of the front, that takes the hull of fewer points, and limits that shut out the rest.
    """
    excess = spread.bounds(points) - spread.bounds(corner)
    for reach in _REACHES:
        inside = (excess < reach * distance).all(axis=1)
        shares, depth = _facet(excess[inside])
        if depth < _LEAST_DEPTH * distance:
            continue
        weights = np.where(shares < _LEAST_WEIGHT, 0, shares) / spread.ranges
        # A solver's tolerances are absolute, so no objective may shrink.
        weights /= weights[weights > 0].min()
        if weights.max() > _MOST_WEIGHT_RATIO or np.count_nonzero(weights) < 2:
            return None
        rounded = [Fraction(f"{weight:.3g}") for weight in weights]
        # The limits go up to halfway to the points that would spoil the bound.
        spoiling = ~inside & (excess @ shares < depth)
        far = _zone(
            excess[spoiling], excess[spoiling] >= reach * distance, np.argsort(shares).tolist()
        )
        edge = corner + np.maximum(far / 2, reach * distance) * spread.ranges
        edge = np.where([bool(scale.gamma) for scale in model.scales], np.ceil(edge), edge)
        probe = Probe(rounded, np.where(edge > spread.high, math.inf, edge), 0)
        unit = float(probe.weights @ spread.ranges)
        if (error := error_of(probe.weights, spread)) > unit * distance / 8:
            return None
        useful = float(probe.weights @ corner) + unit * distance / 4 + error
        return replace(probe, gap=unit * min(gap, depth / 3), useful=useful)
    return None


def at_corner(
    model: ScaledModel,
    corner: Array,
    points: Array,
    spread: Spread,
    *,
    retreat: float,
    least_retreat: float,
    gap: float,
) -> Probe:
    """It finds a new point above the corner, or raises the corner.

    The corner lies in a zone that no point dominates. The limits are the zone's far sides, moved
    towards the corner by the share `retreat` of the way, or by `least_retreat` of the range.
    """
    excess = spread.points(points) - spread.bounds(corner)
    own = excess[excess.max(axis=1).argmin()]
    if np.isinf(own).any() or spread.flat[own.argmax()]:
        k = int(own.argmax())
        return replace(at_end(model, k), useful=corner[k] + 2 * spread.noises[k])
    # Solvers do better with a curved function as the objective than as a row.
    curved = ~spread.flat & [not is_linear(function) for function in model.objectives]
    objective = int(np.where(curved | ~curved.any(), own, -math.inf).argmax())
    order = sorted(range(len(corner)), key=lambda k: (k == objective, not spread.flat[k], own[k]))
    far = _zone(points, excess >= own.max(), order)
    edge = np.full(len(corner), math.inf)
    for k in np.flatnonzero(np.isfinite(far)).tolist():
        if k != objective:
            width = far[k] - corner[k]
            back = max(retreat * width, least_retreat * spread.ranges[k])
            edge[k] = far[k] - min(back, _MOST_RETREAT * width)
            edge[k] = math.ceil(edge[k]) if model.scales[k].gamma else edge[k]
    extent = spread.ranges[objective]
    quarter = float(min(far[objective] - corner[objective], extent)) / 4
    return Probe(objective, edge, min(float(gap * extent), quarter), corner[objective] + quarter)


def _zone(points: Array, beyond: Array, order: list[int]) -> Array:
    """Widen a box with no point inside as far as it goes, in one objective after another.

    `beyond` says on which sides each point lies outside the box.
    """
    far = np.empty(points.shape[1])
    for k in order:
        beyond[:, k] = False
        far[k] = points[~beyond.any(axis=1), k].min(initial=math.inf)
        beyond[:, k] = points[:, k] >= far[k]
    return far


def _facet(excess: Array) -> tuple[Array, float]:
    """The weights with sum 1 under which the least of these rows is largest, and that least sum.

    They are the multipliers of the least t for which some mix of the rows is nowhere above t.
    """
    from exactfront.solvers.lp import LeastStep, LinearProgram

    count, size = excess.shape
    program = LinearProgram(None, Deadline(), precise=False)
    program.add_variables([(0, math.inf)] * count + [(-math.inf, math.inf)])
    with contextlib.suppress(Stopped, UnboundedProgram):
        step = LeastStep(program, count, [dict(enumerate(line)) for line in excess.T.tolist()])
        program.add_row(dict.fromkeys(range(count), 1), 1, 1)
        if optimum := step.minimise(np.zeros(size)):
            return -program.row_duals()[:size], optimum.value
    return np.zeros(size), -math.inf
