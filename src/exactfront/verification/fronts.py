"""A list of points that claims to be a front, or a part of one."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactfront.errors import InputError
from exactfront.model.nonlinear import Nonlinear
from exactfront.model.numbers import Value, decimal_places
from exactfront.reductions.scaling import Scale
from exactfront.reductions.worth import may_tie
from exactfront.results.names import FRONT, SOLUTIONS
from exactfront.verification import gaps, tables
from exactfront.verification.case import Case
from exactfront.verification.margins import margin, spread
from exactfront.verification.survey import Survey, is_no_worse
from exactfront.verification.tables import Array, Column
from exactfront.verification.verdict import Point
from exactfront.wording import counted

# Another tool's value may miss a multiple of the step by this share of it, or of the value.
_STEP_NOISE, _VALUE_NOISE = 0.01, 2e-6
# Values of exp, log and the like are known to this share of their size at best.
_NONLINEAR_NOISE = 1e-7


def check(case: Case) -> None:
    verdict, model = case.verdict, case.prover.model
    if not case.record and not any(s.gamma for s in model.scales) and not model.pure_integer:
        raise InputError(f"{model.source}: no list of points is the frontier of a continuous model")
    columns, points, on_steps, reached = read_listed(case)
    for row in np.flatnonzero(~on_steps).tolist():
        verdict.unattainable.append(tuple(column.value(row) for column in columns))
    listed = [point for point, sound in zip(points, on_steps, strict=True) if sound]
    distinct = _without_repeats(case, listed)
    steps = [_step(case, column, k) for k, column in enumerate(columns)]
    survey = Survey(case.prover, distinct, reached, steps, follow=case.status != "partial")
    survey.run()
    _report(case, survey)


def read_listed(case: Case) -> tuple[list[Column], list[Point], Array, set[Point]]:
    """The table, its scaled points, which of them lie on steps, and what its solutions reach."""
    path, faults = case.path / FRONT if case.path.is_dir() else case.path, case.verdict.faults
    names = case.listed_names
    if case.record and FRONT not in case.changed:
        columns = tables.read_own(path, len(names))
    else:
        columns = tables.read_foreign(path, names, case.verdict.notes)
    points, on_steps = _scaled(case, columns := case.in_scope(columns))
    case.check_count("points", FRONT, len(points))
    reached, before = [], len(faults)
    if case.record or (case.path / SOLUTIONS).exists():
        images = case.check_solutions(columns, range(len(columns)))[1]
        reached = points if len(faults) == before else _scaled(case, images)[0]
    return columns, points, on_steps, set(reached)


def _step(case: Case, column: Column, objective: int) -> Value:
    """By how much a scaled value has to be better, to count as better."""
    model = case.prover.model
    if model.scales[objective].gamma:
        return 1
    values = case.prover.scaled_floats(column, objective)
    noise = _NONLINEAR_NOISE if isinstance(model.objectives[objective], Nonlinear) else 0
    scale, stated = model.scales[objective], case.record.get("resolution") or ()
    claimed = sum(stated[objective : objective + 1]) / float(scale.unit)
    return margin(values, scale) + claimed + noise * float(np.abs(values).max(initial=0))


def _scaled(case: Case, columns: Sequence[Column]) -> tuple[list[Point], Array]:
    """Each value at its nearest step, and which points are close enough to their steps."""
    scaled, sound = [], np.ones(len(columns[0].numerators), bool)
    for k, (scale, column) in enumerate(zip(case.prover.model.scales, columns, strict=True)):
        values = np.nan_to_num(case.prover.scaled_floats(column, k), posinf=1e300, neginf=-1e300)
        if scale.gamma:
            noise = np.maximum(_noise(scale, column), _value_noise(scale, values))
            if column.exact and not scale.root:
                values, misses = _nearest_steps(column, scale)
            else:
                values, misses = np.array([*map(round, values)], object), values - np.rint(values)
            sound &= np.abs(misses) <= noise
        scaled.append(values.tolist())
    return list(zip(*scaled, strict=True)), sound


def _nearest_steps(column: Column, scale: Scale) -> tuple[Array, Array]:
    slope = 1 / Fraction(scale.factor * column.denominator)
    offset = Fraction(scale.constant) / scale.factor
    denominator = math.lcm(slope.denominator, offset.denominator)
    exact = column.numerators * int(slope * denominator) - int(offset * denominator)
    nearest = (2 * exact + denominator) // (2 * denominator)
    return nearest, ((exact - nearest * denominator) / denominator).astype(float)


def _noise(scale: Scale, column: Column) -> float:
    """Thirds and roots can only be printed rounded."""
    endless = scale.root or None in map(decimal_places, (scale.unit, scale.constant))
    return 0.5 if endless and column.denominator > 1 else _STEP_NOISE


def _value_noise(scale: Scale, values: Array) -> Array:
    """In steps. It reaches half of the model's own unit only where the range is large too."""
    sizes = np.maximum(np.abs(values), np.abs(values + float(scale.constant / scale.factor)))
    most = math.inf if scale.root else max(_VALUE_NOISE * spread(values), 0.5 / scale.unit)
    noise: Array = np.minimum(_VALUE_NOISE * sizes, most)
    return noise


