"""Doing a job's work in a child process, so that even a crash leaves a row in the results."""

import math
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exactfront import memory, processes
from exactfront.campaign.records import SKIPPED, TIME, Record, failure, out_of_memory
from exactfront.campaign.steps import Limits
from exactfront.errors import InputError, InputWarning, UnsupportedError

# For loading, compiling and writing, none of which counts towards the time limit.
_GRACE_SECONDS = 600


@dataclass(frozen=True)
class Ending:
    record: Record
    interrupted: bool = False
    """The job itself was told to stop, or ran out of its time on the cluster."""
    crashed: bool = False


class _Breach(Exception):
    """A limit was exceeded. The argument is the record that says so."""


def isolated(work: Callable[[], Record], log: Path, limits: Limits, stop_at: float) -> Ending:
    """`stop_at`, on the monotonic clock, is when the work is asked to save itself and stop."""
    child, asked = processes.Child.forked(lambda: _in_child(work, log)), threading.Event()
    kill_at = time.monotonic() + 1.5 * (limits.seconds or math.inf) + _GRACE_SECONDS

    def ask_to_stop(*_: Any) -> None:
        asked.set()
        child.terminate()

    def watch() -> None:
        if time.monotonic() > stop_at and not asked.is_set():
            ask_to_stop()
        if limits.megabytes and processes.megabytes_of([child.pid]) > limits.megabytes:
            raise _Breach(out_of_memory(limits))
        if time.monotonic() > kill_at:
            raise _Breach(failure("it went on far beyond the time limit", exceeded=TIME))

    for number in processes.STOP_SIGNALS:
        signal.signal(number, ask_to_stop)
    try:
        with child:
            return Ending(child.call(check=watch), asked.is_set())
    except _Breach as breach:
        return Ending(breach.args[0], asked.is_set())
    except processes.Ended as ended:
        with log.open("a") as file:
            file.write(ended.error)
        record = failure(f"the process ended abruptly ({ended})", again=True)
        return Ending(record, asked.is_set(), crashed=True)


def _in_child(work: Callable[[], Record], log: Path) -> Record:
    terminal = os.fdopen(os.dup(2), "w", errors="replace")
    with log.open("a") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)

    def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        for stream in (sys.stderr, terminal) if category is InputWarning else (sys.stderr,):
            print(f"exactfront: warning: {message}", file=stream, flush=True)

    warnings.showwarning = show
    # The parent hears Ctrl-C too, and passes it on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, processes.STOP_SIGNALS)
    # An orphan would keep the folder locked against the job that comes to resume it.
    processes.leave_no_orphans()
    try:
        return _guarded(work, log)
    finally:
        sys.stdout.flush()


def _guarded(work: Callable[[], Record], log: Path) -> Record:
    try:
        with memory.named():
            return work()
    except MemoryError as error:
        return failure(str(error), again=True)
    except UnsupportedError as error:
        return {"status": SKIPPED, "message": str(error)}
    except InputError as error:
        # The refusal of a user's code names one line. The error behind it tells the way there.
        first: BaseException = error
        while isinstance(first, InputError) and first.__context__:
            first = first.__context__
        traceback.print_exception(first)
        return failure(str(error), again=True)
    except Exception as error:
        traceback.print_exc()
        return failure(f"{type(error).__name__}: {error} (see {log})", again=True)
