import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.enumeration import enumerated_front, feasible_solutions, image, pareto_filter
from support.models import random_portfolio
from support.places import REFERENCE, TRAPS, model_file, needs_gurobi, needs_reference, published
from support.running import assert_exact, solve

from exactfront.errors import UnsupportedError
from exactfront.families import portfolio
from exactfront.formats import read_problem
from exactfront.kernels.quadratic import search as quadratic_kernel
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Row, Variable
from exactfront.reductions.scaling import scale
from exactfront.runs import migrations
from exactfront.runs.migrations.revisions import revisions
from exactfront.search.context import Context
from exactfront.search.points import Points

seeds = st.integers(0, 10**6)


@settings(max_examples=150)
@given(seed=seeds, assets=st.integers(1, 4), widened=st.booleans())
def test_against_enumeration(seed, assets, widened):
    problem, ranges = random_portfolio(seed, assets=assets, widened=widened)
    solved = solve(problem)
    assert solved.record["algorithm"] == "quadratic-kernel"
    assert_exact(problem, solved, enumerated_front(problem, ranges))


@given(seed=seeds, nodes=st.sampled_from([0, 10, 1500]))
def test_the_solver_takes_over_when_time_limit_runs_out(seed, nodes):
    problem, ranges = random_portfolio(seed, widened=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(quadratic_kernel, "_NODES_PER_SECOND", nodes)
        patch.setattr(quadratic_kernel, "_LEAST_RANGE", 5)
        solved = solve(problem, algorithm="quadratic-kernel")
    assert_exact(problem, solved, enumerated_front(problem, ranges))
    assert nodes or solved.record["subproblems"] or not solved.front


@settings(max_examples=40)
@given(seed=seeds, assets=st.integers(2, 4), patience=st.sampled_from([0, 70]))
def test_branching_against_enumeration(seed, assets, patience):
    problem, ranges = random_portfolio(seed, assets=assets, widened=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(quadratic_kernel, "_FIRST_LISTING_LIMIT", patience)
        patch.setattr(quadratic_kernel, "_BRANCH_LIMIT", patience)
        solved = solve(problem)
    assert_exact(problem, solved, enumerated_front(problem, ranges))


def with_holdings(problem, ranges, seed):
    """Switches as people state them. Also the front, from the shares alone."""
    rng, size = random.Random(seed), len(problem.variables)
    least = {j: rng.choice([1, 1, 1, 2, 4]) for j in range(size) if ranges[j][0] >= 0}
    rows, indicators, switches = list(problem.rows), [], range(size, size + len(least))
    for (j, smallest), switch in zip(least.items(), switches, strict=True):
        if (form := rng.randrange(3)) < 2:
            rows.append(Row(Polynomial({j: 3, switch: -[500, 10**7][form]}), upper=0))
        else:
            indicators.append(Indicator(switch, 0, Row(Polynomial({j: 1}), upper=0)))
        if smallest > 1 or rng.random() < 0.3:
            rows.append(Row(Polynomial({j: -1, switch: smallest}), upper=0))
    counted = {j: switch for j, switch in zip(least, switches, strict=True) if rng.random() < 0.9}
    most = rng.randint(1, 2)
    rows.append(Row(Polynomial(dict.fromkeys(counted.values(), 1)), upper=most))
    allowed = (
        x
        for x in feasible_solutions(problem, ranges)
        if sum(x[j] > 0 for j in counted) <= most and not any(0 < x[j] < least[j] for j in least)
    )
    variables = [*problem.variables, *(Variable(f"held{j}", 0, 1) for j in least)]
    front = pareto_filter(problem, (image(problem, x) for x in allowed))
    return replace(problem, variables=variables, rows=rows, indicators=indicators), front


@settings(max_examples=50)
@given(seed=seeds, assets=st.integers(3, 4), widened=st.booleans(), patient=st.booleans())
def test_limited_holdings_against_enumeration(seed, assets, widened, patient):
    problem, front = with_holdings(*random_portfolio(seed, assets=assets, widened=widened), seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(quadratic_kernel, "_LEAST_RANGE", 20)
        if not patient:
            patch.setattr(quadratic_kernel, "_FIRST_LISTING_LIMIT", 0)
            patch.setattr(quadratic_kernel, "_BRANCH_LIMIT", 0)
        solved = solve(problem)
    assert_exact(problem, solved, front)
    assert widened or solved.record["algorithm"] == "quadratic-kernel"
    for each in problem.indicators:
        assert all(x[each.binary] or not each.row.function.evaluate(x) for x in solved.solutions)


def test_holdings_that_are_forced_may_use_up_the_limit():
    problem, front = with_holdings(*random_portfolio(463, assets=2, widened=True), 463)
    assert [risk for risk, _ in front] == [4 * shares**2 for shares in range(1, 7)]
    assert revisions("solve", scale(problem)) == ("forced holdings",)
    assert_exact(problem, solve(problem, algorithm="quadratic-kernel"), front)


def test_a_run_that_the_solver_began_on_few_holdings_continues(tmp_path):
    problem, front = with_holdings(*random_portfolio(1), 1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("exactfront.kernels.quadratic.fit.without_switches", lambda model: None)
        assert solve(problem, tmp_path, time_limit=0).record["status"] == "partial"
    solved = solve(problem, tmp_path)
    assert_exact(problem, solved, front)
    assert (solved.record["algorithm"], solved.record["attempts"]) == ("epsilon", 2)


def test_a_state_from_before_branching_continues():
    model = scale(problem := portfolio.generate(assets=4))
    kernel = quadratic_kernel.QuadraticKernel
    old = {"tasks": [{**kernel(Context(model), None)._whole_range()[1][0], "pace": [1.0, 9.0]}]}
    convert = migrations.STATES["solve", "quadratic-kernel", 1]
    search = kernel(Context(model), None, convert({**old, "levels": 1}, model))
    assert sum(len(points) for points in search.steps() if points) == len(solve(problem).front)


@pytest.mark.parametrize("factor", [0, 0.01])
def test_a_budget_that_buys_nothing(factor):
    problem = portfolio.generate(assets=4, budget_factor=factor)
    assert_exact(problem, solve(problem), [(0, 0)])


@needs_reference
@pytest.mark.parametrize(
    "name",
    ["n5-0", "n5-2", "n10-0"]
    + [pytest.param(name, marks=pytest.mark.slow) for name in ["n25-0", "n30-0", "n30-1"]],
)
def test_published_fronts(name):
    stem = REFERENCE / "portfolio" / name
    problem = read_problem(model_file(stem))
    solved = solve(problem, threads=2)
    assert (solved.record["algorithm"], solved.record["subproblems"]) == ("quadratic-kernel", 0)
    assert_exact(problem, solved, published(stem))


@needs_gurobi
@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"assets": 24, "max_share": 0.2, "sectors": ["4"], "sector_cap": 0.4},
        {"assets": 16, "min_share": 0.01, "max_share": 0.15, "lot": 2, "budget_factor": 30},
        {"assets": 12, "digits": 6},
    ],
)
def test_large_models_agree_with_gurobi_at_200_levels(options):
    model = scale(problem := portfolio.generate(**options))
    solved = solve(problem)
    assert (solved.record["status"], solved.record["subproblems"]) == ("complete", 0)
    oracle, (gain, risk) = Context(model, "gurobi").oracle, model.scales
    for index in random.Random(0).sample(range(1, len(solved.front)), 200):
        # Just beyond the point before: this also shows that the gap between the two is empty.
        level = solved.front[index - 1][0] / gain.factor - 1
        found = oracle.minimise(1, upper=[level, None])
        assert risk.unscale(found.values[1]) == solved.front[index][1]


@needs_gurobi
@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"assets": 25, "budget": 1000},
        {"assets": 15, "budget": 5000, "max_holdings": 4},
        {"assets": 12, "budget": 3000, "max_holdings": 5, "min_share": 0.05, "max_share": 0.3},
    ],
)
def test_budgets_and_holdings_agree_with_gurobi_at_100_levels(options):
    model = scale(portfolio.generate(**options))
    context = Context(model)
    batches = quadratic_kernel.QuadraticKernel(context, None).steps()
    front = sorted(Points.join(filter(None, batches)).values.tolist(), reverse=True)
    assert not context.counts()["subproblems"]
    oracle = Context(model, "gurobi").oracle
    oracle.set_emphasis("lean")
    for index in random.Random(0).sample(range(1, len(front)), 100):
        assert (
            oracle.minimise(1, upper=[front[index - 1][0] - 1, None]).values[1] == front[index][1]
        )


@pytest.mark.parametrize(
    ("trap", "reason"),
    [
        ("indefinite-quadratic", "is not convex"),
        ("singular-quadratic", "is singular"),
        ("two-convex-quadratics", "one linear and one quadratic objective"),
    ],
)
def test_other_quadratics_go_to_the_solver_with_a_reason(trap, reason):
    record = solve(read_problem(model_file(TRAPS / trap))).record
    assert record["algorithm"] == "epsilon"
    assert reason in record["passed_over"]["quadratic-kernel"]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"rows": []}, "'SYN001' is unbounded"),
        ({"rows": [Row(Polynomial({0: 1, 1: 1}), upper=10**10)]}, "'variance' to add up to at"),
        ({"variables": [Variable("a"), Variable("b", integer=False)]}, "'b' is continuous"),
    ],
)
def test_refusals(change, reason):
    with pytest.raises(UnsupportedError, match=reason):
        solve(replace(portfolio.generate(assets=2), **change), algorithm="quadratic-kernel")
