"""CP-SAT's back end: what it does about numbers and bounds that the solver does not take."""

import itertools
import random
import subprocess
import sys
from fractions import Fraction

import pytest

from exactfront import InputError
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Variable
from exactfront.solvers import load_backend
from exactfront.solvers.backend import Outcome


def minimum(backend, objective, cutoff=None):
    backend.set_objective(objective)
    return backend.solve(gap=0, seconds=60, start=None, cutoff=cutoff)


def test_rounded_costs_leave_a_true_bound_and_cut_off_nothing():
    draw, backend = random.Random(0), load_backend("cpsat")(0)
    for _ in range(4):
        backend.add_variable(Variable("x", -3, 3))
    costs = [Fraction(draw.randint(-(10**20), 10**20), 10**17) for _ in range(4)]
    least = -3 * sum(map(abs, costs))
    reply = minimum(backend, Polynomial.from_dense(costs), float(least) + 1e-9)
    assert reply.outcome is Outcome.OPTIMAL
    assert least - 1e-3 < reply.bound <= least


def test_what_it_cannot_take_is_refused_by_name():
    backend = load_backend("cpsat")(0)
    with pytest.raises(InputError, match="integer variables only, and 'flow' is continuous"):
        backend.add_variable(Variable("flow", 0, 1, integer=False))
    with pytest.raises(InputError, match=r"needs bounds .* on 'count'"):
        backend.add_variable(Variable("count"))


@pytest.mark.slow
@pytest.mark.parametrize("order", list(itertools.permutations(["cpsat", "highs", "scip"])))
def test_the_solvers_share_a_process(order):
    """OR-Tools brings a HiGHS and a SCIP of its own, which once clashed with highspy's."""
    program = f"""
from exactfront import generate, solve
from exactfront.solvers import load_backend
for name in {order}:
    load_backend(name)
model = generate("knapsack", objectives=2, items=12, seed=1)
fronts = [solve(model, solver=name, algorithm="regions").front.rows() for name in {order}]
assert fronts[0] and fronts[0] == fronts[1] == fronts[2]
"""
    subprocess.run([sys.executable, "-c", program], check=True, timeout=120)
