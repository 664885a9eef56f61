"""Child processes: starting them, calling them, and seeing to it that they end."""

import contextlib
import ctypes
import gc
import math
import os
import signal
import subprocess
import sys
import threading
import time
import traceback
import warnings
import weakref
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import IO, Any, Literal, NoReturn, Self

STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}

_POLL_SECONDS = 0.05
_MEASURING_SECONDS = 0.1
_GRACE_SECONDS = 1.0
_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
# Looked up now, since another thread may hold the loader's lock at the moment of a fork.
_prctl = ctypes.CDLL(None).prctl


def cause(exit_code: int) -> str:
    """
    >>> cause(3), cause(-signal.SIGINT)[:9]
    ('exit code 3', 'Interrupt')
    """
    return str(signal.strsignal(-exit_code)) if exit_code < 0 else f"exit code {exit_code}"


class Ended(Exception):
    """A child has ended without answering. The message is the `cause`."""

    def __init__(self, exit_code: int, error: str = "") -> None:
        super().__init__(cause(exit_code))
        self.error = error
        """The traceback, if it was an exception that ended the child."""


class Child:
    """A process that answers calls of one function. Arguments and answers are pickled.

    It ends with `close`, with this object, or with the thread that made it. It starts with the
    `STOP_SIGNALS` blocked, so that its parent decides when it stops. Making one raises `OSError`.
    """

    def __init__(self, pid: int, pipe: Connection) -> None:
        self.pid, self._pipe = pid, pipe
        self.close = weakref.finalize(self, _kill, pid, pipe)

    @classmethod
    def forked(cls, function: Callable[..., Any]) -> Self:
        """`function` and all that it refers to, as they are now, live on in the child.

        The child has no other thread and no open file but the standard streams, so `function`
        must need none of them, nor a lock that another thread uses.
        """
        ours, theirs = Pipe()
        with theirs:
            if not (pid := fork()):
                # The parent's objects must not be finalised here, nor its lock on a folder be held.
                gc.freeze()
                signal.set_wakeup_fd(-1)
                os.closerange(3, theirs.fileno())
                os.closerange(max(theirs.fileno() + 1, 3), os.sysconf("SC_OPEN_MAX"))
                _serve(function, theirs)
        return cls(pid, ours)

    @classmethod
    def spawned(cls, function: Callable[..., Any]) -> Self:
        """A new interpreter imports `function` by its name. What it prints is dropped."""
        ours, theirs = Pipe()
        with theirs:
            streams = [
                (os.POSIX_SPAWN_DUP2, theirs.fileno(), 0),
                *((os.POSIX_SPAWN_OPEN, n, os.devnull, os.O_WRONLY, 0) for n in (1, 2)),
            ]
            command, environment = _python(__name__, str(os.getpid()))
            pid = os.posix_spawn(
                command[0], command, environment, file_actions=streams, setsigmask=STOP_SIGNALS
            )
            ours.send(function)
        return cls(pid, ours)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def terminate(self) -> None:
        """Ask it to stop, which takes a child that has unblocked the signal."""
        if self.close.alive:
            os.kill(self.pid, signal.SIGTERM)

    def call(self, *arguments: Any, check: Callable[[], None] = lambda: None) -> Any:
        """Raises `Ended`. Whatever `check` raises during the wait ends the child, too."""
        try:
            self._pipe.send(arguments)
            check()
            while not self._pipe.poll(_POLL_SECONDS):
                check()
            answer, error = self._pipe.recv()
        except (EOFError, OSError):
            raise Ended(self.close() or 0) from None
        except BaseException:
            self.close()
            raise
        if error:
            self.close()
            raise Ended(1, error)
        return answer


def fork() -> int:
    """As `os.fork`, but the child ends with this thread, and has the `STOP_SIGNALS` blocked."""
    parent, mask = os.getpid(), signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        # Python 3.12 warns of the other threads, which the callers allow for.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            pid = os.fork()
    finally:
        if os.getpid() == parent:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    if not pid:
        _end_with(parent)
    return pid


def leave_no_orphans() -> None:
    """For a child that may start others: they too are ended if its parent is killed."""
    parent = os.getppid()

    def follow() -> None:
        while os.getppid() == parent:
            time.sleep(_MEASURING_SECONDS)
        _end_descendants()
        os._exit(1)

    threading.Thread(target=follow, daemon=True).start()
    _prctl(_PR_SET_PDEATHSIG, 0)


