"""What SLURM's executor makes of jobs that are preempted or forgotten, with a stand-in `squeue`."""

import asyncio
import contextlib
import os
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest
import snakemake_executor_plugin_slurm as plugin

from exactfront.campaign.workflow import has_ended
from exactfront.workarounds.slurm_executor import watch_for_lost_jobs

UNPATCHED = plugin.Executor.check_active_jobs


@pytest.fixture
def poll(tmp_path, monkeypatch):
    """Has the real executor poll once for a job in this state, and gives what it concludes."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    for name in ("squeue", "sacct", "scancel", "scontrol"):
        Path(name).write_text(f'#!/bin/sh\necho "$@" >> {name}.calls; cat state\n')
        Path(name).chmod(0o755)
    for name in ("query_job_status", "get_min_job_age"):
        monkeypatch.setattr(plugin, name, getattr(plugin, name))
    monkeypatch.setattr(plugin.Executor, "check_active_jobs", plugin.Executor.check_active_jobs)
    watch_for_lost_jobs(plugin, has_ended)

    async def poll(job, state, command):
        Path("state").write_text(f"7|{state}\n" if state else "")
        executor = MagicMock(run_uuid="x", status_rate_limiter=contextlib.nullcontext())
        executor.configure_mock(_status_query_min_seconds=None, _status_query_max_seconds=0)
        executor.configure_mock(_status_query_total_seconds=0, _status_query_calls=0)
        executor._preemption_warning = False
        executor.next_seconds_between_status_checks = 1
        executor.get_status_command.return_value = command
        settings = executor.workflow.executor_settings
        settings.configure_mock(status_attempts=2, init_seconds_before_status_checks=1)
        active = [SimpleNamespace(external_jobid="7", job=job, aux={"slurm_logfile": Path("log")})]
        if [each async for each in plugin.Executor.check_active_jobs(executor, active)]:
            return "waits"
        assert executor.report_job_success.called != executor.report_job_error.called
        return "ended" if executor.report_job_success.called else "failed"

    return lambda job, state, command="squeue": asyncio.run(poll(job, state, command))


@pytest.mark.parametrize(
    ("command", "listed", "output", "told"),
    [
        ("squeue", ["PREEMPTED", "PREEMPTED"], "absent", ["waits", "failed"]),
        ("squeue", ["PREEMPTED", "PENDING", "PREEMPTED"], "absent", ["waits"] * 3),
        ("squeue", ["RUNNING", None, None], "state", ["waits", "waits", "ended"]),
        ("squeue", [None, None], "absent", ["waits", "failed"]),
        ("sacct", [None, None, None], "absent", ["waits"] * 3),
    ],
)
def test_a_lost_job_ends(poll, command, listed, output, told):
    job = SimpleNamespace(output=[output], resources={})
    assert [poll(job, state, command) for state in listed] == told
    assert Path("scancel.calls").exists() == ("failed" in told)


@pytest.mark.parametrize("state", ["PREEMPTED", None])
def test_the_executor_alone_waits_for_ever(poll, monkeypatch, state):
    monkeypatch.setattr(plugin.Executor, "check_active_jobs", UNPATCHED)
    monkeypatch.setattr(plugin, "get_min_job_age", lambda: 3600)
    job = SimpleNamespace(output=["absent"], resources={})
    assert [poll(job, state) for _ in range(4)] == ["waits"] * 4


def test_a_job_is_looked_for_on_its_own_cluster(poll):
    job = SimpleNamespace(output=["absent"], resources={"clusters": "far"})
    assert [poll(job, None), poll(job, None)] == ["waits", "failed"]
    assert "--all --clusters=far" in Path("squeue.calls").read_text()
    assert Path("scancel.calls").read_text() == "--clusters=far 7\n"
