"""The safe bound, and what it fixes.

For any point x̂, and multipliers y of which those of curved lines are not negative, the Lagrangian
L(x) = goal(x) + Σ yᵢ (lineᵢ(x) − sideᵢ) is convex, and no solution has a smaller goal than that. So

    goal(x)  ≥  L(x̂) + Σ rⱼ (xⱼ − x̂ⱼ),    with r = ∇L(x̂).

The bound is the least of this over the node's box, less all that rounding can have added.
"""

import math

from exactfront.kernels.base.compiled import borrowing, vectorised
from exactfront.kernels.base.vectors import LANES, Pointer, add_multiple, copy_words, pointer
from exactfront.kernels.quadratic_branch_and_bound.arrays import (
    BOUND,
    ESTIMATE,
    WORK,
    Node,
    Tree,
    multiplier,
)

_HUGE = 1e100


@borrowing
def evaluate(tree: Tree, node: Node) -> None:
    """Compute the lines, reduced costs and bound of a node from its point and multipliers alone."""
    n, x, blocks = tree.n, node.primal, (tree.n + LANES - 1) // LANES
    bound = estimate = 0.0
    for j in range(n):
        tree.reduced[j] = 0.0
    for line in range(tree.entries - n):
        k, gradient = n + line, pointer(tree.gradients, line * tree.width)
        linear, error = pointer(tree.linear, line * tree.width), tree.errors[line]
        value = _dot(linear, x, n)
        if line < tree.curved:
            copy_words(gradient, linear, n)
            for j in range(n):
                if x[j]:
                    row = pointer(tree.hessians, (line * n + j) * tree.width)
                    add_multiple(gradient, row, x[j], blocks)
                    error += tree.rounding * tree.masses[line * n + j] * abs(x[j])
            value = (value + _dot(gradient, x, n)) / 2
        node.primal[k] = value
        y = multiplier(tree, node, line)
        # A curved line has no lower side, so it loses a negative multiplier here.
        side = (node.upper[k] if y > 0 else node.lower[k]) if line else 0.0
        if 0 < abs(y) < _HUGE and abs(side) < _HUGE:
            add_multiple(tree.reduced, gradient, y, blocks)
            bound += y * (value - side) - abs(y) * error
            estimate += max(y * (value - side), 0.0) if line else value
        else:
            node.dual[k] = 0.0
    for j in range(n):
        cost = node.dual[j] = tree.reduced[j]
        bound += cost * ((node.lower[j] if cost > 0 else node.upper[j]) - x[j])
    node.facts[BOUND], node.facts[ESTIMATE] = bound, estimate
    tree.counts[WORK] += n * (tree.entries + tree.curved * n)


@borrowing
def fix_by_costs(tree: Tree, node: Node, cutoff: float) -> None:
    """Each step of an integer away from its cheap end adds its reduced cost to the bound."""
    gap = (cutoff - node.facts[BOUND]) * (1 + tree.rounding)
    for j in range(tree.n):
        cost, step = node.dual[j], tree.steps[j]
        if step and abs(cost) * (node.upper[j] - node.lower[j]) > gap:
            reach = math.floor(gap / (abs(cost) * step)) * step
            if cost > 0:
                node.upper[j] = node.lower[j] + reach
            else:
                node.lower[j] = node.upper[j] - reach


@vectorised
def _dot(first: Pointer, second: Pointer, count: int) -> float:
    total = 0.0
    for j in range(count):
        total += first[j] * second[j]
    return total
