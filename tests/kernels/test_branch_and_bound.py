"""The tree over search zones, against enumeration and published fronts."""

import itertools
import random
from dataclasses import replace

import hypothesis
import numpy as np
import pytest
from fuzzing.cases import Case
from fuzzing.kinds import draw
from fuzzing.product import Method
from hypothesis import strategies as st
from support.enumeration import enumerated_front
from support.integer import assert_checkpoints_cover_the_front, listed, mixed_rows, scaled_front
from support.models import random_problem
from support.places import REFERENCE, needs_reference, read_points
from support.running import assert_exact, solve, started

from exactfront.errors import Stopped, UnsupportedError
from exactfront.families import generator
from exactfront.formats import read_problem
from exactfront.kernels.branch_and_bound import explorer, fit, race, search
from exactfront.kernels.branch_and_bound.search import BranchAndBound
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale, scale_as_stated
from exactfront.search.context import Context

NAME = "branch-and-bound"
seeds = st.integers(0, 10**6)


def tree(model, state=None, threads=1, hand_over=False):
    return started(NAME, model, state, {"hand_over": hand_over}, threads=threads)


@pytest.fixture
def small_steps(monkeypatch):
    monkeypatch.setattr(search, "TASK_WORK", 2000)
    monkeypatch.setattr(search, "MOST_ZONES", 8)
    monkeypatch.setattr(search, "RELEASE_SECONDS", 0)


@hypothesis.given(seeds, st.integers(2, 5), st.sampled_from([9, 10**4, 10**12]))
def test_general_integers_against_enumeration(seed, objectives, size):
    problem = random_problem(seed, objectives=objectives, size=size, rows=3)
    assert_exact(problem, solve(problem, algorithm=NAME), enumerated_front(problem))


@pytest.mark.parametrize("threads", [1, 3])
def test_binaries_in_small_steps_against_enumeration(small_steps, threads):
    for seed in range(30):
        model = scale(mixed_rows(seed, 2 + seed % 4))
        assert listed(tree(model, threads=threads).steps()) == scaled_front(model)


@pytest.mark.parametrize("noise", [0.01, 10])
def test_a_wrong_tableau_loses_no_point(monkeypatch, noise):
    plant, rng = explorer.Explorer._plant, np.random.default_rng(0)

    def spoilt(self, words):
        root = plant(self, words)
        size = (self._matrix.m + self._matrix.p) * root.stride
        root.tableau[:size] *= 1 + noise * rng.normal(size=size)

    monkeypatch.setattr(explorer.Explorer, "_plant", spoilt)
    for seed in range(12):
        model = scale(mixed_rows(seed, 2 + seed % 3))
        assert listed(tree(model).steps()) == scaled_front(model)


@pytest.mark.parametrize("objectives", [2, 4])
def test_every_checkpoint_covers_the_rest_of_the_front(small_steps, objectives):
    model = scale(generator("knapsack")(items=14, rows=2, objectives=objectives, seed=1))
    assert_checkpoints_cover_the_front(model, tree, steps_between=3)


def test_no_point_waits_once_nothing_remains():
    run, batches = tree(model := scale(mixed_rows(5, 3))), []
    steps = run.steps()
    while run.search.remainder():
        batches.append(next(steps))
    assert listed(batches) == scaled_front(model)


def test_full_buffers_only_cost_time(monkeypatch):
    monkeypatch.setattr(explorer, "_SOLUTION_WORDS", 0)
    monkeypatch.setattr(explorer, "_ZONE_ROOM", 0)
    monkeypatch.setattr(explorer, "_FIRST_STACK_WORDS", 0)
    monkeypatch.setattr(search, "MOST_ZONES", 4)
    for seed in range(6):
        model = scale(mixed_rows(seed, 4))
        assert listed(tree(model).steps()) == scaled_front(model)


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("tasks", [1, 15])
def test_the_solver_takes_over_after_a_lost_race(small_steps, monkeypatch, objectives, tasks):
    calls = itertools.count(1)
    monkeypatch.setattr(
        race.Race, "book", lambda self, *_: setattr(self, "is_lost", next(calls) >= tasks)
    )
    model = scale(generator("knapsack")(items=14, rows=2, objectives=objectives, seed=1))
    run = tree(model, hand_over=True)
    assert listed(run.steps()) == scaled_front(model)
    assert run.details()["handed_over_to"] == "regions"


@pytest.mark.parametrize(("worth", "lost"), [(0, True), (10**6, False)])
def test_the_race_goes_to_the_faster(worth, lost):
    model = scale(mixed_rows(5, 3))
    program = fit.recognise(model)
    contest = race.Race(context := Context(model), lambda corners: corners + program.offsets)
    contest.book(100, worth, program.top[None])
    assert contest.is_lost == lost
    assert context.counts()["subproblems"] == 0


@pytest.mark.parametrize(
    ("sense", "rows"),
    [
        ("max", [([3, -1, 1], None, 9), ([-1, 4, -1], None, 11), ([-1, -1, 5], None, 13)]),
        ("min", [([3, 1, 2], 14, None), ([1, 4, 1], 11, None)]),
    ],
)
def test_variables_without_stated_bounds(sense, rows):
    costs = [[1, 5, 2], [6, 1, 3]]
    problem = Problem(
        [Variable(f"x{j}", 0, None) for j in range(3)],
        [Objective(f"z{k}", sense, Polynomial.from_dense(c)) for k, c in enumerate(costs)],
        [Row(Polynomial.from_dense(terms), *sides) for terms, *sides in rows],
    )
    front = enumerated_front(problem, [range(17)] * 3)
    assert_exact(problem, solve(problem, algorithm=NAME), front)


