"""Packed solutions, and the tables that are written from them, against plain dense arrays."""

import io

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import scale
from exactfront.results.writers import binary_table, solutions
from exactfront.search import points as module
from exactfront.search.points import Points

SEEDS = st.integers(0, 2**32)
KINDS = [[1], [1, -1, 2], [127, 128, -129], [2**62, -(2**62)], [1.0], [0.1, 1.0]]


def drawn(rng, rows, width, density, kind):
    return rng.choice(kind, (rows, width)) * (rng.random((rows, width)) < density)


def plain(table):
    rows, columns = np.nonzero(table)
    counts = np.bincount(rows, minlength=len(table)).astype(np.int32)
    return Points(table[:, :1], counts, columns.astype(np.int32), table[rows, columns])


def dense(points, width):
    table = np.zeros((len(points), width), points.entries.dtype)
    table[np.repeat(np.arange(len(points)), points.counts), points.variables] = points.entries
    return table


def assert_lists(content, table, names):
    rows, columns = np.nonzero(table)
    frame = pl.read_parquet(io.BytesIO(content))
    assert frame.columns == ["point", "variable", "value"]
    assert frame["point"].to_list() == rows.tolist()
    assert frame["variable"].to_list() == [names[j] for j in columns]
    assert frame["value"].to_list() == table[rows, columns].tolist()
    return frame


@settings(max_examples=100)
@given(SEEDS, st.lists(st.sampled_from(KINDS), min_size=1, max_size=4))
def test_packing_changes_no_solution(seed, kinds):
    rng = np.random.default_rng(seed)
    width = rng.choice([1, 8, 9, 256, 257])
    tables = [drawn(rng, rng.integers(1, 6), width, rng.choice([0, 0.02, 0.7]), k) for k in kinds]
    ways = [plain, lambda t: module._packed([plain(t)]), lambda t: Points.from_dense(t[:, :1], t)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "BLOCK_NONZEROS", 100)
        patch.setattr(module, "_FEW_NONZEROS", 5)
        joined, table = Points.join(rng.choice(ways)(t) for t in tables), np.vstack(tables)
        rows = rng.integers(len(table), size=rng.integers(9))
        for points, expected in [(joined, table), (joined.take(rows), table[rows])]:
            for same in (points, points.packed(), Points(*points.stored())):
                assert np.array_equal(dense(same, width), expected)
                assert np.array_equal(same.values, expected[:, :1])
                assert same.entries.dtype == table.dtype and same.variables.dtype == np.int32
            parts = [dense(block, width) for block in points.blocks()]
            assert np.array_equal(np.vstack([table[:0], *parts]), expected)


def test_packing_keeps_the_order_of_the_variables():
    points = Points(np.zeros((1, 2)), np.array([3]), np.array([2, 0, 1]), np.array([5, 6, 7]))
    assert dense(Points.join([module._packed([points]), points]), 3).tolist() == [[6, 7, 5]] * 2


def test_a_binary_solution_takes_a_bit_for_each_variable():
    table = drawn(np.random.default_rng(0), 10, 8000, 0.6, [1])
    assert plain(table).packed().nbytes == 10 * (1000 + 8 + 4)


@settings(max_examples=30)
@given(SEEDS, st.sampled_from([1, 7, 64, 65, 700, 32700, 32768, 70000]), st.booleans())
def test_the_table_of_similar_solutions_reads_back(seed, width, whole):
    rng = np.random.default_rng(seed)
    flips = rng.random((rng.integers(1, 40 if width < 1000 else 4), width)) < 3 / width
    flips[0] = rng.random(width) < rng.choice([0.01, 0.5, 1])
    table = np.cumsum(flips, axis=0) % 2 * (rng.random((len(flips), 1)) < 0.9)
    table[-1, -1] = 1
    names = [f"é[{j}]" for j in range(width)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(binary_table, "GROUP_ROWS", int(rng.choice([1, 3 * width, 10**6])))
        content = binary_table.parquet(np.packbits(table, axis=1), table.sum(1), names, whole=whole)
    frame = assert_lists(content, table, names)
    assert frame.dtypes == [pl.Int64, pl.String, pl.Int64 if whole else pl.Float64]


@pytest.mark.parametrize("presolved", [False, True])
def test_large_fronts_are_written_in_the_stated_variables(presolved, monkeypatch):
    monkeypatch.setattr(module, "BLOCK_NONZEROS", 500)
    monkeypatch.setattr(binary_table, "LEAST_ROWS", 2000)
    rng, size = np.random.default_rng(0), 300
    variables = [Variable(f"x{j}", 0, 1) for j in range(size)]
    taken = np.cumsum(rng.random((40, size)) < np.r_[0.6, [0.004] * 39][:, None], axis=0) % 2
    a, b, weights = rng.integers(1, 99, (3, size)).tolist()
    table, rows = taken, [Row(Polynomial.from_dense(weights), upper=5000)]
    if presolved:
        variables = [Variable("load", 0, 3000, integer=False), *variables]
        table, a, b = np.column_stack([taken @ weights / 4, taken]), [0, *a], [0, *b]
        rows = [Row(Polynomial.from_dense([-4, *weights]), 0, 0)]
    lines = {"a": a, "b": b}.items()
    objectives = [Objective(name, "max", Polynomial.from_dense(line)) for name, line in lines]
    model = scale(Problem(variables, objectives, rows))
    assert len(model.variables) == size
    content = solutions.solutions_parquet(model, plain(taken).packed())
    assert_lists(content, table, [variable.name for variable in variables])
    assert (b"exactfront" in content) != presolved
