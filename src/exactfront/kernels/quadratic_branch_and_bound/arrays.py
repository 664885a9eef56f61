"""The memory of one tree.

A *line* is a function of the n variables: first the goal, then the other curved ones, then the
linear ones. An *entry* is a variable or a line, in that order. Each entry has a primal value
between two bounds, and a dual value: a variable's reduced cost, or minus a line's multiplier.
"""

from typing import NamedTuple

from exactfront.kernels.base.compiled import inlined
from exactfront.kernels.base.vectors import Pointer, pointer

# The words of `Tree.counts`.
DEPTH, NODES, WORK, PIVOTS = range(4)
# The words of `Node.facts`.
BOUND, ESTIMATE, BRANCH, STAGE = range(FACTS := 4)
# The stages of a node.
NEW, WHOLE, OPEN = range(3)
VECTORS = 5


class Tree(NamedTuple):
    n: int
    curved: int
    """The goal always counts as curved."""
    entries: int
    width: int
    """Of a row of any matrix here: the entries, rounded up to whole blocks."""
    capacity: int
    rounding: float
    """The relative error of a bound."""
    steps: Pointer
    linear: Pointer
    hessians: Pointer
    errors: Pointer
    masses: Pointer
    """A line's part in a bound is wrong by at most its error + rounding · masses · |x|."""
    counts: Pointer
    stack: Pointer
    """It has one spare node behind its capacity."""
    gradients: Pointer
    reduced: Pointer
    tableau: Pointer
    least_pivots: Pointer
    held: Pointer
    inputs: Pointer
    outputs: Pointer


class Node(NamedTuple):
    lower: Pointer
    upper: Pointer
    primal: Pointer
    dual: Pointer
    side: Pointer
    """−1 or 1 for an entry that is held at its lower or upper bound, and otherwise 0."""
    facts: Pointer


@inlined
def node_size(tree: Tree) -> int:
    return VECTORS * tree.entries + FACTS


@inlined
def node_at(tree: Tree, depth: int) -> Node:
    start, size = pointer(tree.stack, depth * node_size(tree)), tree.entries
    return Node(
        start,
        pointer(start, size),
        pointer(start, 2 * size),
        pointer(start, 3 * size),
        pointer(start, 4 * size),
        pointer(start, 5 * size),
    )


@inlined
def multiplier(tree: Tree, node: Node, line: int) -> float:
    return float(-node.dual[tree.n + line]) if line else 1.0
