"""`solve(model, lazy=function)`, against enumeration and against the same rows stated at once."""

import json
import threading
import time
import warnings

import numpy as np
import pytest
from support.tours import Tour

import exactfront as ef
from exactfront.api.lazy import lazy_function
from exactfront.errors import InputError, InputWarning
from exactfront.runs import rounds


def assert_accepted(result, function):
    assert not any(function(result.solution(at)) for at in range(result.record["points"]))


class Watched:
    """It raises at the call `fail_at`."""

    def __init__(self, function, fail_at=None, error=None):
        self.function, self.fail_at, self.error, self.rejected = function, fail_at, error, []
        self.calls = 0

    def __call__(self, solution):
        self.calls += 1
        if self.calls == self.fail_at:
            raise self.error
        if rows := self.function(solution):
            self.rejected.append(solution)
        return rows


@pytest.mark.parametrize(
    ("cities", "objectives", "keywords"),
    [
        (8, 2, {}),
        (7, 3, {"threads": 2}),
        (5, 2, {}),
        (5, 3, {"algorithm": "regions", "threads": 2}),
        (5, 2, {"algorithm": "balanced-box"}),
        (5, 3, {"algorithm": "clause-learning"}),
        (5, 2, {"algorithm": "epsilon", "solver": "cpsat"}),
    ],
    ids=str,
)
@pytest.mark.parametrize("hurried", [False, True])
def test_a_tour(cities, objectives, keywords, hurried, monkeypatch):
    if hurried:
        monkeypatch.setattr(rounds, "_LEAST_SECONDS", 0)
    tour = Tour(cities, seed=cities + hurried, objectives=objectives)
    result = ef.solve(tour.model, lazy=tour.subtours, **keywords)
    assert (result.status, sorted(result.front.rows())) == ("complete", tour.front())
    assert result.record["lazy"]["rows"] > 0 and result.record["attempts"] == 1
    assert_accepted(result, tour.subtours)


def test_limits_rates_and_a_few_points():
    tour = Tour(7)
    front = tour.front()
    result = ef.solve(tour.model, lazy=tour.subtours, limit=f"z1<={front[2][0]}")
    assert result.front.rows() == front[:3]
    result = ef.solve(tour.model, lazy=tour.subtours, worth="z2=1 z1")
    assert {sum(point) for point in result.front.rows()} == {min(map(sum, front))}
    result = ef.solve(tour.model, lazy=tour.subtours, points=3)
    assert result.status == "approximate"
    assert_accepted(result, tour.subtours)


def test_presolve_assumes_nothing_of_rows_that_are_unknown():
    """Alone, the model would have `spare` at 0, and `load` substituted."""
    model = ef.Model()
    x, spare = model.integer("x", 2, upper=3), model.integer("spare", upper=9)
    load = model.continuous("load")
    model.add(load == 10**5 * x[0] + x[1])
    model.maximize(x[0])
    model.maximize(x[1])

    def rows(s):
        first, second, own = (s.get(name, 0) for name in ("x[0]", "x[1]", "spare"))
        assert s.get("load", 0) == 10**5 * first + second and type(own) is int
        return [x.sum() <= spare] * (first + second > own) + [spare <= 4] * (own > 4)

    assert ef.solve(model, lazy=rows).front.rows() == [(1, 3), (2, 2), (3, 1)]


def test_a_frontier():
    model = ef.Model()
    a, b, on = model.continuous("a", upper=4), model.continuous("b", upper=4), model.binary("on")
    model.add(a <= 2 + 2 * on)
    model.maximize(a)
    model.maximize(b - on)

    def rows(s):
        return [a + b <= 5] * (s.get("a", 0) + s.get("b", 0) > 5 + 1e-6)

    result = ef.solve(model, lazy=rows)
    assert ef.verify(model, result)
    model.add(a + b <= 5)
    assert result.segments.equals(ef.solve(model).segments)


def test_rows_can_make_a_model_infeasible():
    model = ef.Model.from_arrays([[1, -1], [-1, 2]], upper=1)
    assert ef.solve(model, lazy=lambda _: [sum([]) >= 1]).status == "infeasible"


def test_verify_takes_the_stored_rows_and_says_so(tmp_path):
    tour = Tour(5)
    result = ef.solve(tour.model, tmp_path, lazy=tour.subtours)
    verdict = ef.verify(tour.model, result)
    assert verdict and any("is not checked" in note for note in verdict.notes)
    assert not ef.verify(Tour(5, seed=1).model, result)
    with pytest.raises(InputError, match="lazy"):
        ef.alternatives(tour.model, result, point=0, count=2)
    stored = json.loads((tmp_path / "lazy_rows.json").read_text())
    stored["rejections"].pop()
    (tmp_path / "lazy_rows.json").write_text(json.dumps(stored))
    assert not ef.verify(tour.model, result)


