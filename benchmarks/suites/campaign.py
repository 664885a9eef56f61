"""Planning a campaign of 20,000 runs, and running the 60 portfolios, beside earlier releases."""

import base64
import json
import re
import shutil
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.harness import (
    REFERENCE,
    RELEASE,
    ROOT,
    Process,
    Table,
    checkout,
    reference_model,
    scratch,
    timed,
)

_LATEST_RELEASE = "866beeb"
_INSTANCES, _REPETITIONS = 2500, 4
_ROUNDS = 3
_FIRST = "set0-1"


def run() -> Iterator[Table]:
    yield dry_runs()
    yield _portfolios()


def dry_runs(instances: int = _INSTANCES, rounds: int = _ROUNDS) -> Table:
    with scratch() as folder:
        sources = [ROOT / "src", checkout(_LATEST_RELEASE, folder)]
        studies = {folder / str(number): source for number, source in enumerate(sources)}
        for study, source in studies.items():
            _finish(study, source, instances)
        rows = []
        for state, new in (("all done", 0), ("one instance added", 1)):
            measured = [
                [_dry_run(study, source, instances, new) for study, source in studies.items()]
                for _ in range(rounds)
            ]
            row: list[object] = [state]
            for cost in ("seconds", "cpu_seconds", "peak_mb"):
                ours, theirs = (
                    statistics.median(getattr(process, cost) for process in column)
                    for column in zip(*measured, strict=True)
                )
                row += [ours, ours / theirs]
            rows.append(row)
    title = f"`exactfront run -n` on {instances * 2 * _REPETITIONS:,} finished runs"
    ratio = f"÷ {_LATEST_RELEASE}"
    header = ["state", "seconds", ratio, "CPU seconds", ratio, "peak MB", ratio]
    return Table(f"{title}; medians of {rounds} runs in turn", header, rows)


def _configure(study: Path, count: int) -> None:
    alike = {"family": "knapsack", "parameters": {"items": 15, "seed": 1}}
    sets = {f"set{number}": alike for number in range(count)}
    config = {"repetitions": _REPETITIONS, "instances": sets, "algorithms": ["epsilon", "fpa"]}
    (study / "config").mkdir(parents=True, exist_ok=True)
    (study / "config/config.yaml").write_text(json.dumps(config, indent=1))


def _finish(study: Path, source: Path, count: int) -> None:
    """One instance is solved, and the others are copies of it, with Snakemake's own notes."""
    _configure(study, 1)
    _exactfront(study, source)
    notes = study / ".snakemake/metadata"
    texts = {base64.urlsafe_b64decode(n.name).decode(): n.read_text() for n in notes.iterdir()}
    for name in (f"set{number}-1" for number in range(1, count)):
        for kind in (study / "results/instances", study / "results/runs"):
            shutil.copytree(kind / _FIRST, kind / name)
        for file, text in texts.items():
            if _FIRST in file:
                note = base64.urlsafe_b64encode(file.replace(_FIRST, name).encode()).decode()
                (notes / note).write_text(text.replace(_FIRST, name))
    _configure(study, count)
    _exactfront(study, source, "collect")
    _exactfront(study, source, "--touch")


def _dry_run(study: Path, source: Path, count: int, new: int) -> Process:
    _configure(study, count + new)
    process = _exactfront(study, source, "--dry-run")
    found = re.search(r"^solve +(\d+)$", process.output, re.MULTILINE)
    expected = (
        found and int(found[1]) == 2 * _REPETITIONS if new else "Nothing to be" in process.output
    )
    if not expected or "missing provenance" in process.output:
        raise RuntimeError(process.output[-2000:])
    return process


def _portfolios() -> Table:
    with scratch() as folder:
        sources = {"present": ROOT / "src", RELEASE: checkout(RELEASE, folder)}
        rounds = [list(map(_portfolio_campaign, sources.values())) for _ in range(_ROUNDS)]
    rows = []
    for name, *measured in zip(sources, *rounds, strict=True):
        complete, points, *costs = zip(*measured, strict=True)
        # A median would hide a round that left a run unfinished.
        rows.append([name, min(complete), min(points), *map(statistics.median, costs)])
    for row in rows:
        row.append(rows[-1][4] / row[4])
    header = ["code", "complete", "points", "solve seconds", "seconds", "report, MB", "speed"]
    title = "config/portfolio.yaml on the kernel, two cores, report included"
    return Table(f"{title}; medians of {_ROUNDS} runs in turn", header, rows)


def _portfolio_campaign(source: Path) -> list[Any]:
    settings = ["algorithms=quadratic-kernel", f"prices={REFERENCE / 'portfolio/EuroStoxx50.csv'}"]
    config = source.parent / "config/portfolio.yaml"
    with scratch() as folder:
        # An empty cache, so that no round reuses the report's JavaScript.
        variables = f"PYTHONPATH={source}", f"XDG_CACHE_HOME={folder / 'cache'}"
        program = ["env", *variables, sys.executable, "-m", "exactfront"]
        # This compiles the kernel.
        timed([*program, "solve", reference_model("portfolio/n5-0"), "--out", folder / "first"])
        words = ["run", "--cores", 2, "--configfile", config, "--config", *settings]
        if (process := timed([*program, *words], folder)).exit_code:
            raise RuntimeError(process.output[-2000:])
        results = folder / "results/portfolio"
        records = [json.loads(path.read_bytes()) for path in results.glob("runs/*/*/run.json")]
        return [
            sum(record["status"] == "complete" for record in records),
            sum(record["points"] for record in records),
            sum(record["wall_seconds"] for record in records),
            process.seconds,
            (results / "report.html").stat().st_size / 2**20,
        ]


def _exactfront(study: Path, source: Path, *arguments: object) -> Process:
    command = ["env", f"PYTHONPATH={source}", sys.executable, "-m", "exactfront", "run", *arguments]
    process = timed(command, study)
    if process.exit_code:
        raise RuntimeError(process.output[-2000:])
    return process
