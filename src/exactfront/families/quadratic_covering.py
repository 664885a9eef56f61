"""Quadratic covering, after Bökler, Parragh, Sinnl and Tricoire; the ranges are our own."""

import itertools

from exactfront.families.common import random_source, require_between
from exactfront.limits import MAX_OBJECTIVES
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable

_MAX_ITEMS = 300
_MAX_ENTRY = 100


def generate(
    *, items: int = 20, objectives: int = 3, linearised: bool = False, seed: int = 0
) -> Problem:
    """Minimise several x'Qx over binaries that cover at least half of the total weight.

    Args:
        items: How many binary variables. Weights and the entries of each Q are from 1 to 100.
        objectives: How many objectives.
        linearised: Write the same problem with a variable and McCormick's rows for each product.
        seed: Decides the weights and the matrices.
    """
    require_between("items", items, 1, _MAX_ITEMS)
    require_between("objectives", objectives, 2, MAX_OBJECTIVES)
    rng = random_source(seed)
    weights = rng.integers(1, _MAX_ENTRY, items, endpoint=True).tolist()
    matrices = rng.integers(1, _MAX_ENTRY, (objectives, items, items), endpoint=True).tolist()
    variables = [Variable(f"x{i + 1}", 0, 1) for i in range(items)]
    rows = [Row(Polynomial.from_dense(weights), lower=(sum(weights) + 1) // 2, name="cover")]
    products: dict[tuple[int, int], tuple[int, ...]] = {}
    for i, j in itertools.combinations(range(items), 2):
        products[i, j] = (len(variables),) if linearised else (i, j)
        if linearised:
            # Binary, though it need not be: only integer variables give exact results.
            variables.append(Variable(f"y{i + 1}_{j + 1}", 0, 1))
            rows += _mccormick(len(variables) - 1, i, j, variables[-1].name)

    def form(q: list[list[int]]) -> Polynomial:
        squares = [((i,), q[i][i]) for i in range(items)]
        pairs = [(term, q[i][j] + q[j][i]) for (i, j), term in products.items()]
        return Polynomial.from_terms([*squares, *pairs])

    return Problem(
        variables,
        [Objective(f"z{k + 1}", "min", form(q)) for k, q in enumerate(matrices)],
        rows,
        {"family": "quadratic-covering", "seed": seed},
    )


def _mccormick(product: int, i: int, j: int, name: str) -> list[Row]:
    return [
        Row(Polynomial({product: 1, i: -1}), upper=0, name=f"{name}_first"),
        Row(Polynomial({product: 1, j: -1}), upper=0, name=f"{name}_second"),
        Row(Polynomial({product: 1, i: -1, j: -1}), lower=-1, name=f"{name}_both"),
    ]