@pytest.mark.parametrize("algorithm", ["auto", "regions"])
@pytest.mark.parametrize("error", [KeyboardInterrupt, KeyError])
def test_rows_and_points_survive_a_stop(algorithm, error, tmp_path):
    tour = Tour(8 if algorithm == "auto" else 6, seed=3)
    function, front = Watched(tour.subtours, 4, error), tour.front()
    with pytest.raises(InputError if error is KeyError else error):
        ef.solve(tour.model, tmp_path, lazy=function, algorithm=algorithm)
    stopped = ef.load(tmp_path)
    held = stopped.front.rows()
    assert stopped.status == "partial" and set(held) <= set(front) and function.rejected
    assert not ef.verify(tour.model, stopped).faults
    with warnings.catch_warnings(action="error", category=InputWarning):
        idle = ef.solve(tour.model, tmp_path, lazy=function, algorithm=algorithm, time_limit=0)
        assert idle.front.rows() == held and function.calls == 4
        result = ef.solve(tour.model, tmp_path, lazy=function, algorithm=algorithm)
    assert result.front.rows() == front
    assert len({tuple(each) for each in function.rejected}) == len(function.rejected)


def test_a_slow_function_keeps_the_time_limit_and_lists_nothing_unchecked(tmp_path):
    tour = Tour(8)

    def slow(solution):
        time.sleep(0.04)
        return tour.subtours(solution)

    ef.solve(tour.model)  # The kernel is loaded.
    for _ in range(40):
        result = ef.solve(tour.model, tmp_path, lazy=slow, time_limit=0.3)
        assert_accepted(result, tour.subtours)
        if result.status == "complete":
            break
    assert result.front.rows() == tour.front() and result.record["attempts"] > 1


@pytest.mark.filterwarnings("ignore::exactfront.errors.InputWarning")
def test_a_folder_serves_only_the_same_function(tmp_path):
    model = ef.Model.from_arrays(np.eye(2), upper=3, senses="max")
    x, most = model.variable("x1") + model.variable("x2"), [0]
    function = Watched(lambda s: [x <= most[0]] * (sum(s.values()) > most[0]))
    for most[0] in (4, 5, 6, 2):
        front = ef.solve(model, tmp_path, lazy=function).front.rows()
        assert {sum(point) for point in front} == {most[0]}
        calls = function.calls
        assert ef.solve(model, tmp_path, lazy=function).front.rows() == front
        assert function.calls == calls
    assert ef.solve(model, tmp_path).front.rows() == [(3, 3)]


def test_a_function_is_known_by_its_code_and_data():
    def digest(limit, source="lambda s: helper(s) > limit"):
        scope = {"__name__": "mine", "limit": limit}
        exec("def helper(s): return helper(s[1:]) if s else 0", scope)
        return lazy_function(eval(source, scope), ef.Model()).digest()

    assert digest([1]) == digest([1]) != digest([2])
    assert digest(np.eye(2)) == digest(np.eye(2)) != digest(2 * np.eye(2))
    assert digest(1) != digest(1, "lambda s: helper(s) >= limit")
    assert digest(threading.Lock()) is None


OTHER = ef.Model().binary("y")


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda model, x: 1 / 0, r"failed in .*test_lazy.py, line \d+: ZeroDivisionError"),
        (lambda model, x: (x <= 1 / 0 for _ in "a"), "failed in .*ZeroDivisionError"),
        (lambda model, x: None, "returned None; let it return a list"),
        (lambda model, x: False, "returned False; let it return a list"),
        (lambda model, x: [x], "returned <Expression in 1 variable> in its list"),
        (lambda model, x: ["x <= 1"], "returned 'x <= 1' in its list"),
        (lambda model, x: [OTHER <= 0], "a constraint of another model"),
        (lambda model, x: [x <= 7], "no constraint that its solution breaks"),
        (lambda model, x: model.add(x <= 0) or [], "changed the model"),
    ],
    ids=range(9),
)
def test_nonsense_gets_one_message(function, message):
    model = ef.Model.from_arrays([[1], [-1]], upper=1)
    with pytest.raises(InputError, match=message):
        ef.solve(model, lazy=lambda _: function(model, model.variable("x1")))


def test_refusals(tmp_path):
    model = ef.Model.from_arrays([[1], [-1]])
    with pytest.raises(InputError, match="lazy takes a function"):
        ef.solve(model, lazy=[])
    with pytest.raises(InputError, match="lazy needs a Model"):
        ef.solve(tmp_path / "a.lp", lazy=list)
    with pytest.raises(InputError, match=r"without the lazy rows .* 'z2' is unbounded"):
        ef.solve(model, lazy=lambda _: [])
