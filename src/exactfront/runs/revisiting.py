"""A folder that is asked for several parts of one front, one after another.

The last answer lies in the folder, and the others in its `earlier-N`. Each is of use to the next.
"""

import contextlib
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from exactfront.errors import InputError, InputWarning
from exactfront.planning import plan as planning
from exactfront.planning.plan import Plan
from exactfront.planning.registry import AUTO
from exactfront.planning.scope import Scope
from exactfront.results import folder
from exactfront.results.clipping import clipped
from exactfront.results.kinds import kind_of
from exactfront.results.names import FRONT, SOLUTIONS
from exactfront.results.narrowing import narrowed
from exactfront.results.writers.solutions import read_points, scaled_values
from exactfront.runs import record as records
from exactfront.runs.attempt import MOST_INCUMBENTS
from exactfront.runs.checkpoint import Checkpoint, Saved
from exactfront.runs.migrations.revisions import revisions
from exactfront.runs.outcome import nothing_found
from exactfront.runs.resuming import (
    ONE_SOLVE_FOR_EACH_POINT,
    afresh,
    can_carry,
    searching_between,
    stored_plan,
)
from exactfront.runs.settings import Settings
from exactfront.search.points import Points, nondominated

_USABLE = (*folder.FINISHED, "partial")
_NO_WORK = dict.fromkeys(("subproblems", "repairs", "cpu_seconds", "wall_seconds"), 0)


class _Held(NamedTuple):
    place: Path
    record: folder.Record
    scope: Scope

    @property
    def kind(self) -> str:
        return kind_of(self.record).name

    def files(self) -> dict[str, bytes]:
        names = kind_of(self.record).table, SOLUTIONS
        return {name: (self.place / name).read_bytes() for name in names}


def is_revisited(plan: Plan, settings: Settings, out: Path) -> bool:
    """A campaign decides by itself which earlier work still counts."""
    if plan.verb != "solve" or settings.campaign or settings.window:
        return False
    stored = filter(None, map(folder.own_record, folder.places(out)))
    return bool(plan.scope) or any(map(Scope.is_recorded, stored))


def make_room(plan: Plan, settings: Settings, out: Path) -> None:
    """Set aside another run, and bring back this one if it was set aside before.

    A finished result that is in the way stays until its successor is on disk.
    """
    own = next((place for place in folder.places(out) if _holds(place, plan, settings)), None)
    if own != out and (own or Checkpoint(out).path.exists()):
        _set_aside(out)
        if own:
            folder.bring_back(own, out)


def _set_aside(out: Path) -> None:
    if place := folder.set_aside(out):
        message = f"{out}: moved the earlier result to {place}; its own command brings it back"
        warnings.warn(message, InputWarning, stacklevel=1)


def answered(plan: Plan, settings: Settings, out: Path) -> folder.Record | None:
    """The result without any search, if an earlier one has all its points."""
    for held in () if settings.options else _held(plan, settings, out):
        is_alike = (
            settings.algorithm in (AUTO, held.record["algorithm"]) and held.kind == plan.gives
        )
        if is_alike and _has_all(held, plan.scope) and (part := _part_of(held, plan.scope)):
            (files, facts), fresh = part, afresh(plan, settings)
            dropped = ("open_region", "hypervolume", "lazy", *held.scope.facts())
            facts = {key: value for key, value in facts.items() if key not in dropped}
            facts |= {"status": "complete", "message": None, **_NO_WORK, **plan.scope.facts()}
            facts |= {} if facts["points"] else nothing_found(plan.scope)
            facts |= {key: getattr(fresh, key) for key in ("fingerprint", "form", "plan")}
            facts |= {"model": plan.model.source, **records.environment(settings.solver)}
            facts["details"] = {**facts["details"], "from_earlier_result": True}
            _set_aside(out)
            return folder.publish(out, files, facts)
    return None


