"""The page as people use it. test_page_answers.py holds its answers against `pick`."""

import csv
import functools
from fractions import Fraction

import pytest
from support.browser import DESKTOP, PHONE, chromium
from support.result_page import number, reading
from support.results import HOSTILE, plant, stored

import exactfront as ef

pytestmark = pytest.mark.slow

POINTS = [(1, 9), (2, 5), (4, 4), (8, 3)]
LONG_NAMES = [f"the {k}th objective, in thousands of euros for each year of use" for k in range(6)]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    return functools.partial(reading, browser, folder=tmp_path, **DESKTOP)


@pytest.fixture(
    params=[(DESKTOP, "mouse"), (DESKTOP, "keyboard"), (PHONE, "finger"), (PHONE, "keyboard")],
    ids=["desktop-mouse", "desktop-keyboard", "phone-finger", "phone-keyboard"],
)
def show_anywhere(browser, tmp_path, request):
    device, hand = request.param
    return functools.partial(reading, browser, folder=tmp_path, hand=hand, **device)


@pytest.fixture
def front(tmp_path):
    return stored(tmp_path / "r", POINTS)


def test_narrowing_choosing_and_comparing_keep_names_as_text(show_anywhere, tmp_path):
    entries = [
        (point, name, point + at) for point in range(4) for at, name in enumerate(HOSTILE, 1)
    ]
    facts = {"names": HOSTILE[1:3], "solutions": entries, "status": "partial", "model": HOSTILE[3]}
    result = stored(tmp_path / "r", POINTS, message=HOSTILE[2], warnings=[HOSTILE[1]], **facts)
    with show_anywhere(result, title=HOSTILE[1]) as reader:
        page = reader.page
        assert page.title() == page.inner_text("h1") == HOSTILE[1]
        assert page.locator("header .note").all_inner_texts() == [
            f"Warning: {HOSTILE[1]}",
            "This result is partial: points may be missing. "
            f"The run stopped early, as {HOSTILE[2]}.",
        ]
        reader.click([2, 5])
        assert reader.table("objectives") == [[HOSTILE[1], "2"], [HOSTILE[2], "5"]]
        assert reader.table("solution") == [[n, str(at)] for at, n in enumerate(HOSTILE, 2)]
        reader.press("Compare")
        reader.press(f"Best {HOSTILE[2]}")
        assert reader.text("heading") == "Point 1 and point 3"
        assert reader.table("objectives")[1] == [HOSTILE[2], "5", "3", "-2"]
        reader.press("Stop comparing")
        reader.type(f"{HOSTILE[2]} at most", "4")
        page.reload()
        assert reader.text("count") == f"2 of 4 listed points have {HOSTILE[2]} ≤ 4."
        assert reader.text("outside") == f"Point 1 is outside your limits on {HOSTILE[2]}."
        reader.press("Clear")
        assert reader.text("count") == "4 listed points, with no limit set."


def test_back_reload_and_a_link_bring_back_the_whole_choice(show_anywhere, front):
    with show_anywhere(front) as reader:
        page = reader.page
        reader.type("cost at most", "4")
        page.goto("about:blank")
        page.go_back()
        assert page.get_by_label("cost at most").input_value() == "4"
        reader.press("Best risk")
        assert reader.text("heading") == "Point 2"
        reader.press("Zoom in", "checkbox")
        reader.press("Compare")
        reader.press("Best cost")
        before, address = page.inner_html("main"), page.url
        assert address.endswith("#cost.max=4&zoom=1&with=2&point=0")
        page.reload()
        assert page.inner_html("main") == before
        page.goto(address.partition("#")[0] + "#point=3")
        page.wait_for_function("element('heading').textContent === 'Point 3'")
        assert page.get_by_label("cost at most").input_value() == ""
        assert not page.is_checked("#zoom")
        page.go_back()
        page.wait_for_function("element('zoom').checked")
        assert page.inner_html("main") == before


@pytest.mark.parametrize("damaged", ["point=99", "point=x_y&with=", "point=1_x&%", "cost.max"])
def test_a_damaged_address_chooses_nothing(show, front, damaged):
    with show(front) as reader:
        reader.page.goto(f"{reader.page.url}#{damaged}")
        reader.page.reload()
        assert reader.text("heading") == "Nothing is chosen yet"
        assert reader.text("count") == "4 points, with no limit set."


