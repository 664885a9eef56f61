"""Running one contestant in its own process, and scoring what it found."""

import csv
import gzip
import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from exactfront.formats import read_problem
from exactfront.model.problem import Row, Variable
from exactfront.reductions.scaling import scale

ROOT = Path(__file__).parents[1]
REFERENCE = Path(os.environ.get("EXACTFRONT_REFERENCE", ROOT.parent / "shared" / "reference"))
RELEASE = "db8367a"

Point = tuple[Fraction, ...]


@dataclass(frozen=True)
class Process:
    seconds: float
    cpu_seconds: float
    peak_mb: float
    exit_code: int
    output: str


@dataclass(frozen=True)
class Measurement:
    process: Process
    solve_seconds: float
    """Without starting Python, imports, compilation and files."""
    subproblems: int | None
    points: list[Point]
    record: dict[str, Any] = field(default_factory=dict)

    def errors(self, expected: Iterable[Point]) -> str:
        """Points missed / points wrong."""
        found, truth = set(self.points), set(expected)
        return f"{len(truth - found)} / {len(found - truth)}"


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def markdown(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *(map(_cell, row) for row in self.rows)]
        return f"### {self.title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def timed(command: Sequence[object], cwd: Path | None = None, limit: float = 3600) -> Process:
    with scratch() as folder, (folder / "log").open("w+") as log:
        stopwatch = [sys.executable, "-S", ROOT / "benchmarks/stopwatch.py", folder / "cost", limit]
        words = list(map(str, [*stopwatch, *command]))
        subprocess.run(words, cwd=cwd, stdout=log, stderr=log, check=True)
        log.seek(0)
        return Process(**json.loads((folder / "cost").read_text()), output=log.read())


def ours(model: Path, *flags: object, verb: str = "solve") -> Measurement:
    with scratch() as out:
        process = timed([sys.executable, "-m", "exactfront", verb, model, "--out", out, *flags])
        if process.exit_code not in (0, 3):
            raise RuntimeError(process.output)
        record = json.loads((out / "run.json").read_text())
        tables = [out / name for name in ("front.csv", "vertices.csv") if name in record["files"]]
        points = read_points(tables[0]) if tables else []
    return Measurement(process, record["wall_seconds"], record["subproblems"], points, record)


def peer(
    script: str,
    model: Path,
    python: Path | str = sys.executable,
    limit: float = 3600,
    **request: Any,
) -> Measurement:
    """Run `peers/SCRIPT.py IN OUT` on the scaled model, which spares the peer all parsing.

    IN is the JSON of `exported` plus `request`. OUT is JSON with `seconds`, `subproblems` and
    `points`, the last in scaled units. A peer that fails or runs out of time finds nothing.
    """
    scaled = scale(read_problem(model))
    described = exported(scaled.variables, scaled.objectives, scaled.rows)
    measured = ask(script, {**described, **request}, python, limit)
    points = [
        tuple(Fraction(s.unscale(round(v))) for s, v in zip(scaled.scales, point, strict=True))
        for point in measured.points
    ]
    return replace(measured, points=points)


def ask(script: str, request: dict[str, Any], python: Path | str, limit: float) -> Measurement:
    with scratch() as folder:
        source, target = folder / "in.json", folder / "out.json"
        source.write_text(json.dumps(request))
        path = Path(__file__).with_name("peers") / f"{script}.py"
        process = timed([python, path, source, target], folder, limit)
        if not target.exists():
            print(f"{script} gave no answer: {process.output[-500:]}", file=sys.stderr)
            return Measurement(process, math.nan, None, [])
        answer = json.loads(target.read_text())
    points = [tuple(map(Fraction, point)) for point in answer["points"]]
    return Measurement(process, answer["seconds"], answer["subproblems"], points, answer)


def checkout(commit: str, folder: Path) -> Path:
    """The source folder of an earlier commit, with the rest of that commit beside it."""
    (target := folder / commit).mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=target, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", target / "src"], check=True)
    return target / "src"


def reference_model(name: str) -> Path:
    return next(REFERENCE.glob(f"{name}.mof.json*"))


def reference_points(name: str, kind: str = "front") -> list[Point]:
    return read_points(next(REFERENCE.glob(f"{name}.{kind}.csv*")))


def read_points(path: Path) -> list[Point]:
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
        _, *rows = csv.reader(file)
    return [tuple(map(Fraction, row)) for row in rows]


def exported(
    variables: Iterable[Variable], objectives: Iterable[Any], rows: Iterable[Row]
) -> dict[str, Any]:
    """All objectives are minimised. A function is a list of [[variables], coefficient]."""

    def number(value: Any) -> float | None:
        return None if value is None else float(value)

    def terms(function: Any) -> list[Any]:
        return [[list(monomial), float(value)] for monomial, value in function.terms()]

    return {
        "variables": [[number(v.lower), number(v.upper), v.integer] for v in variables],
        "objectives": [terms(objective) for objective in objectives],
        "rows": [[number(r.lower), terms(r.function), number(r.upper)] for r in rows],
    }


def _cell(value: object) -> str:
    if isinstance(value, float) and math.isfinite(value):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    if value is None or isinstance(value, float):
        return "–"
    return f"{value:,}" if isinstance(value, int) else str(value)
