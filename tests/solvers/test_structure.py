"""Recognising schedules, and what that does to the choice of the method and the solver."""

import itertools

import pytest

import exactfront as ef
from exactfront.api.model import problem_of
from exactfront.deadline import Deadline
from exactfront.model.polynomial import Polynomial
from exactfront.reductions.scaling import scale
from exactfront.solvers import load_backend
from exactfront.solvers.backend import Outcome, Reply
from exactfront.solvers.cpsat import settings
from exactfront.solvers.oracle import Oracle
from exactfront.solvers.structure import Structure

LENGTHS, WEIGHTS = [3, 1, 4, 2, 5], [1, 1, 6, 2, 9]


def one_machine(style):
    model = ef.Model()
    new = model.continuous if style == "continuous" else model.integer
    start = new("start", 5, upper=None if style == "no horizon" else 20)
    for a, b in itertools.combinations(range(5), 2):
        first = model.binary(f"first{a}{b}")
        second = model.binary(f"first{b}{a}") if style == "two binaries" else 1 - first
        if style == "two binaries":
            model.add(first + second == 1)
        for i, j, on in ((a, b, first), (b, a, second)):
            if style == "conditions":
                model.add(start[i] + LENGTHS[i] <= start[j], when=on)
            else:
                model.add(start[i] + LENGTHS[i] <= start[j] + 1000 * (1 - on))
    model.minimize(start.sum())
    model.minimize(WEIGHTS @ start)
    return model


@pytest.mark.parametrize("style", ["conditions", "big M", "two binaries", "no horizon"])
def test_disjunctions_are_found_and_go_to_cpsat(style):
    model = one_machine(style)
    assert Structure.of(scale(problem_of(model))).machines == [dict(enumerate(LENGTHS))]
    found, named = ef.solve(model), ef.solve(model, solver="scip")
    assert (found.record["algorithm"], found.record["solver"]) == (
        "constraint-programming",
        "cpsat",
    )
    assert (
        named.record["solver"] == "scip" and named.record["algorithm"] != found.record["algorithm"]
    )
    assert found.front.rows() == named.front.rows()


def test_a_schedule_in_continuous_time_is_counted_in_steps(tmp_path):
    model = one_machine("continuous")
    found, named = ef.solve(model, out=tmp_path), ef.solve(model, solver="scip")
    assert (found.record["form"], found.record["solver"]) == ("stepped", "cpsat")
    assert (named.record["form"], named.record["solver"]) == ("presolved", "scip")
    assert found.segments.to_numpy().astype(float) == pytest.approx(
        named.segments.to_numpy().astype(float)
    )
    assert not ef.verify(model, found).faults
    assert ef.solve(model, out=tmp_path).record == found.record


def test_a_subproblem_on_the_variables_of_a_rewriting_gets_its_rows_back():
    model = ef.Model()
    x = model.integer("x", 3, upper=2)
    model.all_different(x)
    model.minimize(x[0])
    scaled = scale(problem_of(model))
    oracle = Oracle(scaled, load_backend("cpsat")(0), Deadline())
    assert oracle.minimise(0).values == (0,)
    hidden = range(3, len(scaled.variables))
    assert [oracle.minimise(Polynomial({j: -1})).x[j] for j in hidden] == [1] * 9


def test_a_rival_takes_the_lead_when_the_leader_is_stuck(monkeypatch):
    clock, asked = [0.0], []
    monkeypatch.setattr(settings.time, "monotonic", lambda: clock[0])

    def run(setting, limit):
        asked.append(setting["needs"])
        clock[0] += min(limit, setting["needs"])
        return Reply(Outcome.OPTIMAL if limit >= setting["needs"] else Outcome.STOPPED, "", [1], 0)

    race = settings.Race([{"needs": 1000}, {"needs": 500}, {"needs": 3}])
    assert race.solve(run, 10**6).outcome is Outcome.OPTIMAL
    assert clock[0] < 50
    asked.clear()
    race.solve(run, 10**6)
    assert asked == [3]
    assert race.solve(run, 1).outcome is Outcome.STOPPED
