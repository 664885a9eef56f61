"""The reasons for the tree's decisions, which it notes only while it makes a certificate.

Each note is three words: its kind and two numbers. They lie behind the `counts`, since one more
field of `Work` lengthens every call enough to slow the search by a third.
"""

from exactfront.kernels.base.compiled import inlined
from exactfront.kernels.branch_and_bound.nodes import COUNTS, TRACE_ROOM, TRACED, Matrix, Work

FACTOR, BOUND, BELOW, ABOVE, DIVIDE, LEAF = range(6)
"""A line and its multiplier; the number of factors just noted; a variable and a value, by the side
that is visited first; an objective and a value; the end of a node."""


@inlined
def note(work: Work, kind: int, first: int, second: int) -> None:
    if work.counts[TRACE_ROOM]:
        at = COUNTS + work.counts[TRACED]
        work.counts[at], work.counts[at + 1], work.counts[at + 2] = kind, first, second
        work.counts[TRACED] += 3


@inlined
def note_line(work: Work, line: int, multiplier: int) -> None:
    """A bound from one line alone."""
    note(work, FACTOR, line, multiplier)
    note(work, BOUND, 1, 0)


@inlined
def is_nearly_full(work: Work) -> bool:
    return bool(work.counts[TRACED] > work.counts[TRACE_ROOM])


def spare_words(matrix: Matrix) -> int:
    """The most that is noted between two looks at `is_nearly_full`: a bound, two propagations."""
    return 128 * (matrix.m + matrix.p + 16)
