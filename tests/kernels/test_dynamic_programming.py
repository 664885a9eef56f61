"""`dynamic-programming` against enumeration and published fronts, and its parts one by one."""

import itertools
import random

import hypothesis
import numpy as np
import pytest
from hypothesis import strategies as st
from support.binary import (
    binary_problem,
    front_in_stretches,
    front_of,
    listed,
    one_side,
    true_front,
)
from support.enumeration import enumerated_front
from support.models import random_problem
from support.places import REFERENCE, model_file, needs_reference, published
from support.running import assert_exact, solve

from exactfront.errors import InputError, UnsupportedError
from exactfront.families import generator
from exactfront.formats import read_problem
from exactfront.kernels.base import zones
from exactfront.kernels.base.zones import local_upper_bounds
from exactfront.kernels.dynamic_programming import (
    chunks,
    kd_tree,
    label_search,
    layer_bounds,
    layer_search,
    layer_step,
    path_settling,
    sums,
    switch_ascent,
)
from exactfront.kernels.dynamic_programming.search import DynamicProgramming, Options
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Variable
from exactfront.reductions.scaling import scale
from exactfront.search.context import Context
from exactfront.search.points import nondominated

NAME = "dynamic-programming"
seeds = st.integers(0, 10**6)


@pytest.fixture
def eager(monkeypatch):
    """Bound sets, weighted sums and stored layers from the start."""
    monkeypatch.setattr(layer_search, "BOUNDS_FROM", dict.fromkeys(range(1, 7), 0))
    monkeypatch.setattr(layer_search, "FIRST_BEAM", 2)
    monkeypatch.setattr(layer_search, "SUMS_FROM", -(10**5))
    monkeypatch.setattr(label_search, "STORE_SECONDS", -1)


@hypothesis.settings(max_examples=15)
@hypothesis.given(seeds, st.integers(2, 6), st.sampled_from([2, 9, 10**9]))
def test_general_integers_and_rows_of_every_kind(seed, objectives, size):
    problem = random_problem(seed, objectives=objectives, variables=4, rows=4, size=size)
    assert_exact(problem, solve(problem, algorithm=NAME), enumerated_front(problem))


@hypothesis.settings(max_examples=40)
@hypothesis.given(seeds, st.integers(2, 5))
def test_sparse_rows_that_open_and_close(seed, objectives):
    rng, rows = random.Random(seed), []
    for _ in range(rng.randint(1, 7)):
        members = rng.sample(range(14), rng.randint(2, 5))
        line = [rng.choice([1, 1, 1, 2, -1]) * (j in members) for j in range(14)]
        rows.append(rng.choice([(None, line, 1), (1, line, None), (1, line, 1), (0, line, 2)]))
    costs = [[rng.randint(-9, 9) for _ in range(14)] for _ in range(objectives)]
    model = scale(binary_problem(costs, rows))
    assert front_of(model) == true_front(model)


@pytest.mark.parametrize("size", [3, 300, 10**13])
@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_bound_sets_lose_no_point(eager, monkeypatch, objectives, size):
    monkeypatch.setattr(layer_bounds, "_MOST_CELLS", 64)
    for seed in range(6):
        # Beams that never widen leave poor known points, and so large zones.
        monkeypatch.setattr(layer_search, "_BEAM_GROWTH", seed % 2 * 4)
        model = scale(one_side(seed, objectives, 14, size))
        assert front_of(model) == true_front(model)


def test_bound_sets_drop_most_labels(monkeypatch):
    model, most = scale(generator("knapsack")(items=60)), []
    for least in (0, 10**9):
        monkeypatch.setattr(layer_search, "BOUNDS_FROM", {2: least})
        kernel = DynamicProgramming.create(Context(model), Options())
        most.append((listed(kernel.steps()), kernel.details()["most_labels"]))
    assert most[0][0] == most[1][0]
    assert 4 * most[0][1] < most[1][1]


@hypothesis.settings(max_examples=40)
@hypothesis.given(seeds, st.integers(2, 4))
def test_zones_are_exactly_what_no_point_covers(seed, objectives):
    points = np.random.default_rng(seed).integers(0, 5, (12, objectives))
    points = points[nondominated(points)]
    zones = local_upper_bounds(
        points, np.zeros(objectives, int), np.full(objectives, 4), 999, np.zeros(1, np.uint8)
    )
    cells = np.array(list(itertools.product(range(5), repeat=objectives)))[:, None]
    covered = (cells >= points).all(axis=2).any(axis=1)
    assert ((cells <= zones).all(axis=2).any(axis=1) == ~covered).all()


def test_too_many_zones_are_not_listed():
    points = np.column_stack([np.arange(50), 49 - np.arange(50), np.arange(50) * 7 % 50])
    assert (
        local_upper_bounds(points, np.zeros(3, int), np.full(3, 49), 60, np.zeros(1, np.uint8))
        is None
    )


def test_a_model_without_a_choice():
    model = scale(binary_problem([[1, 2], [2, 1], [1, 1]], [(2, [1, 1], None)]))
    assert front_of(model) == true_front(model) != []


def test_threads_share_a_layer(monkeypatch):
    monkeypatch.setattr(chunks, "_CHUNK", 50)
    model = scale(one_side(0, 5, 16, 300))
    assert front_of(model, threads=2) == true_front(model)


