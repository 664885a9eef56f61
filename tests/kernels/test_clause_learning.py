"""Clause learning: its encodings against arithmetic, and its fronts against enumeration."""

import itertools
import pickle
import subprocess
import sys
from dataclasses import replace

import hypothesis
import pytest
from fuzzing import upsets
from fuzzing.kinds import draw
from hypothesis import strategies as st
from pysat.solvers import Cadical195
from support.enumeration import enumerated_front
from support.models import random_problem
from support.running import assert_exact, solve, started

from exactfront.errors import UnsupportedError
from exactfront.kernels.clause_learning import counters, formula
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale, scale_as_stated


class Clauses:
    def __init__(self, last):
        self.last, self.solver = last, Cadical195(bootstrap_with=[[counters.TRUE]])
        self.add = self.solver.add_clause

    def new_literal(self):
        self.last += 1
        return self.last


@hypothesis.settings(max_examples=40)
@hypothesis.given(st.lists(st.integers(1, 5) | st.integers(1, 10**12), max_size=5), st.data())
def test_a_counter_forbids_exactly_the_sums_that_reach_its_value(weights, data):
    literals = range(2, len(weights) + 2)
    clauses, units = Clauses(len(weights) + 1), [counters.Unary([each]) for each in literals]
    counter = counters.weighted_total(clauses, list(zip(weights, units, strict=True)))
    sums = {
        signs: sum(w for w, sign in zip(weights, signs, strict=True) if sign > 0)
        for signs in itertools.product([1, -1], repeat=len(weights))
    }
    for value in data.draw(st.lists(st.sampled_from(sorted(sums.values())), max_size=3)):
        for (signs, own), limit in itertools.product(sums.items(), (value, value + 1)):
            fixed = [sign * literal for sign, literal in zip(signs, literals, strict=True)]
            assert clauses.solver.solve([*fixed, -counter.at_least(limit)]) == (own < limit)


def test_a_small_bound_needs_few_clauses():
    clauses = Clauses(1001)
    counters.total(clauses, [counters.Unary([j]) for j in range(2, 1002)]).at_least(3)
    assert clauses.solver.nof_clauses() < 10 * 1000


@hypothesis.settings(max_examples=25)
@hypothesis.given(st.integers(0, 10**6))
def test_fronts_against_enumeration(seed):
    for problem in (draw("clauses", seed), random_problem(seed, objectives=3, variables=3)):
        with upsets.close_race(seed):
            solved = solve(problem, algorithm="clause-learning")
        assert_exact(problem, solved, enumerated_front(problem))
        assert not solved.record["subproblems"]


def test_a_wide_variable_reaches_both_its_bounds():
    variables = [Variable("x", -3, 70), Variable("y", 0, 1)]
    objectives = [
        Objective("up", "max", Polynomial({0: 1})),
        Objective("down", "min", Polynomial({0: 2, 1: -5})),
    ]
    problem = Problem(variables, objectives, [Row(Polynomial({0: 1, 1: 30}), None, 80)])
    assert_exact(problem, solve(problem, algorithm="clause-learning"), enumerated_front(problem))


def pigeons(holes):
    """One more than there are holes. A pigeon that stays out counts in one of two objectives."""
    count, width = holes + 1, holes + 1
    rows = [
        Row(Polynomial(dict.fromkeys(range(p * width, (p + 1) * width), 1)), 1)
        for p in range(count)
    ]
    pairs = itertools.product(range(holes), itertools.combinations(range(count), 2))
    rows += [Row(Polynomial({p * width + h: 1, q * width + h: 1}), None, 1) for h, (p, q) in pairs]
    outside = [{p * width + holes: 1 for p in range(k, count, 2)} for k in (0, 1)]
    objectives = [Objective(f"z{k}", "min", Polynomial(own)) for k, own in enumerate(outside)]
    return Problem([Variable(f"x{j}", 0, 1) for j in range(count * width)], objectives, rows)


def test_a_hard_solve_comes_back_in_slices():
    execution = started("clause-learning", scale_as_stated(pigeons(12)))
    assert list(itertools.islice(execution.steps(), 2)) == [None, None]
    assert 0 < execution.details()["conflicts"] < 5000


def test_it_continues_from_its_state_after_every_step():
    problem = random_problem(3, objectives=3, variables=3)
    model, state, values = scale(problem), None, []
    while not (state and state["finished"]):
        execution = started("clause-learning", model, state)
        points = next(execution.steps(), None)
        values += points.values.tolist() if points else []
        state = pickle.loads(pickle.dumps(execution.state))
    assert len(values) == len(set(map(tuple, values))) == len(enumerated_front(problem)) > 3


def test_the_solver_takes_over_if_the_clauses_are_too_many(monkeypatch):
    monkeypatch.setattr(formula, "MOST_CLAUSES", 30)
    problem = random_problem(1, variables=8, binary=True)
    solved = solve(problem, algorithm="clause-learning")
    assert solved.record["details"]["handed_over_to"] == "regions"
    assert_exact(problem, solved, enumerated_front(problem))


def test_it_refuses_continuous_variables():
    problem = random_problem(1)
    variables = [replace(v, integer=False) for v in problem.variables]
    with pytest.raises(UnsupportedError, match="needs integer variables"):
        solve(replace(problem, variables=variables), algorithm="clause-learning")


def test_planning_does_not_load_the_sat_solver():
    code = (
        "import sys, exactfront as ef; ef.solve(ef.generate('assignment', size=9));"
        "assert 'pysat' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
