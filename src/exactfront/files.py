"""Writing files so that a reader sees the old content or the new, never a part."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from exactfront.errors import InputError


@contextlib.contextmanager
def reporting_write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


@contextlib.contextmanager
def staged(path: Path, content: bytes) -> Iterator[None]:
    """Write `content` beside `path` now, and move it into place when the block succeeds."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with reporting_write_errors(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        yield
        with reporting_write_errors(path):
            draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_atomically(path: Path, content: bytes | str) -> None:
    with staged(path, content.encode() if isinstance(content, str) else content):
        pass


def shortened(path: Path) -> Path:
    """From the present folder, if it lies below that."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
