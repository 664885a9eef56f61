"""What a modelling library holds in a way that is easy to take for something else."""

import copy
import math
from fractions import Fraction

import highspy
import pyscipopt
import pytest
from support.layers import points
from support.places import needs_gurobi

import exactfront as ef
from exactfront.api.model import problem_of

TWO_IN_ALL = [(0, 2), (1, 1), (2, 0)]


def front(model, objectives=None, **options):
    return points(ef.solve(ef.Model.adopt(model, objectives, **options)))


def senses(model, objectives):
    return [each.sense for each in problem_of(ef.Model.adopt(model, objectives)).objectives]


# Each gives a model with x + y ≥ 2, the integers x in 0…4 and y in 0…upper, and a way to add a row.


def in_pyomo(upper=4):
    pyo = pytest.importorskip("pyomo.environ")
    m = pyo.ConcreteModel()
    m.x, m.y = (pyo.Var(domain=pyo.Integers, bounds=(0, most)) for most in (4, upper))
    m.rows = pyo.ConstraintList()
    m.rows.add(m.x + m.y >= 2)
    return m, m.x, m.y, m.rows.add


def in_pulp(upper=4):
    m = pytest.importorskip("pulp").LpProblem("a")
    x, y = m.add_variable("x", 0, 4, "Integer"), m.add_variable("y", 0, upper, "Integer")
    m += x + y
    m += x + y >= 2
    return m, x, y, m.addConstraint


def in_linopy(upper=4):
    m = pytest.importorskip("linopy").Model()
    x, y = (m.add_variables(0, most, name=n, integer=True) for n, most in (("x", 4), ("y", upper)))
    m.add_constraints(x + y >= 2)
    return m, x, y, m.add_constraints


def in_highs(upper=4):
    m = highspy.Highs()
    m.silent()
    m.setOptionValue("infinite_bound", math.inf)
    x, y = m.addIntegral(0, 4), m.addIntegral(0, upper)
    m.addConstr(x + y >= 2)
    return m, x, y, m.addConstr


def in_scip(upper=4):
    m = pyscipopt.Model()
    m.hideOutput()
    x, y = m.addVar("x", "I", ub=4), m.addVar("y", "I", ub=upper)
    m.addCons(x + y >= 2)
    return m, x, y, m.addCons


def in_gurobi(upper=4):
    import gurobipy as gp

    m = gp.Model(env=gp.Env(params={"OutputFlag": 0}))
    x, y = m.addVar(0, 4, vtype="I"), m.addVar(0, upper, vtype="I")
    m.addConstr(x + y >= 2)
    m.update()
    return m, x, y, m.addConstr


each_library = pytest.mark.parametrize(
    "build",
    [in_pyomo, in_pulp, in_linopy, in_highs, in_scip, pytest.param(in_gurobi, marks=needs_gurobi)],
)


@each_library
@pytest.mark.parametrize("huge", [1e20, 1e30, 1e100])
def test_huge_sides_and_bounds_are_infinite(build, huge):
    model, x, y, add = build(huge)
    add(y - x <= huge)
    add(x - y >= -huge)
    add(y <= x + huge)
    problem = problem_of(ef.Model.adopt(model, [x, y]))
    assert [variable.upper for variable in problem.variables] == [4, None]
    assert [(row.lower, row.upper) for row in problem.rows] == [(2, None)]


@each_library
def test_a_side_below_the_limit_is_finite_and_an_infinite_least_value_is_refused(build):
    model, x, y, add = build()
    add(y - x <= 1e19)
    assert problem_of(ef.Model.adopt(model, [x, y])).rows[-1].upper == 10**19
    add(y - x >= 1e30)
    with pytest.raises(ef.InputError, match=r"constraint .*: no value is at least \+infinity"):
        ef.Model.adopt(model, [x, y])


@each_library
def test_a_variable_of_another_model_is_refused(build):
    model, _, y, _ = build()
    other, _, stranger, _ = build(upper=9)
    if build is in_pulp:
        stranger = other.add_variable("x", 7, 9)
    with pytest.raises(ef.InputError, match=r"another model|not part of this model"):
        ef.Model.adopt(model, [stranger, y])


