"""The moves that bring the known points and the lower bound set together."""

import math
import time
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import cast

import numpy as np

from exactfront.algorithms.enclosure.bounds import LowerBounds
from exactfront.algorithms.enclosure.cuts import Cuts
from exactfront.algorithms.enclosure.heuristics import Heuristics
from exactfront.algorithms.enclosure.pool import Pool
from exactfront.algorithms.enclosure.probes import Probe
from exactfront.model.numbers import Value
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.points import Array, Points
from exactfront.search.workers import per_thread, work_off
from exactfront.solvers.backend import Emphasis
from exactfront.solvers.checking import TOLERANCE
from exactfront.solvers.emphasis import EstimateMeter
from exactfront.solvers.oracle import Solution
from exactfront.solvers.rows import is_linear
from exactfront.solvers.subproblem import Estimate

Probed = tuple[Probe, bool, Estimate]
"""A subproblem, whether it brought a new point, and its result."""

_EMPHASES: list[Emphasis] = ["light", "lean", "full"]
_CURVED_POLISH_SECONDS = 0.5
_LARGE_GAP = 100
_CUT_DEPTH = 0.15
"""Of a corner's distance. To follow a cut more closely would take many corners, and gain little."""
_EASY_SECONDS = 0.3
_WORTH_HEURISTICS_SECONDS = 0.05
_MOST_WEIGHT = 10**6
_FAVOURING_GAP = 0.02
_LAST_MOMENT = 0.2
"""A solve ends this long before the run's time limit, so that its bound still counts."""


