"""Whether what the stored solutions share holds for every efficient solution.

A complete result lists the point of each efficient solution. So a claim is proven once no solution
that breaks it is as good as a listed point. One solve settles many points at once, if the best
weighted sum of such solutions is worse than theirs.
"""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactfront.errors import Stopped, Unbounded
from exactfront.model.bounds import implied_bounds
from exactfront.model.builder import Builder
from exactfront.model.numbers import Number, magnitude, printed
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Problem, Row
from exactfront.results.listing import ranges
from exactfront.results.picking.variables import ZERO
from exactfront.results.reading import Floats
from exactfront.runs.inquiry import Inquiry, Reply, Variant, Worst, short

USED_SHARE = 1e-3
"""A continuous variable counts as used from this share of its bound, or of a usual value, on."""

_ON_SEGMENT, _CLEAR = 1e-8, 1e-6
"""Shares of the ranges by which a solution may miss a segment, and must miss a group of points."""
_GATHERING_SECONDS = 1.0

_Rows = NDArray[np.intp]


class Pieces(NamedTuple):
    """The points or the segments that a result lists within the limits."""

    ends: Floats
    """For each, its two ends in the model's units. Those of a point are the same."""
    worst: Callable[[_Rows], Worst]
    """The worst values among some of them: exactly, or with room for a tie in floats."""


@dataclass
class Proof:
    problem: Problem
    """With the limits on variables among its rows."""
    inquiry: Inquiry
    claims: dict[int, bool]
    """For each variable, whether it is said to be always used, or else never."""
    usual: float
    """The size of a continuous variable that is used."""
    proven: set[int] = field(default_factory=set)
    broken: set[int] = field(default_factory=set)

    @property
    def open(self) -> dict[int, bool]:
        return {
            j: used for j, used in self.claims.items() if not (j in self.proven or j in self.broken)
        }

    def on(self, pieces: Pieces) -> None:
        """Settle every claim. What is ruled out stays so when a broken claim is dropped."""
        groups = [np.arange(len(pieces.ends))]
        while groups and (claims := self.open):
            with self.inquiry.about(*self._breaking(claims)) as variant:
                found = _first_tie(variant, pieces, groups)
                self.broken |= self._broken_at(variant, found, claims) if found else set()
        self.proven.update(self.open)

    def within(self, worst: Worst) -> None:
        """Prove the claims that no solution within these limits breaks, efficient or not."""
        claims = self.open
        while claims:
            with self.inquiry.about(*self._breaking(claims)) as variant:
                if not (found := _certain(variant.least((), worst))).x:
                    break
                for j in self._broken_at(variant, found, claims, worst):
                    del claims[j]
        self.proven.update(claims)

    def _broken_at(
        self, variant: Variant, found: Reply, claims: Mapping[int, bool], worst: Worst | None = None
    ) -> set[int]:
        """The claims that this solution breaks, or another that is as good and breaks most."""
        replies = [found]
        with contextlib.suppress(Unbounded):
            worst = found.values if worst is None else worst
            replies.append(variant.least(None, worst, seconds=_GATHERING_SECONDS))
        broken = {
            j
            for x in filter(None, (reply.x for reply in replies))
            for j, used in claims.items()
            if (
                magnitude(x[j]) <= ZERO
                if used
                else magnitude(x[j]) * len(claims) >= self._least(j) / 2
            )
        }
        if not broken:
            raise Stopped("the solver cannot tell a variable from 0")
        return broken

    def _least(self, j: int) -> Number:
        variable = self.problem.variables[j]
        if variable.integer:
            return 1
        bounds = variable.lower, variable.upper
        size = (
            self.usual
            if None in bounds
            else min(self.usual, float(magnitude(*filter(None, bounds))))
        )
        return printed(float(f"{USED_SHARE * size:.1g}")) or 1

    def _breaking(self, claims: Mapping[int, bool]) -> tuple[Problem, Polynomial]:
        """The problem of the solutions that break some claim, and the aim to break many."""
        built, (lower, upper) = Builder(self.problem), implied_bounds(self.problem)
        terms: list[tuple[Sequence[int], Number]] = []

        def case(j: int, low: Number | None, high: Number | None) -> None:
            terms.append(((holds := built.add_variable("case"),), 1))
            built.indicators.append(Indicator(holds, 1, Row(Polynomial({j: 1}), low, high)))

        for j, used in claims.items():
            least, low, high = self._least(j), lower[j], upper[j]
            signs = [1] * (high is None or high > 0) + [-1] * (low is None or low < 0)
            if used and self.problem.variables[j].binary:
                terms += [((), 1), ((j,), -1)]
            elif used and not ((low or 0) > 0 or (high or 0) < 0):
                case(j, 0, 0)
            elif not used and len(signs) == 2:
                case(j, least, None)
                case(j, None, -least)
            elif not used:
                terms += [((j,), printed(float(f"{sign / float(least):.2g}"))) for sign in signs]
        count = Polynomial.from_terms(terms)
        built.rows.append(Row(count, lower=1))
        return built.problem(), Polynomial.weighted_sum([-1], [count])


def _first_tie(variant: Variant, pieces: Pieces, groups: list[_Rows]) -> Reply | None:
    """A solution on one of the pieces. Those that have none are taken out of `groups`."""
    scales = variant.model.scales[:-1]
    powers, constants, factors = np.array(
        [(1 + each.root, each.constant, each.factor) for each in scales], float
    ).T
    ends = (pieces.ends**powers - constants) / factors
    spreads = ranges(ends.reshape(-1, len(scales)))
    while groups:
        rows = groups[-1]
        own, low = ends[rows], ends[rows].min(axis=(0, 1))
        worst, sizes = pieces.worst(rows), own.max(axis=(0, 1)) - low
        if len(rows) == 1 and not sizes.all():
            if (found := _certain(variant.least((), worst))).x:
                return found
            groups.pop()
            continue
        weights = short((1 / np.maximum(sizes, spreads / 100)).tolist())
        if len(rows) == 1:
            weights = [printed(float(f"{w:.13g}")) for w in 100 * sizes.min() / sizes]
        floats = np.array(weights, float)
        levels, unit = (own @ floats).max(axis=1), spreads @ floats
        room = _CLEAR * max(unit, np.abs(levels).max())
        found = _certain(variant.least(weights, worst, below=float(levels.max() + room)))
        groups.pop()
        if not found.x:
            continue
        level = floats @ [float(s.scaled(z)) for s, z in zip(scales, found.values, strict=True)]
        if len(rows) == 1 and level <= levels[0] + _ON_SEGMENT * unit:
            groups.append(rows)
            return found
        left = rows[levels + room >= level]
        if len(rows) > 1 and len(left):
            widest = (np.ptp(ends[left], axis=(0, 1)) / spreads).argmax()
            groups += filter(len, np.array_split(left[ends[left, 0, widest].argsort()], 2))
    return None


def _certain(reply: Reply) -> Reply:
    if reply.doubt:
        raise Stopped(reply.doubt)
    return reply
