"""Checksums of files. That of a large file is remembered until the file is touched in any way."""

import contextlib
import hashlib
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

from exactfront.campaign.names import digest
from exactfront.errors import InputError
from exactfront.files import write_atomically
from exactfront.results.folder import checksum_of

_MEMORY = Path(".snakemake/checksums")
_LARGE_BYTES = 2**18
# Some file systems keep times to the second, so a second edit within it would go unseen.
_SETTLED_SECONDS = 2

Signature = tuple[int, ...] | None


def sha256(path: str | Path) -> str | None:
    """None for a file that cannot be read."""
    return _checksum(path, _sha256)


def crc32(path: str | Path) -> int | None:
    """As `files` in a record gives it."""
    text = _checksum(path, _crc32)
    return None if text is None else int(text)


def signature(path: Path) -> Signature:
    """Changes with every write, since no program can set the time of a file's last change."""
    try:
        return _signature(path.stat())
    except OSError:
        return None


def _signature(facts: os.stat_result) -> Signature:
    return facts.st_ino, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns


def _checksum(path: str | Path, compute: Callable[[BinaryIO], str]) -> str | None:
    try:
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123
            facts = os.fstat(file.fileno())
            if facts.st_size < _LARGE_BYTES:
                return compute(file)
            note, state = _MEMORY / digest(path, compute.__name__), digest(_signature(facts))
            with contextlib.suppress(OSError, ValueError):
                noted_state, value = note.read_text().split()
                if noted_state == state:
                    return value
            settled = time.time() > facts.st_ctime + _SETTLED_SECONDS
            value = compute(file)
    except OSError:
        return None
    if settled:
        with contextlib.suppress(InputError):
            write_atomically(note, f"{state} {value}")
    return value


def _sha256(file: Any) -> str:
    return hashlib.file_digest(file, "sha256").hexdigest()


def _crc32(file: BinaryIO) -> str:
    return str(checksum_of(file))
