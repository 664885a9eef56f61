import numpy as np
import pytest
import vl_convert
from hypothesis import given
from hypothesis import strategies as st
from support.campaigns import POINTS, write_result

from exactfront.errors import InputError
from exactfront.results.charts import result_chart
from exactfront.results.charts.hull import weight_cells
from exactfront.results.listing import shares, thinned
from exactfront.results.result import Result

SEGMENTS = [
    (0, 10, 2, 7, "true", "true"),
    (2, 7, 4, 6, "true", "false"),
    (4, 4, 4, 4, "true", "true"),
]
SELECTION = {
    **{"names": ["a", "f", "b"], "verb": "select", "function": "f", "points": 1},
    **{"value": 2.5, "point": [4, 6], "attained": False},
}


def drawn(folder, tables, **facts):
    """The chart's valid specification, all its rows of data, and its picture."""
    spec = result_chart(Result(write_result(folder / "run", tables, **facts))).to_dict()
    rows = [row for rows in spec["datasets"].values() for row in rows]
    return spec, rows, vl_convert.vegalite_to_svg(spec)


@pytest.mark.parametrize("file", ["front.csv", "vertices.csv"])
@pytest.mark.parametrize("objectives", [2, 3, 5])
@pytest.mark.parametrize("points", [1, 2])
def test_every_point_is_drawn_with_its_solution(tmp_path, file, objectives, points):
    names = [f'<a&{k}> "b.c[0]\\' for k in range(objectives)]
    values = np.eye(objectives, dtype=int)[:points][::-1].tolist()
    _, rows, svg = drawn(tmp_path, {file: values}, names=names)
    shown = {
        r["solution"]: [r[f"z{k}"] for k in range(objectives)] for r in rows if "solution" in r
    }
    assert shown == {f"x = {number}": point for number, point in enumerate(values, start=1)}
    assert "&lt;a&amp;1&gt;" in svg
    assert "NaN" not in svg


def test_a_thinned_front_says_so_and_keeps_solutions_with_their_points(tmp_path):
    spec, rows, _ = drawn(tmp_path, {"front.csv": [(k, -k * k) for k in range(9000)]})
    assert f"thinned for display to {len(rows):,} of 9,000 points" in spec["title"]["subtitle"]
    assert all(row["solution"] == f"x = {row['z0'] + 1:.0f}" for row in rows)


def test_a_static_picture_is_the_same_without_its_solutions(tmp_path):
    full, _, _ = drawn(tmp_path, {"front.csv": POINTS})
    (tmp_path / "run/solutions.parquet").unlink()
    bare = result_chart(Result(tmp_path / "run"), tooltips=False).to_dict()
    assert vl_convert.vegalite_to_png(bare) == vl_convert.vegalite_to_png(full)


def test_long_and_empty_solutions(tmp_path):
    solutions = [(1, f"x{k}", 0.5) for k in range(100)]
    _, rows, _ = drawn(tmp_path, {"front.csv": POINTS[:2]}, solutions=solutions)
    assert rows[0]["solution"] == "all variables are 0"
    assert rows[1]["solution"].endswith("x59 = 0.5, … (100 non-zero in all)")


@given(st.lists(st.tuples(*[st.integers(1, 10**4)] * 2), min_size=1), st.integers(2, 20))
def test_thinning_leaves_no_point_far_from_a_shown_one(steps, limit):
    values = np.cumsum(steps, axis=0) * [1.0, -1.0]
    kept = thinned(values, limit)
    assert len(kept) <= limit + 1
    assert (kept[0], kept[-1]) == (0, len(values) - 1)
    scaled = shares(values)
    assert np.linalg.norm(scaled[:, None] - scaled[kept], axis=2).min(axis=1).max() <= 2 / (
        limit - 1
    )


@given(st.sets(st.tuples(*[st.integers(0, 6)] * 3), min_size=1, max_size=15))
def test_weight_cells_tile_the_triangle_and_hold_their_best_vertex(points):
    vertices, area = np.array(sorted(points), float), 0
    for vertex, cell in zip(vertices, weight_cells(vertices), strict=True):
        if len(cell):
            assert np.allclose(cell @ vertex, (cell @ vertices.T).min(axis=1))
            x, y = cell[:, 0], cell[:, 1]
            area += abs(x @ np.roll(y, 1) - y @ np.roll(x, 1))
    assert area == pytest.approx(1)


def test_a_frontier_shows_its_open_ends_and_does_not_bridge_gaps(tmp_path):
    _, rows, _ = drawn(tmp_path, {"segments.csv": SEGMENTS})
    assert [(r["z0"], r["z1"], r["piece"], r["kind"], r["solution"]) for r in rows] == [
        (0, 10, 1, "closed end", "x = 1"),
        (2, 7, 1, "joint", "x = 2"),
        (4, 6, 1, "open end", "x = 4"),
        (4, 4, 2, "closed end", "x = 5"),
    ]


@pytest.mark.parametrize("explored", [SEGMENTS, []])
def test_a_selection_shows_its_point(tmp_path, explored):
    tables = {"explored.csv": explored}
    _, rows, svg = drawn(tmp_path, tables, **SELECTION)
    assert [(r["z0"], r["z1"]) for r in rows if r["kind"] == "selected"] == [(4, 6)]
    assert "f approaches, at an open end, 2.5" in svg
    assert "b (min)" in svg


def test_a_partial_front_shows_what_is_open(tmp_path):
    region = [{"best": [None, 9], "worst": [1, None]}]
    _, rows, _ = drawn(tmp_path, {"front.csv": POINTS}, status="partial", open_region=region)
    (box,) = (row for row in rows if "end0" in row)
    assert box["z0"] < box["end0"] == 1
    assert box["end1"] > box["z1"] == 9


def test_a_result_without_points_says_why(tmp_path):
    *_, svg = drawn(tmp_path, {"front.csv": []}, status="infeasible", message="no solution")
    assert "infeasible: no solution" in svg
    with pytest.raises(InputError, match=r"no readable run\.json"):
        result_chart(Result(tmp_path))
