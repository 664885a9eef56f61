"""What all points share, and limits on variables."""

import json

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.enumeration import enumerated_front, feasible_solutions, image
from support.models import random_problem
from support.results import HOSTILE, plant

import exactfront as ef
from exactfront.cli import execute
from exactfront.model.builder import Builder
from exactfront.questions import efficient
from exactfront.results.writers import binary_table


def projects():
    """The twins tie, so only one of them is stored."""
    model = ef.Model()
    must, waste, extra, a, b = map(model.binary, ["must", "waste", "extra", "a", "b"])
    model.add(must == 1)
    model.add(a + b == 1)
    model.maximize(3 * extra - waste, "gain")
    model.minimize(2 * extra + 5 * waste, "cost")
    return model


@pytest.mark.parametrize("route", ["complete", "completed", "zones"])
@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([2, 3]), st.booleans())
def test_they_agree_with_enumeration(route, seed, objectives, binary):
    shape = {"objectives": objectives, "size": 2, "binary": binary, "variables": 4 + 2 * binary}
    problem = random_problem(seed, **shape)
    result = ef.solve(problem, **{"points": objectives + 1} if route != "complete" else {})
    if not (front := enumerated_front(problem)):
        return
    sign, side = (1, -1)[seed % 2], result.exact_points()[0][0]
    limit = f"z1 {'<=' if sign > 0 else '>='} {side}"
    names, points = [v.name for v in problem.variables], result.exact_points()
    stored = [result.solution(at) for at, z in enumerate(points) if sign * z[0] <= sign * side]
    shares = {name: sum(name in x for x in stored) / len(stored) for name in names}
    found = ef.decisions(result, limit)
    assert found.always == [name for name in names if shares[name] == 1]
    assert found.never == [name for name in names if shares[name] == 0]
    assert found.sometimes == {name: share for name, share in shares.items() if 0 < share < 1}

    kept = {z for z in front if sign * z[0] <= sign * side}
    if solutions := [x for x in feasible_solutions(problem) if image(problem, x) in kept]:
        with pytest.MonkeyPatch.context() as patch:
            if route == "zones":
                patch.setattr(efficient, "_lists_all", lambda _: False)
            proven, uses = ef.decisions(result, limit, model=problem), np.array(solutions).T
        if route == "zones" and result.status != "complete":
            # A stored solution may be dominated, and then rules out a claim that would hold.
            assert not proven.unproven
            assert all(uses[names.index(name)].all() for name in proven.always)
            assert not any(uses[names.index(name)].any() for name in proven.never)
            return
        assert proven.always == [name for name, x in zip(names, uses, strict=True) if x.all()]
        assert proven.never == [name for name, x in zip(names, uses, strict=True) if not x.any()]
        assert len(proven.always) + len(proven.never) + len(proven.sometimes) == len(names)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from(["<=", ">=", "<", "=="]))
def test_pick_holds_limits_on_variables_against_the_stored_solutions(seed, relation):
    result = ef.solve(random_problem(seed))
    holds = {"<=": range(-9, 2), ">=": range(1, 9), "<": range(-9, 1), "==": [1]}[relation]
    rows = [at for at in range(len(result.front)) if result.solution(at).get("x0", 0) in holds]
    if not rows:
        with pytest.raises(LookupError, match="no point"):
            result.pick(f"x0 {relation} 1")
        return
    best = min(rows, key=lambda at: result.signs[1] * result.front["z2"][at])
    assert result.pick(f"x0 {relation} 1", best="z2").point == best


def test_a_limit_on_a_variable_cuts_a_segment():
    choice = ef.solve(plant()).pick(["slow<=1.5", "new=0"], best="waste")
    assert choice.solution == pytest.approx({"slow": 1.5})
    assert choice.objectives == pytest.approx({"cost": 1.5, "waste": 27})


