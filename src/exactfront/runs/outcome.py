"""The status of a run, and why it has it."""

from typing import Any

from exactfront.errors import Stopped, Unbounded
from exactfront.planning.scope import Scope
from exactfront.reductions.conditioning import TRUSTED_VALUE
from exactfront.results.folder import FINISHED, Record
from exactfront.search.protocol import Search

NOT_PROVEN = 4
"""The exit code of a run or a check that has found no fault, and has not proven its claim."""
_EXIT_CODES = dict.fromkeys(FINISHED, 0) | {"partial": 3, "unbounded": 2}


def exit_code(record: Record) -> int:
    """A heuristic result has a message unless the user asked for no more."""
    doubtful = record["status"] == "heuristic" and record["message"]
    return NOT_PROVEN if doubtful else _EXIT_CODES[record["status"]]


def nothing_found(scope: Scope) -> dict[str, Any]:
    where = " within the limits" * bool(scope.limits)
    return {"status": "infeasible", "message": f"the model has no feasible solution{where}"}


def outcome(
    search: Search, ending: Stopped | Unbounded | None, points: int, unproven: bool, scope: Scope
) -> dict[str, Any]:
    """`unproven` says that a solver answered outside the range in which it is trusted."""
    if isinstance(ending, Unbounded):
        scale = search.model.scales[ending.objective]
        message = f"objective {scale.name!r} is unbounded: it has no {scale.sense}imum"
        return {"status": "unbounded", "message": message}
    if ending:
        return {"status": "partial", "message": str(ending)}
    far = f"an integer variable exceeds {TRUSTED_VALUE:.0e}; bound it, or make it continuous"
    if cause := (search.model.conditioning.untrusted or far) if unproven else search.doubt:
        claim = "the points are feasible, but not proven" if points else "no solution was found"
        return {"status": "heuristic", "message": f"{claim}: {cause}"}
    if not points:
        return nothing_found(scope)
    return {"status": "complete" if search.exact else "heuristic", "message": None}


def as_approximation(facts: dict[str, Any], message: str | None) -> dict[str, Any]:
    """What changes in the record of a run that proves a tolerance, and not a whole front."""
    if facts["unproven"]:
        return {"tolerance": None}
    if facts["status"] != "complete" or facts["tolerance"] == 0:
        return {}
    return {"status": "approximate" if facts["tolerance"] else "heuristic", "message": message}
