"""The one place where a user's file becomes text."""

import bz2
import codecs
import contextlib
import gzip
import io
import json
import lzma
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from exactfront.errors import InputError
from exactfront.limits import MAX_DECOMPRESSED_BYTES, MAX_FILE_BYTES
from exactfront.model.remarks import warn_of_input

Warn = Callable[[str], None]
"""Takes a remark on input that is accepted."""

_PACKINGS: dict[bytes, tuple[str, Callable[[io.BytesIO], io.BufferedIOBase]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"\xfd7zXZ\x00": ("xz", lzma.open),
    **{b"BZh%d1AY" % level: ("bzip2", bz2.open) for level in range(1, 10)},
}
_CONTAINERS = {
    b"PK\x03\x04": "a zip archive or an Office document",
    b"\xd0\xcf\x11\xe0": "an old Office document",
    b"7z\xbc\xaf": "a 7z archive",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "a rich-text document",
}
# Windows itself reads the five bytes that its code page leaves out as Latin-1.
_WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_CHUNK = 2**20
_UNMEASURED = 2**26


@contextlib.contextmanager
def placed(place: str) -> Iterator[None]:
    """Put `place` before the message of any refusal in the block."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if gzip, xz or bzip2 has packed it."""
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"the file is beyond the limit of {MAX_FILE_BYTES:,} bytes")
        with path.open("rb") as file:
            content = b"".join(_chunks(file, MAX_FILE_BYTES, "the file is"))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    for start, (packing, unpack) in _PACKINGS.items():
        if content.startswith(start):
            try:
                return _unpacked(unpack(io.BytesIO(content)))
            except (OSError, lzma.LZMAError, EOFError, zlib.error) as error:
                raise InputError(f"the {packing} data is damaged or cut short ({error})") from None
    return content


def read_text(path: Path, *, encoding: str | None = None) -> str:
    """The file's text, with "\\n" as its line end, however it was saved.

    UTF-8, UTF-16 and UTF-32 are told apart with or without a byte-order mark. Anything else is
    in `encoding`, or else taken for Windows-1252 with a warning.
    """
    content = read_bytes(path)
    for start, kind in _CONTAINERS.items():
        if content.startswith(start):
            raise InputError(f"this is {kind}, not plain, gzip, xz or bzip2 text")
    # Joined files repeat the mark, and DOS programs end a file with Ctrl-Z or pad it with zeros.
    text = _decoded(content, encoding, path).replace("\ufeff", "")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    body, ctrl_z, rest = text.partition("\x1a")
    text = (body if ctrl_z and not rest.strip("\x1a\x00\n ") else text).rstrip("\x00")
    if "\x00" in text:
        line = line_at(text, text.index("\x00"))
        raise InputError(f"line {line}: it holds a zero byte, so this is not a text file")
    return text


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def cut_short(text: str, how: str) -> InputError:
    line = line_at(text, len(text.rstrip()))
    return InputError(f"line {line}: the file ends {how}, so it may be cut short")


def quoted(word: str) -> str:
    """A piece of a file, short enough for a message."""
    return repr(word if len(word) <= 60 else word[:60] + "…")


def listed(names: Sequence[str]) -> str:
    """The first name, and how many follow."""
    return quoted(names[0]) + (f" and {len(names) - 1:,} more" if len(names) > 1 else "")


def _unpacked(stream: io.BufferedIOBase) -> bytes:
    start = stream.read(min(_UNMEASURED, MAX_DECOMPRESSED_BYTES))
    # Measuring the rest first means that a small file which unpacks without end takes no memory.
    rest = _chunks(stream, MAX_DECOMPRESSED_BYTES, "unpacked, it is", len(start))
    if not (size := sum(map(len, rest))):
        return start
    stream.seek(0)
    return stream.read(len(start) + size)


def _chunks(stream: io.BufferedIOBase, limit: int, subject: str, size: int = 0) -> Iterator[bytes]:
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        if size > limit:
            raise InputError(f"{subject} beyond the limit of {limit:,} bytes")
        yield chunk


def _decoded(content: bytes, named: str | None, path: Path) -> str:
    # Despite its home, this serves any text. Statistical detectors misread short UTF-8 files.
    found = json.detect_encoding(content)
    encoding = named if named and found == "utf-8" else found
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(encoding, "replace")
        line = line_at(before, len(before))
        if error.object[error.start :] == b"\x1a":
            return before
        if named or found != "utf-8":
            raise InputError(f"line {line}: this is not {encoding} text ({error.reason})") from None
    except (LookupError, UnicodeError):
        raise InputError(f"{encoding!r} is not the name of a text encoding") from None
    text, _ = codecs.charmap_decode(content, "strict", _WESTERN)
    if "\x00" not in text.rstrip("\x00"):
        word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[max(len(before) - 20, 0) :])
        warn_of_input(
            f"{path}: line {line} is not UTF-8, so the file is read as Windows-1252; "
            f"if {word and word[0]!r} looks wrong, save it as UTF-8"
        )
    return text
