"""One row for each run of a campaign, and the check that finished runs agree."""

import io
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import polars as pl

from exactfront.errors import InputError
from exactfront.files import write_atomically
from exactfront.report import OUTSIDE, UNVERIFIED, WRONG, agreement, scores
from exactfront.report.manifest import RUNS, Manifest, read_runs
from exactfront.results.names import FRONT
from exactfront.results.result import Result
from exactfront.spreadsheet import as_text_cell
from exactfront.wording import counted

_PLANNED = {
    **dict.fromkeys(["instance", "set", "family", "verb", "label", "algorithm", "solver"], str),
    **{"threads": int, "repetition": int, "time_limit": float, "status": str, "message": str},
}
_MEASURED = {
    **dict.fromkeys(["points", "facets", "subproblems", "repairs", "attempts"], int),
    "peak_memory_mb": int,
    **dict.fromkeys(["cpu_seconds", "wall_seconds", "value", "bound", "tolerance"], float),
}
_DERIVED = {
    **{"agreement": str, "size": int, "objectives": int},
    **dict.fromkeys(["contender", "method", "question", "options", "parameters", "folder"], str),
    "certificate": str,
    **scores.COLUMNS,
}
_SIZE_KEYWORDS = ("items", "size", "variables", "assets")
_SHOWN_DISAGREEMENTS = 10
_DISAGREES = "it disagrees with"


def aggregate(manifest: Path, out: Path) -> None:
    """Write `runs.csv` and `runs.parquet`."""
    campaign = Manifest.read(manifest)
    runs = [_run(entry, campaign) for entry in campaign.entries]
    rows, alike = [row for row, _ in runs], defaultdict(list)
    _name_contenders(rows)
    for row, result in runs:
        if result:
            alike[row["instance"], row["verb"], row["question"]].append((row, result))
    for group in alike.values():
        _compare(group)
    for (instance, verb, _), group in alike.items():
        _compare_with_whole(group, alike.get((instance, verb, ""), []))
    table = pl.DataFrame(rows, schema=_PLANNED | _MEASURED | _DERIVED)
    planned = pl.col("parameters").str.json_path_match("$.objectives").cast(int, strict=False)
    objectives = pl.coalesce(pl.max("objectives").over("instance"), planned)
    _write(table.with_columns(objectives=objectives), out)


def cross_check(out: Path) -> str:
    """What the table in `out` says of agreement. Raises `InputError` if finished runs disagree."""
    runs = read_runs(out)
    disagreeing = runs.filter(pl.col("message").str.starts_with(_DISAGREES), agreement="disagrees")
    rows = disagreeing.select("instance", "contender", "message").iter_rows()
    if faults := [f"{instance}, {contender}: {message}" for instance, contender, message in rows]:
        more = len(faults) - _SHOWN_DISAGREEMENTS
        lines = faults[:_SHOWN_DISAGREEMENTS] + [f"and {more} more"] * (more > 0)
        raise InputError("\n  ".join(["complete runs disagree:", *lines]))
    agreeing, alone = (len(runs.filter(agreement=verdict)) for verdict in ("agrees", "alone"))
    return f"Complete runs that agree with another: {agreeing}. With none to compare: {alone}.\n"


def _run(entry: dict[str, Any], campaign: Manifest) -> tuple[dict[str, Any], Result | None]:
    written = entry["folder"] and entry["status"] not in ("skipped", "failed", "missing")
    result = campaign.result(entry["folder"]) if written else None
    record = result.record if result else {}
    parameters, options = entry["parameters"], entry["options"]
    sizes = (str(parameters.get(keyword)) for keyword in _SIZE_KEYWORDS)
    row = {name: entry[name] for name in _PLANNED} | {name: record.get(name) for name in _MEASURED}
    row |= {
        "threads": record.get("threads", entry["threads"]),
        "size": next((int(size) for size in sizes if size.isdecimal()), None),
        "objectives": len(result.axes) if result else None,
        "method": record.get("algorithm"),
        "question": agreement.question(options),
        "options": json.dumps(options, sort_keys=True),
        "parameters": json.dumps(parameters, sort_keys=True),
        "folder": entry["folder"],
        "certificate": entry.get("certificate"),
    }
    if row["status"] == UNVERIFIED:
        row["message"] = "no complete front of isolated points is there to hold it against"
    return row, result


