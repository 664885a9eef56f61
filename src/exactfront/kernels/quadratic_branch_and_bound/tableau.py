"""One step of sequential quadratic programming, by Goldfarb and Idnani's dual active-set method.

The curved lines are replaced by their tangents, and the goal's Hessian by the Lagrangian's. Each
entry has an *input* and an *output*. An entry that is held at a bound has its primal value as the
input and its dual value as the output, and any other has them the other way round. Row k of the
tableau says how the outputs move with input k, and a principal pivot exchanges the two.

Every step starts from values that were computed afresh, so it also mends the last one's rounding.
Nothing here has to be right: it only proposes a point and multipliers.
"""

import math

from exactfront.kernels.base.compiled import borrowing, inlined
from exactfront.kernels.base.vectors import LANES, add_multiple, pointer
from exactfront.kernels.quadratic_branch_and_bound.arrays import (
    PIVOTS,
    WORK,
    Node,
    Tree,
    multiplier,
)

STALE = 2**40
"""As the count of pivots, this has the tableau built anew."""

_CURVATURE = 1e-7
"""Every variable gets this much, so that any entry can be released."""
_LEAST_PIVOT, _LEAST_RATE = 1e-8, 1e-9
_TOLERANCE, _NOISE = 1e-14, 1e-9
"""A violation counts above the first, plus the second times the largest one before it."""
_PIVOTS_PER_ENTRY = 4
_ALONG_RAY = 1e6


@borrowing
def improve(tree: Tree, node: Node, centred: bool) -> bool:
    """Move an evaluated node to the optimum of its model; False if that seems to have none.

    Then only the multipliers move, far along a ray. With `centred`, the added curvature pulls
    towards zero, and not towards the present point, so that idle variables rest on their rows.
    """
    if tree.curved > 1 or tree.counts[PIVOTS] > _PIVOTS_PER_ENTRY * tree.entries:
        _build(tree, node)
    _hold_as_in(tree, node)
    for k in range(tree.entries):
        primal, dual = node.primal[k], node.dual[k]
        if centred and k < tree.n:
            dual += _CURVATURE * primal
        tree.inputs[k], tree.outputs[k] = (primal, dual) if tree.held[k] else (dual, primal)
    for k in range(tree.entries):
        _move(tree, k, _end(node, k, node.side[k]) if tree.held[k] else 0.0)
    _mend_duals(tree, node)
    feasible = _mend_primals(tree, node)
    for k in range(tree.entries):
        node.dual[k] = tree.outputs[k] if tree.held[k] else tree.inputs[k]
        if feasible:
            node.primal[k] = tree.inputs[k] if tree.held[k] else tree.outputs[k]
    return feasible


@inlined
def _end(node: Node, k: int, side: float) -> float:
    return float(node.upper[k] if side > 0 else node.lower[k])


@inlined
def diagonal(tree: Tree, k: int) -> float:
    return float(tree.tableau[k * tree.width + k])


