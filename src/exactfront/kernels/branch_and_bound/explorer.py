"""One thread's buffers, and its calls of the compiled code."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from exactfront.kernels.base import MULTIPLIER_ROOM, zones
from exactfront.kernels.base.program import Program
from exactfront.kernels.base.terms import Terms
from exactfront.kernels.base.vectors import LANES
from exactfront.kernels.base.zones import Zones
from exactfront.kernels.branch_and_bound import nodes, walk
from exactfront.kernels.branch_and_bound.nodes import Matrix, Work
from exactfront.search.points import Array

MAX_STACK_WORDS = 2**27
"""A gigabyte, of which only the part in use takes up memory."""
_FIRST_STACK_WORDS = 2**22
_ZONE_ROOM = 2**16
_SOLUTION_WORDS = 2**21
_LARGEST_GROUP = 128
_DEPTH_RATIO = 0.13
_TIE_BREAK = 1e-7
"""The weight of all objectives beside t. Without it, one that does not bind would stay poor."""
_TASKS_PER_ROOT = 200
"""After so many, the root's tableau is built anew, since its errors add up."""


@dataclass(frozen=True)
class Outcome:
    values: Array
    solutions: Array
    searched: Array
    """The corners of the zones that hold no point, once they are shifted."""
    left: Array
    depth: float
    """How far the LP bound lay below a zone's corner, on average; 0 if no zone needed branching."""
    out_of_memory: bool


