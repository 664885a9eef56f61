"""What `solve` spends on a model of 500,000 rows before its search takes the first step."""

import os
import random
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import REFERENCE, ROOT, Table, scratch, timed
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable

_PUBLISHED = ("haplotype-inf-a0a9615e.mopb.xz", "mlic-cbf9a9e4.mopb.xz")
_FILES = {"clauses": (1, ("opb.xz", "mcnf")), "linear": (20, ("opb", "lp"))}
"""The largest coefficient of each generated model, and its suffixes."""


def run(rows: int = 500_000) -> Iterator[Table]:
    command, table = [sys.executable, "-m", __name__], []
    with scratch() as folder:
        timed([*command, "write", folder, rows], ROOT)
        paths = [REFERENCE.parent / "boolean" / name for name in _PUBLISHED]
        for path in [*paths, *sorted(folder.iterdir())]:
            with scratch() as out:
                process = timed([*command, "solve", path, "--out", out, "--quiet"], ROOT)
            if process.exit_code:
                raise RuntimeError(process.output)
            method, count = process.output.split()[-2:]
            figures = process.seconds, process.cpu_seconds, process.peak_mb
            table.append([path.name, int(count), method, *figures])
    header = ["model", "rows", "method", "seconds", "CPU s", "peak MB"]
    yield Table("From starting Python to the first step of the search", header, table)


def _generated(rows: int, largest: int) -> Problem:
    """Random rows have no locality, which is the worst case for a reader."""
    rng, size = random.Random(largest), rows // 5

    def row() -> Row:
        columns = rng.sample(range(size), 3 + (largest > 1))
        terms = {j: rng.choice((1, -1)) * rng.randint(1, largest) for j in columns}
        least = sum(min(a, 0) for a in terms.values())
        return Row(Polynomial(terms), least + min(map(abs, terms.values())))

    costs = [{j: rng.randint(1, 9) for j in rng.sample(range(size), size // 50)} for _ in range(2)]
    return Problem(
        [Variable(f"x{j + 1}", 0, 1) for j in range(size)],
        [Objective(f"z{k + 1}", "min", Polynomial(terms)) for k, terms in enumerate(costs)],
        [row() for _ in range(rows)],
    )


def _write(folder: Path, rows: int) -> None:
    from exactfront.formats import write_problem

    for name, (largest, suffixes) in _FILES.items():
        problem = _generated(rows, largest)
        for suffix in suffixes:
            write_problem(problem, folder / f"{name}.{suffix}")


def _solve_until_the_first_step() -> None:
    from exactfront.cli import main
    from exactfront.search.execution import Execution

    def leave(execution: Execution) -> None:
        print(execution.method.name, len(execution.context.model.rows), flush=True)
        os._exit(0)

    Execution.steps = leave  # type: ignore[method-assign, assignment]
    main()


if __name__ == "__main__":
    if sys.argv[1] == "write":
        _write(Path(sys.argv[2]), int(sys.argv[3]))
    else:
        _solve_until_the_first_step()
