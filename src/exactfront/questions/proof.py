"""Whether what the stored solutions share holds for every efficient solution.

A complete result lists the point of each efficient solution. So a claim is proven once no solution
that breaks it is as good as a listed point. That takes one solve for each point, whatever the
number of claims, and a tight limit on every objective makes it a quick one.
"""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from exactfront.errors import Stopped, Unbounded
from exactfront.model.bounds import implied_bounds
from exactfront.model.builder import Builder
from exactfront.model.numbers import Number, Value, magnitude, printed
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Problem, Row
from exactfront.results.picking.variables import ZERO
from exactfront.results.reading import Floats
from exactfront.runs.inquiry import Inquiry, Reply, Variant, Worst
from exactfront.search.zones import split_zones

USED_SHARE = 1e-3
"""A continuous variable counts as used from this share of its bound, or of a usual value, on."""

_ON_SEGMENT, _CLEAR = 1e-8, 1e-6
"""Shares of the ranges by which a solution may miss a segment, and up to which it is sought."""
_GATHERING_SECONDS = 1.0


class Piece(NamedTuple):
    """A listed point or segment, or its part within the limits."""

    ends: Floats
    """Two rows, in the model's units. Those of a point are the same."""
    worst: Worst
    """Their worst values: exactly, or with room for a tie in floats."""


class Pieces(Protocol):
    def __len__(self) -> int: ...

    def __getitem__(self, at: int) -> Piece: ...


class Region(NamedTuple):
    """Where the efficient solutions in question lie, with every objective minimised."""

    corner: Floats
    steps: Floats
    """Values that are closer than these count as equal."""
    spreads: Floats
    admits: Callable[[Sequence[Value]], bool]
    """Whether a point, as it is stated, meets all limits."""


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

    def open_of(self, *, integer: bool) -> dict[int, bool]:
        variables = self.problem.variables
        return {j: used for j, used in self.open.items() if variables[j].integer == integer}

    def on(self, pieces: Pieces, suspects: Mapping[int, list[int]], spreads: Floats) -> None:
        """Settle every claim, those of integers first. `spreads` are the objectives' ranges.

        `suspects` has, for some variables, the only pieces on which their claims can fail.
        """
        for j, waiting in suspects.items():
            self._settle([j], waiting, pieces, spreads)
        for integer in (True, False):
            # In this order, a claim that fails somewhere fails early.
            waiting = np.random.default_rng(0).permutation(len(pieces)).tolist()
            self._settle(list(self.open_of(integer=integer)), waiting, pieces, spreads)

    def _settle(
        self, variables: Sequence[int], waiting: list[int], pieces: Pieces, spreads: Floats
    ) -> None:
        """A piece that is ruled out stays so when a broken claim is dropped."""
        while waiting and (
            claims := {j: self.claims[j] for j in variables if j not in self.broken}
        ):
            with self.inquiry.about(*self._breaking(claims)) as variant:
                while waiting:
                    if (found := _solution_on(variant, pieces[waiting[-1]], spreads)).x:
                        self.broken |= self._broken_at(variant, found, claims)
                        break
                    waiting.pop()
        self.proven.update(j for j in variables if j not in self.broken)

    def in_zones(self, model: Problem, scope: Region) -> None:
        """Settle every claim without a complete front. `model` has no limits on variables.

        The best solution in a zone that breaks a claim is efficient, or else a better solution
        cuts that part off the zones. No solution that breaks a claim ties with that one, since it
        lies in the same zone.
        """
        signs = np.array([1 if each.sense == "min" else -1 for each in model.objectives])
        with self.inquiry.about(model) as whole:
            for integer in (True, False):
                zones = scope.corner[None]
                while len(zones) and (claims := self.open_of(integer=integer)):
                    with self.inquiry.about(*self._breaking(claims)) as variant:
                        zones, found = _first_efficient(variant, whole, zones, signs, scope)
                        self.broken |= self._broken_at(variant, found, claims) if found.x else set()
                self.proven.update(self.open_of(integer=integer))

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


def _solution_on(variant: Variant, piece: Piece, spreads: Floats) -> Reply:
    """Nothing is better than a listed piece, so a solution that is as good lies on it."""
    if not (piece.ends[0] != piece.ends[1]).all():
        return _certain(variant.least((), piece.worst, is_typical=True))
    scales = variant.model.scales[:2]
    ends = np.array(
        [[s.scaled(z) for s, z in zip(scales, end.tolist(), strict=True)] for end in piece.ends]
    )
    sizes = np.ptp(ends, axis=0)
    weights = [printed(float(f"{weight:.13g}")) for weight in 100 * sizes.min() / sizes]
    normal = np.array(weights, float)
    level, unit = (ends @ normal).max(), normal @ (spreads / [float(s.unit) for s in scales])
    cutoff = float(level + _CLEAR * max(unit, abs(level)))
    found = _certain(variant.least(weights, piece.worst, below=cutoff, is_typical=True))
    if found.x is None:
        return found
    own = normal @ [float(s.scaled(z)) for s, z in zip(scales, found.values, strict=True)]
    return found if own <= level + _ON_SEGMENT * unit else Reply(None)


def _first_efficient(
    variant: Variant, whole: Variant, zones: Floats, signs: Floats, scope: Region
) -> tuple[Floats, Reply]:
    """An efficient solution of the variant, if the zones have one, and those that are left."""

    def best(of: Variant, worst: Worst) -> Reply:
        weights = of.weights(scope.spreads.tolist())
        return _certain(of.least(weights, worst, is_typical=True))

    while len(zones):
        found = best(variant, [printed(z) if np.isfinite(z) else None for z in zones[-1] * signs])
        if found.x is None:
            zones = zones[:-1]
            continue
        own = np.array(found.values, float) * signs
        better = best(whole, list(map(printed, (own + scope.steps / 1000) * signs)))
        point = np.array(better.values or found.values, float) * signs
        if (point > own - scope.steps).all() and scope.admits(found.values):
            return zones, found
        hit = (point <= zones).all(axis=1)
        hit[-1] = True
        zones, _ = split_zones(zones, hit, np.minimum(point, zones[-1]) - scope.steps)
    return zones, Reply(None)


def _certain(reply: Reply) -> Reply:
    if reply.doubt:
        raise Stopped(reply.doubt)
    return reply
