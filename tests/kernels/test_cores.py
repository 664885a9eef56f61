"""Cores by reduced costs, against enumeration, another method and a published front."""

import random
from dataclasses import replace

import hypothesis
import numpy as np
import pytest
from hypothesis import strategies as st
from support.enumeration import enumerated_front, image, is_feasible
from support.integer import assert_checkpoints_cover_the_front, listed, mixed_rows, scaled_front
from support.models import random_problem
from support.places import REFERENCE, needs_reference, read_points
from support.running import assert_exact, solve, started

from exactfront.families import generator
from exactfront.formats import read_problem
from exactfront.kernels.cores import search, stretch
from exactfront.kernels.cores.relaxation import Relaxation
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.reductions.scaling import scale
from exactfront.search.context import Context, Window
from exactfront.search.execution import subsearch

NAME = "cores"
seeds = st.integers(0, 10**6)


def cores(model, state=None, hand_over=False, **context):
    return started(NAME, model, state, {"hand_over": hand_over}, **context)


@hypothesis.given(seeds, st.integers(2, 4), st.sampled_from([9, 10**4, 10**12]))
def test_general_integers_against_enumeration(seed, objectives, size):
    problem = random_problem(seed, objectives=objectives, size=size, rows=3)
    assert_exact(problem, solve(problem, algorithm=NAME), enumerated_front(problem))


@pytest.mark.parametrize("threads", [1, 3])
def test_binaries_against_enumeration(monkeypatch, threads):
    monkeypatch.setattr(stretch, "REPORT_SECONDS", 0)
    for seed in range(15):
        model = scale(mixed_rows(seed, 2 + seed % 3))
        assert listed(cores(model, threads=threads).steps()) == scaled_front(model)


@pytest.mark.parametrize("noise", [0.1, 10, 1e200])
def test_wrong_multipliers_lose_no_point(monkeypatch, noise):
    real, rng = Relaxation.multipliers, np.random.default_rng(0)

    def spoilt(self, corner):
        duals = real(self, corner)
        return duals + noise * np.abs(duals).max() * rng.normal(size=len(duals))

    monkeypatch.setattr(Relaxation, "multipliers", spoilt)
    for seed in range(6):
        model = scale(mixed_rows(seed, 2 + seed % 2))
        assert listed(cores(model).steps()) == scaled_front(model)


def test_the_solver_searches_cores_that_do_not_suit_the_tree(monkeypatch):
    monkeypatch.setattr(stretch.tree, "suits", lambda _: False)
    for seed in range(4):
        run = cores(model := scale(mixed_rows(seed, 2 + seed % 2)))
        assert listed(run.steps()) == scaled_front(model)
        assert run.context.counts()["subproblems"] > 0


@hypothesis.settings(max_examples=10)
@hypothesis.given(seeds)
def test_rows_of_thirty_digits(seed):
    rng, problem = random.Random(seed), random_problem(seed, variables=5, rows=0)
    terms = Polynomial.from_dense(rng.randint(-(10**30), 10**30) for _ in problem.variables)
    problem = replace(problem, rows=[Row(terms, -(10**30), 10**30)])
    assert_exact(problem, solve(problem, algorithm=NAME), enumerated_front(problem))


def test_auto_solves_a_large_assignment_on_small_cores():
    problem = generator("assignment")(size=45)
    solved = solve(problem)
    assert_exact(problem, solved, solve(problem, algorithm="branch-and-bound").front)
    assert solved.record["algorithm"] == NAME
    assert solved.record["details"]["largest_core"] < 45 * 45 / 4


def test_a_window_holds_on_both_sides():
    model = scale(mixed_rows(4, 2))
    _, (lower, _), *_, (upper, _), _ = scaled_front(model)
    inside = model.extended(rows=[Row(model.objectives[0], lower, upper)])
    assert listed(cores(model, window=Window(0, lower, upper)).steps()) == scaled_front(inside)


@pytest.mark.parametrize("objectives", [2, 3])
def test_every_checkpoint_covers_the_rest_of_the_front(objectives):
    model = scale(generator("knapsack")(items=14, rows=2, objectives=objectives, seed=1))
    assert_checkpoints_cover_the_front(model, cores, steps_between=2)


def test_the_solver_takes_over_if_a_core_needs_most_variables():
    model = scale(generator("knapsack")(items=14, rows=2, objectives=3, seed=1))
    run = cores(model, hand_over=True)
    assert listed(run.steps()) == scaled_front(model)
    assert run.details()["handed_over_to"] == "regions"


def test_a_run_whose_cores_were_all_empty_has_incumbents(monkeypatch):
    monkeypatch.setattr(search, "_FIRST_POINT_SECONDS", 0)
    problem = generator("knapsack")(items=40, rows=5, seed=1)
    run = cores(model := scale(problem))
    assert next(run.steps()) is None
    found = run.context.seen()
    assert len({image(problem, x) for x in found}) >= len(model.objectives)
    assert all(is_feasible(problem, x) for x in found)


@needs_reference
@pytest.mark.slow
def test_a_published_front_of_forty_thousand_variables():
    path = REFERENCE.parent / "standard" / "large-assignment-200.lp.gz"
    solved = solve(problem := read_problem(path), threads=2)
    assert solved.record["status"] == "complete"
    assert solved.front == read_points(path.with_name("large-assignment-200.front.csv"))
    for point, x in list(zip(solved.front, solved.solutions, strict=True))[::20]:
        assert is_feasible(problem, x)
        assert image(problem, x) == point


def test_a_checkpoint_within_a_core_knows_of_its_unproven_solves():
    model = scale(mixed_rows(4, 2))
    context = Context(model)
    with subsearch(context, model) as part:
        part.oracle.unproven += 1
        assert context.counts()["unproven"] == 1
    assert context.counts()["unproven"] == 1
