"""Stronger and fewer rows for packing: each "at most one" row is grown to a maximal clique."""

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.program import Program
from exactfront.kernels.base.terms import Terms

_MOST_VARIABLES = 3000


def with_cliques(program: Program) -> Program:
    """The same integer solutions."""
    replaced, cliques = cliques_of(program)
    if not len(cliques):
        return program
    sides = np.tile([0, 1], (len(cliques), 1))
    return program.without_rows(replaced).with_rows(Terms.in_table(cliques), sides)


def at_most_one_rows(program: Program) -> Array:
    rows, upper = program.rows, program.sides[:, 1]
    marks: Array = ((rows == 0) | ((rows == 1) & (program.widths == 1))).all(axis=1) & (upper == 1)
    return marks


def cliques_of(program: Program) -> tuple[Array, Array]:
    """Which rows the cliques replace, and a row of zeros and ones for each clique."""
    rows, sides, widths, costs = program.rows, program.sides, program.widths, program.costs
    at_most_one = at_most_one_rows(program)
    packing = at_most_one & (sides[:, 0] == 0)
    if packing.sum() < 3 or len(widths) > _MOST_VARIABLES:
        return np.zeros_like(packing), rows[:0]
    conflicts = np.zeros((len(widths),) * 2, bool)
    for row in rows[at_most_one] != 0:
        conflicts[np.ix_(row, row)] = True
    np.fill_diagonal(conflicts, False)
    # The LP leans on variables that gain much and have few conflicts.
    appeal = (-costs / np.maximum(np.abs(costs).max(axis=1), 1)[:, None]).sum(axis=0)
    appeal /= conflicts.sum(axis=1) + 1
    uncovered, cliques = conflicts.copy(), []
    for row in sorted(rows[packing] != 0, key=lambda row: -row.sum()):
        if uncovered[np.ix_(row, row)].any():
            while len(candidates := np.flatnonzero(conflicts[row].all(axis=0))):
                row[candidates[appeal[candidates].argmax()]] = True
            uncovered[np.ix_(row, row)] = False
            cliques.append(row)
    return packing, np.array(cliques, np.int64)
