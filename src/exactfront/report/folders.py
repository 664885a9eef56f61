"""Folders such as `figures/`, which a report fills and a user may keep files in too."""

import contextlib
import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

from exactfront.files import reporting_write_errors, write_atomically

# No rule declares this file, since Snakemake deletes a job's outputs before it starts.
_WRITTEN = ".written.json"


def fill(folder: Path, files: Iterable[tuple[str, bytes]]) -> None:
    """Write the files, and remove those of an earlier filling that nobody has changed since."""
    earlier, written = _digests(folder), {}
    try:
        for name, content in files:
            write_atomically(folder / name, content)
            written[name] = _digest(content)
        with reporting_write_errors(folder):
            for path in list(folder.glob("*")):
                outdated = path.name in earlier and path.name not in written and path.is_file()
                if outdated and _digest(path.read_bytes()) == earlier[path.name]:
                    path.unlink(missing_ok=True)
        earlier = {}
    finally:
        write_atomically(folder / _WRITTEN, json.dumps(earlier | written, indent=0))


def _digests(folder: Path) -> dict[str, str]:
    with contextlib.suppress(OSError, ValueError, TypeError):
        return dict(json.loads((folder / _WRITTEN).read_bytes()))
    return {}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