def _without_repeats(case: Case, points: list[Point]) -> list[Point]:
    distinct = list(dict.fromkeys(points))
    # Different points have the same sums if they tie at a single rate.
    if (repeats := len(points) - len(distinct)) and not may_tie(case.prover.scope.worths):
        lines = case.verdict.faults if case.record else case.verdict.notes
        lines.append(f"{counted(repeats, 'row')} repeating an earlier point")
    return distinct


def _report(case: Case, survey: Survey) -> None:
    verdict, unscaled = case.verdict, case.prover.unscaled
    standing = [point for point in survey.listed if point not in survey.unattainable]
    inner = {standing[at] for at in gaps.dominated(standing)}
    together = [*standing, *survey.found] if survey.found else []
    outdone = {together[at] for at in gaps.dominated(together)}.difference(survey.found)
    missing = [unscaled(point) for point in survey.found]
    if case.status == "partial":
        missing = [point for point in missing if not _is_open(case, point)]
    verdict.missing = sorted(missing)
    verdict.dominated = sorted(map(unscaled, inner | outdone))
    verdict.unattainable += sorted(map(unscaled, survey.unattainable))
    if standing and not verdict.dominated:
        verdict.checks.append(f"{counted(len(standing), 'point')}: none dominates another")
    for points, what, lines in (
        (verdict.missing, "missing", case.shortfalls),
        (verdict.dominated, "dominated", verdict.faults if inner else case.shortfalls),
        (verdict.unattainable, "that no solution attains", verdict.faults),
    ):
        if points:
            least = "at least " if case.prover.unfinished else ""
            lines.append(f"{least}{counted(len(points), 'point')} {what}")
    if survey.to_confirm:
        lines = verdict.checks if survey.confirmed else verdict.notes
        lines.append(f"{survey.confirmed:,} of {survey.to_confirm:,} points reached by a solve")
    what = "gaps proven empty" if survey.all_listed else "or more gaps proven empty"
    case.report_gaps(survey.proven, survey.total, what)
    if verdict.passed and not case.prover.unfinished and survey.proven == survey.total:
        claim = "the front is complete" if standing else "the model is infeasible"
        verdict.checks.append(claim + " within the limits" * bool(case.prover.scope.limits))


def _is_open(case: Case, point: Point) -> bool:
    """Whether the run itself says that this point may still be missing."""

    def signed(values: Sequence[Value | None], absent: float) -> list[float]:
        pairs = zip(case.signs, values, strict=False)
        return [absent if value is None else sign * float(value) for sign, value in pairs]

    at = signed(point, 0)
    scales = case.prover.model.scales
    slack: list[Value] = [
        (1e-15 if scale.gamma else 1e-9) * abs(value)
        for scale, value in zip(scales, at, strict=True)
    ]
    # What its own points beat at the rates is missing on purpose, wherever it lies.
    return (
        bool(case.prover.scope.worths)
        or not case.record["open_region"]
        or any(
            is_no_worse(signed(box["best"], -math.inf), at, slack)
            and is_no_worse(at, signed(box["worst"], math.inf), slack)
            for box in case.record["open_region"]
        )
    )
