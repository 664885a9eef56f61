"""Finding out what a folder already holds of a run."""

import contextlib
import itertools
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from exactfront.errors import InputError, InputWarning
from exactfront.planning.plan import FORMS, STATED, Plan, plans
from exactfront.results import folder
from exactfront.results.names import CHECKPOINT
from exactfront.results.writers.solutions import scaled_values
from exactfront.runs import migrations
from exactfront.runs.checkpoint import Checkpoint, Saved
from exactfront.runs.identity import layout_digest, options_as_json, run_fingerprint
from exactfront.runs.migrations import format_1
from exactfront.runs.settings import Settings
from exactfront.search import fits
from exactfront.search.context import Context
from exactfront.search.options import stopping_option_names
from exactfront.search.points import Array, Points
from exactfront.search.protocol import Remainder

ONE_SOLVE_FOR_EACH_POINT = ("epsilon", "regions")
"""The methods that gain from `searching_between` points that are known."""
_SUCCESSOR = "regions"
_FEW_POINTS = "points", "tolerance"


def afresh(plan: Plan, settings: Settings) -> Saved:
    return Saved(
        run_fingerprint(plan, settings),
        plan=plan.names(),
        form=plan.form,
        layout=layout_digest(plan.model),
        version=plan.method.search.state_version,
    )


def recalled(plan: Plan, settings: Settings, out: Path) -> folder.Record | None:
    """The record of the same run, if that ran to its end and its files are untouched."""
    record = folder.intact_record(out)
    if record is None or record.get("model_hash") != plan.scaled.digest:
        return None
    asked, answered = options_as_json(plan.method.options), record.get("options", {})
    stopping = stopping_option_names(type(plan.method.options))
    if any(asked[name] != answered.get(name) for name in stopping):
        return None
    own = stored_plan(plan, settings, record, record)
    return record if own and (record.get("form") or format_1.is_proven(own, record)) else None


def resumed(plan: Plan, settings: Settings, out: Path) -> tuple[Plan, Saved, str | None]:
    """The run as it goes on, and the stored fingerprint of the checkpoint if it goes on from one.

    Any other checkpoint is set aside, with its result.
    """
    saved, record, cause = Checkpoint(out).load(), folder.own_record(out), "cannot be read"
    if saved:
        own = stored_plan(plan, settings, vars(saved), record)
        if own is None:
            cause = "is of another model or setting"
        elif not (saved.form or format_1.is_proven(own, saved.totals)):
            cause = "is from a release whose solves cannot be trusted on this model"
        elif continued := _continued(own, settings, saved) or _carried(plan, settings, saved):
            return *continued, saved.fingerprint
        else:
            cause = "is from another release, and cannot be continued by this one"
    its_result = bool(saved and record and record.get("fingerprint") == saved.fingerprint)
    if place := folder.set_aside(out, result=its_result):
        what = "it and its result" if its_result else "it"
        message = f"{out / CHECKPOINT} {cause}, so the run starts afresh; moved {what} to {place}"
        warnings.warn(message, InputWarning, stacklevel=1)
    return plan, afresh(plan, settings), None


def stored_plan(
    plan: Plan, settings: Settings, stored: dict[str, Any], record: folder.Record | None
) -> Plan | None:
    """The plan of a stored run, if that answers the same request. Format 1 names no form.

    A run stays with the form and the method that it began with.
    """
    fingerprint, form = stored.get("fingerprint"), stored.get("form") or STATED
    if fingerprint is None or form not in FORMS:
        return None
    # Those who have asked for a few points, and now do not, want the whole front.
    asked = record.get("options", {}) if record and record.get("fingerprint") == fingerprint else {}
    if plan.verb == "solve" and plan.gives != "approximation" and any(map(asked.get, _FEW_POINTS)):
        return None
    candidates = plans(plan.verb, plan.scaled, settings, form)
    if form == plan.form:
        candidates = itertools.chain([plan], itertools.islice(candidates, 1, None))
    with contextlib.suppress(InputError):
        for each in candidates:
            # A shard's range is in scaled units.
            if settings.window and each.model.scales != plan.model.scales:
                break
            if stored.get("form") and run_fingerprint(each, settings) == fingerprint:
                return each
            if not stored.get("form") and format_1.is_same_run(fingerprint, record, each, settings):
                return each
            if not migrations.may_be_earlier_choice(each.method, stored.get("plan")):
                break
    return None


def _continued(plan: Plan, settings: Settings, saved: Saved) -> tuple[Plan, Saved] | None:
    """With the stored state, migrated to the present version of its method."""
    fresh = afresh(plan, settings)
    if saved.layout not in (None, fresh.layout):
        return None
    plan, state = plan.with_method(saved.successor) if saved.successor else plan, saved.state
    if state is not None:
        state = migrations.migrated(state, saved.version, plan.method, plan.model)
        if state is None:
            return None
    identity = {key: getattr(fresh, key) for key in ("fingerprint", "plan", "form", "layout")}
    return plan, replace(saved, state=state, version=plan.method.search.state_version, **identity)


def _carried(plan: Plan, settings: Settings, saved: Saved) -> tuple[Plan, Saved] | None:
    """With the proven points of an exact front alone, between which the search goes on."""
    points = Points.join([saved.carried, *(saved.stated or saved.batches)])
    if not (can_carry(plan) and points):
        return None
    points = replace(points, values=scaled_values(plan.model, points))
    fresh = replace(afresh(plan, settings), totals=saved.totals, carried=points)
    # A kernel finds them all again sooner than a solver proves the gaps between them empty.
    return (plan, fresh) if plan.method.algorithm.compiled else searching_between(plan, fresh)


def can_carry(plan: Plan) -> bool:
    """Whether the run lists an exact front, to which proven points can be added."""
    model, algorithm = plan.model, plan.method.algorithm
    thinned = getattr(plan.method.options, "step", None)
    if algorithm.gives != "front" or algorithm.heuristic or thinned or plan.request.window:
        return False
    if plan.scope.worths:
        return False
    return not (fits.integer_valued_objectives(model) or any(s.rounding for s in model.scales))


def searching_between(plan: Plan, fresh: Saved, zones: Array | None = None) -> tuple[Plan, Saved]:
    """A run that has not begun, changed to search only the zones between its carried points."""
    plan = plan.with_method(_SUCCESSOR)
    search = plan.method.create(Context(plan.model))
    search.take_over(Remainder(Points.of([]), fresh.carried.values, zones))
    version = search.state_version
    return plan, replace(fresh, successor=_SUCCESSOR, state=search.state, version=version)
