"""`exactfront verify`."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from exactfront.cli.arguments import (
    USUAL,
    ModelFile,
    Reading,
    SolverName,
)
from exactfront.solvers import DEFAULT_SOLVER


def verify(
    model: ModelFile,
    result: Path,
    /,
    *,
    all_gaps: Annotated[bool, Parameter(name="--all", negative="")] = False,
    time_limit: float | None = None,
    solver: SolverName = DEFAULT_SOLVER,
    reading: Reading = USUAL,
) -> int:
    """Check a result, or another tool's front, against its model.

    Exits with 0 if all of it is proven, 1 if it is wrong, 4 if neither is shown, and 2 if the
    input is refused.

    Args:
        result: A result folder, or a table with one row per point.
        all_gaps: Prove every gap between points empty, however long that takes.
        time_limit: Seconds for the solver. Default: 20, or up to 120 if that proves every gap.
    """
    from exactfront import verification
    from exactfront.runs.outcome import NOT_PROVEN

    budget = verification.Budget(all_gaps, time_limit)
    verdict = verification.verify(reading.problem(model), result, solver, budget)
    print(verdict)
    return 0 if verdict.passed else 1 if verdict.faults else NOT_PROVEN
