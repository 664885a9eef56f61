"""Convex quadratic integer programs, after De Santis, Grani and Palagi (2020).

The recipe of their draft does not give a positive definite Q. Their published instances take
Q = LL' for a random 0/1 matrix L, and so do these. The bounds on the variables are ours.
"""

import numpy as np

from exactfront.families import common
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Variable


def generate(
    *,
    variables: int = 5,
    rows: int | None = None,
    objectives: int = 2,
    bound: int = 5,
    seed: int = 0,
) -> Problem:
    """Minimise strictly convex functions x'Qx + c'x over whole x with Ax ≤ b.

    Args:
        variables: How many variables there are.
        rows: How many rows A has. Default: half as many as variables.
        objectives: How many functions there are.
        bound: Every variable is from -bound to bound.
        seed: Decides Q, c, A and b.
    """
    common.require_between("variables", variables, 1, 500)
    common.require_between("bound", bound, 1, 1000)
    rows = common.row_count(rows, variables)
    common.require_size(objectives, (objectives * variables + rows) * variables)
    rng = common.random_source(seed)
    matrix, sides = common.mixed_rows(rng, rows, variables)
    costs = common.mixed_costs(rng, objectives, variables).tolist()
    return Problem(
        [Variable(f"x{number}", -bound, bound) for number in range(1, variables + 1)],
        [
            Objective(f"cost{number}", "min", _convex_function(rng, linear))
            for number, linear in enumerate(costs, start=1)
        ],
        common.upper_rows(matrix, sides),
        {"family": "convex-quadratic", "seed": seed},
    )


def _convex_function(rng: np.random.Generator, linear: list[int]) -> Polynomial:
    size = len(linear)
    factor = np.zeros((size, size))
    while np.linalg.matrix_rank(factor) < size:
        factor = rng.integers(0, 2, (size, size)).astype(float)
    square = common.quadratic_form((factor @ factor.T).astype(int).tolist())
    return Polynomial.weighted_sum([1, 1], [square, Polynomial.from_dense(linear)])