def test_a_variable_of_a_highs_model_that_is_gone_is_refused():
    model, _, y, _ = in_highs()
    with pytest.raises(ef.InputError, match="another model"):
        ef.Model.adopt(model, [highspy.Highs().addIntegral(7, 9), y])


def test_a_fixed_variable_of_a_pyomo_original_is_no_objective_of_its_clone():
    model, x, _, _ = in_pyomo()
    clone = model.clone()
    x.fix(1)
    with pytest.raises(ef.InputError, match="'x' is not part of this model"):
        ef.Model.adopt(clone, [x + clone.y, clone.x])


def test_a_copy_of_a_pulp_problem_takes_the_variables_that_pulp_takes_for_its_own():
    pulp = pytest.importorskip("pulp")
    model, x, y, _ = in_pulp()
    if not pulp.__version__.startswith("3."):
        assert front(model.deepcopy(), [x, y]) == TWO_IN_ALL
        return
    twin = copy.deepcopy(model)
    assert front(twin, [x, y]) == TWO_IN_ALL
    twin += x <= 1
    assert front(twin, [x, y]) == TWO_IN_ALL[:2]
    variables, twin = pulp.LpProblem.fromDict(model.toDict())
    with pytest.raises(ef.InputError, match="'x' of an objective belongs to another model"):
        ef.Model.adopt(twin, [x, y])
    assert front(twin, variables.values()) == TWO_IN_ALL


def test_pulp_variables_of_one_name_are_kept_apart_with_a_warning_that_is_stored(tmp_path):
    model, x, y, add = in_pulp()
    add(model.add_variable("x", 0, 4, "Integer") >= 3)
    with pytest.warns(ef.InputWarning, match="2 variables are called 'x'") as caught:
        adopted = ef.Model.adopt(model, [x, y])
    assert caught[0].filename == __file__
    assert points(ef.solve(adopted)) == TWO_IN_ALL
    adopted.write(tmp_path / "model.mof.json")
    stored = problem_of(ef.Model.read(tmp_path / "model.mof.json")).provenance["warnings"]
    assert stored == [str(caught[0].message)]


def test_a_linopy_row_that_is_left_out_and_a_highs_relaxation_are_stored_as_warnings():
    masked, x, y, add = in_linopy()
    add(0 * x >= 1)
    relaxed, a, b, _ = in_highs()
    assert "warnings" not in problem_of(ef.Model.adopt(relaxed, [a, b])).provenance
    relaxed.setOptionValue("solve_relaxation", True)
    for arguments, message in [((masked, [x, y]), "cannot hold"), ((relaxed, [a, b]), "relaxa")]:
        with pytest.warns(ef.InputWarning, match=message) as caught:
            problem = problem_of(ef.Model.adopt(*arguments))
        assert problem.provenance["warnings"] == [str(caught[-1].message)]
        assert caught[-1].filename == __file__


def test_pyomo_expressions_have_the_sense_of_their_objective_or_of_the_model():
    pyo = pytest.importorskip("pyomo.environ")
    m, x, y, _ = in_pyomo()
    m.o = pyo.Objective([0, 1], rule=lambda m, i: (x + 1, 2 * y)[i], sense=pyo.maximize)
    m.o.deactivate()
    assert senses(m, [m.o[0].expr, x - y]) == ["max", "max"]
    m.o[1].set_sense(pyo.minimize)
    assert senses(m, [m.o[0].expr, m.o[1].expr]) == ["max", "min"]
    with pytest.raises(ef.InputError, match="the sense of 'z2' is not clear; give senses"):
        senses(m, [m.o[0].expr, x - y])
    m.o[1].activate()
    assert senses(m, [m.o[0].expr, x - y]) == ["max", "min"]


@needs_gurobi
def test_gurobi_expressions_have_the_sense_of_their_weighted_objective():
    m, x, y, _ = in_gurobi()
    m.setObjectiveN(x + 1, 0, weight=-1)
    m.setObjectiveN(2 * y, 1)
    m.update()
    assert senses(m, [m.getObjective(0), m.getObjective(1), x - y]) == ["max", "min", "min"]


