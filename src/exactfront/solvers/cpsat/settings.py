"""CP-SAT's settings, and the race that finds the best one for a schedule or a tour.

Without a linear relaxation it solves a job shop several times faster, and a tour many times slower.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from exactfront.solvers.backend import Emphasis, Outcome, Reply

Setting = Mapping[str, Any]

NO_PRESOLVE = {"cp_model_presolve": False, "symmetry_level": 0, "cp_model_probing_level": 0}
_NO_RELAXATION = {"linearization_level": 0}
_PROPAGATION = NO_PRESOLVE | _NO_RELAXATION
# General cuts take most of the time of a small tour. Those against subtours stay.
_NO_CUTS = {f"add_{kind}_cuts": False for kind in ("cg", "mir", "zero_half", "clique", "rlt")}
_RELAXATION = {
    **NO_PRESOLVE,
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    **_NO_CUTS,
}
EMPHASES: Mapping[Emphasis, Setting] = {"full": {}, "lean": NO_PRESOLVE, "light": _PROPAGATION}
# Each of these saves about a third of the time of a job shop.
_SEQUENCING = {**_PROPAGATION, "use_sat_inprocessing": False, "new_linear_propagation": False}
FOR_SEQUENCES = _SEQUENCING, _NO_RELAXATION, _NO_CUTS
"""Where only the order of the tasks is open. Choices of machines and the like need presolve."""
FOR_SCHEDULES = _NO_RELAXATION, _NO_CUTS, _SEQUENCING
FOR_ONE_CIRCUIT = _RELAXATION, _NO_RELAXATION
FOR_TOURS = {**_NO_CUTS, "linearization_level": 2}, _NO_RELAXATION
"""With several vehicles, or in rows, presolve finds much, such as their symmetry."""

_SHARE = 0.04
"""Of the leader's time: what each rival may lose."""
_LEAD = 0.6
"""A rival takes the lead if it needs at most this part of the leader's time."""
_FIRST_PATIENCE, _GROWTH = 2.0, 16
"""The leader is stuck after so many seconds, or that many times its longest solve so far."""
_RESCUE = 0.2
"""Of the time that it was stuck for: what each rival then gets."""
_WORTH_A_DUEL = 0.03


class Race:
    """The leader solves each subproblem. Rivals try the same one as their share of time allows."""

    def __init__(self, settings: Sequence[Setting]) -> None:
        self._settings, self._leader = settings, 0
        self._allowances = [0.0] * len(settings)
        self._patience = _FIRST_PATIENCE

    def solve(self, run: Callable[[Setting, float], Reply], seconds: float) -> Reply:
        end = time.monotonic() + seconds
        # In CPU seconds, which a busy machine does not distort as it does the clock.
        worked: dict[int, float] = {}

        def timed(number: int, limit: float) -> tuple[Reply, float]:
            began, work = time.monotonic(), time.thread_time()
            reply = run(self._settings[number], max(min(limit, end - began), 0))
            worked[number] = time.thread_time() - work
            return reply, time.monotonic() - began

        while True:
            reply, spent = timed(self._leader, self._patience)
            stuck = reply.outcome is Outcome.STOPPED
            if stuck and (spent < self._patience / 2 or time.monotonic() >= end):
                return reply
            self._patience = max(self._patience, _GROWTH * spent)
            for rival in [k for k in range(len(self._settings)) if k != self._leader]:
                self._allowances[rival] += _SHARE * spent
                if not stuck and (
                    self._allowances[rival] < spent * _RESCUE or spent < _WORTH_A_DUEL
                ):
                    continue
                answer, used = timed(rival, spent * (_RESCUE if stuck else _LEAD))
                self._allowances[rival] -= used
                ahead = worked[rival] <= _LEAD * worked[self._leader]
                if answer.outcome in (Outcome.OPTIMAL, Outcome.INFEASIBLE) and (stuck or ahead):
                    self._leader, self._allowances = rival, [-spent] * len(self._settings)
                    return answer if stuck else _agreed(reply, answer)
            if not stuck:
                return reply


def _agreed(first: Reply, second: Reply) -> Reply:
    """Both claim an optimum, so the lower one is the better founded."""
    return min(first, second, key=lambda reply: reply.bound if reply.x else math.inf)