def test_a_run_that_is_stopped_again_and_again_lists_each_point_once(eager, monkeypatch):
    monkeypatch.setattr(layer_search, "SUMS_FROM", 0)
    model = scale(one_side(1, 3, 34, 20))
    front, stops = front_in_stretches(model, 20)
    assert stops > 3
    assert front == front_of(model)


def test_stored_labels_keep_their_solutions_past_a_word_of_choices(monkeypatch):
    monkeypatch.setattr(label_search, "STORE_SECONDS", -1)
    model = scale(one_side(2, 2, 70, 20))
    whole = listed((first := DynamicProgramming.create(Context(model), Options())).steps())
    for layers in (31, 32, 33, 64, 69):
        first = DynamicProgramming.create(Context(model), Options())
        list(itertools.islice(first.steps(), layers))
        assert first.state["layer"]["decided"] == layers
        assert (
            listed(DynamicProgramming.create(Context(model), Options(), first.state).steps())
            == whole
        )


def test_labels_before_the_last_layer_are_no_feasible_points():
    kernel = DynamicProgramming.create(Context(scale(one_side(3, 3, 16, 300))), Options())
    list(itertools.islice(kernel.steps(), 5))
    assert not kernel.remainder().found


def test_a_stopped_run_has_proven_points(eager):
    model = scale(one_side(3, 3, 16, 300))
    kernel = DynamicProgramming.create(Context(model), Options())
    early = next(filter(None, kernel.steps())).values.tolist()
    assert kernel.open_boxes()
    assert early[0] in true_front(model)


@pytest.mark.slow
def test_the_solver_takes_over_at_the_memory_cap():
    # Sums of unlike weights are all unlike, and an equation keeps them apart.
    weights = [1000 + 2**j for j in range(16)] * 2
    costs = [[j % 3 for j in range(32)], [(j * j) % 2 - j // 16 for j in range(32)]]
    problem = binary_problem(costs, [(sum(weights) // 2, weights, sum(weights) // 2)])
    free, capped = (solve(problem, algorithm=NAME, options={"memory": mb}) for mb in (500, 1))
    assert (free.record["subproblems"], capped.record["details"]["handed_over_to"]) == (
        0,
        "regions",
    )
    assert_exact(problem, capped, free.front)


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (
            Problem(
                [Variable("x", 0, None)],
                [Objective(name, "min", Polynomial.from_dense([1])) for name in "ab"],
                [],
            ),
            "bounded variables, and finds no bound for 'x'",
        ),
        (
            binary_problem(
                [[1, 2, 3], [3, 2, -1]], [(None, [2**62 + 1, 2**62 + 3, 2**61], 2**63 - 2**60)]
            ),
            "a row can vary by more than",
        ),
    ],
)
def test_refusals(problem, reason):
    with pytest.raises(UnsupportedError, match=reason):
        solve(problem, algorithm=NAME)


def test_nothing_compiles_after_prepare(eager):
    DynamicProgramming.prepare()
    front_of(scale(one_side(0, 3, 14, 50)))
    modules = switch_ascent, path_settling, layer_step, sums, kd_tree
    compiled = {f for module in modules for f in vars(module).values() if hasattr(f, "_cache")}
    entries = [f for f in compiled if not f.targetoptions.get("no_cpython_wrapper")]
    assert [len(f.signatures) for f in [*entries, zones._split_by_rising]] == [1] * 10


def test_the_memory_must_be_positive():
    with pytest.raises(InputError, match="'memory' must be at least 1"):
        solve(one_side(0, 3, 5, 9), algorithm=NAME, options={"memory": 0})


def knapsack(**arguments):
    return generator("knapsack")(**arguments)


def chain(items, objectives):
    """No two of any three neighbours."""
    rng = random.Random(0)
    costs = [[-rng.randint(1, 99) for _ in range(items)] for _ in range(objectives)]
    rows = [(None, [0] * j + [1, 1, 1], 1) for j in range(items - 2)]
    return binary_problem(costs, rows)


@pytest.mark.parametrize(
    ("problem", "taken"),
    [
        (knapsack(items=12, objectives=4), False),
        (knapsack(items=13, objectives=4), True),
        (knapsack(items=100, objectives=3), True),
        (knapsack(items=100, objectives=6), False),
        (knapsack(items=60, objectives=3, rows=5), False),
        (knapsack(items=25, objectives=2), False),
        (chain(250, 2), True),
        (generator("assignment")(size=5, objectives=3), False),
        (generator("assignment")(size=15, objectives=3), False),
    ],
)
def test_auto_goes_by_the_structure(problem, taken):
    assert (DynamicProgramming.automatic(scale(problem)) is not None) == taken


@needs_reference
@pytest.mark.parametrize(
    "name",
    [
        *("knapsack/p3-n50", "knapsack/p4-n40", "knapsack/p5-n20", "assignment/p3-n10"),
        pytest.param("knapsack/p2-n200", marks=pytest.mark.slow),
        pytest.param("knapsack/p3-n100", marks=pytest.mark.slow),
    ],
)
def test_published_fronts(name):
    problem = read_problem(model_file(REFERENCE / name))
    assert_exact(problem, solve(problem, algorithm=NAME), published(REFERENCE / name))
