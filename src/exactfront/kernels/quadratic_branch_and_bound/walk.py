"""The depth-first walk. It pauses at each point that may be a solution, for an exact check."""

import math

from exactfront.kernels.base.compiled import borrowing, borrowing_entry_point, inlined
from exactfront.kernels.base.vectors import Pointer, copy_words, pointers
from exactfront.kernels.quadratic_branch_and_bound.arrays import (
    BOUND,
    BRANCH,
    DEPTH,
    ESTIMATE,
    NEW,
    NODES,
    OPEN,
    PIVOTS,
    STAGE,
    WHOLE,
    WORK,
    Node,
    Tree,
    node_at,
    node_size,
)
from exactfront.kernels.quadratic_branch_and_bound.bound import evaluate, fix_by_costs
from exactfront.kernels.quadratic_branch_and_bound.tableau import STALE, diagonal, improve

PAUSED, FINISHED, CANDIDATE, SETTLED_INTEGERS, TOO_DEEP = range(5)

_ROUNDS, _ROOT_ROUNDS = 5, 8
"""The most steps for a node, and those that the root gets before them if a limit is curved."""
_INTEGRALITY = 1e-6
_STIFFEST = 1e-3


@borrowing_entry_point
def walk(arrays: Tree, cutoff: float, work: int, stop: Pointer) -> int:
    """Look for points whose goal is at most `cutoff`, and say why it has returned.

    After `CANDIDATE`, the top node holds the point. `SETTLED_INTEGERS` says that such a node has
    fixed all integers and is still open. The caller takes it off the stack or gives up.
    """
    tree = pointers(arrays)
    counts, size = tree.counts, node_size(tree)
    work += counts[WORK]
    while counts[DEPTH]:
        if counts[WORK] > work or stop[0]:
            return PAUSED
        node = node_at(tree, counts[DEPTH] - 1)
        if node.facts[STAGE] == NEW:
            _relax(tree, node, cutoff)
        elif node.facts[BOUND] > cutoff:
            counts[DEPTH] -= 1
        elif node.facts[STAGE] == WHOLE:
            node.facts[STAGE] = OPEN
            return CANDIDATE
        elif node.facts[BRANCH] < 0:
            return SETTLED_INTEGERS
        elif counts[DEPTH] == tree.capacity:
            return TOO_DEEP
        else:
            other, j = node_at(tree, counts[DEPTH]), int(node.facts[BRANCH])
            copy_words(other.lower, node.lower, size)
            step = tree.steps[j]
            below = math.floor(node.primal[j] / step + _INTEGRALITY) * step
            node.upper[j] = min(max(below, node.lower[j]), node.upper[j] - step)
            other.lower[j] = node.upper[j] + step
            for child in (node, other):
                _relax(tree, child, cutoff)
            if node.facts[ESTIMATE] < other.facts[ESTIMATE]:
                spare = node_at(tree, tree.capacity)
                copy_words(spare.lower, node.lower, size)
                copy_words(node.lower, other.lower, size)
                copy_words(other.lower, spare.lower, size)
            counts[DEPTH] += 1
    return FINISHED


@borrowing
def _relax(tree: Tree, node: Node, cutoff: float) -> None:
    """Improve a node's bound while that may close it, and choose the variable to branch on."""
    first_rounds = _ROOT_ROUNDS if tree.curved > 1 and node.facts[STAGE] == NEW else 0
    tree.counts[NODES] += 1
    evaluate(tree, node)
    for turn in range(-first_rounds, _ROUNDS):
        if node.facts[BOUND] > cutoff:
            break
        feasible = improve(tree, node, turn <= 0)
        if feasible:
            _clip(tree, node)
        evaluate(tree, node)
        if node.facts[BOUND] > cutoff:
            break
        if not feasible:
            # The ray has proven nothing, so rounding may have spoilt the tableau.
            tree.counts[PIVOTS] = STALE
            for k in range(tree.n, tree.entries):
                node.dual[k] = node.side[k] = 0.0
            evaluate(tree, node)
        elif turn < _ROUNDS - 2:
            fix_by_costs(tree, node, cutoff)
        if turn >= 0 and node.facts[ESTIMATE] <= cutoff and _choose(tree, node):
            return
    _choose(tree, node)


@inlined
def _clip(tree: Tree, node: Node) -> None:
    for j in range(tree.n):
        # This also catches what is not a number.
        if not node.lower[j] <= node.primal[j] <= node.upper[j]:
            node.primal[j] = node.upper[j] if node.primal[j] > node.upper[j] else node.lower[j]


@borrowing
def _choose(tree: Tree, node: Node) -> bool:
    """The fractional variable that costs most to round, and whether there is one.

    Otherwise it takes the widest integer, or −1 if all are fixed.
    """
    best, highest = -1, -math.inf
    for j in range(tree.n):
        step, width = tree.steps[j], node.upper[j] - node.lower[j]
        if step and width:
            x = min(max(node.primal[j], node.lower[j]), node.upper[j]) / step
            part = x - math.floor(x)
            score = -step / width
            if _INTEGRALITY < part < 1 - _INTEGRALITY:
                # The diagonal tells how far the variable moves for each unit of reduced cost.
                give = diagonal(tree, j)
                score = part * (1 - part) * step**2 / (give if give > _STIFFEST else _STIFFEST)
            if score > highest:
                best, highest = j, score
    node.facts[BRANCH], node.facts[STAGE] = best, OPEN if highest > 0 else WHOLE
    return highest > 0
