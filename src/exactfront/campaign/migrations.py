"""Runs of the first two releases, whose records hold neither their key nor their limits."""

import contextlib
import functools
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from exactfront.campaign.steps import CODE, MODEL, OPTION, RANGE, SOLVER_VERSION, Key, Limits, Step
from exactfront.errors import InputError
from exactfront.planning.registry import AUTO


def key_of(record: Mapping[str, Any], step: Step) -> Key:
    """Put together from what was stored. For the rest, the step's own key stands."""
    key = {name: value for name, value in step.settings.items() if not name.startswith(OPTION)}
    key = {name: value for name, value in key.items() if name not in ("limit", "worth")}
    told = {"verb", "solver", "command", "threads", "seed"}
    told |= set() if key.get("algorithm") == AUTO else {"algorithm"}
    key |= {name: record[name] for name in told & record.keys() & key.keys()}
    if shards := record.get("details", {}).get("shards"):
        key.setdefault("shards", len(shards))
    for name, value in record.get("options", {}).items():
        if step.options.get(name, value) != value or OPTION + name in step.settings:
            key[OPTION + name] = value
    if SOLVER_VERSION in key:
        package = key[SOLVER_VERSION].split()[0]
        if version := record.get("versions", {}).get(package):
            key[SOLVER_VERSION] = f"{package} {version}"
    if "shard" in key:
        key[RANGE] = [record.get("window")]
    return key | {CODE: record.get(CODE), MODEL: record.get("model_hash")}


def limits_of(record: Mapping[str, Any], step: Step, *, timed_out: bool) -> Limits:
    """The time that the run took tells which limit it can have had."""
    seconds, limit = record.get("wall_seconds", 0), step.limits.seconds
    if timed_out:
        return Limits(seconds)
    return Limits(limit if limit and seconds <= limit else None)


def answers_still(record: Mapping[str, Any], step: Step) -> bool:
    """Whether the result differs from the step's in its code alone."""
    stored, wanted = key_of(record, step), step.settings
    names = {*stored, *wanted} - {CODE, MODEL, SOLVER_VERSION}
    same = all(stored.get(name) == wanted.get(name) for name in names)
    return same and stored[MODEL] == _model_hash(step.instance)


@functools.cache
def _model_hash(scale: Step) -> str | None:
    """Without a job, and without touching the instance's folder."""
    from exactfront.api.generators import generated
    from exactfront.formats import read_problem, write_problem

    model = scale.arguments["model"]
    with contextlib.suppress(InputError), tempfile.TemporaryDirectory() as scratch:
        for generate in scale.needs:
            problem = generated(generate.arguments["family"], generate.arguments["parameters"])
            write_problem(problem, model := Path(scratch, model.name))
        return read_problem(model, **scale.arguments["reading"]).digest()
    return None
