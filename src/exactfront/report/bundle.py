"""The JavaScript that draws a page's charts.

Putting it together takes seconds and holds Python's lock, so a process of its own does it while the
page's data are read.
"""

import contextlib
import subprocess
import sys
from collections.abc import Callable, Iterator

import vl_convert


@contextlib.contextmanager
def bundling(version: str) -> Iterator[Callable[[], str]]:
    """Gives a function that waits for the bundle of this version of Vega-Lite."""
    with subprocess.Popen(
        [sys.executable, "-P", __file__, version],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as process:

        def bundle() -> str:
            text = process.communicate()[0]
            return _bundle(version) if process.returncode else text.decode()

        try:
            yield bundle
        finally:
            process.kill()


def _bundle(version: str) -> str:
    # The stubs give this optional argument no default.
    return vl_convert.javascript_bundle(vl_version=version)  # type: ignore[call-arg]


if __name__ == "__main__":
    sys.stdout.buffer.write(_bundle(sys.argv[1]).encode())
