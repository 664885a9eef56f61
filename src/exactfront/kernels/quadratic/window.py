"""Settling one window of returns: by listing where that is cheap, and else by branching first.

An ellipsoid knows nothing of holdings, and lets a variable that it has not yet fixed pass its
bounds. Where that makes a listing long, a node is split on the variable that is costliest to round.
Each part then has its own continuous optimum, and a much smaller radius.
"""

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import borrowing, expanded
from exactfront.kernels.quadratic.data import LISTING_LIMIT, RADIUS, Data
from exactfront.kernels.quadratic.duals import Bound
from exactfront.kernels.quadratic.listing import GAVE_UP
from exactfront.kernels.quadratic.passes import (
    NODES_PER_PASS,
    Workspace,
    greatest_need,
    need_of,
    rules_out,
    settle,
    tangent,
)
from exactfront.kernels.quadratic.staircase import CAPACITY, Staircase, offer, step_at
from exactfront.kernels.quadratic.tree import (
    Tree,
    branch,
    costliest_to_round,
    holding_to_decide,
    is_full,
    pop,
    push,
    reset,
)

_MOST_LISTING_LIMIT = 2e6
"""The listing of a whole window gets more nodes only where branching has cost far more."""
_RETRY_SHARE = 1 / 8
"""Of what branching took, the part that the next window may lose on trying to do without."""
_STEPS_PER_LIMIT = 40
_RADIUS_SHARE = 0.1
"""Of the radius that whole windows need, the part with which a node's listing starts."""
_CURVATURE_SHARE = 0.15
"""A window is as wide as keeps the front within this share of the radius from its tangent."""


@expanded
def settle_window(
    data: Data,
    window: tuple[int, int],
    estimates: Array,
    workspace: Workspace,
    tree: Tree,
    branch_limit: int,
    node_limit: int,
    stop: Array,
) -> tuple[int, float]:
    """Make the staircase final on a window, and bring `estimates` up to date.

    `window` is the least and the most return. A branch is split if its listing takes more than
    `branch_limit` nodes, and some more for each known point. Returns the nodes, or `GAVE_UP` beyond
    `node_limit`, and a good width for the next window.
    """
    scaled, stairs, _ = workspace
    reset(tree, data)
    whole, whole_curvature = bound, curvature = tangent(data, window[0], window[1], scaled)
    push(tree, data, scaled, window[0], window[1])
    spent, wasted, root, listed = 0, 0, True, False
    while tree.size[0]:
        if spent > node_limit or stop[0] or is_full(tree) or stairs.size[0] == CAPACITY:
            return GAVE_UP, 0.0
        low, high = pop(tree, data, scaled)
        first, root = root, False
        if low > high:
            continue
        if not first:
            bound, curvature = tangent(data, low, high, scaled)
            spent += NODES_PER_PASS
        width = high - low + 1
        low, high, before, after, steps = _open_levels(bound, stairs, low, high)
        if low > high:
            continue
        holding = holding_to_decide(data, bound)
        if 3 * (after - before - 1) > width:
            push(tree, data, scaled, low, before)
            push(tree, data, scaled, after, high)
        elif 2 * (high - low + 1) <= width:
            push(tree, data, scaled, low, high)
        elif holding >= 0:
            branch(tree, data, scaled, (low, high), holding, data.holdings.least[holding] - 0.25)
        else:
            j, rounding = costliest_to_round(data, bound)
            if j < 0:
                if low <= bound.base_activity[0] <= high:
                    offer(data, stairs, bound.base)
                continue
            small_radius = max(rounding, _RADIUS_SHARE * estimates[RADIUS])
            guess = estimates[RADIUS] if first else small_radius
            limit = branch_limit + branch_limit * steps // _STEPS_PER_LIMIT
            limit = min(int(estimates[LISTING_LIMIT]) if first else limit, node_limit)
            nodes = settle(data, (low, high), bound, curvature, guess, workspace, limit, stop)
            spent += limit if nodes == GAVE_UP else nodes
            if nodes != GAVE_UP:
                listed = first
                continue
            wasted += limit * first
            if low < high and curvature * float(high - low) ** 2 > 16 * small_radius:
                push(tree, data, scaled, low, (low + high) // 2)
                push(tree, data, scaled, (low + high) // 2 + 1, high)
            else:
                branch(tree, data, scaled, (low, high), j, bound.base[j] + bound.offset[j])
    need, radius = max(greatest_need(whole, stairs, window[0], window[1]), 1.0), estimates[RADIUS]
    estimates[RADIUS] = need if need < radius / 2 else (3 * radius + need) / 4
    if wasted:
        estimates[LISTING_LIMIT] = _RETRY_SHARE * (spent - wasted)
    elif listed:
        ample = min(4.0 * spent, _MOST_LISTING_LIMIT)
        estimates[LISTING_LIMIT] = max(estimates[LISTING_LIMIT], ample)
    room = _CURVATURE_SHARE * need
    fitting = 2 * max(np.sqrt(room / whole_curvature), room / whole.return_weight)
    return spent + 1, fitting


@borrowing
def _open_levels(
    bound: Bound, stairs: Staircase, low: int, high: int
) -> tuple[int, int, int, int, int]:
    """The levels that a bound does not rule out.

    Returns the first, the last, those on both sides of the widest gap, and the number of steps.
    """
    first, last, before, after, steps = high + 1, high, low, low, 0
    i = step_at(stairs.returns, stairs.size[0], low)
    while low <= high:
        end, risk = min(stairs.returns[i], high), stairs.risks[i] - 1
        if not rules_out(bound, risk, low):
            if not steps:
                first = low
            elif low - last > after - before:
                before, after = last, low
            last, steps = end, steps + 1
            # The bound rises with the level, and may rule out the rest of this step.
            reach = need_of(bound, risk, low) / bound.return_weight
            if 0 <= reach < end - low - 1 and rules_out(bound, risk, low + int(reach) + 2):
                last = low + int(reach) + 1
        low, i = end + 1, i + 1
    return first, last, before, after, steps
