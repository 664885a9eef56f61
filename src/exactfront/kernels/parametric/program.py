"""From a model and the ranges of its frontier to the kernel's floats."""

import numpy as np

from exactfront.deadline import Deadline
from exactfront.errors import UnboundedProgram
from exactfront.kernels.base import Array
from exactfront.kernels.parametric.arrays import ZOOM, Program, padded
from exactfront.reductions.conditioning import BIG_M, TRUSTED_VALUE
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.solvers.backend import float_sides

MAX_TABLEAU = 2 * 10**6

_FEW_VARIABLES = 60
"""With no more, the solver has usually finished before Numba has loaded."""
_ROW_TOLERANCE = 1e-9
_REACH = 1.25
"""Solutions beyond this coordinate are dominated by an end of the frontier, with room to spare."""


def tableau_size(model: ScaledModel) -> int:
    return (len(model.rows) + 2) * (len(model.variables) + 1)


def is_promising(model: ScaledModel) -> bool:
    """Whether `auto` should try the kernel, or tell the user why it does not fit."""
    return len(model.variables) > _FEW_VARIABLES and not fits.linear(model)


def why_unsupported(model: ScaledModel) -> str | None:
    """For a linear model."""
    if tableau_size(model) > MAX_TABLEAU:
        return f"it takes up to {MAX_TABLEAU:,} rows times variables"
    if model.conditioning.untrusted:
        return "it takes no model outside the trusted range"
    for row in model.rows if model.conditioning.awkward else ():
        sizes = [abs(float(a)) for a in row.function.coefficients()] or [0.0]
        if max(sizes) > BIG_M * min(sizes):
            return f"it takes no row with one coefficient of over {BIG_M:.0e} times another"
    return fits.no_indicators(model)


def program_of(
    model: ScaledModel,
    costs: Array,
    origin: Array,
    tolerances: tuple[float, float],
    deadline: Deadline,
) -> Program | None:
    """Coordinates are costs · x − origin, and a third is the function. None if floats will not do.

    The tolerances are the margin and the precision.
    """
    is_integer = np.array([variable.integer for variable in model.variables])
    if (box := _box(model, costs[:2], origin[:2] + _REACH, deadline)) is None:
        return None
    box[is_integer] = np.c_[np.ceil(box[:, 0]), np.floor(box[:, 1])][is_integer]
    matrix = np.zeros((len(model.rows), len(box)))
    for line, row in zip(matrix, model.rows, strict=True):
        line[list(row.function.linear)] = list(row.function.linear.values())
    if not _floats_suffice(matrix, np.abs(box).max(axis=1), is_integer):
        return None
    sides = np.array([float_sides(row.lower, row.upper) for row in model.rows]).reshape(-1, 2)
    return scaled_program(costs, origin, matrix, sides, box, is_integer, tolerances)


def scaled_program(
    costs: Array,
    origin: Array,
    matrix: Array,
    sides: Array,
    box: Array,
    is_integer: Array,
    tolerances: tuple[float, float],
) -> Program:
    """`sides` and `box` have a lower and an upper end for each row and each variable."""
    n, m = len(box), len(matrix) + 2
    least = np.abs(matrix).min(axis=1, where=matrix != 0, initial=1.0)
    factors, units = _equilibrated(matrix, is_integer)
    rows = np.vstack([2 * ZOOM * costs[:2], matrix * factors[:, None]]) * units
    function = (costs[2] if len(costs) > 2 else np.zeros(n)) * units
    sides = np.vstack([np.c_[[-np.inf] * 2, 2 * ZOOM * origin[:2]], sides * factors[:, None]])
    box = box / units[:, None]
    sizes = np.abs(np.vstack([rows, function])) @ np.abs(box).max(axis=1)
    sizes[:m] += np.abs(sides).max(axis=1, where=np.isfinite(sides), initial=0)
    sizes[:2] += 4 * ZOOM
    lower, upper = np.vstack([box, sides]).T.copy()
    return Program(
        n=n,
        m=m,
        stride=padded(n + 1),
        rows=np.pad(rows, [(0, 0), (0, padded(n + 1) - n)]).copy(),
        column_stride=padded(m),
        columns=np.pad(rows.T, [(0, 0), (0, padded(m) - m)]).copy(),
        function=function,
        lower=lower,
        upper=upper,
        is_integer=np.pad(is_integer, (0, m)).astype(np.int64),
        sizes=sizes,
        tolerances=np.r_[0, 0, _ROW_TOLERANCE * least * factors],
        units=units,
        margin=ZOOM * tolerances[0],
        precision=ZOOM * tolerances[1],
    )


def _floats_suffice(matrix: Array, reach: Array, is_integer: Array) -> bool:
    """Rows of integers must add up exactly, and in the others no integer may drown the rest."""
    sizes = np.abs(matrix)
    continuous = sizes[:, ~is_integer]
    least = continuous.min(axis=1, where=continuous != 0, initial=np.inf)
    exact = np.where((matrix == np.round(matrix)).all(axis=1), 2.0**52, 0.0)
    limits = np.where(least < np.inf, TRUSTED_VALUE * least, exact)
    sums = sizes[:, is_integer] @ np.maximum(reach[is_integer], 1)
    return bool((sums <= limits).all() and (reach[is_integer] <= TRUSTED_VALUE).all())


def _equilibrated(matrix: Array, is_integer: Array) -> tuple[Array, Array]:
    """Factors for rows and columns that bring the geometric means of their entries near 1."""
    used = matrix != 0
    logs = np.log2(np.abs(matrix), where=used, out=np.zeros_like(matrix))
    columns = np.zeros(len(is_integer))
    for _ in range(3):
        rows = -(logs.sum(axis=1) + used @ columns) / np.maximum(used.sum(axis=1), 1)
        columns = -(logs.sum(axis=0) + rows @ used) / np.maximum(used.sum(axis=0), 1) * ~is_integer
    return np.exp2(np.round(rows)), np.exp2(np.round(columns))


def _box(model: ScaledModel, costs: Array, limits: Array, deadline: Deadline) -> Array | None:
    """Bounds for all solutions within the limits. A missing one is twice what an LP allows."""
    from exactfront.solvers.lp import LinearProgram

    box = np.array([float_sides(v.lower, v.upper) for v in model.variables])
    open_ends = np.isinf(box)
    if not open_ends.any():
        return box
    relaxation = LinearProgram(model, deadline)
    for line, limit in zip(costs, limits, strict=True):
        scale = np.abs(line).max() or 1.0
        terms = {int(j): line[j] / scale for j in np.flatnonzero(line)}
        relaxation.add_row(terms, None, limit / scale)

    def most(weights: Array) -> float:
        relaxation.set_costs(np.arange(len(box)), -weights)
        optimum = relaxation.minimise()
        return -optimum.value if optimum else np.inf

    # One LP serves all variables with one bound, as their distances from it are not negative.
    signs = open_ends[:, 1] * 1.0 - open_ends[:, 0]
    anchors = np.where(signs > 0, box[:, 0], np.where(signs < 0, box[:, 1], 0.0))
    try:
        reach = np.full(len(box), most(signs) - signs @ anchors)
        for j in np.flatnonzero(open_ends.all(axis=1)):
            reach[j] = max(most(sign * (np.arange(len(box)) == j)) for sign in (1.0, -1.0))
    except UnboundedProgram:
        return None
    box = np.where(open_ends, anchors[:, None] + np.outer(2 * np.abs(reach) + 1, [-1, 1]), box)
    return box if np.isfinite(box).all() else None
