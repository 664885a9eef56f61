"""What a change makes stale, what is said of it, and which work is used again."""

import json
import os
import shutil
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from support.places import ROOT, TRAPS

from exactfront import load, solve
from exactfront.campaign import checksums, records, work
from exactfront.campaign.manifest import Roster
from exactfront.campaign.status import state
from exactfront.campaign.workflow import Workflow, has_ended

CONFIG = """
time_limit: 100
instances:
  a: {family: knapsack, parameters: {items: 6}}
algorithms:
  e: {algorithm: epsilon, options: {step: 2, constraint: 1}}
"""
RUN = Path("results/runs/a-1/e.scip")
FILE = "instances: m.mof.json\nalgorithms: fpa"
SLOW = "instances: {a: {family: knapsack, parameters: {items: 300}}}\nalgorithms: epsilon\n"


def said(plan, cores=1):
    """Of the plan's first run: its state, and what a dry run says if it is due."""
    campaign = Workflow(plan, cores)
    step = campaign.runs[0]
    reason = campaign.order(step).reason if campaign.standings[step].due else None
    return state(step, campaign.standings)[0], reason


def row(plan):
    return json.loads(Roster.of(plan).write().read_text())["runs"][0]


def use(trap):
    shutil.copy(TRAPS / f"{trap}.mof.json", "m.mof.json")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("step: 2, constraint: 1", "constraint: 1, step: 2.0", None),
        ("step: 2", "step: 2, tuned: false", None),
        ("time_limit: 100", "time_limit: 200\nmemory_limit: 9GB", None),
        ("step: 2", "step: 3", "option step: 2 → 3"),
        ("step: 2, ", "", "option step: 2 → default"),
        ("items: 6", "items: 7", "parameter items: 6 → 7"),
        ("time_limit: 100", "threads: 2", "threads: 1 → 2"),
    ],
)
def test_a_change_of_the_config_is_named(planned, perform, old, new, cause):
    perform(planned(CONFIG))
    plan = planned(CONFIG.replace(old, new))
    assert said(plan) == ("stale" if cause else "done", cause)
    assert len(perform(plan)) == bool(cause)
    assert said(plan) == ("done", None)


