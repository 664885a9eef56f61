import json
import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.enumeration import enumerated_front, feasible_solutions, image, is_feasible
from support.models import random_problem
from support.places import needs_gurobi
from support.running import fail_after

import exactfront as ef
from exactfront.api.model import model_of
from exactfront.cli import execute
from exactfront.formats import read_problem, write_problem
from exactfront.model.nonlinear import Nonlinear
from exactfront.model.polynomial import Polynomial
from exactfront.model.preference import Preference
from exactfront.model.problem import Objective, Problem, Variable

PLAN = """Minimize multi-objectives
 cost: Priority=2 Weight=2 AbsTol=8 RelTol=0
   x + 100 Constant
 output[1,2]: Priority=1 Weight=-1 AbsTol=0 RelTol=0.25
   y
Subject To
 link: y - 0.2 x <= 0
Bounds
 10 <= x <= 100
 Constant = 1
Generals
 x y
End
"""


@pytest.fixture
def plan(tmp_path):
    (tmp_path / "plan.lp").write_text(PLAN)
    return tmp_path / "plan.lp"


def with_preferences(problem, seed):
    rng = random.Random(seed)
    objectives = [
        replace(
            objective,
            preference=Preference(
                rng.randint(0, 2),
                rng.choice([1, 1, 2, Fraction(1, 4), 0]),
                rng.choice([0, 0, 1, Fraction(15, 2)]),
                rng.choice([0, 0, Fraction(1, 10), Fraction(1, 2)]),
            ),
        )
        for objective in problem.objectives
    ]
    return replace(problem, objectives=objectives)


def acceptable_points(problem):
    """The definition, by brute force: within each level's loss, and best in the last one."""
    points = {image(problem, x) for x in feasible_solutions(problem)}
    ranks = sorted({o.preference.priority for o in problem.objectives if o.preference.weight})
    for rank in reversed(ranks if points else []):
        level = {k: o for k, o in enumerate(problem.objectives) if o.preference.priority == rank}
        signed = {k: o.preference.weight * (-1) ** (o.sense == "max") for k, o in level.items()}
        worth = {point: sum(w * point[k] for k, w in signed.items()) for point in points}
        best, stated = min(worth.values()), [o.preference for o in level.values()]
        loss = max(max(p.absolute_tolerance, p.relative_tolerance * abs(best)) for p in stated)
        points = {point for point in points if worth[point] <= best + loss * (rank > ranks[0])}
    return points


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), objectives=st.integers(1, 5), degree=st.sampled_from([1, 1, 2]))
def test_against_enumeration(seed, objectives, degree):
    problem = with_preferences(random_problem(seed, objectives=objectives, degree=degree), seed)
    result, expected = ef.lexicographic(model_of(problem)), acceptable_points(problem)
    assert result.status == ("complete" if expected else "infeasible")
    if expected:
        (point,) = result.exact_points()
        assert point in expected and point in enumerated_front(problem)
        x = [result.solution().get(variable.name, 0) for variable in problem.variables]
        assert is_feasible(problem, x) and image(problem, x) == point
    assert ef.verify(model_of(problem), result)


@needs_gurobi
@pytest.mark.slow
def test_against_gurobi_on_200_models(tmp_path):
    import gurobipy as gp

    environment = gp.Env(params={"OutputFlag": 0, "MIPGap": 0, "MIPGapAbs": 0, "Threads": 1})
    for seed in range(200):
        rng, model = random.Random(seed), gp.Model(env=environment)
        mixed, digits = seed % 3 == 1, 17 if seed % 3 == 2 else 1
        x = [model.addVar(ub=rng.randint(1, 6), vtype="IC"[mixed and j % 2]) for j in range(8)]
        for _ in range(3):
            model.addConstr(gp.quicksum(rng.randint(0, 9) * v for v in x) <= rng.randint(20, 70))
        model.ModelSense, levels = rng.choice([-1, 1]), {}
        for k in range(rng.randint(2, 5)):
            function = gp.quicksum(round(rng.uniform(-9, 9), digits) * v for v in x)
            priority, weight = rng.randint(0, 3), rng.choice([1, 1, -1, 2, 0.5, -3])
            losses = rng.choice([0, 1e-6, 2.03, 10.07]), rng.choice([0, 0, 0.0503, 0.3001])
            model.setObjectiveN(function + rng.choice([0, 40, -75]), k, priority, weight, *losses)
            levels.setdefault(priority, {})[k] = weight * model.ModelSense
        path = tmp_path / f"model.{['lp', 'mps'][seed % 2]}"
        model.write(str(path))
        result = ef.lexicographic(path if seed % 5 else model)
        model.optimize()
        ours = result.front.row(0)
        theirs = [model.getObjective(k).getValue() for k in range(model.NumObj)]
        for number, priority in enumerate(sorted(levels, reverse=True)):
            own, other = (
                sum(w * z[k] for k, w in levels[priority].items()) for z in (ours, theirs)
            )
            # Gurobi does not win back a loss that the later levels leave unused.
            if number == len(levels) - 1:
                assert own == pytest.approx(other, abs=1e-4), seed
            elif number == 0:
                assert own <= other + 1e-4, seed
            model.Params.ObjPassNumber = number
            weights = list(levels[priority].values())
            best = result.record["levels"][number]["best"]
            best *= weights[0] if len(weights) == 1 else math.copysign(1, weights[0])
            assert best == pytest.approx(model.ObjPassNObjVal, abs=1e-4), seed


