"""One point that claims to be the best by the levels that its `run.json` lists."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, cast

from exactfront.errors import InputError
from exactfront.model.numbers import Number, Value, as_number, magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.results.names import FRONT, RECORD
from exactfront.verification import fronts
from exactfront.verification.case import Case
from exactfront.verification.margins import RESOLUTION
from exactfront.verification.verdict import Point, spell

_LAST_DIGITS = 1e-14


def check(case: Case) -> None:
    verdict, points = case.verdict, fronts.read_listed(case)[1]
    if case.status == "partial":
        return
    if case.status == "complete" and len(points) != 1:
        verdict.faults.append(f"{FRONT} must have one row")
    elif not points:
        if case.prover.count_proven([0], lambda _: _is_infeasible(case)):
            verdict.checks.append("the model is infeasible")
    elif verdict.passed:
        claim = _Claim(case, points[0])
        levels, count = case.record["levels"] or (), len(case.problem.objectives)
        proven = 0
        while proven < len(levels) and case.prover.has_time(len(levels) + count - proven):
            if not case.prover.settle(claim.holds_at, proven):
                break
            proven += 1
        proven += case.prover.count_proven(range(count), claim.cannot_improve)
        what = "levels and objectives proven to allow no better point"
        case.report_gaps(proven, len(levels) + count, what)


def _is_infeasible(case: Case) -> bool:
    found = case.prover.minimise(Polynomial())
    if found:
        lines = case.verdict.faults if case.status == "infeasible" else case.verdict.doubts
        lines.append("no point is listed, and the model has a solution")
    return not found


class _Claim:
    """A level's worth is its weighted sum in the model's units, negated if it is maximised."""

    def __init__(self, case: Case, point: Point) -> None:
        self._case, self._point, self._model = case, point, case.prover.model
        self._upper: list[Value | None] = [None] * len(point)
        self._cuts: list[Row] = []

    def holds_at(self, at: int) -> bool:
        """Optimise a level within the earlier ones, and hold the point against it."""
        levels, scales = self._case.record["levels"], self._model.scales
        level, weights = levels[at], self._weights(levels[at])
        first = next(iter(weights))
        function = self._model.objectives[first]
        if len(weights) > 1:
            parts = [cast(Polynomial, self._model.objectives[k]) for k in weights]
            function = Polynomial.weighted_sum(
                [w * scales[k].unit for k, w in weights.items()], parts
            )
        found = self._case.prover.minimise(function, upper=self._upper, cuts=self._cuts)
        if found is None:
            self._case.prover.unfinished = True
            return False
        best, own = self._worth(weights, found.values), self._worth(weights, self._point)
        absolute, relative = (as_number(level[f"{k}_tolerance"]) for k in ("absolute", "relative"))
        limit = best + max(absolute, relative * magnitude(best)) * (at < len(levels) - 1)
        sizes = {k: w * magnitude(scales[k].unscale(self._point[k])) for k, w in weights.items()}
        room = _LAST_DIGITS * sum(sizes.values()) + sum(
            RESOLUTION * magnitude(size, weights[k] * scales[k].unit)
            for k, size in sizes.items()
            if not scales[k].gamma
        )
        if own > limit + room:
            self._case.shortfalls.append(
                f"level {at + 1} ({', '.join(level['weights'])}) loses {float(own - best):.10g} "
                f"against its best, and may lose {float(limit - best):.10g}"
            )
            return False
        if len(weights) > 1:
            side = function.evaluate(found.x) + max(limit, own) - best
            self._cuts.append(Row(cast(Polynomial, function), upper=Fraction(side)))
        else:
            scale, stated = scales[first], self._case.signs[first] * limit
            allowed = scale.scaled(max(stated, 0) if scale.root else stated)
            self._upper[first] = max(allowed, self._point[first])
        return True

    def cannot_improve(self, objective: int) -> bool:
        value, prover = self._point[objective], self._case.prover
        upper = [None if k == objective else at for k, at in enumerate(self._point)]
        margin = 0 if self._model.scales[objective].gamma else RESOLUTION * magnitude(value, 1)
        if found := prover.minimise(objective, upper=upper, below=value - margin):
            self._case.verdict.dominated = [prover.unscaled(self._point)]
            better = spell(prover.unscaled(found.values))
            self._case.shortfalls.append(f"the point is dominated by {better}")
        return not found

    def _weights(self, level: dict[str, Any]) -> dict[int, Number]:
        names = [scale.name for scale in self._model.scales]
        if not level["weights"] or not set(names).issuperset(level["weights"]):
            raise InputError(f"{self._case.path / RECORD}: levels: these are not the objectives")
        return {names.index(name): as_number(abs(w)) for name, w in level["weights"].items()}

    def _worth(self, weights: dict[int, Number], values: Sequence[Value]) -> Value:
        scales, signs = self._model.scales, self._case.signs
        return sum(w * signs[k] * scales[k].unscale(values[k]) for k, w in weights.items())
