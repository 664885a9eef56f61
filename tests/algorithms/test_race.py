"""The race: whom `auto` enters, how they share a front, and the rows that the solver gets."""

import itertools
import random
import re
from dataclasses import replace

import hypothesis
import pytest
from fuzzing import upsets
from fuzzing.kinds import draw
from hypothesis import strategies as st
from support.enumeration import enumerated_front
from support.places import REFERENCE
from support.running import assert_exact, fail_after, solve

from exactfront.algorithms.integer.regions.search import Regions
from exactfront.algorithms.logic.race import LogicRace
from exactfront.algorithms.logic.strengthening import strengthened
from exactfront.families import generator
from exactfront.formats import read_problem
from exactfront.kernels.clause_learning.search import ClauseLearning
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.planning.choice import choose
from exactfront.reductions.scaling import scale_as_stated
from exactfront.search import race
from exactfront.search.budget import Engine, Turn
from exactfront.search.race import Entrant

BOOLEAN = REFERENCE.parent / "boolean"


def formula(variables, priced, weight, seed=0):
    """Random clauses of three literals, and two objectives that pull the first variables apart."""
    rng, rows = random.Random(seed), []
    for _ in range(2 * variables):
        terms = {j: rng.choice([1, -1]) for j in rng.sample(range(variables), 3)}
        rows.append(Row(Polynomial(terms), None, sum(a > 0 for a in terms.values()) - 1))
    objectives = [
        Objective(sense, sense, Polynomial({j: rng.randint(1, weight) for j in range(priced)}))
        for sense in ("min", "max")
    ]
    return Problem([Variable(f"x{j}", 0, 1) for j in range(variables)], objectives, rows)


SMALL, DEEP = formula(11, 8, 5), formula(200, 40, 1)


@pytest.fixture
def entering(monkeypatch):
    monkeypatch.setattr(race, "LEAST_TURN", 0)
    return lambda *entrants: monkeypatch.setattr(LogicRace, "fit", lambda *_: entrants)


@pytest.mark.parametrize(
    ("problem", "favourite"),
    [
        (DEEP, "clause-learning"),
        (formula(200, 40, 1000), "branch-and-bound"),
        (
            replace(DEEP, rows=[r for r in DEEP.rows if min(r.function.linear) < 40]),
            "branch-and-bound",
        ),
        (formula(1000, 1000, 1000), "regions"),
        (formula(200, 200, 1000), None),
        (generator("assignment")(size=15, seed=1), None),
    ],
)
def test_the_structure_picks_the_favourite(problem, favourite):
    choice = choose("solve", "auto", "scip", {}, scale_as_stated(problem))
    assert (choice.fit[-1].method if choice.name == "race" else None) == favourite


@hypothesis.settings(max_examples=15)
@hypothesis.given(st.integers(0, 10**6))
def test_close_races_against_enumeration(seed):
    problem = draw("clauses", seed)
    with upsets.close_race(seed):
        assert_exact(problem, solve(problem, algorithm="race"), enumerated_front(problem))


def test_both_entrants_add_to_one_front(entering, monkeypatch):
    entering(Entrant("regions", Engine(share=1)), Entrant("clause-learning"))
    turns = itertools.cycle(["regions", "regions", "clause-learning"])
    monkeypatch.setattr(race.Budget, "next_turn", lambda *_: Turn(next(turns), 0))
    monkeypatch.setattr(race.Budget, "allowance", lambda *_: 0)
    solved = solve(SMALL, algorithm="race")
    assert_exact(SMALL, solved, front := enumerated_front(SMALL))
    tally = solved.record["details"]["points_by"]
    assert len(tally) == 2
    assert min(tally.values()) > 0
    assert sum(tally.values()) == len(front)