def run_forked(function: Callable[[], NoReturn]) -> int:
    """The exit code of a child that takes this process's place, and so gets its signals."""
    heard = {*STOP_SIGNALS, signal.SIGCHLD}
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_BLOCK, heard)
    if not (child := fork()):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, heard)
        function()
    while not (ended := os.waitpid(child, os.WNOHANG))[0]:
        told = signal.sigwaitinfo(heard)
        # A terminal's Ctrl-C, which has no sender, has reached the child as well.
        if told.si_signo in STOP_SIGNALS and told.si_pid:
            os.kill(child, told.si_signo)
    return os.waitstatus_to_exitcode(ended[1])


def run_in_foreground(command: Sequence[str], folder: Path) -> int:
    """The exit code of a program that hears Ctrl-C by itself, and needs time to stop."""
    with subprocess.Popen(command, cwd=folder) as program, contextlib.ExitStack() as stack:
        with contextlib.suppress(ValueError):  # Only the main thread may listen for signals.
            before = signal.signal(signal.SIGTERM, lambda *_: program.terminate())
            stack.callback(signal.signal, signal.SIGTERM, before)
        try:
            return program.wait()
        except KeyboardInterrupt:
            program.wait()
            raise


def run_detached(module: str, argument: str, lock: IO[str], check: Callable[[], None]) -> None:
    """Wait for a module's program, which holds `lock` too, and carries on if `check` raises."""
    command, environment = _python(module, argument)
    program = subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=environment,
        pass_fds=[lock.fileno()],
        start_new_session=True,
    )
    (reaper := threading.Thread(target=program.wait, daemon=True)).start()
    while reaper.is_alive():
        check()
        reaper.join(_POLL_SECONDS)


@dataclass(frozen=True)
class Usage:
    exit_code: int
    ended_by: Literal["time", "memory", "signal"] | None
    wall_seconds: float
    cpu_seconds: float
    peak_megabytes: float


def run_limited(
    command: Sequence[str],
    environment: Mapping[str, str],
    seconds: float | None,
    megabytes: float | None,
) -> Usage:
    """Run a program under limits that count its children too. Raises `OSError`.

    This is for a process that has no other children, since all of them are ended.
    """
    # Orphans then become this process's children, so that no daemon escapes.
    _prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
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
    ended_by: Literal["time", "memory", "signal"] | None = None
    peak = 0.0
    while waiter.is_alive() and not ended_by:
        peak = max(peak, megabytes_of(_descendants()))
        if told_to_stop.is_set():
            ended_by = "signal"
        elif peak > (megabytes or math.inf):
            ended_by = "memory"
        elif time.perf_counter() - began > (seconds or math.inf):
            ended_by = "time"
        else:
            waiter.join(_MEASURING_SECONDS)
    if ended_by == "time":
        _signal_descendants(signal.SIGTERM)
        waiter.join(_GRACE_SECONDS)
    _signal_descendants(signal.SIGKILL)
    waiter.join()
    _end_descendants()
    return Usage(program.returncode, ended_by, ends[0] - began, _children_seconds() - cpu, peak)


def megabytes_of(pids: Sequence[int]) -> float:
    """Pages that several of the processes share count once, which is slower to find out."""
    import psutil

    total = 0
    for pid in pids:
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(pid)
            memory = process.memory_full_info() if len(pids) > 1 else process.memory_info()
            total += getattr(memory, "pss", memory.rss)
    return total / 2**20


def _python(module: str, argument: str) -> tuple[list[str], dict[str, str]]:
    """The command and the environment for a program that imports from where this one does."""
    path = os.pathsep.join(map(str, sys.path))
    return [sys.executable, "-P", "-m", module, argument], {**os.environ, "PYTHONPATH": path}


def _end_with(parent: int) -> None:
    _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


def _serve(function: Callable[..., Any], pipe: Connection) -> NoReturn:
    try:
        while True:
            pipe.send((function(*pipe.recv()), ""))
    except BaseException:  # A panic in a library of Rust is no `Exception`.
        pipe.send((None, traceback.format_exc()))
    finally:
        os._exit(1)


def _kill(pid: int, pipe: Connection) -> int | None:
    """The exit code, which is the child's own if it has ended already."""
    with pipe, contextlib.suppress(ProcessLookupError, ChildProcessError):
        os.kill(pid, signal.SIGKILL)
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    return None


def _descendants() -> list[int]:
    import psutil

    return [process.pid for process in psutil.Process().children(recursive=True)]


def _signal_descendants(number: int) -> bool:
    """Whether any process got the signal."""
    sent = False
    for pid in _descendants():
        with contextlib.suppress(OSError):
            os.kill(pid, number)
            sent = True
    return sent


def _end_descendants() -> None:
    """It takes rounds, since a process may start another while it is being ended."""
    with contextlib.suppress(ChildProcessError):
        while _signal_descendants(signal.SIGKILL):
            os.wait()


def _children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


if __name__ == "__main__":
    _end_with(int(sys.argv[1]))
    _serve((_pipe := Connection(0)).recv(), _pipe)
