import itertools
import random
import sys
from dataclasses import replace
from fractions import Fraction

import pytest
from fuzzing.product import rely_on_solvers
from hypothesis import given
from hypothesis import strategies as st
from support.enumeration import enumerated_front, feasible_solutions
from support.models import random_problem
from support.places import SOLVERS, WITH_HIGHS, needs_gurobi
from support.running import assert_exact, fail_after, solve

from exactfront import solvers
from exactfront.errors import InputError, Stopped, Unbounded, UnsupportedError
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale_as_stated
from exactfront.search.context import Context
from exactfront.solvers.backend import Outcome, Reply
from exactfront.solvers.oracle import TimedOut

every_solver = pytest.mark.parametrize("solver", WITH_HIGHS)
quadratic_solvers = pytest.mark.parametrize("solver", SOLVERS)


@pytest.fixture(autouse=True, scope="module")
def solvers_alone():
    with pytest.MonkeyPatch.context() as patch:
        rely_on_solvers(patch.setattr)
        yield


def linear_problem(bounds, objectives, rows=()):
    return Problem(
        [Variable(f"x{j}", *sides) for j, sides in enumerate(bounds)],
        [Objective(f"z{k}", "min", Polynomial.from_dense(c)) for k, c in enumerate(objectives)],
        [Row(Polynomial.from_dense(a), lower, upper) for lower, a, upper in rows],
    )


def oracle_for(problem, solver):
    return Context(scale_as_stated(problem), solver).oracle


