"""Recognising a knapsack problem in a model."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from exactfront.errors import UnsupportedError
from exactfront.kernels.base import Array
from exactfront.kernels.base.program import MAX_SUM, Program, spans_of, why_not_integer_linear
from exactfront.limits import MAX_VARIABLE_VALUE
from exactfront.model.bounds import implied_bounds
from exactfront.model.problem import Rows
from exactfront.reductions.limits import separated
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits

MAX_ROWS = 2
_MOST_IDLE_ROWS = 2000
"""A model with more rows than this, other than bounds, is refused unread."""
_TINY_ITEMS = 12
_SMALL_ITEMS = 30
_STRONG_CORRELATION = 0.7


class Knapsack(NamedTuple):
    """The items are the free variables of a `Program`."""

    lines: Array
    """The coefficients of the two objectives and of two rows. An absent row is all zero."""
    sides: Array
    """The lower and upper side of each row, within the values that the row can take."""

    def binding_sides(self) -> Array:
        """For each row, whether its lower and its upper side rule anything out."""
        binding: Array = self.sides != spans_of(self.lines[2:], np.ones_like(self.lines[0]))
        return binding


@fits.once_per_model
def recognise(model: ScaledModel) -> tuple[Program, Knapsack] | None:
    """None if the bounds alone show that the model is infeasible. Raises `UnsupportedError`."""
    if reason := fits.two_objectives(model) or why_not_integer_linear(model):
        raise UnsupportedError(reason)
    model, ceilings = separated(model)
    for variable in model.variables:
        if variable.lower is None or variable.upper is None or variable.upper > variable.lower + 1:
            raise UnsupportedError(
                f"it needs binary variables, and {variable.name!r} takes more than two values"
            )
        if max(-variable.lower, variable.upper) > MAX_VARIABLE_VALUE:
            raise UnsupportedError(f"variable {variable.name!r} is beyond {MAX_VARIABLE_VALUE:.0e}")
    too_many = UnsupportedError(f"it takes up to two rows, and the model has {len(model.rows)}")
    if sum(len(terms) > 1 for terms in Rows.of(model.rows).terms) > _MOST_IDLE_ROWS:
        raise too_many
    if (program := Program.of(model)) is None:
        return None
    if len(_distinct_rows(program)) + len(program.long_rows) > MAX_ROWS:
        raise too_many
    if program.long_rows:
        raise UnsupportedError(
            f"it needs every row to add up to at most {MAX_SUM:.0e} times its smallest step"
        )
    # An item that cannot fit would weaken every relaxation.
    if (program := Program.of(model, ranges=implied_bounds(model))) is None:
        return None
    lines = np.zeros((2 + MAX_ROWS, len(program.free)), np.int64)
    lines[:2], sides = program.costs, np.zeros((MAX_ROWS, 2), np.int64)
    for row, (line, ends) in enumerate(_distinct_rows(program).items()):
        lines[2 + row], sides[row] = line, ends
    if (sides[:, 0] > sides[:, 1]).any() or (program := program.below(ceilings)) is None:
        return None
    return program, Knapsack(lines, sides)


def is_slight(model: ScaledModel) -> bool:
    """Whether the solver is likely to have finished before Numba has loaded."""
    if not _TINY_ITEMS < len(model.variables) <= _SMALL_ITEMS:
        return len(model.variables) <= _TINY_ITEMS
    try:
        recognised = recognise(model)
    except UnsupportedError:
        return False
    if recognised is None or len(recognised[0].free) <= _TINY_ITEMS:
        return True
    # Two-sided rows, and lines that follow each other, keep a solver busy even at this size.
    two_sided = recognised[1].binding_sides().all(axis=1).any()
    lines = (line for line in recognised[1].lines.astype(float) if np.ptp(line))
    correlations = (np.corrcoef(a, b)[0, 1] for a, b in combinations(lines, 2))
    return not two_sided and all(abs(value) < _STRONG_CORRELATION for value in correlations)


def _distinct_rows(program: Program) -> dict[tuple[int, ...], tuple[int, int]]:
    """The sides of each, with a row and its negative as one. It stops at one too many."""
    rows: dict[tuple[int, ...], tuple[int, int]] = {}
    for row, (lower, upper) in enumerate(program.sides.tolist()):
        line = program.terms.in_lines(np.array([row])).table()[0]
        if line[line != 0][0] < 0:
            line, lower, upper = -line, -upper, -lower
        before = rows.get(key := tuple(line.tolist()), (lower, upper))
        rows[key] = max(lower, before[0]), min(upper, before[1])
        if len(rows) > MAX_ROWS:
            break
    return rows
