"""`select` from a kernel's front, against enumeration and against the mixed-integer method."""

import itertools

import hypothesis
import pytest
from fuzzing.kinds import draw
from hypothesis import strategies as st
from support.enumeration import feasible_solutions
from support.mixed import launch
from support.models import random_problem
from support.running import started

from exactfront.algorithms.integer import front_first
from exactfront.errors import Stopped, UnsupportedError
from exactfront.families import generator
from exactfront.reductions.scaling import scale
from exactfront.runs.checkpoint import as_stored
from exactfront.search.points import Points

NAME = "front-first"


def best_efficient(problem, function):
    """The value, in the model's sense."""
    signs = [1 if o.sense == "min" else -1 for o in problem.objectives]
    images = [
        [sign * o.function.evaluate(x) for sign, o in zip(signs, problem.objectives, strict=True)]
        for x in feasible_solutions(problem)
    ]
    values = [(y.pop(function), tuple(y)) for y in images]
    plane = {point for _, point in values}
    front = {z for z in plane if not any(y != z and y[0] <= z[0] and y[1] <= z[1] for y in plane)}
    return signs[function] * min(f for f, z in values if z in front) if front else None


@hypothesis.given(st.integers(0, 10**6), st.integers(0, 2), st.sampled_from([2, 50]))
def test_against_enumeration(seed, function, size):
    problem = random_problem(seed, objectives=3, size=size)
    options = {"function": problem.objectives[function].name}
    record = launch("select", problem, algorithm=NAME, options=options).record
    expected = best_efficient(problem, function)
    assert record["status"] == ("infeasible" if expected is None else "complete")
    assert record["value"] == record["bound"] == pytest.approx(expected)


def test_the_solver_checks_the_points_if_the_tree_gives_up(monkeypatch):
    monkeypatch.setattr(front_first.optima.Optima, "least_within", lambda *_: None)
    record = launch(
        "select", problem := generator("knapsack")(items=10, objectives=3), algorithm=NAME
    ).record
    assert record["value"] == best_efficient(problem, 2)
    assert record["subproblems"] >= record["details"]["checked_points"] > 1


def test_auto_takes_it_and_agrees_with_slices():
    problem = generator("assignment")(size=7, objectives=3)
    record, other = (launch("select", problem, algorithm=a).record for a in ("auto", "slices"))
    assert (record["algorithm"], record["subproblems"]) == (NAME, 0)
    assert all(record[key] == other[key] for key in ("value", "bound", "ideal", "nadir"))


def test_it_continues_from_every_checkpoint():
    model = scale(problem := generator("knapsack")(items=10, objectives=3))
    batches, state = [], None
    for attempt in itertools.count():
        run = started("front-first", model, state, verb="select").search
        run.recall(batches)
        taken = list(itertools.islice(steps := run.steps(), 2 + attempt // 4))
        run.context.deadline.stop("a test")
        try:
            taken.extend(steps)
            break
        except Stopped:
            state = as_stored(run.state)
            assert run.answer(Points.join(batches)).bound is None
        finally:
            batches += filter(None, taken)
    assert attempt > 1
    answer = run.answer(Points.join(batches))
    assert model.scales[2].unscale(answer.bound) == best_efficient(problem, 2)


def test_it_refuses_a_function_of_computed_floats():
    with pytest.raises(UnsupportedError, match="computed floats"):
        launch("select", draw("float-costs", 3003560), algorithm=NAME)
