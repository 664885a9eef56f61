import json
import math
import operator
import random
from fractions import Fraction

import numpy as np
import pytest
from support.places import ROOT
from support.results import HOSTILE, plant, stored

import exactfront as ef
from exactfront.cli import execute
from exactfront.results import reading

POINTS = [(1, 9), (2, 5), (4, 4), (8, 3)]
RELATIONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
RELEASED = ROOT.parent / "shared" / "released"


def random_front(rng, signs):
    points = {tuple(Fraction(rng.randint(-30, 30), 3) for _ in signs) for _ in range(40)}
    beaten = {
        z
        for z in points
        for y in points - {z}
        if all(s * a <= s * b for s, a, b in zip(signs, y, z, strict=True))
    }
    return sorted(points - beaten)


@pytest.mark.parametrize("seed", range(12))
def test_a_pick_agrees_with_a_plain_filter(tmp_path, seed):
    rng = random.Random(seed)
    names = list("abcd")[: 2 + seed % 3]
    signs = [rng.choice([1, -1]) for _ in names]
    front, axes = random_front(rng, signs), range(len(names))
    senses = ["min" if sign > 0 else "max" for sign in signs]
    result = stored(tmp_path / "r", front, names=names, senses=senses)

    def spread(points, k):
        return max(z[k] for z in points) - min(z[k] for z in points) or 1

    for _ in range(6):
        limits = [
            (k, rng.choice(list(RELATIONS)), rng.choice(front)[k])
            for k in rng.sample(axes, rng.randint(0, 2))
        ]
        texts = [f"{names[k]}{relation}{value}" for k, relation, value in limits]
        allowed = [z for z in front if all(RELATIONS[r](z[k], v) for k, r, v in limits)]
        if not allowed:
            with pytest.raises(LookupError, match="the nearest is point"):
                result.pick(texts)
            continue
        k = rng.choice(axes)
        chosen = result.pick(texts, best=names[k])
        expected = min(allowed, key=lambda z: [signs[j] * z[j] for j in (k, *axes)])
        assert front[chosen.point] == expected
        assert list(chosen.objectives.values()) == list(map(float, expected))
        assert chosen.solution == {"x": chosen.point + 1}

        wish = [rng.randint(-10, 10) for _ in axes]
        far = {z: sum(((z[j] - wish[j]) / spread(front, j)) ** 2 for j in axes) for z in allowed}
        assert far[front[result.pick(texts, near=wish).point]] == min(far.values())

        sums = {z: sum(signs[j] * z[j] / spread(allowed, j) for j in axes) for z in allowed}
        knee = front[result.pick(texts, knee=True).point]
        bends = len(names) > 2 or min(sums.values()) < sums[allowed[0]]
        assert knee in allowed
        assert sums[knee] == min(sums.values()) or not bends


def test_a_front_without_a_bend_has_its_knee_in_the_middle(tmp_path):
    assert stored(tmp_path / "r", [(0, 10), (4, 9), (7, 7), (9, 4), (10, 0)]).pick().point == 2


def test_digits_beyond_a_float_decide(tmp_path):
    big = 10**18
    result = stored(tmp_path / "r", [(big, 3), (big + 1, 2), (big + 2, 1)])
    assert result.pick(f"cost<={big + 1}").objectives == {"cost": big + 1, "risk": 2}
    assert result.pick("risk<=2").point == 1


def test_the_text_names_the_solution_and_the_neighbours(tmp_path, capsys):
    folder = stored(tmp_path / "r", POINTS, status="partial").folder
    assert execute(["pick", str(folder), "--limit", "risk ≤ 5"]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "point 1: the best cost of 3 points with risk <= 5",
        "  cost  2",
        "  risk  5",
        "solution, without its zeros",
        "  x  2",
        "neighbours",
        "  point 0 saves 1 in cost and adds 4 to risk, outside the limits",
        "  point 2 saves 1 in risk and adds 2 to cost",
        "note: this result is partial: points may be missing",
    ]


def test_json_is_alone_on_stdout(tmp_path, capsys):
    facts = {"names": HOSTILE[2:4], "status": "approximate", "tolerance": 0.025}
    folder = stored(tmp_path / "r", POINTS, **facts).folder
    flags = ["--limit", f"{HOSTILE[3]}<=4", "--near", "-1,4", "--json"]
    assert execute(["pick", str(folder), *flags]) == 0
    out, err = capsys.readouterr()
    objectives = dict.fromkeys(HOSTILE[2:4], 4)
    assert json.loads(out) == {"point": 2, "objectives": objectives, "solution": {"x": 3}}
    assert "approximate" in err
    assert "2.5%" in err


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        (["--limit", "cost<=3", "--limit", "risk<=4.5"], 1, "point 1, with cost 2, risk 5"),
        (["--limit", "cots<=3"], 2, "cost"),
        (["--limit", "cost"], 2, "a shell needs the quotes"),
        (["--limit", "cost<=1,5"], 2, "'1,5' is not a number"),
        (["--limit", "cost<=5%"], 2, "'5%' is not a number"),
        (["--limit", "cost<=1e399"], 2, "beyond the limit"),
        (["--near", "1"], 2, "one value for each objective (cost, risk)"),
        (["--near", "1,nan"], 2, "'nan' is not a number"),
        (["--knee", "--best", "cost"], 2, "only one of"),
    ],
)
def test_what_cannot_be_picked_gets_one_line(tmp_path, capsys, flags, code, message):
    assert execute(["pick", str(stored(tmp_path / "r", POINTS).folder), *flags]) == code
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_warnings_and_the_cause_of_doubt_are_repeated(tmp_path, capsys):
    facts = {"status": "heuristic", "message": "x is huge", "warnings": ["a split\x1b"]}
    result = stored(tmp_path / "r", POINTS, **facts)
    assert (result.pick().notes[-1], result.pick().warnings) == ("x is huge", ["a split\x1b"])
    folder = str(result.folder)
    for command in (
        ["pick", folder],
        ["pick", folder, "--limit", "cost<=0"],
        ["export", folder, str(tmp_path / "t.csv")],
        ["pick", folder, "--json"],
    ):
        execute(command)
        out, err = capsys.readouterr()
        assert "x is huge" in out + err
        assert "warning: a split?" in out + err
    assert json.loads(out)["warnings"] == ["a split\x1b"]


