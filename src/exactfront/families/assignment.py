"""Assignment problems, by the recipe of Kirlik and Sayın (2014)."""

from exactfront.families.common import (
    linear_objectives,
    random_source,
    require_between,
    require_size,
)
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Row, Variable

_LARGEST = 20


def generate(*, size: int = 10, objectives: int = 2, seed: int = 0) -> Problem:
    """One task for each agent at least cost; costs are from 1 to 20.

    Args:
        size: How many agents there are, and how many tasks.
        objectives: How many costs each pair of an agent and a task has.
        seed: Decides the costs.
    """
    require_between("size", size, 1, 500)
    require_size(objectives, (objectives + 2) * size**2)
    costs = random_source(seed).integers(1, _LARGEST, (objectives, size**2), endpoint=True)
    members = {f"agent{i + 1}": range(i * size, (i + 1) * size) for i in range(size)}
    members |= {f"task{j + 1}": range(j, size**2, size) for j in range(size)}
    return Problem(
        [Variable(f"x{i + 1}_{j + 1}", 0, 1) for i in range(size) for j in range(size)],
        linear_objectives("cost", "min", costs),
        [Row(Polynomial(dict.fromkeys(pairs, 1)), 1, 1, name) for name, pairs in members.items()],
        {"family": "assignment", "seed": seed},
    )
