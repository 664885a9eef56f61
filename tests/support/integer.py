"""Small linear models in integers, and their scaled fronts by enumeration."""

import itertools
import random

import numpy as np

from exactfront.errors import Stopped
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.runs.checkpoint import as_stored
from exactfront.search.points import Points, nondominated


def mixed_rows(seed, objectives, size=12):
    """Packing, covering, partitioning and knapsack rows, with many ties in the objectives."""
    rng = random.Random(seed)

    def some(count):
        return Polynomial(dict.fromkeys(rng.sample(range(size), count), 1))

    rows = [Row(some(rng.randint(2, 3)), upper=1) for _ in range(rng.choice([0, 4, 9]))]
    rows += [Row(some(4), lower=1) for _ in range(rng.randint(0, 2))]
    rows += [Row(some(4), 1, 1) for _ in range(rng.randint(0, 2))]
    rows.append(Row(Polynomial.from_dense(rng.choices(range(1, 20), k=size)), upper=5 * size))
    most = rng.choice([3, 50])
    gains = (Polynomial.from_dense(rng.choices(range(-1, most), k=size)) for _ in range(objectives))
    return Problem(
        [Variable(f"x{j}", 0, 1) for j in range(size)],
        [Objective(f"z{k}", "max", gain) for k, gain in enumerate(gains)],
        rows,
    )


def scaled_front(model):
    """By enumeration in arrays."""
    x = np.array(list(itertools.product(*(range(v.lower, v.upper + 1) for v in model.variables))))

    def values(function):
        return x @ [function.linear.get(j, 0) for j in range(x.shape[1])]

    for row in model.rows:
        x = x if row.lower is None else x[values(row.function) >= row.lower]
        x = x if row.upper is None else x[values(row.function) <= row.upper]
    points = np.column_stack([values(f) for f in model.objectives])
    return sorted(points[nondominated(points)].tolist())


def listed(batches):
    return sorted(Points.join(filter(None, batches)).values.tolist())


def assert_checkpoints_cover_the_front(model, create, steps_between):
    """`create` takes the model and a state. Each stop's boxes hold all points that are missing."""
    front, batches, state = scaled_front(model), [], None
    for attempt in itertools.count():
        run = create(model, state)
        batches += itertools.islice(steps := run.steps(), steps_between)
        run.context.deadline.stop("a test")
        try:
            batches.extend(steps)
            break
        except Stopped:
            state = as_stored(run.state)
        assert attempt < 1000
        boxes = np.array(run.search.open_boxes(), float).transpose(1, 0, 2)
        for point in set(map(tuple, front)) - set(map(tuple, listed(batches))):
            assert (~((point < boxes[0]) | (point > boxes[1])).any(axis=1)).any()
    assert attempt > 2
    assert listed(batches) == front
