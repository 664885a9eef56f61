"""Logical constraints in files: every spelling, round trips, and Gurobi's reading of ours."""

import itertools
import json
from fractions import Fraction

import pytest
from formats.descriptions import SAMPLES, sample
from hypothesis import given, settings
from support.logic import front, logical_problems, named_solutions, solutions
from support.places import REFERENCE, needs_gurobi, needs_reference

from exactfront import InputError, InputWarning, Model
from exactfront.api.model import problem_of
from exactfront.formats import lp, mof, mps, read_problem, write_problem

NAMES = ["x", "y", "open", "many", "both", "any", "peak", "size", "fee", "toll"]
HEAD = "Minimize multi-objectives\n f: x\n g: y\nSubject To\n"
TAIL = "\nBounds\n -2 <= x <= 2\n y <= 2\nGenerals\n x y\n"


def sample_solutions():
    return {
        (x, y, on, y == 2, on and y == 2, on or y == 2, max(x, y), abs(x), max(-x, 2 * x), toll)
        for x, (y, toll), on in itertools.product(range(-2, 3), enumerate([0, 1, 4]), (0, 1))
        if (on or x + 2 * y <= 1) and not (x and y)
    }


@pytest.mark.parametrize("name", ["logic.lp", "logic.mps", "logic.mof.json"])
def test_the_samples(name):
    assert named_solutions(read_problem(SAMPLES / name), NAMES) == sample_solutions()


def reread(module, problem):
    if module is mof:
        return mof.parse(mof.render(problem))
    return module.parse(module.render(problem, pytest.fail), pytest.fail)


@pytest.mark.parametrize("module", [lp, mps, mof])
@settings(max_examples=40, derandomize=True, deadline=None)
@given(problem=logical_problems())
def test_round_trips(module, problem):
    back, names = reread(module, problem), [variable.name for variable in problem.variables]
    assert named_solutions(back, names) == named_solutions(problem, names)
    assert back.objectives == problem.objectives
    assert module is not mof or back.variables == problem.variables


@needs_gurobi
@pytest.mark.parametrize("suffix", ["lp", "mps"])
@settings(max_examples=25, derandomize=True, deadline=None)
@given(problem=logical_problems())
def test_gurobi_finds_the_same_optimum_in_our_files(tmp_path_factory, suffix, problem):
    import gurobipy

    path = tmp_path_factory.mktemp("written") / f"model.{suffix}"
    write_problem(problem, path)
    points = front(problem)
    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.read(str(path), env) as theirs:
        assert front(problem_of(Model.adopt(theirs))) == points
        theirs.optimize()
        found = [round(theirs.getObjective(k).getValue()) for k in range(2 * bool(theirs.SolCount))]
        assert bool(found) == bool(points)
        assert not found or tuple(found) == min(points, key=lambda z: (z[0], -z[1]))
        theirs.write(str(path))
    assert front(read_problem(path)) == points


@pytest.mark.parametrize("module", [lp, mps])
def test_awkward_names_among_operands(module):
    model = Model()
    names = ["S1", "MAX", "3", "a,b", "x[1,2]", "y(a", "RHS", "NAME", "SOS", "Constant", "e1"]
    members = [model.binary(name) for name in names]
    model.sos2(members, "S2")
    model.minimize(model.max_of("ENDATA", [*members, 3]) + 1)
    model.minimize(model.piecewise("PWL", members[1], [(0, 0), (1, 2)]))
    problem = problem_of(model)
    back = module.parse(module.render(problem, lambda _: None), pytest.fail)
    assert [(c.kind, c.result, c.operands, c.points) for c in back.logic] == [
        (c.kind, c.result, c.operands, c.points) for c in problem.logic
    ]


@pytest.mark.parametrize(
    ("row", "meaning"),
    [
        ("b = 1 -> x + y <= 1", lambda x, y, b: not b or x + y <= 1),
        ("c: b=0->x-y=1", lambda x, y, b: b or x - y == 1),
        ("c: b = 1 -> -1 <= x - y <= 0", lambda x, y, b: not b or -1 <= x - y <= 0),
        ("c: b = 1 <-> 0.5 x + y =< 1.2", lambda x, y, b: b == (x + 2 * y <= 2)),
        ("c: b = 0 <-> x + 1 = 2", lambda x, y, b: b == (x != 1)),
        ("c: b = 1 <-> x - y = 0", lambda x, y, b: b == (x == y)),
        ("c: b = 1 <- x >= 1", lambda x, y, b: b or x < 1),
        ("c: b = 0 <- x = 1", lambda x, y, b: not b or x != 1),
    ],
)
def test_indicators_in_lp(read, row, meaning):
    expected = {x for x in itertools.product(range(-2, 3), range(3), (0, 1)) if meaning(*x)}
    assert named_solutions(read("lp", f"{HEAD} {row}{TAIL}End"), "xyb") == expected


@pytest.mark.parametrize(
    "text",
    [
        "SOS\n s: S1 :: x:1 y:2",
        "SOS\n my set: S1 :: x : 1 y : 2",
        "SOS\nS1:: \n x: 1\n y: 2",
        "sos\n sos1: s1:: x:-1.5, y:2e1",
    ],
)
def test_spellings_of_a_set(read, text):
    expected = {(x, y) for x in range(-2, 3) for y in range(3) if not x * y}
    assert named_solutions(read("lp", f"{HEAD}{TAIL}{text}\nEnd"), "xy") == expected


