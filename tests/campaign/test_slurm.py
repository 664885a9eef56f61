"""Campaigns on a real one-node SLURM, which these tests start on loopback."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from campaign.study import Study, finish, wait_for
from support.places import ROOT

from exactfront.runs.checkpoint import Checkpoint

pytestmark = pytest.mark.slow

PROFILE = [
    "--profile",
    ROOT / "config/profiles/slurm",
    "--slurm-init-seconds-before-status-checks=2",
]
PROGRAMS = ["slurmctld", "slurmd", "munged", "sbatch", "ip", "unshare", "nsenter", "setpriv"]
# SLURM takes a moment to preempt, and `epsilon` must still be running by then.
OUTLASTING = "{family: portfolio, parameters: {assets: 3, budget_factor: 24, seed: 1}}"


@pytest.fixture(scope="module")
def cluster():
    """What to put before a command to run it on the submitting machine."""
    path = f"{os.environ['PATH']}:/usr/sbin"
    if not all(shutil.which(program, path=path) for program in PROGRAMS):
        pytest.skip("SLURM is not installed (Debian: slurm-wlm, munge, iproute2)")
    if os.geteuid() or subprocess.run(["unshare", "--net", "true"]).returncode:
        pytest.skip("a test cluster needs root and a network namespace")
    # Not below tmp_path, since a socket's path has to be short.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        command = ["unshare", "--net", "bash", Path(__file__).with_name("slurm-cluster.sh"), folder]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as daemons:
            assert daemons.stdout.readline() == b"ready\n"
            yield [
                "nsenter",
                f"--target={daemons.pid}",
                "--net",
                "env",
                f"PATH={folder}/bin:{path}",
            ]


def slurm(cluster, *command):
    return subprocess.run([*cluster, *command], check=True, capture_output=True, text=True).stdout


def jobs(cluster):
    """Job numbers by the CPUs, memory and time that they asked for."""
    lines = slurm(cluster, "squeue", "--noheader", "--states=all", "--format=%c %m %l,%i")
    return dict(line.split(",") for line in lines.splitlines())


def saved_attempts(folder):
    saved = Checkpoint(folder).load()
    return saved and saved.totals["attempts"]


def test_a_killed_or_preempted_job_is_retried_and_the_fronts_match_a_local_run(cluster, tmp_path):
    config = f"""
    instances: {{a: {OUTLASTING}}}
    algorithms:
      epsilon: {{time_limit: 10min, memory_limit: 1500}}
      quadratic-kernel: {{threads: 2, runtime: 7}}
    """
    study = Study(tmp_path / "cluster", config, prefix=cluster)
    campaign = study.start("run", *PROFILE)
    wait_for((study.results / "runs/a-1/epsilon.scip/checkpoint.journal").exists, campaign)
    slurm(cluster, "scancel", jobs(cluster)["1 2000M 16:00"])
    wait_for(lambda: saved_attempts(study.results / "runs/a-1/epsilon.scip") == 2, campaign)
    slurm(
        cluster, "sbatch", "-p", "urgent", "-c", "8", "--mem=100", "-o", os.devnull, "--wrap=true"
    )
    assert "was preempted; a retry continues its work" in finish(campaign)
    assert "2 2000M 7:00" in jobs(cluster)

    assert study.record("a-1/epsilon.scip")["attempts"] == 3
    assert {(row["status"], row["agreement"]) for row in study.rows()} == {("complete", "agrees")}
    assert (study.results / "report.html").exists()
    assert study.run("-n") == {}
    local = Study(tmp_path / "local", config)
    local.run("solved", "--config", "algorithms=quadratic-kernel")
    assert study.front("a-1/epsilon.scip") == local.front("a-1/quadratic-kernel")


def test_a_job_stops_before_slurm_would_and_its_retry_continues(cluster, tmp_path):
    config = """
    instances: {a: {family: portfolio, parameters: {assets: 10}}}
    algorithms: {epsilon: {runtime: 1, time_limit: 32}}
    """
    study = Study(tmp_path, config, prefix=cluster)
    study.run("solved", *PROFILE)
    record = study.record("a-1/epsilon.scip")
    assert (record["status"], record["attempts"]) == ("partial", 2)
    assert record["message"] == "the time limit was reached"
    assert "TIMEOUT" not in slurm(cluster, "squeue", "--states=all", "--format=%T")


def test_a_job_in_a_hidden_partition_is_not_taken_for_lost(cluster, tmp_path):
    """SLURM hides nothing from root, so the campaign asks the queue as an ordinary user."""
    *prefix, path = cluster
    real = shutil.which("squeue", path=path.removeprefix("PATH="))
    (squeue := tmp_path / "squeue").write_text(
        f'#!/bin/sh\nexec setpriv --reuid=nobody --regid=nogroup --clear-groups {real} "$@"\n'
    )
    squeue.chmod(0o755)
    as_user = [*prefix, path.replace("PATH=", f"PATH={tmp_path}:")]
    config = """
    instances: {a: {family: portfolio, parameters: {assets: 10}}}
    algorithms: {epsilon: {time_limit: 40}}
    """
    study = Study(tmp_path / "study", config, prefix=as_user)
    resources = ["--set-resources", "solve:slurm_partition=hidden"]
    campaign = study.start("run", "solved", *PROFILE, *resources)
    wait_for((study.results / "runs/a-1/epsilon.scip/checkpoint.journal").exists, campaign)
    assert "hidden" in slurm(as_user, "squeue", "--all", "--format=%P")
    assert "hidden" not in slurm(as_user, "squeue", "--format=%P")
    assert "no longer known" not in finish(campaign)
    assert study.record("a-1/epsilon.scip")["attempts"] == 1