class Explorer:
    def __init__(self, program: Program, stop: bytearray) -> None:
        self.program, self._matrix = program, _matrix_of(program)
        n, m, p = self._matrix[:3]
        size = n + m + p + 2 * LANES
        self._work = Work(
            np.zeros(nodes.COUNTS, np.int64),
            np.frombuffer(stop, np.uint8),
            multipliers=np.zeros(2 * size, np.int64),
            reduced=np.zeros(2 * size, np.int64),
            queue=np.zeros(2 * size, np.int64),
            queued=np.zeros(2 * size, np.int64),
            picks=np.zeros(2 * size, np.int64),
            reals=np.zeros(size),
            pseudocosts=np.zeros(4 * n),
            depths=np.zeros(2),
        )
        # The more objectives there are, the more a zone overlaps with its neighbours.
        self._sharing = min(8 ** (p - 1), _LARGEST_GROUP), 1 + _DEPTH_RATIO * (p - 1)
        self.counts = self._work.counts
        self.counts[nodes.FIRST_ROOM] = MULTIPLIER_ROOM
        self._solutions = np.empty((max(_SOLUTION_WORDS // (n + 1), 16), n), np.int64)
        self._zones = Zones.empty(program.bottom, _ZONE_ROOM, len(self._solutions))
        self._stack: Array
        root = (m + p + 8) * size
        self._plant(min(max(_FIRST_STACK_WORDS, 16 * root), MAX_STACK_WORDS))

    def totals(self) -> dict[str, int]:
        return {"nodes": int(self.counts[nodes.NODES]), "pivots": int(self.counts[nodes.PIVOTS])}

    def load(self, corners: Array, points: Array, known: int, most: int) -> tuple[Array, int]:
        """Bring zones that reflect `known` points up to date, unless more than `most` arise.

        Returns the new corners and how many points they reflect.
        """
        count, p = corners.shape
        room = max(_ZONE_ROOM, 4 * (p + 2) * max(count, most))
        own, spare = self._zones, len(self._solutions)
        if len(points) + spare > len(own.points) or room > len(own.leaves):
            self._zones = own = Zones.empty(own.bottom, room, 2 * len(points) + spare)
        own.reset(corners, len(points))
        known = zones.take_in(own, points, corners.max(axis=0), known, most)
        return own.corners[own.leaves[: own.counts[zones.LEAVES]]], known

    def explore(
        self, shift: Array, amount: int, carry_on: Callable[[int], bool], *, pause: bool = True
    ) -> Outcome:
        """Search the loaded zones for this amount of work, and longer while `carry_on` says so.

        That is told how many points have been found. Without `pause`, it alone ends the search.
        """
        own, counts, work = self._zones, self.counts, self._work
        self._tasks += 1
        if self._tasks > _TASKS_PER_ROOT:
            self._plant(len(self._stack))
        first = int(own.counts[zones.POINTS])
        own.counts[zones.POINT_ROOM] = first + len(self._solutions)
        counts[nodes.TOP] = work.depths[:] = 0
        pause_at = int(counts[nodes.WORK]) + amount if pause else 2**62
        while True:
            ending, is_open = self._walk(shift, pause_at, 2 * amount)
            found = int(own.counts[zones.POINTS]) - first
            if ending != walk.BUSY or work.stop[0] or not carry_on(found):
                break
        leaves, end = own.leaves[: own.counts[zones.LEAVES]], own.counts[zones.POINTS]
        return Outcome(
            own.points[first:end].copy(),
            self._solutions[::-1][: end - first].copy(),
            own.corners[leaves[~is_open[leaves]]],
            own.corners[leaves[is_open[leaves]]],
            float(work.depths[0] / max(work.depths[1], 1)),
            ending == walk.TOO_DEEP,
        )

    def _walk(self, shift: Array, pause_at: int, most_work: int) -> tuple[int, Array]:
        """How the walk ends, and which zones it leaves open."""
        while True:
            is_open, stack = np.zeros(len(self._zones.leaves), bool), self._stack
            memory = self._work, self._zones, stack, stack.view(np.float64), self._solutions
            ends = pause_at, int(self.counts[nodes.WORK]) + most_work
            ending = walk.walk(self._matrix, *memory, shift, is_open, self._sharing, *ends)
            if ending != walk.TOO_DEEP or len(stack) >= MAX_STACK_WORDS:
                return ending, is_open
            self._stack = _aligned(min(4 * len(stack), MAX_STACK_WORDS))
            self._stack[: len(stack)] = stack

    def _plant(self, words: int) -> nodes.Node:
        """The root's first basis holds t, the rows, and all objectives but the first."""
        program, terms, scales = self.program, self.program.terms, self._matrix.scales
        n, m, p = self._matrix[:3]
        self._tasks = 0
        self._stack = stack = _aligned(words)
        stride = (n + LANES) & -LANES
        stack[: nodes.HEAD] = 0
        stack[[nodes.ROWS, nodes.ROOM, nodes.COLUMNS, nodes.STRIDE]] = m + p, m + p, n + 1, stride
        stack[nodes.VARIABLE] = -1
        root: nodes.Node = nodes.node_at(stack, stack.view(np.float64), 0, n, m, p)
        stack[nodes.HEAD : root.end] = 0
        root.lower[n : n + m], root.upper[n : n + m] = program.sides.T
        root.upper[:n], root.lower[n + m : n + m + p] = program.widths, -(2**61)
        root.spans[: 2 * m] = terms.spans(program.widths).ravel()
        tableau = root.tableau[: (m + p) * stride].reshape(m + p, stride)
        costs = program.costs * scales[n + m :, None]
        tableau[0, :n], tableau[0, n] = costs[0] + _TIE_BREAK * costs.sum(axis=0), -1
        tableau[1 + terms.lines, terms.places] = terms.entries * scales[n + terms.lines]
        tableau[m + 1 :, :n], tableau[m + 1 :, n] = costs[1:] - costs[0], 1
        root.basic[: m + p] = np.arange(n - 1, n + m + p - 1)
        root.basic[0] = n + m
        root.basic[m + 1 : m + p] += 1
        root.nonbasic[:n], root.nonbasic[n] = np.arange(n), n + m
        root.directions[: n + 1] = np.where(tableau[0, : n + 1] < 0, -1, 1)
        return root


def lie_within(points: Array, groups: Sequence[Array]) -> Array:
    """Whether each point is nowhere above some corner of one of the groups."""
    marks = np.zeros(len(points), bool)
    for corners in groups:
        if len(corners):
            zones.mark_within(points, corners, corners.max(axis=0), marks)
    return marks


def warm_up() -> None:
    one = np.ones((2, 1), np.int64)
    none, pair = np.zeros((0, 1), np.int64), one[:, 0].copy()
    rows = Terms.in_table(none), none.reshape(0, 2)
    program = Program(one, one[0], *rows, 0 * pair, pair, one[0], one[0], pair)
    explorer = Explorer(program, bytearray(1))
    corners, _ = explorer.load(pair[None], none.reshape(0, 2), 0, 1)
    explorer.explore(0 * pair, 10**6, lambda found: True)
    lie_within(corners, [corners])


def _aligned(words: int) -> Array:
    memory = np.empty(words + LANES, np.int64)
    return memory[-(memory.ctypes.data // 8) % LANES :][:words]


def _compressed(terms: Terms) -> tuple[Array, Array]:
    """Where each line starts, and the places and entries in turn."""
    return terms.starts(), np.column_stack([terms.places, terms.entries]).ravel()


def _matrix_of(program: Program) -> Matrix:
    terms = program.terms
    costs, widths, magnitudes = program.costs, program.widths, np.abs(terms.entries)
    largest = terms.most(magnitudes, 1)
    smallest = np.minimum(-terms.most(-magnitudes, -(2**62)), largest)
    units = np.r_[np.sqrt(largest * smallest.astype(float)), program.units]
    reaches = magnitudes * widths[terms.places]
    return Matrix(
        len(widths),
        len(program.sides),
        len(costs),
        costs.T.flatten(),
        *_compressed(terms.transposed()),
        *_compressed(terms),
        terms.most(reaches, 0),
        # A corner lies within an objective's range, and so does a shift.
        np.r_[terms.sums(reaches), 2 * (np.abs(costs) @ widths) + 1].astype(float),
        np.r_[np.ones(len(widths)), 1 / units],
    )
