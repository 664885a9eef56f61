"""What the compiled code reads and writes. It sees each array as a bare pointer.

The *quantities* of a program are its variables, and then its rows. The first two rows are
2u₁ − h ≤ p and 2u₂ − h ≤ −p, for the height h at the position p.
"""

from typing import NamedTuple

import numpy as np

from exactfront.kernels.base import Array

ZOOM = 128.0
"""Compiled code sees positions and heights times this, which keeps its tolerances small."""

DONE, FAILED, FULL, INTERRUPTED = range(4)
"""How a search ends: `FULL` has no room for more vertices, `INTERRUPTED` no work or no time."""

WORK, MOST_WORK, PIVOTS, NODES = range(4)
"""The places in `Work.counts`."""
PIECES, VERTICES, ROOM = range(3)
"""The places in `Envelope.counts`."""

NO_SOLUTION = 3
"""So many vertices come first, and outline what the frontier's two ends dominate."""

_STACK_BYTES = 2**28
_SOLUTION_BYTES = 2**26
_MOST_LEVELS = 400
_MOST_VERTICES = 2**15


def padded(count: int) -> int:
    """Sums of rows take four entries at a time."""
    return count + -count % 4


class Program(NamedTuple):
    """Continuous variables and rows are scaled by powers of two. All variables have bounds."""

    n: int
    m: int
    """The numbers of variables and of rows."""
    stride: int
    """The length of a row, here and in a tableau."""
    rows: Array
    column_stride: int
    columns: Array
    """The same matrix, transposed."""
    function: Array
    """That of `select`, or zeros."""
    lower: Array
    upper: Array
    """Of each quantity, at position 0."""
    is_integer: Array
    sizes: Array
    """For each row and then the function, what the sizes of its terms and a side can add up to."""
    tolerances: Array
    """By how much a solution may miss each row."""
    units: Array
    """The model's variables are the program's times these."""
    margin: float
    """A node is discarded where it is at most this far under the envelope."""
    precision: float
    """Positions and heights that differ by less are equal."""


class Node(NamedTuple):
    """One node, or a stack of them with a further first index."""

    tableau: Array
    """How the cost, in row 0, and the basic quantities change with each nonbasic one."""
    values: Array
    basic: Array
    nonbasic: Array
    directions: Array
    """1 for a nonbasic quantity at its lower bound, and −1 at its upper one."""
    lower: Array
    upper: Array
    width: Array
    """The number of columns in use. A variable loses its column when it is fixed."""
    position: Array
    """Where the LP stands. Before that, the node holds nothing of use."""

    @classmethod
    def stack(cls, program: Program) -> "Node":
        n, m, stride = program.n, program.m, program.stride
        splits = np.minimum(program.upper - program.lower, _MOST_LEVELS) @ program.is_integer
        levels = int(min(splits, _MOST_LEVELS, _STACK_BYTES // (8 * m * stride))) + 4
        return cls(
            tableau=np.zeros((levels, m, stride)),
            values=np.zeros((levels, m)),
            basic=np.zeros((levels, m), np.int64),
            nonbasic=np.zeros((levels, stride), np.int64),
            directions=np.zeros((levels, stride)),
            lower=np.zeros((levels, n + m)),
            upper=np.zeros((levels, n + m)),
            width=np.zeros(levels, np.int64),
            position=np.zeros(levels),
        )


class Work(NamedTuple):
    multipliers: Array
    reduced: Array
    x: Array
    activities: Array
    counts: Array
    stop: Array

    @classmethod
    def of(cls, program: Program, stop: bytearray) -> "Work":
        return cls(
            multipliers=np.zeros(program.m),
            reduced=np.zeros(program.stride),
            x=np.zeros(program.n),
            activities=np.zeros(program.column_stride),
            counts=np.zeros(4, np.int64),
            stop=np.frombuffer(stop, np.uint8),
        )


class Envelope(NamedTuple):
    """Piece i runs from `cuts[i]` to `cuts[i + 1]`, on the edge from `nears[i]` to `fars[i]`."""

    cuts: Array
    nears: Array
    fars: Array
    positions: Array
    heights: Array
    solutions: Array
    """For each vertex, one that has its height at its position."""
    counts: Array

    @classmethod
    def of(cls, program: Program) -> "Envelope":
        room = min(_SOLUTION_BYTES // (8 * program.n), _MOST_VERTICES)
        return cls(
            cuts=np.zeros(2 * room),
            nears=np.zeros(2 * room, np.int64),
            fars=np.zeros(2 * room, np.int64),
            positions=np.zeros(room),
            heights=np.zeros(room),
            solutions=np.zeros((room, program.n)),
            counts=np.array([0, 0, room]),
        )
