"""Recognising a model that the quadratic kernel takes, and turning it into the kernel's arrays."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from exactfront.kernels.quadratic import data
from exactfront.kernels.quadratic.holdings import Switches, without_switches
from exactfront.model.bounds import implied_bounds
from exactfront.model.definiteness import hessian
from exactfront.model.numbers import Number
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits

_MAX_VARIABLES = 500
_MAX_ROWS = 500
_OVERFLOW = "its numbers could overflow 64-bit integers"


def linear_axis(model: ScaledModel) -> int:
    return 1 if model.polynomials[0].products else 0


def recognise(model: ScaledModel) -> tuple[data.Data, Switches | None] | str:
    """The kernel's arrays and the switches left out of them, or the reason why there are none."""
    if reason := fits.two_objectives(model) or fits.integer_variables(model) or _shape(model):
        return reason
    switches = without_switches(model)
    arrays = _arrays(switches.model, switches.holdings) if switches else _arrays(model, None)
    return arrays if isinstance(arrays, str) else (arrays, switches)


def _arrays(model: ScaledModel, holdings: data.Holdings | None) -> data.Data | str:
    if len(model.variables) > _MAX_VARIABLES or len(model.rows) > _MAX_ROWS:
        return f"it takes at most {_MAX_VARIABLES} variables and {_MAX_ROWS} rows"
    if reason := fits.no_indicators(model):
        return reason
    size, axis = len(model.variables), linear_axis(model)
    gain, risk = model.polynomials[axis], model.polynomials[1 - axis]
    lower, upper = [], []
    for variable, low, high in zip(model.variables, *implied_bounds(model), strict=True):
        if low is None or high is None:
            return f"it needs bounds or a budget row, and {variable.name!r} is unbounded"
        lower.append(int(low))
        upper.append(int(high))
    for j, least in enumerate(holdings.least.tolist() if holdings else ()):
        # The tree relies on bounds that are 0 or no less than the least holding.
        lower[j] = least if 0 < lower[j] < least else lower[j]
        upper[j] = 0 if 0 < upper[j] < least else upper[j]
    reach = [max(-low, high, 1) for low, high in zip(lower, upper, strict=True)]
    risk_bound = sum(abs(int(c)) * math.prod(reach[j] for j in m) for m, c in risk.terms())
    functions = [{j: -a for j, a in gain.linear.items()}, *(r.function.linear for r in model.rows)]
    activity = max(max(reach), *(_span(f, [-r for r in reach], reach)[1] for f in functions))
    if risk_bound > data.MAX_RISK // 8 or activity > data.MAX_ACTIVITY:
        return _OVERFLOW
    matrix = np.array(hessian(risk, size), np.int64)
    if reason := _not_definite(matrix):
        return f"objective {model.scales[1 - axis].name!r} is {reason}"

    sides = [_span(function, lower, upper) for function in functions]
    for index, row in enumerate(model.rows, start=1):
        least, most = sides[index]
        sides[index] = (
            least if row.lower is None else min(max(least, int(row.lower)), most + 1),
            most if row.upper is None else max(min(most, int(row.upper)), least - 1),
        )
    return data.prepare(
        matrix,
        np.array(risk.dense(size), np.int64),
        np.array([[function.get(j, 0) for j in range(size)] for function in functions], np.int64),
        np.array([*(least for least, _ in sides), *lower], np.int64),
        np.array([*(most for _, most in sides), *upper], np.int64),
        risk_bound,
        holdings,
    )


def _shape(model: ScaledModel) -> str | None:
    degrees = sorted(f.degree for f in model.polynomials) if model.degree == 2 else []
    if degrees not in ([0, 2], [1, 2]):
        return "it needs one linear and one quadratic objective"
    if any(row.function.products for row in model.rows):
        return "it needs linear rows"
    return None


def _span(
    terms: Mapping[int, Number], lower: Sequence[int], upper: Sequence[int]
) -> tuple[int, int]:
    ends = [sorted((int(a) * lower[j], int(a) * upper[j])) for j, a in terms.items()]
    return sum(least for least, _ in ends), sum(most for _, most in ends)


def _not_definite(matrix: data.Array) -> str | None:
    """An eigenvalue this far above zero is positive whatever the rounding."""
    roots = np.sqrt(np.maximum(np.abs(matrix.diagonal()), 1))
    eigenvalues = np.linalg.eigvalsh(matrix / np.outer(roots, roots))
    threshold = np.abs(eigenvalues).max() / data.MAX_CONDITION
    if eigenvalues[0] > threshold:
        return None
    return "not convex" if eigenvalues[0] < -threshold else "singular, or too nearly so"
