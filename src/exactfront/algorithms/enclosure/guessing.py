"""New points without a subproblem. Nothing rests on them, and each solution is checked."""

import itertools
import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from exactfront.algorithms.enclosure.pool import Pool
from exactfront.algorithms.enclosure.tracing import Tracer, is_traceable
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.points import Array
from exactfront.solvers.oracle import Oracle, Solution
from exactfront.solvers.slack import Slack

if TYPE_CHECKING:
    from exactfront.algorithms.enclosure.rounding import Rounder

_NEIGHBOURS = 2
_CLEARLY_NEARER = 0.95


class Guesser:
    """Adds points near an anchor to the pool, by tracing and by rounding. For one thread."""

    def __init__(
        self, context: Context, model: ScaledModel, pool: Pool, oracle: Callable[[], Oracle]
    ) -> None:
        self.can_trace = is_traceable(model)
        self.traced: set[int] = set()
        """The numbers of the points that tracing gave. Any of them shows a continuous front."""
        self._context, self._model, self._pool, self._oracle = context, model, pool, oracle
        self._tried: set[object] = set()

    @property
    def linear_programs(self) -> int:
        return self._tracer.solves if "_tracer" in vars(self) else 0

    @property
    def has_rounded(self) -> bool:
        return "_rounder" in vars(self)

    def trace(self, anchor: Array) -> bool:
        """Whether a neighbour's integers give a point clearly nearer to the anchor."""
        ruler, gained = self._pool.ruler, False
        if not self.can_trace or not np.isfinite(anchor).all() or ruler.flat.all():
            return False
        distances, free = self._distances(anchor), np.where(ruler.flat, math.inf, anchor)
        distance = distances.min()
        for assignment in self._assignments(distances):
            if not self._is_new(hash(assignment), anchor):
                continue
            if found := self._tracer.along(assignment, free, ruler.ranges, ruler.ranges):
                reach = (ruler.points(np.array(found.values, float)) - ruler.bounds(anchor)).max()
                if reach < _CLEARLY_NEARER * distance and self._pool.add(found):
                    self.traced.add(self._pool.numbers[-1])
                    distance, gained = reach, True
        return gained

    def round(self, anchor: Array, gap: float, seconds: float) -> bool:
        """Whether rounding the relaxation gives a point clearly nearer to the anchor."""
        model, pool = self._model, self._pool
        if model.degree > 1 or model.indicators or pool.ruler.flat.any():
            return False
        if not np.isfinite(anchor).all() or not self._is_new("rounded", anchor):
            return False
        if (distances := self._distances(anchor)).min() <= gap / 2:
            return False
        neighbour = pool.solutions[int(distances.argmin())]
        x = self._rounder.along(anchor, pool.ruler.ranges, neighbour.x, gap, seconds)
        found = self._oracle().accepted(x) if x else None
        if not (found and pool.add(self.tightened(found))):
            return False
        return bool(self._distances(anchor).min() < _CLEARLY_NEARER * distances.min())

    def widest_hole(self) -> Array | None:
        """An anchor between the neighbours that are furthest apart, and never the same twice."""
        ruler, values = self._pool.ruler, self._pool.values
        if len(values) < 2:
            return None
        shares = ruler.points(values) * ~ruler.flat
        # Seen along the diagonal, as tracing moves.
        shares -= shares.mean(axis=1, keepdims=True)
        pairs = np.array(list(itertools.combinations(range(len(values)), 2)))
        middles = shares[pairs].mean(axis=1)
        holes = np.linalg.norm(middles[:, None] - shares, axis=2).min(axis=1)
        anchors = (values[pairs[at]].min(axis=0) for at in np.argsort(-holes))
        return next((anchor for anchor in anchors if self._is_new("hole", anchor)), None)

    def tightened(self, solution: Solution) -> Solution:
        """With its slack taken up: by single moves, and then by a linear program."""
        if (x := self._slack.taken_up(solution.x)) is not solution.x:
            solution = Solution(x, self._model.evaluate(x))
        if not self.can_trace or len(self._pool) < 2 or (ruler := self._pool.ruler).flat.any():
            return solution
        values, assignment = np.array(solution.values, float), self._tracer.assignment(solution)
        better = self._tracer.along(assignment, values, ruler.ranges, ruler.ranges)
        if better and (np.array(better.values, float) <= values + ruler.noises).all():
            return better
        return solution

    def better_start(self, start: Solution, objective: int, limits: Array) -> Solution:
        """For a subproblem that minimises one objective within limits on the others."""
        if not self.can_trace or np.isinf(limits).all():
            return start
        ruler, anchor = self._pool.ruler, limits.copy()
        direction = np.where(np.arange(len(limits)) == objective, ruler.ranges, 0)
        anchor[objective] = start.values[objective]
        for assignment in self._assignments(self._distances(anchor)):
            found = self._tracer.along(assignment, anchor - ruler.noises, direction, ruler.ranges)
            if found and found.values[objective] < start.values[objective]:
                start = found
        return start

    def _is_new(self, kind: object, anchor: Array) -> bool:
        count = len(self._tried)
        self._tried.add((kind, anchor.tobytes()))
        return len(self._tried) > count

    def _distances(self, anchor: Array) -> Array:
        ruler = self._pool.ruler
        return np.asarray((ruler.points(self._pool.values) - ruler.bounds(anchor)).max(axis=1))

    def _assignments(self, distances: Array) -> list[tuple[int, ...]]:
        """The first few distinct ones of the nearest solutions."""
        solutions, found = self._pool.solutions, dict[tuple[int, ...], None]()
        for at in np.argsort(distances)[: 8 * _NEIGHBOURS]:
            found[self._tracer.assignment(solutions[at])] = None
            if len(found) == _NEIGHBOURS:
                break
        return list(found)

    @cached_property
    def _slack(self) -> Slack:
        return Slack(self._model)

    @cached_property
    def _tracer(self) -> Tracer:
        return Tracer(self._model, self._oracle(), self._context.deadline)

    @cached_property
    def _rounder(self) -> "Rounder":
        from exactfront.algorithms.enclosure.rounding import Rounder

        return Rounder(self._model, self._context.seed, self._context.deadline)
