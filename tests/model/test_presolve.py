"""Presolve on models as people write them. The fuzzer tries it on random ones."""

import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.enumeration import pareto_filter

import exactfront as ef
from exactfront.api.model import problem_of
from exactfront.reductions.scaling import scale


def lot_sizing(demands, setups, big_m):
    model = ef.Model()
    stock, held, paid = 0, [], []
    for t, (demand, setup) in enumerate(zip(demands, setups, strict=True)):
        made, on = model.continuous(f"made{t}"), model.binary(f"on{t}")
        left = model.continuous(f"stock{t}")
        model.add(made <= big_m * on)
        model.add(stock + made - left == demand)
        stock = left
        held.append(left)
        paid.append(setup * on)
    model.minimize(sum(paid), "setups")
    model.minimize(sum(held), "stock")
    return model


def job_shop(times, big_m):
    model = ef.Model()
    starts = [model.continuous(f"start{j}") for j in range(len(times))]
    for i, j in itertools.combinations(range(len(times)), 2):
        first = model.binary(f"first{i}_{j}")
        model.add(starts[i] + times[i] <= starts[j] + big_m * (1 - first))
        model.add(starts[j] + times[j] <= starts[i] + big_m * first)
    model.minimize(sum(starts), "waiting")
    model.minimize(sum((j + 1) * start for j, start in enumerate(starts)), "weighted")
    return model


@pytest.mark.parametrize(
    "build",
    [lambda m: lot_sizing([4, 7, 2, 5], [9, 3, 8, 4], m), lambda m: job_shop([5, 2, 7], m)],
    ids=["lot sizing", "job shop"],
)
def test_the_size_of_m_leaves_no_trace(build):
    small, huge = (scale(problem_of(build(big_m))) for big_m in (10**6, 10**12))
    assert (small.variables, small.rows) == (huge.variables, huge.rows)
    assert not huge.indicators and not huge.conditioning.untrusted
    assert max(abs(a) for row in huge.rows for a in row.function.coefficients()) < 100


@settings(max_examples=6)
@given(st.integers(0, 10**6), st.sampled_from([10**4, 10**9]))
def test_lot_sizing_against_all_patterns_of_setups(seed, big_m):
    rng = random.Random(seed)
    demands, setups = ([rng.randint(1, 30) for _ in range(5)] for _ in range(2))
    points = []
    for later in itertools.product([0, 1], repeat=4):
        pattern = (1, *later)
        # Each demand is made at the last setup before it.
        waits = [pattern[t::-1].index(1) for t in range(5)]
        stock = sum(demand * wait for demand, wait in zip(demands, waits, strict=True))
        points.append((sum(itertools.compress(setups, pattern)), stock))
    model = lot_sizing(demands, setups, big_m)
    result = ef.solve(model, algorithm="epsilon")
    assert result.status == "complete"
    expected = pareto_filter(problem_of(model), points)
    assert result.front.rows() == [pytest.approx(point) for point in expected]


def test_solutions_come_back_in_the_stated_variables():
    far = 10**12
    model = ef.Model()
    year = model.integer("year", lower=far, upper=far + 3)
    slack, total = model.continuous("slack"), model.continuous("total", lower=None)
    model.add(year + slack == far + 2)
    model.add(total == 3 * year + 1)
    model.maximize(total, "total")
    model.maximize(slack, "spare")
    assert scale(problem_of(model)).pure_integer
    result = ef.solve(model, algorithm="epsilon")
    assert result.exact_points() == [(3 * (far + k) + 1, 2 - k) for k in range(3)]
    assert result.solution(1) == {"year": far + 1, "slack": 1, "total": 3 * far + 4}
