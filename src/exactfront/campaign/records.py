"""The record that each step leaves: how it ended, its files, and under `campaign` its key."""

import json
import math
from pathlib import Path
from typing import Any

from exactfront.campaign import checksums, migrations
from exactfront.campaign.steps import Key, Limits, Step
from exactfront.deadline import TIME_LIMIT
from exactfront.files import write_atomically

Record = dict[str, Any]

FAILED, SKIPPED, PARTIAL, DONE = "failed", "skipped", "partial", "done"
"""Beside a run's usual statuses. `DONE` is for a step that solves nothing."""
TIME, MEMORY = "time", "memory"
CAMPAIGN = "campaign"


def failure(message: str, *, again: bool = False, exceeded: str | None = None) -> Record:
    """`again` says that the next run of the campaign tries once more, even if nothing changes."""
    return {"status": FAILED, "message": message, "again": again, "exceeded": exceeded}


def out_of_memory(limits: Limits) -> Record:
    return failure(f"the memory limit of {limits.megabytes:,.0f} MB was exceeded", exceeded=MEMORY)


def read_json(path: str | Path) -> dict[str, Any]:
    """Empty for a file that holds no object."""
    try:
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123
            content = json.loads(file.read())
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def read(path: str | Path) -> Record | None:
    record = read_json(path)
    return record if "status" in record and isinstance(record.get("files"), dict) else None


def write(path: str | Path, content: dict[str, Any]) -> None:
    text = json.dumps(content, indent=2, ensure_ascii=False) + "\n"
    write_atomically(Path(path), text.encode(errors="backslashreplace"))


def damage(folder: Path, record: Record) -> str | None:
    """Which of the record's files is not as it was written."""
    for name, checksum in record["files"].items():
        if (found := checksums.crc32(f"{folder}/{name}")) != checksum:
            return f"{name} is gone" if found is None else f"{name} was altered"
    return None


def stored_key(record: Record, step: Step) -> Key:
    return record[CAMPAIGN]["key"] if CAMPAIGN in record else migrations.key_of(record, step)


def limits_held(record: Record, step: Step) -> Limits:
    if CAMPAIGN in record:
        return Limits(*record[CAMPAIGN]["limits"])
    return migrations.limits_of(record, step, timed_out=bool(_exceeded(record)))


def why_again(record: Record, step: Step) -> str | None:
    """Why a step goes on or is tried again, although its key is unchanged."""
    if record.get("again"):
        return "it failed the last time"
    if step.rule == "merge":
        return None
    if not (exceeded := _exceeded(record)):
        return "it was stopped" if record["status"] == PARTIAL else None
    at, unit = (0, "s") if exceeded == TIME else (1, "MB")
    before, now = limits_held(record, step)[at], step.limits[at]
    if before is None or (now or math.inf) <= before:
        return None
    return f"the {exceeded} limit: {before:,g} {unit} → {f'{now:,g} {unit}' if now else 'none'}"


def _exceeded(record: Record) -> str | None:
    timed_out = record["status"] == PARTIAL and record.get("message") == TIME_LIMIT
    return TIME if timed_out else record.get("exceeded")
