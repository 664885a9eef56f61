"""Recognising a model that the quadratic kernel takes."""

from typing import NamedTuple

import numpy as np

from exactfront.errors import UnsupportedError
from exactfront.kernels.base import Array
from exactfront.kernels.base.program import Program
from exactfront.kernels.quadratic.data import MAX_ACTIVITY, MAX_CONDITION, Data, prepare
from exactfront.kernels.quadratic.holdings import Switches, without_switches
from exactfront.model.bounds import implied_bounds
from exactfront.reductions.limits import separated
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits

_MAX_VARIABLES = 500
_MAX_ROWS = 500


class Portfolio(NamedTuple):
    program: Program
    """Of the model without its switches."""
    data: Data
    """In the terms of the program."""
    switches: Switches | None


def linear_axis(model: ScaledModel) -> int:
    return 1 if model.polynomials[0].products else 0


def recognise(model: ScaledModel) -> Portfolio | None:
    """None if the bounds alone show that the model is infeasible. Raises `UnsupportedError`."""
    model, ceilings = separated(model)
    if reason := fits.two_objectives(model) or fits.integer_variables(model) or _shape(model):
        raise UnsupportedError(reason)
    switches, axis = without_switches(model), linear_axis(model)
    if (program := _program(model, switches)) is None:
        return None
    spans = program.top - program.bottom
    if program.long_rows or program.widths.max(initial=spans[axis]) > MAX_ACTIVITY:
        raise UnsupportedError("its numbers could overflow 64-bit integers")
    hessian = program.hessians[1 - axis]
    if len(hessian) and (reason := _not_definite(hessian)):
        raise UnsupportedError(f"objective {model.scales[1 - axis].name!r} is {reason}")
    holdings = switches.holdings_in(program) if switches else None
    if holdings and holdings.most < 0:
        return None
    rows = np.vstack([-program.costs[axis], program.rows])
    lower = np.r_[-program.top[axis], program.sides[:, 0], 0 * program.widths]
    upper = np.r_[-program.bottom[axis], program.sides[:, 1], program.widths]
    linear, risk_bound = program.costs[1 - axis], int(spans[1 - axis])
    data = prepare(hessian, linear, rows, lower, upper, risk_bound, holdings)
    limited = program.below(ceilings)
    return Portfolio(limited, data, switches) if limited else None


def _program(model: ScaledModel, switches: Switches | None) -> Program | None:
    model = switches.model if switches else model
    if len(model.variables) > _MAX_VARIABLES or len(model.rows) > _MAX_ROWS:
        raise UnsupportedError(f"it takes at most {_MAX_VARIABLES} variables and {_MAX_ROWS} rows")
    if reason := fits.no_indicators(model):
        raise UnsupportedError(reason)
    lower, upper = implied_bounds(model)
    for variable, low, high in zip(model.variables, lower, upper, strict=True):
        if low is None or high is None:
            name = variable.name
            raise UnsupportedError(f"it needs bounds or a budget row, and {name!r} is unbounded")
    if switches:
        switches.narrow(lower, upper)
    return Program.of(model, ranges=(lower, upper), longest_row=MAX_ACTIVITY)


def _shape(model: ScaledModel) -> str | None:
    degrees = sorted(f.degree for f in model.polynomials) if model.degree == 2 else []
    if degrees not in ([0, 2], [1, 2]):
        return "it needs one linear and one quadratic objective"
    if any(row.function.products for row in model.rows):
        return "it needs linear rows"
    return None


def _not_definite(matrix: Array) -> str | None:
    """An eigenvalue this far above zero is positive whatever the rounding."""
    roots = np.sqrt(np.maximum(np.abs(matrix.diagonal()), 1))
    eigenvalues = np.linalg.eigvalsh(matrix / np.outer(roots, roots))
    threshold = np.abs(eigenvalues).max() / MAX_CONDITION
    if eigenvalues[0] > threshold:
        return None
    return "not convex" if eigenvalues[0] < -threshold else "singular, or too nearly so"
