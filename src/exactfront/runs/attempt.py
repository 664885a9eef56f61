"""One stretch of a search: from a checkpoint or the start, to the end or a stop."""

import contextlib
import gc
import os
import pickle
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from exactfront import memory
from exactfront.errors import InputWarning, Stopped, Unbounded
from exactfront.reductions.scaling import ScaledModel
from exactfront.runs.checkpoint import Checkpoint, Saved
from exactfront.runs.footprint import is_short, why_too_large
from exactfront.runs.reserve import Reserve
from exactfront.runs.supervisor import GRACE_SECONDS, supervise
from exactfront.search.execution import Execution
from exactfront.search.points import Points, nondominated
from exactfront.search.protocol import Answer, Search, State
from exactfront.solvers.oracle import Solution

CHECKPOINT_SECONDS = 1.0

_SHOW_SECONDS = 0.1
_SNAPSHOT_SHARE = 0.005
"""The part of the time that may go into copying the state between checkpoints."""
_FREE_SNAPSHOT_SECONDS = 0.002
MOST_INCUMBENTS = 200
_MOST_UNSAVED_NONZEROS = 2**21
"""A save undoes the presolve for each of them, and cannot be stopped."""


@dataclass(frozen=True)
class Progress:
    algorithm: str
    share: float | None
    points: int
    subproblems: int


Watcher = Callable[[Progress], None]


class Screen(NamedTuple):
    """How a run with lazy rows takes part in an attempt."""

    steps: Callable[[Iterable[Points | None]], Iterable[Points | None]]
    stored: Callable[[], dict[str, Any]]


