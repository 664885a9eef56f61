"""One interval of positions after another, in the frame's own units."""

from collections.abc import Sequence

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.parametric.arrays import (
    DONE,
    MOST_WORK,
    NO_SOLUTION,
    NODES,
    PIECES,
    PIVOTS,
    VERTICES,
    WORK,
    ZOOM,
    Envelope,
    Node,
    Program,
    Work,
)
from exactfront.kernels.parametric.program import scaled_program
from exactfront.kernels.parametric.tree import explore

_Assignments = Sequence[Sequence[int]]

_WORK_PER_SECOND = 4e9
_WARM_STARTS = 16
"""After so many intervals the root's tableau is built anew, as its errors add up."""
_TILT = 1e-4 * ZOOM
"""The function's weight beside the height. The smaller it is, the more the margin costs its bound;
the larger, the more that is lowered by dominated solutions."""


class Explorer:
    """For one thread. What it tells is about the interval of the last call of `prove`."""

    def __init__(self, program: Program, stop: bytearray) -> None:
        self._program = program
        self._stacks: dict[float, Node] = {}
        self._warm_starts: dict[float, int] = {}
        """For each tilt: its stack, and how often its root may still be used."""
        self._work, self._envelope = Work.of(program, stop), Envelope.of(program)

    def prove(self, start: float, stop: float, seeds: _Assignments, seconds: float) -> int:
        """Find the envelope, within so many nominal seconds. Returns the outcome."""
        envelope, counts = self._envelope, self._work.counts
        cuts = ZOOM * np.array([start, 0.0, stop] if start < 0 < stop else [start, stop])
        pieces = len(cuts) - 1
        counts[:] = 0
        counts[MOST_WORK] = min(seconds * _WORK_PER_SECOND, 2.0**62)
        envelope.counts[[PIECES, VERTICES]] = pieces, NO_SOLUTION
        envelope.positions[:NO_SOLUTION] = -ZOOM, 0, ZOOM
        envelope.heights[:NO_SOLUTION] = ZOOM, 2 * ZOOM, ZOOM
        envelope.cuts[: pieces + 1] = cuts
        envelope.nears[:pieces], envelope.fars[:pieces] = cuts[:-1] >= 0, 1 + (cuts[:-1] >= 0)
        return self._explore(seeds, 0.0, 0.0)[0]

    def least_function(self, guess: float) -> float | None:
        """A bound of at most `guess` for all solutions on the envelope, if one can be proven."""
        outcome, lift = self._explore([], _TILT, _TILT * guess)
        return (lift - 2 * self._program.margin) / _TILT if outcome == DONE else None

    def pieces(self) -> tuple[Array, Array]:
        """The two positions of each piece that a slice gives, and the solutions there."""
        envelope = self._envelope
        own = np.flatnonzero(envelope.nears[: envelope.counts[PIECES]] >= NO_SOLUTION)
        positions = np.c_[envelope.cuts[own], envelope.cuts[own + 1]]
        solutions = self._along(envelope.solutions, own[:, None], positions)
        return positions / ZOOM, solutions * self._program.units

    def end_heights(self) -> tuple[float, float]:
        envelope, count = self._envelope, self._envelope.counts[PIECES]
        pieces, positions = np.array([0, count - 1]), envelope.cuts[[0, count]]
        first, last = self._along(envelope.heights[:, None], pieces, positions).ravel().tolist()
        return first / ZOOM, last / ZOOM

    @property
    def seconds(self) -> float:
        return float(self._work.counts[WORK] / _WORK_PER_SECOND)

    @property
    def counts(self) -> dict[str, int]:
        return {"nodes": int(self._work.counts[NODES]), "pivots": int(self._work.counts[PIVOTS])}

    def _along(self, table: Array, pieces: Array, positions: Array) -> Array:
        """Interpolate between the rows that a table has for the vertices."""
        envelope = self._envelope
        near, far = envelope.nears[pieces], envelope.fars[pieces]
        start, stop = envelope.positions[near], envelope.positions[far]
        shares = ((positions - start) / (stop - start))[..., None]
        x, y = table[near], table[far]
        return np.where(shares == 1, y, x + shares * (y - x))

    def _explore(self, seeds: _Assignments, tilt: float, lift: float) -> tuple[int, float]:
        program = self._program
        if not self._warm_starts.get(tilt):
            self._set_root(tilt)
            self._warm_starts[tilt] = _WARM_STARTS
        solutions = np.zeros((len(seeds), program.n))
        for x, seed in zip(solutions, seeds, strict=True):
            x[np.flatnonzero(program.is_integer)] = seed
        arrays = program, self._stacks[tilt], self._work, self._envelope
        outcome, lift = explore(arrays, solutions, tilt, lift)
        self._warm_starts[tilt] = self._warm_starts[tilt] - 1 if outcome == DONE else 0
        return outcome, lift

    def _set_root(self, tilt: float) -> None:
        """The first row is tight and gives the height, and each variable is at its cheap end."""
        if tilt not in self._stacks:
            self._stacks[tilt] = Node.stack(self._program)
        program, stack = self._program, self._stacks[tilt]
        n, tableau = program.n, stack.tableau[0]
        tableau[:] = program.rows
        tableau[1] -= program.rows[0]
        tableau[0, :n] += tilt * program.function
        tableau[:2, n] = -1.0, 1.0
        stack.lower[0], stack.upper[0] = program.lower, program.upper
        stack.basic[0], stack.nonbasic[0] = n + np.arange(program.m), np.arange(program.stride)
        stack.directions[0] = np.where(tableau[0] < 0, -1.0, 1.0)
        resting = np.where(
            tableau[0, : n + 1] < 0, stack.upper[0, : n + 1], stack.lower[0, : n + 1]
        )
        stack.values[0] = tableau[:, : n + 1] @ resting
        stack.width[0], stack.position[0] = n + 1, 0.0


def warm_up() -> None:
    """Load or compile the kernel, by a search that is stopped at once."""
    objectives, no_rows = (np.zeros((2, 1)), np.zeros(2)), (np.zeros((0, 1)), np.zeros((0, 2)))
    program = scaled_program(*objectives, *no_rows, np.zeros((1, 2)), np.zeros(1, bool), (1, 1))
    Explorer(program, bytearray(b"\1")).prove(-1.0, 1.0, [], 0.0)
