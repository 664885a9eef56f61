"""Adopting a `CpModel`, against CP-SAT's own list of the solutions."""

import pytest
from ortools.sat.python import cp_model
from support.cpsat import KINDS, Drawn

from exactfront import InputError, Model, load_solution, solve


def check(drawn, **request):
    result = solve(Model.adopt(drawn.model, drawn.objectives), **request)
    front = drawn.front()
    assert result.status == ("complete" if front else "infeasible")
    assert not front or sorted(result.front.rows()) == front
    for k, point in enumerate(result.front.rows() if front else ()):
        solver = load_solution(drawn.model, result, k)
        assert tuple(map(solver.value, drawn.objectives)) == point


@pytest.mark.parametrize("solver", ["cpsat", pytest.param("scip", marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_constraint_keeps_its_meaning(kind, solver):
    check(Drawn(KINDS.index(kind), [kind]), algorithm="regions", solver=solver)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_kinds_together(seed):
    check(Drawn(seed))


def test_the_original_is_unchanged_and_gives_names_and_the_sense():
    model = cp_model.CpModel()
    x, y = model.new_int_var(0, 3, "x"), model.new_int_var(0, 3, "y")
    model.add(x + y <= 3)
    for aim in (lambda: None, lambda: model.maximize(x)):
        aim()
        before = str(model.proto)
        adopted = Model.adopt(model, [x, 0.5 * y])
        assert str(model.proto) == before
    assert "x (max), z2 (max)" in repr(adopted)
    assert sorted(solve(adopted).front.rows()) == [(0, 1.5), (1, 1), (2, 0.5), (3, 0)]


@pytest.mark.parametrize(
    ("add", "cause"),
    [
        (lambda m, x, b: m.add_reservoir_constraint([x], [1], 0, 2), "reservoir"),
        (lambda m, x, b: m.add_all_different([x, b]).only_enforce_if(b), "only_enforce_if"),
        (lambda m, x, b: m.add_division_equality(b, x - 1, 2), "negative"),
    ],
)
def test_what_cannot_be_taken_is_refused_by_name(add, cause):
    model = cp_model.CpModel()
    x, b = model.new_int_var(0, 3, "x"), model.new_bool_var("b")
    add(model, x, b).with_name("odd")
    with pytest.raises(InputError, match=f"constraint 'odd': .*{cause}"):
        Model.adopt(model, [x, b])


def test_a_variable_of_another_model_is_refused():
    models = cp_model.CpModel(), cp_model.CpModel()
    with pytest.raises(InputError, match="belongs to another model"):
        Model.adopt(models[0], [model.new_bool_var("b") for model in models])
