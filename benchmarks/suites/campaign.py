"""Planning a campaign of 10,000 jobs, and running the 60 portfolios beside the first release."""

import json
import re
import statistics
import sys
from collections.abc import Iterator
from contextlib import chdir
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
from exactfront.campaign import workflow
from exactfront.campaign.launch import plan_for
from exactfront.campaign.receipts import DONE, Receipt

_INSTANCES, _REPETITIONS = 1000, 4
_ROUNDS = 3
_CONFIG = """
repetitions: {repetitions}
instances:
  many: {{family: portfolio, parameters: {{assets: 5}}, count: {count}}}
algorithms: [epsilon, fpa]
"""
_SUMMARY_FILES = {
    "collect": ["manifest.json"],
    "aggregate": ["runs.csv", "runs.parquet"],
    "plot": ["figures/.snakemake_timestamp", "tables/.snakemake_timestamp"],
    "page": ["report.html"],
}


def run() -> Iterator[Table]:
    yield _dry_runs()
    yield _portfolios()


def _dry_runs() -> Table:
    rows = []
    with scratch() as folder:
        rows.append(_dry_run("nothing done", folder, _INSTANCES, _INSTANCES, summary=True))
        _pretend_finished(folder)
        rows.append(_dry_run("all done", folder, _INSTANCES, 0, summary=False))
        rows.append(_dry_run("one instance added", folder, _INSTANCES + 1, 1, summary=True))
    title = "`snakemake -n` on 1,000 instances with 8 runs each; finished jobs are stand-ins"
    return Table(title, ["state", "jobs scheduled", "seconds", "CPU seconds", "peak MB"], rows)


def _dry_run(name: str, folder: Path, count: int, new: int, *, summary: bool) -> list[object]:
    (folder / "config").mkdir(exist_ok=True)
    (folder / "config/config.yaml").write_text(
        _CONFIG.format(count=count, repetitions=_REPETITIONS)
    )
    process = _snakemake(folder, "--dry-run")
    total = re.search(r"^total +(\d+)$", process.output, re.MULTILINE)
    jobs = int(total[1]) if total else 0
    expected = new * (2 + 2 * _REPETITIONS) + summary * (len(_SUMMARY_FILES) + 1)
    if jobs != expected:
        raise RuntimeError(f"{name}: {jobs} jobs are scheduled, and {expected} should be")
    return [name, jobs, process.seconds, process.cpu_seconds, process.peak_mb]


def _pretend_finished(folder: Path) -> None:
    """Receipts without results, since running 10,000 jobs would take hours."""
    with chdir(folder):
        plan = plan_for([], [])
        steps = [make(name) for make in (plan.generate, plan.scale) for name in plan.instances]
        for step in [*steps, *(plan.finish(*run) for run in plan.runs)]:
            Receipt(DONE, key=step.key).write(Path(step.receipt_path(1)))
        for rule, names in _SUMMARY_FILES.items():
            for path in [
                *(plan.results / name for name in names),
                Path(workflow.stamp(plan, rule)),
            ]:
                path.parent.mkdir(exist_ok=True)
                path.touch()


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


def _snakemake(folder: Path, *arguments: object) -> Process:
    command = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", *arguments]
    process = timed(command, folder)
    if process.exit_code:
        raise RuntimeError(process.output[-2000:])
    return process
