"""Models that are more than quadratic are settled without a solver, or not called complete."""

import moocore
import numpy as np
import pytest
from support.running import fail_after

import exactfront as ef

CURVES = {
    "cubic": lambda x: (x[0] - 2 * x[1]) * (x[2] + 3) * (x[3] - x[0]) - 40 * x[1],
    "log": lambda x: 9 * np.log(1 + (x[0] - x[1] + 2) ** 2) - x[2] - 2 * x[3],
    "sine": lambda x: 5 * np.sin(3 * x[0] - 4 * x[1]) * x[2] - np.exp(x[3] / 7),
}


def model_and_front(first, second, width):
    model = ef.Model()
    x = model.integer("x", 4, upper=width)
    model.add([3, 1, 2, 2] @ x <= 5 * width)
    functions = [CURVES.get(name, lambda x: np.array([1, 2, 3, 5]) @ x) for name in (first, second)]
    for function in functions:
        model.minimize(function(x))
    grid = np.indices([width + 1] * 4).reshape(4, -1)
    grid = grid[:, np.array([3, 1, 2, 2]) @ grid <= 5 * width]
    values = np.column_stack([function(grid) for function in functions]).round(9)
    return model, np.unique(moocore.filter_dominated(values.astype(float)), axis=0)


@pytest.mark.parametrize("width", [5, pytest.param(24, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "pair", [("linear", "cubic"), ("linear", "log"), ("sine", "linear"), ("log", "sine")]
)
def test_the_front_is_that_of_a_plain_grid(monkeypatch, pair, width):
    fail_after(monkeypatch, "scip", 0)
    model, front = model_and_front(*pair, width)
    result = ef.solve(model)
    assert result.status == "complete"
    assert np.array(result.front.rows()) == pytest.approx(front, abs=1e-8)
    if pair != ("log", "sine"):
        stepwise = ef.solve(model, algorithm="epsilon")
        assert (stepwise.status, len(stepwise.front)) == ("complete", len(front))
    assert ef.lexicographic(model).front.row(0) == pytest.approx(front[0], abs=1e-8)
    assert ef.verify(model, result, all_gaps=True)


def test_variables_without_bounds_are_settled_where_the_objective_rises():
    model = ef.Model()
    x, y = model.integer("x", 2, lower=None)
    model.minimize(x**2 + y**2)
    model.minimize(np.exp(abs(x - 2)) + (y * y) ** 2)
    result = ef.solve(model)
    assert result.status == "complete"
    assert np.array(result.front.rows()) == pytest.approx(
        np.array([[0, np.e**2], [1, np.e], [4, 1]])
    )


def test_a_model_beyond_enumeration_is_heuristic_and_says_why(monkeypatch):
    monkeypatch.setattr("exactfront.solvers.rational.budget._WORK_PER_SECOND", 1)
    monkeypatch.setattr("exactfront.solvers.enumeration.MOST_ASSIGNMENTS", 10)
    model, _ = model_and_front("linear", "cubic", 2)
    result = ef.solve(model)
    assert result.status == "heuristic"
    assert "'z2' is neither linear nor quadratic" in result.record["message"]
    verdict = ef.verify(model, result)
    assert not verdict and not verdict.faults


def test_a_curve_of_continuous_variables_gets_no_proven_tolerance():
    model = ef.Model()
    y = model.continuous("y", upper=2)
    model.minimize(np.exp(-y))
    model.minimize(y)
    result = ef.solve(model, points=3)
    assert (result.status, result.tolerance, len(result.front)) == ("heuristic", None, 3)
    assert "make 'y' an integer" in result.record["message"]
