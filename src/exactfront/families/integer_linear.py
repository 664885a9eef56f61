"""General integer linear programs, with the coefficients of De Santis, Grani and Palagi (2020).

Their draft minimises over all integers, which has no ideal point. These maximise over x ≥ 0.
"""

from exactfront.families import common
from exactfront.model.problem import Problem, Variable


def generate(
    *, variables: int = 20, rows: int | None = None, objectives: int = 2, seed: int = 0
) -> Problem:
    """Maximise Cx over whole x ≥ 0 with Ax ≤ b; entries are from -100 to 100, most positive.

    Args:
        variables: How many variables there are.
        rows: How many rows A has. Default: half as many as variables.
        objectives: How many rows C has.
        seed: Decides A, b and C.
    """
    common.require_between("variables", variables, 1, 10_000)
    rows = common.row_count(rows, variables)
    common.require_size(objectives, (objectives + rows) * variables)
    rng = common.random_source(seed)
    matrix, sides = common.mixed_rows(rng, rows, variables)
    profits = common.mixed_costs(rng, objectives, variables)
    implied = (sides.sum() // matrix.sum(axis=0)).tolist()
    return Problem(
        [Variable(f"x{number}", 0, upper) for number, upper in enumerate(implied, start=1)],
        common.linear_objectives("profit", "max", profits),
        common.upper_rows(matrix, sides),
        {"family": "integer-linear", "seed": seed},
    )
