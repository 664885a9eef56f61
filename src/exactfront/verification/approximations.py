"""A list of points that claims to be within a tolerance of every feasible one."""

import math
from collections.abc import Sequence

import numpy as np

from exactfront.errors import Stopped
from exactfront.model.numbers import Value
from exactfront.reductions.scaling import Scale
from exactfront.results.names import FRONT
from exactfront.verification import gaps, tables
from exactfront.verification.case import Case
from exactfront.verification.margins import last_digits, margin
from exactfront.verification.verdict import Point, spell
from exactfront.wording import counted, percent


def check(case: Case) -> None:
    verdict, size = case.verdict, len(case.problem.objectives)
    columns = tables.read_own(case.path / FRONT, size)
    count = len(columns[0].numerators)
    case.check_count("points", FRONT, count)
    # The search takes an objective with very long numbers in floats, even if it has a γ.
    in_floats = case.record["floating_point"] or ()
    case.check_solutions(case.read_solutions(count), columns, range(size), in_floats)
    signs = [1 if objective.sense == "min" else -1 for objective in case.problem.objectives]
    points: list[Point] = [
        tuple(s * c.value(at) for s, c in zip(signs, columns, strict=True)) for at in range(count)
    ]
    if inner := gaps.dominated(points):
        verdict.dominated = [tuple(column.value(at) for column in columns) for at in inner]
        verdict.faults.append(f"{counted(len(inner), 'point')} dominated by another listed one")
    elif points:
        verdict.checks.append(f"{counted(count, 'point')}: none dominates another")
    if case.record["tolerance"] is not None and points:
        scaled = [case.prover.scaled_floats(column, k) for k, column in enumerate(columns)]
        _Tolerance(case, points, signs, scaled).check()
    elif case.status in ("approximate", "complete"):
        verdict.faults.append(f"the status is {case.status}, without points and their tolerance")
    else:
        verdict.doubts.append("the run states no tolerance")


class _Tolerance:
    """A point that breaks the tolerance lies that far inside one of the gaps between the points.

    The points are in the model's own units, with the signs that make each objective minimised.
    """

    def __init__(
        self, case: Case, points: list[Point], signs: list[int], scaled: Sequence[tables.Array]
    ) -> None:
        self._case, self._points, self._signs = case, points, signs
        self._scales = case.prover.model.scales
        ranges = np.ptp(np.array(points, float), axis=0)
        resolution = np.resize(case.record["resolution"] or 0, len(signs))
        self._room = case.record["tolerance"] * ranges + resolution
        self._margins = [
            last_digits(values, scale) / 100 if scale.gamma else margin(values, scale)
            for values, scale in zip(scaled, self._scales, strict=True)
        ]

    def check(self) -> None:
        case, prover = self._case, self._case.prover
        between = gaps.Gaps(self._points, len(self._signs), lambda: prover.has_time(0))
        corners = list(between.by_suspicion())
        proven = prover.count_proven(corners, self._is_empty)
        claim = f"the tolerance of {percent(case.record['tolerance'])}"
        case.report_gaps(proven, len(corners), f"gaps proven within {claim}")
        if missing := sorted(set(case.verdict.missing)):
            case.verdict.missing = missing
            case.verdict.faults.append(
                f"{claim} does not hold: no point is near {spell(missing[0])}"
            )
        elif proven == len(corners) and between.all_listed and not prover.unfinished:
            case.verdict.checks.append(f"{claim} holds for every feasible point")

    def _is_empty(self, corner: Point) -> bool:
        edges = [
            _scaled(scale, sign, float(side) - room)
            for scale, sign, side, room in zip(
                self._scales, self._signs, corner, self._room, strict=True
            )
        ]
        if -math.inf in edges:
            return True
        limits = [
            edge if edge == math.inf else math.ceil(edge - room) - 1 if scale.gamma else edge - room
            for scale, edge, room in zip(self._scales, edges, self._margins, strict=True)
        ]
        if (found := self._case.prover.within(limits)) is None:
            return True
        if not all(value < edge for value, edge in zip(found.values, edges, strict=True)):
            raise Stopped("the solver's tolerance is wider than the margin of the check")
        self._case.verdict.missing.append(self._case.prover.unscaled(found.values))
        return False


def _scaled(scale: Scale, sign: int, minimised: float) -> Value:
    """The scaled value below which an objective is better than this."""
    own = sign * minimised
    if minimised == math.inf or (scale.root and own < 0):
        return math.inf if minimised > 0 else -math.inf
    return ((own * own if scale.root else own) - float(scale.constant)) / float(scale.factor)
