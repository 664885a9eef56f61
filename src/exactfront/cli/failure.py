"""What is left of a bug, or of running out of memory: one line that says where to look."""

import os
import platform
import shlex
import tempfile
import traceback
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from exactfront import memory
from exactfront._version import __version__
from exactfront.results.kinds import VERBS
from exactfront.results.names import CHECKPOINT

_LONGEST_CAUSE = 200


def report(error: BaseException, arguments: Sequence[str]) -> str:
    """Write the details, and return the line for the user."""
    details = (
        f"{datetime.now(UTC).isoformat(timespec='seconds')}: exactfront {__version__}, "
        f"Python {platform.python_version()}, {platform.platform()}\n"
        f"exactfront {shlex.join(map(str, arguments))}\n"
        f"{''.join(traceback.format_exception(error))}\n"
    )
    first_line = str(error).partition("\n")[0][:_LONGEST_CAUSE]
    cause = f"{type(error).__name__}: {first_line}".removesuffix(": ")
    path = _write(details.encode(errors="replace"), result_folder(arguments))
    where = f"the details are in {path}" if path else "its details could not be written"
    return f"unexpected error ({cause}); {where}"


def lack_of_memory(arguments: Sequence[str]) -> str:
    folder, line = result_folder(arguments), f"stopped, as {memory.reason()}"
    if folder and (folder / CHECKPOINT).exists():
        return f"{line}; with more, the same command continues from {folder / CHECKPOINT}"
    return f"{line}; no result was written" if folder else line


def result_folder(arguments: Sequence[str]) -> Path | None:
    words = [part for word in map(str, arguments) for part in _split_flag(word)]
    if not words or words[0] not in VERBS or "--out" not in words[:-1]:
        return None
    return Path(words[words.index("--out") + 1]).expanduser()


def _split_flag(word: str) -> list[str]:
    return word.split("=", 1) if word.startswith("--") else [word]


def _write(details: bytes, folder: Path | None) -> Path | None:
    try:
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
            path = folder / "error.log"
            file = path.open("ab")
        else:
            descriptor, name = tempfile.mkstemp(prefix="exactfront-error-", suffix=".log")
            path, file = Path(name), os.fdopen(descriptor, "ab")
        with file:
            file.write(details)
    except OSError:
        return _write(details, None) if folder else None
    return path
