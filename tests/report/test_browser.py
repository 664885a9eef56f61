"""The report in Chromium, at the width of a desktop and of a phone, by mouse and by keyboard."""

import base64
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from support.browser import DESKTOP, PHONE, chromium, opened
from support.campaigns import Campaign
from support.models import random_problem
from support.running import solve

from exactfront.report import STUDIES
from exactfront.report.figures import plot
from exactfront.report.page import write_page

pytestmark = pytest.mark.slow

MARKUP = '</script><img src=x onerror="window.ran=1">{{7*7}}\\'
ODD = f"../{MARKUP} a+b&at=%41#é"
TRACEBACK = f"Traceback (most recent call last):\nZeroDivisionError: {MARKUP}"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    campaign = Campaign(tmp_path_factory.mktemp("report"), MARKUP, STUDIES)
    holdings = [(point, name, point + 5) for point in range(4) for name in ("SAP.DE", MARKUP)]
    large = {"front.csv": [(k, -k) for k in range(5000)]}
    for label in ("epsilon", MARKUP):
        campaign.add(ODD, label, names=["image", MARKUP], solutions=holdings)
        campaign.add("large", label, large)
    campaign.add("large", "fpa", entry={"message": "the time limit was reached"}, status="partial")
    campaign.add("five", "regions", {"front.csv": [range(5), range(5, 0, -1)]}, names="abcde")
    solve(random_problem(3), folder := campaign.root / "real", algorithm="epsilon")
    campaign.enter("real", "epsilon", folder, set="own")
    (folder := campaign.root / "crash #1").mkdir()
    (folder / "solve.log").write_text(TRACEBACK)
    campaign.enter("doomed", "fpa", status="failed", message=MARKUP)
    campaign.content["runs"][-1]["folder"] = folder.name
    campaign.aggregate()
    plot(campaign.manifest, campaign.out)
    write_page(campaign.manifest, campaign.out)
    return campaign.out / "report.html"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(params=[DESKTOP, PHONE], ids=["desktop", "phone"])
def device(request):
    return request.param


@pytest.fixture
def page(browser, report, device):
    with opened(browser, report, **device) as page:
        yield drawn(page)


@pytest.fixture
def roaming(browser, report, device):
    """A page that may follow links to other files."""
    with browser.new_context(offline=True, **device) as context:
        page = context.new_page()
        page.goto(report.as_uri())
        yield drawn(page)


@pytest.fixture(params=["mouse", "keyboard"])
def press(request):
    return lambda target: target.click() if request.param == "mouse" else target.press("Enter")


def drawn(page):
    page.wait_for_function("!document.querySelector('.chart:not(.drawn)')")
    return page


def assert_shows(page, name):
    """The chooser, the table and the picture are all of this instance."""
    page.get_by_role("heading", name=f"Runs on {name}", exact=True).wait_for()
    assert drawn(page).locator("#instance option:checked").text_content() == name
    titles = page.locator("#chosen .role-title-text").all_text_contents()
    assert ["".join(title.split()) for title in titles] in ([], ["".join(name.split())])


def in_view(page, selector):
    return page.wait_for_function(
        "(s) => { const y = document.querySelector(s).getBoundingClientRect().y;"
        " return y >= 0 && y < innerHeight }",
        arg=selector,
    )


def target(link):
    return Path(unquote(urlsplit(link.evaluate("(link) => link.href")).path))


def dots(page):
    return page.locator("#chosen .mark-symbol.role-mark path")


def test_failures_come_first_with_their_cause_and_log(page, press):
    assert page.title() == page.inner_text("h1") == MARKUP
    failed, stopped = page.locator("#troubles .banner").all()
    assert failed.bounding_box()["y"] < 450
    assert f"1 of 8 runs failed\ndoomed, fpa: {MARKUP}" in failed.inner_text()
    assert "large, fpa: the time limit was reached after 1 s" in stopped.inner_text()
    assert page.locator(".banner.good").count() == 0
    assert target(failed.get_by_role("link", name="Log")).read_text() == TRACEBACK
    press(failed.locator("summary"))
    assert failed.locator("pre").inner_text() == TRACEBACK
    press(failed.get_by_role("link", name="doomed"))
    assert_shows(page, "doomed")
    in_view(page, "#instance")
    assert MARKUP in page.inner_text("#chosen")


