"""Searches within limits that keep a tenth of the front, each beside the whole search."""

import bisect
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.harness import REFERENCE, Measurement, Point, Table, ours, reference_model
from exactfront.model.numbers import format_number

KEPT = 0.1
_HEADER = ["model", "limits", "points", "missed / wrong", "search CPU s", "share of the whole"]

_Limits = dict[int, int]
"""For some objectives, the rank of the worst value that is allowed."""


def run() -> Iterator[Table]:
    models = {
        "knapsack-p4-n50": REFERENCE.parent / "standard" / "knapsack-p4-n50.lp.gz",
        "assignment/p3-n20": reference_model("assignment/p3-n20"),
        "portfolio/n30-0": reference_model("portfolio/n30-0"),
    }
    rows = [row for name, path in models.items() for row in compare(name, path)]
    yield Table("Limits that keep a tenth of the front", [*_HEADER, "process CPU s"], rows)


def compare(name: str, model: Path) -> Iterator[list[object]]:
    whole = ours(model)
    objectives = whole.record["objectives"]
    signs = [1 if each["sense"] == "min" else -1 for each in objectives]
    losses = [tuple(s * z for s, z in zip(signs, point, strict=True)) for point in whole.points]
    ranked = list(map(sorted, zip(*losses, strict=True)))

    def within(limits: _Limits) -> list[Point]:
        pairs = zip(whole.points, losses, strict=True)
        return [z for z, loss in pairs if all(loss[k] <= ranked[k][at] for k, at in limits.items())]

    def tenth(limited: Sequence[int]) -> _Limits:
        def share(rank: int) -> float:
            return len(within(dict.fromkeys(limited, rank))) / len(losses)

        return dict.fromkeys(limited, bisect.bisect_left(range(len(losses)), KEPT, key=share))

    def row(label: str, run: Measurement, expected: list[Point]) -> list[object]:
        seconds, all_seconds = run.record["cpu_seconds"], whole.record["cpu_seconds"]
        costs = seconds, seconds / all_seconds, run.process.cpu_seconds
        return [name, label, len(run.points), run.errors(expected), *costs]

    yield row("none", whole, whole.points)
    each = range(len(objectives))
    for limits in map(tenth, [*([k] for k in each), each]):
        texts = [
            f"{objectives[k]['name']}{'<' if signs[k] > 0 else '>'}="
            + format_number(signs[k] * ranked[k][rank])
            for k, rank in limits.items()
        ]
        limited = ours(model, *(f"--limit={text}" for text in texts))
        yield row(", ".join(texts), limited, within(limits))
