"""The complete front for any number of objectives, by searching the zones that are left.

Tamby and Vanderpooten, "Enumeration of the nondominated set of multiobjective discrete
optimization problems", INFORMS Journal on Computing 33 (2021), with the same objective minimised
in every zone.

It takes objectives that each have a γ, and needs no finite worst value.
"""

import math
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from exactfront.algorithms.integer.regions import supported
from exactfront.algorithms.integer.regions.planner import Planner
from exactfront.search import fits
from exactfront.search.context import Context
from exactfront.search.own_gamma import NeedsGamma
from exactfront.search.points import Array, Points, nondominated
from exactfront.search.protocol import Box, Remainder, State
from exactfront.search.subproblems import known_to_exist, restored
from exactfront.search.workers import work_off
from exactfront.search.zone_solver import ZoneResult, ZoneSolver, ZoneSubproblem
from exactfront.search.zones import Record, SearchRegion, finite
from exactfront.solvers.emphasis import EmphasisMeter
from exactfront.solvers.oracle import Solution
from exactfront.solvers.rows import is_linear

_SHARE_BEFORE_SPREADING = 0.1
"""Spreading costs solves, which a run that ends within this part of its time limit is spared."""
_SLOW_SECONDS = 0.25
_FEW_SOLVES = 100
"""A run is short of time if its solves are slow, and its limit leaves room for fewer than these."""
_MOST_REPEATS = 3