def test_a_new_version_of_the_solver_is_named(planned, perform, monkeypatch):
    perform(planned(CONFIG))
    for module in ("campaign.variants", "runs.identity"):
        monkeypatch.setattr(f"exactfront.{module}.package_version", lambda _: "99")
    version = load(RUN).record["versions"]["pyscipopt"]
    cause = f"the solver's version: pyscipopt {version} → pyscipopt 99"
    assert said(planned(CONFIG)) == ("stale", cause)


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (lambda: (RUN / "front.csv").unlink(), "front.csv is gone"),
        (lambda: os.truncate(RUN / "solutions.parquet", 9), "solutions.parquet was altered"),
        (lambda: shutil.rmtree(RUN), "it is new"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*moved the earlier result")
def test_a_harmed_run_is_done_again(planned, perform, harm, cause):
    perform(plan := planned(CONFIG))
    front = (RUN / "front.csv").read_bytes()
    harm()
    assert said(plan)[1] == cause
    assert perform(plan) == ["a-1/e.scip"]
    assert (RUN / "front.csv").read_bytes() == front


def test_a_record_that_snakemake_has_undone_comes_back(planned, perform):
    perform(planned(CONFIG))
    backup = (RUN / "run.json").read_bytes()
    perform(plan := planned(CONFIG.replace("items: 6", "items: 9")))
    record = load(RUN).record
    (RUN / "run.json").write_bytes(backup)
    assert perform(plan) == []
    assert load(RUN).record == record


def test_a_record_from_before_a_forgotten_job_is_not_its_result(planned, perform):
    perform(planned(CONFIG))
    campaign = Workflow(plan := planned(CONFIG + "threads: 2"), 1)
    order = campaign.order(campaign.runs[0])
    job = SimpleNamespace(output=[order.step.output], params={"order": order})
    assert not has_ended(job)
    perform(plan)
    assert has_ended(job)


@pytest.mark.parametrize(
    ("old", "new", "worked"),
    [
        ("  e:", "  renamed:", []),
        ("options: {step: 2, ", "grid: {step: [2, 3]}, options: {", ["a-1/e-step3.scip"]),
        (
            "  e:",
            "  twin: {algorithm: epsilon, options: {step: 2, constraint: 1}}\n  e:",
            ["a-1/twin.scip"],
        ),
    ],
)
def test_runs_are_reused_under_another_name(planned, perform, old, new, worked):
    perform(planned(CONFIG))
    seconds, plan = load(RUN).record["wall_seconds"], planned(CONFIG.replace(old, new))
    assert (f"it reuses {RUN}" in said(plan)[1]) != ("twin" in new)
    assert perform(plan) == worked
    folders = [plan.finish(*run).folder for run in plan.runs]
    [kept] = [folder for folder in folders if load(folder).record["wall_seconds"] == seconds]
    shutil.rmtree(kept)
    assert len(perform(plan)) == 1


def test_variants_may_swap_their_names(planned, perform):
    config = "instances: {a: {family: knapsack, parameters: {items: 6}}}\nalgorithms: "
    perform(planned(config + "{x: {algorithm: fpa}, y: {algorithm: epsilon, shards: 2}}"))
    assert (
        perform(planned(config + "{y: {algorithm: fpa}, x: {algorithm: epsilon, shards: 2}}")) == []
    )
    assert load("results/runs/a-1/y.scip").record["algorithm"] == "fpa"


@pytest.mark.parametrize(
    ("old", "new", "warned"),
    [
        ("  a:", "  b:", True),
        ("parameters: {items: 6}", "grid: {items: [6], objectives: [2, 3]}", True),
        ("items: 6}", "items: 6}, count: 2", False),
        ("  a: {family: knapsack, parameters: {items: 6}", "  b: {family: knapsack", False),
    ],
)
def test_instances_that_are_drawn_anew_are_announced(planned, perform, old, new, warned):
    perform(planned(CONFIG))
    warnings = Workflow(planned(CONFIG.replace(old, new)), 1).warnings()
    assert ["is not a-1" in text and "To keep them" in text for text in warnings] == [True] * warned


def test_a_renamed_set_with_its_own_seed_keeps_its_runs(planned, perform):
    perform(planned(config := CONFIG.replace("items: 6", "items: 6, seed: 1")))
    plan = planned(config.replace("  a:", "  b:"))
    assert (Workflow(plan, 1).warnings(), perform(plan)) == ([], [])
    assert "/b-1/" in load("results/runs/b-1/e.scip").record["model"]


def test_a_reverted_model_gets_its_result_back(planned, perform):
    use("one-point")
    perform(plan := planned(FILE))
    first = load("results/runs/m/fpa.scip").record
    use("decimal-steps")
    assert said(plan) == ("stale", "the model file has changed")
    assert perform(plan) == ["m/fpa.scip"]
    use("one-point")
    assert perform(plan) == []
    assert load("results/runs/m/fpa.scip").record == first


@pytest.mark.parametrize("moment", ["before", "after"])
def test_the_key_is_that_of_the_bytes_that_were_read(planned, perform, monkeypatch, moment):
    def edited_meanwhile(*arguments, read=work.read_and_scale):
        monkeypatch.setattr(work, "read_and_scale", read)
        model = read(*arguments) if moment == "after" else None
        use("decimal-steps")
        return model or read(*arguments)

    use("one-point")
    monkeypatch.setattr(work, "read_and_scale", edited_meanwhile)
    perform(plan := planned(FILE))
    assert said(plan) == ("done", None)
    assert load("results/runs/m/fpa.scip").record["points"] > 1
    use("one-point")
    perform(plan)
    assert load("results/runs/m/fpa.scip").record["points"] == 1


def test_a_summary_made_while_a_model_was_edited_does_not_count(planned, perform):
    use("one-point")
    perform(plan := planned(FILE))
    for trap, counts in (("decimal-steps", False), ("one-point", True)):
        use(trap)
        Workflow(plan, 1).roster.write()
        assert bool(Workflow(plan, 1).summarised_with) == counts


def test_the_key_is_that_of_the_code_that_ran(planned, perform):
    shutil.copytree(ROOT / "examples/algorithms", "algorithms")
    use("one-point")
    walk, config = Path("algorithms/walk.py"), FILE.replace("fpa", "walk")
    plan, original = planned(config), walk.read_text()
    plan.finish("m", "walk.scip")
    walk.write_text(original + "EDITED = True\n")
    perform(plan)
    walk.write_text(original)
    assert said(planned(config)) == ("stale", "the code has changed in algorithms/walk.py")


def test_a_large_file_counts_by_its_content_and_not_by_its_time(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(checksums, "_SETTLED_SECONDS", -1)
    path, future = Path("large.lp"), (time.time() + 10**6,) * 2

    def mark(last_byte):
        path.write_bytes(bytes(5 * 2**20) + last_byte)
        os.utime(path, future)
        return checksums.sha256(path)

    assert mark(b"a") == checksums.sha256(path) != mark(b"b") != mark(b"a")
    before = checksums.sha256(path)
    path.touch()
    assert checksums.sha256(path) == before


def test_a_run_that_timed_out_goes_on_only_with_more_time_and_as_the_same_run(planned, perform):
    def attempts():
        record = load("results/runs/a-1/epsilon.scip").record
        return record["threads"], record["attempts"]

    perform(planned(SLOW + "time_limit: 0.2"))
    assert said(plan := planned(SLOW + "time_limit: 0.1")) == ("partial", None)
    assert row(plan)["time_limit"] == 0.2
    plan = planned(SLOW + "time_limit: 0.3")
    assert said(plan)[1].endswith("the time limit: 0.2 s → 0.3 s")
    perform(plan)
    assert attempts() == (1, 2)

    perform(plan := planned(SLOW + "time_limit: 0.3\nthreads: 2"), cores=1)
    assert (attempts(), row(plan)["threads"]) == ((1, 1), 1)
    assert said(plan, cores=2) == ("stale", "threads that it can have: 1 → 2")
    perform(plan, cores=2)
    assert attempts() == (2, 1)
    assert said(plan, cores=1) == ("partial", None)


def test_a_run_starts_cold(planned, perform):
    """Neither a coarser approximation nor a result that was put there by hand gives it a start."""
    config = CONFIG.replace("items: 6", "items: 25").partition("  e:")[0]
    config += "  e: {algorithm: enclosure, options: {points: 2}}"
    perform(planned(config))
    perform(plan := planned(config.replace("points: 2", "points: 3")))
    assert load(RUN).record["attempts"] == 1
    shutil.rmtree(RUN)
    solve(plan.model_path("a-1"), RUN, algorithm="enclosure", points=3)
    assert perform(plan) == ["a-1/e.scip"]
    assert load(RUN).record["attempts"] == 1


def test_a_run_out_of_memory_waits_for_a_higher_limit(planned, perform, monkeypatch):
    monkeypatch.setattr(work, "solve", lambda job, **_: records.out_of_memory(job.step.limits))
    perform(planned(CONFIG + "memory_limit: 500"))
    assert said(planned(CONFIG.replace("100", "200") + "memory_limit: 500")) == ("failed", None)
    assert said(planned(CONFIG + "memory_limit: 600"))[1] == "the memory limit: 500 MB → 600 MB"


def test_a_result_without_a_key_is_kept_while_its_code_is_the_same(planned, perform):
    """As the first releases stored it."""
    perform(plan := planned(CONFIG))
    record = load(RUN).record
    del record["campaign"]
    for hidden in [RUN / ".attempt.json", *Path("results/instances/a-1").glob("*.json")]:
        hidden.unlink()
    records.write(RUN / "run.json", record | {"code": "other"})
    assert (row(plan)["status"], row(planned(CONFIG.replace("6", "7")))["status"]) == (
        "heuristic",
        "missing",
    )
    records.write(RUN / "run.json", record)
    assert row(planned(CONFIG.replace("step: 2, ", "")))["status"] == "missing"
    other = CONFIG.replace("epsilon, options: {step: 2, constraint: 1}", "fpa")
    assert row(planned(other))["status"] == "missing"
    assert perform(plan) == []
    assert said(plan) == ("done", None)


def test_the_traceback_of_a_generator_is_in_the_log_of_its_runs(planned, perform):
    Path("families").mkdir()
    Path("families/broken.py").write_text("def generate():\n    return 1 / 0\n")
    perform(plan := planned("instances: {a: {family: broken}}\nalgorithms: fpa"))
    entry = row(plan)
    assert entry["status"] == "failed"
    assert "families/broken.py: line 2: ZeroDivisionError" in entry["message"]
    assert "return 1 / 0" in Path("results", entry["folder"], "solve.log").read_text()
