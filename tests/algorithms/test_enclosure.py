"""A few points with a proven tolerance: never violated, at any stop, and continued on request."""

import itertools
import json
import math

import hypothesis
import numpy as np
import pytest
from hypothesis import strategies as st
from support.enumeration import enumerated_front, image, is_feasible, pareto_filter
from support.models import random_problem
from support.places import REFERENCE, SOLVERS, TRAPS, model_file, needs_reference, published
from support.running import fail_after, solve
from support.tolerance import true_tolerance

import exactfront as ef
from exactfront.algorithms.enclosure import choosing, whole
from exactfront.algorithms.enclosure.bounds import LowerBounds, nearest
from exactfront.algorithms.enclosure.choosing import choose
from exactfront.cli import display, execute
from exactfront.families import generator
from exactfront.formats import read_problem, write_problem
from exactfront.model.nonlinear import apply
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Variable
from exactfront.planning.registry import algorithms_for
from exactfront.reductions.scaling import scale
from exactfront.runs import compilation
from exactfront.search.context import Context
from exactfront.search.points import nondominated
from exactfront.solvers import load_backend
from exactfront.solvers.backend import Outcome, Reply

KNAPSACK = generator("knapsack")(items=30)


@pytest.fixture
def no_kernel(monkeypatch):
    monkeypatch.setattr(compilation, "is_ready", lambda _: False)


@pytest.fixture(scope="module")
def knapsack_front():
    return solve(KNAPSACK, algorithm="regions").front


def minimised(problem, points):
    signs = [1 if objective.sense == "min" else -1 for objective in problem.objectives]
    return [[s * z for s, z in zip(signs, point, strict=True)] for point in points]


def assert_within(problem, solved, front):
    assert solved.front == pareto_filter(problem, solved.front)
    for point, x in zip(solved.front, solved.solutions, strict=True):
        assert is_feasible(problem, x) and image(problem, x) == point
    real = true_tolerance(minimised(problem, solved.front), minimised(problem, front))
    assert real <= solved.record["tolerance"]


def curve():
    """Its front is ((1 − b)² + 4b², 1 + 2b) for b from 0.2 to 1."""
    model = ef.Model()
    a, b = model.continuous("w", 2, upper=1)
    model.add(a + b == 1)
    model.minimize(a * a + 4 * b * b, "variance")
    model.maximize(a + 3 * b, "return")
    share = np.linspace(0.2, 1, 2001)
    return model, np.column_stack([(1 - share) ** 2 + 4 * share**2, -1 - 2 * share])


def real_tolerance(result, feasible, slack=0):
    return true_tolerance(result.front.to_numpy() * result.signs, feasible, slack)


@hypothesis.settings(max_examples=25)
@hypothesis.given(seed=st.integers(0, 10**6), size=st.integers(2, 4))
def test_the_corners_cover_just_what_was_not_excluded(seed, size):
    edges = np.random.default_rng(seed).choice([1, 2, 3, 4, math.inf], (5, size))
    bounds = LowerBounds([[0] * size], size)
    for edge in edges:
        bounds.exclude(edge)
    grid = np.array(list(itertools.product(range(5), repeat=size)))
    left = ~(grid[:, None] < edges).all(axis=2).any(axis=1)
    assert ((grid[:, None] >= bounds.corners).all(axis=2).any(axis=1) == left).all()
    assert len(nondominated(bounds.corners)) == len(bounds.corners)


@pytest.mark.parametrize("seed", range(8))
def test_the_choice_along_a_curve_is_the_best_there_is(seed):
    steps = np.random.default_rng(seed).random((9, 2))
    points = np.vstack([[0, 0], steps.cumsum(axis=0)]) / steps.sum(axis=0) * [1, -1] + [0, 1]
    chosen = choose(points, points, 5, 0)
    rivals = (points[[0, 9, *inner]] for inner in itertools.combinations(range(1, 9), 3))
    best = min(true_tolerance(rival, points) for rival in rivals)
    assert len(set(chosen)) == 5 and {0, 9} <= set(chosen)
    assert true_tolerance(points[chosen], points) <= 1.002 * best
    assert len(choose(points, points, None, 1.002 * best)) <= 5


