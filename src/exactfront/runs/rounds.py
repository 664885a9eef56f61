"""A run with lazy rows, as rounds that each solve the model with the rows found so far.

That model is a relaxation, so a nondominated point of it whose solution the function accepts is
nondominated for good, and a front that is accepted whole is the true one. Each round is an ordinary
run: no reduction, bound or method has to know that rows are missing, and the kernels take part.
"""

import json
import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, cast

import numpy as np

from exactfront.deadline import Deadline
from exactfront.errors import InputError, Unbounded
from exactfront.formats.text import placed
from exactfront.model.lazy import LazyFunction, LazyRows, Sparse
from exactfront.planning.plan import Plan, plan
from exactfront.reductions.scaling import ScaledModel, scale
from exactfront.results import folder
from exactfront.results.kinds import kind_of
from exactfront.results.names import LAZY_ROWS, SOLUTIONS
from exactfront.results.writers.solutions import read_points, restored, scaled_values
from exactfront.runs.attempt import Attempt, Screen
from exactfront.runs.checkpoint import Checkpoint, Saved
from exactfront.runs.resuming import (
    ONE_SOLVE_FOR_EACH_POINT,
    afresh,
    can_carry,
    recalled,
    resumed,
    searching_between,
)
from exactfront.runs.settings import Settings
from exactfront.runs.supervisor import GRACE_SECONDS
from exactfront.search.points import Array, Points, nondominated
from exactfront.search.protocol import Search
from exactfront.search.zones import SearchRegion

_Result = tuple[dict[str, bytes], folder.Record]

_LEAST_SECONDS = 1.0
"""A round goes on this long in spite of rejections, since it finds more rows meanwhile."""


