"""Running another program under limits that count its children too."""

import contextlib
import ctypes
import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import psutil

from exactfront.campaign.steps import Limits

_POLL_SECONDS = 0.1
_GRACE_SECONDS = 1.0
_PR_SET_CHILD_SUBREAPER = 36


@dataclass(frozen=True)
class Usage:
    exit_code: int
    ended_by: Literal["time", "memory", "signal"] | None
    wall_seconds: float
    cpu_seconds: float
    peak_megabytes: float


def run_limited(command: Sequence[str], environment: Mapping[str, str], limits: Limits) -> Usage:
    """For a process that has no other children, since all of them are ended. Raises `OSError`."""
    if sys.platform == "linux":
        # Orphans then become this process's children, so that no daemon escapes.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    # Even if the campaign's whole process group is killed, this process is left to clean up.
    with contextlib.suppress(OSError):
        os.setsid()
    told_to_stop, ends = threading.Event(), list[float]()
    signal.signal(signal.SIGTERM, lambda *_: told_to_stop.set())
    cpu, began = _children_seconds(), time.perf_counter()
    program = subprocess.Popen(
        command, env=environment, stdin=subprocess.DEVNULL, start_new_session=True
    )

    def wait() -> None:
        program.wait()
        ends.append(time.perf_counter())

    (waiter := threading.Thread(target=wait, daemon=True)).start()
    cause: Literal["time", "memory", "signal"] | None = None
    peak, most = 0.0, limits.megabytes or math.inf
    while waiter.is_alive() and not cause:
        peak = max(peak, _megabytes())
        if told_to_stop.is_set():
            cause = "signal"
        elif peak > most:
            cause = "memory"
        elif time.perf_counter() - began > (limits.seconds or math.inf):
            cause = "time"
        else:
            waiter.join(_POLL_SECONDS)
    if cause == "time":
        _send(signal.SIGTERM)
        waiter.join(_GRACE_SECONDS)
    _send(signal.SIGKILL)
    waiter.join()
    end_descendants()
    return Usage(program.returncode, cause, ends[0] - began, _children_seconds() - cpu, peak)


def end_descendants() -> None:
    """It takes rounds, since a process may start another while it is being ended."""
    with contextlib.suppress(ChildProcessError):
        while _send(signal.SIGKILL):
            os.wait()


def _descendants() -> list[psutil.Process]:
    found: list[psutil.Process] = psutil.Process().children(recursive=True)
    return found


def _send(number: int) -> bool:
    """Whether any process got the signal."""
    sent = False
    for process in _descendants():
        with contextlib.suppress(psutil.Error):
            process.send_signal(number)
            sent = True
    return sent


def _megabytes() -> float:
    """Pages that several of the processes share count once, which is slower to find out."""
    processes, total = _descendants(), 0
    for process in processes:
        with contextlib.suppress(psutil.Error):
            memory = process.memory_full_info() if len(processes) > 1 else process.memory_info()
            total += getattr(memory, "pss", memory.rss)
    return total / 2**20


def _children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system