def test_very_many_points_are_chosen_without_comparing_all_pairs(monkeypatch):
    monkeypatch.setattr(choosing, "_WORK", 10)
    points = np.linspace([0, 1], [1, 0], 100)
    chosen = choose(points, points, 70, 0)
    assert len(set(chosen)) == len(chosen) == 70 and {0, 99} <= set(chosen)
    assert true_tolerance(points[chosen], points) == pytest.approx(1 / 99)


def test_the_quick_search_for_the_nearest_point_agrees_with_trying_all():
    rng = np.random.default_rng(0)
    points, corners = np.sort(rng.random((99, 2)), axis=0) * [1, -1], rng.random((200, 2)) - [0, 1]
    expected = (points - corners[:, None]).max(axis=2).min(axis=1).clip(0)
    assert nearest(corners, points)[1] == pytest.approx(expected)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("examples", [4, pytest.param(25, marks=pytest.mark.slow)])
def test_random_models_against_enumeration(solver, examples, no_kernel):
    @hypothesis.settings(max_examples=examples)
    @hypothesis.given(
        seed=st.integers(0, 10**6),
        size=st.integers(2, 3),
        degree=st.integers(1, 2),
        count=st.integers(3, 12),
        threads=st.integers(1, 2),
    )
    def check(seed, size, degree, count, threads):
        problem = random_problem(seed, objectives=size, degree=degree)
        solved = solve(problem, solver=solver, threads=threads, options={"points": count})
        if len(front := enumerated_front(problem)) <= count:
            status = "complete" if front else "infeasible"
            assert (solved.record["status"], solved.front) == (status, front)
            return
        assert (solved.record["status"], len(solved.front)) == ("approximate", count)
        assert_within(problem, solved, front)
        ends = (np.min(minimised(problem, each), axis=0) for each in (solved.front, front))
        assert np.array_equal(*ends)

    check()


def test_traps(no_kernel):
    for path in sorted(TRAPS.glob("*.mof.json")):
        stem, problem = path.with_name(path.name.removesuffix(".mof.json")), read_problem(path)
        solved = solve(problem, options={"tolerance": "20%"})
        if stem.name in ("infeasible", "unbounded"):
            assert solved.record["status"] == stem.name
        else:
            assert_within(problem, solved, published(stem))
            assert solved.record["tolerance"] <= 0.2


def test_a_front_that_cannot_be_listed_is_approximated_and_says_so():
    model, front = curve()
    result = ef.solve(model)
    assert (result.status, len(result.front)) == ("approximate", 20)
    assert "cannot be listed" in result.record["message"] and "20 points" in repr(result)
    assert real_tolerance(result, front) <= result.tolerance <= 0.04
    assert ef.verify(model, result).passed


@pytest.mark.parametrize("integer", [False, True])
def test_only_a_linear_program_is_led_to_its_hull(integer):
    model = ef.Model()
    x = model.continuous("x", 3, upper=1)
    extra = (model.integer if integer else model.continuous)("extra", upper=1)
    model.add(x.sum() + extra >= 1.5)
    for k in range(3):
        model.minimize(x[k] + 0.4 * extra, f"f{k}")
    result = ef.solve(model, effort=0.1)
    assert ("`hull`" in repr(result)) != integer
    assert ("cannot be listed" in result.record["message"]) == integer


def test_a_norm_is_measured_in_its_own_units(tmp_path):
    risk = apply("sqrt", [Polynomial({}, {(0, 0): 1, (1, 1): 3})])
    objectives = [
        Objective("risk", "min", risk),
        Objective("gain", "max", Polynomial({0: 2, 1: 3})),
    ]
    problem = Problem([Variable("a", 0, 30), Variable("b", 0, 30)], objectives)
    write_problem(problem, model := tmp_path / "model.mof.json")
    grid = itertools.product(range(31), repeat=2)
    feasible = [(math.sqrt(a * a + 3 * b * b), -2 * a - 3 * b) for a, b in grid]
    result = ef.solve(model, tolerance=0.15)
    assert real_tolerance(result, feasible) <= result.tolerance <= 0.15
    assert ef.verify(model, result).passed


def test_an_objective_without_a_range_gets_a_resolution():
    model = ef.Model()
    a, b, fee = model.continuous("x", 3, upper=1)
    model.add(a + b >= 1)
    model.add(fee * fee >= 1 / 9)
    for name, function in {"a": a, "b": b, "fee": fee}.items():
        model.minimize(function, name)
    result = ef.solve(model, points=6)
    line = [(share, 1 - share, 1 / 3) for share in np.linspace(0, 1, 501)]
    *none, some = result.record["resolution"]
    assert none == [0, 0] and 0 < some < 1e-5
    assert real_tolerance(result, line, [0, 0, some]) <= result.tolerance <= 0.15


