"""A solution that is not proven is listed with the values of its decisions."""

import numpy as np
import pytest
from fuzzing.kinds import NAMES, draw
from hypothesis import given, settings
from hypothesis import strategies as st
from support.places import ROOT

import exactfront as ef
from exactfront.algorithms.enclosure.pool import Pool
from exactfront.api.model import problem_of
from exactfront.model.polynomial import Polynomial
from exactfront.reductions.scaling import scale, scale_as_stated
from exactfront.search.context import Context
from exactfront.solvers.oracle import Solution
from exactfront.solvers.slack import Slack
from exactfront.solvers.subproblem import model_requirements

HARD = ROOT.parent / "shared" / "hard"


def tightened(model, **values):
    scaled = scale_as_stated(problem_of(model))
    names = [variable.name for variable in scaled.variables]
    x = Slack(scaled).taken_up(tuple(values[name] for name in names))
    return dict(zip(names, x, strict=True))


@pytest.mark.parametrize("kind", ["integer", "continuous"])
@pytest.mark.parametrize("form", ["sum", "squares", "worst", "defined", "split"])
def test_lateness_falls_to_what_the_decision_needs(kind, form):
    model = ef.Model()
    new = getattr(model, kind)
    end, late, other = model.integer("end", upper=20), new("late"), new("other")
    model.maximize(end)
    slack, tight = {"late": 50, "other": 50}, {"late": 4, "other": 0}
    if form == "split":
        model.add(late - other == end - 5)
        slack["other"] = 46
    else:
        model.add(late >= end - 5)
    if form == "worst":
        model.add(other >= late)
        tight["other"] = 4
    if form == "defined":
        model.add(other == 3 * late)
        slack["other"], tight["other"] = 150, 12
    lateness = {"squares": late * late + other, "worst": other, "defined": other}
    model.minimize(lateness.get(form, late + other))
    model.minimize(end)
    assert tightened(model, end=9, **slack) == {"end": 9, **tight}


def test_a_bound_under_a_condition_counts_only_if_that_holds():
    model = ef.Model()
    on, load = model.binary("on"), model.integer("load")
    model.add(load >= 7, when=on)
    model.minimize(load)
    assert [tightened(model, on=on, load=30)["load"] for on in (0, 1)] == [0, 7]


@settings(max_examples=40)
@given(st.sampled_from(NAMES), st.integers(0, 10**6))
def test_any_solution_stays_feasible_and_gets_no_worse(kind, seed):
    model = scale(draw(kind, seed))
    bounded = [None not in (v.lower, v.upper) for v in model.variables]
    aim = np.random.default_rng(seed).integers(-3, 4, len(bounded)) * bounded
    found = Context(model).unchecked_oracle(model).minimise(Polynomial.from_dense(aim.tolist()))
    if found:
        x = Slack(model).taken_up(found.x)
        assert all(a <= b + 1e-6 for a, b in zip(model.evaluate(x), found.values, strict=True))
        for row in model_requirements(model):
            assert row.excess(x) <= row.excess(found.x) + 1e-5 * (not row.integer)


@pytest.mark.parametrize("doubtful", [True, False])
@pytest.mark.parametrize("at", [0, 2])
def test_an_unproven_end_that_gains_next_to_nothing_is_dropped(doubtful, at):
    model = scale(problem_of(ef.Model.from_arrays(np.eye(2))))
    pool, points = Pool(model), [(15165, 428), (16519, 224)]
    points.insert(at, (291847, 200))
    for point in points:
        pool.add(Solution(point, point), doubtful=doubtful)
    assert pool.values[:, 0].max() == (16519 if doubtful else 291847)


@pytest.mark.slow
@pytest.mark.skipif(not HARD.is_dir(), reason="../shared/hard is absent")
@pytest.mark.parametrize("options", [{"points": 20}, {}])
@pytest.mark.parametrize("name", ["reserve", "job-shop-10x6"])
def test_no_single_variable_of_a_hard_models_solution_can_improve_it(name, options):
    model = ef.Model.read(HARD / f"{name}.mof.json.gz")
    result, problem = ef.solve(model, time_limit=15, **options), problem_of(model)
    if options:
        solutions = list(map(result.solution, range(len(result.front))))
    else:
        solutions = result.incumbents.to_dicts()
    if not solutions:
        pytest.skip("this machine has found no solution within the time limit")
    rows_of = {}
    for row in problem.rows:
        for j in row.function.linear:
            rows_of.setdefault(j, []).append(row)
    costs = np.array([o.function.dense(len(problem.variables)) for o in problem.objectives])
    wishes = (costs <= 0).all(axis=0) * 1 - (costs >= 0).all(axis=0)
    conditional = [j for each in problem.indicators for j in each.row.function.linear]
    assert wishes.any() and not wishes[conditional].any()
    for solution in solutions:
        x = [solution.get(variable.name, 0) for variable in problem.variables]
        for j in np.flatnonzero(wishes).tolist():
            x[j] += wishes[j]
            limited = [(problem.variables[j], x[j])]
            limited += [(row, row.function.evaluate(x)) for row in rows_of[j]]
            assert any(
                (each.lower is not None and value < each.lower)
                or (each.upper is not None and value > each.upper)
                for each, value in limited
            )
            x[j] -= wishes[j]
