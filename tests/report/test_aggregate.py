import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.campaigns import POINTS

from exactfront.errors import InputError
from exactfront.report.aggregate import cross_check
from exactfront.report.distances import between_frontiers
from exactfront.report.manifest import read_runs

CLOSED = "true", "true"
LINE = [(0, 10, 4, 6, *CLOSED), (6, 3, 10, 0, *CLOSED)]
HULL = {
    "vertices.csv": [(0, 4), (1, 1), (4, 0)],
    "facets.csv": [(0, 1, 0), (1, 0, 0), (1, 3, 4), (3, 1, 4)],
}


def agree(campaign, first, second, **facts):
    campaign.add("model", "one", first, **facts)
    campaign.add("model", "other", second, **facts)
    return verdict(campaign)


def verdict(campaign):
    return campaign.aggregate()["agreement"].to_list() == ["agrees", "agrees"]


def test_every_planned_run_is_a_row(campaign):
    campaign.add("a", "epsilon", entry={"family": "knapsack", "parameters": {"items": 30}})
    for status in ("skipped", "failed", "missing"):
        campaign.enter("a", status, status=status, message="=cause")
    runs = campaign.aggregate()
    assert runs.select("status", "points", "size", "objectives", "agreement").rows() == [
        ("complete", 4, 30, 2, "alone"),
        *((status, None, None, 2, None) for status in ("skipped", "failed", "missing")),
    ]
    with (campaign.out / "runs.csv").open() as file:
        assert [row["message"] for row in csv.DictReader(file)] == ["", *["'=cause"] * 3]


def test_contenders_are_told_apart(campaign):
    campaign.add("a", "fpa")
    campaign.add("a", "fpa", entry={"threads": 2})
    campaign.add("a", "box", entry={"solver": "gurobi"})
    names = ["fpa (scip, 1 thread)", "fpa (scip, 2 threads)", "box (gurobi)"]
    assert campaign.aggregate()["contender"].to_list() == names


def test_a_disagreement_names_the_runs_and_a_point(campaign):
    campaign.add("model", "one")
    campaign.add("model", "other", {"front.csv": POINTS[:-1]})
    campaign.aggregate()
    with pytest.raises(
        InputError, match=r"model, other: it disagrees with one: .* 3 and 4 rows.*\(8, 3\)"
    ):
        cross_check(campaign.out)
    assert set(read_runs(campaign.out)["agreement"]) == {"disagrees"}


@pytest.mark.parametrize("values", [(10**17, 10**17 + 1), ("1/3", "0.3333333333333333")])
def test_exact_fronts_are_not_compared_as_floats(campaign, values):
    assert not agree(campaign, *({"front.csv": [(0, value)]} for value in values))


def test_infeasible_contradicts_complete(campaign):
    campaign.add("model", "one")
    campaign.add("model", "other", {"front.csv": []}, status="infeasible")
    campaign.aggregate()
    with pytest.raises(InputError, match="one is infeasible and the other complete"):
        cross_check(campaign.out)


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([(a, b + 1e-9) for a, b in POINTS], True),
        ([(a, b + 1e-3) for a, b in POINTS], False),
        ([*POINTS, (9, 3.5)], False),
    ],
)
def test_floating_point_fronts_have_a_tolerance(campaign, points, expected):
    fronts = {"front.csv": POINTS}, {"front.csv": points}
    assert agree(campaign, *fronts, floating_point=["risk"]) == expected


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(
    ("segments", "expected"),
    [
        ([(0, 10, 1, 9 + 1e-7, *CLOSED), (1, 9, 4, 6, *CLOSED), LINE[1]], True),
        ([(0, 10, 1, 8.99, *CLOSED), (1, 8.99, 4, 6, *CLOSED), LINE[1]], False),
        ([LINE[0], (5, 5, 5, 5, *CLOSED), LINE[1]], False),
        ([(0, 10, 1, 9, *CLOSED), (2, 8, 4, 6, *CLOSED), LINE[1]], False),
        (LINE[:1], False),
    ],
    ids=["cut differently", "kink", "isolated point", "hole", "end missing"],
)
def test_frontiers_are_compared_as_shapes(campaign, segments, expected, unit):
    tables = (
        {"segments.csv": [(a, -b * unit, c, -d * unit, *ends) for a, b, c, d, *ends in rows]}
        for rows in (LINE, segments)
    )
    assert agree(campaign, *tables, senses=["min", "max"]) == expected


