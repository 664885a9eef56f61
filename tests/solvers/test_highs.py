"""What is particular to HiGHS: no indicators, no products, and one scheduler for each thread."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest
from fuzzing.cases import run_case
from support.enumeration import enumerated_front
from support.models import random_problem
from support.running import assert_exact, solve

from exactfront.errors import UnsupportedError
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale_as_stated
from exactfront.solvers import load_backend
from exactfront.solvers.backend import Outcome


def minimum(backend):
    reply = backend.solve(gap=1e-9, seconds=60, start=None, cutoff=None)
    assert reply.outcome is Outcome.OPTIMAL
    return reply.bound


@pytest.mark.parametrize("most", [50, 10**5, 10**9, 10**12, None])
@pytest.mark.parametrize("seed", range(2))
def test_indicators_need_no_bounds_and_any_bounds_do_no_harm(most, seed):
    """Four depots may open at a fixed cost, and each has a price and a least amount."""
    draw, backend = random.Random(seed), load_backend("highs")(0)
    fixed, prices, least = ([draw.randint(1, 30) for _ in range(4)] for _ in range(3))
    for variable in [Variable("open", 0, 1)] * 4 + [Variable("flow", 0, most, False)] * 4:
        backend.add_variable(variable)
    for j in range(4):
        backend.add_indicator(j, 0, Polynomial({4 + j: 1}), 0)
        backend.add_indicator(j, 1, Polynomial({4 + j: -1}), -least[j])
    backend.add_row(Polynomial(dict.fromkeys(range(4, 8), 1)), 20, None)
    backend.set_objective(Polynomial.from_dense(fixed + prices))

    def cost(depots):
        rest = max(20 - sum(least[j] for j in depots), 0) * min(prices[j] for j in depots)
        return rest + sum(fixed[j] + prices[j] * least[j] for j in depots)

    choices = (c for size in range(1, 5) for c in itertools.combinations(range(4), size))
    assert minimum(backend) == pytest.approx(min(map(cost, choices)))


def test_a_variable_that_only_indicators_bound_is_not_unbounded():
    backend = load_backend("highs")(0)
    on, x = map(backend.add_variable, [Variable("on", 0, 1), Variable("x", None, None)])
    backend.add_indicator(on, 0, Polynomial({x: 1}), 3)
    backend.set_objective(Polynomial({x: -1}))
    reply = backend.solve(gap=0.5, seconds=60, start=None, cutoff=None)
    assert reply.outcome is Outcome.UNBOUNDED_OR_INFEASIBLE
    backend.add_indicator(on, 1, Polynomial({x: 1}), 7)
    assert minimum(backend) == -7


def test_a_quadratic_model_is_refused_with_the_way_out():
    with pytest.raises(UnsupportedError, match="highs takes linear functions only, so use scip"):
        solve(random_problem(0, variables=3, degree=2), algorithm="regions", solver="highs")


def test_it_runs_on_threads_whose_scheduler_has_another_size():
    def theirs_and_ours(threads):
        theirs, backend = highspy.Highs(), load_backend("highs")(0)
        theirs.silent()
        theirs.setOptionValue("threads", threads)
        theirs.maximize(theirs.addIntegral(0, 2))
        backend.set_objective(Polynomial({backend.add_variable(Variable("x", threads, 9)): 1}))
        return minimum(backend)

    for threads in (1, 3):
        with ThreadPoolExecutor(1) as pool:
            assert pool.submit(theirs_and_ours, threads).result() == threads


def test_several_threads_give_the_whole_front():
    problem = random_problem(1, variables=8, objectives=3, binary=True)
    solved = solve(problem, algorithm="regions", solver="highs", threads=3)
    assert solved.record["subproblems"] > 3
    assert_exact(problem, solved, enumerated_front(problem))


@pytest.mark.parametrize("emphasis", ["full", "light"])
def test_the_bound_holds_under_a_wide_gap_and_a_cutoff(emphasis):
    draw, backend = random.Random(0), load_backend("highs")(0)
    weights = [draw.randint(20, 99) for _ in range(25)]
    gains, best = [weight + draw.randint(0, 30) for weight in weights], [0] * 701
    for weight, gain in zip(weights, gains, strict=True):
        backend.add_variable(Variable("take", 0, 1))
        best = [
            max(b, best[at - weight] + gain) if at >= weight else b for at, b in enumerate(best)
        ]
    row = backend.add_row(Polynomial.from_dense(weights), None, 700)
    backend.set_objective(Polynomial.from_dense(-gain for gain in gains))
    backend.set_emphasis(emphasis)
    for room, gap, slack in itertools.product([333, 700], [0.5, 60], [-0.5, 0.5, 40]):
        backend.set_upper(row, room)
        reply = backend.solve(gap=gap, seconds=60, start=None, cutoff=slack - best[room])
        if slack > 0 or reply.outcome is not Outcome.INFEASIBLE:
            assert reply.outcome is Outcome.OPTIMAL
            assert reply.bound <= 1e-6 - best[room]


def test_a_steep_continuous_variable_lies_outside_the_trusted_range():
    def doubt(factor):
        variables = [Variable("n", 0, 3), Variable("y", 0, 1, False)]
        row = Row(Polynomial({0: factor, 1: -8 * 10**8}), None, 7, "steep")
        problem = Problem(variables, [Objective("z", "max", Polynomial({0: 1}))], [row])
        return scale_as_stated(problem).conditioning.untrusted

    assert "row 'steep', the continuous variable 'y'" in doubt(2)
    assert doubt(10**8) is None
    # On this model with such a row, HiGHS misses an optimum.
    assert run_case("mixture", 30089, solver="highs", magnitude=10**9).verdict == "right"


@pytest.mark.parametrize(("upper", "outcome"), [(3, Outcome.OPTIMAL), (2, Outcome.INFEASIBLE)])
def test_a_row_counts_even_without_variables(upper, outcome):
    backend = load_backend("highs")(0)
    backend.add_row(Polynomial(constant=3), None, upper)
    backend.set_objective(Polynomial())
    assert backend.solve(gap=0, seconds=60, start=None, cutoff=None).outcome is outcome
