"""A result folder: one run at a time, files that are replaced together, and nothing lost."""

import contextlib
import fcntl
import json
import os
import shutil
import warnings
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from exactfront.errors import InputError, InputWarning
from exactfront.files import reporting_write_errors, staged
from exactfront.results.names import CHECKPOINT, EARLIER, RECORD

FINISHED = ("complete", "approximate", "heuristic", "infeasible")

Record = dict[str, Any]

_OWN_KEYS = {"status", "points", "files", "model_hash", "format_version"}


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system drops the lock when the process ends, however it ends."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, and results need a folder")
    with reporting_write_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        file = (folder / ".lock").open("a")
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: another run is using this folder") from None
        except OSError:
            pass  # Some cluster file systems have no locks.
        yield


def read_record(folder: Path) -> Record | None:
    try:
        record = json.loads((folder / RECORD).read_bytes())
    except (OSError, ValueError):
        return None
    return record if isinstance(record, dict) else None


def own_record(folder: Path) -> Record | None:
    """The record, if it is one of ours. Other tools write files of the same name."""
    record = read_record(folder)
    if not record or not record.keys() >= _OWN_KEYS or not isinstance(record["files"], dict):
        return None
    return record if all(name == Path(name).name for name in record["files"]) else None


def intact_record(folder: Path, statuses: Collection[str] = FINISHED) -> Record | None:
    """The record, if it has one of these statuses and its files are untouched."""
    record = own_record(folder)
    if not record or record["status"] not in statuses:
        return None
    with contextlib.suppress(InputError):
        if all(is_untouched(folder, record, name) for name in record["files"]):
            return record
    return None


def checksum_of(file: BinaryIO) -> int:
    """As `files` in a record gives it."""
    checksum = 0
    while block := file.read(2**16):
        checksum = zlib.crc32(block, checksum)
    return checksum


def is_untouched(folder: Path, record: Record, name: str) -> bool:
    """Whether a file of the record is as its run wrote it."""
    path = folder / Path(name).name
    try:
        with path.open("rb") as file:
            return bool(checksum_of(file) == record["files"][name])
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def as_text(record: Record) -> bytes:
    text = json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    return text.encode(errors="replace")


def publish(
    folder: Path, files: Mapping[str, bytes], record: Record, continued: str | None = None
) -> Record:
    """Nothing moves until all is on disk, and `run.json` never describes other files.

    Whatever is in the way is set aside, unless it is a result that this one improves. `continued`
    is the fingerprint of the checkpoint that the run went on from, which may be another release's.
    """
    record = {**record, "files": {name: zlib.crc32(content) for name, content in files.items()}}
    earlier, place = own_record(folder), None
    listed = _present(folder, earlier["files"] if earlier else ())
    unlisted = [name for name in _present(folder, files) if name not in listed]
    in_the_way = [name for name in unlisted if not is_untouched(folder, record, name)]
    if not (
        earlier
        and _improves(record, earlier, continued)
        and all(is_untouched(folder, earlier, name) for name in listed)
    ):
        in_the_way = _present(folder, [RECORD, *listed, *in_the_way])
    with contextlib.ExitStack() as stack:
        for name, content in {RECORD: as_text(record), **files}.items():
            stack.enter_context(staged(folder / name, content))
        if in_the_way:
            place = _move_aside(folder, in_the_way)
        _remove(folder, [RECORD, *listed])
    if place:
        what = "the earlier result" if earlier and RECORD in in_the_way else ", ".join(in_the_way)
        warnings.warn(f"{folder}: moved {what} to {place}", InputWarning, stacklevel=1)
    return record


def set_aside(folder: Path, *, result: bool = True) -> Path | None:
    """Move the checkpoint, and the result, to a new result folder inside this one, if they exist.

    The caller holds the lock.
    """
    record = own_record(folder) if result else None
    names = _present(folder, [*((RECORD, *record["files"]) if record else ()), CHECKPOINT])
    return _move_aside(folder, names) if names else None


def places(folder: Path) -> list[Path]:
    """The folder, and then those in which its earlier results lie, the latest first."""
    return [folder, *(folder / f"{EARLIER}{n}" for n in sorted(_numbers(folder), reverse=True))]


def bring_back(place: Path, folder: Path) -> None:
    """Undo `set_aside`. The caller holds the lock, and has set aside what the folder held."""
    record = own_record(place)
    names = _present(place, [*((RECORD, *record["files"]) if record else ()), CHECKPOINT])
    if in_the_way := _present(folder, names):
        _move_aside(folder, in_the_way)
    _move(place, folder, names)
    with contextlib.suppress(OSError):  # The user may have put other files there.
        place.rmdir()


def _improves(record: Record, earlier: Record, continued: str | None) -> bool:
    if record == earlier or not earlier["files"]:
        return True
    same = earlier.get("fingerprint") in (record.get("fingerprint"), continued or "")
    hashes = {each.get("lazy", each).get("model_hash") for each in (earlier, record)}
    if not same or len(hashes) > 1 or earlier.get("verb") != record.get("verb"):
        return False
    if record["status"] in ("complete", "infeasible"):
        return True
    went_on: bool = record.get("attempts", 0) > earlier.get("attempts", 0)
    if earlier.get("tolerance") is not None:
        tolerance = record.get("tolerance")
        return went_on and tolerance is not None and tolerance <= earlier["tolerance"]
    if record["status"] != "partial":
        return went_on and record["status"] in FINISHED
    return went_on and earlier["status"] == "partial" and record["points"] >= earlier["points"]


def _present(folder: Path, names: Iterable[str]) -> list[str]:
    return [name for name in names if (folder / name).is_file()]


def _move_aside(folder: Path, names: Sequence[str]) -> Path:
    place = folder / f"{EARLIER}{max(_numbers(folder), default=0) + 1}"
    with reporting_write_errors(place):
        place.mkdir()
    _move(folder, place, names)
    return place


def _numbers(folder: Path) -> list[int]:
    endings = (path.name.removeprefix(EARLIER) for path in folder.glob(f"{EARLIER}*"))
    return list(map(int, filter(str.isdecimal, endings)))


def _move(folder: Path, place: Path, names: Sequence[str]) -> None:
    """All is in the new place before anything leaves the old, so a kill cannot part the files."""
    with reporting_write_errors(place):
        for name in reversed(names):
            try:
                os.link(folder / name, place / name)
            except OSError:  # Some file systems have no hard links.
                shutil.copy2(folder / name, place / name)
    _remove(folder, names)


def _remove(folder: Path, names: Iterable[str]) -> None:
    with reporting_write_errors(folder):
        for name in names:
            (folder / name).unlink(missing_ok=True)
