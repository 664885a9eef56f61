"""The one rule for sharing time among engines that work on the same points and zones.

Engines are named in the order of preference, with the most dependable one last. Each reports the
seconds of its turns and their *gain*, in one unit for all, such as zones closed or sums solved. An
engine's *cost* is its recent seconds per unit of gain, and its *allowance* is what it may still
spend:

    its head start  +  its share of the others' seconds  −  its own seconds
                    +  what its gains would have cost with the cheapest engine after it

So an engine goes on for as long as it is faster than those after it, and they are not even loaded.
One that is slower, or stuck, loses no more than its head start and its share. Where the first
engine reports nominal seconds, from counted work, a run that needs no other is reproducible.

- To race on open zones, run the engine that `next_turn` names for about that long, and `book` it.
- To try a short cut on each job, give it `free_misses`, and `attempt` it while its `allowance`
  covers a try. If it fails, `attempt` the last engine, so that its cost is known.
- To give up for good, `book` the kernel as it goes. While it has no `allowance`, time the solver on
  a few zones within the solver's own, `book` that too, and compare the `cost` of the two.

All this only saves time, so none of it belongs in a checkpoint.
"""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Engine:
    """The terms on which an engine takes part."""

    head_start: float = 0.0
    """Seconds that it may lose at first."""
    free_misses: int = 0
    """Its allowance is endless until so many turns have gained nothing. Those cost it nothing."""
    share: float = 0.02
    """Of the others' seconds: what it may lose on trying again."""
    guessed_cost: float = math.inf
    """Its cost while little is known. Guess low: it is tried only if those before it cost more."""


class Turn(NamedTuple):
    engine: str
    seconds: float


@dataclass
class _Account:
    terms: Engine
    balance: float
    free_misses: int
    recent_seconds: float = 0.0
    recent_gain: float = 0.0

    @property
    def allowance(self) -> float:
        return math.inf if self.free_misses else self.balance

    @property
    def cost(self) -> float:
        if self.recent_gain >= 1:
            return self.recent_seconds / self.recent_gain
        return self.recent_seconds + (1 - self.recent_gain) * self.terms.guessed_cost


class Budget:
    """Any thread may ask and book. Turns that run at once may each spend the same allowance.

    >>> budget = Budget(kernel=Engine(head_start=1, share=0.25), solver=Engine(guessed_cost=0.01))
    >>> budget.next_turn()
    Turn(engine='kernel', seconds=1)
    >>> budget.book("kernel", seconds=1, gain=0)
    >>> budget.next_turn().engine
    'solver'
    >>> budget.book("solver", seconds=2, gain=1)
    >>> budget.next_turn()
    Turn(engine='kernel', seconds=0.5)
    """

    def __init__(self, **engines: Engine) -> None:
        self._accounts = {
            name: _Account(terms, terms.head_start, terms.free_misses)
            for name, terms in engines.items()
        }
        self._seconds = 0.0
        self._lock = threading.Lock()

    def next_turn(self, least: float = 0.0) -> Turn:
        """The first engine whose allowance is above `least`, or else the last, with no limit."""
        *preferred, last = self._accounts
        turns = (Turn(name, self.allowance(name)) for name in preferred)
        return next((turn for turn in turns if turn.seconds > least), Turn(last, math.inf))

    def allowance(self, engine: str) -> float:
        """The seconds that the engine may spend now; negative if it has overdrawn."""
        with self._lock:
            return self._accounts[engine].allowance

    def cost(self, engine: str) -> float:
        """Its recent seconds per unit of gain. That of an idle engine fades back to the guess."""
        with self._lock:
            return self._accounts[engine].cost

    def book(self, engine: str, seconds: float, gain: float) -> None:
        with self._lock:
            accounts, own = list(self._accounts.values()), self._accounts[engine]
            later = accounts[list(self._accounts).index(engine) + 1 :]
            price = min((each.cost for each in later if each.cost < math.inf), default=0.0)
            if own.free_misses and not gain:
                own.free_misses -= 1
            else:
                own.balance += gain * price - seconds
            # What was booked when the run was half as old counts a quarter.
            fading = (self._seconds / (self._seconds + seconds)) ** 2 if seconds else 1.0
            self._seconds += seconds
            for each in accounts:
                each.recent_seconds *= fading
                each.recent_gain *= fading
                if each is not own:
                    each.balance += each.terms.share * seconds
                # Early success must not pay for a stall that outlasts all the run so far.
                each.balance = min(each.balance, each.terms.head_start + self._seconds)
            own.recent_seconds += seconds
            own.recent_gain += gain

    def attempt(self, engine: str, job: Callable[[], _Result]) -> _Result:
        """Do one job and book its CPU time. It gains one unit, unless it returns None."""
        began = time.thread_time()
        result = job()
        self.book(engine, time.thread_time() - began, gain=result is not None)
        return result
