"""Real Snakemake runs."""

import contextlib
import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from campaign.study import LONG, SUMMARY, TINY, Study, finish, wait_for
from support.places import ROOT, TRAPS, published

AWKWARD = '=1+1 it\'s {a} "$(touch hacked)" <script>%_é'


def test_a_campaign_from_a_download_to_the_report(tmp_path, served):
    folder, address = served
    model = shutil.copy(TRAPS / "decimal-steps.mof.json", folder)
    sha256 = hashlib.sha256((folder / model).read_bytes()).hexdigest()
    study = Study(
        tmp_path,
        f"""
        instances:
          far: {{files: {{url: "{address}/decimal-steps.mof.json", sha256: "{sha256}"}}}}
        algorithms: [epsilon, fpa, triangle-bounds]
        """,
    )
    assert study.run() == {"fetch": 1, "scale": 1, "solve": 3, **SUMMARY}
    assert study.front("decimal-steps/fpa.scip") == published(TRAPS / "decimal-steps")
    assert {row["label"]: row["status"] for row in study.rows()} == {
        "epsilon": "complete",
        "fpa": "complete",
        "triangle-bounds": "skipped",
    }
    assert "decimal-steps" in (study.results / "report.html").read_text()
    assert list((study.results / "figures").glob("*.pdf"))
    assert study.run("-n") == {}


