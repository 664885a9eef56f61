"""What the back ends promise by themselves, without the oracle's checks."""

import itertools
import random

import pytest
from fuzzing.cases import run_case
from fuzzing.product import rely_on_solvers

from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Variable
from exactfront.solvers import SOLVERS, load_backend
from exactfront.solvers.backend import Outcome


@pytest.fixture(params=SOLVERS)
def backend(request):
    pytest.importorskip(SOLVERS[request.param].package)
    return load_backend(request.param)(0)


def linear(coefficients, constant=0):
    return Polynomial({j: c for j, c in enumerate(coefficients) if c}, constant=constant)


def check_indicators(backend, seed):
    draw = random.Random(seed)
    bounds = [(0, 1)] * 3 + [(-2, 3)] * 2
    for j, (lower, upper) in enumerate(bounds):
        backend.add_variable(Variable(f"x{j}", lower=lower, upper=upper, integer=True))

    def function(constant=0):
        return linear([draw.choice([0, draw.randint(-5, 5)]) for _ in bounds], constant)

    indicators = [
        (draw.randrange(3), draw.randrange(2), function(draw.randint(-2, 2)), draw.randint(-6, 4))
        for _ in range(draw.randint(1, 5))
    ]
    for indicator in indicators:
        backend.add_indicator(*indicator)
    for _ in range(12):
        binary = draw.randrange(3)
        bounds[binary] = draw.choice([(0, 0), (1, 1), (0, 1), (0, 1)])
        backend.set_bounds(binary, *bounds[binary])
        feasible = [
            x
            for x in itertools.product(*(range(lower, upper + 1) for lower, upper in bounds))
            if all(x[b] != active or f.evaluate(x) <= upper for b, active, f, upper in indicators)
        ]
        objective = function()
        backend.set_objective(objective)
        backend.set_emphasis(draw.choice(["full", "lean", "light"]))
        start = draw.choice(feasible) if feasible and draw.random() < 0.5 else None
        reply = backend.solve(gap=0.5, seconds=60, start=start, cutoff=None)
        assert reply.outcome is (Outcome.OPTIMAL if feasible else Outcome.INFEASIBLE)
        if feasible:
            x = tuple(map(round, reply.x))
            assert x in feasible
            assert objective.evaluate(x) == min(map(objective.evaluate, feasible))


@pytest.mark.parametrize("seed", range(10))
def test_indicators_hold_over_repeated_solves(backend, seed):
    check_indicators(backend, seed)


def test_a_stopped_solve_returns_its_best_solution(backend):
    # A market split problem: any x is feasible, and the optimum takes hours to prove.
    draw, size, rows = random.Random(0), 50, 6
    for j in range(size + 2 * rows):
        backend.add_variable(Variable(f"x{j}", 0, 1 if j < size else 10**4, integer=True))
    for row in range(rows):
        weights = [draw.randrange(100) for _ in range(size)]
        half = sum(weights) // 2
        backend.add_row(linear([*weights, *[0] * 2 * row, 1, -1]), half, half)
    backend.set_objective(linear([0] * size + [1] * 2 * rows))
    reply = backend.solve(gap=0.5, seconds=1, start=None, cutoff=None)
    assert reply.outcome is Outcome.STOPPED
    assert len(reply.x) == size + 2 * rows


@pytest.mark.parametrize("emphasis", ["full", "lean", "light"])
def test_scip_keeps_the_optimum_of_a_quadratic_below_a_cutoff(emphasis):
    """Its presolve called this infeasible. Enumeration with an LP gives −48.0726."""
    backend = load_backend("scip")(0)
    for j, (lower, upper) in enumerate([(0, 1), (0, 3), (-2, 0), (-4, 9), (-10, 10)]):
        backend.add_variable(Variable(f"x{j}", lower, upper, integer=j < 3))
    backend.add_row(linear([6, 0, -8, -2]), 6, None)
    backend.add_row(linear([-3, 9, 5, 2, 8]), 21, None)
    squares = {(0, 0): 55.96049, (1, 1): 10.170418, (2, 2): 36.142185}
    products = {(0, 1): -4.550721, (0, 2): 41.177011, (1, 2): -9.172899}
    slopes = [-6.838068, -23.638478, 79.686295, -0.0148147, 0.0361798]
    backend.set_objective(Polynomial(dict(enumerate(slopes)), squares | products))
    backend.set_emphasis(emphasis)
    reply = backend.solve(gap=1e-9, seconds=60, start=None, cutoff=-47.786)
    assert reply.outcome is Outcome.OPTIMAL
    assert reply.bound == pytest.approx(-48.0726, abs=1e-4)


@pytest.mark.parametrize(
    "case",
    [
        ("all-different", 5000094, "solve", "constraint-programming", "scip"),
        ("all-different", 6004655, "solve", "constraint-programming", "scip"),
        ("clean", 5000462, "solve", "triangle-splitting", "gurobi"),
        ("convex", 6000225, "lexicographic", "auto", "gurobi"),
        ("mixed-sizes", 6003367, "lexicographic", "auto", "gurobi"),
    ],
    ids=["long indicators", "long again", "fractional steps", "steep", "narrow"],
)
def test_drawn_models_on_which_a_solver_lost_a_point(case):
    pytest.importorskip(SOLVERS[case[-1]].package)
    assert run_case(*case).verdict == "right"


def test_scip_keeps_the_solutions_of_an_indicator_beside_digits(monkeypatch):
    rely_on_solvers(monkeypatch.setattr)
    assert run_case("logic", 122, algorithm="regions", magnitude=10**6).verdict == "right"