class Narrowing:
    """Holds the points and the bounds. Only its solves run on other threads."""

    def __init__(
        self, context: Context, model: ScaledModel, bounds: LowerBounds, cuts: Cuts
    ) -> None:
        self.pool, self.bounds, self.cuts = Pool(model), bounds, cuts
        self._context, self._model = context, model
        self._oracle = per_thread(lambda: context.new_oracle(model))
        self.heuristics = Heuristics(context, model, self.pool, self._oracle)
        self._polished: set[tuple[Value, ...]] = set()
        self._favouring: list[list[Fraction]] = []
        self._solve_seconds: list[float] = []
        self._clocks = time.monotonic(), time.process_time()
        # At light emphasis, the bounds of curved functions hardly move.
        self.emphases: list[Emphasis] = _EMPHASES[model.degree > 1 :]
        self._meter = EstimateMeter(self.emphases)

    def start(self, earlier: Points, kept: Sequence[int]) -> None:
        self.pool.restore(earlier, kept)
        self._clocks = time.monotonic(), time.process_time()

    @property
    def easy(self) -> bool:
        return self._meter.usual_seconds < _EASY_SECONDS

    @property
    def heuristics_pay(self) -> bool:
        """Whether a subproblem takes far longer than a linear program."""
        return self.mean_seconds > _WORTH_HEURISTICS_SECONDS

    @property
    def mean_seconds(self) -> float:
        return sum(self._solve_seconds) / max(len(self._solve_seconds), 1)

    def seconds(self) -> float:
        """Of work so far: time that a busy machine gave to others does not count."""
        return min(time.monotonic() - self._clocks[0], time.process_time() - self._clocks[1])

    def on_the_clock(self, seconds: float) -> float:
        """How long so many seconds of work take on this machine."""
        return seconds * (time.monotonic() - self._clocks[0] + 0.1) / (self.seconds() + 0.1)

    def probe(
        self, probes: Sequence[Probe], seconds: float, emphasis: Emphasis | None = None
    ) -> Iterator[Probed]:
        """Solve them side by side, by default with the emphasis that has done best."""
        for probe in probes:
            probe.start = self._start(probe)
        waiting, settled = list(reversed(probes)), []

        def work(probe: Probe) -> Estimate:
            k, limits, began = probe.objective, probe.limits(self._model), time.thread_time()
            own, most = (emphasis, seconds) if emphasis else self._meter.next()
            estimate = self._estimate(k, limits, probe.start, probe.gap, min(seconds, most), own)
            self._solve_seconds.append(spent := time.thread_time() - began)
            if not emphasis:
                self._meter.record(own, spent, probe.gaps_left(estimate))
            return estimate

        def settle(probe: Probe, estimate: Estimate) -> Probed:
            settled.append(probe)
            if isinstance(probe.objective, int):
                self.bounds.exclude(probe.empty_below(self._model, float(estimate.bound)))
            else:
                self.cuts.add(probe.weights, probe.edge, float(estimate.bound), self.pool.spread)
            return probe, self._keep(estimate), estimate

        return work_off(
            self._context,
            lambda: len(settled) == len(probes),
            lambda _: waiting.pop() if waiting else None,
            work,
            settle,
        )

    def cut(self, corner: Array, distance: float) -> bool:
        """Whether the bound on an earlier weighted sum has raised this corner."""
        edge = self.cuts.empty_below(corner, self.pool.spread, _CUT_DEPTH * distance)
        return edge is not None and self.bounds.exclude(edge)

    def polish(self, solution: Solution, seconds: float, gap: float) -> bool:
        """Look for a solution that dominates this one. False if that has been done."""
        model, spread = self._model, self.pool.spread
        if solution.values in self._polished or not any(s is solution for s in self.pool.solutions):
            return False
        self._polished.add(solution.values)
        limits = np.array(solution.values, float)
        if model.degree <= 1:
            ranges = np.where(spread.flat, np.maximum(np.abs(spread.low), 1), spread.ranges)
            weights = [Fraction(float(f"{1000 / size:.2g}")) for size in ranges]
            found = self._estimate(weights, limits, solution, 1000 * gap, seconds).solutions
        else:
            # A curved limit that only just holds is more than a solver can keep to in floats.
            curved = [k for k, f in enumerate(model.objectives) if not is_linear(f)]
            axes = range(len(limits)) if model.pure_integer else curved * (len(curved) == 1)
            found, seconds = [solution], min(seconds, _CURVED_POLISH_SECONDS)
            for k in (k for k in axes if limits[k] > spread.low[k]):
                limits = np.array(found[0].values, float)
                limits[k] = math.inf
                room = gap * spread.ranges[k]
                found = self._estimate(k, limits, found[0], room, seconds).solutions or found
        for better in map(self.heuristics.tightened, found):
            if self.pool.add(better, doubtful=self.pool.is_doubtful(solution)):
                self._polished.add(better.values)
        return True

    def favour(self, objective: int, factor: float, seconds: float) -> None:
        """Look for a point by a weighted sum that favours this objective by the factor.

        Asked for one objective alone, a solver that is stopped neglects all the others. The
        weights follow the sizes of the best values, since such points have inflated the ranges.
        """
        values = self.pool.values
        best, sizes = np.abs(values.min(axis=0)), np.abs(values).max(axis=0)
        shares = 1 / np.where(best > 0, best, np.maximum(sizes, 1))
        shares[objective] *= factor
        shares = np.minimum(shares / shares.min(), _MOST_WEIGHT)
        weights = [Fraction(f"{share:.2g}") for share in shares]
        if weights not in self._favouring:
            self._favouring.append(weights)
            # With a start, the solver would drop solutions that win only once they are tightened.
            free, gap = np.full(len(shares), math.inf), _FAVOURING_GAP * float(shares @ best)
            self._keep(self._estimate(weights, free, None, gap, seconds, "lean"))

    def _keep(self, estimate: Estimate) -> bool:
        """Whether it has brought a new point."""
        found = map(self.heuristics.tightened, estimate.solutions)
        return sum(self.pool.add(each, doubtful=estimate.timed_out) for each in found) > 0

    def find_nearer(self, anchor: Array, gap: float) -> bool:
        """Whether tracing, or else rounding, gives a point clearly nearer to the anchor."""
        return self.heuristics.trace(anchor) or self._round(anchor, gap)

    def approach(self, anchor: Array, gap: float) -> None:
        """Get as near to the anchor as tracing and rounding can."""
        self.heuristics.trace(anchor)
        self._round(anchor, gap)

    def _round(self, anchor: Array, gap: float) -> bool:
        seconds = min(self.on_the_clock(self.mean_seconds / 2), self._context.deadline.remaining())
        return self.heuristics_pay and self.heuristics.round(anchor, gap / 2, seconds)

    def _start(self, probe: Probe) -> Solution | None:
        k, limits = probe.objective, probe.limits(self._model)
        start = self.pool.best_within(probe.weights, limits)
        if start and isinstance(k, int) and self.heuristics_pay:
            return self.heuristics.better_start(start, k, limits)
        return start

    def _estimate(
        self,
        objective: int | Sequence[Fraction],
        limits: Array,
        start: Solution | None,
        gap: float,
        seconds: float,
        emphasis: Emphasis | None = None,
    ) -> Estimate:
        oracle, left = self._oracle(), self._context.deadline.remaining()
        limit = min(
            self.on_the_clock(seconds), left - _LAST_MOMENT if left > 2 * _LAST_MOMENT else left
        )
        oracle.set_emphasis(emphasis or self._meter.emphasis)
        ask = partial(oracle.estimate, time_limit=limit, upper=limits.tolist(), start=start)
        model = self._model
        curved = isinstance(objective, int) and not is_linear(model.objectives[objective])
        if not curved or gap < _LARGE_GAP or math.isinf(model.degree):
            return ask(objective, gap=gap)
        # SCIP rejects the tangents of a function whose values run into the billions.
        divisor = 10 ** int(math.log10(gap))
        weights = [Fraction(k == objective, divisor) for k in range(len(limits))]
        estimate = ask(weights, gap=gap / divisor)
        if math.isinf(bound := float(estimate.bound)):
            return estimate
        bound = (bound - TOLERANCE * max(abs(bound), 1)) * divisor
        has_step = model.scales[cast(int, objective)].gamma
        return estimate._replace(bound=math.ceil(bound) if has_step else bound)
