"""The classes C20 to C320 of bi-objective mixed-integer programs, with a random third function.

The recipe is that of N. Boland, H. Charkhgard and M. Savelsbergh (2015), The triangle splitting
method; the function is that of A. Sierra-Altamiranda and H. Charkhgard.
"""

import numpy as np

from exactfront.errors import InputError
from exactfront.families.common import random_source, require_between
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable

_MAX_SIZE = 2_000
_ZERO_SHARE = 0.57


def generate(
    *, size: int = 20, objectives: int = 3, seed: int = 0, function_seed: int = 0
) -> Problem:
    """As many rows as variables, of which half are continuous and half binary.

    Args:
        size: The number of variables, which is even. The classes are 20, 40, 80, 160 and 320.
        objectives: 3 for z1, z2 and the function f of `select`; 2 leaves f out.
        seed: The seed of the model.
        function_seed: A further seed that changes f alone.
    """
    require_between("size", size, 4, _MAX_SIZE)
    require_between("objectives", objectives, 2, 3)
    require_between("function_seed", function_seed, 0, 2**64)
    if size % 2:
        raise InputError(f"size must be even, not {size}")
    rng, half = random_source(seed), size // 2
    costs = np.hstack([rng.integers(-10, 11, (2, half)), rng.integers(-200, 201, (2, half))])
    function = np.random.default_rng([seed, function_seed, 1]).integers(-100, 101, size)
    named = zip(["z1", "z2", "f"][:objectives], [*costs, function], strict=False)
    options = {"size": size, "objectives": objectives, "seed": seed, "function_seed": function_seed}
    return Problem(
        [Variable(f"x{j + 1}", 0, 1 if j >= half else None, j >= half) for j in range(size)],
        [Objective(name, "min", Polynomial.from_dense(row.tolist())) for name, row in named],
        _rows(rng, half),
        {"family": "mixed", **options},
    )


def _rows(rng: np.random.Generator, half: int) -> list[Row]:
    count = 2 * half - 1
    while True:
        body = rng.integers(-1, 21, (count, half)) * (rng.random((count, half)) >= _ZERO_SHARE)
        # The sum of all rows then bounds every variable.
        if (body.sum(axis=0) > 0).all():
            break
    matrix = np.hstack([body, np.eye(count, half, dtype=int) * rng.integers(-1, 21, half)])
    sides = rng.integers(50, 101, count).tolist()
    rows = [
        Row(Polynomial.from_dense(terms), upper=side, name=f"c{number}")
        for number, (terms, side) in enumerate(zip(matrix.tolist(), sides, strict=True), start=1)
    ]
    binaries = Polynomial(dict.fromkeys(range(half, 2 * half), 1))
    return [*rows, Row(binaries, upper=half // 3, name=f"c{count + 1}")]
