"""Writing files so that a reader sees the old content or the new, never a part."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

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
    with _draft_of(path) as draft:
        with _synced(draft, path) as file:
            file.write(content)
        yield


@contextlib.contextmanager
def streamed(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` when the block succeeds."""
    with _draft_of(path) as draft, _synced(draft, path) as file:
        yield file


@contextlib.contextmanager
def _synced(draft: Path, path: Path) -> Iterator[BinaryIO]:
    with reporting_write_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())


@contextlib.contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        yield draft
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
