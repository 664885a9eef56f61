"""One solution that claims to be the best of the efficient ones."""

import math
from fractions import Fraction

import numpy as np

from exactfront.model.numbers import Value
from exactfront.solvers.oracle import Solution
from exactfront.verification.case import Case
from exactfront.verification.margins import margin, require_clear
from exactfront.verification.plane import Gap, Plane
from exactfront.verification.tables import Array, Column
from exactfront.verification.verdict import spell

# Along a steep frontier, the solver's tolerance in one objective buys much of the other.
_STEEPNESS = 100


def check(case: Case) -> None:
    plane, record, verdict = Plane(case), case.record, case.verdict
    (function,) = set(range(3)).difference(plane.axes)
    if record["point"] is None or record["value"] is None:
        if case.status != "partial":
            case.prove([Gap([math.inf] * 2)], plane.is_empty, "gaps proven empty")
        if plane.found:
            verdict.faults.append(f"nothing is selected, and {spell(plane.found[0])} is feasible")
        return
    stated = [Column(np.array([value], float)) for value in (*record["point"], record["value"])]
    case.check_solutions(stated, [*plane.axes, function])
    (point,) = plane.scaled(stated)
    # At an open end the point is weakly dominated, so only what is better in both counts.
    tied = 1 + 1 / _STEEPNESS  # Just over one margin, so that rounding shuts out no exact tie.
    shifts = [[tied, -_STEEPNESS], [-_STEEPNESS, tied]] if record["attained"] else [[0, 0]]
    gaps = [Gap(point + plane.margins * shift) for shift in shifts]
    case.prove(gaps, plane.is_empty, "regions that would dominate the point proven empty")
    if plane.found:
        verdict.faults.append(f"the selected point is dominated by {spell(plane.found[0])}")
    elif record["bound"] is not None:
        _Bound(case, plane, function).check()


class _Bound:
    """Whatever beats the bound must be dominated, so efficient points cut it away one by one."""

    def __init__(self, case: Case, plane: Plane, function: int) -> None:
        self._case, self._plane, self._function = case, plane, function
        prover, record = case.prover, case.record
        both = Column(np.array([record["bound"], record["value"]], float))
        bound, value = scaled = prover.scaled_floats(both, function)
        scales = prover.model.scales
        slack = margin(scaled, scales[function], plane.ranges.max())
        slack *= 1 if scales[function].gamma else _STEEPNESS
        if bound > value + slack or (case.status == "complete" and bound < value - slack):
            case.verdict.faults.append(f"the bound does not fit the value of a {case.status} run")
        self._below = float(bound - slack)
        self._steps = np.where([bool(scales[k].gamma) for k in plane.axes], 1, plane.margins)
        self._corners: list[Array] = [np.full(2, math.inf)]

    def check(self) -> None:
        prover, verdict = self._case.prover, self._case.verdict
        while self._corners and not verdict.faults and prover.has_time(len(self._corners)):
            prover.settle(self._examine, self._corners.pop())
        if verdict.passed and not prover.unfinished:
            verdict.checks.append("no efficient solution is better than the bound")

    def _examine(self, corner: Array) -> bool:
        plane, prover = self._plane, self._case.prover
        # A function may fall without end among dominated solutions, so it is only a limit here.
        weights = plane.weights(1 / np.maximum(plane.ranges, plane.margins))
        rival = prover.minimise(weights, upper=self._beating(corner - self._steps))
        if rival is None:
            return True
        points = self._efficient_below(rival, weights)
        require_clear(float(((points - corner) / self._steps).max() + 1), 1)
        for point in points:
            if better := prover.minimise(weights, upper=self._beating(point)):
                found = spell(prover.unscaled(better.values))
                self._case.shortfalls.append(f"the efficient point {found} beats the bound")
                self._corners.clear()
                return False
        across, up = [*points[:, 0], corner[0]], [corner[1], *points[:, 1]]
        self._corners += list(np.column_stack([across, np.minimum.accumulate(up)]))
        return True

    def _efficient_below(self, rival: Solution, weights: list[Fraction]) -> Array:
        """Those at both ends and in the middle, which also cut away the rival's neighbours."""
        plane, prover = self._plane, self._case.prover
        own = self._point(rival.values)
        ends = [prover.minimise(k, upper=plane.spread(own, None), start=rival) for k in plane.axes]
        first, second = (self._point((end or rival).values) for end in ends)
        found = [
            prover.minimise(weights, upper=plane.spread(limits, None), start=start)
            for limits, start in zip(
                (first, second, (first + second) / 2), [*ends, None], strict=True
            )
        ]
        return np.unique([self._point(each.values) for each in found if each] or [own], axis=0)

    def _beating(self, limits: Array) -> list[Value | None]:
        return self._plane.spread(limits, self._below)

    def _point(self, values: tuple[Value, ...]) -> Array:
        return np.array([values[k] for k in self._plane.axes], float)