@pytest.mark.parametrize("floating_point", [[], ["cost", "risk"]])
def test_a_shown_value_admits_its_own_point(tmp_path, floating_point):
    rng = random.Random(0)
    points = [
        (0.1 + 0.2, 0.7 + 0.1),
        *((z, z) for z in (rng.uniform(1, 9) * 7**k for k in range(21))),
    ]
    facts = {"senses": ["min", "max"], "floating_point": floating_point}
    result = stored(tmp_path / "r", sorted(points), **facts)
    for row, point in enumerate(sorted(points)):
        lines = str(result.pick(near=point)).replace(",", "").splitlines()
        cost, risk = (line.split()[1] for line in lines[1:3])
        assert result.pick([f"cost<={cost}", f"risk>={risk}"]).point == row
        if not row:
            assert (cost, risk) == (
                ("0.3", "0.8") if floating_point else ("0.30000001", "0.79999999")
            )


def test_an_empty_result_has_no_point(tmp_path):
    with pytest.raises(LookupError, match="no point to pick: infeasible"):
        stored(tmp_path / "r", [], status="infeasible").pick()


def test_a_solution_is_found_across_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "_BLOCK_ROWS", 3)
    counts = [0, 7, 1, 0, 3, 2, 0]
    rows = [(point, f"x{j}", j + 1) for point, count in enumerate(counts) for j in range(count)]
    path = stored(tmp_path / "r", POINTS, solutions=rows).folder / "solutions.parquet"
    for point, count in enumerate(counts):
        assert reading.read_solution(path, point) == {f"x{j}": j + 1 for j in range(count)}


def test_picks_inside_segments_agree_with_a_fine_grid():
    result = ef.solve(plant())
    grid = np.array(
        [
            (slow + 3 * fast + 9 * new, 30 - 2 * slow - fast - 15 * new)
            for new in (0, 1)
            for slow, fast in [
                *((t, 0) for t in np.linspace(0, 4, 401)),
                *((4, t) for t in np.linspace(0, 4, 401)),
            ]
        ]
    )
    grid = grid[(grid[:, 0] < 9) | (grid[:, 1] <= 15)]

    def point(chosen):
        new, slow, fast = (chosen.solution.get(name, 0) for name in ("new", "slow", "fast"))
        assert new in (0, 1)
        values = [slow + 3 * fast + 9 * new, 30 - 2 * slow - fast - 15 * new]
        assert list(chosen.objectives.values()) == pytest.approx(values)
        return np.array(values)

    for most in (0, 1.3, 4, 7.7, 9, 11.1, 99):
        chosen = result.pick(f"cost<={most}")
        assert chosen.objectives["cost"] <= most
        assert point(chosen)[1] == pytest.approx(grid[grid[:, 0] <= most, 1].min(), abs=0.03)
    for wish in [(2, 24), (6, 20), (9, 21), (20, 0), (-5, 50)]:
        least = np.hypot(*((grid - wish) / [25, 27]).T).min()
        distance = math.hypot(*(point(result.pick(near=wish)) - wish) / [25, 27])
        assert least - 2e-3 <= distance <= least + 1e-9
    assert point(result.pick(knee=True)) == pytest.approx([13, 7])
    assert point(result.pick("cost<=2", knee=True)) == pytest.approx([1, 28])
    assert result.pick("cost<9").objectives["cost"] < 9
    assert result.pick("cost>=9", best="cost").objectives == {"cost": 9, "waste": 15}
    assert str(result.pick("cost<=1")).startswith("inside segment 0: the best waste")
    with pytest.raises(LookupError, match="nearest is on segment 0"):
        result.pick(["cost<=1", "waste<=26"])


@pytest.mark.skipif(not RELEASED.is_dir(), reason="../shared/released is absent")
@pytest.mark.parametrize("kind", ["projects", "frontier", "hull", "selection"])
def test_released_results_can_be_picked_from(kind):
    result = ef.load(RELEASED / "db8367a" / "finished" / kind)
    first = result.axes[0]["name"]
    chosen = result.pick(best=first)
    expected = result.record["point" if kind == "selection" else "ideal"][0]
    assert chosen.objectives[first] == expected
    stored_point = 2 * chosen.point + 1 if kind == "frontier" else chosen.point
    assert chosen.solution == result.solution(stored_point)