@every_solver
@given(
    seed=st.integers(0, 10**6),
    size=st.sampled_from([9, 10**5, 10**8, 10**12]),
    emphasis=st.sampled_from(["full", "lean", "light"]),
)
def test_a_series_of_subproblems_on_one_model(solver, seed, size, emphasis):
    problem = random_problem(seed, size=size)
    oracle = oracle_for(problem, solver)
    oracle.set_emphasis(emphasis)
    points = sorted(map(oracle.model.evaluate, feasible_solutions(problem)))
    start = None
    # Limits exactly at a point, and one step short of it, are where tolerances bite.
    for point, short in itertools.product(points[:: len(points) // 3 + 1], (0, 1)):
        limit, weights = point[0] - short, (short, 1)
        sums = [short * first + second for first, second in points if first <= limit]
        cut = Row(oracle.model.objectives[0], upper=limit)
        found = oracle.minimise(weights, upper=[limit, None], start=start)
        assert (found and short * found.values[0] + found.values[1]) == min(sums, default=None)
        assert oracle.minimise(weights, cuts=[cut], below=min(sums, default=None)) is None
        start = found or start


@every_solver
@given(seed=st.integers(0, 10**6), emphasis=st.sampled_from(["full", "light"]))
def test_cuts_of_thirty_digits(solver, seed, emphasis):
    rng, problem = random.Random(seed), random_problem(seed, variables=6, binary=True, rows=0)
    oracle, solutions = oracle_for(problem, solver), list(feasible_solutions(problem))
    oracle.set_emphasis(emphasis)
    for rank, short in itertools.product((0, 2, 30), (0, 1)):
        cut = Polynomial.from_dense(rng.randint(-(10**30), 10**30) for _ in range(6))
        limit = sorted(map(cut.evaluate, solutions))[rank] - short
        values = [oracle.model.evaluate(x)[0] for x in solutions if cut.evaluate(x) <= limit]
        found = oracle.minimise(0, cuts=[Row(cut, upper=limit)])
        assert (found and found.values[0]) == min(values, default=None)


@every_solver
def test_a_very_long_row_over_unbounded_variables(solver):
    rows = [(1, [10**20 + 1, -(10**20)], None)]
    found = oracle_for(linear_problem([(0, None)] * 2, [[1, 1]], rows), solver).minimise(0)
    assert found.x == (1, 0)


@every_solver
def test_a_wrong_solution_is_repaired_by_branching(solver, monkeypatch):
    """The back end is given a row with a right side that is too generous."""
    backend = solvers.load_backend(solver)
    real = backend.add_row
    monkeypatch.setattr(backend, "add_row", lambda self, f, low, up: real(self, f, low, up + 2))
    oracle = oracle_for(linear_problem([(0, 4)] * 2, [[-3, -5]], [(None, [2, 3], 10)]), solver)
    assert oracle.minimise(0).values == (-16,)
    assert (oracle.subproblems, oracle.repairs > 1) == (1, True)


@every_solver
def test_a_weak_bound_is_not_taken_for_a_proof(solver, monkeypatch):
    backend = solvers.load_backend(solver)
    real, calls = backend.solve, itertools.count()

    def careless(self, **arguments):
        reply = real(self, **arguments)
        lazy = reply.outcome is Outcome.OPTIMAL and next(calls) < 2
        return replace(reply, x=[0.0, 0.0]) if lazy else reply

    monkeypatch.setattr(backend, "solve", careless)
    assert oracle_for(linear_problem([(0, 4)] * 2, [[-3, -5]]), solver).minimise(0).x == (4, 4)


@every_solver
def test_an_equation_that_scip_presolves_wrongly(solver):
    bounds = [(-1, 0), (-1, 2), (-1, 2), (-2, 0)]
    problem = linear_problem(bounds, [[-5, -5, -2, -9]], [(7, [7, 9, -1, 9], 7)])
    assert oracle_for(problem, solver).minimise(0).x == (0, 1, 2, 0)


@every_solver
def test_an_equation_that_gurobi_presolves_wrongly(solver):
    problem = linear_problem(
        [(-1, 1), (-1, 1), (0, 2)], [[15, -15, -13]], [(-6, [-49, 47, -53], -6)]
    )
    assert oracle_for(problem, solver).minimise(0).x == (0, 1, 1)


@every_solver
def test_infeasible_despite_a_start_is_a_failure_with_continuous_variables(solver, monkeypatch):
    oracle = oracle_for(linear_problem([(0, 4), (0, 4, False)], [[1, 1]]), solver)
    start = oracle.minimise([-1])
    denial = Reply(Outcome.INFEASIBLE, "infeasible")
    monkeypatch.setattr(solvers.load_backend(solver), "solve", lambda self, **_: denial)
    with pytest.raises(Stopped, match="with a solution infeasible"):
        oracle.minimise(0, start=start)


@quadratic_solvers
@pytest.mark.parametrize("curved", [False, True])
def test_an_open_bound_is_never_dropped_as_settled(solver, curved, monkeypatch):
    """The solver keeps offering a poor continuous value, with a bound far below it."""
    backend = solvers.load_backend(solver)
    real = backend.solve

    def careless(self, **arguments):
        reply = real(self, **{**arguments, "start": None, "cutoff": None})
        return replace(reply, x=[reply.x[0], 4.0]) if reply.x else reply

    monkeypatch.setattr(backend, "solve", careless)
    oracle = oracle_for(linear_problem([(0, 2), (1, 4, False)], [[1, 1]]), solver)
    if curved:
        with pytest.raises(Stopped, match="cannot settle"):
            oracle.minimise(Polynomial({0: 1}, {(1, 1): 1}))
    else:
        assert oracle.minimise(0).x == (0, 1)


@every_solver
def test_five_digit_coefficients(solver):
    problem = random_problem(536, size=10**5)
    solved = solve(problem, algorithm="epsilon", solver=solver)
    assert_exact(problem, solved, enumerated_front(problem))


@every_solver
def test_a_looser_cutoff_after_a_tight_one(solver):
    oracle = oracle_for(linear_problem([(0, 9)] * 2, [[3, 5]], [(7, [2, 3], None)]), solver)
    assert oracle.minimise(0, below=11) is None
    assert oracle.minimise(0, below=1000).values == (11,)


@every_solver
def test_unbounded_is_told_from_infeasible(solver):
    free = [(None, None), (0, 5), (0, 5)]
    with pytest.raises(Unbounded) as caught:
        oracle_for(linear_problem(free, [[0, 1, 0], [1, 0, 0]]), solver).minimise([1, 1])
    assert caught.value.objective == 1
    impossible = linear_problem(free, [[1, 0, 0]], [(1, [0, 2, 3], 1)])
    assert oracle_for(impossible, solver).minimise(0) is None


@every_solver
def test_free_variables_that_rows_bound_are_not_unbounded(solver):
    boxed = random_problem(81, variables=7, binary=True, size=10**11)
    free = replace(
        boxed,
        variables=[replace(v, lower=None, upper=None) for v in boxed.variables],
        rows=[*boxed.rows, *(Row(Polynomial({j: 1}), 0, 1) for j in range(7))],
    )
    assert_exact(free, solve(free, solver=solver), enumerated_front(boxed))


@every_solver
@pytest.mark.parametrize("digits", [7, 10])
def test_a_row_of_tiny_coefficients_with_a_continuous_variable(solver, digits):
    tiny = Fraction(1, 10**digits)
    bounds, row = [(0, 5), (0, 5), (0, None, False)], (None, [tiny] * 3, 3 * tiny)
    problem = linear_problem(bounds, [[-1, 0], [0, -1]], [row])
    solved = solve(problem, algorithm="epsilon", solver=solver)
    assert solved.front == [(-3, 0), (-2, -1), (-1, -2), (0, -3)]


@every_solver
def test_failure_and_time_are_never_infeasibility(solver, monkeypatch):
    oracle = oracle_for(random_problem(1, variables=30, binary=True), solver)
    with pytest.raises(TimedOut):
        oracle.minimise(0, time_limit=0)
    assert oracle.minimise(0) is not None
    fail_after(monkeypatch, solver, 0)
    with pytest.raises(Stopped, match="made to fail"):
        oracle.minimise(1)


@pytest.mark.parametrize(
    ("bounds", "costs", "cause"),
    [
        ([(0, 1)] * 2, [1, 10**16], "'z0' has a coefficient"),
        ([(0, 10**9)] * 2, [-1, -(10**8)], "'z0' reaches a value"),
        ([(0, 10**14)] * 2, [-1, 0], "'x0' reaches 1e\\+14"),
    ],
)
def test_unsafe_numbers_are_refused(bounds, costs, cause):
    with pytest.raises(InputError, match=cause):
        oracle_for(linear_problem(bounds, [costs]), "scip").minimise(0)


def test_a_missing_solver_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    monkeypatch.delitem(sys.modules, "exactfront.solvers.gurobi", raising=False)
    with pytest.raises(InputError, match=r"exactfront\[gurobi\]"):
        solvers.load_backend("gurobi")


@needs_gurobi
def test_a_missing_gurobi_licence(monkeypatch, tmp_path):
    (tmp_path / "gurobi.lic").write_text("not a licence\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    with pytest.raises(InputError, match="no usable licence"):
        oracle_for(random_problem(0), "gurobi")


@needs_gurobi
def test_a_gurobi_licence_that_is_too_small():
    oracle = oracle_for(linear_problem([(0, 1)] * 2001, [[1] * 2001]), "gurobi")
    try:
        oracle.minimise(0)
    except UnsupportedError as error:
        assert "too large for this Gurobi licence" in str(error)
    else:
        pytest.skip("this Gurobi licence has no size limit")


@quadratic_solvers
@pytest.mark.parametrize(
    ("products", "rows", "status"),
    [
        ({(0, 0): -1}, [], "unbounded"),
        ({(0, 1): -1}, [(0, [2, -3], 0)], "unbounded"),
        ({(0, 1): -1}, [(None, [1, 1], 4)], "complete"),
        ({(0, 0): -1}, [(1, [0, 2], 1)], "infeasible"),
    ],
)
def test_a_concave_objective_over_unbounded_variables(solver, products, rows, status):
    problem = linear_problem([(0, None)] * 2, [[1, 0]], rows)
    objectives = [*problem.objectives, Objective("curved", "min", Polynomial({}, products))]
    record = solve(replace(problem, objectives=objectives), solver=solver, time_limit=60).record
    assert record["status"] == status
    assert status != "unbounded" or "'curved'" in record["message"]
