"""Sums of literals as clauses, written only for the bounds that are asked for.

A tree of counters is the totalizer of Bailleux and Boufkhad (2003), and with weights the
generalised one of Joshi, Martins and Manquinho (2015). Long weights are split into their bits,
which makes it the polynomial watchdog of Bailleux, Boufkhad and Roussel (2009).

The clauses only ever force a counter's literals to be true. So they rule out no solution, and a
literal that is made false is a limit on the sum.
"""

import math
from collections.abc import Sequence
from typing import Protocol

TRUE, FALSE = 1, -1

_MOST_STEPS, _STEPS_PER_UNIT = 200, 4
"""A sum is split into bits if it takes more values than both of these allow."""


class Formula(Protocol):
    def new_literal(self) -> int: ...

    def add(self, clause: list[int]) -> None: ...


class Counter:
    """A quantity between zero and `most` that is a multiple of `step`."""

    most: int
    step = 1

    def at_least(self, value: int) -> int:
        """A literal that the clauses force to be true where the quantity reaches `value`."""
        if value <= 0:
            return TRUE
        return FALSE if value > self.most else self._reaches(-(-value // self.step))

    def _reaches(self, steps: int) -> int:
        raise NotImplementedError


class Unary(Counter):
    """The number of true literals, of which each implies the one before it."""

    def __init__(self, literals: Sequence[int]) -> None:
        self._literals, self.most = literals, len(literals)

    def _reaches(self, steps: int) -> int:
        return self._literals[steps - 1]


class Excess(Counter):
    """By how much a count exceeds one."""

    def __init__(self, count: Counter) -> None:
        self._count: Counter = count._count if isinstance(count, Excess) else count
        self.most = count.most - 1

    def _reaches(self, steps: int) -> int:
        return self._count.at_least(steps + self._count.most - self.most)


class Multiple(Counter):
    def __init__(self, weight: int, count: Counter) -> None:
        self._count, self.step, self.most = count, weight, weight * count.most

    def _reaches(self, steps: int) -> int:
        return self._count.at_least(steps)


class Sum(Counter):
    def __init__(self, formula: Formula, first: Counter, second: Counter) -> None:
        self._formula, self._literals = formula, dict[int, int]()
        self._coarse, self._fine = (first, second) if first.step >= second.step else (second, first)
        self.step, self.most = math.gcd(first.step, second.step), first.most + second.most

    def _reaches(self, steps: int) -> int:
        if literal := self._literals.get(steps):
            return literal
        literal, value = self._formula.new_literal(), steps * self.step
        coarse, fine, step = self._coarse, self._fine, self._coarse.step
        least = max(-((fine.most - value) // step) * step, 0)
        for part in range(least, min(coarse.most + 1, value + step), step):
            reasons = coarse.at_least(part), fine.at_least(value - part)
            self._formula.add([literal, *(-reason for reason in reasons if reason != TRUE)])
        self._literals[steps] = literal
        return literal


Term = tuple[int, Counter]
"""A positive weight, and a counter whose step is one."""


def total(formula: Formula, counters: Sequence[Counter]) -> Counter:
    if len(counters) < 2:
        return counters[0] if counters else Unary([])
    half = len(counters) // 2
    return Sum(formula, total(formula, counters[:half]), total(formula, counters[half:]))


def weighted_total(formula: Formula, terms: Sequence[Term]) -> Counter:
    groups: dict[int, list[Counter]] = {}
    for weight, count in terms:
        groups.setdefault(weight, []).append(count)
    counts = [(weight, total(formula, groups[weight])) for weight in sorted(groups)]
    unit, units = math.gcd(*groups) or 1, sum(count.most for _, count in counts)
    steps = sum(weight * count.most for weight, count in counts) // unit
    if len(counts) <= 2 or steps <= max(_MOST_STEPS, _STEPS_PER_UNIT * units):
        return total(formula, [Multiple(*term) for term in counts])
    digits: list[Counter] = []
    for bit in range((max(groups) // unit).bit_length()):
        if having := [count for weight, count in counts if weight // unit >> bit & 1]:
            digit = Multiple(unit << bit, total(formula, having))
            digits = [Sum(formula, digit, *digits) if digits else digit]
    return digits[0]
