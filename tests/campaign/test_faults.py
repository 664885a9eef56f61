"""Ways in which a campaign could keep a wrong result or lose a right one, with real Snakemake."""

import os
import shutil
import time
from pathlib import Path

import pytest
from campaign.study import Study

from exactfront.campaign.launch import init

pytestmark = pytest.mark.slow

KNAPSACK = "instances:\n  kp: {family: knapsack, parameters: {items: %d, seed: 1}}\n"
FPA, WALK = (Path(f"results/runs/kp-1/{name}.scip") for name in ("fpa", "walk"))


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    init(tmp_path)
    return Study(tmp_path, KNAPSACK % 12 + "algorithms: [fpa]\n")


def edit_walk(old, new):
    path = Path("algorithms/walk.py")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize("forgotten", [False, True])
def test_an_own_rule_sees_the_new_model(study, forgotten):
    Path("rules/mine.smk").write_text(
        f'rule copy:\n  input: "{FPA}/front.csv"\n  output: "copy.csv"\n'
        '  shell: "cp {input} {output}"\n'
    )
    study.run("solved")
    old = (FPA / "front.csv").read_text()
    study.edit("items: 12", "items: 6")
    if forgotten:
        shutil.rmtree(".snakemake")
    study.run("copy.csv")
    assert Path("copy.csv").read_text() == (FPA / "front.csv").read_text() != old


def test_a_deleted_or_damaged_run_is_redone(study):
    study.edit("[fpa]", "[fpa, walk]")
    study.run("tables")
    whole = (FPA / "front.csv").read_text()
    for harm in (lambda: shutil.rmtree(WALK), lambda: os.truncate(WALK / "front.csv", 20)):
        harm()
        assert study.run("tables")["solve"] == 1
        assert (WALK / "front.csv").read_text() == whole


def test_a_time_out_starts_afresh_on_more_threads_and_the_table_says_what_held(study):
    study.configure(KNAPSACK % 200 + "algorithms: [epsilon]\ntime_limit: 1\nthreads: 2\n")
    study.run("tables", "--cores", 1)
    assert [(row["threads"], row["time_limit"]) for row in study.rows()] == [("1", "1.0")]
    study.run("solved", "--cores", 2)
    record = study.record("kp-1/epsilon.scip")
    assert (record["threads"], record["attempts"]) == (2, 1)

    study.edit("time_limit: 1", "time_limit: 0.5")
    assert "solve" not in study.run("tables", "--cores", 1)
    assert [(row["threads"], row["time_limit"]) for row in study.rows()] == [("2", "1.0")]
    study.edit("time_limit: 0.5", "time_limit: 2")
    output = study.call("run", "-n", "solved", "--cores", 2)
    assert "the time limit: 1 s → 2 s" in output
    assert "Params have changed" in output


def test_a_result_outlives_a_crash_of_new_code(study):
    study.edit("[fpa]", "[walk]")
    study.run("solved")
    first = study.record("kp-1/walk.scip")
    edit_walk("    limit = None\n", "    limit = 1 / 0\n")
    study.run("tables", code=1)
    [row] = study.rows()
    assert (row["status"], row["folder"]) == ("failed", "runs/kp-1/walk.scip")
    assert "ZeroDivisionError" in row["message"]
    assert "Traceback" in (WALK / "solve.log").read_text()
    assert study.record("kp-1/walk.scip/earlier-1") == first

    edit_walk("1 / 0", "None")
    assert "it reuses" in study.call("run", "solved")
    assert study.record("kp-1/walk.scip") == first


def test_a_disagreement_fails_the_campaign_after_the_report_which_spares_other_files(study):
    mine = [Path("paper/figures/mine.svg"), Path("paper/tables/mine.tex")]
    for path in mine:
        path.parent.mkdir(parents=True)
        path.write_text("mine")
    edit_walk("best.values[1] - 1", "best.values[1] - 400")
    study.configure(KNAPSACK % 25 + "algorithms: [fpa, walk]\nresults: paper\n")
    for target in ("all", "all", "tables"):
        assert "kp-1, walk: it disagrees with fpa" in study.call("run", target, code=1)
    assert all(path.exists() for path in [*mine, Path("paper/runs.csv"), Path("paper/report.html")])


def test_files_dated_in_the_future_neither_rerun_nor_hide_anything(study):
    study.configure("instances: instances/projects.lp\nalgorithms: [fpa]\n")
    study.run("tables")
    for number, path in enumerate(
        sorted([*Path().glob("results/**/*"), *Path().glob("instances/*")])
    ):
        os.utime(path, (time.time() + 10**6 - number,) * 2)
    assert study.run("-n", "solved") == {}
    study.edit("[fpa]", "[fpa, epsilon]")
    assert study.run("tables")["solve"] == 1
    assert [row["agreement"] for row in study.rows()] == ["agrees", "agrees"]
    assert study.run("-n", "tables") == {}


def test_a_campaign_under_a_limit_on_addresses_gets_its_report(study):
    limited = ["sh", "-c", 'ulimit -v 5000000; exec "$@"', "sh"]
    study = Study(study.folder, KNAPSACK % 6 + "algorithms: [fpa]", prefix=limited)
    output = study.call("run", "--cores", 1)
    assert "exactfront: warning: results/figures: 1 figure cannot be drawn" in output
    assert [row["status"] for row in study.rows()] == ["complete"]
    assert Path("results/report.html").exists()
