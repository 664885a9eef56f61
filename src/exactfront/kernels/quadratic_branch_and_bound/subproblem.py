"""The tree of one subproblem, which can be paused, and proposes solutions for an exact check."""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from exactfront.deadline import Deadline
from exactfront.kernels.base.vectors import LANES
from exactfront.kernels.quadratic_branch_and_bound import arrays, walk
from exactfront.kernels.quadratic_branch_and_bound.lines import ROUNDING, Domain, Line
from exactfront.kernels.quadratic_branch_and_bound.tableau import STALE
from exactfront.model.numbers import Value
from exactfront.solvers.checking import TOLERANCE

_WORK = 10**7
"""Between two looks at the clock."""
_DEPTH_PER_VARIABLE = 100
_GAP = 1e-9
"""Where rounding keeps a leaf from reaching this, a solver's tolerance is enough."""
_ZERO = 1e-13
"""What is left of a continuous variable that a row holds at zero."""


class Limited(NamedTuple):
    """A relaxed line with its sides. The lower one of a curved line is left to the exact check."""

    line: Line
    lower: Value | None
    upper: Value | None
    noise: float = 0.0
    """The share of its size by which a solution may miss them."""


class Subproblem:
    def __init__(self, domain: Domain, goal: Line, limits: Sequence[Limited]) -> None:
        self._domain, self._goal = domain, goal
        limits = sorted(limits, key=lambda limit: not limit.line.hessian.size)
        self._tree = _new_tree(domain, [Limited(goal, None, None), *limits])
        self.is_stuck = False

    @property
    def nodes(self) -> int:
        return int(self._tree.counts[arrays.NODES])

    def search(
        self,
        cutoff: Callable[[float], Value | None],
        offer: Callable[[list[Value]], None],
        seconds: float,
        deadline: Deadline,
    ) -> bool:
        """True once every solution whose goal is at most the cutoff has been offered.

        `offer` gets values for the model's variables, and may lower the cutoff. `cutoff` gets the
        share by which an objective without a γ has to improve.
        """
        tree, end = self._tree, time.monotonic() + seconds
        stop = np.frombuffer(deadline.flag, np.uint8)
        while not self.is_stuck and time.monotonic() < end:
            deadline.check()
            status = walk.walk(tree, self._level(cutoff(_GAP)), _WORK, stop)
            if status == walk.FINISHED:
                return True
            if status == walk.CANDIDATE:
                offer(self._candidate())
            elif status == walk.SETTLED_INTEGERS and self._is_done(cutoff(TOLERANCE)):
                tree.counts[arrays.DEPTH] -= 1
            elif status != walk.PAUSED:
                self.is_stuck = True
        return False

    def _top(self) -> arrays.Node:
        tree = self._tree
        words = tree.stack[tree.counts[arrays.DEPTH] - 1]
        vectors = words[: -arrays.FACTS].reshape(arrays.VECTORS, -1)[:, : tree.n]
        return arrays.Node._make([*vectors, words[-arrays.FACTS :]])

    def _level(self, cutoff: Value | None) -> float:
        """Without a cutoff, a bound above all values still shows that a node is infeasible."""
        return min(_side(self._goal, cutoff, math.inf), 2 * self._goal.size + 1)

    def _is_done(self, cutoff: Value | None) -> bool:
        """Whether the top node, which cannot be split, has no better point than its candidate."""
        node = self._top()
        is_one_point = (node.lower == node.upper).all()
        return bool(is_one_point or node.facts[arrays.BOUND] > self._level(cutoff))

    def _candidate(self) -> list[Value]:
        node, domain = self._top(), self._domain
        x = node.primal.clip(node.lower, node.upper)
        moves = (np.where(abs(x) < _ZERO, 0, x) * domain.units).tolist()
        parts = zip(domain.origin, moves, domain.steps.tolist(), strict=True)
        return [start + (round(move) if step else move) for start, move, step in parts]


def compile_now() -> None:
    one, nothing = np.ones(1), np.zeros((0, 0))
    goal = Line(0, one, nothing, one, nothing)
    tree = Subproblem(Domain([0], one, 0 * one, one, one), goal, [])
    tree.search(lambda _: -1, lambda _: None, math.inf, Deadline())


def _side(line: Line, value: Value | None, absent: float) -> float:
    """In the line's own terms. A side far beyond its values is moved nearer, or left out."""
    if value is None:
        return absent
    level, far = float(value - line.constant) / line.scale, 2 * line.size + 1
    return (
        level if abs(level) < far else absent if level * absent > 0 else math.copysign(far, level)
    )


def _new_tree(domain: Domain, limits: Sequence[Limited]) -> arrays.Tree:
    n, lines = len(domain.origin), [limit.line for limit in limits]
    curved = [lines[0], *(line for line in lines[1:] if line.hessian.size)]
    entries = n + len(lines)
    width = -(-entries // LANES) * LANES
    linear, hessians = np.zeros((len(lines), width)), np.zeros((len(curved), n, width))
    linear[:, :n], masses = [line.linear for line in lines], np.zeros((len(curved), n))
    for at, line in enumerate(curved):
        if line.hessian.size:
            hessians[at, :, :n], masses[at] = line.hessian, line.hessian_sizes.sum(axis=1)
    capacity = _DEPTH_PER_VARIABLE + int(np.minimum(2 * domain.units, _DEPTH_PER_VARIABLE).sum())
    stack = np.empty((capacity + 1, arrays.VECTORS * entries + arrays.FACTS))
    stack[0] = 0
    lower, upper, _, _, side = stack[0, : -arrays.FACTS].reshape(arrays.VECTORS, entries)
    lower[:n], upper[:n], side[:n] = domain.lower, domain.upper, -1
    lower[n:] = [_side(limit.line, limit.lower, -math.inf) for limit in limits]
    upper[n:] = [_side(limit.line, limit.upper, math.inf) for limit in limits]
    lower[n : n + len(curved)] = -math.inf
    # No sum has more terms than this counts, and a gradient is used over a distance of at most 2.
    rounding = 4 * (2 * entries + n + 16) * ROUNDING
    sizes = np.array([line.linear_sizes for line in lines]).sum(axis=1)
    sizes += np.nan_to_num(abs(np.array([lower[n:], upper[n:]])), posinf=0).max(axis=0)
    shares = rounding + np.array([limit.noise for limit in limits])
    return arrays.Tree(
        n=n,
        curved=len(curved),
        entries=entries,
        width=width,
        capacity=capacity,
        rounding=rounding,
        steps=domain.steps,
        linear=linear,
        hessians=hessians,
        errors=shares * sizes + [line.concavity for line in lines],
        masses=masses,
        counts=np.array([1, 0, 0, STALE]),
        stack=stack,
        gradients=linear.copy(),
        reduced=np.zeros(width),
        tableau=np.zeros((entries, width)),
        least_pivots=np.zeros(entries),
        held=np.zeros(entries, np.int64),
        inputs=np.zeros(width),
        outputs=np.zeros(width),
    )
