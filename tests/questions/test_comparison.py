"""Results laid over each other."""

import itertools
import math
import operator

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.browser import DESKTOP, chromium, opened
from support.enumeration import enumerated_front, feasible_solutions, image, pareto_filter
from support.models import random_problem
from support.results import HOSTILE, plant

import exactfront as ef
from exactfront.cli import execute


def dominates(a, b):
    return a != b and all(map(operator.le, a, b))


def table(path, names, points):
    path.write_text("\n".join(",".join(map(str, row)) for row in [names, *points]))
    return path


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([2, 2, 3, 4]))
def test_it_agrees_with_enumeration(tmp_path_factory, seed, count):
    problem = random_problem(seed, objectives=count)
    if not (front := enumerated_front(problem)):
        return
    result = ef.solve(problem)
    signs = result.signs.astype(int).tolist()
    # Some feasible points, and some that are better than any.
    rows = [image(problem, x) for x in feasible_solutions(problem)][seed % 2 :: 3]
    rows += [(z[0] - signs[0] * (1 + at), *z[1:]) for at, z in enumerate(front[::3])]
    path = table(tmp_path_factory.mktemp("other") / "points.csv", result.names, rows)
    (difference,) = ef.compare(result, path).differences
    sets = [front, pareto_filter(problem, rows)]
    a, b = ([tuple(map(operator.mul, signs, z)) for z in each] for each in sets)
    assert difference.beats == sum(any(dominates(y, z) for y in b) for z in a)
    assert difference.beaten == sum(any(dominates(z, y) for z in a) for y in b)
    if count == 2:
        for limit in {z[1] for z in a + b}:
            best = [min((z[0] for z in each if z[1] <= limit), default=math.inf) for each in (a, b)]
            spans = [
                (lead, [signs[1] * end for end in lead.span])
                for lead in difference.leads
                if lead.span
            ]
            at = [lead for lead, (low, high) in spans if low <= float(limit) <= high]
            if best[0] != best[1]:
                assert at[-1].winner == "AB"[best[1] < best[0]]
                assert at[-1].saves >= float(abs(best[0] - best[1])) - 1e-9
    for (winner, better, worse), k in itertools.product([("A", a, b), ("B", b, a)], range(count)):
        most = max((z[k] - y[k] for y in better for z in worse if dominates(y, z)), default=0)
        own = [
            e.saves for e in difference.leads if (e.winner, e.objective) == (winner, f"z{k + 1}")
        ]
        if count > 2:
            assert max(own, default=0) == pytest.approx(float(most))


def line(cost, waste):
    model = ef.Model()
    share = model.continuous("share", upper=1)
    model.minimize(cost[0] + (cost[1] - cost[0]) * share, "cost")
    model.minimize(waste[0] + (waste[1] - waste[0]) * share, "waste")
    return ef.solve(model)


def test_two_frontiers_that_cross_each_lead_on_one_side():
    (difference,) = ef.compare(line((0, 10), (10, 0)), line((2, 8), (10, 0))).differences
    assert [(lead.winner, lead.saves, lead.span) for lead in difference.leads] == [
        ("B", pytest.approx(2), pytest.approx((0, 5))),
        ("A", pytest.approx(2), pytest.approx((5, 10))),
        ("B", pytest.approx(2), None),
        ("A", pytest.approx(2), None),
    ]


def test_a_frontier_matches_itself_and_its_own_points(tmp_path):
    result = ef.solve(plant())
    path = table(tmp_path / "points.csv", ["waste", "cost"], [(28, 1), (27, 2), (14, 9.5)])
    same, points = ef.compare(result, ef.solve(plant(), algorithm="slices"), path).differences
    assert (same.beats, same.beaten, same.leads, same.changed) == (0, 0, [], {})
    assert (points.beats, points.beaten) == (0, 1)


def offers(price, names=("gain", "cost")):
    model = ef.Model()
    a, b = model.binary("a"), model.binary("b")
    model.add(a + b <= 1)
    model.maximize(5 * a + 5 * b, names[0])
    model.minimize(7 * a + price * b, names[1])
    return model


def test_the_command_says_what_a_change_did(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, model in {"old": offers(9), "new": offers(4), "plant": plant()}.items():
        ef.solve(model, name)
    assert execute(["compare", "old", "new"]) == 0
    text = capsys.readouterr().out
    assert "B beats 1 of A's 2 points, and A beats 0 of B's 2" in text
    assert "B saves up to 3 in cost, at gain 5, cost 7" in text
    assert ef.compare("old", "new").differences[0].changed == {"a": (0.5, 0), "b": (0, 0.5)}
    table(tmp_path / "bad.csv", ["gain", "cost"], [(1, 2), (3, "x")])
    for arguments, message in [
        (["old"], "from 2 to 8 results"),
        (["old", "gone"], "gone: there is no such result folder or file"),
        (["old", "plant"], "its objectives are cost (min), waste (min)"),
        (["bad.csv", "bad.csv"], "one result must be a folder"),
        (["old", str(table(tmp_path / "none.csv", ["gain", "cost"], []))], "no row of numbers"),
        (["old", "bad.csv"], "bad.csv: line 3"),
        (["old", "new", "--export", "both.doc"], "the name must end in"),
    ]:
        assert execute(["compare", *arguments]) == 2
        assert message in capsys.readouterr().err


def test_an_infeasible_result_can_be_compared():
    nothing = ef.solve(offers(9), limit="gain>=6")
    for pair in itertools.permutations([nothing, ef.solve(offers(4))]):
        assert "infeasible" in str(ef.compare(*pair))
    assert ef.compare(nothing, nothing).differences[0].beats == 0


@pytest.mark.slow
@pytest.mark.parametrize("count", [2, 3, 4])
def test_the_picture_and_the_page_show_both(tmp_path, count):
    result = ef.solve(random_problem(1, objectives=count, rows=0))
    path = table(tmp_path / f"{HOSTILE[0]}<b>.csv", result.names, result.exact_points()[::2])
    comparison = ef.compare(result, path)
    comparison.export(tmp_path / "both.svg")
    assert "B: " in (tmp_path / "both.svg").read_text()
    comparison.export(tmp_path / "both.html")
    with chromium() as browser, opened(browser, tmp_path / "both.html", **DESKTOP) as page:
        assert page.locator("#plot .other").count() == 1
        assert path.name in page.inner_text("#legend")
        assert "B beats 0 of A's" in page.inner_text("#findings")
