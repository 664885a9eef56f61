import html
import re

import pytest
from support.campaigns import POINTS, Campaign
from support.models import random_problem
from support.running import solve

from exactfront.report import STUDIES, contents
from exactfront.report.figures import plot
from exactfront.report.manifest import Manifest
from exactfront.report.page import write_page


@pytest.fixture
def no_javascript(monkeypatch):
    monkeypatch.setattr("exactfront.report.page.javascript", lambda _: "")


def test_pictures_come_from_every_set_and_from_the_best_run(campaign, monkeypatch):
    monkeypatch.setattr(contents, "MAX_PICTURES", 3)
    campaign.add("a b", "stopped", {"front.csv": POINTS * 2}, status="partial")
    for name, group in [("a b", "set"), ("A-B", "set"), ("c", "set"), ("d", "last")]:
        campaign.add(name, "epsilon", entry={"set": group})
    pictures, total = contents.pictures(campaign.aggregate())
    assert [picture.name for picture in pictures] == ["solve-a-b", "solve-a-b-2", "solve-d"]
    assert (pictures[0].folder, total) == ("run [1]", 4)


@pytest.mark.parametrize("status", [None, "missing", "skipped", "failed"])
@pytest.mark.parametrize("verb", ["solve", "select", "hull"])
def test_a_campaign_without_results_has_a_report(tmp_path, status, verb, no_javascript):
    campaign = Campaign(tmp_path, studies=STUDIES)
    if status:
        campaign.enter(
            "model", "triangle-bounds" if verb == "select" else "fpa", status=status, verb=verb
        )
    campaign.aggregate()
    plot(campaign.manifest, campaign.out)
    write_page(campaign.manifest, campaign.out)
    assert "Agreement was not checked" in (campaign.out / "report.html").read_text()


