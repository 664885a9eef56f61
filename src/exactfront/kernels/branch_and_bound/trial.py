"""A race with the solver, which tells when the tree should give up."""

import random
import threading
import time
from collections.abc import Sequence
from dataclasses import replace

from exactfront.errors import InputError, Stopped
from exactfront.search.context import Context
from exactfront.search.points import Array
from exactfront.solvers.backend import Emphasis
from exactfront.solvers.oracle import TimedOut

FIRST_SECONDS = 0.3
"""The tree's time before the first race. Each further one comes after twice as long."""
QUICKEST_SOLVE_SECONDS = 0.005
"""A tree that closes a zone in this time has nothing to fear from a solver."""
_LEAD, _CLEAR_LEAD = 1.5, 20
"""How much faster the solver must be twice in a row, or else once. There is no way back."""
_SHARE_OF_LIMIT = 0.2
"""A tree that is stuck gives up without a race after this part of the time limit."""


class Trial:
    """Compares the tree's recent time for a zone with the solver's on a few open ones."""

    def __init__(self, context: Context, offsets: Array, top: Array) -> None:
        # With a context of its own, these solves have no part in the result.
        self._context, self._offsets, self._top = replace(context), offsets, top
        self._lock = threading.Lock()
        self._random = random.Random(context.seed)
        self._patience = _SHARE_OF_LIMIT * context.deadline.remaining()
        self._due = min(FIRST_SECONDS, self._patience)
        self._total = self._seconds = self._worth = 0.0
        self._emphasis: Emphasis = "full"
        self.is_lost = self._solver_won_last = False

    def book(self, seconds: float, worth: float, corners: Array) -> None:
        """Note work on these zones, with its worth in zones closed; race if that is due."""
        with self._lock:
            self._total += seconds
            self._seconds += seconds
            self._worth += worth
            untrusted = self._context.model.conditioning.untrusted
            if self._total < self._due or not len(corners) or untrusted:
                return
            self._due, seconds, worth = 2 * self._total, self._seconds, self._worth
            self._seconds = self._worth = 0.0
        won = False
        if worth < 1 and self._total > max(self._patience, FIRST_SECONDS):
            self.is_lost = True
        elif (each := seconds / max(worth, 1)) > QUICKEST_SOLVE_SECONDS:
            sample = self._random.choices(corners.tolist(), k=2 if worth < 8 else 4)
            began = time.monotonic()
            won = self._solves_within(sample, min(len(sample) * each / _LEAD, seconds / 2))
            clearly = _CLEAR_LEAD * (time.monotonic() - began) < len(sample) * each
            self.is_lost |= won and (clearly or self._solver_won_last)
            if not won:  # Cuts and presolve are what some models need, and what slows others down.
                self._emphasis = "light" if self._emphasis == "full" else "full"
        self._solver_won_last = won

    def _solves_within(self, corners: Sequence[Sequence[int]], seconds: float) -> bool:
        try:
            oracle = self._context.oracle
            oracle.set_emphasis(self._emphasis)
            end = time.monotonic() + seconds
            for corner in corners:
                *limits, cutoff = (
                    None if side == top else side + offset
                    for side, top, offset in zip(
                        corner, self._top.tolist(), self._offsets.tolist(), strict=True
                    )
                )
                oracle.minimise(
                    len(limits),
                    upper=[*limits, None],
                    below=None if cutoff is None else cutoff + 1,
                    time_limit=max(end - time.monotonic(), 1e-3),
                )
        except (TimedOut, Stopped, InputError):  # A solver that fails or refuses has lost too.
            return False
        return time.monotonic() <= end and not oracle.unproven
