"""Finite bounds for all variables, which CP-SAT needs, without losing an optimum."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from exactfront.model.bounds import Bounds, Inequality, inequalities, largest_activity, propagate
from exactfront.model.numbers import absolute

_PASSES = 100


class Linear(NamedTuple):
    """lower ≤ terms ≤ upper in integers, always or only on a condition."""

    terms: Mapping[int, int]
    lower: int | None
    upper: int | None
    conditional: bool = False


def close(
    lower: Bounds, upper: Bounds, rows: Iterable[Linear], costs: Mapping[int, int], kept: set[int]
) -> None:
    """Fill in missing bounds: those that the rows imply, and those that no optimum need pass.

    The second kind suits a makespan, which can fall until a row holds it. It is not used for the
    variables in `kept`, which occur in other constraints than these rows.
    """
    open_ = {j for j, ends in enumerate(zip(lower, upper, strict=True)) if None in ends}
    sides = [
        (side, row.conditional)
        for row in rows
        if not open_.isdisjoint(row.terms)
        for side in inequalities(row.terms, row.lower, row.upper)
    ]
    certain = [side for side, conditional in sides if not conditional]
    holding: dict[tuple[int, int], list[Inequality]] = {}
    for side, _ in sides:
        for j in open_.intersection(side[0]):
            holding.setdefault((j, -1 if side[0][j] > 0 else 1), []).append(side)
    missing = math.inf
    while 0 < (left := lower.count(None) + upper.count(None)) < missing:
        missing = left
        propagate(certain, [True] * len(lower), lower, upper, _PASSES)
        for j in open_ - kept:
            for sign, ends in ((1, upper), (-1, lower)):
                if ends[j] is None and sign * costs.get(j, 0) >= 0:
                    ends[j] = _reach(j, sign, holding.get((j, sign), ()), lower, upper)


def _reach(
    j: int, sign: int, holding: Sequence[Inequality], lower: Bounds, upper: Bounds
) -> int | None:
    """How far these rows can push variable `j`: upwards for the sign 1, and downwards for -1."""
    other = (lower if sign > 0 else upper)[j]
    needs = [] if other is None else [int(sign * other)]
    for terms, side in holding:
        rest = largest_activity({i: a for i, a in terms.items() if i != j}, lower, upper)
        if rest is None:
            return None
        needs.append(int(-((side - rest) // absolute(terms[j]))))
    return sign * max(needs, default=0)