class Rounds:
    def __init__(self, requested: Plan, settings: Settings, out: Path, deadline: Deadline) -> None:
        self._plan, self._settings, self._out, self._deadline = requested, settings, out, deadline
        self._function = cast(LazyFunction, settings.lazy)
        self._rows = LazyRows(requested.scaled.stated, self._function)
        self._model_hash, self._digests = requested.scaled.digest, [self._function.digest()]
        self._rounds, self._began = 1, time.monotonic()
        self._carried: set[tuple[int, ...]] = set()
        self._unchecked = False
        """Whether this round has handed out a point that is not known to be accepted."""

    def run(
        self,
        execute: Callable[[Plan, Saved, "Rounds"], tuple[Plan, Attempt]],
        result: Callable[[Plan, Attempt], _Result],
    ) -> tuple[Plan, folder.Record]:
        out, rows = self._out, self._rows
        own, is_same, is_checked = self._restored()
        if is_same and (finished := recalled(own, self._settings, out)):
            return own, {**finished, "reused": True}
        own, saved, continued = resumed(own, self._settings, out)
        # A stopped run's result has other rows than its successor, and so another fingerprint.
        if continued and (earlier := folder.intact_record(out, ["partial"])):
            continued = earlier.get("fingerprint")
        for x in _solutions(own.model, _handed_out(own, saved)) if can_carry(own) else ():
            (rows.trust if is_checked else rows.accepts)(x)
        self._unchecked = bool(rows.pending or rows.failure)
        while True:
            self._carried = set(map(tuple, saved.carried.values.tolist()))
            with placed(own.model.source):
                own, attempt = execute(own, saved, self)
            if isinstance(attempt.ending, Unbounded):
                raise InputError(
                    f"{own.model.source}: without the lazy rows that are still unknown, objective "
                    f"{own.model.scales[attempt.ending.objective].name!r} is unbounded; give its "
                    "variables bounds"
                )
            if not self._unchecked:
                files, facts = result(own, attempt)
                # Not `all` of a generator: every rejection brings rows.
                if all([rows.accepts(x) for x in _listed(own.model, files, facts)]):  # noqa: C419
                    break
            own, saved = self._next_round(own, attempt)
        if (later := self._function.digest()) not in self._digests:
            self._digests.append(later)  # The function may keep a log of its own.
        stored = self.stored()
        files[LAZY_ROWS] = json.dumps(stored, separators=(",", ":")).encode()
        count = sum(len(each["rows"]) for each in rows.rejections)
        counts = {"rows": count, "rounds": self._rounds, "calls": rows.calls}
        facts["lazy"] = {"model_hash": self._model_hash, **counts}
        if goes_on := facts["status"] == "partial" or own.gives == "approximation":
            attempt.keep()
        record = folder.publish(out, files, facts, continued)
        if not goes_on:
            Checkpoint(out).remove()
        if rows.failure:
            raise rows.failure
        return own, record

    def screen(self, own: Plan) -> Screen:
        return Screen(lambda steps: self._screened(steps, own), self.stored)

    def _screened(self, steps: Iterable[Points | None], own: Plan) -> Iterator[Points | None]:
        """They end early once the round has gone on for long enough after a rejection."""
        began = time.monotonic()
        give_up_at, last_call_at = began if self._unchecked else math.inf, math.inf
        for batch in steps:
            if batch and can_carry(own):
                solutions = _solutions(own.model, restored(own.model, batch))
                for values, x in zip(map(tuple, batch.values.tolist()), solutions, strict=True):
                    if self._deadline.reason:
                        last_call_at = min(last_call_at, time.monotonic() + GRACE_SECONDS / 4)
                    may_ask = time.monotonic() < last_call_at
                    if values not in self._carried and not self._rows.accepts(x, may_ask=may_ask):
                        self._unchecked = True
            yield batch
            now = time.monotonic()
            if self._unchecked and give_up_at == math.inf:
                # Rounds that are cut short take ever longer, so there are few of them.
                give_up_at = began + max(_LEAST_SECONDS, 2 * (now - began), began - self._began)
            if self._rows.failure or now >= give_up_at:
                return

    def stored(self) -> dict[str, Any]:
        return {
            "model_hash": self._model_hash,
            "function": self._digests,
            "checked": not self._unchecked,
            "rounds": self._rounds,
            "posed": self._rows.posed,
            "rejections": list(self._rows.rejections),
        }

    def _restored(self) -> tuple[Plan, bool, bool]:
        """The plan with the folder's rows, and whether this function gave and checked those."""
        saved, record = Checkpoint(self._out).load(), folder.intact_record(self._out)
        stored, rows = saved and saved.lazy, self._rows
        if not stored and record and LAZY_ROWS in record["files"]:
            stored = json.loads((self._out / LAZY_ROWS).read_bytes()) | {"checked": False}
        if not stored or stored["model_hash"] != self._model_hash:
            return self._plan, False, False
        is_same = self._digests[0] is not None and self._digests[0] in stored["function"]
        take = rows.note if is_same else rows.ask_again
        for rejection in stored["rejections"][: stored["posed"]]:
            take(rejection)
        if rows.failure:
            raise rows.failure
        own = self._planned()
        for rejection in stored["rejections"][stored["posed"] :]:
            take(rejection)
        if is_same:
            self._digests, self._rounds = stored["function"][:1] + self._digests, stored["rounds"]
        return own, is_same, is_same and stored["checked"]

    def _planned(self) -> Plan:
        if (problem := self._rows.pose()) is self._plan.scaled.stated:
            return self._plan
        return plan(self._plan.verb, scale(problem), self._settings)

    def _next_round(self, last: Plan, attempt: Attempt) -> tuple[Plan, Saved]:
        """After a stop it ends at once, and so lists only what is accepted."""
        points = _handed_out(last, attempt) if can_carry(last) else Points.of([])
        kept = [self._rows.accepts(x, may_ask=False) for x in _solutions(last.model, points)]
        accepted = points.take(np.flatnonzero(kept))
        own, self._unchecked = self._planned(), False
        self._rounds += 1
        totals = attempt.totals | {"attempts": attempt.totals["attempts"] - 1}
        saved = replace(afresh(own, self._settings), totals=totals, lazy=self.stored())
        if accepted and can_carry(own):
            saved.carried = replace(accepted, values=scaled_values(own.model, accepted))
            # A kernel finds them all again sooner than a solver proves the gaps between them empty.
            if own.method.name in ONE_SOLVE_FOR_EACH_POINT:
                alike = last.method.name in ONE_SOLVE_FOR_EACH_POINT
                alike &= last.model.scales == own.model.scales
                doubtful = points.values[~np.array(kept)]
                zones = _open_zones(accepted.values, doubtful, attempt.search) if alike else None
                own, saved = searching_between(own, saved, zones)
        Checkpoint(self._out).save(saved, own.model)
        if self._rows.failure:
            self._deadline.stop("the lazy function failed")
        elif not attempt.ending:
            self._deadline.reopen()
        return own, saved


def _handed_out(own: Plan, holder: Saved | Attempt) -> Points:
    """In the stated variables. Of equal points, a carried one is kept, as it is in the result."""
    points = Points.join([holder.carried, restored(own.model, Points.join(holder.batches))])
    return points.take(np.sort(nondominated(points.values)))


def _listed(model: ScaledModel, files: dict[str, bytes], facts: folder.Record) -> Iterator[Sparse]:
    count = facts["points"] * kind_of({**facts, "files": files}).ends
    return _solutions(model, read_points(model, files[SOLUTIONS], count))


def _solutions(model: ScaledModel, points: Points) -> Iterator[Sparse]:
    """Of points in the stated variables."""
    variables = model.stated.variables
    for block in points.blocks() if points else ():
        nonzeros = zip(block.variables.tolist(), block.entries.tolist(), strict=True)
        for count in block.counts.tolist():
            pairs = islice(nonzeros, count)
            yield {j: int(value) if variables[j].integer else value for j, value in pairs}


def _open_zones(accepted: Array, doubtful: Array, search: Search) -> Array:
    """Whatever is still to be found is no better than a doubtful point, or lies in an open box."""
    region = SearchRegion(accepted.shape[1])
    for point in accepted.tolist():
        region.add(point, {})
    corners = np.array([*doubtful, *(box.lower for box in search.open_boxes())], float)
    corners = corners.reshape(-1, accepted.shape[1])
    # An open side of a box is no number, and so is never beyond a zone.
    return region.upper[[(~(corners > zone).any(axis=1)).any() for zone in region.upper]]
