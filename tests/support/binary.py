"""Binary linear models, their fronts by brute force, and by `dynamic-programming`."""

import random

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


def one_side(seed, objectives, items, size):
    """A knapsack in which a few coefficients have the other sign."""
    rng = random.Random(seed)
    *costs, weights = (
        [rng.randint(-size // 4, size) for _ in range(items)] for _ in range(objectives + 1)
    )
    costs = [[-c for c in line] for line in costs]
    return binary_problem(costs, [(None, weights, sum(weights) // 2)])


def location(seed, sites, customers, objectives=2, size=30, *, varied=False):
    """`varied` adds big-M rows, sites that pay, and customers with none or several sites."""
    rng, count = random.Random(seed), sites * (customers + 1)
    least = -size // 3 * varied

    def line(terms):
        return [terms.get(j, 0) for j in range(count)]

    rows, served = [], [range(sites * (i + 1), sites * (i + 2)) for i in range(customers)]
    gates = [[rng.randrange(sites) if varied else j for j in range(sites)] for _ in served]
    for own, gate in zip(served, gates, strict=True):
        sides = rng.choice([(1, 1), (None, 1)]) if varied else (1, 1)
        rows.append((sides[0], line(dict.fromkeys(own, 1)), sides[1]))
        if varied and rng.random() < 0.3:
            rows[-1], gate[:] = (1, rows[-1][1], None), [gate[0]] * sites
    for site in range(sites):
        pairs = (
            pair for both in zip(served, gates, strict=True) for pair in zip(*both, strict=True)
        )
        users = [j for j, gate in pairs if gate == site]
        if varied and rng.random() < 0.5:
            rows.append((None, line({site: -1000, **dict.fromkeys(users, 1)}), 0))
        else:
            rows += [(None, line({site: -1, j: 1}), 0) for j in users]
    costs = [
        [rng.randint(least, size * (2 if j < sites else 1)) for j in range(count)]
        for _ in range(objectives)
    ]
    return binary_problem(costs, rows)


def network(seed, nodes, arcs, objectives, *, least=0, size=9, units=1):
    """With cycles and parallel arcs. Rows have either sign, and one may be left out."""
    rng, rows = random.Random(seed), []
    ends = [rng.sample(range(nodes), 2) for _ in range(arcs)]
    for node, supply in enumerate([units, -units, *[0] * (nodes - 2)]):
        sign = rng.choice([1, -1])
        line = [sign * ((tail == node) - (head == node)) for tail, head in ends]
        rows.append((sign * supply, line, sign * supply))
    rows = rng.sample(rows, nodes - rng.randint(0, 1))
    # Arcs into the sink are dear, so that the paths that matter have several arcs.
    costs = [
        [rng.randint(least, size) * (3 if end == [0, 1] else 1) for end in ends]
        for _ in range(objectives)
    ]
    return binary_problem(costs, rows)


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