@borrowing
def _build(tree: Tree, node: Node) -> None:
    """With all variables held, and no line."""
    n, width = tree.n, tree.width
    for at in range(tree.entries * width):
        tree.tableau[at] = 0.0
    for line in range(tree.curved):
        y = multiplier(tree, node, line)
        for j in range(n if y else 0):
            row = pointer(tree.hessians, (line * n + j) * width)
            add_multiple(pointer(tree.tableau, j * width), row, y, width // LANES)
    stiffest = 1.0
    for j in range(n):
        tree.tableau[j * width + j] += _CURVATURE
        stiffest = max(stiffest, diagonal(tree, j))
    for k in range(tree.entries):
        # Near its minimum a curved line has small slopes and a large multiplier, so small pivots.
        steepest = 1.0 if k < n else _TOLERANCE
        for j in range(n if k > n else 0):
            slope = tree.gradients[(k - n) * width + j]
            tree.tableau[j * width + k], tree.tableau[k * width + j] = slope, -slope
            steepest = max(steepest, abs(slope))
        tree.held[k], tree.least_pivots[k] = int(k < n), _LEAST_PIVOT * steepest**2 / stiffest
    tree.counts[PIVOTS] = 0


@borrowing
def _hold_as_in(tree: Tree, node: Node) -> None:
    for k in range(tree.entries):
        if tree.held[k] and not node.side[k]:
            _exchange(tree, k)
    for k in range(tree.entries):
        if node.side[k] and not tree.held[k]:
            if diagonal(tree, k) > tree.least_pivots[k]:
                _exchange(tree, k)
            else:
                node.side[k] = 0.0


@borrowing
def _mend_duals(tree: Tree, node: Node) -> None:
    """Release the entries that are held with the wrong sign, or send them to their other bound."""
    for _ in range(_PIVOTS_PER_ENTRY * tree.entries):
        k, worst = -1, _TOLERANCE
        for i in range(tree.entries):
            if node.side[i] * tree.outputs[i] > worst and node.lower[i] < node.upper[i]:
                k, worst = i, node.side[i] * tree.outputs[i]
        if k < 0:
            return
        if worst > diagonal(tree, k) * (node.upper[k] - node.lower[k]):
            node.side[k] = -node.side[k]
            _move(tree, k, _end(node, k, node.side[k]))
        else:
            node.side[k] = 0.0
            _exchange(tree, k)
            _move(tree, k, 0.0)


@borrowing
def _mend_primals(tree: Tree, node: Node) -> bool:
    """Raise the dual value of the most violated entry until it holds, releasing what blocks it."""
    k, side, tolerance = -1, 0.0, _TOLERANCE
    for _ in range(_PIVOTS_PER_ENTRY * tree.entries):
        if k < 0:
            worst = tolerance
            for i in range(tree.entries):
                excess = max(node.lower[i] - tree.outputs[i], tree.outputs[i] - node.upper[i])
                if excess > worst and not tree.held[i]:
                    k, worst = i, excess
            if k < 0:
                return True
            side = 1.0 if tree.outputs[k] > node.upper[k] else -1.0
            tolerance = max(tolerance, _NOISE * min(worst, 1.0))
        excess, pivot = side * (tree.outputs[k] - _end(node, k, side)), diagonal(tree, k)
        blocking, length = k, excess / pivot if pivot > tree.least_pivots[k] else math.inf
        for i in range(tree.entries):
            rate = -side * node.side[i] * tree.tableau[k * tree.width + i]
            if rate > _LEAST_RATE and node.lower[i] < node.upper[i]:
                room = max(-node.side[i] * tree.outputs[i], 0.0)
                if room < length * rate:
                    blocking, length = i, room / rate
        if length == math.inf:
            _move(tree, k, tree.inputs[k] - side * _ALONG_RAY / excess)
            return False
        _move(tree, k, tree.inputs[k] - side * length)
        _exchange(tree, blocking)
        node.side[blocking] = side if blocking == k else 0.0
        k = -1 if blocking == k else k
    tree.counts[PIVOTS] = STALE
    return True


@inlined
def _move(tree: Tree, k: int, target: float) -> None:
    if target != tree.inputs[k]:
        row = pointer(tree.tableau, k * tree.width)
        add_multiple(tree.outputs, row, target - tree.inputs[k], tree.width // LANES)
        tree.inputs[k] = target


@borrowing
def _exchange(tree: Tree, k: int) -> None:
    width, own = tree.width, pointer(tree.tableau, k * tree.width)
    inverse = 1 / max(own[k], _TOLERANCE * tree.least_pivots[k])
    for i in range(tree.entries):
        row = pointer(tree.tableau, i * width)
        if row[k] and i != k:
            factor = -row[k] * inverse
            add_multiple(row, own, factor, width // LANES)
            row[k] = factor
    for i in range(width):
        own[i] *= inverse
    own[k] = inverse
    tree.inputs[k], tree.outputs[k] = tree.outputs[k], tree.inputs[k]
    tree.held[k] = 1 - tree.held[k]
    tree.counts[PIVOTS] += 1
    tree.counts[WORK] += width * width