def test_a_limit_is_read_as_people_type_it_or_refused(show, front):
    readings = {
        **{"7,5": "7.5", "−500": "-500", "4,000": "4,000", "0,125": "0.125", "1e3": "1,000"},
        **{"1.234,5": "1,234.5", "1 234,5": "1,234.5", "1'234.5": "1,234.5", " +.5 ": "0.5"},
        **{"1,234,567.8": "1,234,567.8", "1234,567": "1,234.567", "15/2": "7.5", "７": "7"},
    }
    with show(front) as reader:
        for typed, read in readings.items():
            reader.type("cost at most", typed)
            assert reader.text("count").endswith(f"cost ≤ {read}.")
        for typed in ("4k", "1,2,3", "7 5", "5%", "0x10", "1e999", "1/0", "-", "1.2.3"):
            reader.type("cost at most", typed)
            assert reader.text("count").startswith("The limit on cost is no number")
            assert reader.page.get_by_label("Best risk").is_disabled()


def test_a_shown_value_admits_its_own_point_on_either_side(show, tmp_path):
    points = [(Fraction(k, 3), Fraction(2 * k * 10**9, 7)) for k in (1, 2, 4)]
    with show(stored(tmp_path / "r", points, senses=["min", "max"])) as reader:
        for row in range(3):
            reader.press("Next")
            for name, value in reader.table("objectives"):
                for side in ("at least", "at most"):
                    reader.type(f"{name} {side}", value)
            reader.page.reload()
            assert reader.text("count").startswith("1 of 3 points has")
            assert (reader.text("heading"), reader.text("outside")) == (f"Point {row}", "")
            reader.press("Clear")


def test_a_slider_narrows_and_is_stored_when_it_is_let_go(show, front):
    with show(front) as reader:
        page, slider = reader.page, reader.page.get_by_label("narrow cost")
        slider.hover()
        page.mouse.down()
        assert reader.text("count").startswith("3 of 4")
        assert "cost.max" not in page.evaluate("location.hash")
        page.mouse.up()
        assert "cost.max=4." in page.evaluate("location.hash")
        slider.press("Home")
        assert reader.text("count") == "1 of 4 points has cost ≤ 1."
        slider.press("End")
        assert page.evaluate("location.hash") == ""


def test_the_arrow_keys_step_after_any_control_and_lead_back(show_anywhere):
    with show_anywhere(ef.solve(plant())) as reader:
        keyboard = reader.page.keyboard
        reader.type("cost at most", "20")
        reader.press("Best cost")
        reader.press("Zoom in", "checkbox")
        visited = [reader.table("objectives")]
        for _ in range(5):
            keyboard.press("ArrowRight")
            visited.append(reader.table("objectives"))
        assert [cost for (_, cost), _ in visited] == ["0", "4", "9", "9", "13", "20"]
        for expected in visited[-2::-1]:
            keyboard.press("ArrowLeft")
            assert reader.table("objectives") == expected
        reader.click([2, 26])
        inside = reader.table("solution")
        assert reader.text("heading") == "Inside segment 0"
        assert number(inside[0][1]) == pytest.approx(2, abs=0.1)
        reader.press("Next")
        assert reader.table("solution") == [["slow", "4"]]
        reader.press("Previous")
        reader.page.reload()
        assert reader.table("solution") == inside


def test_with_no_point_left_the_nearest_is_named(show_anywhere, front):
    with show_anywhere(front) as reader:
        reader.type("cost at most", "3")
        reader.type("risk at most", "4,5")
        assert reader.text("count") == "No point has cost ≤ 3 and risk ≤ 4.5."
        assert reader.text("nearest") == "The nearest is point 1, with cost 2 and risk 5."
        reader.press("Show it")
        assert reader.table("solution") == [["x", "2"]]


def test_an_approximation_has_its_band_and_a_guarantee_within_the_limits(show_anywhere, tmp_path):
    tables = {"bounds.csv": [(0, 70), (20, 35), (60, 0)]}
    facts = {"status": "approximate", "tolerance": 0.25, "more": tables}
    with show_anywhere(stored(tmp_path / "r", [(0, 80), (40, 40), (80, 0)], **facts)) as reader:
        assert "at most 20 in cost and 20 in risk" in reader.page.inner_text("header")
        is_shaded = """z => document.querySelector(".band")
            .isPointInFill(new DOMPoint(...view.plot.pixels(z)[0]))"""
        shaded = [reader.page.evaluate(is_shaded, z) for z in ([30, 50], [10, 50], [50, 50])]
        assert shaded == [True, False, False]
        reader.type("cost at most", "30")
        assert reader.table("bounds") == [["cost", "0", "0", "0"], ["risk", "80", "35", "45"]]
        reader.type("risk at most", "50")
        assert reader.text("count").endswith("but an unlisted solution may.")
        assert reader.table("bounds") == [["cost", "none", "20", ""], ["risk", "none", "35", ""]]
        reader.type("risk at most", "30")
        assert reader.text("count") == "No solution has cost ≤ 30 and risk ≤ 30, listed or not."
        assert reader.text("guarantee") == ""


