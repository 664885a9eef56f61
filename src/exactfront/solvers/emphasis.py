"""The one rule for the solver's emphasis: time it on the subproblems of the run.

Heuristics, cuts and presolve can make an easy subproblem twenty times slower, and a hard one
possible at all. An oracle keeps the solver's default until it is given a rule of a meter.
"""

import math
import threading
import time
from collections.abc import Callable, Sequence

from exactfront.solvers.backend import Emphasis
from exactfront.solvers.subproblem import TimedOut

Solve = Callable[[Emphasis, float], bool]
"""Solves one subproblem with an emphasis, or raises `TimedOut` after so many seconds."""
Rule = Callable[[Solve], bool]
"""Calls it until it finishes, and returns what it returns."""

_RIVAL_SHARE = 0.02
"""The part of the time that may be lost on trying each other emphasis."""
_ESTIMATE_RIVAL_SHARE = 0.05
_SAMPLES_TO_SWITCH = 6
_GAIN_TO_SWITCH = math.log(1.2)
_RIVAL_FACTOR, _STUCK_FACTOR = 4, 30
"""The time limits of a rival and of the present emphasis, in usual times of a subproblem."""
_LEAST_RIVAL_SECONDS, _LEAST_STUCK_SECONDS = 0.02, 2.0
_MEMORY = 8


def after_failure(emphasis: Emphasis) -> Emphasis:
    """Numerical trouble seldom survives a change of presolve and cuts."""
    return "light" if emphasis == "full" else "full"


class EmphasisMeter:
    """Starts light, and now and then gives a rival a series of subproblems to do better on.

    A subproblem that gets stuck goes to the full emphasis, with no time limit. The rules are
    `typical`, `unusual` and `opening`, and oracles on several threads may share them.
    """

    def __init__(self, time_limit: float | None = None) -> None:
        """`time_limit` is the least after which a subproblem counts as stuck."""
        self.emphasis: Emphasis = "light"
        self._time_limit = _LEAST_STUCK_SECONDS if time_limit is None else time_limit
        self._allowances: dict[Emphasis, float] = {"lean": 0.0, "full": 0.0}
        """The seconds that each rival may lose."""
        self._rival: Emphasis | None = None
        self._gains: list[float] = []
        self._level = 0.0
        """The recent mean of the logarithm of the seconds per subproblem."""
        self._samples = 0
        self._wall = self._cpu = 0.01
        """Seconds spent in all. On a busy machine the first is a multiple of the second."""
        self._lock = threading.Lock()

    def typical(self, solve: Solve) -> bool:
        """For a subproblem like the last few, on which the emphases can be compared."""
        with self._lock:
            if self._rival is None and self._samples >= _MEMORY // 2:
                self._rival = next((e for e, left in self._allowances.items() if left >= 0), None)
            limit = max(_RIVAL_FACTOR * math.exp(self._level), _LEAST_RIVAL_SECONDS)
            attempts = ([(self._rival, limit)] if self._rival else []) + self._steady()
            first = self._rival or self.emphasis
        result, seconds = self._try(solve, attempts)
        with self._lock:
            self._record(first, max(seconds, 1e-6))
        return result

    def unusual(self, solve: Solve) -> bool:
        """For a subproblem whose time says nothing about the next."""
        return self._try(solve, self._steady())[0]

    def opening(self, solve: Solve) -> bool:
        """For a first subproblem, whose time at full emphasis is a yardstick for the others."""
        result, seconds = self._try(solve, [])
        self._time_limit = max(self._time_limit, _STUCK_FACTOR * seconds)
        return result

    def _steady(self) -> list[tuple[Emphasis, float]]:
        usual = math.exp(self._level) if self._samples else 0
        emphasis, limit = self.emphasis, max(self._time_limit, _STUCK_FACTOR * usual)
        return [] if emphasis == "full" else [(emphasis, limit)]

    def _try(self, solve: Solve, attempts: Sequence[tuple[Emphasis, float]]) -> tuple[bool, float]:
        """These attempts and then the full emphasis. Returns the result and all the CPU time."""
        clock, began, lost = time.monotonic(), time.thread_time(), 0.0
        for emphasis, limit in attempts:
            try:
                result = solve(emphasis, limit * self._wall / self._cpu)
                stuck = None
                break
            except TimedOut:
                lost = time.thread_time() - began
        else:
            result = solve("full", math.inf)
            stuck = attempts[-1][0] if attempts else None
        seconds = time.thread_time() - began
        with self._lock:
            self._wall += time.monotonic() - clock
            self._cpu += seconds
            if stuck == self.emphasis != "full":
                self._time_limit = max(self._time_limit, 2 * (seconds - lost))
                if lost > seconds - lost:
                    self._switch("full", math.log(max(seconds - lost, 1e-6)))
        return result, seconds

    def _record(self, emphasis: Emphasis, seconds: float) -> None:
        if emphasis == self.emphasis:
            self._samples += 1
            self._level += (math.log(seconds) - self._level) / min(self._samples, _MEMORY)
            for rival in self._allowances:
                self._allowances[rival] += _RIVAL_SHARE * seconds
        elif emphasis == self._rival:
            self._judge(emphasis, seconds)

    def _judge(self, rival: Emphasis, seconds: float) -> None:
        usual = math.exp(self._level)
        self._allowances[rival] = min(self._allowances[rival], 0) - max(seconds - usual, usual / 4)
        self._gains.append(self._level - math.log(seconds))
        gain = sum(self._gains) / len(self._gains)
        if gain >= _GAIN_TO_SWITCH and len(self._gains) == _SAMPLES_TO_SWITCH:
            self._switch(rival, self._level - gain)
        elif gain < 0 or len(self._gains) == _SAMPLES_TO_SWITCH:
            self._rival, self._gains = None, []

    def _switch(self, emphasis: Emphasis, level: float) -> None:
        del self._allowances[emphasis]
        self._allowances[self.emphasis] = -math.exp(level)
        self.emphasis, self._level, self._rival, self._gains = emphasis, level, None, []


