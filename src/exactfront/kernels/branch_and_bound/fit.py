"""Which models the tree takes, and their arrays."""

import math
from dataclasses import replace

import numpy as np

from exactfront.errors import UnsupportedError
from exactfront.kernels.base import Array
from exactfront.kernels.base.program import Program, why_not_integer_linear
from exactfront.kernels.base.ranges import variable_ranges
from exactfront.kernels.branch_and_bound.cliques import with_cliques
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits

MAX_TABLEAU = 10**7

_SLIGHT_BITS = 30
"""With no more binaries and two objectives, the solver has finished before Numba has loaded."""
_WIDEST_HELPER = 10**6
"""Of a variable that some objective lacks, such as a makespan. Beyond this, the LP's floats may not
see the gain in lowering it, and the tree would find a dominated point for each of its values."""
_MOST_ROOT_WORK = 15 * 10**8
"""Beyond this, the first LP alone may take a dense tableau over a second."""


@fits.once_per_model
def program_of(model: ScaledModel) -> Program | None:
    """Of any size. None if the bounds alone show that the model is infeasible."""
    if len(model.objectives) < 2:
        raise UnsupportedError("it needs two or more objectives")
    if reason := why_not_integer_linear(model):
        raise UnsupportedError(reason)
    return Program.of(model)


def recognise(model: ScaledModel) -> Program | None:
    if tableau_size(model) > MAX_TABLEAU and not why_not_integer_linear(model):
        raise UnsupportedError(f"it takes up to {MAX_TABLEAU:,} rows times variables")
    return program_of(model)


def why_unsupported(model: ScaledModel) -> str | None:
    try:
        recognise(model)
    except UnsupportedError as error:
        return str(error)
    return None


def is_promising(model: ScaledModel) -> bool:
    """Whether `auto` should try the tree, or tell the user why it does not fit."""
    if fits.linear(model) or fits.integer_variables(model) or not suits(model):
        return False
    bits = sum(math.log2(width + 1) for width in _widths(model))
    return bits * (len(model.objectives) - 1) > _SLIGHT_BITS


def suits(model: ScaledModel) -> bool:
    """Whether the tree, once loaded, is worth a try on a linear model in integers."""
    if tableau_size(model) * len(model.rows) > _MOST_ROOT_WORK:
        return False
    wide = {j for j, width in enumerate(_widths(model)) if width > _WIDEST_HELPER}
    return not any(wide - objective.linear.keys() for objective in model.polynomials)


def tableau_size(model: ScaledModel) -> int:
    return (len(model.rows) + len(model.objectives)) * len(model.variables)


def _widths(model: ScaledModel) -> list[int]:
    return [
        1 if least is None or most is None else max(int(most - least), 0)
        for least, most in zip(*variable_ranges(model), strict=True)
    ]


def strengthened(program: Program) -> Program:
    """With cliques. A row that only limits an objective from above becomes its `top`."""
    lower, upper = program.sides.T
    limits: Array = np.array([(program.rows == line).all(axis=1) for line in program.costs])
    limits &= lower == program.bottom[:, None]
    top = np.column_stack([np.where(limits, upper, program.top[:, None]), program.top]).min(axis=1)
    return with_cliques(replace(program.without_rows(limits.sum(axis=0) > 0), top=top))
