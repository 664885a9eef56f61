import io
import math
from fractions import Fraction

import pytest
from support.layers import (
    GAIN,
    ITEMS,
    RISK,
    WEIGHT,
    are_neighbours,
    dot,
    is_single,
    plan_front,
    points,
)

import exactfront as ef
from exactfront.api.model import problem_of
from exactfront.model.problem import Variable

pyo = pytest.importorskip("pyomo.environ")


def plan():
    """As users of pyaugmecon write it."""
    m = pyo.ConcreteModel()
    m.spare = pyo.Var()
    m.x = pyo.Var(ITEMS, domain=pyo.NonNegativeIntegers, bounds=(-5, 2))
    m.room = pyo.Param(initialize=0.3, mutable=True)
    m.weight = pyo.Expression(expr=dot(WEIGHT, m.x.values()))
    m.fits = pyo.Constraint(expr=pyo.inequality(0.1, m.weight, 2 * m.room))
    m.obj_list = pyo.ObjectiveList()
    m.obj_list.add(dot(GAIN, m.x.values()) + 5, sense=pyo.maximize)
    m.obj_list.add(dot(RISK, m.x.values()))
    for objective in m.obj_list.values():
        objective.deactivate()
    return m


def printed(model):
    model.pprint(text := io.StringIO())
    return text.getvalue()


def test_a_model_is_solved_unchanged_and_takes_each_solution_back():
    m = plan()
    before = printed(m)
    result = ef.solve(m)
    assert points(result) == plan_front()
    assert result.front.columns == ["obj_list[1]", "obj_list[2]"]
    assert set(result.solutions["variable"]) <= {x.name for x in m.x.values()}
    assert printed(m) == before
    for at, point in enumerate(result.front.rows()):
        ef.load_solution(m, result, at)
        assert [pyo.value(o) for o in m.obj_list.values()] == pytest.approx(point)


def test_only_what_is_active_counts_with_the_present_values():
    m = plan()
    m.room = 0.25
    m.off = pyo.Block()
    m.off.y = pyo.Var(domain=pyo.Binary)
    m.off.never = pyo.Constraint(expr=m.x["a"] >= 9)
    m.off.third = pyo.Objective(expr=m.x["a"])
    m.off.deactivate()
    m.some = pyo.Constraint(ITEMS, rule=lambda m, i: m.x[i] <= 1 + m.off.y / 2)
    m.some["a"].deactivate()
    m.unused, m.level = pyo.Var(bounds=(2, 3)), pyo.Var(bounds=(0, 1))
    m.level.fix(1.5)
    m.least = pyo.Constraint(expr=m.level * m.x["a"] >= m.level**2 - 1)
    m.noisy = pyo.Constraint(expr=m.level == 1.5000000000001)
    m.free = pyo.Constraint(expr=m.x["a"] <= math.inf)
    result = ef.solve(m)
    expected = plan_front(lambda x: dot([1, 2, 3], x) <= 5 and max(x[1:]) <= 1 and x[0] >= 1)
    assert points(result) == expected
    assert result.solution(0)["level"] == 1.5
    ef.load_solution(m, result, -1)
    assert (m.level.value, m.level.fixed, m.unused.value) == (1.5, True, 2)


@pytest.mark.parametrize(("level", "allowed"), [(1, is_single), (2, are_neighbours)])
def test_ordered_sets(level, allowed):
    m = plan()
    weights = dict(zip(ITEMS, [3, 2, 1], strict=True))
    m.set = pyo.SOSConstraint(var=m.x, index=ITEMS[1:] + ITEMS[:1], weights=weights, sos=level)
    assert points(ef.solve(m)) == plan_front(allowed)


def test_expressions_as_objectives_with_products_and_absolute_values():
    def risk(x):
        return (x[0] - 2 * x[1]) ** 2 + 3 * x[0] * x[2] + x[1] ** 3 + abs(x[2] - x[0] - 1)

    m = plan()
    m.curved = pyo.Constraint(expr=m.x["a"] * m.x["b c"] <= 2)
    model = ef.Model.adopt(m, [m.obj_list[1], risk(list(m.x.values()))], senses=["max", "min"])
    assert points(ef.solve(model)) == plan_front(lambda x: x[0] * x[1] <= 2, risk)
    assert problem_of(ef.Model.adopt(m, m.obj_list)) == problem_of(ef.Model.adopt(m))


def test_functions_have_the_values_that_pyomo_gives_them():
    m = plan()
    a, b, d = m.x.values()
    m.chain = pyo.Expression(range(1500))
    for t in m.chain:
        m.chain[t] = 0.97 * m.chain[t - 1] + a if t else b
    functions = [
        m.chain[40],
        -(a - 2 * (b + 0.1)) / 3 + m.room**2 * d / m.room,
        pyo.sqrt(a * a + 1) + pyo.exp(m.room) * pyo.log(b + 1) / (d + 2) + 2**a,
        pyo.Expr_if(m.room >= 1, a, b) + pyo.floor(m.room + 1) * d,
    ]
    objectives = problem_of(ef.Model.adopt(m, [*functions, m.chain[1499]], senses="min")).objectives
    a.value, b.value, d.value = x = 1, 2, 1
    found = [float(objective.function.evaluate(x)) for objective in objectives]
    assert found == pytest.approx([*map(pyo.value, functions), 1 / 0.03], rel=1e-12)
    assert objectives[1].function.linear[0] == Fraction(-1, 3)