@pytest.mark.parametrize("call", ["MIN ( x , y , 1 )", "min(x,y,1)", "MIN ( x ,\n 1 , y )"])
def test_spellings_of_a_function(read, call):
    problem = read("lp", f"{HEAD}{TAIL}Bounds\n r free\nGeneral Constraints\n r = {call}\nEnd")
    expected = {(x, y, min(x, y, 1)) for x in range(-2, 3) for y in range(3)}
    assert named_solutions(problem, "xyr") == expected


def test_an_operand_that_is_nowhere_else_is_reported(read):
    with pytest.warns(InputWarning, match="'z': in no objective or row"):
        read("lp", f"{HEAD}{TAIL}General Constraints\n r = MAX ( x , z )\nEnd")


def test_constants_and_slacks_give_way_without_moving_the_logic(read):
    text = (
        "Minimize multi-objectives\n f: 5 Constant + x\n g: y\nSubject To\n c: x + y + Rgc = 2\n"
        " i: b = 1 -> x + Constant <= 1\nBounds\n Constant = 1\n Rgc <= 1\n x <= 2\n y <= 2\n"
        "Generals\n x y\nGeneral Constraints\n r = MAX ( x , y )\nEnd"
    )
    assert named_solutions(read("lp", text), "xybr") == {
        (x, y, b, max(x, y))
        for x, y, b in itertools.product(range(3), range(3), (0, 1))
        if 1 <= x + y <= 2 and not (b and x)
    }


@pytest.mark.parametrize(
    ("opening", "closing", "section"),
    [
        ("", "", "SOS\n S2 s\n z 3\n x 1\n y 2\n"),
        ("", "", "SOS\n S2 SOS s 1\n s x 1\n s y:2\n s z 3\n"),
        ("", "", "SOS\n S2\n x\n y\n z\n"),
        (" S2 s 'MARKER' 'SOSORG'\n", " s 'MARKER' 'SOSEND'\n", ""),
    ],
)
def test_spellings_of_a_set_in_mps(read, opening, closing, section):
    columns = f"{opening} x f 1\n y f 1\n z f 1\n{closing}"
    bounds = " BV b x\n BV b y\n BV b z\n"
    problem = read("mps", f"ROWS\n N f\nCOLUMNS\n{columns}BOUNDS\n{bounds}{section}ENDATA")
    expected = {x for x in itertools.product((0, 1), repeat=3) if not x[0] * x[2]}
    assert named_solutions(problem, "xyz") == expected


def test_cplex_and_gurobi_differ_within_a_jump(read, tmp_path):
    points = "(0, 0) (1, 0) (1, 2) (2, 2)"
    gurobi = read("lp", f"{HEAD}{TAIL}General Constraints\n y = PWL ( x ) : {points}\nEnd")
    cplex = read("lp", f"{HEAD}{TAIL}Pwl\n p: y = x 0 {points} 0\nEnd")
    assert named_solutions(cplex, "xy") == named_solutions(gurobi, "xy") | {(1, 1)}
    assert (1, 1) not in named_solutions(gurobi, "xy")
    assert reread(mof, cplex) == cplex
    with pytest.raises(InputError, match="'p' takes every value within a jump"):
        write_problem(cplex, tmp_path / "model.lp")


def from_jump(root, limits, goal="x"):
    """As JuMP writes nonlinear functions of the integers x, y and r, which lie within ±2."""
    domains = [{"type": "Integer"}, {"type": "Interval", "lower": -2, "upper": 2}]

    def function(tree):
        return {"type": "ScalarNonlinearFunction", "root": tree, "node_list": []}

    constraints = [
        {"function": {"type": "Variable", "name": name}, "set": domain}
        for name, domain in itertools.product("xyr", domains)
    ]
    document = {
        "version": {"major": 1, "minor": 7},
        "variables": [{"name": name} for name in "xyr"],
        "objective": {"sense": "min", "function": function(goal)},
        "constraints": [*constraints, {"function": function(root), "set": limits}],
    }
    return mof.parse(json.dumps(document))


def call(name, *arguments):
    return {"type": name, "args": list(arguments)}


def test_max_and_abs_in_mathoptformat():
    grid, zero = list(itertools.product(range(-2, 3), repeat=3)), {"type": "EqualTo", "value": 0}
    defined = from_jump(call("-", call("-", "r", call("max", "x", "y", 0)), 0), zero)
    assert sorted(solutions(defined)) == [[x, y, r] for x, y, r in grid if r == max(x, y, 0)]
    inner = call("+", call("abs", call("min", "x", "y")), "r")
    nested = from_jump(inner, {"type": "LessThan", "upper": 0}, call("max", "x", "r"))
    allowed = {(x, y, r) for x, y, r in grid if abs(min(x, y)) + r <= 0}
    assert named_solutions(nested, "xyr") == allowed
    assert front(nested) == [(-2,)]
    with pytest.raises(InputError, match="constraint 7: the operands of max must be linear"):
        from_jump(call("max", call("exp", "x"), "y"), zero)


@needs_reference
def test_written_constraints_follow_the_schema():
    import jsonschema

    document = json.loads(sample("logic.mof.json"))
    assert document == json.loads(mof.render(read_problem(SAMPLES / "logic.lp")))
    document["constraints"] = [c for c in document["constraints"] if "points" not in c["set"]]
    schema = json.loads((REFERENCE / "formats/mof/mof.1.schema.json").read_text(encoding="utf-8"))
    jsonschema.Draft7Validator(schema).validate(document)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_breakpoint_without_a_decimal_is_refused(tmp_path, suffix):
    model = Model()
    model.minimize(model.piecewise("y", model.integer("x"), [(0, 0), (1, Fraction(1, 10007))]))
    assert reread(mof, problem_of(model)) == problem_of(model)
    with pytest.raises(InputError, match="1/10007 has no exact decimal"):
        model.write(tmp_path / f"model.{suffix}")
