"""Which code each step follows, and what a job does with a scaled model of other code."""

import pickle

import pytest

from exactfront import fingerprint, load
from exactfront.campaign import versions, work
from exactfront.campaign.workflow import Workflow

ONE = "instances: {a: {family: knapsack, parameters: {items: 4}}}\n"
CONFIG = """
instances:
  a: {family: knapsack, parameters: {items: 4}}
  p: {family: portfolio}
algorithms: {epsilon: {shards: 2}, fpa: , inner: }
"""


def versions_by_step(plan):
    versions._in_package.cache_clear()
    steps = {
        "generate": plan.generate("a-1"),
        "portfolio": plan.generate("p-1"),
        "scale": plan.scale("a-1"),
        "epsilon": plan.shard("a-1", "epsilon.scip", 1),
        "merge": plan.finish("a-1", "epsilon.scip"),
        **{name: plan.finish("a-1", f"{name}.scip") for name in ("fpa", "inner")},
    }
    return {name: step.code.digest for name, step in steps.items()} | Workflow(plan, 1).versions


@pytest.mark.parametrize(
    ("edited", "stale"),
    [
        ("algorithms/integer/fpa/search.py", {"fpa"}),
        ("algorithms/integer/epsilon.py", {"epsilon", "merge"}),
        ("algorithms/hull/inner.py", {"inner"}),
        ("kernels/knapsack/search.py", set()),
        ("families/knapsack.py", {"generate"}),
        ("prices/workbook.py", {"portfolio"}),
        ("results/writers/front.py", {"merge"}),
        ("results/reading.py", {"merge", "aggregate", "plot", "page"}),
        ("results/charts/hull.py", {"plot", "page"}),
        ("report/studies/hull.py", {"plot", "page"}),
    ],
)
def test_an_edit_makes_only_its_own_steps_stale(planned, monkeypatch, edited, stale):
    before, inspect = versions_by_step(planned(CONFIG)), fingerprint._inspect

    def changed(path):
        digest, imports = inspect(path)
        return "edited" if path.match(f"exactfront/{edited}") else digest, imports

    with monkeypatch.context() as patch:
        patch.setattr(fingerprint, "_inspect", changed)
        after = versions_by_step(planned(CONFIG))
    assert versions_by_step(planned(CONFIG)) == before
    assert {step for step in before if before[step] != after[step]} == stale


@pytest.mark.parametrize("name", ["cores", "branch-and-bound", "dynamic-programming", "enclosure"])
@pytest.mark.parametrize("edited", ["algorithms/integer/regions/search.py", "solvers/scip.py"])
def test_an_edit_of_a_fallback_makes_a_run_stale(planned, monkeypatch, name, edited):
    def version():
        (run,) = (plan := planned(f"{ONE}algorithms: {name}")).runs
        return plan.finish(*run).code.digest

    before, inspect = version(), fingerprint._inspect

    def changed(path):
        digest, imports = inspect(path)
        return "edited" if path.match(f"exactfront/{edited}") else digest, imports

    monkeypatch.setattr(fingerprint, "_inspect", changed)
    assert version() != before


@pytest.mark.parametrize(
    "content",
    [
        b"cexactfront.reductions.scaling\nMovedAway\n.",
        b"cexactfront.moved_away\nScaledModel\n.",
        b"\x80\x04cut short",
        pickle.dumps(("the key of other code", "an outdated model")),
    ],
)
def test_a_job_scales_again_if_the_pickle_is_of_no_use(planned, perform, content):
    perform(plan := planned(ONE + "algorithms: epsilon"))
    (plan.scale("a-1").folder / "scaled.pickle").write_bytes(content)
    perform(plan := planned(ONE + "algorithms: fpa"))
    assert load(plan.finish("a-1", "fpa.scip").folder).status == "complete"


def test_the_scaled_model_follows_the_code_that_scales_it(planned):
    parts = planned(ONE).scale("a-1").code.parts
    assert {"exactfront/reductions/scaling.py", "exactfront/formats/lp/reader.py"} <= parts.keys()


def test_a_sound_pickle_spares_reading_the_model(planned, perform, monkeypatch):
    perform(planned(ONE + "algorithms: epsilon"))
    monkeypatch.setattr(work, "read_and_scale", None)
    perform(plan := planned(ONE + "algorithms: fpa"))
    assert load(plan.finish("a-1", "fpa.scip").folder).status == "complete"