def test_plain_snakemake_refuses_a_misspelt_key_in_one_line():
    command = [sys.executable, "-m", "snakemake", "-n", "--quiet", "all", "--config", "sise=full"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr == "exactfront: --config: sise: unknown key 'sise' (did you mean 'size'?)\n"


def append(path, text):
    path.write_text(path.read_text() + text)


@pytest.mark.slow
def test_only_stale_steps_rerun(tmp_path):
    checkout = tmp_path / "checkout"
    for name in ("src", "rules", "scripts"):
        shutil.copytree(ROOT / name, checkout / name)
    shutil.copy(ROOT / "Snakefile", checkout)
    package = checkout / "src" / "exactfront"
    config = f"instances:\n  a: {TINY}\nalgorithms: [epsilon]\n"
    study = Study(tmp_path / "study", config, checkout=checkout)
    assert study.run("solved") == {"generate": 1, "scale": 1, "solve": 1, "solved": 1}
    first = study.record("a-1/epsilon.scip")

    study.edit("[epsilon]", "[epsilon, fpa]")
    assert study.run() == {"solve": 1, **SUMMARY}
    study.call("run", "--report", "run.html")
    assert "report.html" in (study.folder / "run.html").read_text()

    append(package / "algorithms/integer/fpa/search.py", "# A comment.\n")
    shutil.rmtree(study.folder / ".snakemake")
    assert study.run("-n") == {}
    append(package / "results/charts/style.py", "CHANGED = True\n")
    assert study.run("-n") == {"plot": 1, "page": 1, "cross_check": 1, "all": 1}
    append(package / "algorithms/integer/fpa/search.py", "CHANGED = True\n")
    cause = "fpa.scip: the code has changed in exactfront/algorithms/integer/fpa/search.py"
    assert cause in study.call("status")
    assert cause in study.call("run", "-n")
    before = study.record("a-1/fpa.scip")
    assert study.run("solved") == {"solve": 1, "solved": 1}
    assert study.record("a-1/fpa.scip")["campaign"]["key"] != before["campaign"]["key"]
    assert study.record("a-1/fpa.scip/earlier-1") == before

    study.edit("instances:\n", f"instances:\n  b: {TINY}\n")
    assert study.run("-n") == {"generate": 1, "scale": 1, "solve": 2, **SUMMARY}
    study.call("report")
    statuses = {(row["instance"], row["status"]) for row in study.rows()}
    assert statuses == {("a-1", "complete"), ("b-1", "missing")}

    study.edit(f"  b: {TINY}\n", "")
    append(package / "families/portfolio.py", "CHANGED = True\n")
    assert study.run("solved") == {"generate": 1, "scale": 1, "solve": 2, "solved": 1}
    assert study.record("a-1/epsilon.scip") == first


@pytest.mark.slow
def test_limits_and_failures_are_rows_and_rerun_alone(tmp_path):
    (tmp_path / "instances").mkdir()
    shutil.copy(TRAPS / "awkward-names.mof.json", tmp_path / "instances" / f"{AWKWARD}.mof.json")
    (broken := tmp_path / "instances" / "broken.mof.json").write_text("{")
    study = Study(
        tmp_path,
        f"""
        time_limit: 600
        instances: {{own: instances/*, long: {LONG}}}
        algorithms:
          epsilon: {{instances: own}}
          brief: {{algorithm: epsilon, instances: long, time_limit: 0.3}}
          cramped: {{algorithm: epsilon, instances: long, memory_limit: 30}}
          quadratic-kernel: {{instances: long}}
        """,
    )
    study.run(code=1)
    rows = {(row["instance"].lstrip("'"), row["label"]): row for row in study.rows()}
    assert {run: row["status"] for run, row in rows.items()} == {
        (AWKWARD, "epsilon"): "complete",
        ("broken", "epsilon"): "failed",
        ("long-1", "brief"): "partial",
        ("long-1", "cramped"): "failed",
        ("long-1", "quadratic-kernel"): "complete",
    }
    assert rows["broken", "epsilon"]["message"].startswith("instances/broken.mof.json: ")
    assert rows["long-1", "cramped"]["message"] == "the memory limit of 30 MB was exceeded"
    assert "<script>%" not in (study.results / "report.html").read_text()
    assert not list(tmp_path.rglob("hacked"))
    assert study.run("-n", "solved") == {"scale": 1, "solve": 1, "solved": 1}

    shutil.copy(TRAPS / "one-point.mof.json", broken)
    study.edit("time_limit: 600", "time_limit: 900")
    study.edit("time_limit: 0.3", "time_limit: 900")
    assert study.run("solved") == {"scale": 1, "solve": 2, "solved": 1}
    assert study.record("long-1/brief.scip")["attempts"] == 2
    assert study.front("long-1/brief.scip") == study.front("long-1/quadratic-kernel")


def search_in(campaign, folder):
    """The process below `campaign` that holds this folder's lock and writes to its log.

    The lock alone would not tell: the job's own process holds it too, before the search starts.
    """
    for process in psutil.Process(campaign.pid).children(recursive=True):
        with contextlib.suppress(psutil.Error):
            paths = [Path(file.path) for file in process.open_files()]
            if folder / ".lock" in paths and any(path.name == "solve.log" for path in paths):
                return process
    return None


@pytest.mark.slow
def test_kills_lose_nothing_and_a_shard_reruns_alone(tmp_path):
    config = f"instances: {{a: {LONG}}}\nalgorithms: {{epsilon: {{shards: 2}}}}\n"
    study = Study(tmp_path, config)
    shard = study.results / "runs/a-1/epsilon.scip/shards/2"

    campaign = study.start("run", "solved", "--cores", 2)
    wait_for((shard / "checkpoint.journal").exists, campaign)
    os.killpg(campaign.pid, signal.SIGKILL)
    finish(campaign, -signal.SIGKILL)
    assert "shards are done" in study.call("status")

    campaign = study.start("run", "solved", "--cores", 2)
    first = wait_for(lambda: search_in(campaign, shard), campaign)
    first.kill()
    first.wait()
    wait_for(lambda: search_in(campaign, shard), campaign).kill()
    assert "the process ended abruptly (Killed)" in finish(campaign, 1)

    assert study.run("solved") == {"solve_shard": 1, "merge": 1, "solved": 1}
    assert study.record("a-1/epsilon.scip/shards/2")["attempts"] > 1
    study.edit("{epsilon:", "{quadratic-kernel: , epsilon:")
    assert study.run("solved") == {"compile": 1, "solve": 1, "solved": 1}
    assert study.front("a-1/epsilon.scip") == study.front("a-1/quadratic-kernel")
