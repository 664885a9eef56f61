"""`auto` on mixed-integer frontiers, beside triangle splitting and beside the release."""

import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.harness import REFERENCE, ROOT, Table, checkout, reference_model, scratch, timed
from exactfront.families.mixed import generate
from exactfront.formats import read_problem, write_problem

RELEASE = "866beeb"
_BIG_M = ["job-shop", "job-shop-huge-m", "energy-24h", "energy-48h"]
_LIMIT = 1800
_HEADER = ["model", "method", "segments or value", "process CPU s", "search CPU s"]
_RIVAL = ["the other's result", "its process", "its search", "× faster: process", "search"]


def run() -> Iterator[Table]:
    with scratch() as folder:
        models = [reference_model("mixed/C160-1")]
        for seed in (1, 2):
            models.append(folder / f"C160-seed-{seed}.mof.json")
            write_problem(generate(size=160, objectives=2, seed=seed), models[-1])
        rows = [compare("solve", m, ROOT / "src", "triangle-splitting") for m in models]
        yield Table("Against triangle splitting", [*_HEADER, *_RIVAL], rows)
        release = checkout(RELEASE, folder)
        models = [REFERENCE.parent / "practice" / f"{name}.mof.json.gz" for name in _BIG_M]
        rows = [compare("solve", m, release) for m in (reference_model("mixed/C320-1"), *models)]
        rows += [compare("select", with_function(n, folder), release) for n in ("C160-1", "C320-1")]
        yield Table(f"Against {RELEASE}", [*_HEADER, *_RIVAL], rows)


def with_function(name: str, folder: Path) -> Path:
    problem = read_problem(reference_model(f"mixed/{name}"))
    function = generate(size=len(problem.variables)).objectives[-1]
    path = folder / f"{name}-select.mof.json"
    write_problem(replace(problem, objectives=[*problem.objectives, function]), path)
    return path


def compare(verb: str, model: Path, source: Path, algorithm: str = "auto") -> list[object]:
    """Our `auto`, and an algorithm of the code in `source`."""
    method, result, *ours = _measure(verb, model, ROOT / "src", "auto")
    _, other_result, *theirs = _measure(verb, model, source, algorithm)
    ratios = [slow / fast for slow, fast in zip(theirs, ours, strict=True)]
    return [model.name.partition(".")[0], method, result, *ours, other_result, *theirs, *ratios]


def _measure(verb: str, model: Path, source: Path, algorithm: str) -> tuple[str, str, float, float]:
    with scratch() as out:
        program = ["env", f"PYTHONPATH={source}", sys.executable, "-m", "exactfront", verb, model]
        process = timed([*program, "--out", out, "--algorithm", algorithm, "--time-limit", _LIMIT])
        if process.exit_code not in (0, 3):
            raise RuntimeError(process.output)
        record = json.loads((out / "run.json").read_text())
    result = f"{record['value'] if verb == 'select' else record['points']}, {record['status']}"
    return record["algorithm"], result, process.cpu_seconds, record["cpu_seconds"]
