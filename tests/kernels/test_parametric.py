"""The kernel for mixed-integer frontiers, alone and in turns with the solver."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from fuzzing.cases import run_case
from support.levels import level_errors
from support.mixed import launch

from exactfront.algorithms.mixed import parametric
from exactfront.errors import Stopped, UnsupportedError
from exactfront.families.mixed import generate
from exactfront.kernels.parametric import arrays
from exactfront.kernels.parametric.interval import Explorer
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row, Variable

PROBLEM = generate(size=24, seed=4)


@pytest.fixture(scope="module")
def expected():
    return {verb: launch(verb, PROBLEM, algorithm="slices") for verb in ("solve", "select")}


def assert_like_slices(verb, result, expected):
    assert result.record["status"] == "complete"
    if verb == "select":
        for key in ("value", "bound", "point", "attained"):
            assert result.record[key] == pytest.approx(expected[verb].record[key], abs=1e-6)
    else:
        assert len(result.ends) > 20 and result.closed == expected[verb].closed
        assert result.ends == pytest.approx(expected[verb].ends, abs=1e-7 * np.ptp(result.ends))


def on_every_third_interval(monkeypatch, upset):
    prove, calls = Explorer.prove, itertools.count(1)
    monkeypatch.setattr(Explorer, "prove", lambda *a: prove(*a) if next(calls) % 3 else upset())


@pytest.mark.parametrize("threads", [1, 2])
def test_the_kernel_needs_the_solver_for_the_ends_alone(expected, threads):
    result = launch("solve", PROBLEM, algorithm="parametric", threads=threads)
    assert_like_slices("solve", result, expected)
    assert set(result.record["details"]["operations"]) == {"ends", "kernel"}


@pytest.mark.parametrize("verb", ["solve", "select"])
@pytest.mark.parametrize("outcome", [arrays.FAILED, arrays.INTERRUPTED])
def test_the_solver_takes_the_intervals_that_the_kernel_leaves(
    verb, outcome, expected, monkeypatch
):
    on_every_third_interval(monkeypatch, lambda: outcome)
    result = launch(verb, PROBLEM, algorithm="parametric", threads=1 + (outcome == arrays.FAILED))
    assert_like_slices(verb, result, expected)
    assert result.record["details"]["intervals_handed_over"] > 0


@pytest.mark.parametrize("verb", ["solve", "select"])
def test_a_kernel_without_allowance_leaves_all_to_the_solver(verb, expected, monkeypatch):
    monkeypatch.setattr(parametric.Budget, "allowance", lambda *_: 0.0)
    result = launch(verb, PROBLEM, algorithm="parametric")
    assert_like_slices(verb, result, expected)
    assert result.record["details"]["intervals"] == 0


def test_an_interval_with_too_many_vertices_is_halved(expected, monkeypatch):
    monkeypatch.setattr(arrays, "_MOST_VERTICES", 12)
    assert_like_slices("solve", launch("solve", PROBLEM, algorithm="parametric"), expected)


def test_a_stopped_run_covers_the_frontier_and_continues(expected, monkeypatch, tmp_path):
    def stop():
        raise Stopped("made to stop")

    on_every_third_interval(monkeypatch, stop)
    middles = expected["solve"].ends.mean(axis=1)[:, None]
    for _ in range(50):
        result = launch("solve", PROBLEM, tmp_path, algorithm="parametric")
        if result.record["status"] != "partial":
            break
        boxes = [(ends.min(axis=0), ends.max(axis=0)) for ends in result.ends]
        boxes += [(box["best"], box["worst"]) for box in result.record["open_region"]]
        low, high = np.array(boxes, float).swapaxes(0, 1)
        # The segment that a stop has cut is listed in part, and the rest of it is open.
        assert ((low - 1e-6 <= middles) & (middles <= high + 1e-6)).all(axis=2).any(axis=1).all()
    assert result.record["attempts"] > 2
    assert_like_slices("solve", result, expected)


@pytest.mark.parametrize(
    ("kind", "seed", "verb"),
    [
        pytest.param("long-equation", 1612, "solve", id="floats cannot add up a row"),
        pytest.param("long-inequality", 7, "select", id="the kernel fails on every interval"),
        pytest.param("min-max", 5289, "select", id="thousands of solutions lie on a ray"),
    ],
)
def test_awkward_models(kind, seed, verb):
    assert run_case(kind, seed, verb, "parametric").verdict == "right"


def test_a_huge_m_is_refused():
    variables = [*PROBLEM.variables, Variable("y", 0, None, integer=False)]
    rows = [*PROBLEM.rows, Row(Polynomial({0: 1, 1: 10**7, 24: -1}), upper=5)]
    cost = Polynomial.weighted_sum([1, 1], [PROBLEM.objectives[0].function, Polynomial({24: 1})])
    objectives = [replace(PROBLEM.objectives[0], function=cost), *PROBLEM.objectives[1:]]
    problem = replace(PROBLEM, variables=variables, rows=rows, objectives=objectives)
    with pytest.raises(UnsupportedError, match="parametric does not fit: it takes no"):
        launch("solve", problem, algorithm="parametric")


@pytest.mark.slow
def test_auto_takes_the_kernel_for_larger_models():
    problem = generate(size=70, objectives=2, seed=1)
    result = launch("solve", problem)
    assert result.record["algorithm"] == "parametric"
    assert level_errors(problem, [result.ends]).max() <= 1e-6
    assert launch("select", generate(size=70, seed=1)).record["algorithm"] == "parametric"
