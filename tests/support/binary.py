"""Binary linear models, their fronts by brute force, and by `dynamic-programming`."""

import numpy as np

from exactfront.errors import Stopped
from exactfront.kernels.dynamic_programming.search import DynamicProgramming, Options
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.runs.checkpoint import as_stored
from exactfront.search.context import Context
from exactfront.search.points import nondominated
from support.integer import listed


def binary_problem(costs, rows):
    return Problem(
        [Variable(f"x{j}", 0, 1) for j in range(len(costs[0]))],
        [Objective(f"z{k}", "min", Polynomial.from_dense(c)) for k, c in enumerate(costs)],
        [Row(Polynomial.from_dense(a), lower, upper) for lower, a, upper in rows],
    )


def all_images(model):
    """By brute force over a scaled binary model."""
    count = len(model.variables)
    x = np.arange(2**count)[:, None] >> np.arange(count) & 1

    def values(function):
        return x @ np.array([function.linear.get(j, 0) for j in range(count)], np.int64)

    feasible = np.ones(len(x), bool)
    for sides, function in [
        *((row, values(row.function)) for row in model.rows),
        *zip(model.variables, x.T, strict=True),
    ]:
        feasible &= (sides.lower is None or function >= sides.lower) & (
            sides.upper is None or function <= sides.upper
        )
    return np.column_stack(list(map(values, model.polynomials)))[feasible]


def true_front(model):
    images = all_images(model)
    return sorted(images[nondominated(images)].tolist())


def front_of(model, threads=1):
    return listed(DynamicProgramming.create(Context(model, threads=threads), Options()).steps())


def front_in_stretches(model, steps):
    """Stopped after so many steps each time, and continued from JSON. Also counts the stops."""
    state, batches = None, []
    for stops in range(500):
        kernel = DynamicProgramming.create(context := Context(model), Options(), state)
        try:
            for count, batch in enumerate(kernel.steps()):
                batches.append(batch)
                if count == steps:
                    context.deadline.stop("the test says so")
        except Stopped:
            state = as_stored(kernel.state)
        else:
            return listed(batches), stops
    raise AssertionError("the search makes no progress")
