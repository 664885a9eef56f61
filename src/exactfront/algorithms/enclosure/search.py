"""The method `enclosure`."""

import itertools
import math
from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from exactfront.algorithms.enclosure import probes, whole
from exactfront.algorithms.enclosure.answer import Approximation, remark
from exactfront.algorithms.enclosure.bounds import LowerBounds, nearest, tolerance_of
from exactfront.algorithms.enclosure.choosing import best_ends, choose, through
from exactfront.algorithms.enclosure.cuts import Cuts
from exactfront.algorithms.enclosure.narrowing import Narrowing
from exactfront.algorithms.enclosure.options import Aim, Options
from exactfront.algorithms.enclosure.pool import solutions_of
from exactfront.algorithms.enclosure.units import NO_TOLERANCE, Spread, in_floats
from exactfront.errors import Stopped
from exactfront.search.context import Context
from exactfront.search.points import Array, Points
from exactfront.search.protocol import Search, State
from exactfront.solvers.oracle import Solution
from exactfront.solvers.rows import is_linear

Steps = Iterator[Points | None]

_FIRST_SECONDS, _LONGER = 3.0, 1.5
"""The time limit of a subproblem, and how it grows whenever one times out with nothing proven."""
_END_GAP = 1e-4
"""Of its values so far, for a curved objective whose exact optimum takes too long."""
_FAVOURS = (1, 3)
_SOLVES_IN_TIME_LIMIT = 12
_MOST_STALLS = 3
_PROGRESS = 0.99
_SLOW_SECONDS = 0.3
"""With slower subproblems, a first spread of points does not wait until the ends are polished."""
_FREE_SECONDS = 0.5
"""A run this short goes on beyond a fair tolerance, since nobody waits for it."""
_MOST_FILLED = 40
_FILL_SHARE = 0.3
"""Of the effort. The rest is left for the bounds."""
_MOST_POOLED = 500
_POLISH_SECONDS, _POLISH_SHARE = 1.0, 0.25
_RETREAT = {False: 0.5, True: 0.2}
"""By whether the nearest point was traced, and so lies close to the front already."""


