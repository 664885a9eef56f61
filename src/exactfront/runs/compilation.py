"""Compiling a kernel in a process of its own, which carries on if the run is stopped.

As a program, it compiles the kernel that is named, or all side by side.
"""

import contextlib
import fcntl
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO

from exactfront.deadline import Deadline
from exactfront.errors import Stopped
from exactfront.kernels import on_cache_miss
from exactfront.planning.registry import ALGORITHMS, Algorithm
from exactfront.processes import run_detached

_POLL_SECONDS = 0.05


def prepare(algorithm: Algorithm, deadline: Deadline, *, quiet: bool) -> None:
    """Import and compile what the algorithm needs. Raises `Stopped` rather than wait for it."""

    def compile_once(cache: Path | None, is_cached: Callable[[], bool]) -> None:
        on_cache_miss.set(None)
        if not quiet and sys.stderr:
            later = "; later runs start at once" if cache else ", as its cache cannot be written"
            notice = f"compiling {algorithm.name}, which takes about half a minute{later}"
            print(f"exactfront: {notice}", file=sys.stderr)
        # Whatever goes wrong here, Numba then compiles in this process.
        with contextlib.suppress(OSError):
            if cache:
                with (cache / "compile.lock").open("a") as lock:
                    _acquire(lock, deadline)
                    if not is_cached():
                        run_detached(__name__, algorithm.name, lock, deadline.check)

    token = on_cache_miss.set(compile_once)
    try:
        algorithm.load().prepare()
    finally:
        on_cache_miss.reset(token)


def is_ready(prepare: Callable[[], None]) -> bool:
    """Import what the algorithm needs, if none of that has to be compiled."""

    def decline(*_: object) -> None:
        raise Stopped("the kernel is not compiled")

    token = on_cache_miss.set(decline)
    try:
        prepare()
    except Stopped:
        return False
    finally:
        on_cache_miss.reset(token)
    return True


def _acquire(lock: IO[str], deadline: Deadline) -> None:
    """Wait for a compilation that an earlier run has started."""
    while True:
        with contextlib.suppress(BlockingIOError):
            return fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        deadline.check()
        time.sleep(_POLL_SECONDS)


def _compile(algorithm: Algorithm) -> None:
    algorithm.load().prepare()


if __name__ == "__main__" and sys.argv[1:]:
    _compile(next(each for each in ALGORITHMS if each.compiled and each.name == sys.argv[1]))
elif __name__ == "__main__":
    from concurrent.futures import ProcessPoolExecutor

    print("Compiling the kernels, which takes a minute or two.")
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(_compile, [each for each in ALGORITHMS if each.compiled]))