def written(campaign):
    """The page's text, without its markup."""
    campaign.aggregate()
    write_page(campaign.manifest, campaign.out)
    body = (campaign.out / "report.html").read_text().partition("<body>")[2].partition("<script")[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", "", body)).split())


def test_a_disagreement_comes_first_and_says_in_what(campaign, no_javascript):
    campaign.add("model", "one")
    campaign.add("model", "other", {"front.csv": POINTS[1:]})
    campaign.enter("model", "third", status="failed")
    text = written(campaign)
    cause = "model, other: it disagrees with one: front.csv has 3 and 4 rows"
    assert text.index(f"Complete runs disagree on 1 instance {cause}") < text.index("runs failed")
    assert "The answers disagree on 1 instance." in text
    assert "All complete runs agree" not in text


def test_a_warning_is_repeated_once_for_each_instance(campaign, no_javascript):
    for label in ("one", "other"):
        campaign.add("a", label, warnings=["<b>SAP</b> has a split"])
        campaign.add("b", label, warnings=["<b>SAP</b> has a split", "row 7 is empty"])
        campaign.add("c", label)
    text = written(campaign)
    assert "a, b: <b>SAP</b> has a split b: row 7 is empty" in text
    assert text.count("has a split") == text.count("row 7") == 1


def test_only_an_exact_method_is_blamed_for_proving_nothing(campaign, no_javascript):
    campaign.add("model", "guess", status="heuristic")
    campaign.add("model", "exact", entry={"message": "the numbers are large"}, status="heuristic")
    assert "1 of 2 runs could not prove the answer model, exact: the numbers" in written(campaign)


def test_the_page_says_what_was_run(campaign, no_javascript):
    campaign.content["sets"] = {"mine": {"files": ["*.lp", {"url": "https://u:secret@host/m.lp"}]}}
    limits = {"time_limit": 600, "memory_limit": 4096, "options": {"tuned": True}}
    for items in (10, 20):
        entry = {"set": "bags", "family": "knapsack", "parameters": {"items": items, "seed": items}}
        campaign.add(f"k{items}", "epsilon", entry=entry | limits)
    campaign.add("m.lp", "epsilon", entry={"set": "mine"} | limits)
    text = written(campaign)
    assert (
        "3 instances of knapsack and mine, with the solver scip and a time limit of 10 min" in text
    )
    assert "bags knapsack 2 2 items = 10, 20 mine model files 1 2 files = *.lp, a download" in text
    assert "epsilon epsilon tuned = true scip 1 10 min, 4,096 MB all" in text


def test_a_long_list_of_instances_keeps_those_that_failed(campaign, no_javascript, monkeypatch):
    monkeypatch.setattr("exactfront.report.instances.MAX_INSTANCES", 1)
    campaign.enter("waiting", "epsilon", status="missing")
    campaign.enter("doomed", "epsilon", status="failed")
    text = written(campaign)
    assert "Runs on doomed" in text
    assert "1 of 2 instances are listed" in text


def test_names_that_look_like_patterns_are_names(campaign, no_javascript):
    for label in ("^x.*$", "*"):
        entry = {"set": label, "family": "^x.*$", "parameters": {"^x.*$": 1}}
        campaign.add("^x.*$", label, entry=entry, names=["^x.*$", "*"])
        campaign.add("*", label, {"segments.csv": [(0, 1, 1, 0, "true", "true")]}, entry)
    campaign.content["studies"] = list(STUDIES)
    assert "^x.*$ and * solve 2 of 2 instances" in written(campaign)


def test_figures_and_tables_are_files_with_safe_names(campaign):
    for label in ("epsilon", "../up"):
        campaign.add("../A model", label)
    campaign.aggregate()
    plot(campaign.manifest, campaign.out)
    names = {path.name for path in campaign.out.glob("*/*")}
    assert {"solve-a-model.svg", "profile-set-time.pdf", "sets.tex", "sets.csv"} <= names
    assert all(path.read_bytes().startswith(b"%PDF") for path in campaign.out.glob("*/*.pdf"))


def test_a_contender_keeps_its_colour_in_every_figure(campaign):
    for instance, labels in {"a": ["one", "two"], "b": ["three", "two"]}.items():
        for label in labels:
            campaign.add(instance, label, entry={"set": instance})
    *_, performance = contents.sections(Manifest("", [], [], campaign.root), campaign.aggregate())
    scales = [f.chart.to_dict()["encoding"]["color"]["scale"] for f in performance.exhibits]
    pairs = {pair for s in scales for pair in zip(s["domain"], s["range"], strict=True)}
    assert len(scales) == 4
    assert len(pairs) == len({colour for _, colour in pairs}) == 3


def test_each_result_links_to_its_own_page(campaign, no_javascript):
    solve(random_problem(3), folder := campaign.root / "run", algorithm="epsilon")
    campaign.enter("my model", "epsilon", folder)
    campaign.aggregate()
    write_page(campaign.manifest, campaign.out)
    assert 'href="pages/solve-my-model.html"' in (campaign.out / "report.html").read_text()
    page = (campaign.out / "pages/solve-my-model.html").read_text()
    assert "<h1>my model</h1>" in page
    assert "by epsilon" in page


def test_the_page_tells_of_a_wrong_rival(tmp_path, no_javascript):
    campaign = Campaign(tmp_path, studies=STUDIES)
    outside = {"status": "unverified", "algorithm": "outside", "subproblems": None}
    for instance, points in {"a": POINTS, "b": POINTS[1:]}.items():
        campaign.add(instance, "rival", {"front.csv": points}, {"solver": None}, **outside)
        campaign.add(instance, "epsilon")
    runs = campaign.aggregate()
    assert [picture.folder for picture in contents.pictures(runs)[0]] == ["run [1]", "run [3]"]
    text = written(campaign)
    assert "1 of 4 runs gave a wrong front b, rival: it misses 1 point" in text
    assert "Scores against the complete front" in text