def test_a_stuck_favourite_is_cut_off_and_overtaken(entering, monkeypatch):
    def stuck(search):
        while True:
            search.context.deadline.check()
        yield

    monkeypatch.setattr(Regions, "steps", stuck)
    entering(Entrant("clause-learning", Engine(share=50)), Entrant("regions", longest_step=0.02))
    solved = solve(SMALL, algorithm="race")
    assert solved.record["details"]["winner"] == "clause-learning"
    assert_exact(SMALL, solved, enumerated_front(SMALL))


def test_a_failing_challenger_drops_out(entering, monkeypatch):
    fail_after(monkeypatch, "scip", 0)
    entering(Entrant("regions", Engine(head_start=100)), Entrant("clause-learning"))
    assert_exact(SMALL, solve(SMALL, algorithm="race"), enumerated_front(SMALL))


def test_a_stopped_race_continues(entering, monkeypatch, tmp_path):
    entering(Entrant("regions", Engine(share=1)), Entrant("clause-learning"))
    steps = ClauseLearning.steps

    def two_steps(search):
        yield from itertools.islice(steps(search), 2)
        if not search.state["finished"]:
            outer[-1].stop("it is told to")
            search.context.deadline.check()

    outer, begin = [], LogicRace.steps
    monkeypatch.setattr(LogicRace, "steps", lambda s: outer.append(s.context.deadline) or begin(s))
    monkeypatch.setattr(ClauseLearning, "steps", two_steps)
    while (solved := solve(SMALL, tmp_path, algorithm="race")).record["status"] == "partial":
        assert solved.record["open_region"]
    assert solved.record["attempts"] > 1
    assert_exact(SMALL, solved, enumerated_front(SMALL))


def solutions(model):
    def holds(row, x):
        value = row.function.evaluate(x)
        return (row.lower is None or row.lower <= value) and (
            row.upper is None or value <= row.upper
        )

    every = itertools.product((0, 1), repeat=len(model.variables))
    return [x for x in every if all(holds(row, x) for row in model.rows)]


@hypothesis.settings(max_examples=60)
@hypothesis.given(st.integers(0, 10**6))
def test_stronger_rows_keep_the_solutions(seed):
    model = scale_as_stated(draw("clauses", seed))
    assert solutions(strengthened(model)) == solutions(model)


def test_conflicts_become_a_clique_and_implications_a_balance():
    rows = [Row(Polynomial({a: 1, b: 1}), None, 1) for a, b in itertools.combinations(range(3), 2)]
    rows += [Row(Polynomial({a: 1, 3: -1, 4: -1}), None, 0) for a in range(3)]
    new = strengthened(scale_as_stated(replace(formula(5, 5, 3), rows=rows))).rows[3:]
    assert [(row.function.linear, row.upper) for row in new] == [
        ({0: 1, 1: 1, 2: 1}, 1),
        ({0: 1, 1: 1, 2: 1, 3: -1, 4: -1}, 0),
    ]


@pytest.mark.slow
@pytest.mark.skipif(not BOOLEAN.is_dir(), reason="the pseudo-Boolean benchmark is absent")
@pytest.mark.parametrize(
    ("name", "points"), [("dal-1965901b", 224), ("mlic-5d172eb9", 6), ("ftp-a8796cdb", 3)]
)
def test_published_counts(name, points):
    record = solve(read_problem(BOOLEAN / f"{name}.mopb.xz")).record
    assert (record["status"], record["algorithm"], record["points"]) == ("complete", "race", points)


@pytest.mark.slow
@pytest.mark.skipif(not BOOLEAN.is_dir(), reason="the pseudo-Boolean benchmark is absent")
@pytest.mark.parametrize("name", ["packup-3", "spot5"])
def test_published_fronts(name):
    path = BOOLEAN / "mcnf" / f"{name}.mcnf"
    listed = re.findall(r"^c \(([\d, ]+)\)$", path.read_text(), re.MULTILINE)
    front = sorted(tuple(map(int, point.split(","))) for point in listed)
    assert_exact(problem := read_problem(path), solve(problem), front)
