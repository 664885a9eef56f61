"""One optimum: the least risk from a return upwards, or the highest return."""

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import entry_point
from exactfront.kernels.quadratic.data import Data
from exactfront.kernels.quadratic.duals import lower_bound, update_multipliers
from exactfront.kernels.quadratic.ellipsoid import enclose
from exactfront.kernels.quadratic.listing import GAVE_UP, UNSAFE, list_points
from exactfront.kernels.quadratic.passes import (
    NODES_PER_PASS,
    growth,
    need_of,
    new_workspace,
    rules_out,
)
from exactfront.kernels.quadratic.staircase import clear, offer
from exactfront.kernels.quadratic.tree import (
    branch,
    costliest_to_round,
    holding_to_decide,
    is_full,
    new_tree,
    pop,
    push,
)


@entry_point
def optimum(
    data: Data, return_weight: float, level: int, node_limit: int, stop: Array
) -> tuple[bool, Array]:
    """The least risk at a return ≥ level or, with any positive return_weight, the highest return.

    Returns whether that was settled, and a row (return, risk) unless it is infeasible.
    """
    scaled, stairs, memory = new_workspace(data)
    multipliers, _ = update_multipliers(data, return_weight, float(level), scaled)
    bound = lower_bound(data, return_weight, multipliers, level)
    clear(stairs, data.risk_bound + 1)
    radius, need, best = 1.0, need_of(bound, data.risk_bound, level), np.empty((1, 2), np.int64)
    firmness = 1.0
    while True:
        shape = enclose(data, bound, radius, (level, data.upper[0]), 0.0, firmness, memory)
        nodes = list_points(data, bound, radius, shape, stairs, node_limit, stop)
        if stairs.size[0]:
            i = stairs.size[0] - 1 if return_weight else 0
            best[0, 0], best[0, 1] = stairs.returns[i], stairs.risks[i]
            rival = (data.risk_bound, best[0, 0] + 1) if return_weight else (best[0, 1], level)
            need = need_of(bound, *rival)
        if nodes == GAVE_UP or (need <= radius and nodes != UNSAFE):
            return nodes != GAVE_UP, best[: min(stairs.size[0], 1)]
        radius = 4 * radius if nodes == UNSAFE else min(need, radius * growth(nodes))
        firmness /= 16 if nodes == UNSAFE else 1
        node_limit -= nodes + NODES_PER_PASS


@entry_point
def branched_optimum(
    data: Data, return_weight: float, level: int, node_limit: int, stop: Array
) -> tuple[bool, Array]:
    """The same by branch and bound, which is better where variables have few values."""
    scaled, stairs, _ = new_workspace(data)
    tree, best, found = new_tree(data), np.empty((1, 2), np.int64), 0
    rival = data.risk_bound, level
    push(tree, data, scaled, level, data.upper[0])
    while tree.size[0] and node_limit > 0 and not stop[0] and not is_full(tree):
        levels, node_limit = pop(tree, data, scaled), node_limit - NODES_PER_PASS
        if levels[0] > levels[1]:
            continue
        multipliers, _ = update_multipliers(data, return_weight, float(level), scaled)
        bound = lower_bound(data, return_weight, multipliers, level)
        clear(stairs, rival[0] + 1)
        offer(data, stairs, bound.base)
        if stairs.size[0] and stairs.returns[0] >= rival[1]:
            best[0, 0], best[0, 1], found = stairs.returns[0], stairs.risks[0], 1
            rival = (rival[0], best[0, 0] + 1) if return_weight else (best[0, 1] - 1, level)
        if rules_out(bound, rival[0], rival[1]):
            continue
        holding, j = holding_to_decide(data, bound), costliest_to_round(data, bound)[0]
        if holding >= 0:
            branch(tree, data, scaled, levels, holding, data.holdings.least[holding] - 0.25)
        elif j >= 0:
            branch(tree, data, scaled, levels, j, bound.base[j] + bound.offset[j])
    return not tree.size[0], best[:found]