def test_back_from_an_own_page_shows_the_chosen_instance(roaming, press):
    roaming.focus("#instance")
    roaming.keyboard.press("End")
    assert_shows(roaming, "real")
    press(roaming.locator("#chosen").get_by_role("link", name="own page"))
    roaming.wait_for_url("**/pages/solve-real.html*")
    roaming.go_back()
    assert_shows(roaming, "real")
    in_view(roaming, "#chosen figure p")


def test_an_own_page_links_back_to_its_instance(roaming, press):
    press(roaming.get_by_role("link", name="Explore its points", exact=True))
    press(roaming.locator("a[href*='report.html']"))
    assert_shows(roaming, "real")
    in_view(roaming, "#instance")


def test_the_address_holds_the_instance(page, press):
    page.select_option("#instance", label="large")
    press(page.locator("#table-instances").get_by_role("link", name=ODD))
    assert_shows(page, ODD)
    page.go_back()
    assert_shows(page, "large")
    assert f"thinned for display to {dots(page).count():,}" in page.inner_text("#chosen .chart")
    press(page.get_by_role("link", name="Overview"))
    in_view(page, "#table-outcomes")
    page.reload()
    assert_shows(page, "large")
    assert not page.is_visible("#unknown")
    page.evaluate("location.hash = 'instance=gone'")
    page.wait_for_selector("#unknown")


def test_a_link_leads_to_its_instance_a_second_time(page, press):
    for _ in range(2):
        press(page.locator("#troubles").get_by_role("link", name="large"))
        in_view(page, "#instance")
    page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.id") == "instance"


def test_exhibits_are_saved_under_their_own_names(page, press):
    figure = page.locator("[id^=figure-profile]").first
    name = figure.get_attribute("id").removeprefix("figure-")
    for kind, start in {"svg": b"<svg", "png": b"\x89PNG"}.items():
        with page.expect_download() as saving:
            press(figure.get_by_role("button", name=f"Save as {kind}"))
        assert saving.value.suggested_filename == f"{name}.{kind}"
        assert saving.value.path().read_bytes().startswith(start)
    for link in page.get_by_role("link", name="PDF").all():
        assert target(link).read_bytes().startswith(b"%PDF")
    assert target(figure.get_by_role("link", name="PDF")).stem == name
    link = page.get_attribute("#table-outcomes a[download='outcomes.csv']", "href")
    assert "epsilon,3,3,0,0," in base64.b64decode(link.partition(",")[2]).decode()


@pytest.mark.parametrize("chart", ["#gallery .chart", "#chosen .chart"])
def test_the_wheel_scrolls_the_page(page, chart):
    page.locator(chart).first.hover()
    before = page.evaluate("scrollY")
    page.mouse.wheel(0, -200)
    page.wait_for_function(f"scrollY < {before}")


def test_pointing_shows_the_solution_and_ctrl_with_the_wheel_zooms(page):
    dots(page).nth(1).hover()
    text = page.inner_text("#vg-tooltip-element.visible")
    assert f"SAP.DE = 6, {MARKUP} = 6" in text
    assert f"{MARKUP} (min)\t7" in text
    before = dots(page).nth(2).get_attribute("transform")
    page.keyboard.down("Control")
    page.mouse.wheel(0, -300)
    page.locator(f"#chosen path[transform='{before}']").wait_for(state="detached")
    assert dots(page).count() == 4


def test_nothing_is_hidden_or_tiny(page, device):
    width = device["viewport"]["width"]
    assert page.evaluate("document.documentElement.scrollWidth") == width
    sides = "(cells) => cells.map((cell) => cell.getBoundingClientRect())"
    seconds = page.locator("td[data-name=seconds]:not(.none)").evaluate_all(sides)
    assert seconds
    assert all(0 < box["left"] < box["right"] <= width for box in seconds)
    assert page.locator(".scroll").evaluate_all(
        "(a) => a.every((e) => e.scrollWidth <= e.clientWidth + 1)"
    )
    plots = page.locator(".chart .role-frame > g > path.background").evaluate_all(sides)
    assert len(plots) == page.locator(".chart").count()
    assert min(box["width"] for box in plots) > 220
    letters = page.locator(".chart .role-title-text text").evaluate_all(sides)
    assert min(box["height"] for box in letters) > 13
