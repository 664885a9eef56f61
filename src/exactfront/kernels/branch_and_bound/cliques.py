"""Stronger and fewer rows for packing: each "at most one" row is grown to a maximal clique."""

import numpy as np

from exactfront.search.points import Array

_MOST_VARIABLES = 3000


def with_cliques(rows: Array, sides: Array, widths: Array, costs: Array) -> tuple[Array, Array]:
    """The same integer solutions.

    >>> triangle = np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    >>> ones = np.ones(3, int)
    >>> with_cliques(triangle, np.array([[0, 1]] * 3), ones, ones[None])
    (array([[1, 1, 1]]), array([[0, 1]]))
    """
    at_most_one = ((rows == 0) | ((rows == 1) & (widths == 1))).all(axis=1) & (sides[:, 1] == 1)
    packing = at_most_one & (sides[:, 0] == 0)
    if packing.sum() < 3 or len(widths) > _MOST_VARIABLES:
        return rows, sides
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
    limits = np.tile([0, 1], (len(cliques), 1))
    return np.vstack([rows[~packing], *cliques]), np.vstack([sides[~packing], limits])
