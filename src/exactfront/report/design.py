"""The tables that say what was run."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import polars as pl

from exactfront.report.exhibits import flat_table
from exactfront.report.manifest import Manifest
from exactfront.report.tables import Table
from exactfront.report.wording import duration, some

_MOST_VALUES = 12


def tables(runs: pl.DataFrame, campaign: Manifest) -> Iterator[Table]:
    sets = [
        {
            "set": name,
            "family": own["family"][0] or "model files",
            "instances": own["instance"].n_unique(),
            "objectives": _values(own["objectives"].sort()),
            "parameters": _settings(_parameters(own, campaign.sets.get(name, {}))),
        }
        for (name,), own in runs.group_by("set", maintain_order=True)
    ]
    note = "Other parameters have their defaults. The seed of an instance is given with its runs."
    yield flat_table(
        "instance-sets", "Instance sets", note, pl.DataFrame(sets, infer_schema_length=None)
    )

    planned = {entry["label"]: entry for entry in campaign.entries}
    contenders = [
        {
            "contender": name,
            "algorithm": _algorithm(own),
            "options": _settings([json.loads(own["options"][0])]),
            "solver": _values(own["solver"]),
            "threads": _values(own["threads"]),
            "limits": _limits(own, planned.get(own["label"][0], {})),
            "repetitions": own["repetition"].n_unique()
            if runs["repetition"].n_unique() > 1
            else None,
            "sets": _values(own["set"]) if own["set"].n_unique() < len(sets) else "all",
        }
        for (name,), own in runs.group_by("contender", maintain_order=True)
    ]
    note = "A contender is an algorithm with its options, solver and threads."
    yield flat_table(
        "contenders", "Contenders", note, pl.DataFrame(contenders, infer_schema_length=None)
    )


def _parameters(runs: pl.DataFrame, configured: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    if runs["family"][0]:
        for text in runs["parameters"].unique(maintain_order=True):
            yield {k: v for k, v in json.loads(text).items() if k not in ("seed", "objectives")}
        return
    # The address of a download may hold a token, and the page is passed on.
    for file in configured.get("files", ()):
        yield {"files": file if isinstance(file, str) else "a download"}
    yield {name: value for name, value in configured.items() if name != "files"}


def _algorithm(runs: pl.DataFrame) -> str:
    asked, verb, chosen = runs["algorithm"][0], runs["verb"][0], _values(runs["method"])
    notes = [verb * (verb != "solve"), chosen != asked and chosen]
    return f"{asked} ({': '.join(filter(None, notes))})" if any(notes) else str(asked)


def _limits(runs: pl.DataFrame, entry: Mapping[str, Any]) -> str:
    """The manifests of earlier releases name no memory limit."""
    limits = [duration(seconds) for seconds in runs["time_limit"].drop_nulls().unique().sort()]
    if megabytes := entry.get("memory_limit"):
        limits.append(f"{megabytes:,g} MB")
    shards: int = entry.get("shards", 1)
    return (", ".join(limits) or "none") + f" for each of {shards} shards" * (shards > 1)


def _values(values: Iterable[object]) -> str | None:
    distinct = [str(value) for value in dict.fromkeys(values) if value is not None]
    return some(distinct, _MOST_VALUES) if distinct[_MOST_VALUES:] else ", ".join(distinct) or None


def _settings(settings: Iterable[Mapping[str, Any]]) -> str | None:
    """Each name with its values.

    >>> _settings([{"items": 10}, {"items": 20, "exact": True}])
    'items = 10, 20; exact = true'
    """
    values = defaultdict(list)
    for setting in settings:
        for name, value in setting.items():
            values[name].append(value if isinstance(value, str) else json.dumps(value))
    return "; ".join(f"{name} = {_values(own)}" for name, own in values.items()) or None
