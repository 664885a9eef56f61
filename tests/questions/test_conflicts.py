"""Why a model has no solution."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from support.enumeration import feasible_solutions, image
from support.models import random_problem

import exactfront as ef
from exactfront.cli import execute
from exactfront.runs import conflict


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_a_conflict_has_no_solution_and_needs_each_of_its_parts(seed):
    rng, model = random.Random(seed), ef.Model()
    integer = [rng.random() < 0.5 for _ in range(4)]
    x = [
        (model.integer if whole else model.continuous)(f"x{j}", lower=-1, upper=2)
        for j, whole in enumerate(integer)
    ]
    sides = {}
    for j, unit in enumerate(np.eye(4)):
        sides |= {f"x{j} >= -1": (unit, -1), f"x{j} <= 2": (-unit, -2)}
    for name in "abcdefg":
        sides[name] = [rng.choice([-1, 0, 1, 2]) for _ in x], rng.randint(-2, 4)
        model.add(np.dot(sides[name][0], x) >= sides[name][1], name)
    model.minimize(x[0], "first")
    model.minimize(x[1] - x[0], "second")

    def is_feasible(names):
        rows = [LinearConstraint(*sides[name], np.inf) for name in names]
        return milp(
            np.zeros(4), constraints=rows, integrality=integer, bounds=Bounds(-99, 99)
        ).success

    result = ef.solve(model)
    assert (result.conflict is None) == is_feasible(sides)
    if result.conflict:
        assert result.record["conflict_minimal"]
        assert not is_feasible(result.conflict)
        assert all(is_feasible(set(result.conflict) - {name}) for name in result.conflict)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_the_nearest_value_of_a_limit_is_the_best_under_the_other(seed):
    problem = random_problem(seed, degree=1 + seed % 2)
    signs = [1 if objective.sense == "min" else -1 for objective in problem.objectives]
    points = [
        [sign * z for sign, z in zip(signs, image(problem, x), strict=True)]
        for x in feasible_solutions(problem)
    ]
    if not points or (ideal := [min(column) for column in zip(*points, strict=True)]) in points:
        return
    limits = [f"z{k + 1}{'<=' if s > 0 else '>='}{s * ideal[k]}" for k, s in enumerate(signs)]
    result = ef.solve(problem, limit=limits)
    assert result.conflict[:2] == result.record["limits"]
    for k, each in enumerate(result.record["nearest"]):
        best = min(z[k] for z in points if z[1 - k] == ideal[1 - k])
        assert (each["value"], each["proven"]) == (float(signs[k] * best), True)


def staffing():
    model = ef.Model()
    day, night = (model.integer(name, upper=4) for name in ("day", "night"))
    model.add(day + night >= 6, "cover")
    model.add(day <= 3 * night, "balance")
    model.minimize(2 * day + 3 * night, "cost")
    model.maximize(day, "daytime")
    return model, day, night


def test_the_command_names_the_conflict_and_the_nearest_limit(tmp_path, capsys):
    staffing()[0].write(path := tmp_path / "staff.lp")
    command = ["solve", str(path), "--out", str(tmp_path / "out")]
    assert execute(command) == execute([*command, "--limit", "cost<14"]) == 0
    assert ef.load(tmp_path / "out").conflict == ["cost < 14", "cover", "day <= 4"]
    assert "the nearest limit that can be met is cost <= 14\n" in capsys.readouterr().out


def test_a_limit_is_not_blamed_for_a_model_without_solutions():
    model, day, night = staffing()
    model.add(day + 2 * night <= 7)
    result = ef.solve(model, limit="cost<=1")
    assert result.conflict == ["cover", "row 3 (day + 2 night <= 7)", "day <= 4"]
    assert "nearest" not in result.record
    assert "row 3" in repr(result)


def test_indicators_and_logical_constraints_are_named():
    model, day, night = staffing()
    strike = model.binary("strike")
    model.add(strike == 1, "called")
    model.add(model.max_of("peak", [day, night]) <= 2, "slow", when=strike)
    assert ef.solve(model).conflict == ["cover", "called", "slow", "peak"]


def test_a_variable_can_conflict_with_itself():
    model = staffing()[0]
    model.integer("half", lower=0.25, upper=0.75)
    assert ef.solve(model).conflict == ["half <= 0.75", "half >= 0.25"]


@pytest.mark.parametrize("solves", [0, 2])
def test_a_search_that_runs_out_of_time_claims_no_more_than_it_has_shown(monkeypatch, solves):
    real, left = conflict._Search._asked, iter(range(solves))

    def hurried(search, *arguments, **keywords):
        if next(left, None) is None:
            search.inquiry.deadline.shorten(0)
        return real(search, *arguments, **keywords)

    monkeypatch.setattr(conflict._Search, "_asked", hurried)
    result = ef.solve(staffing()[0], limit="cost<=13")
    assert (result.status, result.record["conflict_minimal"]) == ("infeasible", False)
    assert "balance" in result.conflict if solves else result.conflict is None


@pytest.mark.parametrize("kind", ["all_different", "no_overlap", "cumulative", "circuit"])
def test_a_global_constraint_is_named_as_a_whole(kind):
    model = ef.Model()
    x = model.integer("x", 3, upper=2)
    model.add(x.sum() <= 2, "early")
    model.add(x[0] <= x[1] + 2, "idle")
    arguments = {"no_overlap": [1], "cumulative": [1, 2, 3]}.get(kind, [])
    getattr(model, kind)(x, *arguments, name="apart")
    model.minimize(x[0], "first")
    model.maximize(x[1], "second")
    result = ef.solve(model)
    assert result.conflict[:2] == ["early", "apart"]
    assert all(name.startswith("x[") for name in result.conflict[2:])
    assert result.record["conflict_minimal"]
