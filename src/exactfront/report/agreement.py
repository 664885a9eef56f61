"""Whether two finished runs gave the same answer to the same question."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from exactfront.report import distances
from exactfront.results import folder
from exactfront.results.names import FACETS, FRONT, SOLUTIONS
from exactfront.results.narrowing import narrowed
from exactfront.results.reading import Floats, read_texts
from exactfront.results.result import Result

SOLVED = ("complete", "infeasible", "unbounded")
"""The statuses that claim a final answer."""

TOLERANCE = 1e-5
"""For floating-point results, as a share of an objective's range."""
_ZERO = 1e-9


def question(options: dict[str, object]) -> str:
    """The options that change what is asked, and not only how the answer is found."""
    names = "relax", "function", "gap", "limit", "worth"
    return ", ".join(f"{name}={options[name]}" for name in names if options.get(name))


def difference(first: Result, second: Result) -> str | None:
    """In what the two disagree, or None."""
    one, other = first.record["status"], second.record["status"]
    if one != other:
        return f"one is {one} and the other {other}"
    if one != "complete":
        return None
    kinds = {first.kind.name, second.kind.name}
    if "selection" in kinds:
        return _selection_difference(first, second)
    if "frontier" in kinds:
        return _too_far(distances.between_frontiers(segments(first), segments(second)))
    if is_floating(first) or is_floating(second):
        return _too_far((_hull_distance if "hull" in kinds else _front_distance)(first, second))
    names = [name for name in first.kind.tables if first.has(name) and second.has(name)]
    return next(filter(None, (_exact_difference(first, second, name) for name in names)), None)


def difference_from_whole(part: Result, whole: Result) -> str | None:
    """Of a front with limits or rates, from what these leave of the whole one."""
    files = {name: (whole.folder / name).read_bytes() for name in (FRONT, SOLUTIONS)}
    files, record = narrowed(files, whole.record, part.scope)
    record = record | {"status": "complete" if record["points"] else "infeasible"}
    with tempfile.TemporaryDirectory() as scratch:
        folder.publish(Path(scratch), files, record)
        return difference(part, Result(scratch))


def is_floating(result: Result) -> bool:
    return bool(result.record["floating_point"] or result.record.get("tolerance"))


def spelt_rows(result: Result, name: str) -> pl.Series:
    """Exact numbers have one spelling, so their text can be compared."""
    texts = read_texts(result.folder / name)
    columns = texts.width if name == FACETS else len(result.signs)
    return texts.select(pl.concat_str(pl.nth(range(columns)), separator=", ")).to_series()


def _exact_difference(first: Result, second: Result, name: str) -> str | None:
    if (first.folder / name).read_bytes() == (second.folder / name).read_bytes():
        return None
    one, other = spelt_rows(first, name), spelt_rows(second, name)
    if one.sort().equals(other.sort()):
        return None
    counts = f"{name} has {len(one):,} and {len(other):,} rows"
    for rows, rest, which in ((one, other, "first"), (other, one, "second")):
        for row in rows.filter(~rows.is_in(rest.implode())).head(1):
            return f"{counts}, and only the {which} has ({row})"
    return counts


def _front_distance(first: Result, second: Result) -> float:
    return distances.between_fronts(first.values(), second.values())


def _hull_distance(first: Result, second: Result) -> float:
    weights = np.abs(np.vstack([first.values(FACETS), second.values(FACETS)]))
    one, other = (result.values() * result.signs for result in (first, second))
    stated = sum(result.record.get("tolerance") or 0 for result in (first, second))
    return distances.between_hulls(one, other, weights, stated)


def segments(result: Result) -> Floats:
    """Rows of both ends, with the objectives minimised."""
    ends: Floats = (result.values() * result.signs).repeat(2 // result.kind.ends, axis=0)
    return ends.reshape(-1, 4)


def _too_far(distance: float) -> str | None:
    if distance <= TOLERANCE:
        return None
    return f"they lie {distance:.2g} of the range apart, and {TOLERANCE:g} is tolerated"


def _selection_difference(first: Result, second: Result) -> str | None:
    """Tied solutions may differ, so only values are compared, against the size of their bounds."""
    one, other = first.record["value"], second.record["value"]
    bounds = [step["bound"] or 0 for result in (first, second) for step in result.record["trace"]]
    if abs(one - other) <= TOLERANCE * max(map(abs, [one, other, *bounds])) + _ZERO:
        return None
    return f"the best values are {one} and {other}"
