"""What the page shows of each instance: its pictures, its runs and its line in the list."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import polars as pl

from exactfront.report.contents import Picture
from exactfront.report.manifest import Manifest
from exactfront.report.measures import IS_FINISHED, IS_SOLVED, WAS_TRIED
from exactfront.report.tables import Cell, Column, Table
from exactfront.report.troubles import Case, log_of

MAX_INSTANCES = 2000
"""This bounds the page's size. Those with a picture or an unfinished run have precedence."""

_RUN_COLUMNS = {
    **{"contender": "contender", "status": "status", "seconds": "wall_seconds"},
    **{name: name for name in ("points", "value", "subproblems", "missed", "wrong", "agreement")},
    **{"certificate": "certificate", "method": "method", "repetition": "repetition"},
}
_BEST_FIRST = (
    *("complete", "infeasible", "unbounded", "approximate", "heuristic"),
    *("partial", "unverified", "wrong", "failed", "missing", "skipped"),
)

_Run = dict[str, Any]


class Instance(NamedTuple):
    name: str
    set: str
    description: str
    pictures: list[Picture]
    runs: Table
    remarks: list[Case]
    outcome: list[Cell]


def instances(
    runs: pl.DataFrame, pictures: Iterable[Picture], campaign: Manifest
) -> list[Instance]:
    pictured = defaultdict(list)
    for picture in pictures:
        pictured[picture.instance].append(picture)
    troubled = runs.filter(WAS_TRIED, ~IS_FINISHED)["instance"]
    names = list(dict.fromkeys([*pictured, *troubled, *runs["instance"]]))[:MAX_INSTANCES]
    listed = (
        runs.filter(pl.col("instance").is_in(names))
        .with_row_index()
        .sort(pl.min("index").over("set"), maintain_order=True)
        .with_columns(solved=IS_SOLVED)
    )
    rows = defaultdict(list)
    for run in listed.iter_rows(named=True):
        rows[run["instance"]].append(run)
    return [_instance(own, pictured[name], campaign) for name, own in rows.items()]


def summary(listed: Sequence[Instance]) -> Table:
    names = "instance", "set", "best status", "points", "seconds", "by", "runs solved"
    note = "Points and seconds are those of the quickest run with the best status."
    rows = [[each.name, each.set, *each.outcome] for each in listed]
    return Table("instances", "All instances", note, list(map(Column, names)), rows)


def _instance(runs: list[_Run], pictures: list[Picture], campaign: Manifest) -> Instance:
    def rank(run: _Run) -> tuple[object, ...]:
        """A run within limits is quick, but says less than one of the whole front."""
        is_part = bool({"limit", "worth"} & json.loads(run["options"]).keys())
        return is_part, _BEST_FIRST.index(run["status"]), run["wall_seconds"] or 0

    best = min(runs, key=rank)
    outcome = [best["status"], best["points"], best["wall_seconds"]]
    outcome.append(None if best["points"] is None else best["contender"])
    outcome.append(f"{sum(run['solved'] for run in runs)} of {len(runs)}")
    remarks = [
        Case(run["instance"], run["contender"], run["message"], log_of(run["folder"], campaign))
        for run in runs
        if run["message"]
    ]
    return Instance(
        best["instance"], best["set"], _description(best), pictures, _table(runs), remarks, outcome
    )


def _description(run: _Run) -> str:
    parameters = ", ".join(f"{k} = {v}" for k, v in json.loads(run["parameters"]).items())
    origin = f"Of the family {run['family']}" if run["family"] else "A model file"
    return f"{origin}, in the set {run['set']}{f', with {parameters}' * bool(parameters)}."


def _table(runs: list[_Run]) -> Table:
    has_errors = any(run["missed"] or run["wrong"] for run in runs)
    idle = {
        "method": all(run["method"] in (None, run["algorithm"]) for run in runs),
        "repetition": len({run["repetition"] for run in runs}) == 1,
        **dict.fromkeys(["missed", "wrong"], not has_errors),
    }
    columns = {
        name: key
        for name, key in _RUN_COLUMNS.items()
        if not idle.get(name) and any(run[key] is not None for run in runs)
    }
    rows = [[run[key] for key in columns.values()] for run in runs]
    return Table("", "", "", list(map(Column, columns)), rows)