def with_known_points(
    plan: Plan, settings: Settings, saved: Saved, out: Path
) -> tuple[Plan, Saved]:
    """What other runs have found within the limits is there from the start."""
    model, proven, feasible = plan.written, [saved.carried], list[Points]()
    for held in _held(plan, settings, out):
        if held.record.get("fingerprint") != saved.fingerprint and FRONT in held.record["files"]:
            files, facts = narrowed(held.files(), held.record, plan.scope)
            points = read_points(model, files[SOLUTIONS], facts["points"])
            if can_carry(plan) and _is_proven(held):
                proven.append(replace(points, values=scaled_values(model, points)))
            elif not model.changes_variables:
                feasible.append(points)
    if saved.state is None and len(points := Points.join(feasible)):
        some = points.take(np.arange(0, len(points), len(points) // MOST_INCUMBENTS + 1))
        nonzeros = map(list, zip(some.variables.tolist(), some.entries.tolist(), strict=True))
        saved = replace(saved, incumbents=[list(islice(nonzeros, count)) for count in some.counts])
    if len(points := Points.join(proven)) == len(saved.carried):
        return plan, saved
    saved = replace(saved, carried=points.take(np.sort(nondominated(points.values))))
    gains = plan.method.name in ONE_SOLVE_FOR_EACH_POINT and plan.request.is_default
    return searching_between(plan, saved) if gains and saved.state is None else (plan, saved)


def _holds(place: Path, plan: Plan, settings: Settings) -> bool:
    """A run that was killed has left only its checkpoint, perhaps beside a finished result."""
    if record := folder.own_record(place):
        if stored_plan(plan, settings, record, record):
            return True
        if record["status"] not in ("complete", "infeasible"):
            return False
    saved = Checkpoint(place).load()
    return bool(saved and stored_plan(plan, settings, vars(saved), None))


def _held(plan: Plan, settings: Settings, out: Path) -> Iterator[_Held]:
    """The untouched results for the same model, the latest first."""
    names = [scale.name for scale in plan.scaled.scales]
    for place in folder.places(out):
        record = folder.own_record(place) or {}
        is_same = record.get("model_hash") == plan.scaled.digest and record.get("verb") == "solve"
        if is_same and not record.get("window") and folder.intact_record(place, _USABLE):
            held = _Held(place, record, Scope.recorded(record, names))
            if _is_believed(held, plan, settings):
                yield held


def _is_believed(held: _Held, plan: Plan, settings: Settings) -> bool:
    """Where an earlier release may have been wrong, only a run that would be recalled counts."""
    record = held.record
    if not record.get("form") or not revisions("solve", plan.scaled):
        return bool(record.get("form"))
    asked = {"limits": record.get("limits", ()), "worth": record.get("worth", ())}
    theirs = replace(settings, **asked)
    with contextlib.suppress(InputError):
        return _holds(held.place, planning.plan("solve", plan.scaled, theirs), theirs)
    return False


def _is_proven(held: _Held) -> bool:
    """Without any option that thins the front, or that the proof would rest on."""
    record = held.record
    if held.kind == "approximation" or record.get("unproven"):
        return False
    if any(map(record["options"].get, ("step", "gamma", "function"))):
        return False
    if record["status"] == "partial":
        return bool(record.get("plan", {}).get("automatic"))
    return record["status"] in ("complete", "infeasible")


def _has_all(held: _Held, scope: Scope) -> bool:
    """A stopped front has them if all that it left open lies beyond the limits."""
    if not (_is_proven(held) and held.scope.covers(scope)):
        return False
    if held.record["status"] != "partial":
        return True
    corners = [box["best"] for box in held.record.get("open_region", ())]
    is_plain = held.kind == "front" and not held.scope.worths
    return is_plain and bool(corners) and all(map(scope.rules_out, corners))


def _part_of(held: _Held, scope: Scope) -> tuple[dict[str, bytes], folder.Record] | None:
    if held.kind == "front":
        return narrowed(held.files(), held.record, scope, ends=True)
    if scope.worths or not held.record["points"]:
        return None
    limits = [limit for limit in scope.limits if limit not in held.scope.limits]
    return clipped(held.files(), held.record, limits)
