"""The JavaScript that draws a page's charts.

Putting it together takes seconds, so it is kept in the user's cache.
"""

import contextlib
import gzip
import zlib
from pathlib import Path

import platformdirs

from exactfront.errors import InputError
from exactfront.files import write_atomically
from exactfront.fingerprint import package_version
from exactfront.results.rendering import Renderer


def javascript(version: str) -> str:
    """The bundle of this version of Vega-Lite. Raises `NotRendered`."""
    # A damaged file counts as absent, and gzip's checksum tells.
    with contextlib.suppress(OSError, EOFError, zlib.error, RuntimeError):
        if cached := gzip.decompress(_cache_file(version).read_bytes()):
            return cached.decode()
    with Renderer() as renderer:
        text: str = renderer.call("javascript_bundle", vl_version=version)
    with contextlib.suppress(InputError, RuntimeError):  # The next report bundles it again.
        write_atomically(_cache_file(version), gzip.compress(text.encode(), 1))
    return text


def _cache_file(version: str) -> Path:
    """Raises `RuntimeError` for a user without a home folder."""
    name = f"vega-lite-{version}-vl-convert-{package_version('vl-convert-python')}.js.gz"
    return platformdirs.user_cache_path("exactfront") / name
