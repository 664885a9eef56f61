"""The files that a campaign reads: local ones, and downloads with a known SHA-256."""

import hashlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from exactfront._version import __version__
from exactfront.campaign import checksums
from exactfront.campaign.names import slug
from exactfront.errors import InputError
from exactfront.files import write_atomically
from exactfront.limits import MAX_FILE_BYTES

_TIMEOUT_SECONDS = 60


@dataclass(frozen=True)
class Download:
    url: str
    sha256: str
    folder: Path

    @property
    def name(self) -> str:
        return PurePosixPath(unquote(urlsplit(self.url).path)).name

    @property
    def path(self) -> Path:
        """The suffixes are kept, as they tell the format."""
        stem, *suffixes = self.name.rsplit(".", 3)
        return self.folder / self.sha256 / ".".join(map(slug, [stem, *suffixes]))


File = Path | Download


def local_path(file: File) -> Path:
    return file.path if isinstance(file, Download) else file


def content_mark(file: File) -> str:
    """The SHA-256 of the content."""
    return file.sha256 if isinstance(file, Download) else checksums.sha256(file) or "unreadable"


def fetch(download: Download) -> None:
    from http.client import HTTPException
    from urllib.request import Request, urlopen

    try:
        request = Request(download.url, headers={"User-Agent": f"exactfront/{__version__}"})
        with urlopen(request, timeout=_TIMEOUT_SECONDS) as reply:
            content = reply.read(MAX_FILE_BYTES + 1)
    except (OSError, HTTPException, ValueError) as error:
        cause = getattr(error, "reason", error)
        raise InputError(
            f"{download.url}: cannot be fetched: {cause}; a local path can take its place"
        ) from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{download.url}: it is beyond the limit of {MAX_FILE_BYTES:,} bytes")
    if (found := hashlib.sha256(content).hexdigest()) != download.sha256:
        raise InputError(f"{download.url}: its SHA-256 is {found}, not {download.sha256}")
    write_atomically(download.path, content)
