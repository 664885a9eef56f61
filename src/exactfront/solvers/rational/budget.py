"""Which models are solved in rationals, and how much work that may take.

Work is counted in entries of the tableau and not in seconds, so that a run is reproducible.
"""

from exactfront.deadline import Deadline
from exactfront.reductions.scaling import ScaledModel

_WORK_PER_SECOND = 4 * 10**6
# By whether a solver could be trusted instead: the largest tableau, and the nominal seconds that
# are granted at first and for each subproblem.
_MOST_ENTRIES = {True: 500, False: 40_000}
_FIRST_SECONDS = {True: 0.3, False: 10.0}
_FURTHER_SECONDS = {True: 0.01, False: 1.0}


def prefers_rationals(model: ScaledModel) -> bool:
    conditioning = model.conditioning
    return conditioning.awkward and _entries(model) <= _MOST_ENTRIES[not conditioning.untrusted]


def fits_rationals(model: ScaledModel) -> bool:
    return _entries(model) <= _MOST_ENTRIES[False]


class TooHard(Exception):
    """The subproblem is beyond an exact method, or beyond the work that it may do."""


class Work:
    """What an exact method may still do."""

    def __init__(self, deadline: Deadline, *, trusted: bool) -> None:
        """`trusted` says that a solver could take its place."""
        self._deadline = deadline
        self.reset(trusted=trusted)

    def reset(self, *, trusted: bool) -> None:
        self.left = _WORK_PER_SECOND * _FIRST_SECONDS[trusted]
        self._further = _WORK_PER_SECOND * _FURTHER_SECONDS[trusted]

    def begin_subproblem(self) -> None:
        self.left += self._further

    def spend(self, work: float) -> None:
        self._deadline.check()
        self.left -= work
        if self.left < 0:
            raise TooHard


def _entries(model: ScaledModel) -> int:
    return (len(model.rows) + len(model.indicators) + len(model.objectives)) * len(model.variables)
