"""What the terminal shows of a run: a progress bar, then a summary with a picture."""

import contextlib
import math
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from exactfront.cli.picture import picture
from exactfront.planning.registry import ALGORITHMS, algorithms_for
from exactfront.results.conflicts import conflict_lines
from exactfront.results.folder import Record
from exactfront.results.kinds import part
from exactfront.results.names import RECORD
from exactfront.results.result import Result
from exactfront.runs.attempt import Progress, Watcher
from exactfront.wording import counted, for_terminal

HINT_SECONDS = 30.0
_HINT = "--points 20 with another --out gives a spread of points sooner, with a proven tolerance"


@contextlib.contextmanager
def progress_bar(*, visible: bool) -> Iterator[Watcher | None]:
    if not visible:
        yield None
        return
    from rich import console, progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("preparing", total=None)

        def show(now: Progress) -> None:
            text = f"{now.algorithm}: {now.points:,} points, {now.subproblems:,} subproblems"
            total = None if now.share is None else 1
            bar.update(task, description=text, total=total, completed=now.share or 0)

        yield show


def with_hint(watcher: Watcher | None) -> Watcher:
    """Tells once, some way into a search for the whole front, that there is a quicker answer."""
    due: float | None = None

    def watch(now: Progress) -> None:
        nonlocal due
        if watcher:
            watcher(now)
        due = time.monotonic() + HINT_SECONDS if due is None else due
        if time.monotonic() >= due and not _approximates(now.algorithm):
            due = math.inf
            print(f"exactfront: still searching for the whole front; {_HINT}", file=sys.stderr)

    return watch


def _approximates(algorithm: str) -> bool:
    return any(a.name == algorithm and a.gives == "approximation" for a in ALGORITHMS)


def summarise(record: Record, out: Path, *, linear: bool) -> None:
    result = Result(out)
    kind = result.kind
    lines = [*picture(result, unicode="utf" in (sys.stdout.encoding or "").lower())]
    lines += part(kind.breakdown)(result) if kind.breakdown else ()
    method = record["algorithm"] + (f" on {record['solver']}" if record["subproblems"] else "")
    facets = f" and {counted(record['facets'], 'facet')}" if "facets" in record else ""
    lines.append(
        f"{record['status']}: {counted(record['points'], kind.noun)}{facets} by {method}, "
        f"{counted(record['subproblems'], 'subproblem')}, {record['wall_seconds']:.2f} s"
    )
    remarks = part(kind.remarks)(result) if kind.remarks else ()
    lines += [f"  this is about {result.scope.described()}"] if result.scope else []
    lines += [f"  {note}" for note in (*remarks, *_notes(record, linear))]
    lines.append(f"  results in {out}: {', '.join([*record['files'], RECORD])}")
    print("\n".join(map(for_terminal, lines)))


def _notes(record: Record, linear: bool) -> Iterator[str]:
    approximates = _approximates(record["algorithm"])
    if record["status"] == "partial":
        yield f"stopped early, as {record['message']}; the same command continues"
        if record["verb"] == "solve" and not approximates:
            yield _HINT
    elif record["message"]:
        yield record["message"]
    yield from conflict_lines(record)
    if volume := record.get("hypervolume"):
        share = volume["found"] / volume["bound"]
        yield f"these points cover at least {share:.2%} of the front's hypervolume"
    if record.get("reused"):
        yield f"the folder already held this result; delete {RECORD} to solve again"
    if record["details"].get("from_earlier_result"):
        yield "an earlier result in the folder had all these points, so nothing was searched"
    if record["floating_point"]:
        yield f"floating-point values: {', '.join(record['floating_point'])}"
    if any(record.get("resolution", ())):
        pairs = zip(record["objectives"], record["resolution"], strict=True)
        sizes = ", ".join(f"{each['name']} {size:g}" for each, size in pairs if size)
        cause = "the values are floats" if approximates else "the coefficients are computed floats"
        yield f"{cause}, so this holds to a resolution of {sizes}"
    for name, each in () if approximates else algorithms_for(record["verb"]).items():
        reason = record["passed_over"].get(name)
        if reason and each.compiled and each.linear == linear and record["subproblems"]:
            yield f"the faster {name} does not fit: {reason}"
