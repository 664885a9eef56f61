"""Hulls, mixed-integer frontiers and selections."""

import json

import polars as pl
import pytest
from support.mixed import random_mixed
from support.models import random_problem
from support.places import ROOT
from verification.test_verification import cover_up

import exactfront as ef
from exactfront.api.model import model_of

EXAMPLE = ROOT / "instances" / "efficient-set-example.mof.json"


def without_row(folder, name, row, points=()):
    """Take out a row and its solutions, as if the algorithm had never found them."""
    header, *rows = (folder / name).read_text().splitlines(keepends=True)
    del rows[row]
    (folder / name).write_text("".join([header, *rows]))
    if points:
        point = pl.col("point")
        kept = pl.read_parquet(folder / "solutions.parquet").filter(~point.is_in(points))
        kept = kept.with_columns(point - len(points) * (point > points[0]))
        kept.write_parquet(folder / "solutions.parquet")
    cover_up(folder, **{"points" if points else "facets": len(rows)})


@pytest.fixture(scope="module")
def knapsack():
    model = ef.generate("knapsack", items=9, objectives=3, seed=1)
    return model, ef.hull(model)


def test_a_true_hull_passes(knapsack):
    model, result = knapsack
    verdict = ef.verify(model, result)
    assert verdict.passed
    assert verdict.gaps_proven == len(result.facets) > 5
    assert "the vertices are exactly the corners of the facets" in verdict.checks


@pytest.mark.parametrize(("name", "points"), [("vertices.csv", [1]), ("facets.csv", [])])
def test_a_hull_without_one_vertex_or_facet_fails(knapsack, tmp_path, name, points):
    model, result = knapsack
    result.save(tmp_path)
    without_row(tmp_path, name, 1, points)
    assert "the corners of the facets differ" in ef.verify(model, tmp_path, time_limit=0).faults[-1]


def test_a_consistent_hull_of_too_few_points_fails(tmp_path):
    whole, narrowed = (ef.Model.from_arrays([[3, 1], [-1, -2]], upper=u) for u in (2, [1, 2]))
    digest = ef.hull(whole).record["model_hash"]
    ef.hull(narrowed, tmp_path)
    cover_up(tmp_path, model_hash=digest)
    assert ef.verify(whole, tmp_path).faults == ["the hull leaves out the feasible point (8, -6)"]


def test_a_hull_in_floating_point(knapsack, tmp_path):
    model, _ = knapsack
    ef.hull(model, tmp_path, relax=True)
    verdict = ef.verify(model, tmp_path)
    assert verdict.passed, verdict
    ef.hull(model, tmp_path / "less", relax=True)
    without_row(tmp_path / "less", "vertices.csv", 3, [3])
    assert any("leaves out" in fault for fault in ef.verify(model, tmp_path / "less").faults)
    without_row(tmp_path, "vertices.csv", 0, [0])
    assert not ef.verify(model, tmp_path)


def test_a_frontier_passes_and_fails_without_a_segment(tmp_path):
    result = ef.solve(EXAMPLE, function="f")
    verdict = ef.verify(EXAMPLE, result)
    assert verdict.passed, verdict
    assert verdict.gaps_proven == verdict.gaps > len(result.segments) > 1
    for row in range(len(result.segments)):
        result.save(tmp_path)
        without_row(tmp_path, "segments.csv", row, [2 * row, 2 * row + 1])
        (fault,) = ef.verify(EXAMPLE, tmp_path).faults
        assert "lies beyond the frontier" in fault


def test_a_selection_passes_and_fails_with_another_value(tmp_path):
    record = ef.select(EXAMPLE, tmp_path).record
    assert ef.verify(EXAMPLE, tmp_path)
    cover_up(tmp_path, value=record["value"] - 1, bound=record["value"] - 1)
    assert "with the wrong solution" in ef.verify(EXAMPLE, tmp_path).faults[0]


@pytest.mark.parametrize(("x", "fault"), [([1, 2], "is dominated by"), ([2, 0], "beats the bound")])
def test_a_feasible_but_wrong_selection_fails(tmp_path, x, fault):
    model = ef.Model.from_arrays(
        [[1, 0], [0, 1], [3, 1]], A_ub=[[-1, -1]], b_ub=-2, upper=2, integer=[True, False]
    )
    assert ef.select(model, tmp_path).record["value"] == pytest.approx(2)
    solution = pl.DataFrame({"point": 0, "variable": ["x1", "x2"], "value": [*map(float, x)]})
    solution.write_parquet(tmp_path / "solutions.parquet")
    cover_up(tmp_path, point=x, value=3 * x[0] + x[1], bound=3 * x[0] + x[1])
    assert fault in ef.verify(model, tmp_path).faults[0]
    cover_up(tmp_path, status="heuristic")
    verdict = ef.verify(model, tmp_path)
    assert not verdict and "no efficient solution is better than the bound" not in verdict.checks


@pytest.mark.parametrize("verb", ["solve", "hull", "select"])
def test_a_run_that_had_no_time_claims_nothing(tmp_path, verb):
    options = {"function": "f"} if verb == "solve" else {}
    getattr(ef, verb)(EXAMPLE, tmp_path, time_limit=0, **options)
    assert json.loads((tmp_path / "run.json").read_text())["status"] == "partial"
    verdict = ef.verify(EXAMPLE, tmp_path, all_gaps=True)
    assert not verdict and not verdict.faults
    assert "the run is partial" in str(verdict)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_no_true_result_is_rejected(seed):
    mixed = model_of(random_mixed(seed))
    integer = model_of(random_problem(seed, objectives=2 + seed % 3))
    for model, result in (
        (mixed, ef.solve(mixed, function="f")),
        (mixed, ef.select(mixed)),
        (mixed, ef.hull(mixed)),
        (integer, ef.solve(integer)),
        (integer, ef.hull(integer)),
    ):
        verdict = ef.verify(model, result, all_gaps=True)
        assert verdict.passed, (result, verdict)
