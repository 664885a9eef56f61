"""A race with the solver, which tells when the tree should give up. Gains are in zones closed."""

import contextlib
import random
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from exactfront.errors import InputError, Stopped
from exactfront.search.budget import Budget, Engine
from exactfront.search.context import Context
from exactfront.search.points import Array
from exactfront.search.zones import finite
from exactfront.solvers.backend import Emphasis
from exactfront.solvers.oracle import TimedOut

_TREE = Engine(head_start=0.3, share=5, guessed_cost=0)
"""The next race comes once it has lost five times what the last one took."""
_SOLVER = Engine(share=0.5, guessed_cost=0.005)
_LEAD, _CLEAR_LEAD = 1.5, 20
"""How much faster the solver must be twice in a row, or else once. There is no way back."""
_SHARE_OF_LIMIT = 0.2
"""A tree that gains nothing for this part of the time limit gives up without a race."""


class Race:
    def __init__(self, context: Context, stated: Callable[[Array], Array]) -> None:
        """`stated` gives corners in the model's terms, with infinity for an open side."""
        # With a context of its own, these solves have no part in the result.
        self._context, self._stated = replace(context), stated
        self._budget = Budget(tree=_TREE, solver=_SOLVER)
        self._racing, self._random = threading.Lock(), random.Random(context.seed)
        self._longest_stall = max(_SHARE_OF_LIMIT * context.deadline.remaining(), _TREE.head_start)
        self._stall = 0.0
        self._emphasis: Emphasis = "full"
        self.is_lost = self._solver_won_last = False

    def book(self, seconds: float, gain: float, corners: Array) -> None:
        """Note the tree's work on these zones, and race on them if it has no allowance left."""
        if self._context.model.conditioning.untrusted:
            return
        self._budget.book("tree", seconds, gain)
        self._stall = 0.0 if gain else self._stall + seconds
        self.is_lost |= self._stall > self._longest_stall
        is_due = self._budget.allowance("tree") < 0 and len(corners) and not self.is_lost
        if is_due and self._racing.acquire(blocking=False):
            self._race(corners)
            self._racing.release()

    def _race(self, corners: Array) -> None:
        # The zone in hand may be far harder than those before it.
        cost = max(self._budget.cost("tree"), self._stall)
        allowance = self._budget.allowance("solver")
        count = 2 if 4 * cost > allowance else 4
        sample = self._random.choices(list(self._stated(corners)), k=count)
        solved, seconds = self._solve(sample, min(count * cost / _LEAD, allowance))
        self._budget.book("solver", seconds, solved)
        won, clearly = solved == count, _CLEAR_LEAD * seconds < count * cost
        self.is_lost |= won and (clearly or self._solver_won_last)
        self._solver_won_last = won
        if not won:  # Cuts and presolve are what some models need, and what slows others down.
            self._emphasis = "light" if self._emphasis == "full" else "full"

    def _solve(self, corners: list[Array], seconds: float) -> tuple[int, float]:
        """How many of the zones the solver settles in time, and the seconds that this took."""
        solved, began = 0, time.monotonic()
        # A solver that fails or refuses has lost too.
        with contextlib.suppress(TimedOut, Stopped, InputError):
            oracle = self._context.oracle
            oracle.set_emphasis(self._emphasis)
            end = time.monotonic() + seconds
            for *limits, cutoff in map(finite, corners):
                oracle.minimise(
                    len(limits),
                    upper=[*limits, None],
                    below=None if cutoff is None else cutoff + 1,
                    time_limit=max(end - time.monotonic(), 1e-3),
                )
                solved += time.monotonic() <= end and not oracle.unproven
        return solved, time.monotonic() - began
