"""Variables that push each other up, as start times do, while no objective wants them large.

With rows of the form y ≥ y' + g(x) and y ≥ g(x), the least solution for given x is as good as any.
It is a longest path, which gives a bound, and it is a multiple of the step of the data.
"""

import math
from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from exactfront.model.bounds import Bounds, Terms, largest_activity, rounded_up
from exactfront.model.numbers import Number, absolute, common_step, divide
from exactfront.model.polynomial import Polynomial
from exactfront.reductions.conditioning import BIG_M, WIDE_SPREAD
from exactfront.reductions.presolve.workspace import Workspace

_PASSES = 10


class _Push(NamedTuple):
    """The pushed variable ≥ the one `before` it + rest − side, all in the upward direction."""

    before: int | None
    rest: Terms
    side: Number


def horizons(work: Workspace, lower: Bounds, upper: Bounds) -> dict[int, Number]:
    """Upper bounds that some best solution obeys, for variables without a useful one."""
    members = {
        j
        for j, (low, high) in enumerate(zip(lower, upper, strict=True))
        if low is not None and (high is None or high - low > WIDE_SPREAD) and work.may_move(j, -1)
    }
    for _ in range(_PASSES):
        lags = {j: _lags(work, j, members, lower, upper) for j in members}
        usable = {j: found for j, found in lags.items() if found is not None}
        if not usable:
            return {}
        if len(usable) == len(members):
            break
        members = set(usable)
    else:
        return {}
    starts = [lower[j] or 0 for j in members]
    longest_in: dict[int, Number] = {}
    longest_out: dict[int, Number] = {}
    for j, found in usable.items():
        for before, lag in found:
            if before is None:
                starts.append(lag)
            else:
                longest_in[j] = max(longest_in.get(j, 0), lag)
                longest_out[before] = max(longest_out.get(before, 0), lag)
    horizon = rounded_up(max(starts) + min(sum(longest_in.values()), sum(longest_out.values())))
    bounds = {j: math.ceil(horizon) if work.integer[j] else horizon for j in members}
    return {j: bound for j, bound in bounds.items() if (high := upper[j]) is None or bound < high}


def declare_integers(work: Workspace, schedules: bool = False) -> bool:
    """Count the objectives' continuous variables in steps, if that gives every objective a γ."""
    waiting = {j for costs in work.costs for j in costs if not work.integer[j]}
    steps: dict[int, Number] = {}
    while waiting:
        group = _linked(work, min(waiting))
        waiting -= group
        # To the frontier methods for two objectives, a schedule is easier in continuous time.
        if len(group) > 1 and len(work.costs) == 2 and not schedules:
            return False
        step = _step(work, group, 1) or _step(work, group, -1)
        if step is None:
            return False
        steps |= dict.fromkeys(sorted(group), step)
    for j, step in steps.items():
        bounds = [None if b is None else divide(b, step) for b in (work.lower[j], work.upper[j])]
        work.substitute(j, Polynomial({j: step}))
        work.integer[j], work.lower[j], work.upper[j] = True, None, None
        work.restrict(j, *bounds)
    return bool(steps)


def _pushes(work: Workspace, j: int, members: Collection[int], up: int) -> Iterator[_Push | None]:
    """The rows that keep a variable from moving against `up`; None for one of another form."""
    for number in work.columns[j]:
        row = work.rows[number]
        sign = -up if row.terms[j] > 0 else up
        if (side := row.upper if sign > 0 else row.lower) is None:
            continue
        a = row.terms[j]
        others = list(islice((k for k in row.terms if k in members and k != j), 2))
        before = others[0] if others else None
        if others[1:] or (before is not None and row.terms[before] != -a):
            yield None
        else:
            rest = {
                k: divide(sign * b, absolute(a)) for k, b in row.terms.items() if k not in members
            }
            yield _Push(before, rest, divide(sign * side, absolute(a)))


def _lags(
    work: Workspace, j: int, members: Collection[int], lower: Bounds, upper: Bounds
) -> list[tuple[int | None, Number]] | None:
    lags = []
    for push in _pushes(work, j, members, 1):
        most = None if push is None else largest_activity(push.rest, lower, upper)
        if push is None or most is None:
            return None
        # Rounding up a continuous time could be repeated around a cycle.
        if push.before is not None and work.integer[j] and not work.integer[push.before]:
            return None
        lags.append(
            (push.before, math.ceil(most - push.side) if work.integer[j] else most - push.side)
        )
    return lags


def _linked(work: Workspace, first: int) -> set[int]:
    """The continuous variables that rows join to this one."""
    group, waiting = {first}, [first]
    seen: set[int] = set()
    while waiting:
        for number in work.columns[waiting.pop()] - seen:
            seen.add(number)
            new = [j for j in work.rows[number].terms if not work.integer[j] and j not in group]
            group.update(new)
            waiting += new
    return group


def _step(work: Workspace, group: set[int], up: int) -> Number | None:
    """A step to which the whole group can be rounded against `up`, breaking no row."""
    numbers: list[Number] = []
    for j in group:
        if not work.may_move(j, -up):
            return None
        numbers.append((work.lower if up > 0 else work.upper)[j] or 0)
        for push in _pushes(work, j, group, up):
            if push is None:
                return None
            numbers += [push.side, *push.rest.values()]
    step = common_step(numbers)
    return step if Fraction(max(map(absolute, numbers)), step) <= BIG_M else None