staircases = st.integers(2, 6).flatmap(
    lambda count: st.tuples(*[st.sets(st.integers(0, 20), min_size=count, max_size=count)] * 2)
)


@given(staircases, staircases)
def test_the_distance_of_isolated_points_is_their_epsilon_indicator(first, second):
    a, b = (np.array([sorted(x), sorted(y, reverse=True)], float).T for x, y in (first, second))
    ranges = np.ptp(np.vstack([a, b]), axis=0)
    shifts = [
        ((p[:, None] - q) / ranges).max(axis=2).min(axis=0).max() for p, q in [(a, b), (b, a)]
    ]
    assert between_frontiers(np.tile(a, 2), np.tile(b, 2)) == pytest.approx(max(shifts), abs=1e-12)


@pytest.mark.parametrize(
    ("change", "tolerance", "expected"),
    [
        ({}, None, True),
        ({"facets.csv": HULL["facets.csv"][1:]}, None, False),
        ({"vertices.csv": [(0, 4), (0.5, 2.4999999), (1, 1), (4, 0)]}, None, False),
        ({"vertices.csv": [(0, 4), (0.5, 2.4999999), (1, 1), (4, 0)]}, 1e-7, True),
        ({"vertices.csv": [(0, 4), (0.5, 2.49), (1, 1), (4, 0)]}, 1e-7, False),
        ({"vertices.csv": [(0, 4), (0.5, 2.499), (1, 1), (4, 0)]}, 1e-3, True),
    ],
)
def test_hulls_are_exact_unless_they_state_a_tolerance(campaign, change, tolerance, expected):
    assert agree(campaign, HULL, HULL | change, verb="hull", tolerance=tolerance) == expected


@pytest.mark.parametrize(("value", "expected"), [(-50.0000001, True), (-50.01, False)])
def test_selections_are_compared_by_value(campaign, value, expected):
    for best in (-50, value):
        campaign.add(
            "model", str(best), {"explored.csv": LINE}, verb="select", value=best, trace=[]
        )
    assert verdict(campaign) == expected


def test_other_questions_and_unfinished_runs_are_not_compared(campaign):
    campaign.add("model", "plain", HULL, verb="hull")
    other = HULL | {"vertices.csv": [(0, 0)]}
    campaign.add("model", "relaxed", other, {"options": {"relax": True}}, verb="hull")
    campaign.add("model", "stopped", other, verb="hull", status="partial")
    assert campaign.aggregate()["agreement"].to_list() == ["alone", "alone", None]


def test_a_heuristic_scores_the_share_of_the_front_that_it_found(campaign):
    campaign.add("model", "guess", {"front.csv": [POINTS[0], (3, 8)]}, status="heuristic")
    campaign.add("model", "exact")
    campaign.add("unknown", "guess", status="heuristic")
    assert campaign.aggregate()["share_found"].to_list() == [0.25, 1, None]


def test_a_run_that_found_nothing_scores_zero(campaign):
    for name, inexact in (("whole", []), ("floating", ["risk"])):
        campaign.add(name, "stopped", {"front.csv": []}, status="partial", floating_point=inexact)
        campaign.add(name, "exact", floating_point=inexact)
    assert campaign.aggregate()["share_found"].to_list() == [0, 1, 0, 1]


def test_a_file_name_that_is_not_unicode_is_still_a_row(campaign):
    campaign.add("caf\udce9", "epsilon")
    assert campaign.aggregate()["instance"].to_list() == ["caf?"]