def test_domains_become_bounds():
    m = pyo.ConcreteModel()
    domains = [pyo.Reals, pyo.UnitInterval, pyo.NegativeIntegers, pyo.Boolean, pyo.RangeSet(2, 5)]
    m.x = pyo.Var(range(5), domain=lambda m, i: domains[i])
    sides = [(None, None, False), (0, 1, False), (None, -1, True), (0, 1, True), (2, 5, True)]
    variables = problem_of(ef.Model.adopt(m, [sum(m.x.values())])).variables
    assert variables == tuple(Variable(f"x[{i}]", *each) for i, each in enumerate(sides))


def test_disjunctions_are_taken_once_they_are_transformed():
    from pyomo.gdp import Disjunction

    m = plan()
    m.either = Disjunction(expr=[[m.x["a"] == 0], [m.x["d"] == 0]])
    with pytest.raises(ef.InputError, match=r"Disjunction 'either'.*gdp\.bigm"):
        ef.solve(m)
    pyo.TransformationFactory("gdp.bigm").apply_to(m)
    assert points(ef.solve(m)) == plan_front(are_neighbours)


def test_the_ends_of_a_mixed_frontier_are_those_of_pyomo_s_own_solves():
    m = pyo.ConcreteModel()
    m.made, m.wear = pyo.Var(bounds=(1, 6)), pyo.Var()
    curve = {"pw_pts": [1, 3, 6], "f_rule": [4, 1, 7], "pw_constr_type": "EQ", "pw_repn": "CC"}
    m.curve = pyo.Piecewise(m.wear, m.made, **curve)
    m.cost = pyo.Objective(expr=m.wear + 0.5)
    m.output = pyo.Objective(expr=2 * m.made, sense=pyo.maximize)
    result, ends = ef.solve(m), []
    for at in (0, -1):
        ef.load_solution(m, result, at)
        ends.append((m.cost(), m.output()))
    for objective, other, best in [(m.cost, m.output, ends[0][0]), (m.output, m.cost, ends[1][1])]:
        objective.activate()
        other.deactivate()
        pyo.SolverFactory("highs").solve(m)
        assert objective() == pytest.approx(best)
    ef.load_solution(m, result.pick("output>=9"))
    assert (m.made.value, m.wear.value) == pytest.approx((4.5, 4))


def row(make):
    return lambda m: m.add_component("bad", pyo.Constraint(expr=make(m, m.x["a"])))


def with_component(component, use=lambda m, a: m.extra * a <= 1):
    def change(m):
        m.extra = component()
        row(use)(m)

    return change


def derivative(m):
    from pyomo import dae

    m.t = dae.ContinuousSet(bounds=(0, 1))
    m.level = pyo.Var(m.t)
    m.rate = dae.DerivativeVar(m.level)


def implication(m):
    m.open = pyo.BooleanVar(range(2))
    m.rule = pyo.LogicalConstraint(expr=m.open[0].implies(m.open[1]))


OTHER = plan()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.x["a"].fix(None), r"'x\[a\]' is fixed, and has no value"),
        (lambda m: m.del_component("obj_list"), "fewer than two objectives"),
        (lambda m: setattr(m.x["a"], "domain", pyo.RangeSet(0, 4, 2)), r"'x\[a\]': its domain"),
        (row(lambda m, a: pyo.exp(a) <= 2), "constraint 'bad': nonlinear"),
        (row(lambda m, a: pyo.tanh(a) <= 2), "constraint 'bad': the function tanh"),
        (row(lambda m, a: math.nan * a <= 2), "constraint 'bad': 'nan' is not a number"),
        (row(lambda m, a: pyo.inequality(a, m.x["d"], 2)), "constraint 'bad': a range needs"),
        (row(lambda m, a: OTHER.x["d"] <= a), r"'x\[d\]' is not part of this model"),
        (with_component(lambda: pyo.Param(mutable=True)), "'bad': 'extra' has no value"),
        (with_component(pyo.Expression), "'bad': the expression 'extra' has not been given"),
        (derivative, "the DerivativeVar 'rate' is not supported; first apply"),
        (implication, "the LogicalConstraint 'rule' is not supported; first apply"),
    ],
)
def test_what_cannot_be_taken_is_named(change, message):
    change(m := plan())
    with pytest.raises(ef.InputError, match=f"^the pyomo model: .*{message}"):
        ef.Model.adopt(m)


def test_other_kinds_of_model_and_objective_are_refused():
    from pyomo import kernel

    m = plan()
    for arguments, message in [
        ([pyo.AbstractModel()], "create_instance"),
        ([kernel.block()], r"pyomo\.kernel"),
        ([m, [m.x]], "objective 'x': .* is not one numeric expression"),
        ([m, [m.x["a"] <= 1]], "objective 'z1': .* is not one numeric expression"),
        ([m, ["cost"]], "objective 'z1': a str is not one numeric expression"),
    ]:
        with pytest.raises(ef.InputError, match=message):
            ef.Model.adopt(*arguments, senses="min")


def test_a_solution_of_another_model_is_not_loaded_silently():
    m = plan()
    other = ef.solve(ef.Model.from_arrays([[1], [-1]], lower=1, upper=2))
    with pytest.raises(ef.InputError, match="it has no variable 'x1'"):
        ef.load_solution(m, other)
    assert m.x["a"].value is None
    model = ef.Model.adopt(m)
    model.integer("extra", lower=1, upper=1)
    with pytest.warns(ef.InputWarning, match="lacks 1 variable of this solution, such as 'extra'"):
        ef.load_solution(m, ef.solve(model))
    assert m.x["a"].value is not None
