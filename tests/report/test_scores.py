"""Scores against a complete result, held against figures worked out by hand or by brute force."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.campaigns import POINTS, write_result

from exactfront.report.exhibits import profile_steps, profiles
from exactfront.report.overview import outcomes
from exactfront.report.scores import scores
from exactfront.results.result import Result

RIVAL = {"status": "unverified", "algorithm": "outside"}


def rival(campaign, name, points):
    campaign.add("model", name, {"front.csv": points}, **RIVAL)


def test_only_the_right_front_counts_as_solved(campaign):
    rival(campaign, "noisy", [(a + 1e-9, b - 1e-9) for a, b in POINTS])
    rival(campaign, "short", POINTS[1:])
    rival(campaign, "dreamer", [*POINTS, (0, 0)])
    rival(campaign, "blurred", [*POINTS[1:], (1.3, 9)])
    campaign.add("model", "exact", gamma=[1, 1])
    runs = campaign.aggregate()
    assert runs.select("status", "missed", "wrong", "agreement").rows() == [
        ("complete", 0, 0, None),
        ("wrong", 1, 0, None),
        ("wrong", 0, 1, None),
        ("wrong", 1, 1, None),
        ("complete", 0, 0, "alone"),
    ]
    solved = profile_steps(runs, "wall_seconds").filter(share=1.0)
    assert set(solved["contender"]) == {"noisy", "exact"}
    assert [figure.name for figure in profiles("p", "", runs)] == ["p-time"]


def test_the_table_of_times_says_what_a_rival_s_time_includes(campaign):
    def note():
        return next(table.note for table in outcomes(campaign.aggregate()) if table.name == "sets")

    campaign.add("model", "exact")
    assert "outside program" not in note()
    rival(campaign, "rival", POINTS)
    assert "outside program include its start" in note()


def test_large_neighbours_are_told_apart(campaign):
    campaign.add("model", "exact", {"front.csv": [(0, 10**9), (10**9, 0)]}, gamma=[1, 1])
    rival(campaign, "near", [(0, 10**9 + 1), (10**9 - 1e-4, 0)])
    assert campaign.aggregate().select("missed", "wrong").row(1) == (1, 1)


def test_without_a_complete_run_a_rival_is_not_solved(campaign):
    rival(campaign, "rival", POINTS)
    assert campaign.aggregate().select("status", "points", "missed").row(0) == (
        "unverified",
        4,
        None,
    )


@pytest.mark.parametrize(("points", "status"), [([], "infeasible"), (POINTS, "wrong")])
def test_an_infeasible_model_has_no_points(campaign, points, status):
    campaign.add("model", "exact", {"front.csv": []}, status="infeasible")
    rival(campaign, "rival", points)
    assert campaign.aggregate()["status"][1] == status


def test_points_are_held_against_a_frontier(campaign):
    lines = [(0, 10, 4, 6, "true", "true"), (6, 3, 10, 0, "true", "true")]
    campaign.add("model", "exact", {"segments.csv": lines})
    rival(campaign, "on it", [(0, 10), (1, 9), (6, 3), (10, 0)])
    rival(campaign, "off it", [(1, 9.1), (5, 6), (6, 4), (12, 0), (4, 6)])
    runs = campaign.aggregate()
    assert runs.select("status", "missed", "wrong").rows()[1:] == [
        ("unverified", None, 0),
        ("wrong", None, 4),
    ]
    assert runs["epsilon"][1] == pytest.approx(0.25, abs=1e-3)


@settings(max_examples=15)
@given(st.sets(st.tuples(st.integers(0, 10), st.integers(0, 10)), min_size=1, max_size=5))
def test_the_indicators_match_their_definitions(tmp_path_factory, points):
    front, folder = [(0, 10), (2, 5), (6, 3), (10, 0)], tmp_path_factory.mktemp("scores")
    own, whole = (
        Result(
            write_result(
                folder / name, {"front.csv": [(a, -b) for a, b in rows]}, senses=["min", "max"]
            )
        )
        for name, rows in (("own", points), ("whole", front))
    )

    def cells(rows):
        grid = itertools.product(range(11), repeat=2)
        return sum(any(a <= x and b <= y for a, b in rows) for x, y in grid)

    shift = max(min(max(a - x, b - y) for a, b in points) for x, y in front)
    assert scores(own, whole) == pytest.approx(
        {
            "missed": len(set(front) - points),
            "wrong": len(points - set(front)),
            "share_found": len(points & set(front)) / 4,
            "hypervolume": cells(points) / cells(front),
            "epsilon": max(shift, 0) / 10,
        }
    )
