"""A folder that is asked for several parts of one front, one after another.

The last answer lies in the folder, and the others in its `earlier-N`. Each is of use to the next.
"""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from exactfront.errors import InputWarning
from exactfront.planning.plan import Plan
from exactfront.planning.registry import AUTO
from exactfront.planning.scope import Scope
from exactfront.results import folder
from exactfront.results.kinds import kind_of
from exactfront.results.names import FRONT, SOLUTIONS
from exactfront.results.narrowing import narrowed
from exactfront.results.writers.solutions import read_points, scaled_values
from exactfront.runs import record as records
from exactfront.runs.checkpoint import Checkpoint, Saved
from exactfront.runs.outcome import nothing_found
from exactfront.runs.resuming import afresh, can_carry, searching_between, stored_plan
from exactfront.runs.settings import Settings
from exactfront.search.points import Points, nondominated

_USABLE = (*folder.FINISHED, "partial")
_ONE_SOLVE_FOR_EACH_POINT = ("epsilon", "regions")
_NO_WORK = dict.fromkeys(("subproblems", "repairs", "cpu_seconds", "wall_seconds"), 0)


class _Held(NamedTuple):
    place: Path
    record: folder.Record
    scope: Scope

    def files(self) -> dict[str, bytes]:
        return {name: (self.place / name).read_bytes() for name in (FRONT, SOLUTIONS)}


def is_revisited(plan: Plan, settings: Settings, out: Path) -> bool:
    """A campaign decides by itself which earlier work still counts."""
    if plan.verb != "solve" or settings.campaign or settings.window:
        return False
    stored = filter(None, map(folder.own_record, folder.places(out)))
    return bool(plan.scope) or any(map(Scope.is_recorded, stored))


def make_room(plan: Plan, settings: Settings, out: Path) -> None:
    """Set aside another run, and bring back this one if it was set aside before."""
    own = next((place for place in folder.places(out) if _holds(place, plan, settings)), None)
    if own == out:
        return
    if place := folder.set_aside(out):
        message = f"{out}: moved the earlier result to {place}; its own command brings it back"
        warnings.warn(message, InputWarning, stacklevel=1)
    if own:
        folder.bring_back(own, out)


def answered(plan: Plan, settings: Settings, out: Path) -> folder.Record | None:
    """The result without any search, if an earlier one has all its points."""
    if plan.gives != "front" or settings.options:
        return None
    for held in _held(plan, out):
        if settings.algorithm in (AUTO, held.record["algorithm"]) and _has_all(held, plan.scope):
            dropped = ("open_region", "hypervolume", "lazy", *held.scope.facts())
            facts = {key: value for key, value in held.record.items() if key not in dropped}
            files, facts = narrowed(held.files(), facts, plan.scope, ends=True)
            fresh = afresh(plan, settings)
            facts |= {"status": "complete", "message": None, **_NO_WORK, **plan.scope.facts()}
            facts |= {} if facts["points"] else nothing_found(plan.scope)
            facts |= {key: getattr(fresh, key) for key in ("fingerprint", "form", "plan")}
            facts |= {"model": plan.model.source, **records.environment(settings.solver)}
            folder.set_aside(out)
            return folder.publish(out, files, facts | {"details": {"from_earlier_result": True}})
    return None


def with_known_points(plan: Plan, saved: Saved, out: Path) -> tuple[Plan, Saved]:
    """What other runs have proven within the scope is listed from the start."""
    if not can_carry(plan):
        return plan, saved
    known = [saved.carried]
    for held in _held(plan, out):
        if held.place != out and _is_proven_front(held.record):
            files, facts = narrowed(held.files(), held.record, plan.scope)
            points = read_points(plan.model, files[SOLUTIONS], facts["points"])
            known.append(replace(points, values=scaled_values(plan.model, points)))
    if len(points := Points.join(known)) == len(saved.carried):
        return plan, saved
    saved = replace(saved, carried=points.take(np.sort(nondominated(points.values))))
    gains = plan.method.name in _ONE_SOLVE_FOR_EACH_POINT and plan.request.is_default
    return searching_between(plan, saved) if gains and saved.state is None else (plan, saved)


def _holds(place: Path, plan: Plan, settings: Settings) -> bool:
    """A run that was killed has left only its checkpoint."""
    if record := folder.own_record(place):
        return bool(stored_plan(plan, settings, record, record))
    saved = Checkpoint(place).load()
    return bool(saved and stored_plan(plan, settings, vars(saved), None))


def _held(plan: Plan, out: Path) -> Iterator[_Held]:
    """The untouched lists of points of the same model, the latest first."""
    names = [scale.name for scale in plan.scaled.scales]
    for place in folder.places(out):
        record = folder.own_record(place)
        if not record or (record["model_hash"], record.get("verb")) != (
            plan.scaled.digest,
            "solve",
        ):
            continue
        # Runs from before there was a presolve name no form, and not all of them can be trusted.
        is_whole = record.get("form") and not record.get("window") and FRONT in record["files"]
        if is_whole and folder.intact_record(place, _USABLE):
            yield _Held(place, record, Scope.recorded(record, names))


def _is_proven_front(record: folder.Record) -> bool:
    if kind_of(record).name != "front" or record.get("unproven"):
        return False
    is_usual = record.get("plan", {}).get("automatic") and not record["options"].get("step")
    return bool(record["status"] in ("complete", "infeasible") or is_usual)


def _has_all(held: _Held, scope: Scope) -> bool:
    """A stopped run has them if all that it left open lies beyond the limits."""
    record = held.record
    if not (_is_proven_front(record) and held.scope.covers(scope)):
        return False
    if record["status"] != "partial":
        return record["status"] in ("complete", "infeasible")
    corners = [box["best"] for box in record.get("open_region", ())]
    return bool(corners) and not held.scope.worths and all(map(scope.rules_out, corners))
