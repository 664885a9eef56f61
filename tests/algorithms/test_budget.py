"""The budget, on simulated engines whose true speeds are known."""

import math
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from exactfront.search.budget import Budget, Engine

KERNEL, SOLVER = Engine(head_start=1, share=0.1), Engine(guessed_cost=0.01)


def race(budget, costs, seconds):
    """Each engine's part of so many seconds, where a unit of gain takes it `costs[engine]`."""
    spent = Counter()
    while spent.total() < seconds:
        engine, allowed = budget.next_turn()
        turn = min(max(allowed, 0.01), 0.1)
        budget.book(engine, turn, turn / costs[engine])
        spent[engine] += turn
    return {engine: spent[engine] / spent.total() for engine in costs}


def test_a_fast_kernel_never_asks_the_solver():
    parts = race(Budget(kernel=KERNEL, solver=SOLVER), {"kernel": 0.009, "solver": 1e-6}, 100)
    assert parts["solver"] == 0


def test_a_stuck_kernel_loses_its_head_start_and_its_share():
    parts = race(Budget(kernel=KERNEL, solver=SOLVER), {"kernel": math.inf, "solver": 1}, 100)
    assert parts["kernel"] == pytest.approx((1 + 0.1 * 100 * parts["solver"]) / 100, abs=0.002)


@pytest.mark.parametrize("best", ["sat", "tree", "cpsat", "solver"])
def test_the_fastest_of_many_gets_most_of_the_time(best):
    terms = Engine(head_start=0.5, guessed_cost=0.01)
    budget = Budget(sat=terms, tree=terms, cpsat=terms, solver=terms)
    costs = {"sat": 1, "tree": 2, "cpsat": 0.5, "solver": 1, best: 0.05}
    assert race(budget, costs, 200)[best] > 0.85


def test_the_time_follows_a_change_of_fortune():
    budget = Budget(kernel=KERNEL, solver=SOLVER)
    assert race(budget, {"kernel": 1e-6, "solver": 0.1}, 10)["kernel"] == 1
    assert race(budget, {"kernel": math.inf, "solver": 0.1}, 100)["solver"] > 0.75
    assert race(budget, {"kernel": 0.02, "solver": 0.1}, 100)["kernel"] > 0.95


def test_a_solver_that_was_slow_once_is_tried_again():
    budget = Budget(kernel=KERNEL, solver=SOLVER)
    budget.book("solver", 5, 1)
    assert race(budget, {"kernel": 0.5, "solver": 0.02}, 300)["solver"] > 0.6


def test_free_misses_are_used_up_by_failures_only():
    budget = Budget(tree=Engine(free_misses=2, share=0), solver=Engine(guessed_cost=0))
    for result in ([], None, 0, "point", None):
        assert budget.allowance("tree") == math.inf
        assert budget.attempt("tree", lambda result=result: result) == result
    assert budget.next_turn() == ("solver", math.inf)


def test_a_turn_waits_until_the_least_is_saved_up():
    budget = Budget(kernel=KERNEL, solver=SOLVER)
    assert budget.next_turn(least=2).engine == "solver"
    budget.book("solver", 20, 1)
    assert budget.next_turn(least=2) == ("kernel", 3)


def test_the_cost_is_the_guess_until_it_is_measured():
    budget = Budget(kernel=KERNEL, solver=SOLVER)
    assert (budget.cost("kernel"), budget.cost("solver")) == (math.inf, 0.01)
    budget.book("solver", 3, 0)
    assert budget.cost("solver") == 3.01
    budget.book("kernel", 2, 8)
    assert budget.cost("kernel") == 0.25


def test_no_booking_is_lost_among_threads():
    budget = Budget(kernel=KERNEL, solver=SOLVER)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: budget.book("kernel", 1, 0), range(2000)))
    assert budget.allowance("kernel") == 1 - 2000
