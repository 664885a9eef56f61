"""The kernels' integer arrays, against the model's own evaluation of every solution."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from support.models import random_problem

from exactfront.kernels.base.program import Program
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row, Variable
from exactfront.reductions.scaling import scale_as_stated
from exactfront.search.context import Window


def drawn(seed, size):
    """With a quadratic objective, a fixed variable, negative bounds, and rows of every kind."""
    rng = random.Random(seed)

    def line(most):
        return Polynomial.from_dense(rng.randint(-most, most) for _ in range(4))

    lows = [rng.randint(-3, 2) for _ in range(4)]
    variables = [Variable(f"x{j}", low, low + j) for j, low in enumerate(lows)]
    sides = [(None, size), (-size, None), (-3 * size, 4 * size)]
    rows = [Row(line(size), *pair) for pair in sides]
    model = scale_as_stated(random_problem(0, variables=4, rows=0))
    curved = Polynomial.weighted_sum([1, 1], [line(5) * line(5), line(9)])
    return replace(model, variables=variables, objectives=[line(9), curved], rows=rows)


def solutions_of(model, window):
    rows = [*model.rows, Row(model.objectives[0], window.lower, window.upper)]
    for x in itertools.product(*(range(v.lower, v.upper + 1) for v in model.variables)):
        values = [row.function.evaluate(x) for row in rows]
        if all(
            (row.lower is None or row.lower <= value) and (row.upper is None or value <= row.upper)
            for row, value in zip(rows, values, strict=True)
        ):
            yield x, tuple(model.evaluate(x))


def solutions_in(program):
    for x in map(np.array, itertools.product(*map(range, program.widths + 1))):
        values, rows = program.costs @ x, program.rows @ x
        for k, hessian in program.hessians.items():
            values[k] += x @ hessian @ x // 2
            assert program.bottom[k] <= values[k] <= program.top[k]
        kept = (program.sides[:, 0] <= rows).all() and (rows <= program.sides[:, 1]).all()
        if kept and values[0] <= program.top[0] and program.keeps_long_rows(x[None]):
            point, whole = program.points(values[None], x[None]), np.zeros(4, int)
            whole[point.variables] = point.entries
            yield tuple(whole.tolist()), tuple(point.values[0].tolist())


@pytest.mark.parametrize("size", [5, 10**30])
@pytest.mark.parametrize("window", [Window(0, None, None), Window(0, -4, 9)])
def test_a_program_has_the_solutions_and_values_of_its_model(size, window):
    counts = []
    for seed in range(40):
        whole = Program.of(model := drawn(seed, size))
        program = whole and whole.within(window)
        expected = list(solutions_of(model, window))
        assert (list(solutions_in(program)) if program else []) == expected
        counts.append(len(expected))
    assert min(counts) == 0 and max(counts) > 10
