"""Whole commands on the public pseudo-Boolean benchmark, beside its authors' eight solvers."""

import csv
import json
import sys
from collections.abc import Iterator

from benchmarks.harness import REFERENCE, Table, scratch, timed

_FOLDER = REFERENCE.parent / "boolean"
_SECONDS = 20


def run() -> Iterator[Table]:
    with (_FOLDER / "published.csv").open(encoding="utf-8") as file:
        published = list(csv.DictReader(file))
    solvers = list(published[0])[2:]
    rows, families = [], dict[str, list[list[bool]]]()
    for line in published:
        record, seconds = _solved(line["file"])
        is_complete, count = record.get("status") == "complete", record.get("points", 0)
        assert not is_complete or count == int(line["points"]), line["file"]
        times = [float(line[solver] or "inf") for solver in solvers]
        method = record.get("details", {}).get("winner") or record.get("algorithm", "")
        own = seconds if is_complete else "unfinished"
        rows.append([line["file"], f"{count} of {line['points']}", method, own, min(times)])
        in_time = [is_complete and seconds <= _SECONDS, *(each <= _SECONDS for each in times)]
        for family in ("all", line["file"].rpartition("-")[0]):
            families.setdefault(family, []).append(in_time)
    yield Table("Each instance", ["model", "points", "by", "CPU s", "best published"], rows)
    rows = []
    for family, flags in families.items():
        ours, *theirs = map(sum, zip(*flags, strict=True))
        rows.append([family, len(flags), ours, max(theirs), solvers[theirs.index(max(theirs))]])
    header = ["family", "instances", "exactfront", "best published", "which is"]
    yield Table(f"Complete within {_SECONDS} CPU seconds", header, rows)


def _solved(name: str) -> tuple[dict, float]:
    """It gets no time limit of its own, under which a search would spread its points."""
    with scratch() as out:
        command = [sys.executable, "-m", "exactfront", "solve", _FOLDER / name, "--out", out]
        process, path = timed(command, limit=1.5 * _SECONDS), out / "run.json"
        return json.loads(path.read_text()) if path.exists() else {}, process.cpu_seconds
