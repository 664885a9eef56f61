"""The knapsack kernel against enumeration, dynamic programming, the solver and published fronts."""

import itertools
import json
import random
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.enumeration import enumerated_front
from support.models import random_problem
from support.places import REFERENCE, ROOT, model_file, needs_reference, published
from support.running import assert_exact, fail_after, solve

from exactfront.errors import Stopped, UnsupportedError
from exactfront.formats import read_problem
from exactfront.kernels.knapsack import search as knapsack_kernel
from exactfront.kernels.knapsack.search import KnapsackKernel
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale
from exactfront.search.context import Context, Window
from exactfront.search.points import Points

KERNEL = "knapsack-kernel"
seeds = st.integers(0, 10**6)


def knapsack(first, second, *rows, lowest=None, ranges=None):
    """Both objectives are minimised. A row is (coefficients, lower, upper)."""
    lowest, ranges = lowest or [0] * len(first), ranges or [1] * len(first)
    return Problem(
        [Variable(f"x{j}", low, low + ranges[j]) for j, low in enumerate(lowest)],
        [Objective(n, "min", Polynomial.from_dense(c)) for n, c in (("a", first), ("b", second))],
        [Row(Polynomial.from_dense(terms), lower, upper) for terms, lower, upper in rows],
    )


def classic(seed, items, size=100, share=2):
    rng = random.Random(seed)
    first, second, weights = ([rng.randint(1, size) for _ in range(items)] for _ in range(3))
    return knapsack(
        [-c for c in first], [-c for c in second], (weights, None, sum(weights) // share)
    )


def awkward(seed, most_items=15):
    """Any signs and senses, with ties, correlation, outliers, fixed and shifted variables."""
    rng = random.Random(seed)
    count = rng.randint(1, most_items)
    lines = []

    def line():
        size = rng.choice([1, 3, 20, 1000, 10**7, 10**12])
        least, most = rng.choice([(-size, size), (0, size), (-size, 0)])
        terms = [rng.randint(least, most) for _ in range(count)]
        match rng.randrange(10):
            case 0:
                terms = [term * rng.randint(0, 1) for term in terms]
            case 1:
                terms[0] = rng.randint(-(10**13), 10**13)
            case 2 | 3 | 4 if lines:
                sign, shift, noise = rng.choice([-1, 1]), rng.choice([0, 10]), rng.choice([0, 2])
                terms = [sign * t + shift + rng.randint(-noise, noise) for t in rng.choice(lines)]
            case 5:
                terms = [rng.choice([0, 1, 1, 1])] * count
        lines.append(terms)
        return terms

    lowest = [rng.choice([0] * 8 + [-1, 3]) for _ in range(count)]
    ranges = [int(rng.random() < 0.9) for _ in range(count)]
    inside = [low + rng.randint(0, width) for low, width in zip(lowest, ranges, strict=True)]

    def row():
        terms = line()
        at = sum(term * value for term, value in zip(terms, inside, strict=True))
        at, room = at + rng.choice([0] * 9 + [1]), rng.randint(0, max(map(abs, terms)))
        return terms, *rng.choice([(None, at), (at, None), (at - room, at + room), (at, at)])

    rows = [row() for _ in range(rng.choice([0, 1, 1, 2, 2]))]
    return knapsack(line(), line(), *rows, lowest=lowest, ranges=ranges)


def front_of_all_subsets(problem):
    count = len(problem.variables)
    subsets = np.arange(2**count)[:, None] >> np.arange(count) & 1
    x = np.where(subsets, *np.array([(v.upper, v.lower) for v in problem.variables]).T)
    for row in problem.rows:
        load = x @ row.function.dense(count)
        lower, upper = row.lower, row.upper
        x = x[(lower is None or load >= lower) & (upper is None or load <= upper)]
    return staircase(
        (x @ np.array([o.function.dense(count) for o in problem.objectives]).T).tolist()
    )


def front_by_table(problem):
    """The textbook dynamic program over (weight, first objective), for `classic` problems."""
    count, (row,) = len(problem.variables), problem.rows
    first, second = (o.function.dense(count) for o in problem.objectives)
    best = np.full((row.upper + 1, 1 - sum(first)), 10**9)
    best[:, 0] = 0
    for a, b, weight in zip(first, second, row.function.dense(count), strict=True):
        np.minimum(best[weight:, -a:], best[:-weight, :a] + b, out=best[weight:, -a:])
    return staircase([-gain, b] for gain, b in enumerate(best[-1].tolist()) if b <= 0)


def staircase(points):
    front = []
    for a, b in sorted(points):
        if not front or b < front[-1][1]:
            front.append((a, b))
    return front


def unscaled(model, batches):
    rows = Points.join(batches).values.tolist()
    return sorted(tuple(s.unscale(v) for s, v in zip(model.scales, r, strict=True)) for r in rows)


def searched(problem, **context):
    """The points exactly as they are handed out, which a run would still filter."""
    model = scale(problem)
    search = KnapsackKernel(Context(model, **context), None)
    batches = [batch for batch in search.steps() if batch]
    return unscaled(model, batches), search.context.counts()["subproblems"]


@settings(max_examples=200)
@given(seeds)
def test_awkward_models_against_enumeration(seed):
    problem = awkward(seed)
    assert searched(problem) == (front_of_all_subsets(problem), 0)


@settings(max_examples=60)
@given(seeds)
def test_poor_multipliers_only_cost_time(seed):
    from exactfront.kernels.knapsack import probe as knapsack_kernel_probe

    rng, problem = np.random.default_rng(seed), awkward(seed, 10)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            knapsack_kernel_probe, "best_multipliers", lambda *_: rng.uniform([0, 0, -3, -3], 1)
        )
        assert searched(problem)[0] == front_of_all_subsets(problem)