class Enclosure(Search):
    """A few points with a proven tolerance, from feasible points and a lower bound set.

    After Eichfelder and Warnow, "An approximation algorithm for multi-objective optimization
    problems using a box-coverage", Journal of Global Optimization 83 (2022), with dual bounds in
    the place of optima. The state does not depend on the options, so a run can go on to finer ones.
    """

    Options = Options
    state_version = 2

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        self._floating, size = in_floats(self.model), len(self.model.objectives)
        self._aim = Aim.of(options, self._floating)
        cuts = Cuts(self._floating, self.state["cuts"])
        bounds = LowerBounds(self.state["corners"], size)
        self._moves = Narrowing(context, self._floating, bounds, cuts)
        self._seconds, self._polishing, self._filling = _FIRST_SECONDS, 0.0, 0.0
        self._listed_tolerance = math.inf
        self._final: Approximation | None = None
        self._earlier = Points.of([])
        self._out_of_effort = False

    def initial_state(self) -> State:
        size = len(self.model.objectives)
        return {
            "corners": np.full((1, size), -math.inf),
            "cuts": np.empty((0, 2 * size + 1)),
            "kept": [],
            "ends": [],
            "exact_seconds": 0,
            "chosen_from": None,
        }

    def recall(self, batches: list[Points]) -> None:
        self._earlier = Points.join(batches)

    def steps(self) -> Steps:
        moves = self._moves
        moves.start(self._earlier, self.state["kept"])
        for x in self.context.incumbents:  # What the folder held within the same limits.
            moves.pool.add(Solution(x, self._floating.evaluate(x)), doubtful=True)
        if len(moves.pool) > len(self.state["kept"]):
            yield self._saved()
        if (yield from self._try_whole_front(by_kernel=True)):
            return
        self._seconds = min(
            self._seconds, self.context.deadline.remaining() / _SOLVES_IN_TIME_LIMIT
        )
        yield from self._find_ends()
        if not moves.pool:
            return
        yield from self._narrow()
        few = len(moves.pool) <= (self._aim.points or 0)
        if few and not self._aim.in_steps and not self._out_of_effort:
            # Only an exact method can tell that so few points are all, if their values are floats.
            yield from self._try_whole_front(by_kernel=False)

    def answer(self, points: Points) -> Approximation:
        answer = self._final or self._chosen(points)
        message = remark(self.options, self.model, answer, self._out_of_effort)
        return replace(answer, message=message)

    def progress(self) -> float | None:
        aim = self._aim
        return None if aim.tolerance else min(self._moves.seconds() / max(aim.effort, 1), 1)

    def details(self) -> dict[str, Any]:
        return {
            "examined_points": len(self.state["kept"]),
            "linear_programs": self._moves.heuristics.linear_programs,
            "chosen_from": self.state["chosen_from"],
        }

    def _saved(self) -> Points | None:
        moves = self._moves
        self.state |= {"corners": moves.bounds.corners, "cuts": moves.cuts.table}
        self.state["kept"] = list(moves.pool.numbers)
        return moves.pool.news()

    def _chosen(self, points: Points) -> Approximation:
        corners = self.state["corners"]
        if not self.state["kept"]:
            return Approximation(self._floating, Points.of([]), corners, math.inf)
        known = points.take(np.array(self.state["kept"]))
        return self._listing(known.take(self._choice(known.values, corners)), corners)

    def _listing(self, points: Points, corners: Array) -> Approximation:
        spread = Spread(self._floating, points.values)
        tolerance = tolerance_of(points.values, corners, spread)
        return Approximation(self._floating, points, corners, tolerance, spread.resolution())

    def _choice(self, values: Array, corners: Array) -> Array:
        spread, aim = Spread(self._floating, values), self._aim
        return choose(spread.points(values), spread.bounds(corners), aim.points, aim.distance)

    def _try_whole_front(self, *, by_kernel: bool) -> Generator[Points | None, None, bool]:
        """Whether an exact method gave the whole front, and the request is met from it."""
        context, moves = self.context, self._moves
        seconds = self._aim.exact_seconds if by_kernel else max(4 * moves.seconds(), 4)
        seconds = min(seconds, context.deadline.remaining() / 4)
        if by_kernel and seconds <= self.state["exact_seconds"]:
            return False
        if not (method := whole.exact_method(context, by_kernel=by_kernel)):
            return False
        limit = min(moves.on_the_clock(seconds), context.deadline.remaining() / 4)
        listing = whole.listed_within(limit, method, context)
        front, complete = listing.points, listing.complete
        if not len(front):
            self.state["exact_seconds"] = 0 if context.deadline.reason else seconds
            return False
        spread, aim = Spread(self.model, front.values), self._aim
        shares = spread.points(front.values)
        chosen = choose(shares, shares, aim.points, aim.distance)
        if complete and len(chosen) == len(front):
            self.state["chosen_from"] = method.name
            self._final = Approximation(self.model, front, front.values, 0.0)
            return True
        # The pool is for going on with the solver, which would not get beyond so many points.
        some = chosen[:: len(chosen) // _MOST_POOLED + 1]
        for solution in solutions_of(self._floating, front.take(some)):
            moves.pool.add(solution)
        corners = whole.corners(listing, chosen, self.model, self._floating)
        if corners is None or not complete:
            # What an unfinished kernel has proven is a start, unless the solver has bounds already.
            if corners is not None and not self.state["ends"]:
                moves.bounds = LowerBounds(corners, corners.shape[1])
            self.state["exact_seconds"] = 0 if context.deadline.reason else seconds
            yield self._saved()
            return False
        moves.bounds = LowerBounds(corners, corners.shape[1])
        self.state["chosen_from"] = method.name
        yield self._saved()
        listed = front.take(chosen)
        if not aim.in_steps:
            listed = Points.of(solutions_of(self._floating, listed))
        answer = self._listing(listed, corners)
        if aim.points or answer.tolerance <= (aim.tolerance or 0):
            self._final = answer
        return self._final is not None

    def _find_ends(self) -> Steps:
        """Each objective's optimum, or as near as the solver gets, but some point in any case."""
        moves = self._moves
        curved = [not is_linear(function) for function in self.model.objectives]
        todo = set(range(len(curved))) - set(self.state["ends"])
        unfinished: list[int] = []
        for k in sorted(todo, key=lambda k: (curved[k], k)):
            for attempt in itertools.count():
                if not len(moves.bounds.corners):
                    return
                probe = probes.at_end(self._floating, k)
                if attempt and curved[k]:
                    probe.gap = _END_GAP * np.abs(moves.pool.values[:, k]).max(initial=0)
                emphasis = moves.emphases[min(attempt, len(moves.emphases) - 1)]
                seconds = self._seconds * (1.5 if attempt else 0.5)
                [(_, _, estimate)] = moves.probe([probe], seconds, emphasis)
                yield self._saved()
                if estimate.failure:
                    raise Stopped(estimate.failure)
                if not estimate.timed_out or (attempt and moves.pool):
                    break
                self._seconds *= 2 if attempt else 1
            unfinished += [k] * estimate.timed_out
            # What a short time limit of the run cut off is worth another try in the next attempt.
            self.state["ends"] += [k] * (not estimate.timed_out or self._seconds >= _FIRST_SECONDS)
        for k, factor in itertools.product([] if any(curved) else unfinished, _FAVOURS):
            moves.favour(k, factor, self._seconds)
            yield self._saved()

    def _narrow(self) -> Steps:
        moves, aim, stalls, none_new, placed = self._moves, self._aim, 0, False, False
        judged_at = math.inf
        if moves.mean_seconds > _SLOW_SECONDS:
            yield from self._fill()
        while True:
            self.context.deadline.check()
            yield from self._polish_ends()
            yield from self._fill()
            spread = moves.pool.spread
            ranked = moves.bounds.furthest(moves.pool.values, spread)
            furthest = list(itertools.islice(ranked, self.context.threads))
            if not furthest:
                raise Stopped("the solver calls a subproblem infeasible that has a known solution")
            corner, distance = furthest[0]
            # Choosing among many points takes too long to be done after every small step.
            if nearer := distance <= min(_PROGRESS * judged_at, aim.fair):
                judged_at = distance
            if nearer and not placed and (anchors := self._places()):
                placed, judged_at = True, math.inf
                yield from self._approach(anchors)
                continue
            if stalls >= _MOST_STALLS or self._is_enough(distance, spread, nearer):
                if not (yield from self._polish_listed()):
                    return
                self._listed_tolerance = judged_at = math.inf
                continue
            if distance < NO_TOLERANCE and (
                moves.cut(corner, distance) or moves.find_nearer(corner, aim.gap)
            ):
                yield self._saved()
                continue
            wanted = [each for each in furthest if each[1] > max(aim.finest(spread), distance / 2)]
            asked = [self._probe(*each, none_new, stalls > 0) for each in wanted or furthest[:1]]
            results = []
            for result in moves.probe(asked, self._time_limit(distance)):
                results.append(result)
                yield self._saved()
            none_new = not any(new for _, new, _ in results)
            raised = any(probe.is_raised_by(estimate.bound) for probe, _, estimate in results)
            if any(estimate.timed_out for *_, estimate in results):
                self._seconds *= 1 if raised else _LONGER
            else:
                stalls = stalls + 1 if none_new and not raised else 0
            if stalls >= _MOST_STALLS and (failure := results[0][2].failure):
                raise Stopped(failure)

    def _probe(self, corner: Array, distance: float, none_new: bool, stalled: bool) -> probes.Probe:
        """After a subproblem that gave no new point, the next one tries to close a whole zone."""
        moves, aim, values = self._moves, self._aim, self._moves.pool.values
        spread, traced = moves.pool.spread, moves.heuristics.traced
        if traced and not (stalled or distance >= NO_TOLERANCE or spread.flat.any()):
            probe = probes.weighted_sum(self._floating, corner, values, spread, distance, aim.gap)
            if probe:
                return probe
        closest = nearest(spread.bounds(corner)[None], spread.points(values))[0][0]
        is_traced = moves.pool.numbers[closest] in traced
        closing = none_new and not is_traced
        exactly = closing and len(values) <= (aim.points or 0)
        return probes.at_corner(
            self._floating,
            corner,
            values,
            spread,
            retreat=0 if closing else _RETREAT[is_traced],
            least_retreat=0.9 * aim.finest(spread),
            gap=0 if exactly and moves.easy else aim.gap,
        )

    def _time_limit(self, distance: float) -> float:
        if self._aim.tolerance or distance >= NO_TOLERANCE:
            return self._seconds
        # No single subproblem may use up the effort, which is better spread along the front.
        share = max(self._aim.effort / _SOLVES_IN_TIME_LIMIT, _FIRST_SECONDS)
        return min(self._seconds, share, max(self._aim.effort - self._moves.seconds(), 0.1))

    def _is_enough(self, distance: float, spread: Spread, may_be_fair: bool) -> bool:
        """`distance` is what all known points prove, and the listed ones can prove no less."""
        moves, aim = self._moves, self._aim
        if distance >= NO_TOLERANCE:
            return False
        if distance <= aim.finest(spread):
            return True
        if not aim.tolerance and moves.seconds() >= aim.effort:
            self._out_of_effort = True
            return True
        if not aim.points or (len(moves.pool) <= aim.points and distance > aim.distance):
            return False
        fair, ratio = 0.0, aim.ratio
        if moves.heuristics.traced and not aim.tolerance:
            # Cheap points make the known set dense long before the bounds are good.
            fair = aim.fair if may_be_fair and moves.seconds() > _FREE_SECONDS else 0
            ratio **= 2 / (aim.objectives - 1)
        if distance > max(ratio * self._listed_tolerance, aim.distance, fair):
            return False
        values, corners = moves.pool.values, moves.bounds.corners
        listed = values[self._choice(values, corners)]
        tolerance = tolerance_of(listed, corners, Spread(self._floating, listed))
        self._listed_tolerance = tolerance
        return tolerance <= (aim.tolerance or fair) or distance <= ratio * min(tolerance, 1)

    def _places(self) -> list[Array]:
        """The points to list if the front were an unbroken curve, once those would be enough."""
        moves, aim = self._moves, self._aim
        if aim.tolerance or aim.objectives != 2 or not moves.heuristics.traced:
            return []
        line, corners = through(moves.pool.values), moves.bounds.corners
        places = line[self._choice(line, corners)]
        return list(places) if tolerance_of(places, corners, moves.pool.spread) <= aim.fair else []

    def _approach(self, anchors: Iterable[Array]) -> Steps:
        moves, aim = self._moves, self._aim
        for anchor in anchors:
            if moves.seconds() >= aim.effort:
                return
            moves.approach(anchor, aim.gap)
            yield self._saved()

    def _fill(self) -> Steps:
        """A run that is stopped early has a spread of points, if linear programs can give them."""
        moves, wanted = self._moves, min(self._aim.points or self._aim.expected, _MOST_FILLED)
        for _ in range(wanted if moves.heuristics.can_trace and moves.heuristics_pay else 0):
            began = moves.seconds()
            if len(moves.pool) >= wanted or self._filling > _FILL_SHARE * self._aim.effort:
                return
            if (anchor := moves.heuristics.widest_hole()) is None:
                return
            moves.approach(anchor, self._aim.gap)
            self._filling += moves.seconds() - began
            yield self._saved()

    def _polish_ends(self) -> Steps:
        """A point that is needlessly bad in one objective would widen that objective's range."""
        pool = self._moves.pool
        places = [*best_ends(pool.spread.points(pool.values)), *pool.values.argmax(axis=0)]
        for solution in [] if self._out_of_effort else [pool.solutions[at] for at in places]:
            if self._polish(solution):
                yield self._saved()

    def _polish_listed(self) -> Generator[Points | None, None, bool]:
        """Replace points to be listed by ones that dominate them. Whether any was replaced."""
        moves, pool, added = self._moves, self._moves.pool, self._moves.pool.added
        # With two objectives or after rounding, the linear programs have left little to gain.
        settled = self._aim.objectives == 2 or moves.heuristics.has_rounded
        if self._out_of_effort or (moves.heuristics.can_trace and settled):
            return False
        listed = [pool.solutions[at] for at in self._choice(pool.values, moves.bounds.corners)]
        for solution in listed:
            began = moves.seconds()
            if self._polishing > _POLISH_SECONDS + _POLISH_SHARE * began:
                break
            if self._polish(solution):
                self._polishing += moves.seconds() - began
                yield self._saved()
        return pool.added > added

    def _polish(self, solution: Solution) -> bool:
        gap = 0 if self._moves.easy and not self._moves.heuristics.can_trace else self._aim.gap
        return self._moves.polish(solution, min(self._time_limit(0), _FIRST_SECONDS), gap)
