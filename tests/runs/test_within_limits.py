"""`solve` within limits, against enumeration, and in a folder that holds other answers."""

import json
import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.enumeration import enumerated_front
from support.models import random_portfolio, random_problem
from support.results import plant
from support.running import assert_exact, fail_after, solve

import exactfront
from exactfront import Model
from exactfront.errors import InputError
from exactfront.model.numbers import format_number

pytestmark = pytest.mark.filterwarnings("ignore:.*moved the earlier result")
SEEDS = st.integers(0, 10**6)
WORSE = {"min": ("<", 1), "max": (">", -1)}


def drawn_limits(problem, front, rng):
    """Texts, and a test of a point. Each limit lies on a point or just beside one."""
    texts, sides = [], []
    for k in rng.sample(range(len(problem.objectives)), rng.randint(1, 2)):
        objective, strict = problem.objectives[k], rng.random() < 0.3
        value = (rng.choice(front)[k] if front else 0) + rng.choice([0, 0, Fraction(1, 20), -1])
        sign, factor = WORSE[objective.sense]
        texts.append(f"{objective.name}{sign}{'' if strict else '='}{format_number(value)}")
        sides.append((k, factor, value, strict))

    def admits(point):
        return all(f * point[k] < f * v or (point[k] == v and not s) for k, f, v, s in sides)

    return texts, admits


def check(problem, front, seed, **keywords):
    texts, admits = drawn_limits(problem, front, random.Random(seed))
    assert_exact(problem, solve(problem, limits=texts, **keywords), list(filter(admits, front)))


@pytest.mark.parametrize(
    ("algorithm", "shape"),
    [
        ("auto", {"objectives": 3, "degree": 2}),
        ("epsilon", {}),
        pytest.param("enumeration", {"degree": 3}, marks=pytest.mark.slow),
        ("knapsack-kernel", {"binary": True, "variables": 8}),
        ("dynamic-programming", {"objectives": 3, "binary": True, "variables": 8}),
        ("branch-and-bound", {"objectives": 3}),
        ("cores", {}),
    ],
)
@settings(max_examples=8, derandomize=True, deadline=None)
@given(seed=SEEDS)
def test_a_limited_front_is_that_part_of_the_whole(algorithm, shape, seed):
    problem = random_problem(seed, **shape)
    check(problem, enumerated_front(problem), seed, algorithm=algorithm)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(seed=SEEDS)
def test_the_quadratic_kernel_takes_limits_on_return_and_risk(seed):
    problem, ranges = random_portfolio(seed)
    check(problem, enumerated_front(problem, ranges), seed, algorithm="quadratic-kernel")


def test_bound_sets_start_from_the_limits(monkeypatch):
    from exactfront.kernels.dynamic_programming import layer_search

    monkeypatch.setattr(layer_search, "BOUNDS_FROM", dict.fromkeys((2, 3, 4), 0))
    monkeypatch.setattr(layer_search, "FIRST_BEAM", 2)
    for seed in range(20):
        problem = random_problem(seed, objectives=3 + seed % 3, binary=True, variables=8, rows=1)
        check(problem, enumerated_front(problem), seed, algorithm="dynamic-programming")


def ladder(steps=12):
    """Its front is (k, k) for each k up to `steps`."""
    return Model.from_arrays([[1], [1]], upper=steps, senses=["min", "max"], names=["cost", "gain"])


def costs(result):
    return result.front["cost"].to_list()


def test_a_complete_result_answers_a_limit_without_a_search_and_comes_back(tmp_path, monkeypatch):
    whole = exactfront.solve(ladder(), tmp_path).record
    monkeypatch.setattr("exactfront.runs.run._execute", None)
    part = exactfront.solve(ladder(), tmp_path, limit=["cost<=7", "gain>4"])
    assert (part.status, costs(part), part.solution(0)) == ("complete", [5, 6, 7], {"x1": 5})
    assert part.record["limits"] == ["cost <= 7", "gain > 4"]
    assert (part.record["ideal"], part.record["nadir"]) == ([5, 7], [7, 5])
    assert "limits" in part.record["plan"]["reductions"]
    assert exactfront.verify(ladder(), part).passed
    assert costs(exactfront.solve(ladder(), tmp_path, limit="gain>=11")) == [11, 12]
    assert exactfront.solve(ladder(), tmp_path, limit="gain>=13").status == "infeasible"
    assert exactfront.solve(ladder(), tmp_path).record == whole


def test_a_wider_request_searches_only_what_is_new(tmp_path):
    exactfront.solve(ladder(), tmp_path, limit="cost<=9")
    whole = exactfront.solve(ladder(), tmp_path)
    assert costs(whole) == list(range(13))
    assert "limits" not in whole.record
    assert exactfront.load(tmp_path / "earlier-1").record["limits"] == ["cost <= 9"]
    assert exactfront.verify(ladder(), whole).passed