def test_a_frontier_is_proven_along_its_segments():
    model = plant()
    spare = model.continuous("spare", upper=5)
    model.add(spare <= 1)
    result = ef.solve(model)
    found = ef.decisions(result, ["cost>=1", "cost<=3"], model=model)
    assert (found.always, found.never) == (["slow"], ["new", "fast"])
    assert list(found.sometimes) == ["spare"]
    assert ef.decisions(result, "waste<=15", model=model).always == ["new"]


def test_another_solution_may_meet_a_limit_on_a_variable():
    model = ef.Model()
    x = model.binary("x", 3)
    model.add(x[0] + x[1] == 1)
    model.maximize(x[2], "gain")
    model.minimize(x[2], "cost")
    result = ef.solve(model)
    name = next(name for name in result.solution(0) if name != "x[2]")
    found = ef.decisions(result, f"{name}>=1", model=model)
    assert (found.always, len(found.never), list(found.sometimes)) == ([name], 1, ["x[2]"])


def test_the_command_claims_only_what_it_has_proven(tmp_path, capsys):
    projects().write(path := tmp_path / "projects.lp")
    ef.solve(path, out := tmp_path / "out")

    def answer(*flags, code=0):
        assert execute(["decisions", str(out), "--json", *flags]) == code
        return json.loads(capsys.readouterr().out)

    assert "waste" in answer("--limit", "cost<=0")["never"]
    proven = answer("--model", str(path))
    assert list(proven) == ["always", "never", "sometimes"]
    assert (proven["always"], proven["never"]) == (["must"], ["waste"])
    assert (sorted(proven["sometimes"]), proven["sometimes"]["extra"]) == (["a", "b", "extra"], 0.5)
    hurried = answer("--model", str(path), "--time-limit", "0", code=4)
    assert (hurried["always"], hurried["never"]) == ([], [])
    assert {"must", "waste"} <= set(hurried["unproven"])
    for limit, code, message in [
        ("cost<=-1", 1, "it lists no point with cost <= -1"),
        ("wsate<=0", 2, "did you mean 'waste'"),
        ("must", 2, "is not of the form"),
        ("must<=one", 2, "write a plain number"),
    ]:
        assert execute(["decisions", str(out), "--limit", limit]) == code
        assert message in capsys.readouterr().err


def test_the_quick_writer_names_the_variables_too():
    table = np.eye(3, dtype=bool)
    content = binary_table.parquet(np.packbits(table, axis=1), table.sum(1), "aéc", whole=True)
    assert json.loads(pl.read_parquet_metadata(content)["variables"]) == ["a", "é", "c"]


@pytest.mark.slow
def test_the_picture_shows_names_as_text(tmp_path):
    model = ef.Model()
    x = [model.binary(name) for name in HOSTILE]
    model.maximize(sum(x), HOSTILE[1])
    model.minimize(sum((at + 1) * each for at, each in enumerate(x)), "cost")
    found = ef.decisions(ef.solve(model))
    found.export(tmp_path / "picture.svg")
    text = (tmp_path / "picture.svg").read_text()
    assert "__proto__" in text
    assert "<img" not in text
    with pytest.raises(ef.InputError, match="must end in one of"):
        found.export(tmp_path / "picture.txt")


@pytest.mark.parametrize("seed", range(8))
def test_a_search_for_each_claim_proves_the_same(monkeypatch, seed):
    problem = random_problem(seed, size=2, variables=5, rows=1)
    result, searches = ef.solve(problem, algorithm="branch-and-bound"), []
    if result.status == "complete":
        usual = ef.decisions(result, model=problem)
        monkeypatch.setattr(efficient, "_SOLVE_SECONDS", 1000)
        monkeypatch.setattr(efficient, "Builder", lambda p: searches.append(p) or Builder(p))
        found = ef.decisions(result, model=problem)
        assert (found.always, found.never, found.unproven) == (usual.always, usual.never, [])
        assert len(searches) >= len(found.always + found.never)
