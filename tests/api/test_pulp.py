import pytest
from support.layers import (
    GAIN,
    RISK,
    WEIGHT,
    are_neighbours,
    dot,
    is_single,
    plan_front,
    points,
)

import exactfront as ef

pulp = pytest.importorskip("pulp")
OWNS_VARIABLES = not pulp.__version__.startswith("3.")


def plan():
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    x = [problem.add_variable(f"x_{i}", 0, 2, pulp.LpInteger) for i in range(3)]
    problem += dot(GAIN, x) + 5, "gain"
    problem += dot(WEIGHT, x) >= 0.1
    problem += dot(WEIGHT, x) <= 7, "room"
    problem.get_constraint_by_name("room").changeRHS(0.6)
    return problem, x


def solved(problem, risk):
    return ef.solve(ef.Model.adopt(problem, [problem.objective, risk], senses=["max", "min"]))


def test_a_problem_is_solved_unchanged_and_takes_each_solution_back():
    problem, x = plan()
    before, risk = problem.toDict(), dot(RISK, x)
    result = solved(problem, risk)
    assert points(result) == plan_front()
    assert result.front.columns == ["gain", "z2"]
    assert problem.toDict() == before
    for at, point in enumerate(result.front.rows()):
        ef.load_solution(problem, result, at)
        assert [pulp.value(problem.objective), pulp.value(risk)] == pytest.approx(point)
        assert problem.valid(1e-9)
    problem.solve(pulp.HiGHS(msg=False))
    assert pulp.value(problem.objective) == pytest.approx(result.front["gain"].max())


@pytest.mark.skipif(OWNS_VARIABLES, reason="in PuLP 4 each variable belongs to a problem")
def test_fixed_variables_and_those_of_an_objective_alone():
    problem, x = plan()
    x[1].setInitialValue(1)
    x[1].fixValue()
    rebate = pulp.LpProblem().add_variable("rebate", cat=pulp.LpBinary)
    result = solved(problem, dot(RISK, x) + 2 - 2 * rebate)
    assert points(result) == plan_front(lambda x: x[1] == 1)
    ef.load_solution(problem, result)
    assert (x[1].value(), rebate.value()) == (1, 1)


@pytest.mark.parametrize(("kind", "allowed"), [("sos1", is_single), ("sos2", are_neighbours)])
def test_ordered_sets(kind, allowed):
    problem, x = plan()
    weights = {x[1]: 2, x[0]: 1, x[2]: 3}
    if OWNS_VARIABLES:
        problem.add_sos_group(getattr(pulp._rustcore.SosKind, kind.capitalize()), "set", weights)
    else:
        getattr(problem, kind)["set"] = weights
    assert points(solved(problem, dot(RISK, x))) == plan_front(allowed)


def test_refusals():
    problem, x = plan()
    with pytest.raises(ef.InputError, match="the pulp model: it has fewer than two objectives"):
        ef.solve(problem)
    with pytest.raises(ef.InputError, match=r"objective 'z2': .* not LpConstraint"):
        ef.Model.adopt(problem, [x[0], x[1] <= 1])
    assert "objectives gain (max)>" in repr(ef.Model.adopt(problem, problem.objective))
