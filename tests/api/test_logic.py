"""Logical constraints in our own model, and in adopted ones."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pyscipopt
import pytest
from support.logic import named_solutions, solutions
from support.places import needs_gurobi

from exactfront import InputError, Model
from exactfront.api.model import problem_of
from exactfront.model.logic import violation

GRID = list(itertools.product(range(-2, 3), range(3), (0, 1), (0, 1)))


def own_model():
    model = Model()
    x, y = model.integer("x", lower=-2, upper=2), model.integer("y", upper=2)
    return model, x, y, model.binary("a"), model.binary("b")


@pytest.mark.parametrize(
    ("state", "meaning"),
    [
        (lambda m, x, y, a, b: m.add(x <= y - 1, when=a), lambda x, y, a, b: x < y or not a),
        (
            lambda m, x, y, a, b: m.add([x == 1, y >= 1], when=a == 0),
            lambda x, y, a, b: a or x == 1 <= y,
        ),
        (
            lambda m, x, y, a, b: m.add([x >= 1, y <= 0], when=[a, 1 - b]),
            lambda x, y, a, b: (x > 0 or not a) and (b or not y),
        ),
        (lambda m, x, y, a, b: m.add(False, when=b == 1), lambda x, y, a, b: not b),
        (lambda m, x, y, a, b: m.sos1([x, y - 1]), lambda x, y, a, b: x == 0 or y == 1),
        (lambda m, x, y, a, b: m.sos2([x, a, y]), lambda x, y, a, b: not x * y),
    ],
)
def test_constraints(state, meaning):
    model, *variables = own_model()
    state(model, *variables)
    assert named_solutions(problem_of(model), "xyab") == {at for at in GRID if meaning(*at)}


def test_functions():
    model, x, y, a, b = own_model()
    model.min_of("r", [model.max_of("s", [x, y - 1, 0]), 2 * a])
    model.abs_of("t", x - y)
    model.all_of("u", [a, b == 0])
    model.any_of("v", (each for each in (a, b)))
    model.piecewise("w", x, np.array([[-1, 1], [0, 0], [0.5, 1]]))
    problem = problem_of(pickle.loads(pickle.dumps(model)))
    assert all(variable.integer for variable in problem.variables)
    assert named_solutions(problem, "xyabrtuvw") == {
        (x, y, a, b, min(max(x, y - 1, 0), 2 * a), abs(x - y), a > b, a or b, max(-x, 2 * x))
        for x, y, a, b in GRID
    }


def test_a_result_is_continuous_where_it_must_be():
    model, x, *_ = own_model()
    model.abs_of("half", x / 2)
    model.piecewise("slow", x, [(0, 0), (2, 1)])
    model.piecewise("step", x, [(-1, 0), (0, 0), (0, 0.5), (1, 0.5)])
    assert not any(variable.integer for variable in problem_of(model).variables[4:])


def test_an_array_of_conditions():
    model = Model()
    on, x = model.binary("on", 2), model.integer("x", (2, 2), upper=1)
    model.add(x <= 0, "off", when=on[:, None] == 0)
    assert len(solutions(problem_of(model))) == (1 + 4) ** 2
    assert "constraints 4" in repr(model)


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        (lambda m, x, y, a, b: m.add(x <= 1, when=y), "binary variable, and 'y' is not"),
        (lambda m, x, y, a, b: m.add(x <= 1, when=a + b), "a condition is a binary variable"),
        (lambda m, x, y, a, b: m.add(x <= 1, when=a == 2), "a condition is a binary variable"),
        (lambda m, x, y, a, b: m.add(x <= 1, when=False), "a condition is a binary variable"),
        (lambda m, x, y, a, b: m.add(x * y <= 1, when=a), "must be linear"),
        (lambda m, x, y, a, b: m.add([x <= 1] * 3, when=[a, b]), "do not fit the shape"),
        (lambda m, x, y, a, b: m.add(x <= 1, when=Model().binary("c")), "another model"),
        (lambda m, x, y, a, b: m.sos1([x, Model().binary("c")]), "another model"),
        (lambda m, x, y, a, b: m.sos2([x, y, x]), "one member twice"),
        (lambda m, x, y, a, b: m.sos1(x), "a list or an array is needed"),
        (lambda m, x, y, a, b: m.max_of("r", []), "'r': max needs at least one operand"),
        (lambda m, x, y, a, b: m.max_of("x", [y]), "there is a variable 'x' already"),
        (lambda m, x, y, a, b: m.max_of([x, y], "r"), "name of the new variable comes first"),
        (lambda m, x, y, a, b: m.abs_of("r", abs(x)), "'r': the operands of abs must be linear"),
        (lambda m, x, y, a, b: m.all_of("r", [a, x]), "'x' is not"),
        (lambda m, x, y, a, b: m.piecewise("r", x, [0, 1]), "must be pairs"),
        (lambda m, x, y, a, b: m.piecewise("r", x, [(1, 0), (0, 1)]), "rising order"),
    ],
)
def test_slips_change_nothing(state, cause):
    model, *variables = own_model()
    with pytest.raises(InputError, match=cause):
        state(model, *variables)
    assert problem_of(model) == problem_of(own_model()[0])


@pytest.mark.parametrize("solved", [False, True])
def test_from_scip(solved):
    theirs = pyscipopt.Model()
    theirs.hideOutput()
    x, y = theirs.addVar("x", "I", -2, 2), theirs.addVar("y", "I", 0, 2)
    a, b, c, d = (theirs.addVar(name, "B") for name in "abcd")
    theirs.addConsIndicator(x + y <= 1, a)
    theirs.addConsIndicator(x - y >= -1, b, activeone=False)
    r = theirs.addVar("r", "I", 0, 9)
    theirs.addConsSOS2([y, x, a], [3, 1, 2])
    theirs.addConsSOS1([c, x])
    theirs.addConsAnd([a, b], c)
    theirs.addConsOr([a, b], d)
    theirs.addCons(abs(x - 1) == r)
    theirs.addCons(abs(x) + 2 * abs(y - 1) <= 3)
    if solved:
        theirs.optimize()
    problem = problem_of(Model.adopt(theirs, [x, y]))
    assert [v.name for v in problem.variables] == [*"xyabcdr", "abs.1", "abs.2"]
    assert named_solutions(problem, "xyabcdr") == {
        (x, y, a, b, a and b, a or b, abs(x - 1))
        for x, y, a, b in GRID
        if (x + y <= 1 or not a) and (x - y >= -1 or b) and not x * y and not a * b * x
        if abs(x) + 2 * abs(y - 1) <= 3
    }


def test_the_slack_of_scips_indicator_is_not_ours():
    theirs = pyscipopt.Model()
    x, a = theirs.addVar("x"), theirs.addVar("a", "B")
    theirs.addCons(theirs.getSlackVarIndicator(theirs.addConsIndicator(x <= 1, a)) <= 4)
    with pytest.raises(InputError, match="the slack of an indicator"):
        Model.adopt(theirs, [x, a])


@needs_gurobi
@pytest.mark.parametrize(
    "points",
    [
        [(-1, 1), (0, 0), (1, 2)],
        [(-1, 0), (0, 1), (0, 3), (1, 2)],
        [(-1, 0), (0, 1), (0, 3), (0, -1), (2, 0)],
        [(-2, 0), (-2, 2), (2, 0), (2, -2)],
    ],
)
def test_piecewise_linear_means_what_it_means_to_gurobi(points):
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as theirs:
        x, y = theirs.addVar(-2, 2), theirs.addVar(-9, 9)
        theirs.addGenConstrPWL(x, y, *map(list, zip(*points, strict=True)))
        (constraint,) = problem_of(Model.adopt(theirs, [x, y])).logic
        for at in itertools.product(range(-2, 3), [Fraction(k, 2) for k in range(-4, 9)]):
            x.LB = x.UB = at[0]
            y.LB = y.UB = float(at[1])
            theirs.optimize()
            assert bool(theirs.SolCount) == (violation(constraint, at) == 0), at


@pytest.mark.parametrize(
    ("number", "exact"),
    [
        (9.3 / 100, Fraction("0.093")),
        (np.float64(9.3) / 100, Fraction("0.093")),
        *((x, Fraction(str(x))) for x in (np.float32(9.3) / 100, 2**0.5, 1e-17, 5e-324)),
    ],
)
def test_a_computed_float_means_the_same_everywhere(number, exact):
    model = Model()
    x = model.continuous("x", 2, lower=-number, upper=number)
    model.add(np.array([number, number]) @ x <= number)
    model.minimize(number * x[0] + x[1] * number)
    both = np.array([[number, number]])
    arrays = Model.from_arrays(both, A_ub=both, b_ub=[number], lower=-number, upper=number)
    for problem in map(problem_of, (model, arrays)):
        assert problem.objectives[0].function.linear == {0: exact, 1: exact}
        assert problem.rows[0].function.linear == {0: exact, 1: exact}
        assert problem.rows[0].upper == problem.variables[0].upper == exact


@pytest.mark.parametrize("library", ["pyscipopt", pytest.param("gurobipy", marks=needs_gurobi)])
def test_computed_floats_are_adopted(library):
    theirs = pytest.importorskip(library).Model()
    x, y = theirs.addVar(ub=0.1 + 0.2), theirs.addVar()
    (theirs.addCons if library == "pyscipopt" else theirs.addConstr)(9.3 / 100 * x + y <= 2**0.5)
    problem = problem_of(Model.adopt(theirs, [9.3 / 100 * x + 1e-17 * y, y]))
    share = Fraction("0.093")
    assert problem.objectives[0].function.linear == {0: share, 1: Fraction("1e-17")}
    assert problem.rows[0].function.linear == {0: share, 1: 1}
    assert problem.variables[0].upper == Fraction("0.3")
