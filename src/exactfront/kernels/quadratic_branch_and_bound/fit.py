"""Which models the quadratic tree takes, and their functions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactfront.errors import UnsupportedError
from exactfront.kernels.quadratic_branch_and_bound.lines import Domain, Line, power_of_two
from exactfront.model.bounds import implied_bounds
from exactfront.reductions.limits import separated
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits

NAME = "quadratic-branch-and-bound"
SLIGHT_BITS = 14
"""With no more binaries, the solver has finished before Numba has loaded."""

_MOST_LINES = 500
"""Variables, rows and objectives together. The tableau is a dense square of that side."""
_WIDEST = 10**9


@dataclass(frozen=True)
class Fit:
    domain: Domain
    objectives: Sequence[Line]
    relaxed_objectives: Sequence[Line]
    relaxed_rows: Sequence[Line]


@fits.once_per_model
def recognise(model: ScaledModel) -> Fit:
    """Raises `UnsupportedError`."""
    model = separated(model)[0]
    if reason := _why_not_shaped(model) or fits.no_indicators(model):
        raise UnsupportedError(reason)
    domain = _domain(model)
    objectives = [Line.of(function, domain) for function in model.polynomials]
    relaxed = [line.relaxed(domain) for line in objectives]
    for scale, line in zip(model.scales, relaxed, strict=True):
        if not line.is_convex:
            raise UnsupportedError(
                f"objective {scale.name!r} is not convex in the variables that are not binary"
            )
    rows = [Line.of(row.function, domain).relaxed(domain) for row in model.rows]
    return Fit(domain, objectives, relaxed, rows)


def is_promising(model: ScaledModel) -> bool:
    """Whether the tree takes the model, and is worth loading for it."""
    try:
        domain = recognise(model).domain
    except UnsupportedError:
        return False
    integer = domain.steps > 0
    widths = (domain.upper - domain.lower)[integer] / domain.steps[integer]
    return bool(np.log2(np.maximum(widths, 0) + 1).sum() > SLIGHT_BITS)


def _why_not_shaped(model: ScaledModel) -> str | None:
    if model.degree != 2 or any(row.function.products for row in model.rows):
        return "it needs linear rows, and objectives that are at most quadratic and not all linear"
    if len(model.variables) + len(model.rows) + len(model.objectives) > _MOST_LINES:
        return f"it takes up to {_MOST_LINES} variables, rows and objectives together"
    if not model.pure_integer and (model.conditioning.untrusted or model.conditioning.awkward):
        return "with continuous variables, it needs numbers of similar sizes"
    return None


def _domain(model: ScaledModel) -> Domain:
    origin, ends = [], []
    for variable, lower, upper in zip(model.variables, *implied_bounds(model), strict=True):
        if lower is None or upper is None or upper - lower > _WIDEST:
            raise UnsupportedError(
                f"it needs bounds at most {_WIDEST:.0e} apart, and finds none for {variable.name!r}"
            )
        if variable.integer:
            lower, upper = math.ceil(lower), math.floor(upper)
        if lower > upper:
            raise UnsupportedError(f"the bounds and rows leave no value to {variable.name!r}")
        origin.append(nearest := min(max(lower, 0), upper))
        ends.append((lower - nearest, upper - nearest))
    least, most = np.array(ends, float).T
    units = power_of_two(np.maximum(-least, most))
    integer = np.array([variable.integer for variable in model.variables])
    return Domain(origin, units, least / units, most / units, integer / units)
