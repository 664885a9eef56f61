"""Calls to vl-convert, which a process of its own makes.

Its JavaScript engine aborts the whole process if it cannot reserve its address space, and holds
Python's lock while it works. Run as a script, this file is that process.
"""

import contextlib
import pickle
import resource
import signal
import subprocess
import sys
from typing import Any, Self

_RESERVED_GB = 70


class NotRendered(Exception):
    """The message says why."""


class Renderer:
    """One process serves all calls, and a call that ends it leaves the next one a new process."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def call(self, function: str, *arguments: Any, **keywords: Any) -> Any:
        """What this function of vl-convert returns."""
        try:
            process = self._process = self._process or subprocess.Popen(
                [sys.executable, "-P", __file__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        except OSError as error:
            raise NotRendered(f"vl-convert cannot be started: {error.strerror}") from None
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump((function, arguments, keywords), process.stdin)
            process.stdin.flush()
            answer, refusal = pickle.load(process.stdout)
        except (BrokenPipeError, EOFError, pickle.UnpicklingError):
            code = process.wait()
            self._stop()
            raise NotRendered(_why_it_ended(code)) from None
        if refusal:
            raise NotRendered(f"vl-convert failed: {refusal}")
        return answer

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process:
            with contextlib.suppress(BrokenPipeError), process:
                process.kill()


def _why_it_ended(code: int) -> str:
    cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    if limit == resource.RLIM_INFINITY or limit > _RESERVED_GB * 2**30:
        return f"vl-convert ended abruptly ({cause})"
    return (
        f"vl-convert cannot run within `ulimit -v {limit // 1024}`, as it reserves about "
        f"{_RESERVED_GB} GB of address space; draw on a machine without that limit"
    )


def _serve() -> None:
    import vl_convert

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    reply: tuple[Any, str | None]
    with contextlib.suppress(EOFError):
        while True:
            function, arguments, keywords = pickle.load(sys.stdin.buffer)
            try:
                reply = getattr(vl_convert, function)(*arguments, **keywords), None
            except (ValueError, RuntimeError) as error:
                reply = None, " ".join(str(error).splitlines()[:2]).strip()
            pickle.dump(reply, sys.stdout.buffer)
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
