"""What went wrong in a campaign, which its page says before anything else."""

import contextlib
import os
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from exactfront.errors import InputError
from exactfront.report import UNVERIFIED, WRONG, agreement
from exactfront.report.manifest import Manifest
from exactfront.report.measures import IS_UNPROVEN, has_status
from exactfront.report.wording import duration, some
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
    who: str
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
    disputed = runs.filter(agreement="disagrees")
    if groups := disputed.partition_by("instance", "verb", "question"):
        heading = (
            f"Complete runs disagree on {counted(disputed['instance'].n_unique(), 'instance')}"
        )
        cases = [_disagreement(group, campaign) for group in groups[:_MOST_CASES]]
        yield Trouble(heading, True, cases, len(groups) - len(cases))
    for is_of_kind, predicate, is_fault in _KINDS:
        if len(own := runs.filter(is_of_kind)):
            cases = [_case(run, campaign) for run in own.head(_MOST_CASES).to_dicts()]
            heading = f"{len(own):,} of {counted(len(runs), 'run')} {predicate}"
            yield Trouble(heading, is_fault, cases, len(own) - len(cases))


def _disagreement(runs: pl.DataFrame, campaign: Manifest) -> Case:
    """The first run is the one that the others were held against."""
    first, second = runs["folder"][:2]
    cause = agreement.difference(campaign.result(first), campaign.result(second))
    who = f"{runs['contender'][0]} against {some(runs['contender'][1:].to_list())}"
    return Case(runs["instance"][0], who, f"{cause}; see {first} and {second}")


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
            for text in campaign.result(folder).record.get("warnings", ()):
                found[text][instance] = None
    return {text: list(instances) for text, instances in found.items()}
