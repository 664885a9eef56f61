"""Counting solves and seconds by operation, on any thread."""

import contextlib
import threading
import time
from collections.abc import Iterator
from typing import Any


class Counts:
    """`resolution` is the widest margin that any subproblem needed."""

    def __init__(self, stored: dict[str, Any] | None) -> None:
        stored = stored or {"linear_programs": 0, "resolution": 0.0, "operations": {}}
        self.resolution: float = stored["resolution"]
        self._linear_programs: int = stored["linear_programs"]
        self._operations = {name: dict(own) for name, own in stored["operations"].items()}
        self._lock, self._local = threading.Lock(), threading.local()

    @contextlib.contextmanager
    def operation(self, name: str) -> Iterator[None]:
        with self._lock:
            own = self._operations.setdefault(name, {"subproblems": 0, "seconds": 0.0})
        self._local.own, began = own, time.perf_counter()
        try:
            yield
        finally:
            with self._lock:
                own["seconds"] = round(own["seconds"] + time.perf_counter() - began, 6)

    def add_subproblem(self) -> None:
        with self._lock:
            self._local.own["subproblems"] += 1

    def add_linear_program(self) -> None:
        with self._lock:
            self._linear_programs += 1

    def widen(self, resolution: float) -> None:
        with self._lock:
            self.resolution = max(self.resolution, resolution)

    def as_json(self) -> dict[str, Any]:
        with self._lock:
            return {
                "linear_programs": self._linear_programs,
                "resolution": self.resolution,
                "operations": {name: dict(own) for name, own in self._operations.items()},
            }
