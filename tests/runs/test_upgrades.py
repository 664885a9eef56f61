"""Checkpoints and results of other releases: continued, migrated, carried over or solved again."""

import shutil
from dataclasses import replace

import pytest
from support.enumeration import enumerated_front
from support.models import random_problem
from support.places import FAULTS, ROOT
from support.running import assert_exact, fail_after, solve

import exactfront
from exactfront.algorithms.integer.epsilon import Epsilon
from exactfront.errors import InputWarning
from exactfront.formats import read_problem
from exactfront.kernels.branch_and_bound import fit
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.runs import migrations, resuming

PLAIN = random_problem(0, rows=0)
# Presolve moves these variables to zero, so the search's are not the stated ones.
SHIFTED = replace(
    PLAIN,
    variables=[replace(v, lower=v.lower + 5000, upper=v.upper + 5000) for v in PLAIN.variables],
    rows=[Row(Polynomial({0: 1, 1: 1}), lower=0)],
)


def stop_midway(problem, out, calls=6):
    with pytest.MonkeyPatch.context() as patch:
        fail_after(patch, "scip", calls)
        stopped = solve(problem, out, algorithm="epsilon")
    assert stopped.record["status"] == "partial" and stopped.front
    return stopped


@pytest.mark.parametrize("with_record", [True, False])
def test_a_checkpoint_of_format_1_continues(tmp_path, with_record):
    out = shutil.copytree(ROOT / "tests" / "data" / "format-1/stopped", tmp_path / "run")
    before = exactfront.load(out).record
    if not with_record:
        (out / "run.json").unlink()
    assert solve(PLAIN, out, algorithm="epsilon", time_limit=0).record["points"] == before["points"]
    solved = solve(PLAIN, out, algorithm="epsilon")
    assert_exact(PLAIN, solved, enumerated_front(PLAIN))
    assert (solved.record["attempts"], solved.record["form"]) == (3, "stated")


def test_a_state_is_migrated(tmp_path, monkeypatch):
    stop_midway(PLAIN, tmp_path)
    states = []
    monkeypatch.setattr(Epsilon, "state_version", 2)
    key = "solve", "epsilon", 1
    monkeypatch.setitem(migrations.STATES, key, lambda state, _: states.append(state) or state)
    solved = solve(PLAIN, tmp_path, algorithm="epsilon")
    assert_exact(PLAIN, solved, enumerated_front(PLAIN))
    assert (len(states), solved.record["algorithm"], solved.record["attempts"]) == (1, "epsilon", 2)


@pytest.mark.parametrize("problem", [PLAIN, SHIFTED])
@pytest.mark.parametrize("change", ["state", "presolve"])
def test_points_outlive_a_state_that_cannot_be_used(tmp_path, monkeypatch, problem, change):
    stopped = stop_midway(problem, tmp_path)
    if change == "state":
        monkeypatch.setattr(Epsilon, "state_version", 2)
    else:
        monkeypatch.setattr(resuming, "layout_digest", lambda model: "another layout")
    assert solve(problem, tmp_path, algorithm="epsilon", time_limit=0).front == stopped.front
    assert set(stop_midway(problem, tmp_path, 3).front) >= set(stopped.front)
    solved = solve(problem, tmp_path, algorithm="epsilon")
    assert_exact(problem, solved, enumerated_front(problem))
    assert solved.record["algorithm"] == "regions"
    assert solve(problem, tmp_path, algorithm="epsilon").record["reused"]


def test_a_thinned_front_starts_again_where_its_state_cannot_be_used(tmp_path, monkeypatch):
    thinned = {"algorithm": "epsilon", "options": {"step": 7}}
    solve(PLAIN, tmp_path, time_limit=0, **thinned)
    monkeypatch.setattr(Epsilon, "state_version", 2)
    with pytest.warns(InputWarning, match="cannot be continued"):
        assert solve(PLAIN, tmp_path, **thinned).front == solve(PLAIN, **thinned).front


@pytest.mark.parametrize(
    "name", ["big-m-infeasible-point", "large-budget-row", "long-equation-loses-a-point"]
)
def test_a_wrong_result_of_format_1_opens_but_is_solved_again(tmp_path, name):
    out = shutil.copytree(FAULTS / "released" / name, tmp_path / "run")
    wrong, problem = exactfront.load(out).exact_points(), read_problem(FAULTS / f"{name}.lp")
    solved = solve(problem, out)
    assert "reused" not in solved.record
    assert solved.front == solve(problem).front != wrong


def test_a_sound_result_of_format_1_is_recalled(tmp_path):
    out = shutil.copytree(ROOT / "tests" / "data" / "format-1/finished", tmp_path / "run")
    solved = solve(PLAIN, out)
    assert solved.record["reused"]
    assert_exact(PLAIN, solved, enumerated_front(PLAIN))


@pytest.mark.parametrize(("objectives", "earlier"), [(2, "epsilon"), (3, "regions")])
def test_a_run_of_auto_stays_with_its_earlier_choice(tmp_path, monkeypatch, objectives, earlier):
    problem = random_problem(0, objectives=objectives, variables=3, rows=0)
    with pytest.MonkeyPatch.context() as patch:
        fail_after(patch, "scip", 4)
        assert solve(problem, tmp_path).record["status"] == "partial"
    monkeypatch.setattr(fit, "is_promising", lambda model: True)
    assert solve(problem, time_limit=0).record["algorithm"] == "branch-and-bound"
    solved = solve(problem, tmp_path)
    assert_exact(problem, solved, enumerated_front(problem))
    assert (solved.record["algorithm"], solved.record["attempts"]) == (earlier, 2)
    assert solve(problem, tmp_path).record["reused"]


def test_a_result_of_format_1_outlives_a_new_choice_of_auto(tmp_path, monkeypatch):
    monkeypatch.setattr(fit, "is_promising", lambda model: True)
    out = shutil.copytree(ROOT / "tests" / "data" / "format-1/finished", tmp_path / "run")
    assert solve(PLAIN, out).record["reused"]
