"""Reading and scaling a large assignment problem from each format, and one ten times its size."""

import random
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.harness import Process, Table, scratch, timed
from exactfront.formats import read_problem, write_problem
from exactfront.model.problem import Problem
from exactfront.reductions.scaling import scale

_SIZES = (300, 949)
_FILES = ("dat", "lp", "extended.lp", "mps", "mop", "vlp", "mof.json")


def run(sizes: Sequence[int] = _SIZES) -> Iterator[Table]:
    small, large = ({name: result for name, *result in _measure(n)} for n in sizes)
    rows = []
    for name in _FILES:
        (megabytes, first), (_, second) = small[name], large[name]
        growth = second.cpu_seconds / first.cpu_seconds
        figures = (megabytes, first.seconds, first.cpu_seconds, first.peak_mb)
        rows.append([f".{name}", *figures, second.cpu_seconds, second.peak_mb, growth])
    base, times = f"{sizes[0]}×{sizes[0]}", f"{(sizes[1] / sizes[0]) ** 2:.0f}×"
    header = ["format", "file MB", "seconds", "CPU s", "peak MB"]
    header += [f"CPU s at {times}", f"peak MB at {times}", "growth of CPU time"]
    yield Table(f"Starting Python, reading and scaling a {base} assignment problem", header, rows)


def _measure(n: int) -> Iterator[tuple[str, float, Process]]:
    command = [sys.executable, "-m", __name__]
    root = Path(__file__).parents[2]
    with scratch() as folder:
        expected = timed([*command, "write", folder, n], root).output
        for name in _FILES:
            path = folder / f"model.{name}"
            process = timed([*command, "read", path], root)
            if process.exit_code or process.output != expected:
                raise RuntimeError(f"{path.name} gave another model: {process.output[-500:]}")
            yield name, path.stat().st_size / 1e6, process


def _write(folder: Path, n: int) -> Problem:
    rng = random.Random(n)
    costs = [[rng.choices(range(1, 1000), k=n) for _ in range(n)] for _ in range(2)]
    (folder / "model.dat").write_text(f"2\n{n}\n{costs}\n".replace("], ", "],\n"))
    problem = read_problem(folder / "model.dat")
    for name in ("lp", "mps", "mop", "mof.json"):
        write_problem(problem, folder / f"model.{name}")
    (folder / "model.extended.lp").write_text("\n".join(_extended_lp(problem)))
    (folder / "model.vlp").write_text("\n".join(_vlp(problem)))
    return problem


def _extended_lp(problem: Problem) -> Iterator[str]:
    yield "Minimize\n obj: 0\nSubject To"
    rows = [(row.function, "= 1") for row in problem.rows]
    rows += [(o.function, f"< {k}") for k, o in enumerate(problem.objectives, start=1)]
    for function, side in rows:
        yield " ".join([*(f"+ {c} x{j + 1}" for j, c in function.linear.items()), side])
    yield from ("Binary", *(variable.name for variable in problem.variables), "End")


def _vlp(problem: Problem) -> Iterator[str]:
    size = len(problem.variables)
    yield f"p vlp min {len(problem.rows)} {size} {2 * size} 2 {2 * size}"
    for letter, parts in (("a", problem.rows), ("o", problem.objectives)):
        for i, part in enumerate(parts, start=1):
            yield from (f"{letter} {i} {j + 1} {c}" for j, c in part.function.linear.items())
    yield from (f"i {i + 1} s 1" for i in range(len(problem.rows)))
    yield from (f"j {j + 1} d 0 1" for j in range(size))
    yield "e"


def _checksum(problem: Problem) -> list[object]:
    """The objectives and the rows at one point, which is quick beside the reading."""
    x = range(1, len(problem.variables) + 1)
    rows = sum(i * row.function.evaluate(x) for i, row in enumerate(problem.rows, start=1))
    return [len(x), rows, *(objective.function.evaluate(x) for objective in problem.objectives)]


if __name__ == "__main__":
    if sys.argv[1] == "write":
        model = _write(Path(sys.argv[2]), int(sys.argv[3]))
    else:
        model = read_problem(Path(sys.argv[2]))
        scale(model)
    print(_checksum(model))
