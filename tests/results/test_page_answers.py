"""The page's answers, held against `pick` on seeded limits."""

import random
import re
from fractions import Fraction

import pytest
from support.browser import chromium
from support.result_page import number, reading
from support.results import plant, stored

import exactfront as ef
from exactfront.results.exports import page as pages
from exactfront.results.listing import Listing

pytestmark = pytest.mark.slow

# Types into the boxes and presses Best, in one call, since there are thousands of cases.
ANSWER = """([limits, objective]) => {
    element("reset").click();
    for (const [k, side, text] of limits) {
        const box = document.querySelectorAll(".limit label input")[2 * k + side];
        box.value = text;
        box.dispatchEvent(new Event("input"));
    }
    const best = document.querySelectorAll(".best")[objective];
    (best.disabled ? element("show-nearest") : best).click();
    const rows = (id) => [...document.querySelectorAll(`#${id} tbody tr`)]
        .map((row) => [...row.cells].map((cell) => cell.textContent));
    const texts = ["heading", "count", "outside"].map((id) => [id, element(id).textContent]);
    const tables = ["objectives", "solution", "bounds"].map((id) => [id, rows(id)]);
    return {found: !best.disabled, ...Object.fromEntries([...texts, ...tables])};
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def cases(reader, result, count):
    """The page's answer and the arguments for `pick`. Half of the limits lie on a point."""
    rng, listing = random.Random(0), Listing.of(result)
    names = listing.names
    for _ in range(count):
        limits = []
        for k in sorted(rng.sample(range(len(names)), rng.randint(0, min(len(names), 3)))):
            column = listing.values[:, k].tolist()
            value = rng.choice([rng.choice(column), rng.uniform(min(column) - 1, max(column) + 1)])
            side = int((listing.signs[k] > 0) == (rng.random() < 0.8))
            limits.append((k, side, f"{value:.12g}"))
        objective = rng.randrange(len(names))
        texts = [f"{names[k]}{'><'[side]}={text}" for k, side, text in limits]
        yield reader.page.evaluate(ANSWER, [limits, objective]), texts, objective


def scattered(folder, objectives, count, **facts):
    """Points with a constant sum of losses, so that none dominates another and many tie."""
    rng = random.Random(objectives)
    signs = [(-1) ** k for k in range(objectives)]
    losses = {tuple(rng.randint(-count, count) for _ in signs[1:]) for _ in range(count)}
    points = [
        [Fraction(sign * z, 3) for sign, z in zip(signs, (*some, -sum(some)), strict=True)]
        for some in losses
    ]
    if facts.get("floating_point"):
        points = [[float(3 * z) * 0.1 for z in point] for point in points]
    senses = ["min" if sign > 0 else "max" for sign in signs]
    return stored(folder, sorted(points), names="abcde"[:objectives], senses=senses, **facts)


def zigzag(folder):
    """Segments whose solutions differ where they meet, with jumps, open ends and lone points."""
    rng, rows, (x, y) = random.Random(0), [], (0, 500)
    for _ in range(30):
        across, down = rng.choice([(0, 0), *[(rng.randint(1, 9), rng.randint(1, 9))] * 4])
        jumps = not across or rng.random() < 0.3
        closed = not across or not jumps
        rows.append((x, y, x + across, y - down, "true", str(closed).lower()))
        x, y = x + across + (not across), y - down - 3 * jumps
    return stored(folder, rows, "segments.csv")


RESULTS = {
    "two": lambda folder: scattered(folder, 2, 60),
    "floats": lambda folder: scattered(folder, 2, 60, floating_point=["a", "b"]),
    "three": lambda folder: scattered(folder, 3, 60),
    "five": lambda folder: scattered(folder, 5, 60),
    "zigzag": zigzag,
    "plant": lambda folder: ef.solve(plant()),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_best_and_the_nearest_are_those_of_pick(browser, tmp_path, kind):
    result, outcomes = RESULTS[kind](tmp_path / "r"), set()
    with reading(browser, result, tmp_path) as reader:
        for answer, limits, k in cases(reader, result, 200):
            row, best = int(answer["heading"].split()[-1]), result.axes[k]["name"]
            outcomes.add(answer["found"])
            if not answer["found"]:
                with pytest.raises(LookupError, match=rf"nearest is [a-z ]+ {row},"):
                    result.pick(limits, best=best)
                continue
            chosen = result.pick(limits, best=best)
            assert (row, answer["outside"]) == (chosen.point, ""), limits
            count = re.search(r" of (\d+) ", str(chosen))[1]
            assert answer["count"].split()[0] == count
            for table, expected in (
                ("objectives", chosen.objectives),
                ("solution", chosen.solution),
            ):
                shown = {name: number(text) for name, text in answer[table]}
                assert shown == pytest.approx(expected, rel=2e-7, abs=1e-12), limits
    assert outcomes == {True, False}


def test_the_values_of_a_point_inside_a_segment_admit_it_together(browser, tmp_path):
    result = stored(tmp_path / "r", [(0.1, 7.3, 3.1, 1.3, "true", "true")], "segments.csv")
    with reading(browser, result, tmp_path) as reader:
        for tenths in range(2, 31):
            cost, risk = f"{tenths / 10:g}", f"{(75 - 2 * tenths) / 10:g}"
            answer = reader.page.evaluate(ANSWER, [[(0, 1, cost), (1, 1, risk)], 0])
            assert (answer["found"], answer["outside"]) == (True, "")
            assert answer["objectives"] == [["cost", cost], ["risk", risk]]
            lines = str(result.pick([f"cost<={cost}", f"risk<={risk}"])).splitlines()
            assert [line.split() for line in lines[1:3]] == answer["objectives"]


def test_a_click_on_a_corner_gives_the_solution_of_pick(browser, tmp_path):
    rows = [(0, 9, 2, 4, "true", "true"), (2, 4, 9, 0, "true", "true")]
    result = stored(tmp_path / "r", rows, "segments.csv")
    with reading(browser, result, tmp_path) as reader:
        for beside in ([1.99, 4.025], [2.02, 3.99]):
            reader.click(beside)
            assert reader.table("solution") == [["x", str(result.pick("cost<=2").solution["x"])]]


@pytest.mark.parametrize("kind", ["two", "three", "five", "zigzag"])
def test_a_thinned_page_bounds_what_pick_finds(browser, tmp_path, monkeypatch, kind):
    monkeypatch.setattr(pages, "MAX_POINTS", 20)
    result, gaps = RESULTS[kind](tmp_path / "r"), []
    with reading(browser, result, tmp_path) as reader:
        assert "The page is thinned to" in reader.page.inner_text("header")
        for answer, limits, k in cases(reader, result, 150):
            name, sign = result.axes[k]["name"], result.signs[k]
            try:
                chosen = result.pick(limits, best=name)
            except LookupError:
                assert not answer["found"]
                continue
            _, listed, bound, gap = answer["bounds"][k]
            assert sign * (chosen.objectives[name] - number(bound)) >= -1e-5
            if answer["found"]:
                assert listed == answer["objectives"][k][1]
                gaps.append(sign * (number(listed) - chosen.objectives[name]))
                assert -1e-5 <= gaps[-1] <= number(gap) + 1e-5
                assert limits or answer["heading"].endswith(f" {chosen.point}")
            else:
                assert answer["count"].endswith("that the page leaves out may.")
    assert max(gaps) > 0.1
