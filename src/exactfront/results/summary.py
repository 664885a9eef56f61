"""What a result is and what to know of it, in words."""

import os
import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from exactfront.model.numbers import format_number
from exactfront.planning.scope import Scope
from exactfront.reductions.limits import Limit
from exactfront.results.listing import Listing
from exactfront.results.names import INCUMBENTS
from exactfront.results.wording import joined, rounded_up
from exactfront.solvers import DEFAULT_SOLVER
from exactfront.wording import counted, percent

if TYPE_CHECKING:
    from exactfront.results.result import Result


def headline(result: "Result") -> str:
    record = result.record
    found = counted(record["points"], result.kind.noun)
    if record.get("value") is not None:
        found = f"best {record['function']} {record['value']:.10g}"
    if result.tolerance:
        found += f" within {percent(result.tolerance)}"
    remark = f"; only {result.scope.described()}" if result.scope else ""
    remark += f"; {record['message']}" if record.get("message") else ""
    if any(record.get("resolution", ())):
        remark += f"; to a resolution of ({', '.join(f'{r:g}' for r in record['resolution'])})"
    seconds = f"{record['wall_seconds']:.2f} s"
    return f"{result.status}: {found} by {record['algorithm']}, {seconds}{remark}"


def caveats(result: "Result", listing: Listing | None = None) -> Iterator[str]:
    """Why a better point than those listed may exist. The listing gives a tolerance its amounts."""
    record, status = result.record, result.status
    if result.scope:
        yield f"this result lists only {result.scope.described()}"
    if status == "partial":
        unproven = f", and {INCUMBENTS} lists unproven ones" if result.has(INCUMBENTS) else ""
        beaten = " that beat listed ones at these rates" * bool(result.scope.worths)
        yield f"this result is partial: points may be missing{beaten}{unproven}"
    elif status == "heuristic":
        yield "this result is heuristic: its points are feasible, but not proven to be the best"
    elif status == "approximate" and result.scope.worths:
        yield f"this result is approximate: {_in_sums(result)}"
    elif status == "approximate":
        share = record["tolerance"]
        yield (
            "this result is approximate: for every feasible point, a listed one is worse by "
            f"at most {_amounts(listing, share) if listing else ''}"
            f"{rounded_up(100 * share, 3)}% of each objective's range"
        )
    if status in ("partial", "heuristic", "approximate") and record.get("message"):
        yield f"{'the run stopped early, as ' * (status == 'partial')}{record['message']}"
    if record.get("relaxed"):
        yield "this is the hull of the LP relaxation, so integer variables may be fractional"
    elif result.kind.caveat and record["files"]:
        yield result.kind.caveat
    if record.get("attained") is False and record["points"]:
        yield "the selected point is an open end of the frontier, so another weakly dominates it"


def closer_look(result: "Result", limits: Iterable[Limit]) -> list[str]:
    """How to search within limits that no listed point meets, unless that would be in vain."""
    record, signs, scope = result.record, result.signs, result.scope
    if record.get("verb") != "solve" or result.status == "unbounded":
        return []
    own = [each for each in limits if each.is_upper == (signs[each.objective] > 0)]
    is_settled = result.status in ("complete", "infeasible") and not scope.worths
    if is_settled and scope.covers(Scope(tuple(own))):
        return []
    texts, floating = [], record.get("floating_point", ())
    for each in own:  # A search takes a strict limit only where values move in steps.
        relation = each.relation[0] + "=" * (not each.is_strict or each.name in floating)
        texts.append(f"{each.name}{relation}{format_number(each.value)}")
    asked = {key: record.get("options", {}).get(key) for key in ("points", "tolerance", "function")}
    asked["solver"] = record.get("solver") != DEFAULT_SOLVER and record.get("solver")
    asked = {key: value for key, value in asked.items() if value}
    if not Path(record["model"]).suffix:
        keywords = "".join(f", {key}={value!r}" for key, value in asked.items())
        return [f"to look there, call solve(model, limit={texts}{keywords})"]
    # A campaign's folder is that of one job.
    out = "closer" if "campaign" in record else os.path.relpath(result.folder)
    words = ["exactfront", "solve", record["model"], "--out", min(out, str(result.folder), key=len)]
    for key, value in [*(("limit", text) for text in texts), *asked.items()]:
        words += [f"--{key}", str(value)]
    return [f"to look there, run: {shlex.join(words)}"]


def _in_sums(result: "Result") -> str:
    return (
        "for every feasible point, a listed one is worse by at most "
        f"{rounded_up(100 * result.record['tolerance'], 3)}% of the range in each of "
        + "; ".join(result.record["sums"])
    )


def _amounts(listing: Listing, share: float) -> str:
    sizes = zip(listing.names, share * np.ptp(listing.values, axis=0), strict=True)
    return f"{joined(f'{rounded_up(size, 4)} in {name}' for name, size in sizes)}, which is "


def labelled(notes: Iterable[str], warnings: Iterable[str]) -> list[str]:
    return [*(f"note: {note}" for note in notes), *(f"warning: {each}" for each in warnings)]


def guarantee(result: "Result") -> Iterator[str]:
    if result.tolerance and result.scope.worths:
        yield _in_sums(result)
    elif tolerance := result.tolerance:
        sizes = zip(result.names, tolerance * np.ptp(result.values(), axis=0), strict=True)
        amounts = ", ".join(f"{name} {size:.4g}" for name, size in sizes)
        band = "; the front lies in the shaded band" * (len(result.names) == 2)
        yield f"proven tolerance: {percent(tolerance)} of each objective's range{band}"
        yield f"for every feasible point, a listed one is worse by at most: {amounts}"


def relaxation(result: "Result") -> Iterator[str]:
    if result.record.get("relaxed"):
        yield "this is the hull of the LP relaxation"


def best_value(result: "Result") -> Iterator[str]:
    if (record := result.record)["value"] is not None:
        at = ", ".join(f"{value:.10g}" for value in record["point"])
        yield f"best {record['function']}: {record['value']:.10g}, at ({at})"
        if not record["attained"]:
            yield "this value is approached at an open end of the frontier, and not attained"
        if record["gap"] and record["bound"] is not None:
            yield f"no efficient solution is better than {record['bound']:.10g}"


def levels(result: "Result") -> Iterator[str]:
    solved = [level for level in result.record["levels"] if level["best"] is not None]
    for number, level in enumerate(solved, start=1):
        yield f"{number}. {_sum(level['weights'])} ({level['sense']}): {_outcome(level)}"
    alone = [level for level in solved if len(level["weights"]) == 1]
    if solved and result.record["points"] and len(alone) < len(result.names):
        pairs = zip(result.names, result.values()[0], strict=True)
        yield "at " + ", ".join(f"{name} {value:.10g}" for name, value in pairs)
    if len(alone) < len(solved):
        yield "objectives of equal priority in the model are blended; --order takes them in turn"


def _sum(weights: dict[str, float]) -> str:
    terms = (
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):.10g} '}{name}"
        for name, weight in weights.items()
    )
    return " ".join(terms).removeprefix("+ ")


def _outcome(level: dict[str, Any]) -> str:
    best, value = level["best"], level["value"]
    if value is None:
        return f"at best {best:.10g}"
    loss = value - best if level["sense"] == "min" else best - value
    if loss <= 0 or f"{value:.10g}" == f"{best:.10g}":
        return f"{value:.10g}"
    share = f" ({100 * loss / abs(best):.3g}%)" if best else ""
    return f"{value:.10g}, which gives up {loss:.6g}{share} of the best, {best:.10g}"
