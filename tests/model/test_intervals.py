"""Interval bounds hold every value of a function in a box."""

import itertools
import math

import numpy as np
import pytest
from fuzzing.kinds import draw
from hypothesis import given, settings
from hypothesis import strategies as st

from exactfront.model.intervals import Extension


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_no_value_lies_outside_the_bounds(seed):
    problem, rng = draw("nonlinear", seed), np.random.default_rng(seed)
    lower = rng.integers(-6, 6, (len(problem.variables), 8))
    upper = lower + rng.integers(0, 3, lower.shape) * (np.arange(8) > 1)
    for objective in problem.objectives:
        bounds = Extension(objective.function).over(lower.astype(float), upper.astype(float))
        undefined = np.broadcast_to(bounds.undefined, 8)
        at_points = Extension(objective.function).over(points := lower.astype(float), points)
        assert at_points.least[:2] == pytest.approx(bounds.least[:2], abs=1e-9)
        assert at_points.most[:2] == pytest.approx(bounds.most[:2], abs=1e-9)
        for box in range(8):
            ranges = map(range, lower[:, box].tolist(), (upper[:, box] + 1).tolist())
            values = map(objective.function.evaluate, itertools.product(*ranges))
            for value in filter(math.isfinite, map(float, values)):
                assert not undefined[box]
                assert bounds.least[box] <= value <= bounds.most[box]
                assert box > 1 or bounds.most[box] - bounds.least[box] < 1e-9 * (1 + abs(value))