@settings(max_examples=40)
@given(seeds, st.integers(1, 2))
def test_solutions_in_the_models_own_terms(seed, threads):
    for problem in (awkward(seed, 8), random_problem(seed, variables=8, binary=True)):
        solved = solve(problem, algorithm=KERNEL, threads=threads)
        assert_exact(problem, solved, enumerated_front(problem))


@given(seeds, st.sampled_from([2, 5, 20]), st.sampled_from([2, 5]))
def test_many_items_against_dynamic_programming(seed, size, share):
    problem = classic(seed, 90, size, share)
    assert searched(problem, threads=2) == (front_by_table(problem), 0)


@pytest.mark.parametrize(("items", "unit"), [(60, 2), (32, 300)])
def test_long_lists_against_dynamic_programming(items, unit):
    # Profits that add up to about the weight make every reduced cost small.
    rng = random.Random(0)
    weights = [rng.randint(2, 24) for _ in range(items)]
    first = [-rng.randint(1, unit * weight) for weight in weights]
    second = [-unit * w - a - rng.randint(1, unit) for w, a in zip(weights, first, strict=True)]
    problem = knapsack(first, second, (weights, None, sum(weights) // 2))
    assert searched(problem) == (front_by_table(problem), 0)


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in range(1, 9))]
)
def test_two_rows_against_the_solver(seed):
    rng = random.Random(seed)
    first, second, a, b = ([rng.randint(-20, 60) for _ in range(24)] for _ in range(4))
    half = sum(b) // 2
    sides = [(None, half), (half, None), (half - 20, half + 20)][seed % 3]
    problem = knapsack(first, [-c for c in second], (a, None, sum(a) // 3), (b, *sides))
    assert_exact(
        problem, solve(problem, algorithm=KERNEL), solve(problem, algorithm="epsilon").front
    )


@needs_reference
@pytest.mark.parametrize(
    "name",
    [
        "n50",
        "n100",
        "n200",
        "n200-aligned",
        "n200-conflicting",
        "n300",
        "n500",
        "n750",
        "n375-two-rows",
    ],
)
def test_published_fronts(name):
    stem = REFERENCE / "knapsack" / f"p2-{name}"
    assert searched(read_problem(model_file(stem))) == (published(stem), 0)


@settings(max_examples=100)
@given(seeds, st.integers(0, 1))
def test_windows_share_out_the_front(seed, objective):
    problem = classic(seed, 14) if seed % 2 else awkward(seed, 12)
    front, way_back = front_of_all_subsets(problem), scale(problem).scales[objective]
    levels = [point[objective] // way_back.unit for point in front] or [0]
    rng = random.Random(seed)
    cuts = sorted(rng.choice(levels) + rng.randint(-1, 1) for _ in range(2))
    parts = []
    for lower, upper in itertools.pairwise([None, *cuts, None]):
        window = Window(objective, lower if lower is None else lower + 1, upper)
        parts += searched(problem, window=window)[0]
    assert sorted(parts) == front


@settings(max_examples=30)
@given(seeds, st.sampled_from([1, 8, 64]), st.integers(1, 2))
def test_the_solver_takes_over_what_does_not_fit_in_memory(seed, states, threads):
    problem = classic(seed, 12) if seed % 2 else random_problem(seed, variables=10, binary=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(knapsack_kernel, "MAX_STATES", states)
        points, _ = searched(problem, threads=threads)
    assert points == enumerated_front(problem)


def test_the_solver_takes_over_when_the_work_explodes(monkeypatch):
    monkeypatch.setattr(knapsack_kernel, "WORK_PER_SECOND", 2500)
    problem = classic(1, 30, size=20)
    points, subproblems = searched(problem)
    assert points == front_by_table(problem)
    assert 0 < subproblems <= 2 * len(points) + 8


def test_a_failing_solver_loses_nothing(monkeypatch, tmp_path):
    monkeypatch.setattr(knapsack_kernel, "MAX_STATES", 1)
    problem = classic(3, 14)
    front = front_of_all_subsets(problem)
    for _ in range(100):
        with pytest.MonkeyPatch.context() as patch:
            fail_after(patch, "scip", 2)
            solved = solve(problem, tmp_path, algorithm=KERNEL)
        if solved.record["status"] != "partial":
            break
        assert set(solved.front) <= set(front)
    assert solved.record["attempts"] > 2
    assert_exact(problem, solved, front)


def test_every_step_can_be_stored_and_continued():
    problem = classic(5, 150, size=12)
    model, front = scale(problem), front_by_table(problem)
    state, batches = None, []
    while state is None or state["tasks"]:
        search = KnapsackKernel(Context(model), None, state)
        batches.append(next(search.steps()))
        state, found = json.loads(json.dumps(search.state)), set(unscaled(model, batches))
        assert found <= set(front)
        for a, b in set(front) - found:
            boxes = search.open_boxes()
            assert any(lo[0] <= a <= up[0] and lo[1] <= b <= up[1] for lo, up in boxes)
    assert len(batches) > 3
    assert (unscaled(model, batches), search.progress()) == (front, 1)


def test_early_points_lie_all_along_the_front():
    model = scale(classic(2, 400, size=1000))
    batches = list(KnapsackKernel(Context(model), None).steps())
    levels = [Points.join(part).values[:, 0] for part in (batches[: len(batches) // 4], batches)]
    early, _ = np.histogram(levels[0], bins=6, range=(levels[1].min(), levels[1].max()))
    assert early.all()


def test_compiled_code_hears_a_stop():
    context = Context(scale(classic(1, 100)))
    search = KnapsackKernel(context, None)
    context.deadline.stop("it was interrupted")
    with pytest.raises(Stopped, match="interrupted"):
        search.work(search.state["tasks"][0])


def test_every_solution_may_be_efficient():
    powers = [2**j for j in range(16)]
    points, _ = searched(knapsack(powers, [-power for power in powers]))
    assert points == [(level, -level) for level in range(2**16)]


def test_repeated_and_idle_rows_do_not_count():
    base = classic(4, 12)
    (row,) = base.rows
    rows = [
        row,
        Row(row.function.divided_by(-1), upper=-row.upper // 2),
        Row(Polynomial.from_dense([1] * 12), lower=5),
        Row(Polynomial.from_dense(range(12)), upper=66),
    ]
    problem = replace(base, rows=rows)
    assert_exact(problem, solve(problem, algorithm=KERNEL), enumerated_front(problem))


@pytest.mark.parametrize(
    ("problem", "front"),
    [
        (knapsack([2, 3], [-1, 4], lowest=[1, -2], ranges=[0, 0]), [(-4, -9)]),
        (knapsack([0, 0], [0, 0], ([1, 1], 1, 1)), [(0, 0)]),
        (knapsack([1, 1], [1, -1], ([0, 0], 1, None)), []),
        (knapsack([1, 1], [1, -1], ranges=[1, -1]), []),
        (knapsack([1, 1], [1, -1], ([1, 1], None, -(10**30))), []),
        (knapsack([1, 2, 3], [3, -2, 1], ([3, 5, 7], 9, 9)), []),
        (
            knapsack([-1, -2], [-2, -1], ([1, 1], -(10**30), 1), ([1, 2], 0, 10**30)),
            [(-2, -1), (-1, -2)],
        ),
        (
            knapsack([10**15 - 1, 1], [-1, 1 - 10**15], ([10**15 - 1, 1], 1, None)),
            [(1, 1 - 10**15), (10**15, -(10**15))],
        ),
    ],
)
def test_edge_cases(problem, front):
    assert_exact(problem, solve(problem, algorithm=KERNEL), front)


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (knapsack([1, 2], [2, 1], ranges=[1, 2]), "'x1' takes more than two values"),
        (knapsack([1, 2], [2, 1], *[([1, k], None, k) for k in (1, 2, 3)]), "up to two rows"),
        (knapsack([10**15, 1], [2, 1]), "add up to at most 1e"),
        (
            knapsack([1, 2, 3], [2, 1, 1], ([10**30, 10**30 + 1, 1], None, 10**30 + 1)),
            "add up to at most 1e",
        ),
        (random_problem(1, objectives=3, binary=True), "two objectives"),
        (random_problem(0, degree=3, binary=True), "linear"),
    ],
)
def test_why_unsupporteds_are_refused_with_the_reason(problem, reason):
    with pytest.raises(UnsupportedError, match=reason):
        solve(problem, algorithm=KERNEL)


def test_auto_takes_the_kernel_unless_the_solver_is_sooner_done():
    plain = classic(0, 20)
    (row,), first = plain.rows, plain.objectives[0]
    conflicting = replace(plain, objectives=[first, replace(first, name="b", sense="max")])
    equality = replace(plain, rows=[replace(row, lower=row.upper)])
    for problem in (classic(0, 31), conflicting, equality):
        assert solve(problem).record["algorithm"] == KERNEL
    for problem in (classic(0, 8), plain):
        assert solve(problem).record["algorithm"] == "epsilon"


def test_numba_is_loaded_by_prepare_only_and_nothing_compiles_later():
    script = f"""
import sys
sys.path[:0] = [{str(ROOT / "tests")!r}, {str(ROOT / "tests" / "kernels")!r}]
import test_knapsack as tests
assert "numba" not in sys.modules
tests.KnapsackKernel.prepare()
from exactfront.kernels.knapsack import probe
kernels = [f for f in vars(probe).values() if hasattr(f, "signatures")]
before = [len(f.signatures) for f in kernels]
for seed in range(20):
    tests.searched(tests.awkward(seed))
assert before == [len(f.signatures) for f in kernels] == [1] * 5, before
"""
    subprocess.run([sys.executable, "-c", script], check=True)
