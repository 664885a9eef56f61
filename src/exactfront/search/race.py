"""Several methods take turns on one front, and tell each other the points that they prove.

The front is complete once any of them has ended. A method joins by being named in an `Entrant`,
and gains from the others if it has `learn`. The `Budget` gives the turns, and counts points.
"""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactfront.errors import InputError, Stopped
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.budget import Budget, Engine
from exactfront.search.context import Context
from exactfront.search.execution import Execution, planned, subsearch
from exactfront.search.points import Points
from exactfront.search.protocol import Box, Search, State
from exactfront.search.zones import boxes_between

LEAST_TURN = 0.2
_WORTH_OF_A_POINT = 0.5
"""To a challenger, in points of the favourite. It may have picked an easy one."""
_CUT_OFF = "its turn is over"
_LONGER = 3
"""A step that was cut off gets this many times as long at its next try."""


@dataclass(frozen=True)
class Entrant:
    method: str
    terms: Engine = field(default_factory=Engine)
    longest_step: float = math.inf
    """A step cannot be paused. One that outlasts both this and the turn is cut off, and lost."""
    reformulate: Callable[[ScaledModel], ScaledModel] = lambda model: model
    """It must keep the variables, the objectives and the integer solutions."""
    takes_threads: bool = False
    """Its threads work on between its turns, so this is for a favourite."""
    options: Mapping[str, Any] = field(default_factory=dict)


class _Runner:
    """An entrant's search, which waits between its turns with all that it has learnt."""

    def __init__(self, entrant: Entrant, context: Context, state: State | None) -> None:
        self._entrant, self._context, self._saved = entrant, context, state
        self._longest_step, self._stack = entrant.longest_step, contextlib.ExitStack()
        self.execution: Execution | None = None
        self.news: list[tuple[int, ...]] = []
        """Points of the others that it has yet to learn."""

    @property
    def state(self) -> State | None:
        return self.execution.state if self.execution else self._saved

    def step(self, seconds: float) -> Points | None:
        execution = self.execution or self._start()
        deadline, seconds = execution.context.deadline, max(seconds, self._longest_step)
        alarm = threading.Timer(seconds, deadline.stop, [_CUT_OFF])
        alarm.daemon = True
        if math.isfinite(seconds):
            alarm.start()
        try:
            if self.news:
                execution.search.learn(np.array(self.news))
                self.news = []
            return next(self._steps, None)
        except Stopped:
            is_cut_off = deadline.reason == _CUT_OFF
            self.close()
            if not is_cut_off:
                raise
            self._longest_step = _LONGER * seconds
            return None
        finally:
            alarm.cancel()

    def close(self) -> None:
        if self.execution:
            self._steps.close()
            self._context.incumbents += self.execution.context.seen()
            self._saved, self.execution = self.execution.state, None
        self._stack.close()

    def _start(self) -> Execution:
        context, entrant = self._context, self._entrant
        model = entrant.reformulate(context.model)
        threads = context.threads if entrant.takes_threads else 1
        inner = self._stack.enter_context(subsearch(context, model, threads=threads))
        inner.window = context.window
        if not (method := planned(inner, [entrant.method], **entrant.options)):
            raise Stopped(f"{entrant.method} does not fit")
        state = self._saved
        if state is None and method.compiled and not context.is_ready(method.search.prepare):
            # A search within another does not wait for the compiler.
            state = {str(method.fallback): None, "details": {}}
        self.execution = Execution(method, inner, state)
        self._steps: Generator[Points | None, None, None] = self.execution.steps()
        return self.execution


class Race(Search):
    """A subclass's `fit` gives the entrants: first the challengers, and last the favourite."""

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        self._entrants: Sequence[Entrant] = self.fit_in(context, options)
        super().__init__(context, options, state)

    def initial_state(self) -> State:
        return {"proven": [], "states": {}, "tally": {}, "winner": None}

    @property
    def state(self) -> State:
        states = {name: runner.state for name, runner in self._runners.items()}
        proven = np.array(list(self._proven), np.int64).reshape(-1, len(self.model.objectives))
        return {"proven": proven, "states": states, "tally": self._tally, "winner": self._winner}

    @state.setter
    def state(self, state: State) -> None:
        self._proven = dict.fromkeys(map(tuple, np.array(state["proven"]).tolist()))
        self._tally: dict[str, int] = dict(state["tally"])
        self._winner: str | None = state["winner"]
        self._runners = {
            each.method: _Runner(each, self.context, state["states"].get(each.method))
            for each in self._entrants
        }
        for runner in self._runners.values():
            runner.news = list(self._proven)

    def steps(self) -> Iterator[Points | None]:
        terms = {each.method: each.terms for each in self._entrants}
        budget, name = Budget(**terms), ""
        try:
            while not self._winner:
                *challengers, favourite = terms
                if name not in challengers or budget.allowance(name) <= 0:
                    name = budget.next_turn(LEAST_TURN).engine
                runner, began = self._runners[name], time.monotonic()
                try:
                    points = runner.step(0 if name == favourite else budget.allowance(name))
                except (Stopped, InputError):
                    self.context.deadline.check()
                    if name == favourite:
                        raise
                    del terms[name]
                    budget = Budget(**terms)
                    continue
                new = self._share(name, points) if points else None
                gain = len(new or ()) * (1 if name == favourite else _WORTH_OF_A_POINT)
                budget.book(name, time.monotonic() - began, gain)
                if runner.execution and runner.execution.has_ended:
                    self._winner = name
                yield new
        finally:
            for runner in self._runners.values():
                runner.close()

    def open_boxes(self) -> Sequence[Box]:
        return [] if self._winner else boxes_between(self.state["proven"])

    def details(self) -> dict[str, Any]:
        favourite = self._entrants[-1].method
        return {"favourite": favourite, "winner": self._winner, "points_by": dict(self._tally)}

    def _share(self, finder: str, points: Points) -> Points:
        """Returns those that are new."""
        values = list(map(tuple, points.values.tolist()))
        rows = [row for row, point in enumerate(values) if point not in self._proven]
        new = [values[row] for row in rows]
        self._proven.update(dict.fromkeys(new))
        self._tally[finder] = self._tally.get(finder, 0) + len(new)
        for name, runner in self._runners.items():
            runner.news += new if name != finder else []
        return points.take(np.array(rows, np.int64))