def test_highs_expressions_have_the_sense_of_their_weighted_objective():
    m, x, y, _ = in_highs()

    def add(costs, weight):
        objective = highspy.HighsLinearObjective()
        objective.coefficients, objective.weight, objective.offset = costs, weight, 0
        m.addLinearObjective(objective)

    add([1, 0], -1)
    assert senses(m, [x, x - y]) == ["max", "max"]
    add([0, 2], 1)
    assert senses(m, [x, [0, 2]]) == ["max", "min"]
    with pytest.raises(ef.InputError, match="the sense of 'z2' is not clear"):
        senses(m, [x, x - y])


@pytest.mark.parametrize("offset", [0, 1, 1000])
def test_scip_may_number_its_variables_from_any_offset(offset):
    m, x, y, add = in_scip()
    add(x * x >= 4)
    m.addConsIndicator(y >= 1, m.addVar("on", "B", lb=1))
    m.setParam("write/genericnamesoffset", offset)
    assert front(m, [x, y]) == [(2, 1)]
    assert m.getParam("write/genericnamesoffset") == offset


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m, x: m.addCons(x >= 1, "cut", check=False, enforce=False), "'cut': .*check=False"),
        (lambda m, x: m.addCons(x * x >= 1, check=False), "check=False"),
        (lambda m, x: m.addCons(1234567890123456 * x * x >= 1), "only 15 digits"),
        (
            lambda m, x: m.includeConshdlr(pyscipopt.Conshdlr(), "tour", "", needscons=False),
            "its constraint handler 'tour'",
        ),
        (lambda m, x: m.includePricer(pyscipopt.Pricer(), "paths", ""), "its pricer 'paths'"),
        (lambda m, x: m.setParam("constraints/benders/active", True), "its Benders decomposition"),
    ],
)
def test_what_scip_may_solve_otherwise_than_it_shows_is_refused(change, message):
    m, x, y, _ = in_scip()
    change(m, x)
    with pytest.raises(ef.InputError, match=message):
        ef.Model.adopt(m, [x, y])


def test_scip_goes_by_its_own_infinity_and_takes_an_indicator_of_a_free_row():
    m = pyscipopt.Model()
    m.setParam("numerics/infinity", 1e12)
    x, y = m.addVar("x", "I", ub=1e12), m.addVar("y", "B")
    m.addConsIndicator(x <= 1e30, y)
    problem = problem_of(ef.Model.adopt(m, [x, y]))
    assert ([v.upper for v in problem.variables], problem.indicators) == ([None, 1], ())


@pytest.mark.parametrize(
    ("level", "fixed", "expected"),
    [
        (1, {2: 0, 3: 0}, [(0, 2), (2, 0)]),
        (1, {2: 1, 3: 0}, [(0, 0)]),
        (1, {2: 1, 3: 1}, []),
        (2, {2: 0, 3: 0}, [(2, 2)]),
        (2, {2: 1, 3: 1}, [(0, 0)]),
        (2, {2: 1, 3: 0}, [(0, 2)]),
    ],
)
def test_fixed_members_of_a_pyomo_set_keep_their_places(level, fixed, expected, tmp_path):
    pyo = pytest.importorskip("pyomo.environ")
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), domain=pyo.Integers, bounds=(0, 2))
    m.s = pyo.SOSConstraint(var=m.x, sos=level)
    m.o = pyo.Objective([0, 1], rule=lambda m, i: m.x[i], sense=pyo.maximize)
    for at, value in fixed.items():
        m.x[at].fix(value)
    ef.Model.adopt(m).write(tmp_path / "model.mof.json")
    for result in map(ef.solve, (m, tmp_path / "model.mof.json")):
        assert result.status == ("complete" if expected else "infeasible")
        assert sorted(result.front.rows()) == expected


def test_pyomo_divides_a_sum_exactly():
    m, x, y, add = in_pyomo()
    add((x + y) / 86401 <= 1)
    row = problem_of(ef.Model.adopt(m, [x, y])).rows[-1]
    assert set(row.function.linear.values()) == {Fraction(1, 86401)}
