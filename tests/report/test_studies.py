import pytest
from support.campaigns import POINTS, Campaign

from exactfront.report import contents
from exactfront.report.manifest import Manifest
from exactfront.report.tables import Table

SEGMENT = [(0, 1, 1, 0, "true", "true")]


def exhibits(campaign):
    """By name: a table's rows as dicts, or the data of a figure."""
    runs = campaign.aggregate()
    sections = contents.sections(Manifest.read(campaign.manifest), runs)
    return {each.name: content(each) for section in sections for each in section.exhibits}


def content(exhibit):
    if not isinstance(exhibit, Table):
        return [row for rows in exhibit.chart.to_dict()["datasets"].values() for row in rows]
    names = [f"{group} {name}".strip() for name, group in exhibit.columns]
    return [dict(zip(names, row, strict=True)) for row in exhibit.rows]


def cases(rows):
    return {row["case"]: row["value"] for row in rows}


def test_portfolios_have_a_table_for_each_size(tmp_path):
    campaign = Campaign(tmp_path, studies=["portfolio"])
    for name, assets in [("p1", 5), ("p2", 5), ("p3", 10)]:
        campaign.add(name, "kernel", entry={"parameters": {"assets": assets}}, cpu_seconds=2.0)
    campaign.add("p1", "epsilon", entry={"parameters": {"assets": 5}})
    found = exhibits(campaign)
    assert [list(row.values()) for row in found["portfolio-5-assets"]] == [
        ["p1", 4, 2.0, 5, 1.0, 5],
        ["p2", 4, 2.0, 5, None, None],
        ["total", 8, 4.0, 10, None, None],
    ]
    assert len(found["portfolio-10-assets"]) == 2
    # Only p1 was given to both, so the other instances are no failures of epsilon.
    profile = found["profile-set-the-1-instance-given-to-epsilon-time"]
    assert {row["share"] for row in profile} == {1}


def test_the_partitioners_comparisons_take_their_own_runs(tmp_path):
    campaign = Campaign(tmp_path, studies=["partitioner"])

    def add(label, algorithm, seconds, front=POINTS, status="complete", **entry):
        entry |= {"family": "knapsack", "parameters": {"items": 20}}
        facts = {"algorithm": algorithm, "wall_seconds": seconds, "status": status}
        campaign.add("k", label, {"front.csv": front}, entry, **facts)

    add("fpa", "fpa", 6.0)
    add("box", "balanced-box", 9.0)
    add("norm", "fpa", 7.0, options={"scalarisation": "norm-2"})
    add("parallel", "fpa", 4.0, threads=2)
    add("guess", "fpa-gradient", 1.0, POINTS[:3], "heuristic")
    found = exhibits(campaign)

    def measured(name, measure):
        (row,) = found[f"partitioner-{name}"]
        return {key.split()[0]: value for key, value in row.items() if key.endswith(measure)}

    assert measured("methods", "seconds") == {"fpa": 6, "box": 9}
    assert measured("scalarisations", "seconds") == {"fpa": 6, "norm": 7}
    assert measured("threads", "speed-up") == pytest.approx({"fpa": 1, "parallel": 1.5})
    assert measured("heuristics", "% found") == {"guess": 75}
    assert "guess" not in {row["contender"] for row in found["profile-knapsack-time"]}


def test_hull_tables_average_the_solved_runs_by_form_and_size(tmp_path):
    campaign = Campaign(tmp_path, studies=["hull"])
    runs = [(False, 2, "complete"), (False, 3, "complete"), (False, 1, "partial")]
    for number, (linearised, count, status) in enumerate([*runs, (True, 4, "complete")]):
        entry = {"family": "covering", "parameters": {"items": 10, "linearised": linearised}}
        facts = {"verb": "hull", "facets": count + 1, "status": status}
        campaign.add(f"c{number}", "inner", {"vertices.csv": POINTS[:count]}, entry, **facts)
    assert [list(row.values()) for row in exhibits(campaign)["hull-covering"]] == [
        ["direct", 2, 10, 2.5, 3.5, 1.0, "2 of 3"],
        ["linearised", 2, 10, 4.0, 5.0, 1.0, "1 of 1"],
    ]