def test_one_point_claims_no_tolerance_and_too_few_points_say_so(no_kernel):
    one = solve(KNAPSACK, options={"points": 1})
    assert (one.record["status"], one.record["tolerance"], len(one.front)) == ("heuristic", None, 1)
    few = solve(KNAPSACK, options={"points": 3, "tolerance": 0.01}).record
    assert few["tolerance"] > 0.01 and "3 points do not reach a tolerance of 1%" in few["message"]


def test_a_finer_request_goes_on_in_the_same_folder(tmp_path, no_kernel, knapsack_front):
    coarse = solve(KNAPSACK, tmp_path, options={"tolerance": 0.2})
    assert solve(KNAPSACK, tmp_path, options={"tolerance": "20%"}).record["reused"]
    fine = solve(KNAPSACK, tmp_path, options={"tolerance": 0.05})
    assert fine.record["attempts"] == 2 and fine.record["tolerance"] <= 0.05
    assert len(coarse.front) < len(fine.front)
    assert_within(KNAPSACK, fine, knapsack_front)
    again = solve(KNAPSACK, tmp_path, options={"tolerance": 0.2})
    # All that it still asks is whether the points that it lists can be improved.
    assert again.record["subproblems"] <= fine.record["subproblems"] + len(again.front) + 2
    everything = solve(KNAPSACK, tmp_path, options={"points": 500})
    assert (everything.record["status"], everything.front) == ("complete", knapsack_front)


def test_a_stopped_run_has_the_tolerance_proven_so_far(tmp_path, no_kernel, knapsack_front):
    stated = []
    for calls in [0, 1, *[4] * 30]:
        with pytest.MonkeyPatch.context() as patch:
            fail_after(patch, "scip", calls)
            solved = solve(KNAPSACK, tmp_path, options={"tolerance": 0.05})
        if solved.record["tolerance"] is not None:
            assert_within(KNAPSACK, solved, knapsack_front)
            stated.append(solved.record["tolerance"])
        if solved.record["status"] != "partial":
            break
        assert "made to fail" in solved.record["message"]
        assert "incumbents.csv" not in solved.record["files"]
    assert stated[0] > 0.05 >= stated[-1]


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_subproblem_that_times_out_still_counts(solver, monkeypatch, no_kernel, knapsack_front):
    backend = load_backend(solver)
    real = backend.solve

    def never_finishing(self, **arguments):
        reply = real(self, **arguments)
        if reply.outcome is not Outcome.OPTIMAL:
            return reply
        return Reply(Outcome.STOPPED, "timelimit", reply.x, reply.bound - 3)

    monkeypatch.setattr(backend, "solve", never_finishing)
    solved = solve(KNAPSACK, solver=solver, options={"tolerance": 0.1})
    assert solved.record["status"] == "approximate" and solved.record["tolerance"] <= 0.1
    assert_within(KNAPSACK, solved, knapsack_front)


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_estimate_encloses_the_optimum(solver):
    oracle = Context(scale(generator("knapsack")(items=60)), solver).oracle
    optimum = oracle.minimise(0).values[0]
    for gap in (0, 50, 5000):
        estimate = oracle.estimate(0, gap=gap, time_limit=math.inf)
        assert estimate.bound <= optimum <= estimate.solutions[0].values[0] <= estimate.bound + gap
    assert oracle.estimate(0, gap=0, time_limit=0).bound <= optimum
    assert oracle.estimate(0, gap=9, time_limit=9, upper=[None, -(10**9)]).bound == math.inf


def test_no_bound_is_trusted_outside_the_trusted_range(monkeypatch, no_kernel):
    from exactfront.reductions import conditioning, scaling

    doubted = conditioning.Conditioning(untrusted="row 'r' is too wide")
    monkeypatch.setattr(scaling, "assess", lambda *_: doubted)
    record = solve(KNAPSACK, options={"points": 4}).record
    assert (record["status"], record["tolerance"]) == ("heuristic", None)
    assert "row 'r' is too wide" in record["message"] and "bounds.csv" not in record["files"]


