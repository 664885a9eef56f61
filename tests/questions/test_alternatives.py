"""Other solutions of a point."""

import json
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.enumeration import feasible_solutions, image
from support.models import random_problem
from support.results import plant

import exactfront as ef
from exactfront.cli import execute


def twins():
    model = ef.Model()
    x = model.binary("x", 4)
    model.maximize(x.sum(), "gain")
    model.minimize(x.sum(), "cost")
    return model


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([2, 3]), st.sampled_from([0, 30]), st.booleans())
def test_they_agree_with_enumeration(seed, objectives, percent, approximate):
    problem = random_problem(seed, objectives=objectives, size=2, degree=1 + seed % 2)
    result = ef.solve(problem, **{"points": objectives + 1} if approximate else {})
    if not (points := result.exact_points()):
        return
    row, signs = seed % len(points), result.signs.astype(int).tolist()
    worst = [sign * z for sign, z in zip(signs, points[row], strict=True)]
    worst[0] += abs(worst[0]) * Fraction(percent, 100)
    every = {
        x
        for x in feasible_solutions(problem)
        if all(s * z <= w for s, z, w in zip(signs, image(problem, x), worst, strict=True))
    }
    found = ef.alternatives(problem, result, point=row, count=4, allow={"z1": f"{percent}%"})
    listed = [tuple(x.get(v.name, 0) for v in problem.variables) for x in found.solutions]
    assert found.solutions[0] == result.solution(row)
    assert len(every.intersection(listed)) == len(listed) == min(4, len(every))
    assert found.all == (len(every) <= 4)

    def distance(x, others):
        return min(sum(abs(a - b) for a, b in zip(x, y, strict=True)) for y in others)

    for at in range(1, len(listed)):
        assert distance(listed[at], listed[:at]) == max(distance(x, listed[:at]) for x in every)


def test_the_command_prints_json_or_a_table(tmp_path, capsys):
    twins().write(path := tmp_path / "twins.lp")
    ef.solve(path, tmp_path / "out")
    command = ["alternatives", str(path), str(tmp_path / "out"), "--point", "2", "--count"]
    assert execute([*command, "6", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (list(answer), len(answer["solutions"]), answer["all"]) == (
        ["solutions", "all"],
        6,
        True,
    )
    assert not answer["solutions"][0].keys() & answer["solutions"][1].keys()
    assert execute([*command, "2"]) == 0
    assert "2 solutions as good as point 2; there may be more" in capsys.readouterr().out
    assert execute([*command, "2", "--time-limit", "0", "--json"]) == 3
    printed = capsys.readouterr()
    assert json.loads(printed.out)["all"] is False
    assert "the time limit was reached" in printed.err


def test_a_point_inside_a_segment_keeps_no_needless_loss():
    result = ef.solve(model := plant())
    choice = result.pick("cost<=8")
    alone = ef.alternatives(model, result, point=choice)
    assert (alone.solutions, alone.all) == ([choice.solution], True)
    found = ef.alternatives(model, result, point=choice, allow=["cost=1"])
    assert (found.solutions[1:], found.all) == ([{"new": 1}], True)


def test_a_linear_program_has_one_solution_or_endlessly_many():
    model = ef.Model()
    a, b = (model.continuous(name, upper=4) for name in "ab")
    model.maximize(a + b, "gain")
    model.minimize(a + b, "cost")
    result = ef.solve(model)
    assert ef.alternatives(model, result, point=0).all
    found = ef.alternatives(model, result, point=result.pick("cost<=4"), count=2)
    assert not found.all
    assert found.solutions[1] in (
        pytest.approx({"a": 4}, abs=1e-6),
        pytest.approx({"b": 4}, abs=1e-6),
    )


def test_a_variable_without_bounds_gives_ever_more():
    model = twins()
    model.integer("idle")
    found = ef.alternatives(model, ef.solve(model), point=0, count=4)
    assert len({each.get("idle", 0) for each in found.solutions}) == 4
    assert not found.all


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"point": 5}, "there is no point 5; its rows run from 0 to 4"),
        ({"point": "1"}, "point takes the number of a row"),
        ({"count": 0}, "count takes a whole number of 1 or more"),
        ({"allow": "gian=2%"}, "did you mean 'gain'"),
        ({"allow": {"gain": -1}}, "a loss of 0 or more"),
        ({"time_limit": -1}, "0 seconds or more"),
        ({"solver": "best"}, "unknown solver"),
        ({"model": plant()}, "the result of another model"),
    ],
)
def test_bad_input_gets_one_message(keywords, message):
    with pytest.raises(ef.InputError, match=message):
        ef.alternatives(**{"model": twins(), "result": ef.solve(twins()), "point": 0} | keywords)
