"""What the generators share: checks of their sizes, random numbers, and functions of matrices.

The `mixed_` coefficients are those of De Santis, Grani and Palagi (2020).
"""

import numpy as np
from numpy.typing import NDArray

from exactfront.errors import InputError
from exactfront.limits import MAX_OBJECTIVES
from exactfront.model.definiteness import least_definite_shift
from exactfront.model.numbers import Number, Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Row, Sense

Matrix = NDArray[np.int64]

_MAX_COEFFICIENTS = 2_000_000


def require_between(name: str, value: Value | None, least: Value, most: Value) -> None:
    if value is not None and not least <= value <= most:
        raise InputError(f"{name} must be from {least:,} to {most:,}, not {value}")


def random_source(seed: int) -> np.random.Generator:
    require_between("seed", seed, 0, 2**64)
    return np.random.default_rng(seed)


def require_size(objectives: int, coefficients: int) -> None:
    require_between("objectives", objectives, 2, MAX_OBJECTIVES)
    if coefficients > _MAX_COEFFICIENTS:
        raise InputError(
            f"the model would have {coefficients:,} coefficients, "
            f"which is beyond the limit of {_MAX_COEFFICIENTS:,}"
        )


def linear_objectives(stem: str, sense: Sense, matrix: Matrix) -> list[Objective]:
    return [
        Objective(f"{stem}{number}", sense, Polynomial.from_dense(row))
        for number, row in enumerate(matrix.tolist(), start=1)
    ]


def make_definite(matrix: list[list[int]]) -> int:
    """Add to the diagonal the least that makes it so, and return that."""
    shift = least_definite_shift(matrix)
    for j, row in enumerate(matrix):
        row[j] += shift
    return shift


def quadratic_form(matrix: list[list[int]], unit: Number = 1) -> Polynomial:
    """x'Qx, with the entries counted in `unit`."""
    return Polynomial.from_terms(
        ((i, j), (row[j] if i == j else row[j] + matrix[j][i]) * unit)
        for i, row in enumerate(matrix)
        for j in range(i, len(row))
    )


def mixed_costs(rng: np.random.Generator, objectives: int, variables: int) -> Matrix:
    """A fifth are from -100 to -1, the others from 0 to 100."""
    shape = objectives, variables
    negative = rng.random(shape) < 0.2
    return np.where(negative, rng.integers(-100, 0, shape), rng.integers(0, 101, shape))


def mixed_rows(rng: np.random.Generator, rows: int, variables: int) -> tuple[Matrix, Matrix]:
    """A and b of Ax ≤ b. A tenth of A is from -100 to -1, a tenth is 0, the rest is up to 100.

    A column is drawn again until its sum is positive, so that the sum of the rows bounds x ≥ 0.
    """
    matrix = np.zeros((rows, variables), np.int64)
    while (again := matrix.sum(axis=0) <= 0).any():
        shape = rows, int(again.sum())
        signs = rng.choice([-1, 0, 1], shape, p=[0.1, 0.1, 0.8])
        matrix[:, again] = signs * rng.integers(1, 101, shape)
    return matrix, rng.integers(100, np.maximum(matrix.sum(axis=1), 100), endpoint=True)


def upper_rows(matrix: Matrix, sides: Matrix) -> list[Row]:
    pairs = zip(matrix.tolist(), sides.tolist(), strict=True)
    return [
        Row(Polynomial.from_dense(row), upper=side, name=f"row{number}")
        for number, (row, side) in enumerate(pairs, start=1)
    ]


def row_count(rows: int | None, variables: int) -> int:
    require_between("rows", rows, 1, 10_000)
    return rows or (variables + 1) // 2
