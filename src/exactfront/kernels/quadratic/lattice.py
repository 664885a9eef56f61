"""Factorising a quadratic form, and choosing a basis of the integers in which it is round."""

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import borrowing, expanded, vectorised

_LOVASZ = 0.9
_MAX_SWAPS = 100_000


@vectorised
def factorise(matrix: Array, pivots: Array, least_pivot: float) -> None:
    """Overwrite the lower triangle with the L of L·diag(pivots)·L'."""
    scaled = np.empty(len(pivots))
    for i in range(len(pivots)):
        pivot = matrix[i, i]
        for j in range(i):
            entry = matrix[i, j]
            for k in range(j):
                entry -= scaled[k] * matrix[j, k]
            scaled[j] = entry
            matrix[i, j] = entry / pivots[j]
            pivot -= entry * matrix[i, j]
        pivots[i] = max(pivot, least_pivot)


@borrowing
def substitute_forward(factor: Array, vector: Array) -> None:
    """Overwrite `vector` with L⁻¹·vector."""
    for i in range(len(vector)):
        entry = vector[i]
        for k in range(i):
            entry -= factor[i, k] * vector[k]
        vector[i] = entry


@borrowing
def reduce_basis(factor: Array, pivots: Array, basis: Array) -> None:
    """Lenstra–Lenstra–Lovász reduction of the rows of `basis`, given their factorised form.

    Every change is unimodular, so rounding can make the basis poor but never wrong.
    """
    size, k, swaps = len(pivots), 1, 0
    while k < size and swaps < _MAX_SWAPS:
        for j in range(k - 1, -1, -1):
            if abs(factor[k, j]) > 0.6:
                multiple = np.rint(factor[k, j])
                for i in range(size):
                    basis[k, i] -= multiple * basis[j, i]
                for i in range(j):
                    factor[k, i] -= multiple * factor[j, i]
                factor[k, j] -= multiple
        if pivots[k] + factor[k, k - 1] ** 2 * pivots[k - 1] >= _LOVASZ * pivots[k - 1]:
            k += 1
        else:
            _swap(factor, pivots, basis, k)
            k, swaps = max(k - 1, 1), swaps + 1


@expanded
def _swap(factor: Array, pivots: Array, basis: Array, k: int) -> None:
    before = factor[k, k - 1]
    pivot = pivots[k] + before**2 * pivots[k - 1]
    after = before * pivots[k - 1] / pivot
    pivots[k - 1], pivots[k] = pivot, pivots[k] * pivots[k - 1] / pivot
    factor[k, k - 1] = after
    for i in range(len(pivots)):
        basis[k - 1, i], basis[k, i] = basis[k, i], basis[k - 1, i]
    for j in range(k - 1):
        factor[k - 1, j], factor[k, j] = factor[k, j], factor[k - 1, j]
    for i in range(k + 1, len(pivots)):
        old = factor[i, k]
        factor[i, k] = factor[i, k - 1] - before * old
        factor[i, k - 1] = old + after * factor[i, k]