def test_a_shopping_list_is_that_of_pick_and_leaves_with_its_budget(show_anywhere):
    result = ef.solve(ef.generate("portfolio", assets=4, budget=3000, lot=5))
    chosen = result.pick("volatility<=10")
    purchases, cash, _ = chosen.shopping_list
    with show_anywhere(result, permissions=["clipboard-read", "clipboard-write"]) as reader:
        page = reader.page
        reader.type("volatility at most", "10 %")
        reader.press("Best return")
        *bought, left = reader.table("shopping")
        assert left[3] == f"{cash:,.2f}"
        assert bought == [
            [ticker, str(shares), f"{price:.2f}", f"{cost:,.2f}", f"{weight:.1f}%"]
            for ticker, shares, price, cost, weight in purchases
        ]
        heading = ["Portfolios for a budget of 3,000", f"Point {chosen.point}"]
        budget = "Shopping list for a budget of 3,000.00"

        reader.press("Copy")
        page.get_by_text("Shopping list copied.").wait_for()
        lines = page.evaluate("navigator.clipboard.readText()").splitlines()
        assert lines[:2] == heading
        assert {budget, *map("\t".join, bought)} <= set(lines)
        reader.press("Copy link")
        page.get_by_text("Link copied.").wait_for()
        assert page.evaluate("navigator.clipboard.readText()") == page.url

        rows = downloaded(reader)
        assert [row[0] for row in rows[:2]] == heading
        first = rows.index([budget]) + 2
        for row, purchase in zip(rows[first:-1], purchases, strict=True):
            assert [row[0], *map(float, row[1:])] == pytest.approx(list(purchase))

        page.evaluate("window.print = () => { window.printed = true; }; 0")
        reader.press("Print")
        assert page.evaluate("window.printed")
        page.emulate_media(media="print")
        assert all(text in page.inner_text("body") for text in [*heading, budget, "10%", left[3]])
        assert page.locator("button:visible, input:visible").count() == 0


def downloaded(reader):
    with reader.page.expect_download() as download:
        reader.press("Download")
    assert download.value.suggested_filename.endswith(".csv")
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_a_long_solution_leaves_whole_with_its_warnings_and_without_formulas(show, tmp_path):
    names = [*HOSTILE, "größe", *(f"x{j}" for j in range(2100))]
    entries = [(0, name, -1234.5) for name in names]
    result = stored(tmp_path / "r", POINTS, solutions=entries, warnings=["a split"])
    with show(result, title="@town") as reader:
        reader.press("Best cost")
        assert reader.page.locator("#solution tbody tr").count() == 2000
        rows = downloaded(reader)
        assert rows[:3] == [["'@town"], ["Point 0"], ["Warning: a split"]]
        assert rows[-len(names) - 1 : -1] == [[n, "-1234.5"] for n in ["'=1+1", *names[1:]]]
        reader.page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert reader.page.locator("#solution tbody tr").count() == len(names)


@pytest.mark.parametrize("device", [DESKTOP, PHONE], ids=["desktop", "phone"])
@pytest.mark.parametrize("count", [2, 3, 6])
def test_all_fits_the_screen_with_whole_names_in_legible_text(show, tmp_path, device, count):
    names = [*LONG_NAMES[: count - 1], "W" * 70]
    points = [[k * 1234567.125, -k, k % 7, k * k, 5, k % 3][:count] for k in range(50)]
    with show(stored(tmp_path / "r", points, names=names), **device) as reader:
        page, width = reader.page, device["viewport"]["width"]
        reader.click(points[49])
        assert reader.table("solution") == [["x", "50"]]
        assert page.evaluate("document.documentElement.scrollWidth") == width
        script = "all => all.map(each => each.getBoundingClientRect().toJSON())"
        for box in page.locator("button:visible, input, #plot text, td").evaluate_all(script):
            assert -1 <= box["left"] < box["right"] <= width + 1
            assert box["height"] >= 12
        titles = "".join(page.locator("#plot .title").all_text_contents()).replace(" ", "")
        assert all(name.replace(" ", "") in titles for name in names)


def test_a_lone_point_shows_its_solution_at_once(show, tmp_path):
    with show(stored(tmp_path / "r", POINTS[:1])) as reader:
        assert reader.table("solution") == [["x", "1"]]


def test_the_picture_follows_the_window(show, front):
    with show(front) as reader:
        reader.page.set_viewport_size({"width": 390, "height": 844})
        reader.page.wait_for_function("svg.viewBox.baseVal.width < 390")
        assert reader.page.evaluate("svg.getScreenCTM().a") == pytest.approx(1, abs=0.01)
