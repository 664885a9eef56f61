"""Finding the work of a run in another folder: under its former name, or set aside."""

import contextlib
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from exactfront.campaign import records
from exactfront.campaign.records import PARTIAL, Record
from exactfront.campaign.steps import Key, Step
from exactfront.files import reporting_write_errors, write_atomically
from exactfront.results.names import CHECKPOINT, EARLIER, RECORD

ATTEMPT = ".attempt.json"
"""In a run's folder: the key and the threads of its checkpoint, and a copy of its last record."""


@dataclass(frozen=True)
class Source:
    folder: Path
    in_use: bool = False
    """Another run of the campaign has this folder now, so nothing is taken away from it."""


def stored_in(folder: Path) -> Iterator[tuple[Path, Record]]:
    """The folder's result and those that were set aside in it, the latest first."""
    aside = sorted(folder.glob(f"{EARLIER}*"), key=lambda p: (len(p.name), p.name), reverse=True)
    for place in (folder, *aside):
        if (record := records.read(place / RECORD)) and not record.get("again"):
            yield place, record


def serves(record: Record, step: Step, key: Key, threads: int) -> bool:
    """A run that has ended may have had more threads than a job can have now."""
    had = record.get("threads", threads)
    enough = had == threads if records.why_again(record, step) else had >= threads
    return records.stored_key(record, step) == key and (enough or step.rule == "merge")


def usable_in(folder: Path, step: Step, key: Key, threads: int) -> Iterator[tuple[Path, Record]]:
    for place, record in stored_in(folder):
        if serves(record, step, key, threads) and not records.damage(place, record):
            yield place, record


def take_over(step: Step, key: Key, threads: int, sources: Sequence[Source]) -> Record | None:
    """Move the furthest work with this key into the step's empty folder, and give its record.

    Were it left where it is, deleting the run's folder would not have the run timed again.
    """
    found = [
        (place, record, source.in_use and place == source.folder)
        for source in (Source(step.folder), *sources)
        for place, record in usable_in(source.folder, step, key, threads)
    ]
    found.sort(key=lambda each: (not each[1]["files"], each[1]["status"] == PARTIAL))
    for place, record, in_use in found:
        resumable = record["files"] and (place / CHECKPOINT).exists()
        names = [*record["files"], *[CHECKPOINT] * bool(resumable), RECORD]
        # The run that uses the folder may be setting its files aside at this moment.
        with contextlib.suppress(FileNotFoundError):
            contents = {name: (place / name).read_bytes() for name in names}
            if in_use and records.read(place / RECORD) != record:
                continue
            for name, content in contents.items():
                write_atomically(step.folder / name, content)
            if not in_use:
                _clear(place, names)
            return record
    for source in sources:
        attempt, checkpoint = records.read_json(source.folder / ATTEMPT), source.folder / CHECKPOINT
        same = (attempt.get("key"), attempt.get("threads")) == (key, threads)
        if same and not source.in_use and checkpoint.exists():
            with reporting_write_errors(step.folder):
                shutil.move(checkpoint, step.folder / CHECKPOINT)
            break
    return None


def _clear(place: Path, names: Sequence[str]) -> None:
    """The folder goes too, unless it holds something else."""
    with contextlib.suppress(OSError):
        for name in [*reversed(names), ATTEMPT, ".lock", "solve.log"]:
            (place / name).unlink(missing_ok=True)
        place.rmdir()
