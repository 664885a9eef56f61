"""`dynamic-programming` on shortest paths."""

import hypothesis
import pytest
from hypothesis import strategies as st
from support.binary import front_in_stretches, front_of, listed, network, true_front
from support.places import REFERENCE, read_points
from support.running import assert_exact, solve

from exactfront.formats import read_problem
from exactfront.kernels.dynamic_programming import path_labels
from exactfront.kernels.dynamic_programming.path_network import Network
from exactfront.kernels.dynamic_programming.search import DynamicProgramming, Options
from exactfront.reductions.scaling import scale
from exactfront.search.context import Context, Window

NAME = "dynamic-programming"
STANDARD = REFERENCE.parent / "standard"


@hypothesis.settings(max_examples=40)
@hypothesis.given(st.integers(0, 10**6), st.integers(2, 5), st.sampled_from([1, 9, 10**12]))
def test_against_enumeration(seed, objectives, size):
    model = scale(network(seed, 5, 14, objectives, size=size))
    hypothesis.assume(Network.of(model))
    assert front_of(model) == true_front(model)


@pytest.mark.parametrize("change", [{"least": -5}, {"units": 2}])
def test_other_flows_are_not_taken_for_paths(change):
    model = scale(network(1, 4, 14, 3, **change))
    assert Network.of(model) is None
    assert front_of(model) == true_front(model) != []


def test_a_run_that_is_stopped_again_and_again_lists_each_point_once(monkeypatch):
    model = scale(network(2, 25, 150, 4))
    whole = front_of(model)
    monkeypatch.setattr(path_labels, "LABELS_PER_STEP", 10)
    front, stops = front_in_stretches(model, 2)
    assert stops and len(whole) > 5
    assert front == whole


def test_a_run_whose_labels_were_not_stored_skips_the_points_that_it_has(monkeypatch):
    monkeypatch.setattr(path_labels, "LABELS_PER_STEP", 10)
    model = scale(network(2, 25, 150, 4))
    first = DynamicProgramming.create(Context(model), Options())
    early = next(filter(None, first.steps()))
    later = DynamicProgramming.create(Context(model), Options(), first.state | {"labels": None})
    assert listed([early, *later.steps()]) == front_of(model) != listed([early])


def test_solutions_and_windows():
    problem = network(2, 25, 150, 2)
    solved = solve(problem, algorithm=NAME)
    assert_exact(problem, solved, solve(problem, algorithm="epsilon").front)
    cut = int(solved.front[0][0])
    windows = Window(0, None, cut), Window(0, cut + 1, None)
    lower, upper = (solve(problem, algorithm=NAME, window=window).front for window in windows)
    assert lower and upper and lower + upper == solved.front


def test_a_limit_spares_labels():
    problem = network(2, 12, 50, 3)
    whole = solve(problem, algorithm=NAME)
    most = sorted(point[1] for point in whole.front)[len(whole.front) // 4]
    part = solve(problem, algorithm=NAME, limits=[f"{problem.objectives[1].name}<={most}"])
    assert_exact(problem, part, [point for point in whole.front if point[1] <= most])
    assert part.record["details"]["most_labels"] < whole.record["details"]["most_labels"]


def test_the_solver_takes_over_at_the_memory_cap(monkeypatch):
    problem, real = network(2, 12, 50, 3), path_labels.Paths.__init__
    whole = solve(problem, algorithm=NAME)
    memory = whole.record["details"]["most_labels"] * 56
    monkeypatch.setattr(path_labels.Paths, "__init__", lambda *given: real(*given[:3], memory))
    solved = solve(problem, algorithm=NAME)
    assert solved.record["details"]["handed_over_to"] == "regions"
    assert_exact(problem, solved, whole.front)


@pytest.mark.skipif(not STANDARD.is_dir(), reason="../shared/standard is absent")
def test_auto_on_a_grid():
    problem = read_problem(STANDARD / "path-p3-15x15.lp.gz")
    assert_exact(
        problem, solved := solve(problem), read_points(STANDARD / "path-p3-15x15.front.csv")
    )
    assert (solved.record["algorithm"], solved.record["subproblems"]) == (NAME, 0)
