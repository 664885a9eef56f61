"""Some rows of a model are held back, and are given only once a solution breaks them."""

import random
from dataclasses import replace
from fractions import Fraction

from exactfront.model.lazy import LazyFunction

_TOLERANCE = Fraction(1, 10**7)


def held_back(problem, seed):
    """The rest of the problem, and the function. Some seeds give one row at a time."""
    rng, variables = random.Random(f"lazy {seed}"), problem.variables
    share, most = rng.choice([0.5, 1]), rng.choice([1, None])
    rows = {True: [], False: []}
    for row in problem.rows:
        rows[not row.function.constant and rng.random() < share].append(row)

    def is_broken(row, x):
        value, used = row.function.evaluate(x), row.function.variables()
        room = 0 if all(variables[j].integer for j in used) else _TOLERANCE
        below = row.lower is not None and value < row.lower - room
        return below or (row.upper is not None and value > row.upper + room)

    def rows_for(solution):
        x = [Fraction(solution.get(variable.name, 0)) for variable in variables]
        return [row for row in rows[True] if is_broken(row, x)][:most]

    identity = rng.choice(["the same", None])
    return replace(problem, rows=rows[False]), LazyFunction(rows_for, lambda: identity)