def test_the_efficient_set_study(tmp_path):
    campaign = Campaign(tmp_path, studies=["efficient-set"])
    steps = [(0.7, None, -200), (1.5, -50, -150), (3, -100, -150), (10, -100, -100)]
    trace = [dict(zip(["seconds", "value", "bound"], step, strict=True)) for step in steps]
    operations = {"ends": {"subproblems": 4, "seconds": 2.0}}

    def add(label, seconds, count, options, **facts):
        facts = {"verb": "select", "algorithm": "triangle-bounds", "value": -100} | facts
        facts |= {"wall_seconds": seconds, "subproblems": count, "trace": trace}
        entry = {"options": options, "parameters": {"size": 20}}
        tables = {"segments.csv": SEGMENT}
        campaign.add("m", label, tables, entry, details={"operations": operations}, **facts)

    add("bounds", 10.0, 90, {})
    add("no e3", 16.0, 120, {"e3": False})
    add("plain", 20.0, 180, dict.fromkeys(["e1", "e2", "e3", "e4"], False))
    add("rough", 5.0, 40, {"gap": 0.2}, status="heuristic", value=-75)
    add("whole", 40.0, 100, {"function": "f"}, verb="solve", algorithm="triangle-splitting")
    found = {name.removeprefix("efficient-set-"): rows for name, rows in exhibits(campaign).items()}

    assert list(found["comparison"][0].values()) == pytest.approx(
        ["C20", 75, 10, 10, 90, "1 of 1", 40, 100, "1 of 1"]
    )
    assert list(found["operations"][0].values()) == ["C20", 10, 90, 2, 4]
    assert cases(found["enhancements-time"]) == {"none": 0.5, "E3": 0.8, "all": 1}
    assert cases(found["enhancements-milps"])["none"] == 0.5
    assert [(row["seconds"], row["gap"]) for row in found["gap"]] == [(1.5, 2), (3, 0.5), (10, 0)]
    assert cases(found["tolerance-time"]) == {"0": 1, "0.2": 0.5}
    assert cases(found["tolerance-quality"]) == {"0": 1, "0.2": 0.8}
    assert {row["case"]: row["gap"] for row in found["limit-gap"]} == {
        "20%": 2,
        "40%": 0.5,
        "80%": 0.5,
    }
    assert list(cases(found["limit-quality"]).values()) == pytest.approx([0, 0, 2 / 3, 1, 1])


def test_the_decrease_from_triangle_splitting_is_taken_on_models_that_both_solved(tmp_path):
    campaign = Campaign(tmp_path, studies=["efficient-set"])

    def add(algorithm, seed, function, count, status="complete"):
        entry = {"parameters": {"size": 320, "seed": seed, "function_seed": function}}
        facts = {"algorithm": algorithm, "subproblems": count, "status": status}
        if algorithm == "triangle-bounds":
            facts |= {"verb": "select", "value": 1, "trace": [], "details": {"operations": {}}}
        campaign.add(f"m{seed}-f{function}", algorithm, {"segments.csv": SEGMENT}, entry, **facts)

    add("triangle-splitting", 1, 1, 100)
    add("triangle-bounds", 1, 1, 70)
    add("triangle-bounds", 1, 2, 90)
    add("triangle-splitting", 2, 1, 5000, "partial")
    add("triangle-bounds", 2, 1, 4000)
    (row,) = exhibits(campaign)["efficient-set-comparison"]
    assert row["% fewer MILPs"] == pytest.approx(20)
    assert (row["triangle-splitting solved"], row["triangle-bounds solved"]) == ("1 of 2", "3 of 3")


def test_means_are_compared_on_the_same_instances(tmp_path):
    campaign = Campaign(tmp_path, studies=["partitioner"])
    for instance, algorithm, count in [("a", "fpa", 4), ("a", "fpa-star", 4), ("b", "fpa", 1)]:
        campaign.add(instance, algorithm, {"front.csv": POINTS[:count]}, algorithm=algorithm)
    found = exhibits(campaign)
    # Only the first was given to both, so the comparison leaves out the other.
    assert found["partitioner-methods"][0]["points"] == 4
    assert found["partitioner-methods-all"][0]["points"] == 2.5
