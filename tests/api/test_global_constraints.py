"""`all_different`, `no_overlap`, `cumulative` and `circuit`, from the call to the result."""

import itertools
import json

import numpy as np
import pytest
from support.places import REFERENCE, needs_reference

import exactfront as ef
from exactfront.api.model import problem_of

COSTS = np.random.default_rng(0).integers(1, 30, (2, 5, 5))
LENGTHS, DUE = [3, 1, 2, 2], [3, 7, 2, 5]


def front_of(points):
    points = set(points)
    return sorted(
        p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)
    )


def tour(form):
    model = ef.Model()
    x, pairs = model.binary("x", (5, 5)), list(itertools.permutations(range(5), 2))
    if form == "successors":
        model.add(x.sum(axis=1) == 1)
    model.circuit(
        {
            "matrix": x,
            "triples": [("abcde"[i], "abcde"[j], x[i, j]) for i, j in pairs],
            "dict": {pair: x[pair] == 1 for pair in pairs},
            "successors": x @ np.arange(5),
        }[form]
    )
    for costs in COSTS:
        model.minimize((costs * x).sum())
    orders = ((0, *rest) for rest in itertools.permutations(range(1, 5)))
    return model, front_of(tuple(COSTS[:, o, np.roll(o, -1)].sum(axis=1)) for o in orders)


def machine(kind, upper=9):
    model = ef.Model()
    start = model.integer("start", 4, upper=upper)
    if kind == "no_overlap":
        model.no_overlap(start, LENGTHS)
    else:
        model.cumulative(start, LENGTHS, [2, 2, 3, 2], 3)
    model.minimize(start.sum(), "waiting")
    model.minimize(model.max_of("late", start + LENGTHS - DUE), "lateness")
    points = []
    for order in map(list, itertools.permutations(range(4))):
        ends = np.cumsum(np.take(LENGTHS, order))
        points.append((ends.sum() - sum(LENGTHS), (ends - np.take(DUE, order)).max()))
    return model, front_of(points)


def ranking():
    model = ef.Model()
    rank = model.integer("rank", 5, upper=4)
    model.all_different(rank)
    for costs in COSTS[:, 0]:
        model.minimize(costs @ rank)
    return model, front_of(tuple(COSTS[:, 0] @ p) for p in itertools.permutations(range(5)))


MODELS = {
    **{form: (tour, form) for form in ("matrix", "triples", "dict", "successors")},
    **{kind: (machine, kind) for kind in ("no_overlap", "cumulative")},
    "no horizon": (machine, "cumulative", None),
    "all_different": (ranking,),
}


@pytest.fixture(params=MODELS)
def case(request):
    build, *arguments = MODELS[request.param]
    return build(*arguments)


def test_the_front_is_that_of_all_orders_and_passes_verify(case):
    model, front = case
    result = ef.solve(model, algorithm="constraint-programming")
    assert (result.status, result.record["solver"]) == ("complete", "cpsat")
    assert sorted(result.front.rows()) == front
    assert not ef.verify(model, result, solver="scip").faults


@pytest.mark.slow
def test_the_other_verbs_honour_it(case):
    model, front = case
    corners = set(ef.hull(model).vertices.rows())
    assert {front[0], front[-1]} <= corners <= set(front)
    assert ef.lexicographic(model).front.rows() == front[:1]


def test_it_survives_mathoptformat_and_is_rows_in_other_formats(case, tmp_path):
    model, front = case
    model.write(tmp_path / "model.mof.json")
    assert problem_of(ef.Model.read(tmp_path / "model.mof.json")) == problem_of(model)
    with pytest.warns(ef.InputWarning, match="written as rows"):
        model.write(tmp_path / "model.lp")
    assert sorted(ef.solve(tmp_path / "model.lp", algorithm="regions").front.rows()) == front


@needs_reference
@pytest.mark.parametrize("name", ["successors", "cumulative", "all_different"])
def test_the_standard_sets_follow_the_schema(name, tmp_path):
    import jsonschema

    MODELS[name][0](*MODELS[name][1:])[0].write(path := tmp_path / "model.mof.json")
    schema = json.loads((REFERENCE / "formats/mof/mof.1.schema.json").read_text(encoding="utf-8"))
    document = json.loads(path.read_text())
    document["constraints"] = [c for c in document["constraints"] if "dimension" in c["set"]]
    assert document["constraints"]
    jsonschema.Draft7Validator(schema).validate(document)


def test_a_circuit_of_mathoptformat_counts_from_one_and_implies_integers(tmp_path):
    listed = {"type": "VectorOfVariables", "variables": list("abc")}
    document = {
        "version": {"major": 1, "minor": 7},
        "variables": [{"name": name} for name in "abc"],
        "objective": {"sense": "min", "function": listed},
        "constraints": [{"function": listed, "set": {"type": "Circuit", "dimension": 3}}],
    }
    (path := tmp_path / "tour.mof.json").write_text(json.dumps(document))
    assert sorted(ef.solve(path).front.rows()) == [(2, 3, 1), (3, 1, 2)]
    path.write_text(json.dumps(document).replace('"dimension": 3', '"dimension": 4'))
    with pytest.raises(ef.InputError, match=r"constraint 1: .* differ in dimension"):
        ef.Model.read(path)


@pytest.mark.parametrize("kind", ["no_overlap", "cumulative"])
def test_verify_names_the_constraint_that_a_solution_breaks(kind, tmp_path):
    strict, loose = ef.Model(), ef.Model()
    for model, length in ((strict, 2), (loose, 1)):
        start = model.integer("start", 2, upper=4)
        getattr(model, kind)(start, length, *[1, 1][: 2 * (kind == "cumulative")], name="oven")
        model.minimize(start[0])
        model.minimize(start[1])
    ef.solve(loose, out=tmp_path)
    record = json.loads((tmp_path / "run.json").read_text())
    record["model_hash"] = problem_of(strict).digest()
    (tmp_path / "run.json").write_text(json.dumps(record))
    faults = ef.verify(strict, tmp_path).faults
    assert any(f"breaks the {kind} constraint 'oven'" in fault for fault in faults)


def test_an_absent_task_takes_no_time():
    model = ef.Model()
    start, made = model.integer("start", 3, upper=9), model.binary("made", 3)
    model.no_overlap(start, [2, 3, 4], present=made)
    model.cumulative(start, [2, 3, 4], 1, 1, present=made)
    end = model.integer("end")
    model.add(end >= start + np.array([2, 3, 4]), when=made)
    model.minimize(end)
    model.maximize(made.sum())
    assert sorted(ef.solve(model).front.rows()) == [(0, 0), (2, 1), (5, 2), (9, 3)]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda m, x: m.all_different([x[0], m.continuous("y")]), "'y' is continuous"),
        (lambda m, x: m.cumulative(x, 1.5, 1, 2), "given a fraction"),
        (lambda m, x: m.no_overlap(x, [1, 2]), "3 starts, but 2 durations"),
        (lambda m, x: m.no_overlap(x, 1, present=x), "needs a binary variable"),
        (lambda m, x: m.cumulative(x, 1, x, 2, present=m.binary("b")), "must be linear"),
        (lambda m, x: m.circuit(m.binary("b", (2, 3))), "square array"),
        (lambda m, x: m.circuit(ef.Model().binary("b", (3, 3))), "another model"),
        (lambda m, x: m.circuit(ef.Model().integer("next", 3)), "another model"),
    ],
)
def test_a_slip_is_refused(call, cause):
    model = ef.Model()
    with pytest.raises(ef.InputError, match=cause):
        call(model, model.integer("x", 3, upper=5))
