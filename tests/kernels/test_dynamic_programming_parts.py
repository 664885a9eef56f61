"""`dynamic-programming` on models that switches split into independent parts."""

import hypothesis
import pytest
from hypothesis import strategies as st
from support.binary import binary_problem, front_in_stretches, front_of, location, true_front
from support.places import REFERENCE, read_points
from support.running import assert_exact, solve

from exactfront.formats import read_problem
from exactfront.kernels.dynamic_programming import switch_tree
from exactfront.kernels.dynamic_programming.items import Items
from exactfront.kernels.dynamic_programming.switch_parts import Parts
from exactfront.reductions.scaling import scale
from exactfront.search.context import Window

NAME = "dynamic-programming"
STANDARD = REFERENCE.parent / "standard"


def splits(model):
    return Parts.of(Items.of(model)) is not None


@hypothesis.settings(max_examples=15)
@hypothesis.given(st.integers(0, 10**6), st.integers(2, 4), st.sampled_from([3, 30, 10**13]))
def test_against_enumeration(seed, objectives, size):
    shape = (3, 4) if seed % 2 else (4, 3)
    model = scale(location(seed, *shape, objectives, size, varied=seed % 3 > 0))
    hypothesis.assume(splits(model))
    assert front_of(model) == true_front(model)


@pytest.mark.slow
@pytest.mark.parametrize(("objectives", "varied"), [(2, False), (2, True), (3, False)])
def test_against_the_solver(objectives, varied):
    problem = location(1, 8, 5, objectives, varied=varied)
    solved = solve(problem, algorithm=NAME)
    assert solved.record["details"]["switches"] == 8
    assert_exact(problem, solved, solve(problem, algorithm="regions").front)


def test_a_run_that_is_stopped_again_and_again_lists_each_point_once():
    model = scale(location(2, 6, 8))
    front, stops = front_in_stretches(model, 25)
    assert stops > 3
    assert front == front_of(model)


def test_windows_split_the_front():
    problem = location(3, 5, 8)
    front = solve(problem, algorithm=NAME).front
    cut = int(front[len(front) // 2][0])
    windows = Window(0, None, cut), Window(0, cut + 1, None)
    lower, upper = (solve(problem, algorithm=NAME, window=window).front for window in windows)
    assert lower and upper and lower + upper == front


def test_the_solver_takes_over_at_the_memory_cap(monkeypatch):
    problem = location(4, 3, 4)
    front = solve(problem, algorithm=NAME).front
    monkeypatch.setattr(switch_tree, "_COPIES", 10**9)
    solved = solve(problem, algorithm=NAME)
    assert solved.record["details"]["handed_over_to"] == "regions"
    assert_exact(problem, solved, front)


@pytest.mark.parametrize(
    "row",
    [
        (None, [1, 1, 1], 2),  # At most two sites.
        (None, [-5, 0, 0, 2, 0, 0, 3, 0, 0, 4], 0),  # A capacity.
        (None, [0, -1, 0, 1], 0),  # An option with two switches.
    ],
)
def test_further_rows_are_not_overlooked(row):
    problem = location(5, 3, 4)
    extra = binary_problem([[0] * 15], [row]).rows
    model = scale(type(problem)(problem.variables, problem.objectives, [*problem.rows, *extra]))
    assert not splits(model)
    assert front_of(model) == true_front(model)


@pytest.mark.slow
@pytest.mark.skipif(not STANDARD.is_dir(), reason="../shared/standard is absent")
def test_auto_on_published_models():
    problem = read_problem(STANDARD / "location-15x40.lp.gz")
    assert_exact(problem, solve(problem), read_points(STANDARD / "location-15x40.front.csv"))
    record = solve(read_problem(STANDARD / "large-location-F53-56.lp.gz")).record
    assert (record["algorithm"], record["status"], record["points"]) == (NAME, "complete", 318)
