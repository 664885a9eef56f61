import tempfile
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.enumeration import enumerated_front, image
from support.models import random_portfolio, random_problem
from support.places import TRAPS, model_file, published, read_points
from support.running import Solved, assert_exact, fail_after, read_solutions, solve

from exactfront.errors import InputError
from exactfront.formats import read_problem
from exactfront.model.nonlinear import Nonlinear
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale
from exactfront.runs.settings import Settings
from exactfront.runs.shards import merge, split


def merged(problem, shards, out):
    record = merge(scale(problem), shards, out)
    if "front.csv" not in record["files"]:
        return Solved(record, [], [])
    front = read_points(out / "front.csv")
    return Solved(record, front, read_solutions(problem, out, len(front)))


def in_shards(problem, count, algorithm="epsilon"):
    with tempfile.TemporaryDirectory() as scratch:
        windows = split(scale(problem), Settings(algorithm=algorithm), count)
        shards = [Path(scratch, str(k)) for k in range(len(windows))]
        parts = [
            solve(problem, shard, algorithm=algorithm, window=window)
            for shard, window in zip(shards, windows, strict=True)
        ]
        return merged(problem, shards, Path(scratch, "all")), parts


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6), count=st.integers(2, 5), degree=st.integers(1, 2))
def test_shards_merge_into_the_enumerated_front(seed, count, degree):
    problem = random_problem(seed, variables=3, degree=degree)
    whole, parts = in_shards(problem, count)
    assert_exact(problem, whole, enumerated_front(problem))
    assert whole.record["subproblems"] == sum(part.record["subproblems"] for part in parts)


@settings(max_examples=10)
@given(seed=st.integers(0, 10**6))
def test_the_kernel_can_be_sharded(seed):
    problem, ranges = random_portfolio(seed)
    assert_exact(problem, in_shards(problem, 3, "auto")[0], enumerated_front(problem, ranges))


@pytest.mark.parametrize("trap", ["weakly-dominated-run", "decimal-steps", "awkward-names"])
def test_traps_survive_sharding(trap):
    problem = read_problem(model_file(TRAPS / trap))
    assert_exact(problem, in_shards(problem, 4)[0], published(TRAPS / trap))


def test_a_norm_is_merged_by_its_exact_square():
    square = Polynomial.from_terms([((0, 0), 1), ((1, 1), 2)])
    objectives = [
        Objective("norm", "min", Nonlinear("sqrt", (square,))),
        Objective("sum", "max", Polynomial.from_dense([1, 1])),
    ]
    problem = Problem([Variable("a", 0, 4), Variable("b", 0, 4)], objectives)
    whole, parts = in_shards(problem, 3)
    assert len(parts) == 3
    assert whole.front == solve(problem, algorithm="epsilon").front


def test_what_cannot_be_split_is_solved_in_one_piece():
    problem = random_problem(1, objectives=3, variables=3)
    whole, parts = in_shards(problem, 3, "auto")
    assert len(parts) == 1
    assert_exact(problem, whole, enumerated_front(problem))
    unbounded = read_problem(model_file(TRAPS / "unbounded"))
    assert in_shards(unbounded, 3)[0].record["status"] == "unbounded"


@pytest.mark.parametrize("stopped", [0, 1, 2])
@pytest.mark.parametrize("calls", [0, 4])
def test_a_partial_merge_holds_only_proven_points(stopped, calls, tmp_path, monkeypatch):
    stem = TRAPS / "negative-integers"
    problem, front = read_problem(model_file(stem)), published(stem)
    shards = [tmp_path / str(k) for k in range(3)]
    for k, window in enumerate(split(scale(problem), Settings(), 3)):
        with monkeypatch.context() as patch:
            if k == stopped:
                fail_after(patch, "scip", calls)
            solve(problem, shards[k], algorithm="epsilon", window=window)
    whole = merged(problem, shards, tmp_path / "all")
    assert whole.record["status"] == "partial"
    assert set(whole.front) < set(front)
    assert [image(problem, x) for x in whole.solutions] == whole.front
    signs = [1 if objective.sense == "min" else -1 for objective in problem.objectives]
    for point in set(front) - set(whole.front):
        assert any(is_inside(point, box, signs) for box in whole.record["open_region"])


def is_inside(point, box, signs):
    return all(
        (best is None or sign * (value - Fraction(str(best))) >= 0)
        and (worst is None or sign * (value - Fraction(str(worst))) <= 0)
        for value, best, worst, sign in zip(point, box["best"], box["worst"], signs, strict=True)
    )


def test_an_altered_shard_is_not_merged(tmp_path):
    problem = read_problem(model_file(TRAPS / "range-of-one"))
    solve(problem, tmp_path / "1")
    (tmp_path / "1" / "front.csv").write_text("a,b\n")
    with pytest.raises(InputError, match="changed or gone"):
        merge(scale(problem), [tmp_path / "1"], tmp_path / "all")


def test_shards_of_a_presolved_model_merge_in_the_stated_variables():
    far = 10**9
    problem = Problem(
        [Variable("year", far, far + 6), Variable("on", 0, 1), Variable("load", 0, 5)],
        [
            Objective("early", "min", Polynomial({0: 1, 1: 2})),
            Objective("gain", "max", Polynomial({0: 3, 2: 2})),
        ],
        [Row(Polynomial({2: 1, 1: -far}), upper=0)],
    )
    assert scale(problem).changes_variables
    whole, parts = in_shards(problem, 3)
    assert len(parts) == 3
    assert_exact(problem, whole, enumerated_front(problem))