@pytest.mark.parametrize(
    ("arguments", "point"),
    [
        ({}, (110, 2)),
        ({"allow": {"cost": 5}}, (115, 3)),
        ({"allow": {"cost": "10%"}}, (120, 4)),
        ({"allow": ["cost = 10 %", "cost=15"]}, (125, 5)),
        ({"order": "output[1,2], cost"}, (200, 20)),
        ({"order": ["output[1,2]"], "allow": {"output[1,2]": "50%"}}, (150, 10)),
    ],
)
def test_orders_and_losses_in_the_users_own_values(plan, arguments, point):
    assert ef.lexicographic(plan, **arguments).exact_points() == [point]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--order", "cots"], "did you mean 'cost'"),
        (["--order", "cost,cost"], "twice"),
        (["--order", ""], "unknown objective ''"),
        (["--allow", "cost"], "as in cost=2.5"),
        (["--allow", "cost=-1%"], "0 or more"),
        (["--allow", "cost=2,5%"], "as in cost=2.5"),
        (["--allow", "time=1"], "unknown objective 'time'"),
    ],
)
def test_slips(plan, flags, message, capsys):
    assert execute(["lexicographic", str(plan), "--out", str(plan.parent / "out"), *flags]) == 2
    assert message in capsys.readouterr().err
    assert not (plan.parent / "out").exists()


@pytest.mark.parametrize("suffix", ["lp", "mps", "mof.json"])
def test_preferences_survive_conversion(plan, suffix):
    copy = plan.parent / f"copy.{suffix}"
    ef.convert(plan, copy)
    assert [(o.sense, o.preference) for o in read_problem(copy).objectives] == [
        ("min", Preference(2, 2, 8, 0)),
        ("max", Preference(1, 1, 0, Fraction(1, 4))),
    ]
    write_problem(plain := random_problem(3, objectives=3), copy)
    assert ef.lexicographic(copy).exact_points() == ef.lexicographic(model_of(plain)).exact_points()


def test_a_weight_of_zero_keeps_its_sense_and_a_mop_file_warns(plan):
    plan.write_text(PLAN.replace("Weight=-1", "Weight=0").replace("Weight=2", "Weight=-2"))
    ef.convert(plan, copy := plan.parent / "copy.mps")
    found = [(o.sense, o.preference.weight) for o in read_problem(copy).objectives]
    assert found == [("max", 2), ("min", 0)]
    plan.write_text(PLAN.replace("Weight=-1", "Weight=1"))
    with pytest.warns(ef.InputWarning, match="no priorities"):
        ef.convert(plan, plan.parent / "copy.mop")


def test_priorities_tell_lexicographic_runs_apart_and_no_others(plan):
    front, one = plan.parent / "front", plan.parent / "one"
    before = ef.solve(plan, front, algorithm="epsilon").record
    assert ef.lexicographic(plan, one).exact_points() == [(110, 2)]
    plan.write_text(PLAN.replace("Priority=2", "Priority=0"))
    assert ef.solve(plan, front, algorithm="epsilon").record == before
    assert ef.lexicographic(plan, one).exact_points() == [(175, 15)]


def test_a_stopped_run_continues(plan, monkeypatch):
    with monkeypatch.context() as patch:
        fail_after(patch, "scip", 1)
        stopped = ef.lexicographic(plan, plan.parent / "out", allow={"cost": "10%"})
    assert (stopped.status, len(stopped.front), len(stopped.incumbents)) == ("partial", 0, 1)
    assert [level["best"] for level in stopped.record["levels"]] == [110, None]
    assert ef.verify(plan, stopped).faults == []
    result = ef.lexicographic(plan, plan.parent / "out", allow={"cost": "10%"})
    assert (result.exact_points(), result.record["attempts"]) == ([(120, 4)], 2)


@pytest.mark.parametrize(("share", "fault"), [(0.01, "level 1 (cost)"), (0.5, "level 2 (output")])
def test_verify_solves_the_levels_again(plan, share, fault):
    result = ef.lexicographic(plan, plan.parent / "out", allow={"cost": "10%"})
    result.record["levels"][0]["relative_tolerance"] = share
    (result.folder / "run.json").write_text(json.dumps(result.record))
    assert fault in ef.verify(plan, result).faults[0]


def test_only_what_the_earlier_levels_leave_has_to_be_bounded():
    model = ef.Model()
    x = model.integer("x")
    model.minimize(x, "size")
    model.maximize(x * x, "area")
    assert ef.lexicographic(model, allow={"size": 3}).exact_points() == [(3, 9)]
    assert "'area' is unbounded" in ef.lexicographic(model, order=["area"]).record["message"]


def test_a_loss_refers_to_a_norm_and_not_to_its_square():
    x, y = Polynomial({0: 1}), Polynomial({1: 1})
    norm = Nonlinear("sqrt", (Polynomial.weighted_sum([1, 1], [x * x, y * y]),))
    problem = Problem(
        [Variable("x", 4, 4), Variable("y", 0, 9)],
        [Objective("length", "min", norm), Objective("height", "max", y)],
    )
    for loss, height in {"25%": 3, "24%": 2, 1: 3, 2: 4}.items():
        assert ef.lexicographic(model_of(problem), allow={"length": loss}).front[0, 1] == height