@pytest.mark.parametrize(("upper", "reason"), [(None, "no bound for 'x0'"), (10**15, "add up to")])
def test_it_says_why_it_does_not_fit(upper, reason):
    problem = random_problem(0, rows=0)
    variables = [replace(problem.variables[0], upper=upper), *problem.variables[1:]]
    with pytest.raises(UnsupportedError, match=reason):
        solve(replace(problem, variables=variables), algorithm=NAME)


def test_a_stopped_run_has_incumbents_and_continues(tmp_path, monkeypatch, small_steps):
    problem, settle = generator("assignment")(size=6, objectives=3), BranchAndBound._settle

    def stopping(self, *task):
        if self._findings.count > 10:
            self.context.deadline.stop("a test")
        return settle(self, *task)

    with monkeypatch.context() as patch:
        patch.setattr(BranchAndBound, "_settle", stopping)
        assert solve(problem, tmp_path, algorithm=NAME).record["status"] == "partial"
    assert len(read_points(tmp_path / "incumbents.csv")) > 3
    expected = solve(problem, algorithm="regions").front
    assert_exact(problem, solve(problem, tmp_path, algorithm=NAME), expected)


@needs_reference
@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        *("reference/assignment/p3-n15", "reference/knapsack/p4-n40", "standard/integer-p3-n20"),
        *("standard/packing-2spp100_300D", "standard/covering-2scp82B", "standard/path-p3-15x15"),
    ],
)
def test_published_fronts(name):
    stem = REFERENCE.parent / name
    problem = read_problem(next(stem.parent.glob(f"{stem.name}.[lm]*.gz")))
    solved = solve(problem, algorithm=NAME, threads=2)
    assert_exact(problem, solved, read_points(stem.with_name(f"{stem.name}.front.csv")))
    assert solved.record["subproblems"] == 0


@pytest.mark.parametrize(
    ("size", "objectives", "taken"), [(4, 2, False), (7, 2, True), (3, 3, False), (5, 3, True)]
)
def test_auto_leaves_tiny_models_to_the_solver(size, objectives, taken):
    model = scale(generator("assignment")(size=size, objectives=objectives))
    assert BranchAndBound.automatic(model) == ({"hand_over": True} if taken else None)


@pytest.mark.parametrize("seed", [1014841, 2009873])
def test_a_wide_helper_variable_is_not_lowered_step_by_step(seed):
    case = Case(problem := draw("min-max", seed))
    assert case.run(Method("solve", NAME, "scip"))[1:] == ("right", "complete")
    assert solve(problem, algorithm=NAME).record["details"]["nodes"] < 5000


@pytest.mark.parametrize(("width", "taken"), [(10**5, True), (10**8, False)])
def test_auto_leaves_the_widest_helper_variables_to_the_solver(width, taken):
    problem = mixed_rows(0, 3)
    helper = Objective("helper", "min", Polynomial({12: 1}))
    problem = replace(
        problem,
        variables=[*problem.variables, Variable("y", 0, width)],
        objectives=[*problem.objectives, helper],
    )
    assert bool(BranchAndBound.automatic(scale_as_stated(problem))) == taken


@hypothesis.settings(max_examples=10)
@hypothesis.given(seeds)
def test_rows_of_thirty_digits(seed):
    rng, problem = random.Random(seed), random_problem(seed, variables=5, rows=0)
    terms = Polynomial.from_dense(rng.randint(-(10**30), 10**30) for _ in problem.variables)
    problem = replace(problem, rows=[Row(terms, -(10**30), 10**30)])
    assert_exact(problem, solve(problem, algorithm=NAME), enumerated_front(problem))


def test_a_solution_that_breaks_a_row_in_its_last_digit_is_not_listed():
    weights = [10**20 + 1, 2 * 10**20 + 2, 3 * 10**20 + 5, 314159265358979323846, 27 * 10**19 + 7]
    gains = [[9, 9, 1, 2, 3], [9, 9, 3, 2, 1]]
    problem = Problem(
        [Variable(f"x{j}", 0, 1) for j in range(5)],
        [Objective(f"z{k}", "max", Polynomial.from_dense(g)) for k, g in enumerate(gains)],
        [Row(Polynomial.from_dense(weights), upper=weights[0] + weights[1] - 1)],
    )
    model = scale_as_stated(problem)
    with pytest.raises(Stopped, match="breaks a row"):
        list(tree(model).steps())
    assert listed(tree(model, hand_over=True).steps()) == [[-9, -9]]


def test_one_narrow_defeat_does_not_end_the_race(monkeypatch):
    model = scale(mixed_rows(5, 3))
    program = fit.recognise(model)
    monkeypatch.setattr(race, "_CLEAR_LEAD", 10**12)
    contest, verdicts = race.Race(Context(model), lambda corners: corners + program.offsets), []
    for seconds in (100, 200):
        contest.book(seconds, 1, program.top[None])
        verdicts.append(contest.is_lost)
    assert verdicts == [False, True]
