"""The JavaScript that draws a page's charts.

Putting it together takes seconds, so it is kept in the user's cache. That work holds Python's lock,
so a process of its own does it while the page's data are read.
"""

import contextlib
import gzip
import subprocess
import sys
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

import platformdirs
import vl_convert

from exactfront.errors import InputError
from exactfront.files import write_atomically
from exactfront.fingerprint import package_version


@contextlib.contextmanager
def bundling(version: str) -> Iterator[Callable[[], str]]:
    """Gives a function that waits for the bundle of this version of Vega-Lite."""
    if cached := _cached(version):
        yield lambda: cached
        return
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, version],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as process:

        def bundle() -> str:
            output = process.communicate()[0]
            text = _bundle(version) if process.returncode else output.decode()
            with contextlib.suppress(InputError, RuntimeError):  # The next report bundles it again.
                write_atomically(_cache_file(version), gzip.compress(text.encode(), 1))
            return text

        try:
            yield bundle
        finally:
            process.kill()


def _cache_file(version: str) -> Path:
    """Raises `RuntimeError` for a user without a home folder."""
    name = f"vega-lite-{version}-vl-convert-{package_version('vl-convert-python')}.js.gz"
    return platformdirs.user_cache_path("exactfront") / name


def _cached(version: str) -> str | None:
    """A damaged file counts as absent, and gzip's checksum tells."""
    try:
        return gzip.decompress(_cache_file(version).read_bytes()).decode()
    except (OSError, EOFError, zlib.error, RuntimeError):
        return None


def _bundle(version: str) -> str:
    # The stubs give this optional argument no default.
    return vl_convert.javascript_bundle(vl_version=version)  # type: ignore[call-arg]


if __name__ == "__main__":
    sys.stdout.buffer.write(_bundle(sys.argv[1]).encode())
