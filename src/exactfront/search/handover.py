"""The hand-over for good: a kernel gives up, and `regions` searches what it leaves.

It takes any number of objectives. A kernel joins in three steps:

1. It subclasses `Kernel`, and is otherwise an ordinary search.
2. To give up, it lets `steps` return early, with a `state` that still fits its points.
3. Its `remainder` then says what it has found and where points may still lie.

The run keeps the kernel's name, its checkpoint goes on with the solver, and `details` in
`run.json` names the method under `handed_over_to`.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from exactfront.planning.registry import algorithms_for
from exactfront.search.context import Context
from exactfront.search.points import Array, Points, nondominated
from exactfront.search.protocol import Answer, Box, Front, Search, State
from exactfront.search.zones import Record, SearchRegion

SUCCESSOR = "regions"


@dataclass(frozen=True)
class Remainder:
    """What a kernel knows when it gives up. All points lie within the context's window."""

    found: Points
    """Feasible points that were not handed out. They may be dominated, and there may be none."""
    reported: Array | None = None
    """The values of the points that were handed out, if any were."""
    zones: Array | None = None
    """Those local upper bounds of all these points that are not proven empty, as floats with
    infinity for an open side. None stands for all of them."""


class Kernel(Search):
    """A search that may leave the rest of its work to the solver."""

    @classmethod
    def create(cls, context: Context, options: Any, state: State | None = None) -> Search:
        if state and SUCCESSOR in state:
            return _Relay(_successor(context, state[SUCCESSOR]), state["details"])
        return _Relay(cls(context, options, state))

    @abstractmethod
    def remainder(self) -> Remainder | None:
        """Called once `steps` has ended. None if the search is complete."""


class _Relay(Search):
    """Stands for the kernel, and later for its successor."""

    def __init__(self, runner: Search, details: dict[str, Any] | None = None) -> None:
        self.context, self.model, self.options = runner.context, runner.model, runner.options
        self._runner, self._kernel_details = runner, details

    @classmethod
    def why_unsupported(cls, model: Any, options: Any) -> str | None:
        return None

    def initial_state(self) -> State:
        return self._runner.initial_state()

    @property
    def state(self) -> State:  # type: ignore[override]
        if self._kernel_details is None:
            return self._runner.state
        return {SUCCESSOR: self._runner.state, "details": self._kernel_details}

    def steps(self) -> Iterator[Points | None]:
        yield from self._runner.steps()
        if isinstance(self._runner, Kernel) and (remainder := self._runner.remainder()):
            region = _region(self.context, remainder)
            proven = region.release_all()
            details = {**self._runner.details(), "handed_over_to": SUCCESSOR}
            for record in region.records:
                if record:
                    record["x"] = _nonzeros(remainder.found, *record.pop("span"))
                    del record["row"]
            state = {"extremes": [], "region": region.to_json()}
            self._runner, self._kernel_details = _successor(self.context, state), details
            yield remainder.found.take(np.array([r["row"] for r in proven if r], np.int64))
            yield from self._runner.steps()

    def answer(self, points: Points) -> Answer:
        if self._kernel_details is None:
            return self._runner.answer(points)
        return Front(points, self.open_boxes())

    def open_boxes(self) -> Sequence[Box]:
        return self._runner.open_boxes()

    def progress(self) -> float | None:
        return self._runner.progress()

    def details(self) -> dict[str, Any]:
        return {**(self._kernel_details or {}), **self._runner.details()}


def _successor(context: Context, state: State) -> Search:
    method = algorithms_for("solve")[SUCCESSOR].load()
    return method.create(context, method.Options(), state)


def _region(context: Context, remainder: Remainder) -> SearchRegion:
    """A point's record is empty if it was handed out, and says where it is in `found` if not."""
    width, found = len(context.model.objectives), remainder.found
    reported = np.empty((0, width)) if remainder.reported is None else remainder.reported
    values = np.vstack([reported.reshape(-1, width), found.values.reshape(-1, width)])
    ends = np.cumsum(found.counts).tolist()
    records: list[Record] = [{} for _ in reported]
    records += [
        {"row": row, "span": (end - count, end)}
        for row, (count, end) in enumerate(zip(found.counts.tolist(), ends, strict=True))
    ]
    # Of equal points, the first is kept, which is the one that was handed out.
    kept = nondominated(values).tolist()
    region = SearchRegion(width)
    if remainder.zones is None:
        for at in kept:
            context.deadline.check()
            region.add(values[at].tolist(), records[at])
    else:
        region.upper = np.array(remainder.zones, float).reshape(-1, width)
        region.lower = np.full_like(region.upper, -np.inf)
        region.points, region.records = values[kept].astype(float), [records[at] for at in kept]
    return region


def _nonzeros(points: Points, start: int, end: int) -> list[list[int]]:
    pairs = np.column_stack([points.variables[start:end], points.entries[start:end]])
    nonzeros: list[list[int]] = pairs.tolist()
    return nonzeros
