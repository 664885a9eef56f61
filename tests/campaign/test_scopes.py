"""Limits and rates in a campaign's config."""

import pytest

from exactfront import load
from exactfront.campaign.manifest import Roster
from exactfront.campaign.workflow import Workflow
from exactfront.errors import InputError
from exactfront.report.aggregate import aggregate, cross_check
from exactfront.report.manifest import read_runs

CONFIG = """
instances: {a: {family: knapsack, parameters: {items: 9}}}
limit: LIMIT
algorithms:
  epsilon: {limit: []}
  part: {algorithm: epsilon, shards: 2}
  rated: {algorithm: regions, worth: profit2=1..2 profit1, shards: 2}
  inner:
"""


def table(plan):
    aggregate(Roster.of(plan).write(), plan.results)
    return {row["label"]: row for row in read_runs(plan.results).iter_rows(named=True)}


def test_runs_keep_to_their_limits_and_are_held_against_the_whole_front(planned, perform):
    perform(plan := planned(CONFIG.replace("LIMIT", "[]")))
    whole = load(plan.finish("a-1", "epsilon.scip").folder)
    side, sign = whole.front["profit1"][1], "<" if whole.signs[0] > 0 else ">"
    plan = planned(CONFIG.replace("LIMIT", f"profit1{sign}={side}"))
    standing = Workflow(plan, 1).standings[part := plan.finish("a-1", "part.scip")]
    assert f"limit: default → profit1 {sign}= {side}" in standing.changes
    assert {run.split("/")[1] for run in perform(plan)} == {"part.scip", "rated.scip"}
    kept = [z for z in whole.front.rows() if whole.signs[0] * (z[0] - side) <= 0]
    assert load(part.folder).front.rows() == kept != whole.front.rows()
    rows = table(plan)
    assert [rows[name]["agreement"] for name in ("part", "rated")] == ["agrees"] * 2
    assert rows["rated"]["question"] == f"limit=profit1 {sign}= {side}, worth=profit2=1..2 profit1"
    assert not perform(planned(CONFIG.replace("LIMIT", f"'profit1 {sign}= {side}.0'")))


def test_a_limited_run_that_differs_from_the_whole_front_disagrees(planned, perform, monkeypatch):
    monkeypatch.setattr("exactfront.reductions.limits._in_steps", lambda *_: -(10**6))
    perform(plan := planned(CONFIG.replace("LIMIT", "profit1>=0")))
    assert table(plan)["part"]["agreement"] == "disagrees"
    with pytest.raises(InputError, match="that part of epsilon"):
        cross_check(plan.results)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("auto: {limit: profit1=3}", "not of the form"),
        ("auto: {worth: profit1=3..2 profit2}", "a range that rises"),
        ("inner: {limit: profit1<=3}", "goes only with solve"),
    ],
)
def test_a_bad_limit_is_refused_with_its_place(planned, entry, message):
    with pytest.raises(InputError, match=rf"config.yaml.*line 2.*{message}"):
        planned(f"instances: {{a: {{family: knapsack}}}}\nalgorithms: {{{entry}}}")
