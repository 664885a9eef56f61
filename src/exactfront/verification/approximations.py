"""A list of points that claims to be within a tolerance of every feasible one."""

import math
from collections.abc import Sequence

import numpy as np

from exactfront.errors import Stopped
from exactfront.model.numbers import Value
from exactfront.reductions.scaling import Scale
from exactfront.results.names import FRONT
from exactfront.verification import fronts
from exactfront.verification.case import Case
from exactfront.verification.gaps import Gaps
from exactfront.verification.margins import UNCLEAR, last_digits, margin
from exactfront.verification.tables import Column, rows_of
from exactfront.verification.verdict import Point, spell
from exactfront.wording import counted, percent


def check(case: Case) -> None:
    verdict, model = case.verdict, case.prover.model
    in_steps = any(scale.gamma for scale in model.scales) or model.pure_integer
    if case.status == "infeasible" or (case.status == "complete" and in_steps):
        # It claims a whole front, which the exact checks can follow.
        fronts.check(case)
        return
    columns = case.in_scope(case.read(FRONT, len(case.listed_names)))
    # The search takes an objective with very long numbers in floats, even if it has a γ.
    case.check_solutions(columns, range(len(columns)), case.record["floating_point"] or ())
    case.check_dominance(points := rows_of(columns), "dominated by another listed one")
    if points and not verdict.dominated:
        verdict.checks.append(f"{counted(len(points), 'point')}: none dominates another")
    if case.record["tolerance"] is not None and points:
        _check_tolerance(case, case.minimised(points), columns)
    elif case.status in ("approximate", "complete"):
        verdict.faults.append(f"the status is {case.status}, without points and their tolerance")
    else:
        verdict.doubts.append("the run states no tolerance")


def _check_tolerance(case: Case, points: list[Point], columns: Sequence[Column]) -> None:
    """A point that breaks the tolerance lies that far inside one of the gaps between the points."""
    prover, verdict, scales = case.prover, case.verdict, case.prover.model.scales
    resolution = np.resize(case.record["resolution"] or 0, len(scales))
    allowed = case.record["tolerance"] * np.ptp(np.array(points, float), axis=0) + resolution
    scaled = (prover.scaled_floats(column, k) for k, column in enumerate(columns))
    margins = [
        last_digits(values, scale) / 100 if scale.gamma else margin(values, scale)
        for values, scale in zip(scaled, scales, strict=True)
    ]
    missing: set[Point] = set()

    def is_empty(corner: Point) -> bool:
        edges = list(map(_scaled, scales, case.signs, np.array(corner, float) - allowed))
        if -math.inf in edges:
            return True
        limits = [
            edge if edge == math.inf else math.ceil(edge - room) - 1 if scale.gamma else edge - room
            for scale, edge, room in zip(scales, edges, margins, strict=True)
        ]
        if (found := prover.within(limits)) is None:
            return True
        if not all(value < edge for value, edge in zip(found.values, edges, strict=True)):
            raise Stopped(UNCLEAR)
        missing.add(prover.unscaled(found.values))
        return False

    between = Gaps(points, len(scales), lambda: prover.has_time(0))
    claim = f"the tolerance of {percent(case.record['tolerance'])}"
    proven = case.prove(list(between.by_suspicion()), is_empty, f"gaps proven within {claim}")
    if missing:
        verdict.missing = sorted(missing)
        verdict.faults.append(f"{claim} does not hold: no point is near {spell(min(missing))}")
    elif proven and between.all_listed and not prover.unfinished:
        verdict.checks.append(f"{claim} holds for every feasible point")


def _scaled(scale: Scale, sign: int, minimised: float) -> Value:
    """The scaled value below which an objective is better than this."""
    own = sign * minimised
    if minimised == math.inf or (scale.root and own < 0):
        return math.inf if minimised > 0 else -math.inf
    return scale.scaled(own)