def test_a_crash_in_a_wider_search_loses_neither_run(tmp_path, monkeypatch):
    exactfront.solve(ladder(), tmp_path, limit="cost<=4")
    with monkeypatch.context() as patch:
        fail_after(patch, "scip", 3)
        patch.setattr("exactfront.runs.run._result", None)
        with pytest.raises(TypeError):
            exactfront.solve(ladder(), tmp_path)
    assert costs(exactfront.load(tmp_path)) == [0, 1, 2, 3, 4]
    whole = exactfront.solve(ladder(), tmp_path)
    assert (costs(whole), whole.record["attempts"]) == (list(range(13)), 2)
    assert costs(exactfront.load(tmp_path / "earlier-1")) == [0, 1, 2, 3, 4]


def test_a_stopped_run_goes_on_after_a_closer_look(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        fail_after(patch, "scip", 5)
        stopped = exactfront.solve(ladder(40), tmp_path)
    assert stopped.status == "partial"
    assert costs(exactfront.solve(ladder(40), tmp_path, limit=["cost<=21", "gain>=20"])) == [20, 21]
    assert {20, 21} < set(costs(exactfront.solve(ladder(40), tmp_path, time_limit=0)))
    whole = exactfront.solve(ladder(40), tmp_path)
    assert (costs(whole), whole.record["attempts"]) == (list(range(41)), 3)


def test_frontiers_and_approximations_keep_to_limits():
    mixed = Model.from_arrays([[1], [1]], upper=9, integer=False, senses=["min", "max"])
    frontier = exactfront.solve(mixed, limit=["z1<=4.5", "z2>=2"])
    assert frontier.values().tolist() == [[2, 2], [4.5, 4.5]]
    few = exactfront.solve(ladder(100), limit=["cost<=60", "gain>=50"], points=3)
    assert (few.status, min(costs(few)), max(costs(few))) == ("approximate", 50, 60)
    assert exactfront.verify(mixed, frontier).passed
    assert exactfront.verify(ladder(100), few).passed


@pytest.mark.parametrize("limits", [["cost<=20.5"], ["waste<=20", "cost<=17.5"], ["waste<=25"]])
def test_a_frontier_in_the_folder_is_cut_to_what_a_search_gives(tmp_path, limits):
    exactfront.solve(plant(), tmp_path)
    cut, searched = (exactfront.solve(plant(), out, limit=limits) for out in (tmp_path, None))
    assert cut.record["details"]["from_earlier_result"]
    assert cut.values() == pytest.approx(searched.values())
    assert cut.segments[:, 4:].equals(searched.segments[:, 4:])
    assert exactfront.verify(plant(), cut).passed


def test_the_points_of_an_approximation_are_kept_in_a_closer_look(tmp_path, monkeypatch):
    before = costs(exactfront.solve(ladder(100), tmp_path, points=5))
    fail_after(monkeypatch, "scip", 0)
    closer = exactfront.solve(ladder(100), tmp_path, points=5, limit="cost<=60")
    assert (closer.status, costs(closer)) == ("partial", [z for z in before if z <= 60])
    exact = exactfront.solve(ladder(100), tmp_path, limit="cost<=60")
    assert exact.incumbents["cost"].to_list() == costs(closer)


@pytest.mark.filterwarnings("ignore:.*starts afresh")
def test_the_whole_front_can_follow_an_approximation_in_its_folder(tmp_path):
    exactfront.solve(ladder(30), tmp_path, points=3)
    assert costs(exactfront.solve(ladder(30), tmp_path)) == list(range(31))


@pytest.mark.parametrize(("limit", "fault"), [("cost <= 6", "missing"), ("cost < 5", "beyond")])
def test_verify_holds_a_result_to_its_limits(tmp_path, limit, fault):
    record = exactfront.solve(ladder(), tmp_path, limit="cost<=5").record
    (tmp_path / "run.json").write_text(json.dumps(record | {"limits": [limit]}))
    assert any(fault in each for each in exactfront.verify(ladder(), tmp_path).faults)


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("cost>=3", "must say how bad 'cost' may be, and that is minimised; write <="),
        ("cots<=3", "cots"),
        ("cost=3", "not of the form"),
        ("cost<=1,000", "write a plain number"),
        ({"cost": 3}, "not of the form"),
    ],
)
def test_a_bad_limit_is_refused_before_the_folder_is_touched(tmp_path, limit, message):
    with pytest.raises(InputError, match=message):
        exactfront.solve(ladder(), tmp_path / "out", limit=limit)
    assert not (tmp_path / "out").exists()


def test_an_objective_of_a_model_is_an_expression():
    model = ladder()
    model.add(model.objective("cost") + 2 * model.objective("gain") <= 7)
    assert costs(exactfront.solve(model)) == [0, 1, 2]
    with pytest.raises(InputError, match="did you mean 'cost'"):
        model.objective("cots")
