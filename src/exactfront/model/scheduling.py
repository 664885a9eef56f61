"""Constraints on tasks that take time. Operands come in blocks, with one entry for each task."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, TypeVar

from exactfront.errors import InputError
from exactfront.model.kind import Global
from exactfront.model.numbers import common_step
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Logical
from exactfront.model.rewriting import Rewriting, difference, sum_of

_Item = TypeVar("_Item")
_ONE = Polynomial(constant=1)


def tasks(items: Sequence[_Item]) -> list[tuple[_Item, _Item, _Item]]:
    """From three blocks of equal length. What is left over is no part of any."""
    n = len(items) // 3
    return list(zip(items[:n], items[n : 2 * n], items[2 * n : 3 * n], strict=True))


class NoOverlap(Global):
    """Starts, durations and presences. Of two tasks that are present, one ends before the other."""

    integer = False

    def check(self, constraint: Logical) -> None:
        if len(constraint.operands) % 3:
            raise InputError("no_overlap takes a start, a duration and a presence for each task")

    def miss(self, constraint: Logical, values: Sequence[Any]) -> Any:
        unclear = (min(abs(p), abs(p - 1)) for _, _, p in tasks(values))
        spans = [(s, s + d) for s, d, p in tasks(values) if round(p)]
        overlaps = (min(e - t, f - s) for (s, e), (t, f) in combinations(spans, 2))
        return max([0, *unclear, *(s - e for s, e in spans), *overlaps])

    def add_rows(self, constraint: Logical, into: Rewriting) -> None:
        spans = []
        for start, duration, present in tasks(constraint.operands):
            into.require_binary(present)
            if not into.is_nonnegative(duration):
                into.require(difference(sum_of(on := into.binary()), present), (0, 0))
                into.at_most_zero(difference(Polynomial(), duration), when=(on, 1))
            spans.append((start, Polynomial.weighted_sum([1, 1], [start, duration]), present))
        for (s, e, p), (t, f, q) in combinations(spans, 2):
            overlaps = [difference(e, t), difference(f, s)]
            if p == q == _ONE:
                into.either_at_most_zero(*overlaps)
                continue
            orders = [into.binary(), into.binary()]
            for order, overlap in zip(orders, overlaps, strict=True):
                into.at_most_zero(overlap, when=(order, 1))
            into.require(difference(sum_of(*orders), p, q), (-1, None))
            for present in (p, q):
                into.require(difference(sum_of(*orders), present), (None, 0))


class Cumulative(Global):
    """Starts, durations, demands and a capacity, which the running tasks never exceed together."""

    def check(self, constraint: Logical) -> None:
        if len(constraint.operands) % 3 != 1:
            raise InputError(
                "cumulative takes a start, a duration and a demand for each task, and a capacity"
            )

    def miss(self, constraint: Logical, values: Sequence[Any]) -> Any:
        every = tasks(values)
        loads = (sum(r for s, d, r in every if s <= now < s + d) for now, _, _ in every)
        negative = (-value for value in values[len(every) :])
        return max([0, *negative, *(load - values[-1] for load in loads)])

    def add_rows(self, constraint: Logical, into: Rewriting) -> None:
        """The load rises only when a task starts, so it is enough to look then."""
        every, capacity = tasks(constraint.operands), constraint.operands[-1]
        for operand in constraint.operands[len(every) :]:
            if not into.is_nonnegative(operand):
                into.require(operand, (0, None))
        every = [task for task in every if Polynomial() not in task[1:]]
        for now, _, _ in every:
            loads = [_load(demand, _is_running(s, d, now, into), into) for s, d, demand in every]
            into.require(difference(capacity, *loads), (0, None))


def _is_running(
    start: Polynomial, duration: Polynomial, now: Polynomial, into: Rewriting
) -> Polynomial:
    """1 if the task runs now, and otherwise 0 or 1. Resources with the same tasks share it."""
    key = tuple((*each.linear.items(), each.constant) for each in (start, duration, now))
    if key not in into.shared:
        # It has not begun, or it has ended, where one of these is at most 0. Both cannot be.
        wait = difference(start, now)
        excuses = [difference(_ONE, wait), Polynomial.weighted_sum([1, 1], [wait, duration])]
        ranges = list(map(into.range_of, excuses))
        into.shared[key] = Polynomial()
        if all(most is None or most > 0 for _, most in ranges):
            reasons = {}
            for excuse, (least, _) in zip(excuses, ranges, strict=True):
                if least is None or least <= 0:
                    into.at_most_zero(excuse, when=(reason := into.binary(), 1))
                    reasons[reason] = -1
            into.shared[key] = Polynomial(reasons, constant=1)
    return into.shared[key]


def _load(demand: Polynomial, running: Polynomial, into: Rewriting) -> Polynomial:
    if not (demand.linear and running.linear):
        return demand * running
    unit = common_step([demand.constant, *demand.coefficients()])
    most = into.range_of(steps := demand.divided_by(unit))[1]
    load, on = into.integer(0, most and max(most, 0)), into.binary()
    into.require(difference(sum_of(on), running), (0, 0))
    into.at_most_zero(difference(steps, sum_of(load)), when=(on, 1))
    return Polynomial({load: unit})
