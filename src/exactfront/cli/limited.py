"""A command under `ulimit -v` or `-d`, where a library that is refused memory may abort.

The command therefore runs in a child process. If memory ends that, another child writes the result
from the checkpoint.
"""

import contextlib
import ctypes
import functools
import mmap
import os
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from exactfront import memory, processes
from exactfront.cli.failure import result_folder
from exactfront.results.names import CHECKPOINT

_BYTES_PER_THREAD = 2**30
_M_ARENA_MAX = -8
_CRASHES = (signal.SIGABRT, signal.SIGSEGV, signal.SIGBUS, signal.SIGILL, signal.SIGTRAP)


def watched(
    arguments: Sequence[str],
    execute: Callable[[Sequence[str]], int],
    leave: Callable[[int], NoReturn],
) -> int | None:
    """The exit code, or None if there was too little memory for any result."""
    _economise()
    command, out = functools.partial(execute, arguments), result_folder(arguments)
    before, code = _checkpoint_time(out), _in_child(command, leave)
    if code is None and _checkpoint_time(out) not in (None, before):
        memory.is_spent = True
        return _in_child(command, leave)
    return code


def _economise() -> None:
    """Libraries reserve addresses for a thread on each core, which a large node cannot afford."""
    share = min(memory.ulimits().values()) // _BYTES_PER_THREAD
    threads = max(min(share, len(os.sched_getaffinity(0))), 1)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("POLARS_MAX_THREADS", str(threads))
    os.environ.setdefault("_RJEM_MALLOC_CONF", f"background_thread:false,narenas:{threads}")
    with contextlib.suppress(AttributeError):  # Only glibc has arenas.
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, max(share, 1))


def _in_child(command: Callable[[], int], leave: Callable[[int], NoReturn]) -> int | None:
    """None if memory ran out."""
    ending = mmap.mmap(-1, 2)

    def in_child() -> NoReturn:
        try:
            code = command()
        except SystemExit as leaving:
            code = leaving.code if isinstance(leaving.code, int) else int(bool(leaving.code))
        except BaseException:  # All else has been reported, if there was memory for that.
            os._exit(1)
        ending[:] = bytes([True, code])
        leave(code)

    code = processes.run_forked(in_child)
    if ending[0]:
        return ending[1]
    if -code in _CRASHES:
        cause = processes.cause(code)
        print(f"exactfront: a library crashed ({cause}), probably short of memory", file=sys.stderr)
    return 128 - code if code < 0 and -code not in _CRASHES else None


def _checkpoint_time(out: Path | None) -> int | None:
    with contextlib.suppress(OSError):
        return (out / CHECKPOINT).stat().st_mtime_ns if out else None
    return None
