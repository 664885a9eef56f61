"""Verdicts and means, against figures worked out by hand."""

import pytest

from exactfront.report import contents, findings
from exactfront.report.comparisons import comparisons
from exactfront.report.manifest import Manifest
from exactfront.report.overview import outcomes


def timed(campaign, family, times, **entry):
    """`times` gives each contender's seconds on the family's instances, or a status."""
    entry |= {"family": family, "set": family}
    for label, own in times.items():
        for number, cost in enumerate(own):
            name = f"{family}{number}"
            if cost == "partial":
                seconds = entry.get("time_limit", 1.0)
                campaign.add(name, label, entry=entry, status=cost, wall_seconds=seconds)
            elif isinstance(cost, str):
                campaign.enter(name, label, status=cost, **entry)
            elif cost:
                campaign.add(name, label, entry=entry, wall_seconds=cost)


def verdicts(campaign):
    return {c.subject: c.verdict for c in comparisons(campaign.aggregate()) if c.is_main}


def means(campaign):
    table = next(each for each in outcomes(campaign.aggregate()) if each.name == "sets")
    names = [column.name for column in table.columns]
    return {row[1]: (row[2], row[names.index("seconds")]) for row in table.printed}


def test_each_family_has_a_verdict_of_its_own(campaign):
    timed(campaign, "bag", {"a": [1, 1, 1], "b": [20, 50, 125]})
    timed(campaign, "jobs", {"a": [23], "b": [1]})
    assert verdicts(campaign) == {
        "bag": "a solves 3 of 3 instances and is the fastest. The next, b, takes 50 times as long.",
        "jobs": "b solves 1 of 1 instance and is the fastest. The next, a, takes 23 times as long.",
    }


@pytest.mark.parametrize(
    ("times", "verdict"),
    [
        (
            {"slow": [2, 8], "fast": [1, 1], "fickle": [0.1, "failed"]},
            "fast solves 2 of 2 instances and is the fastest. The next, slow, takes 4.0 times as "
            "long. But fickle is 10 times as fast as fast on f0.",
        ),
        (
            {"a": [1, "partial"], "b": [1.2, 9]},
            "b solves 2 of 2 instances, and the next, a, solves 1. "
            "Where both do, b takes 1.2 times as long.",
        ),
        (
            {"a": [1, "partial"], "b": ["partial", 9]},
            "a solves 1 of 2 instances, and the next, b, solves 1.",
        ),
        ({"a": [1.05], "b": [1]}, "b and a solve 1 of 1 instance, and are about as fast."),
        ({"a": ["failed"], "b": [1]}, "Only b solves any: 1 of 1 instance."),
        ({"a": ["failed"], "b": ["partial"]}, "No contender solves any instance."),
        ({"a": [1, 2]}, "a solves 2 of 2 instances, in 1.50 s on average."),
        ({"a": [1, "partial"]}, "a solves 1 of 2 instances."),
    ],
)
def test_the_leader_solves_most_and_then_is_fastest(campaign, times, verdict):
    timed(campaign, "f", times)
    assert verdicts(campaign) == {"f": verdict}


@pytest.mark.parametrize("absent", [None, "skipped", "missing"])
def test_contenders_meet_only_on_instances_that_both_have_tried(campaign, absent):
    timed(campaign, "f", {"a": [2, 100], "b": [4, 200], "c": [1, absent]})
    found = verdicts(campaign)
    assert found.pop("f").startswith("a solves 2 of 2 instances and is the fastest")
    assert found.pop("f, the 1 instance given to c").startswith("c solves 1 of 1 instance and is")
    assert not found


def test_a_verdict_owns_up_to_unequal_limits(campaign):
    timed(campaign, "f", {"a": ["partial"]}, time_limit=1)
    timed(campaign, "f", {"b": [30]}, time_limit=60)
    assert verdicts(campaign)["f"].endswith("Their time limits differ.")


def test_an_approximation_is_solved_but_races_no_exact_method(campaign):
    timed(campaign, "f", {"exact": [9, "partial"]})
    entry = {"family": "f", "set": "f", "options": {"points": 8}}
    campaign.add("f0", "rough", entry=entry)
    campaign.add("f1", "rough", entry=entry, status="approximate")
    assert verdicts(campaign) == {
        "f": "exact solves 1 of 2 instances.",
        "f (approximation, points=8)": "rough solves 2 of 2 instances, in 1.00 s on average.",
    }
    assert means(campaign)["rough"] == ("2 of 2", "1.00")
    solved, finished, *_ = findings.headline(campaign.aggregate())
    assert solved == ("2 of 2", "instances solved, 1 of them approximately")
    assert finished == ("3 of 4", "runs finished")


def test_giving_up_never_looks_fast(campaign):
    times = {"steady": [2, 50], "late": [1, "partial"], "crash": [1, "failed"]}
    timed(campaign, "f", times | {"waiting": [3, "missing"], "never": ["failed"]}, time_limit=60)
    timed(campaign, "f", {"unlimited": [1, "failed"]})
    assert means(campaign) == {
        "steady": ("2 of 2", "26.0"),
        "late": ("1 of 2", "≥30.5"),
        "crash": ("1 of 2", "≥30.5"),
        "waiting": ("1 of 2", "3.00"),
        "never": ("0 of 1", "–"),
        "unlimited": ("1 of 2", "–"),
    }


def test_the_median_time_of_a_size_counts_its_time_outs(campaign):
    for number, (size, status) in enumerate(
        [(1, "complete"), (2, "complete"), *[(2, "partial")] * 2]
    ):
        entry = {"family": "f", "parameters": {"size": size}}
        campaign.add(f"f{number}", "a", entry=entry, status=status)
    runs = campaign.aggregate()
    *_, performance = contents.sections(Manifest.read(campaign.manifest), runs)
    medians, dots = sorted(performance.exhibits[0].chart.to_dict()["datasets"].values(), key=len)
    assert [row["x"] for row in medians] == [1]
    assert [row["finished"] for row in dots] == [True, True, False, False]


def test_no_two_comparisons_share_a_title(campaign):
    timed(campaign, "f", {"a": [1] * 4, "b": [2, 2], "c": [None, None, 2, 2]})
    for label in "ab":
        campaign.add("file", label, entry={"set": "f"})
        campaign.add("other", label, entry={"set": "f (2)"})
    runs = campaign.aggregate()
    sections = contents.sections(Manifest.read(campaign.manifest), runs)
    titles = [each.title for section in sections for each in section.exhibits]
    assert len([title for title in titles if "profile of time" in title]) == 4
    assert len(set(titles)) == len(titles)
    assert len(verdicts(campaign)) == 4