class Regions(NeedsGamma):
    """Any number of objectives: each solve finds a point in a zone, or proves the zone empty."""

    requires = (fits.an_objective,)

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        self._zone_solver = ZoneSolver(context)

    def initial_state(self) -> State:
        # `extremes` holds the values of a minimiser of each objective, `slowest` the most seconds
        # that one took, and `sums` the number of weighted sums that were tried.
        return {"extremes": [], "region": None, "slowest": 0.0, "sums": 0}

    @property
    def state(self) -> State:
        return {
            "extremes": self._extremes,
            "region": self._region.to_json(),
            "slowest": self._slowest,
            "sums": self._sums,
        }

    @state.setter
    def state(self, state: State) -> None:
        self._extremes: list[list[int]] = state["extremes"]
        self._region = SearchRegion(len(self.model.objectives), state["region"])
        self._slowest: float = state.get("slowest", 0.0)
        self._sums: int = state.get("sums", 0)

    def take_over(self, remainder: Remainder) -> Points:
        region, found, width = self._region, remainder.found, len(self.model.objectives)
        reported = np.reshape(() if remainder.reported is None else remainder.reported, (-1, width))
        values = np.vstack([reported, found.values.reshape(-1, width)])
        # Of equal points, the first is kept, which is the one that was handed out.
        kept = nondominated(values)
        records = [{"row": row} if row >= 0 else {} for row in (kept - len(reported)).tolist()]
        if remainder.zones is None:
            for point, record in zip(values[kept].tolist(), records, strict=True):
                self.context.deadline.check()
                region.add(point, record)
        else:
            region.upper = np.array(remainder.zones, float).reshape(-1, width)
            region.lower = np.full_like(region.upper, -np.inf)
            region.points, region.records = values[kept].astype(float), records
        proven = [record["row"] for record in region.release_all() if record]
        starts = np.r_[0, np.cumsum(found.counts)]
        for record in filter(None, region.records):
            span = slice(starts[row := record.pop("row")], starts[row + 1])
            record["x"] = np.column_stack([found.variables[span], found.entries[span]]).tolist()
        return found.take(np.array(proven, np.int64))

    def learn(self, proven: Array) -> None:
        for point in proven.tolist():
            self.context.deadline.check()
            if self._region.admits(point):
                self._region.add(point, {})

    def minimised_objective(self) -> int:
        """A nonlinear one if there is any, since it is easier as the objective than as a row."""
        objectives = self.model.objectives
        return max(range(len(objectives)), key=lambda k: (not is_linear(objectives[k]), k))

    def steps(self) -> Iterator[Points | None]:
        spread_at = time.monotonic() + _SHARE_BEFORE_SPREADING * self.context.deadline.remaining()
        while len(self._extremes) < len(self.model.objectives) and self._region:
            yield self._find_extreme()
        if self._region:
            left = self.context.deadline.remaining()
            if self._slowest >= _SLOW_SECONDS and left < _FEW_SOLVES * self._slowest:
                yield from self._find_supported(until_left=left / 2)
            yield from self._search(spread_at)
        # A rival's point may have closed the last zone.
        if waiting := list(filter(None, self._region.release_all())):
            yield Points.of(list(map(self._solution, waiting)))

    def open_boxes(self) -> Sequence[Box]:
        region = self._region
        waiting = [finite(p) for p, r in zip(region.points, region.records, strict=True) if r]
        return [*region.boxes(), *(Box(point, point) for point in waiting)]

    def progress(self) -> float | None:
        if len(self._extremes) != 2 or len(self.model.objectives) != 2:
            return None
        whole = np.ptp(self._extremes, axis=0).sum() + 1
        return float(max(1 - (self._region.upper - self._region.lower).sum() / whole, 0))

    def details(self) -> dict[str, Any]:
        return {"effort": self._zone_solver.meter.emphasis}

    def _find_extreme(self) -> Points | None:
        unlimited, began = (None,) * len(self.model.objectives), time.thread_time()
        subproblem = ZoneSubproblem(len(self._extremes), unlimited, opening=True)
        result = self._zone_solver.answer(subproblem)
        best = known_to_exist(result.best) if self._extremes else result.best
        self._slowest = max(self._slowest, time.thread_time() - began)
        points = self._settle(result)
        if best:
            self._extremes.append([int(value) for value in best.values])
        return points

    def _find_supported(self, until_left: float) -> Iterator[Points | None]:
        oracle, repeats = self.context.oracle, 0
        # A sum is about as hard as one objective, and there is no time to wait for much longer.
        oracle.set_emphasis(EmphasisMeter(time_limit=self._slowest).unusual)
        for weights in supported.weights(self._extremes)[self._sums :]:
            if repeats == _MOST_REPEATS or self.context.deadline.remaining() < until_left:
                return
            if (objective := supported.safe_sum(self.model, weights, self._extremes)) is None:
                return
            best = known_to_exist(oracle.minimise(objective))
            points = self._settle(ZoneResult(best, True, [-math.inf] * len(weights), []))
            self._sums += 1
            repeats = 0 if points else repeats + 1
            yield points

    def _search(self, spread_at: float) -> Iterator[Points | None]:
        planner = Planner(self._region, self.minimised_objective(), self._extremes)

        def next_subproblem(running: Sequence[ZoneSubproblem]) -> ZoneSubproblem | None:
            busy = [subproblem.limits for subproblem in running]
            return planner.next_subproblem(busy, spread=time.monotonic() >= spread_at)

        def settle(subproblem: ZoneSubproblem, result: ZoneResult) -> Points | None:
            planner.learn(subproblem, result)
            return self._settle(result)

        answer = self._zone_solver.answer
        return work_off(self.context, lambda: not self._region, next_subproblem, answer, settle)

    def _settle(self, result: ZoneResult) -> Points | None:
        """Update the region, and return the points that are now known to be nondominated.

        A point's record holds its solution until it is handed out, and is empty from then on.
        """
        best, proven = result.best, []
        if best and self._region.admits(best.values):
            record = {} if result.proven else {"x": [[j, v] for j, v in enumerate(best.x) if v]}
            self._region.add(best.values, record)
            proven += [best] * result.proven
        elif best and result.proven:
            for at in np.flatnonzero((self._region.points == best.values).all(axis=1)):
                proven += [best] * bool(self._region.records[at])
                self._region.records[at] = {}
        proven += [
            self._solution(record) for record in self._region.exclude(result.empty) if record
        ]
        return Points.of(proven) if proven else None

    def _solution(self, record: Record) -> Solution:
        x = [0] * len(self.model.variables)
        for index, value in record["x"]:
            x[index] = value
        return restored(self.model, x)
