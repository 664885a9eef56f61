"""Doing a run's work on its own thread, so that this one can hear signals and keep the time."""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from types import FrameType
from typing import TypeVar

from exactfront.deadline import Deadline
from exactfront.errors import NotStarted
from exactfront.workarounds import cpython

GRACE_SECONDS = 0.5
"""How long stopped work may take to notice, before the run goes on without it."""

_POLL_SECONDS = 0.05
_ECHO_SECONDS = 0.1
_REASONS = {signal.SIGINT: "it was interrupted", signal.SIGTERM: "it was told to terminate"}

_heard: ContextVar[list[int]] = ContextVar("heard")

_Result = TypeVar("_Result")


def supervise(
    work: Callable[[], None], deadline: Deadline, tick: Callable[[], None], grace: float = math.inf
) -> bool:
    """Call `tick` now and then until `work` ends, and raise whatever it raised.

    False if `work` still runs `grace` seconds after a stop. It is then left to end by itself.
    """
    worker = _Worker(work)
    with stopping_on_signals(deadline):
        for overdue in worker.watch(deadline):
            tick()
            if (grace := grace - overdue) < 0:
                return False
    return True


def prepared(work: Callable[[], _Result], deadline: Deadline, grace: float) -> _Result:
    """The result of work that never looks at the deadline, and that may be ended anywhere.

    Raises `NotStarted` if it still runs `grace` seconds after a stop.
    """
    results: list[_Result] = []
    worker = _Worker(lambda: results.append(work()))
    try:
        for overdue in worker.watch(deadline):
            # A first call must not fare worse than a second.
            if not cpython.is_importing(worker) and (grace := grace - overdue) < 0:
                raise NotStarted(f"{deadline.reason} while the model was being read and prepared")
    finally:
        cpython.end(worker)
    return results[0]


class _Worker(threading.Thread):
    def __init__(self, work: Callable[[], None]) -> None:
        super().__init__(name="search", daemon=True)
        self._work = work
        self._errors: list[BaseException] = []

    def run(self) -> None:
        try:
            self._work()
        except BaseException as error:
            self._errors.append(error)

    def watch(self, deadline: Deadline) -> Iterator[float]:
        """Start, and yield how much of each short wait came after a signal or the time limit."""
        self.start()
        try:
            while True:
                stopped, began = deadline.signal or not deadline.remaining(), time.monotonic()
                self.join(_POLL_SECONDS)
                if not self.is_alive():
                    break
                deadline.poll()
                yield time.monotonic() - began if stopped else 0.0
        finally:
            if self.is_alive():
                deadline.stop("it was abandoned")
        if self._errors:
            raise self._errors.pop()


@contextlib.contextmanager
def noting_signals() -> Iterator[list[int]]:
    """The signals that have stopped work within the block, and have had no other effect."""
    token = _heard.set([])
    try:
        yield _heard.get()
    finally:
        _heard.reset(token)


@contextlib.contextmanager
def stopping_on_signals(deadline: Deadline) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(number: int, _: FrameType | None) -> None:
        # A second Ctrl-C does not wait for the result. An echo, as from a wrapper, is not one.
        if number == signal.SIGINT == deadline.signal:
            if time.monotonic() < deadline.signalled_at + _ECHO_SECONDS:
                return
            raise KeyboardInterrupt
        deadline.signal, deadline.signalled_at = number, time.monotonic()
        _heard.get([]).append(number)
        deadline.stop(_REASONS[signal.Signals(number)])

    before = {number: signal.signal(number, stop) for number in _REASONS}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
