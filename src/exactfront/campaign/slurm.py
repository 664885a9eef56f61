"""Telling SLURM's executor of jobs that will never end by themselves.

It waits for a `PREEMPTED` job to be resumed, which under `PreemptMode=CANCEL` never happens, and
for a job that `squeue` has forgotten to be listed again. Its call of `squeue` also leaves out
hidden partitions and other clusters.
"""

import contextlib
import math
import shlex
import subprocess
from collections.abc import AsyncIterator, Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from exactfront.campaign.jobs import Order
from exactfront.campaign.staleness import Standings


class Watch:
    """A job must look lost at two polls in a row, as a requeued one may do so for a moment."""

    def __init__(self) -> None:
        self._suspects: set[str] = set()

    def lost(self, states: Mapping[str, str], jobs: Sequence[str], *, listed: bool) -> set[str]:
        """`listed` says that every living job is in `states`, which accounting does not promise."""
        absent = "PREEMPTED" if listed else None
        suspects = {job for job in jobs if states.get(job, absent) == "PREEMPTED"}
        lost, self._suspects = suspects & self._suspects, suspects
        return lost


def watch_for_lost_jobs(plugin: ModuleType) -> None:
    """Correct the states that the executor's own query gives it."""
    check, query, watch = plugin.Executor.check_active_jobs, plugin.query_job_status, Watch()

    async def checking(executor: Any, active: Sequence[Any]) -> AsyncIterator[Any]:
        jobs = {each.external_jobid: each.job for each in active}
        by_squeue = executor.get_status_command() == "squeue"
        if by_squeue:
            # With a short MinJobAge it would turn to sacct, even on a cluster without accounting.
            vars(plugin)["get_min_job_age"] = lambda: math.inf
        answer = None
        names = {_cluster(job) for job in jobs.values()}

        async def corrected(command: str, logger: Any) -> tuple[dict[str, str] | None, Any]:
            nonlocal answer
            commands = [shlex.join([*shlex.split(command), "--all", *_on(n)]) for n in names]
            states, seconds = dict[str, str](), 0.0
            for each in commands if by_squeue else [command]:
                listed, taken = await query(each, logger)
                if listed is None:
                    return None, None
                states, seconds = states | listed, seconds + taken
            # It may ask several times at once, which is one poll.
            if answer is None:
                answer = {
                    number: _ending(number, jobs[number], states, logger)
                    for number in watch.lost(states, [*jobs], listed=by_squeue)
                }
            waiting = {n: "PENDING" for n, state in states.items() if state == "PREEMPTED"}
            return states | waiting | answer, seconds

        vars(plugin)["query_job_status"] = corrected
        async for job in check(executor, active):
            yield job

    plugin.Executor.check_active_jobs = checking


def _cluster(job: Any) -> str | None:
    """As the executor submits it."""
    return next(
        filter(None, map(job.resources.get, ("cluster", "clusters", "slurm_cluster"))), None
    )


def _on(cluster: str | None) -> list[str]:
    return [f"--clusters={cluster}"] if cluster else []


def _has_ended(job: Any) -> bool:
    """A step's record may be there from before the job, so it must be up to date too."""
    order = getattr(job, "params", {}).get("order")  # A group of jobs has none.
    if isinstance(order, Order):
        return not Standings(order.results)[order.step].due
    return all(Path(output).exists() for output in job.output)


def _ending(number: str, job: Any, states: Mapping[str, str], logger: Any) -> str:
    if number not in states and _has_ended(job):
        return "COMPLETED"
    cause = "was preempted" if number in states else "is no longer known, and left no result"
    logger.warning(f"exactfront: SLURM job {number} {cause}; a retry continues its work")
    # Should SLURM still mean to resume it, it must not run beside its retry.
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        subprocess.run(["scancel", *_on(_cluster(job)), number], capture_output=True, timeout=60)
    return "CANCELLED"