def test_a_kernel_gives_the_front_to_choose_from(monkeypatch):
    problem = generator("knapsack")(items=120)
    exact = solve(problem)
    assert algorithms_for("solve")[exact.record["algorithm"]].compiled
    monkeypatch.setattr(whole, "_MOST_CORNERS", 20)
    few = solve(problem, options={"points": 8})
    assert (few.record["details"]["chosen_from"], len(few.front)) == (exact.record["algorithm"], 8)
    assert set(few.front) <= set(exact.front)
    real = true_tolerance(minimised(problem, few.front), minimised(problem, exact.front))
    assert real <= few.record["tolerance"] <= 1.002 * real
    everything = solve(problem, options={"points": 10**4})
    assert (everything.record["status"], everything.front) == ("complete", exact.front)


def test_verify_refutes_a_tolerance_that_is_too_small(tmp_path):
    model, _ = curve()
    result = ef.solve(model, tmp_path, points=5)
    verdict = ef.verify(model, tmp_path)
    assert verdict.passed and verdict.gaps_proven == verdict.gaps == 6
    (tmp_path / "run.json").write_text(json.dumps(result.record | {"tolerance": 0.05}))
    verdict = ef.verify(model, tmp_path)
    assert verdict.missing and "the tolerance of 5% does not hold" in verdict.faults[0]


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--points", "0"], "points must be 1 or more"),
        (["--points", "2.5"], "--points takes a whole number"),
        (["--tolerance", "5"], "such as 0.05 or 5%, not '5'"),
        (["--tolerance", "0"], "a share above 0"),
        (["--tolerance", "nan"], "a share above 0"),
        (["--points", "5", "--algorithm", "regions"], "unknown option 'points'"),
    ],
)
def test_bad_requests_are_refused(flags, complaint, tmp_path, capsys):
    model = model_file(TRAPS / "decimal-steps")
    assert execute(["solve", str(model), "--out", str(tmp_path), *flags]) == 2
    assert complaint in capsys.readouterr().err


def test_the_summary_and_the_chart_show_the_band(tmp_path, capsys, monkeypatch, no_kernel):
    monkeypatch.setattr(display, "HINT_SECONDS", 0)
    write_problem(KNAPSACK, model := tmp_path / "model.mof.json")
    assert execute(["solve", str(model), "--out", str(tmp_path / "few"), "--points", "4"]) == 0
    out, err = capsys.readouterr()
    assert "approximate: 4 points by enclosure" in out and "proven tolerance" in out
    assert "░" in out and out.count("●") == 4 and not err
    assert ef.load(tmp_path / "few").chart().to_dict()["layer"][0]["mark"]["type"] == "rect"
    exact = ["solve", str(model), "--algorithm", "balanced-box", "--out", str(tmp_path / "all")]
    assert execute([*exact, "--time-limit", "0"]) == 3
    assert "--points" in capsys.readouterr().out


def test_a_long_exact_run_mentions_points_once(capsys, monkeypatch):
    monkeypatch.setattr(display, "HINT_SECONDS", 0)
    watch = display.with_hint(None)
    for _ in range(3):
        watch(display.Progress("regions", None, 5, 9))
    assert capsys.readouterr().err.count("--points") == 1


@needs_reference
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("knapsack/p2-n100", {"points": 10}),
        ("knapsack/p4-n20", {"points": 16}),
        ("knapsack/p5-n10", {"tolerance": 0.2}),
        ("assignment/p3-n10", {"tolerance": 0.15}),
        ("covering/2scp11A", {"tolerance": 0.03}),
        ("portfolio/n10-0", {"points": 10}),
    ],
)
def test_published_fronts(name, options, no_kernel):
    problem = read_problem(model_file(REFERENCE / name))
    solved = solve(problem, options=options)
    assert solved.record["status"] == "approximate"
    assert solved.record["tolerance"] <= options.get("tolerance", 1)
    assert_within(problem, solved, published(REFERENCE / name))


@needs_reference
@pytest.mark.slow
def test_a_mixed_model_against_its_exact_frontier():
    model = model_file(REFERENCE / "mixed/C40-1")
    exact, result = ef.solve(model), ef.solve(model, points=10)
    ends = exact.segments.to_numpy()[:, :4].astype(float)
    frontier = np.linspace(ends[:, :2], ends[:, 2:], 20).reshape(-1, 2) * exact.signs
    assert real_tolerance(result, frontier) <= result.tolerance <= 0.08