class EstimateMeter:
    """The same rule for subproblems that may end at a time limit, and are not tried again.

    One that timed out counts with the time that its gap would have taken at the same rate.
    """

    def __init__(self, emphases: Sequence[Emphasis]) -> None:
        """It starts with the first."""
        self._first = emphases[0]
        self._levels: dict[Emphasis, float] = {}
        """The recent mean of the seconds per subproblem."""
        self._spent: dict[Emphasis, float] = dict.fromkeys(emphases, 0.0)
        self._lock = threading.Lock()

    @property
    def emphasis(self) -> Emphasis:
        with self._lock:
            return min(self._levels, key=self._levels.__getitem__, default=self._first)

    @property
    def usual_seconds(self) -> float:
        return self._levels.get(self.emphasis, 0.0)

    def next(self) -> tuple[Emphasis, float]:
        """The emphasis for the next subproblem, and the time after which it counts as stuck."""
        present, usual = self.emphasis, self.usual_seconds
        for rival, spent in self._spent.items() if usual > _LEAST_RIVAL_SECONDS else ():
            if rival != present and spent <= _ESTIMATE_RIVAL_SHARE * self._spent[present]:
                return rival, _RIVAL_FACTOR * usual / 2
        return present, max(_MEMORY * usual, _LEAST_STUCK_SECONDS / 2)

    def record(self, emphasis: Emphasis, seconds: float, gaps_left: float) -> None:
        """`gaps_left` is the gap that was reached, in multiples of the one that was asked for."""
        level = seconds * min(max(gaps_left, 1), _MEMORY)
        with self._lock:
            before = self._levels.get(emphasis, level)
            self._levels[emphasis] = before + (level - before) / (_MEMORY // 2)
            self._spent[emphasis] += seconds
