import json
import math
from fractions import Fraction as F

import pytest
from formats.descriptions import SAMPLES, describe, problems, rows, sample, variables
from hypothesis import given
from support.places import REFERENCE, needs_reference

from exactfront.errors import InputError
from exactfront.formats import mof, read_problem
from exactfront.reductions.scaling import scale


def document(*roots, node_list=(), constraints=()):
    function = {"type": "VectorNonlinearFunction", "rows": roots, "node_list": node_list}
    return json.dumps(
        {
            "version": {"major": 1, "minor": 7},
            "variables": [{"name": "x"}],
            "objective": {"sense": "min", "function": function},
            "constraints": constraints,
        }
    )


def reference(index):
    return {"type": "node", "index": index}


def chain(operator, length, start="x", copies=2):
    """A document in which each node applies the operator to the node before it."""
    nodes = [{"type": operator, "args": [reference(k)] * copies} for k in range(1, length + 1)]
    return document(reference(length + 1), node_list=[start, *nodes])


def test_an_instance_stored_by_the_first_release_still_opens():
    """Never change this file or these values: users keep such files and their results."""
    problem, n = read_problem(SAMPLES / "stored-version-1.mof.json"), "Nestlé S.A."
    assert describe(problem) == (
        {n: (0, None, True), "b": (0, 1, True), "y": (None, F("2.5"), False)},
        [
            ("return", "max", {n: F(1, 10), "b": F(1, 3), "": 7}),
            ("variance", "min", {"y": -1, f"{n}*{n}": F(3, 2), f"{n}*b": -2}),
        ],
        [(None, {n: F("12.34"), "b": 5}, 100), (-1, {"b": 1, "y": 1}, 2)],
    )
    assert problem.provenance == {"family": "example", "seed": 3, "share": 0.25}
    assert problem.digest() == "e8f16d0e64989740221c57f8ea927019c8e7b6c77cd7e867732395d732ea8d0e"


def test_vector_sets_shared_nodes_and_the_halved_diagonal(read):
    problem = read("mof.json", sample("nonlinear.mof.json"))
    assert variables(problem) == {
        "x": (-1, F("2.5"), False),
        "y": (0, 3, False),
        "s": (0, 5, True),
        "s.on": (0, 1, True),
    }
    assert rows(problem) == [
        (None, {"s": F("0.3"), "x*x": F("1.5"), "x*y": 5, "": -7}, 0),
        (0, {"s": 1, "s.on": -2}, None),
        (None, {"s": 1, "s.on": -6}, 0),
    ]
    square, exponential = (o.function.evaluate([2, 1, 0, 0]) for o in problem.objectives)
    assert (square, exponential) == (F(49, 16), pytest.approx(math.exp(1.75)))
    assert mof.parse(mof.render(problem)) == problem


@needs_reference
@given(problem=problems(degree=3) | problems(degree=2))
def test_what_is_written_follows_the_schema(problem):
    jsonschema = pytest.importorskip("jsonschema")
    schema = json.loads((REFERENCE / "formats/mof/mof.1.schema.json").read_text(encoding="utf-8"))
    validator = jsonschema.Draft7Validator(schema)
    assert not list(validator.iter_errors(json.loads(mof.render(problem))))


def test_the_deepest_function_can_be_used(read):
    problem = read("mof.json", chain("abs", 200, copies=1))
    assert scale(problem).evaluate([-3]) == (3,)
    with pytest.raises(InputError, match="nested beyond the limit of 200"):
        read("mof.json", chain("abs", 201, copies=1))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (document(reference(1), node_list=[reference(1)]), "nested beyond the limit"),
        (chain("+", 90, {"type": "exp", "args": ["x"]}), "expands to more than"),
        (chain("^", 90), "expands to more than|nested beyond"),
        (chain("*", 90), "degree is beyond the limit"),
        (chain("*", 90, 3), "far more than 400 digits"),
        (document(reference(2)), "node 2 is not in the node_list"),
        (document({"type": "tan", "args": ["x"]}), "objective: the operator 'tan'"),
        (document("y"), "the variable 'y' is not declared"),
        (document(math.nan), "nan is not a finite number"),
        (document(True), "True is not a finite number"),
        ('{"a": "1e999",\n"b": 1e999999999}', "line 2: the exponent"),
        ('{"a": 1,,\n"b": 2}', "line 1, column 9: not valid JSON"),
        ("[]", "not laid out as MathOptFormat"),
        ("{}", "the key 'version' is missing"),
        (sample("stored-version-1.mof.json").replace('n": 1', 'n": 2'), "a newer release"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read("mof.json", text)


@pytest.mark.parametrize("kind", ["BinPacking", "Complements", "SecondOrderCone"])
def test_unsupported_sets_are_named(read, kind):
    function = {"type": "VectorOfVariables", "variables": ["x"]}
    with pytest.raises(InputError, match=f"constraint 1: the set '{kind}' is not supported"):
        read("mof.json", document("x", constraints=[{"function": function, "set": {"type": kind}}]))


def test_a_misspelled_function_is_named_and_not_its_set(read):
    constraint = {"function": {"type": "variable", "name": "x"}, "set": {"type": "ZeroOne"}}
    with pytest.raises(InputError, match="the function type 'variable' is not supported"):
        read("mof.json", document("x", constraints=[constraint]))
