"""Binary knapsacks, by the recipe of Kirlik and Sayın (2014)."""

from exactfront.families.common import (
    linear_objectives,
    random_source,
    require_between,
    require_size,
)
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Row, Variable

_LARGEST = 1000


def generate(*, items: int = 50, objectives: int = 2, rows: int = 1, seed: int = 0) -> Problem:
    """Most profit within half the total weight; profits and weights are from 1 to 1,000.

    Args:
        items: How many items there are to choose from.
        objectives: How many profits each item has.
        rows: How many weights each item has, each with its own capacity.
        seed: Decides the profits and weights.
    """
    require_between("items", items, 1, 100_000)
    require_between("rows", rows, 1, 100)
    require_size(objectives, (objectives + rows) * items)
    rng = random_source(seed)
    weights = rng.integers(1, _LARGEST, (rows, items), endpoint=True).tolist()
    profits = rng.integers(1, _LARGEST, (objectives, items), endpoint=True)
    return Problem(
        [Variable(f"x{item}", 0, 1) for item in range(1, items + 1)],
        linear_objectives("profit", "max", profits),
        [
            Row(Polynomial.from_dense(row), upper=(sum(row) + 1) // 2, name=f"capacity{number}")
            for number, row in enumerate(weights, start=1)
        ],
        {"family": "knapsack", "seed": seed},
    )
