"""Telling snakemake-executor-plugin-slurm of jobs that will never end by themselves.

It waits for a `PREEMPTED` job to be resumed, which under `PreemptMode=CANCEL` never happens, and
for a job that `squeue` has forgotten to be listed again. Its call of `squeue` also leaves out
hidden partitions and other clusters. It has no setting for any of this, so its query is replaced.
"""

import contextlib
import math
import shlex
import subprocess
from collections.abc import AsyncIterator, Callable, Sequence
from typing import Any


def watch_for_lost_jobs(plugin: Any, has_ended: Callable[[Any], bool]) -> None:
    """`has_ended` tells by its outputs whether a job that SLURM has forgotten did its work."""
    check, query, suspects = plugin.Executor.check_active_jobs, plugin.query_job_status, set[str]()

    async def checking(executor: Any, active: Sequence[Any]) -> AsyncIterator[Any]:
        jobs = {each.external_jobid: each.job for each in active}
        by_squeue, endings = executor.get_status_command() == "squeue", None
        if by_squeue:
            # With a short MinJobAge it would turn to sacct, even on a cluster without accounting.
            plugin.get_min_job_age = lambda: math.inf

        async def corrected(command: str, logger: Any) -> tuple[dict[str, str] | None, Any]:
            nonlocal endings, suspects
            clusters = set(map(_on_its_cluster, jobs.values()))
            commands = [shlex.join([*shlex.split(command), "--all", *flag]) for flag in clusters]
            states, seconds = dict[str, str](), 0.0
            for each in commands if by_squeue else [command]:
                listed, taken = await query(each, logger)
                if listed is None:
                    return None, None
                states, seconds = states | listed, seconds + taken
            # It may ask several times at once, which is one poll.
            if endings is None:
                # Unlike accounting, squeue lists every living job.
                absent = "PREEMPTED" if by_squeue else None
                before = suspects
                suspects = {number for number in jobs if states.get(number, absent) == "PREEMPTED"}
                # It takes two polls in a row, as a requeued job may look lost for a moment.
                endings = {n: ending(n, n in states, logger) for n in suspects & before}
            waiting = {n: "PENDING" for n, state in states.items() if state == "PREEMPTED"}
            return states | waiting | endings, seconds

        def ending(number: str, is_listed: bool, logger: Any) -> str:
            if not is_listed and has_ended(jobs[number]):
                return "COMPLETED"
            cause = "was preempted" if is_listed else "is no longer known, and left no result"
            logger.warning(f"exactfront: SLURM job {number} {cause}; a retry continues its work")
            # Should SLURM still mean to resume it, it must not run beside its retry.
            with contextlib.suppress(OSError, subprocess.SubprocessError):
                command = ["scancel", *_on_its_cluster(jobs[number]), number]
                subprocess.run(command, capture_output=True, timeout=60)
            return "CANCELLED"

        plugin.query_job_status = corrected
        async for job in check(executor, active):
            yield job

    plugin.Executor.check_active_jobs = checking


def _on_its_cluster(job: Any) -> tuple[str, ...]:
    """The flag with which the executor submits the job."""
    names = filter(None, map(job.resources.get, ("cluster", "clusters", "slurm_cluster")))
    return tuple(f"--clusters={name}" for name in names)[:1]
