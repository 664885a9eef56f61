"""Which subproblem to pose next, and how tight a cutoff to give it."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from exactfront.search.points import Array
from exactfront.search.spacing import Spacing
from exactfront.search.zone_solver import ZoneResult, ZoneSubproblem
from exactfront.search.zones import SearchRegion, finite
from exactfront.solvers.oracle import Solution

_POOL_SIZE = 500
_PROBE_GUESSES = (0.2, 0.35, 0.5)
"""Shares of a zone's height: halfway across, a front mostly lies below the diagonal."""
_POINTS_TO_SPREAD = 12
_POINTS_TO_SHARE = 4
"""Halving a zone costs one more solve, so it must be wide enough for this many points."""

Limits = tuple[int | None, ...]


class Planner:
    """All that it learns only saves time, so none of it is kept in a checkpoint."""

    def __init__(self, region: SearchRegion, axis: int, extremes: Sequence[Sequence[int]]) -> None:
        self._region, self._axis = region, axis
        self._ideal = [values[k] for k, values in enumerate(extremes)]
        self._worst = np.vstack([extremes, region.points]).max(axis=0)
        self._others = np.arange(len(extremes)) != axis
        self._spacing = Spacing(len(extremes))
        self._pool: list[Solution] = []
        self._pool_values = np.empty((0, len(extremes)))

    def next_subproblem(self, busy: Collection[Limits], spread: bool) -> ZoneSubproblem | None:
        """None if all that is worth asking is being asked, under the limits in `busy`."""
        region = self._region
        widths = np.maximum(np.minimum(region.upper, self._worst) - region.lower + 1, 1)
        by_volume = _largest(np.log(widths).sum(axis=1), len(busy) + 1)
        if spread:
            order = by_volume
        else:
            # A solve under wide limits also settles the zones under narrower ones.
            reach = np.minimum(region.upper - self._ideal, 1e18)[:, self._others]
            order = _largest(np.log1p(reach).sum(axis=1), len(busy) + 1)
        for zone in order:
            if spread and (probe := self._probe(zone, widths[zone], busy, _POINTS_TO_SPREAD, True)):
                return probe
            if (limits := self._limits(region.upper[zone])) not in busy:
                return self._subproblem(zone, limits, probe=False, spread=spread)
        return self._probe(by_volume[0], widths[by_volume[0]], busy, _POINTS_TO_SHARE, spread)

    def learn(self, subproblem: ZoneSubproblem, result: ZoneResult) -> None:
        if result.best is None:
            return
        point = np.array(result.best.values, float)
        self._worst = np.maximum(self._worst, point)
        self._spacing.learn(subproblem, result.best)
        self._remember(result.seen, point)

    def _remember(self, solutions: Sequence[Solution], point: Array) -> None:
        """Keep solutions for later starts, and forget those that `point` dominates."""
        if self._pool or solutions:
            pool = [*self._pool, *(s for s in solutions if self._region.admits(s.values))]
            added = np.array([s.values for s in pool[len(self._pool) :]], float)
            values = np.vstack([self._pool_values, added.reshape(-1, len(point))])
            kept = np.flatnonzero((values < point).any(axis=1))[-_POOL_SIZE:]
            self._pool, self._pool_values = [pool[at] for at in kept], values[kept]

    def _probe(
        self, zone: int, widths: Array, busy: Collection[Limits], points: int, spread: bool
    ) -> ZoneSubproblem | None:
        """A subproblem on the lower half of a zone, whose answer splits it near its middle."""
        room = np.where(self._others, widths / np.maximum(self._spacing.usual, 1), 0)
        side = int(room.argmax())
        upper, share = self._region.upper[zone].copy(), 1.0
        while room[side] * share >= points:
            share /= 2
            upper[side] = self._region.lower[zone, side] + math.floor(widths[side] * share) - 1
            if (limits := self._limits(upper)) not in busy:
                return self._subproblem(zone, limits, probe=True, spread=spread)
        return None

    def _subproblem(
        self, zone: int, limits: Limits, *, probe: bool, spread: bool
    ) -> ZoneSubproblem:
        axis = self._axis
        floor, ceiling = float(self._region.lower[zone, axis]), self._region.upper[zone, axis]
        start = self._start(limits, ceiling)
        if start:
            ceiling = start.values[axis]
        cutoffs = np.array([*self._guesses(floor, ceiling, probe), ceiling], float)
        # With two objectives, the next step of a sweep proves the last one's point at no cost.
        prove = spread and (probe or len(limits) > 2)
        return ZoneSubproblem(
            axis, limits, finite(cutoffs), floor, start, self._ideal, prove, probe
        )

    def _guesses(self, floor: float, ceiling: float, probe: bool) -> list[float]:
        if probe:
            shares = _PROBE_GUESSES if math.isfinite(ceiling) else ()
            return sorted(
                {floor + math.floor(share * (ceiling - floor)) for share in shares} - {ceiling}
            )
        return self._spacing.cutoffs(self._axis, floor, ceiling)

    def _start(self, limits: Limits, ceiling: float) -> Solution | None:
        upper = [math.inf if limit is None else limit for limit in limits]
        upper[self._axis] = ceiling
        within = np.flatnonzero((self._pool_values <= upper).all(axis=1))
        if not len(within):
            return None
        return self._pool[int(within[self._pool_values[within, self._axis].argmin()])]

    def _limits(self, upper: Array) -> Limits:
        return tuple(finite(np.where(self._others, upper, math.inf)))


def _largest(scores: Array, count: int) -> list[int]:
    """The places of the highest scores, the highest first."""
    top = np.argpartition(-scores, min(count, len(scores)) - 1)[:count]
    return sorted(top.tolist(), key=lambda at: -scores[at])
