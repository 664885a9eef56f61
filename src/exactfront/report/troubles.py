"""What went wrong in a campaign, which its page says before anything else."""

import contextlib
import os
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from exactfront.errors import InputError
from exactfront.report import UNVERIFIED, WRONG
from exactfront.report.manifest import Manifest
from exactfront.report.measures import IS_UNPROVEN, has_status
from exactfront.report.wording import duration
from exactfront.wording import counted

_MOST_CASES = 200
_TAIL_BYTES, _TAIL_LINES = 8000, 40

# What is said of the runs, and whether it is a fault.
_KINDS = [
    (has_status("failed"), "failed", True),
    (has_status(WRONG), "gave a wrong front", True),
    (has_status("partial"), "stopped early", False),
    (IS_UNPROVEN, "could not prove the answer", False),
    (has_status(UNVERIFIED), "could not be checked", False),
]


class Case(NamedTuple):
    instance: str
    contender: str
    cause: str
    log: Path | None = None
    tail: str = ""
    """The end of a failure's log, for a reader who was sent the page alone."""


class Trouble(NamedTuple):
    heading: str
    is_fault: bool
    cases: list[Case]
    unlisted: int


def troubles(runs: pl.DataFrame, campaign: Manifest) -> Iterator[Trouble]:
    # The first run of each group is the one that the others were held against.
    is_first = pl.struct("instance", "verb", "question").is_first_distinct()
    if len(disputed := runs.filter(agreement="disagrees").filter(~is_first)):
        instances = counted(disputed["instance"].n_unique(), "instance")
        yield _trouble(f"Complete runs disagree on {instances}", True, disputed, campaign)
    for is_of_kind, predicate, is_fault in _KINDS:
        if len(own := runs.filter(is_of_kind)):
            heading = f"{len(own):,} of {counted(len(runs), 'run')} {predicate}"
            yield _trouble(heading, is_fault, own, campaign)


def _trouble(heading: str, is_fault: bool, runs: pl.DataFrame, campaign: Manifest) -> Trouble:
    cases = [_case(run, campaign) for run in runs.head(_MOST_CASES).to_dicts()]
    return Trouble(heading, is_fault, cases, len(runs) - len(cases))


def _case(run: dict[str, Any], campaign: Manifest) -> Case:
    cause = run["message"] or "no cause was recorded"
    if run["status"] == "partial" and run["wall_seconds"] is not None:
        cause += f" after {duration(run['wall_seconds'])}, with {counted(run['points'], 'point')}"
    log = log_of(run["folder"], campaign)
    tail = _tail(log) if log and run["status"] == "failed" else ""
    return Case(run["instance"], run["contender"], cause, log, tail)


def log_of(folder: str | None, campaign: Manifest) -> Path | None:
    """Outside programs and shards have logs under other names than `solve.log`."""
    logs = sorted((campaign.root / folder).glob("*.log")) if folder else []
    return next((log for log in logs if log.name == "solve.log"), logs[-1] if logs else None)


def _tail(log: Path) -> str:
    with contextlib.suppress(OSError), log.open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
        return "\n".join(file.read().decode(errors="replace").strip().splitlines()[-_TAIL_LINES:])
    return ""


def input_warnings(runs: pl.DataFrame, campaign: Manifest) -> dict[str, list[str]]:
    """Each warning on how an input was read, with the instances that it concerns."""
    found: dict[str, dict[str, None]] = defaultdict(dict)
    for instance, folder in runs.select("instance", "folder").drop_nulls().iter_rows():
        with contextlib.suppress(InputError):  # A run that failed has left no result.
            for text in campaign.result(folder).warnings:
                found[text][instance] = None
    return {text: list(instances) for text, instances in found.items()}
