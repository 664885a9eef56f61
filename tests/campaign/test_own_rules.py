"""A user's rules on result files."""

from pathlib import Path

import pytest
from campaign.study import Study
from support.places import TRAPS

from exactfront.campaign import own_rules, records

CONFIG = "instances: {a: {family: knapsack, count: 2}}\nalgorithms: [epsilon, fpa]"
RULES = """
rule copy:
    input: "results/runs/{instance}/epsilon.scip/front.csv"
    output: "copies/{instance}.csv"
    shell: "cp {input} {output}"

rule all_records:
    input: result_files("epsilon", "run.json")
    output: "records.txt"
    shell: "cat {input} > {output}"
"""


def test_a_slip_in_a_path_is_named(planned, capsys):
    plan = planned(CONFIG)
    with pytest.raises(SystemExit):
        own_rules.step_of_run(plan, "a-1", "epsilon", "front.csv")
    assert "unknown run 'epsilon' (did you mean 'epsilon.scip'?)" in capsys.readouterr().err
    assert own_rules.result_files(plan, "fpa", "run.json") == [
        f"results/runs/a-{number}/fpa.scip/run.json" for number in (1, 2)
    ]


def test_the_front_of_an_earlier_run_is_not_passed_on(tmp_path, capsys):
    (front := tmp_path / "front.csv").write_text("z1,z2\n")
    records.write(record := tmp_path / "run.json", records.failure("no licence") | {"files": {}})
    with pytest.raises(SystemExit):
        own_rules.confirm([record], front)
    assert "which is failed, has none: no licence" in capsys.readouterr().err


def test_hidden_files_and_those_of_a_clone_are_not_included(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rules").mkdir()
    for name in ("._mine.smk", "mine.smk", "plot.smk"):
        Path("rules", name).touch()
    assert [Path(file).name for file in own_rules.rule_files()] == ["mine.smk", "plot.smk"]
    Path("Snakefile").touch()
    assert [Path(file).name for file in own_rules.rule_files()] == ["mine.smk"]


@pytest.mark.slow
def test_a_rule_solves_what_it_needs_and_follows_the_front(tmp_path):
    study = Study(tmp_path, "instances: m.mof.json\nalgorithms: [epsilon, fpa]")
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules/mine.smk").write_text(RULES)
    model, copy = tmp_path / "m.mof.json", tmp_path / "copies/m.csv"
    front = study.results / "runs/m/epsilon.scip/front.csv"

    for trap in ("one-point", "decimal-steps"):
        model.write_bytes((TRAPS / f"{trap}.mof.json").read_bytes())
        output = study.call("run", "copies/m.csv", "records.txt")
        assert "Warning" not in output
        assert copy.read_text() == (TRAPS / f"{trap}.front.csv").read_text()
    assert not (study.results / "runs/m/fpa.scip").exists()
    assert study.run("-n", "copies/m.csv", "records.txt") == {}

    for lost in (front, front.with_name("run.json")):
        lost.unlink()
        study.call("run", "copies/m.csv")
        assert lost.exists()
