"""A result that was found with lazy rows is held against the model with those rows."""

import json
from pathlib import Path

from exactfront.errors import InputError
from exactfront.model.lazy import with_lazy_rows
from exactfront.model.problem import Problem
from exactfront.results.folder import Record
from exactfront.results.names import LAZY_ROWS
from exactfront.verification.verdict import Verdict
from exactfront.wording import counted


def as_solved(problem: Problem, folder: Path, record: Record, verdict: Verdict) -> Problem:
    """Another model is returned as it is, and then fails by its hash."""
    if not record.get("lazy") or record["lazy"]["model_hash"] != problem.digest():
        return problem
    try:
        solved = with_lazy_rows(
            problem, json.loads((folder / LAZY_ROWS).read_bytes())["rejections"]
        )
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"{folder / LAZY_ROWS}: it is missing or damaged ({error!r:.80})"
        ) from None
    verdict.notes.append(
        f"the model is taken with the {counted(len(solved.rows) - len(problem.rows), 'lazy row')} "
        f"in {LAZY_ROWS}; the function that gave them, and accepted the solutions, is not checked"
    )
    return solved
