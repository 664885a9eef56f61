"""The one signal to stop, shared by every thread, solver and kernel of a run."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator

from exactfront.errors import Stopped

TIME_LIMIT = "the time limit was reached"


class Deadline:
    def __init__(self, seconds: float | None = None) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds
        self._interrupts: list[Callable[[], None]] = []
        self.reason: str | None = None
        self.signal: int | None = None
        """The signal that asked for the stop, if one did."""
        self.signalled_at = -math.inf
        self.flag = bytearray(1)
        """Non-zero once stopped. Compiled code polls it, since it cannot call `check`."""

    def remaining(self) -> float:
        return max(self._end - time.monotonic(), 0.0)

    def shorten(self, seconds: float) -> None:
        """End no later than this long from now."""
        self._end = min(self._end, time.monotonic() + seconds)

    def renewed(self) -> "Deadline":
        """The same time limit, for a search that starts again after its threads were stopped."""
        return self if self.signal else Deadline(self.remaining())

    def reopen(self) -> None:
        """For a further search, once the last was cut short and its threads have ended."""
        self._interrupts.clear()
        if not self.signal:
            self.reason, self.flag[0] = None, 0

    def on_stop(self, interrupt: Callable[[], None]) -> None:
        self._interrupts.append(interrupt)

    @contextlib.contextmanager
    def passed_on(self, seconds: float | None = None) -> Iterator["Deadline"]:
        """One that stops with this one or after `seconds`, and lets go of its listeners."""
        inner = Deadline(min(self.remaining(), math.inf if seconds is None else seconds))

        def pass_on() -> None:
            inner.stop(self.reason or TIME_LIMIT)

        alarm = threading.Timer(seconds or 0, pass_on)
        alarm.daemon = True
        self.on_stop(pass_on)
        try:
            self.check()
            if seconds is not None:
                alarm.start()
            yield inner
        finally:
            alarm.cancel()
            self._interrupts.remove(pass_on)

    def stop(self, reason: str) -> None:
        self.reason = self.reason or reason
        self.flag[0] = 1
        for interrupt in list(self._interrupts):
            interrupt()

    def poll(self) -> None:
        """Pass a stop on. It is repeated, as a solver that is about to start would miss it."""
        if self.reason or not self.remaining():
            self.stop(TIME_LIMIT)

    def check(self) -> None:
        if self.reason or not self.remaining():
            raise Stopped(self.reason or TIME_LIMIT)
