"""Doing a job's work in a child process, so that even a crash leaves a row in the results."""

import contextlib
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import psutil

from exactfront import memory
from exactfront.campaign.processes import end_descendants
from exactfront.campaign.records import SKIPPED, TIME, Record, failure, out_of_memory
from exactfront.campaign.steps import Limits
from exactfront.errors import InputError, InputWarning, UnsupportedError

_POLL_SECONDS = 0.1
# For loading, compiling and writing, none of which counts towards the time limit.
_GRACE_SECONDS = 600


@dataclass(frozen=True)
class Ending:
    record: Record
    interrupted: bool = False
    """The job itself was told to stop, or ran out of its time on the cluster."""
    crashed: bool = False


def isolated(work: Callable[[], Record], log: Path, limits: Limits, stop_at: float) -> Ending:
    """`stop_at`, on the monotonic clock, is when the work is asked to save itself and stop."""
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    child = context.Process(target=_child, args=(work, log, writer))
    child.start()
    writer.close()
    asked = threading.Event()

    def ask_to_stop(*_: Any) -> None:
        asked.set()
        child.terminate()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, ask_to_stop)
    process, began, breach = psutil.Process(child.pid), time.monotonic(), None
    while not breach and not reader.poll(_POLL_SECONDS):
        if time.monotonic() > stop_at and not asked.is_set():
            ask_to_stop()
        breach = _breach(process, limits, time.monotonic() - began)
    if breach:
        child.kill()
        child.join()
        return Ending(breach, asked.is_set())
    try:
        return Ending(reader.recv(), asked.is_set())
    except EOFError:
        child.join()
        code = child.exitcode or 0
        cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        record = failure(f"the process ended abruptly ({cause})", again=True)
        return Ending(record, asked.is_set(), crashed=True)
    finally:
        child.join()


def _breach(process: psutil.Process, limits: Limits, seconds: float) -> Record | None:
    with contextlib.suppress(psutil.Error):
        if limits.megabytes and process.memory_info().rss > limits.megabytes * 2**20:
            return out_of_memory(limits)
    if seconds > 1.5 * (limits.seconds or math.inf) + _GRACE_SECONDS:
        return failure("it went on far beyond the time limit", exceeded=TIME)
    return None


def _child(work: Callable[[], Record], log: Path, writer: Connection) -> None:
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
    threading.Thread(target=_follow_parent, daemon=True).start()
    writer.send(_guarded(work, log))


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


def _follow_parent() -> None:
    """An orphan would keep the folder locked against the job that comes to resume it."""
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    end_descendants()
    os._exit(1)
