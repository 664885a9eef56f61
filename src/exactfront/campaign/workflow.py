"""What the Snakefile needs beside the plan: stamps, and the start and end of a campaign."""

import contextlib
import functools
import gc
import sys
import threading

from exactfront.campaign.jobs import refusing
from exactfront.campaign.manifest import Roster
from exactfront.campaign.names import digest
from exactfront.campaign.plan import Plan
from exactfront.campaign.status import Status
from exactfront.campaign.summary import STAMPS
from exactfront.campaign.versions import code_version

# The page has templates and scripts beside its modules, so it counts with the whole package.
_CODE = {
    "aggregate": ["report.aggregate"],
    "plot": ["report.figures", "report.studies"],
    "page": ["report", "results.exports"],
}

_held = contextlib.ExitStack()


@functools.cache
def roster(plan: Plan) -> Roster:
    return Roster.of(plan)


def stamp(plan: Plan, rule: str) -> str:
    if rule in _CODE:
        version = code_version(*_CODE[rule])
    elif plan.ledger.in_job:
        version = "unused"  # Collecting is local, and a cluster job should not read every model.
    else:
        runs = [(entry, step.key) for entry, step in roster(plan).runs]
        version = digest(roster(plan).heading, runs)
    return f"{plan.results}/{STAMPS}/{rule}-{version}"


def begin(plan: Plan) -> None:
    """Unlike Snakemake's own lock, this one does not outlive a killed process."""
    from exactfront.results.folder import locked

    with refusing():
        _held.enter_context(locked(plan.results))


def conclude(plan: Plan) -> None:
    status = Status(plan)
    print(f"\n{status.text()}\n\nThe results are in {plan.results}/.", file=sys.stderr)
    if (page := plan.results / "report.html").exists():
        print(f"Open {page} in a browser.", file=sys.stderr)
    _hasten_exit()
    if status.errors:
        sys.exit("exactfront: some runs failed; the same command tries them again")


def _hasten_exit() -> None:
    """Python would wait for the scheduler's last timers, and then collect the whole plan."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer) and "JobScheduler." in repr(thread.function):
            thread.cancel()
    gc.freeze()
