"""Certificates as one more step of a campaign."""

import pytest
from campaign.study import Study
from support.certificates import read, rejection

from exactfront.campaign.manifest import Roster
from exactfront.campaign.status import Status
from exactfront.campaign.workflow import Workflow
from exactfront.report.aggregate import aggregate
from exactfront.report.manifest import read_runs

CONFIG = """
instances:
  a: {family: knapsack, parameters: {items: 9}}
  curved: {family: convex-quadratic, parameters: {variables: 3}}
certify: true
algorithms:
  epsilon: {shards: 2}
  regions: {certify: false, instances: a}
"""


def marks(plan):
    aggregate(Roster.of(plan).write(), plan.results)
    rows = read_runs(plan.results).select("set", "label", "status", "certificate").rows()
    return {row[:2]: row[2:] for row in rows}


def test_runs_that_ask_get_a_checked_certificate_or_the_reason(planned, perform):
    perform(planned(CONFIG.replace("certify: true", "")))
    plan = planned(CONFIG)
    assert not perform(plan)
    found = marks(plan)
    assert found["a", "epsilon"] == ("complete", "checked") and found["a", "regions"][1] is None
    assert "is not linear" in found["curved", "epsilon"][1]
    step = plan.certify("a-1", "epsilon.scip")
    assert rejection(read(step.folder)) is None and not Workflow(plan, 1).standings[step].due
    (step.folder / "certificate.jsonl.xz").write_text("altered")
    assert marks(plan)["a", "epsilon"] == ("complete", "none")
    assert not perform(plan) and marks(plan) == found
    assert marks(planned(CONFIG.replace("items: 9", "items: 8")))["a", "epsilon"][1] == "none"


def test_a_refuted_run_is_wrong_and_fails_the_campaign(planned, perform, monkeypatch):
    monkeypatch.setattr("exactfront.reductions.limits._in_steps", lambda *_: -(10**6))
    perform(plan := planned(CONFIG.replace("shards: 2", "limit: profit1>=0, instances: a")))
    assert marks(plan)["a", "epsilon"] == ("wrong", "none")
    status = Status(plan)
    assert status.errors == 1 and "a point is missing" in status.text()


@pytest.mark.slow
def test_the_rule_runs_once_and_the_report_shows_it(tmp_path):
    study = Study(tmp_path, "instances: {a: {family: knapsack, parameters: {items: 9}}}\n")
    study.run("--cores", 1, "--until", "aggregate")
    study.edit("instances", "certify: true\ninstances")
    counts = study.run("--cores", 1)
    assert counts["certify"] == 1 and "solve" not in counts
    assert [row["certificate"] for row in study.rows()] == ["checked"]
    assert "proven by a checked certificate" in (study.results / "report.html").read_text()
    assert not study.run("--cores", 1)
