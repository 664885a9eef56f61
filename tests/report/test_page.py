import base64

import pytest
from support.browser import chromium, opened
from support.campaigns import POINTS, Campaign
from support.models import random_problem
from support.running import solve

from exactfront.errors import InputError
from exactfront.report import STUDIES, contents, findings
from exactfront.report.figures import plot
from exactfront.report.manifest import Manifest
from exactfront.report.page import write_page

MARKUP = '</script><img src=x onerror="window.ran=1">{{7*7}}\\'


@pytest.fixture
def no_javascript(monkeypatch):
    monkeypatch.setattr("exactfront.report.page.javascript", lambda _: "")


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    campaign = Campaign(tmp_path_factory.mktemp("report"), MARKUP, STUDIES)
    holdings = [(point, name, point + 5) for point in range(4) for name in ("SAP.DE", MARKUP)]
    for label in ("epsilon", MARKUP):
        campaign.add(f"../{MARKUP}", label, names=["image", MARKUP], solutions=holdings)
        campaign.add("large", label, {"front.csv": [(k, -k) for k in range(5000)]})
    for instance in (f"../{MARKUP}", "large"):
        campaign.enter(instance, "fpa", status="failed", message=MARKUP)
    campaign.aggregate()
    write_page(campaign.manifest, campaign.out)
    return campaign


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, report):
    """The page with all its charts drawn."""
    with opened(browser, report.out / "report.html") as page:
        undrawn = "figure:not([hidden]) > .chart:not(.drawn)"
        page.wait_for_function(f"!document.querySelector('{undrawn}')")
        yield page


def dots(page):
    return page.locator(".instance:not([hidden]) .mark-symbol.role-mark path")


def test_the_overview_is_text_and_offers_its_tables(page):
    assert page.title() == page.inner_text("h1") == MARKUP
    assert "All complete runs agree. Compared: 4 runs on 2" in page.inner_text("#agreement")
    assert MARKUP in page.inner_text("#table-unsolved")
    link = page.get_attribute("#table-outcomes a[download='outcomes.csv']", "href")
    assert "epsilon,2,2,0,2.0" in base64.b64decode(link.partition(",")[2]).decode()
    assert page.locator("#figure-profile-set-time .mark-line path").count() == 3


def test_pointing_shows_the_solution_and_scrolling_zooms(page):
    dot = dots(page).nth(1)
    dot.hover()
    text = page.inner_text("#vg-tooltip-element.visible")
    assert f"SAP.DE = 6, {MARKUP} = 6" in text
    assert f"{MARKUP} (min)\t7" in text
    before = dots(page).nth(2).get_attribute("transform")
    page.mouse.wheel(0, -300)
    page.locator(f".instance path[transform='{before}']").wait_for(state="detached")
    assert dots(page).count() == 4


def test_choosing_an_instance_draws_its_thinned_front(page):
    page.select_option("#instance", label="large")
    text = page.inner_text(".instance:not([hidden]) .drawn")
    assert f"thinned for display to {dots(page).count():,} of 5,000 points" in text


def test_figures_and_tables_are_files_with_safe_names(report):
    plot(report.manifest, report.out)
    names = {path.name for path in report.out.glob("*/*")}
    assert {"solve-large.svg", "profile-set-time.pdf", "sets.tex", "sets.csv"} <= names
    assert len([name for name in names if name.startswith("solve-")]) == 4
    assert all(path.read_bytes().startswith(b"%PDF") for path in report.out.glob("figures/*.pdf"))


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


def test_the_page_tells_of_a_disagreement(campaign, no_javascript):
    campaign.add("model", "one")
    campaign.add("model", "other", {"front.csv": POINTS[1:]})
    with pytest.raises(InputError):
        campaign.aggregate()
    write_page(campaign.manifest, campaign.out)
    assert "disagree</strong> on model" in (campaign.out / "report.html").read_text()


def test_the_page_opens_with_findings_and_fronts(page):
    assert "2 of 2" in page.inner_text(".headline")
    assert "epsilon solves 2 of 2" in page.inner_text("#findings")
    assert page.locator("#gallery .drawn").first.bounding_box()["y"] < 500
    page.locator("#gallery [data-choose]").first.click()
    assert "5,000 points" in page.inner_text(".instance:not([hidden]) .drawn")


def test_a_contender_keeps_its_colour_in_every_figure(campaign):
    for instance, labels in {"a": ["one", "two"], "b": ["three", "two"]}.items():
        for label in labels:
            campaign.add(instance, label, entry={"set": instance})
    *_, performance = contents.sections(Manifest("", [], [], campaign.root), campaign.aggregate())
    scales = [f.chart.to_dict()["encoding"]["color"]["scale"] for f in performance.exhibits]
    pairs = {pair for s in scales for pair in zip(s["domain"], s["range"], strict=True)}
    assert len(scales) == 4
    assert len(pairs) == len({colour for _, colour in pairs}) == 3


def test_the_leader_solves_most_and_then_is_fastest(campaign):
    for instance, seconds in {"a": 2, "b": 8}.items():
        campaign.add(instance, "slow", wall_seconds=seconds)
        campaign.add(instance, "fast")
    campaign.add("a", "fastest", wall_seconds=0.1)
    campaign.enter("b", "fastest", status="failed")
    (sentence,) = findings.sentences(campaign.aggregate())
    assert "fast solves 2 of 2 and is the fastest. The next, slow, takes 4.00 times" in sentence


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
    write_page(campaign.manifest, campaign.out)
    text = (campaign.out / "report.html").read_text()
    assert "rival gives a wrong front in 1 of 2 runs." in text
    assert 'id="table-scores"' in text