def _name_contenders(rows: list[dict[str, Any]]) -> None:
    """A variant's label, with whatever else is needed to tell it from the others."""
    solvers = {row["solver"] for row in rows} - {None}
    threads, verbs = defaultdict(set), defaultdict(set)
    for row in rows:
        threads[row["label"]].add(row["threads"])
        verbs[row["label"]].add(row["verb"])
    for row in rows:
        label, count = row["label"], row["threads"]
        notes = [
            row["verb"] if len(verbs[label]) > 1 else "",
            row["solver"] if len(solvers) > 1 else "",
            counted(count, "thread") if len(threads[label]) > 1 else "",
        ]
        row["contender"] = f"{label} ({', '.join(filter(None, notes))})" if any(notes) else label


def _compare(group: list[tuple[dict[str, Any], Result]]) -> None:
    """Hold runs against the first finished one, filling in `agreement` and the scores."""
    solved = [(row, result) for row, result in group if row["status"] in agreement.SOLVED]
    if not solved:
        return
    (first, reference), *others = solved
    for row, result in others:
        cause = agreement.difference(result, reference)
        row["agreement"] = "disagrees" if cause else "agrees"
        if cause:
            row["message"] = f"{_DISAGREES} {first['contender']}: {cause}"
    verdicts = {row["agreement"] for row, _ in others}
    first["agreement"] = "disagrees" if "disagrees" in verdicts else "agrees" if others else "alone"
    for row, result in group:
        if row["status"] not in agreement.SOLVED:
            row |= scores.scores(result, reference)
        elif row["agreement"] != "disagrees" and result.has(FRONT):
            row |= scores.PERFECT
        if row["status"] == UNVERIFIED:
            row |= _verdict(row, reference)


def _compare_with_whole(
    group: list[tuple[dict[str, Any], Result]], unlimited: list[tuple[dict[str, Any], Result]]
) -> None:
    """Exact fronts with limits or rates are also held against a whole one."""

    def is_exact_front(row: dict[str, Any], result: Result) -> bool:
        is_front = row["status"] in ("complete", "infeasible") and result.kind.name == "front"
        is_ours = is_front and row["algorithm"] != OUTSIDE
        return is_ours and row["agreement"] != "disagrees" and not agreement.is_floating(result)

    for whole, reference in [run for run in unlimited if is_exact_front(*run)][:1]:
        for row, result in (run for run in group if is_exact_front(*run) and run[1].scope):
            cause = agreement.difference_from_whole(result, reference)
            row["agreement"] = "disagrees" if cause else "agrees"
            if cause:
                row["message"] = f"{_DISAGREES} that part of {whole['contender']}: {cause}"


def _verdict(row: dict[str, Any], reference: Result) -> dict[str, Any]:
    """An outside contender earns a final status only by its scores."""
    missed, wrong = row.get("missed"), row.get("wrong")
    if missed or wrong:
        lacks = f"misses {counted(missed, 'point')} of the front" if missed else ""
        adds = f"lists {counted(wrong, 'point')} off the front" if wrong else ""
        return {"status": WRONG, "message": f"it {' and '.join(filter(None, [lacks, adds]))}"}
    return {} if missed is None else {"status": reference.status, "message": None}


def _write(runs: pl.DataFrame, out: Path) -> None:
    stream = io.BytesIO()
    runs.write_parquet(stream)
    write_atomically(out / RUNS, stream.getvalue())
    texts = pl.col(pl.String).map_elements(as_text_cell, return_dtype=pl.String)
    write_atomically(out / "runs.csv", runs.with_columns(texts).write_csv())
