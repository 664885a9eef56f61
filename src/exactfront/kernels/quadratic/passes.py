"""Passes over one range of returns, at a growing radius, until no better point can be left."""

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import borrowing, expanded, routine
from exactfront.kernels.quadratic.data import Data
from exactfront.kernels.quadratic.duals import ROUNDING, Bound, lower_bound, update_multipliers
from exactfront.kernels.quadratic.ellipsoid import enclose
from exactfront.kernels.quadratic.listing import GAVE_UP, UNSAFE, list_points
from exactfront.kernels.quadratic.staircase import Staircase, new_staircase, step_at

NODES_PER_PASS = 1000
"""What setting up a pass costs, in nodes."""

Workspace = tuple[Array, Staircase, Array]
"""The multipliers, the staircase and the last lattice basis."""


@expanded
def settle(
    data: Data,
    levels: tuple[int, int],
    bound: Bound,
    curvature: float,
    guess: float,
    workspace: Workspace,
    node_limit: int,
    stop: Array,
) -> int:
    """Make the staircase final on these levels, with further passes where the radius fell short.

    `bound` and `curvature` come from their `tangent`, and `guess` is the first radius. Returns the
    nodes, or `GAVE_UP` beyond `node_limit`.
    """
    scaled, stairs, memory = workspace
    holes, spent = [(levels[0], levels[1], guess)], 0
    while holes:
        low, high, radius = holes.pop()
        if spent:
            bound, curvature = tangent(data, low, high, scaled)
        radius, firmness = max(min(radius, greatest_need(bound, stairs, low, high)), 0.5), 1.0
        while True:
            # Many cheap passes are no sign of a hard listing, so they hardly count as nodes.
            spent, node_limit = spent + NODES_PER_PASS, node_limit + NODES_PER_PASS * 15 // 16
            shape = enclose(data, bound, radius, (low, high), curvature, firmness, memory)
            nodes = list_points(data, bound, radius, shape, stairs, node_limit - spent, stop)
            if nodes != UNSAFE:
                break
            # Both changes make the ellipsoid less thin.
            radius, firmness = 1.5 * radius, firmness / 16
        if nodes == GAVE_UP:
            return GAVE_UP
        spent += nodes
        _add_holes(holes, bound, radius, stairs, low, high, nodes)
    return spent


@routine
def _add_holes(
    holes: list[tuple[int, int, float]],
    bound: Bound,
    radius: float,
    stairs: Staircase,
    low: int,
    high: int,
    nodes: int,
) -> None:
    """List the levels where a better point could have lain outside the radius."""
    # Two holes share a pass, unless the gap between them would cost more than a second one.
    gap = (high - low + 1) * (0.1 + NODES_PER_PASS / nodes)
    before, i = len(holes), step_at(stairs.returns, stairs.size[0], low)
    while low <= high:
        end = min(stairs.returns[i], high)
        excess = need_of(bound, stairs.risks[i] - 1, low) - radius
        if excess > 0:
            last = (
                end
                if excess >= bound.return_weight * (end - low)
                else low + int(excess / bound.return_weight) + 1
            )
            if len(holes) > before and low - holes[-1][1] <= gap:
                low = holes.pop()[0]
            holes.append((low, last, radius * growth(nodes)))
        low, i = end + 1, i + 1


@expanded
def tangent(data: Data, low: int, high: int, scaled: Array) -> tuple[Bound, float]:
    """The tangent to the continuous front in the middle of the window, and its curvature."""
    multipliers, curvature = update_multipliers(data, 0.0, (low + high) / 2, scaled)
    return_weight, multipliers[0] = multipliers[0], 0.0
    return lower_bound(data, return_weight, multipliers, low), curvature


@borrowing
def need_of(bound: Bound, risk: int, level: int) -> float:
    """The radius at which a pass would list a point with this risk and return."""
    weighted = bound.return_weight * (level - bound.base_activity[0])
    return float(risk - bound.base_risk - weighted - bound.least)


@borrowing
def rules_out(bound: Bound, risk: int, level: int) -> bool:
    """Whether no point has this risk or less at this return or more, whatever the rounding."""
    weighted = bound.return_weight * (level - bound.base_activity[0])
    size = abs(float(risk - bound.base_risk)) + abs(weighted) + abs(bound.least)
    return bool(need_of(bound, risk, level) < -ROUNDING * size)


@borrowing
def greatest_need(bound: Bound, stairs: Staircase, low: int, high: int) -> float:
    need, i = -np.inf, step_at(stairs.returns, stairs.size[0], low)
    while low <= high:
        need = max(need, need_of(bound, stairs.risks[i] - 1, low))
        low, i = min(stairs.returns[i], high) + 1, i + 1
    return need


@borrowing
def growth(nodes: int) -> float:
    """Work rises steeply with the radius, so a costly pass is widened with care."""
    return 2.0 if nodes < 100 else 1.5 if nodes < 1000 else 1.25 if nodes < 100_000 else 1.12


@routine
def new_workspace(data: Data) -> Workspace:
    size = len(data.linear)
    memory = np.zeros((size + 1, size))
    memory[0, 0] = -1
    return np.zeros(len(data.norms)), new_staircase(size), memory