class Attempt:
    """A search that hangs, crashes or runs out of memory may be halfway through a change.

    So its state is copied after a step whenever that is cheap, and the last copy takes its place.
    """

    def __init__(
        self,
        execution: Execution,
        checkpoint: Checkpoint,
        saved: Saved,
        reserve: Reserve | None = None,
        screen: Screen | None = None,
    ) -> None:
        self.execution, self.reserve, self._screen = execution, reserve, screen
        self.batches = list(saved.batches)
        execution.search.recall(self.batches)
        self.carried = saved.carried
        self.identity = {"fingerprint": saved.fingerprint, "form": saved.form, "plan": saved.plan}
        self.totals = dict(saved.totals)
        self.ending: Stopped | Unbounded | None = None
        """None if the search ran to its end."""
        self._checkpoint, self._saved = checkpoint, saved
        self._context = execution.context
        self._earlier = [_dense(pairs, self._context.model) for pairs in saved.incumbents]
        self._context.incumbents += self._earlier * (saved.state is None)
        self._points = sum(map(len, self.batches))
        self._held_bytes = sum(batch.nbytes for batch in self.batches)
        self._warned_of_size = False
        self._share: float | None = None
        self._clocks: tuple[float, float] | None = None
        self._snapshot = pickle.dumps(execution.state), len(self.batches)
        self._snapshot_seconds = 0.0
        self._lock = threading.Lock()
        """Held by the search's thread for all but its steps, until it is `_abandoned`."""
        self._abandoned = False
        self._out_of_memory = False

    @property
    def search(self) -> Search:
        return self.execution.search

    def run(
        self,
        prepare: Callable[[], None],
        restore: Callable[[State], Execution],
        watch: Watcher | None,
    ) -> None:
        """`prepare` is left out of the timing, and `restore` replaces a search that hangs."""

        name = self.execution.method.name

        def tick() -> None:
            self._warn_of_size()
            self._stop_if_memory_is_short()
            if self.reserve:
                self.reserve.stop_if_due()
            if watch and self._clocks:
                solved = self._saved.totals.get("subproblems", 0)
                solved += self._context.counts()["subproblems"]
                watch(Progress(name, self._share, self._points, int(solved)))

        deadline = self._context.deadline
        if not supervise(lambda: self._work(prepare), deadline, tick, GRACE_SECONDS):
            with self._lock:
                self._abandoned = True
            self.execution = restore(self._roll_back())
            self._stop(Stopped(deadline.reason))
        elif self._out_of_memory:
            del self.execution  # Its memory is needed now.
            gc.collect()
            self.execution = restore(self._roll_back())
            self._stop(Stopped(memory.reason()))

    def answer(self) -> Answer:
        points = Points.join(self.batches)
        with contextlib.closing(self.search.context.backends):
            try:
                return self.search.answer(points)
            except Stopped as stop:
                self._stop(stop)
                return self.search.answer(points)

    def keep(self) -> None:
        """Save a search that has run to its end."""
        self._write(self.execution.state)

    def incumbents(self) -> list[Solution]:
        """Feasible solutions that this attempt and earlier ones have met."""
        if self._screen:
            return []  # They may break rows that are still unknown.
        model = self._context.model
        return [Solution(x, model.evaluate(x)) for x in {*self._earlier, *self._context.seen()}]

    def _warn_of_size(self) -> None:
        if self._warned_of_size:
            return
        if reason := why_too_large(self._points, self._held_bytes, self._share):
            self._warned_of_size = True
            warnings.warn(reason, InputWarning, stacklevel=1)

    def _stop_if_memory_is_short(self) -> None:
        if is_short(self._held_bytes):
            self._context.deadline.stop(memory.reason())

    def _stop(self, stop: Stopped) -> None:
        self._context.deadline.stop(str(stop))
        self.ending = stop
        found = self.incumbents()
        best = [found[at] for at in nondominated(Points.of(found).values).tolist()]
        sparse = [[[j, value] for j, value in enumerate(s.x) if value] for s in best]
        self._saved = replace(self._saved, incumbents=sparse[-MOST_INCUMBENTS:])
        self._save()

    def _work(self, prepare: Callable[[], None]) -> None:
        ending: Exception | None = None
        try:
            self._stop_if_memory_is_short()
            self._context.deadline.check()
            prepare()
            self._clocks = time.perf_counter(), _cpu_seconds()
            with contextlib.closing(self.execution.steps()) as steps:
                self._follow(self._screen.steps(steps) if self._screen else steps)
        except Exception as error:
            ending = error
        try:
            with self._lock:
                if not self._abandoned:
                    self._conclude(ending)
        finally:
            self._context.backends.close()

    def _follow(self, steps: Iterable[Points | None]) -> None:
        began = saved_at = shown_at = time.monotonic()
        unsaved = 0
        for batch in steps:
            with self._lock:
                if self._abandoned:
                    return
                search = self.search
                if batch:
                    self.batches.append(batch := batch.packed())
                    self._points += len(batch)
                    self._held_bytes += batch.nbytes
                    unsaved += batch.nonzeros if search.model.changes_variables else 0
                now = time.monotonic()
                if now > shown_at + _SHOW_SECONDS:
                    self._share, shown_at = search.progress(), now
                    if self.reserve:
                        self.reserve.follow(search, self.batches)
                if now > saved_at + CHECKPOINT_SECONDS or unsaved > _MOST_UNSAVED_NONZEROS:
                    self._take_snapshot(self._save())
                    saved_at, unsaved = time.monotonic(), 0
                elif self._may_take_snapshot(now - began):
                    cpu = time.thread_time()
                    self._take_snapshot(self.execution.state)
                    self._snapshot_seconds += time.thread_time() - cpu

    def _conclude(self, ending: Exception | None) -> None:
        if isinstance(ending, Stopped):
            self._stop(ending)
        elif ending is None or isinstance(ending, Unbounded):
            self.ending = ending
            self._add_up()
        elif memory.has_run_out(ending):
            self._out_of_memory = True
        else:
            if self.batches:
                self._save(None if _arose_in_a_solve(ending) else self._roll_back())
            raise ending

    def _may_take_snapshot(self, elapsed: float) -> bool:
        return self._snapshot_seconds < _FREE_SNAPSHOT_SECONDS + _SNAPSHOT_SHARE * elapsed

    def _take_snapshot(self, state: State) -> None:
        self._snapshot = pickle.dumps(state), len(self.batches)

    def _roll_back(self) -> State:
        pickled, batches = self._snapshot
        self.batches = self.batches[:batches]
        state: State = pickle.loads(pickled)
        return state

    def _save(self, state: State | None = None) -> State:
        self._add_up()
        state = self.execution.state if state is None else state
        self._write(state)
        return state

    def _write(self, state: State) -> None:
        saved = replace(self._saved, state=state, totals=self.totals, batches=self.batches)
        saved.lazy = self._screen.stored() if self._screen else None
        self._checkpoint.save(saved, self.search.model)

    def _add_up(self) -> None:
        wall, cpu = self._clocks or (time.perf_counter(), _cpu_seconds())
        own = {
            **self._context.counts(),
            "cpu_seconds": _cpu_seconds() - cpu,
            "wall_seconds": time.perf_counter() - wall,
            "attempts": 1,
        }
        self.totals = {key: value + self._saved.totals.get(key, 0) for key, value in own.items()}


def _dense(pairs: list[list[float]], model: ScaledModel) -> tuple[float, ...]:
    x: list[float] = [0] * len(model.variables)
    for j, value in pairs:
        x[int(j)] = int(value) if model.variables[int(j)].integer else value
    return tuple(x)


def _cpu_seconds() -> float:
    """With those of finished child processes, in which large polyhedra are computed."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _arose_in_a_solve(error: Exception) -> bool:
    """Any solve may raise `Stopped`, so the state fits the points whenever one is under way."""
    return any(
        frame.f_code.co_name == "minimise"
        and frame.f_globals["__name__"].startswith("exactfront.solvers.")
        for frame, _ in traceback.walk_tb(error.__traceback__)
    )
