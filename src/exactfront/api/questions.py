"""The verbs that ask about a result. Like the others, they import the library when they run."""

import numbers
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from exactfront.api.verbs import PathLike, passing_signals_on, solve, texts
from exactfront.deadline import Deadline
from exactfront.errors import InputError
from exactfront.solvers import DEFAULT_SOLVER

if TYPE_CHECKING:
    from exactfront.api.model import Model
    from exactfront.questions.alternatives import Alternatives
    from exactfront.questions.comparison import Comparison
    from exactfront.questions.decisions import Decisions
    from exactfront.results.picking import Pick
    from exactfront.results.result import Result
    from exactfront.runs.inquiry import Inquiry


@passing_signals_on
def alternatives(
    model: "Model | PathLike",
    result: "Result | PathLike",
    *,
    point: "int | Pick",
    count: int = 5,
    allow: Mapping[str, float | str] | Sequence[str] | None = None,
    time_limit: float = 60.0,
    solver: str = DEFAULT_SOLVER,
) -> "Alternatives":
    """List solutions of one point that differ as much as possible.

    Args:
        point: The row of the point, from 0, as `pick` gives it.
        count: At most so many solutions, of which the first is the stored one.
        allow: NAME=2% or NAME=500: what an objective may lose. Give it once for each objective.
        time_limit: Seconds after which to list what has been found.

    Example:
        >>> from exactfront import Model
        >>> model = Model.from_arrays([[1, 1], [-1, -1]], upper=1, senses="max")
        >>> found = alternatives(model, solve(model), point=1)
        >>> len(found.solutions), found.all
        (2, True)
    """
    from exactfront.api.model import as_problem
    from exactfront.api.values import is_integer
    from exactfront.questions.alternatives import alternatives
    from exactfront.results.picking import Pick

    inquiry = _inquiry(solver, time_limit)
    if not (is_integer(point) or isinstance(point, Pick)):
        raise InputError(f"point takes the number of a row, or what `pick` returns, not {point!r}")
    if not is_integer(count) or count < 1:
        raise InputError(f"count takes a whole number of 1 or more, not {count!r}")
    if isinstance(allow, Mapping):
        allow = [f"{name}={loss}" for name, loss in allow.items()]
    losses = list(map(str, texts(allow)))
    return alternatives(as_problem(model), _result(result), point, int(count), losses, inquiry)


@passing_signals_on
def decisions(
    result: "Result | PathLike",
    limit: str | Sequence[str] | None = None,
    *,
    model: "Model | PathLike | None" = None,
    time_limit: float = 60.0,
    solver: str = DEFAULT_SOLVER,
) -> "Decisions":
    """Say which variables all points within the limits use, which none, and how often the others.

    Args:
        limit: "NAME<=VALUE" or "NAME>=VALUE", on an objective or a variable. Give it once for each.
        model: The result's model, to prove "always" and "never" for all efficient solutions.
        time_limit: Seconds for that proof.
    """
    from exactfront.api.model import as_problem
    from exactfront.questions.decisions import stored_decisions
    from exactfront.questions.efficient import proven_decisions

    inquiry, own, limits = _inquiry(solver, time_limit), _result(result), texts(limit)
    if model is None:
        return stored_decisions(own, limits)

    def search(
        changed: Any, limit: Sequence[str], worth: Sequence[str], seconds: float
    ) -> "Result | None":
        try:
            return solve(changed, limit=limit, worth=worth, solver=solver, time_limit=seconds)
        except (InputError, TimeoutError):
            return None

    return proven_decisions(own, limits, as_problem(model), inquiry, search)


def compare(*results: "Result | PathLike") -> "Comparison":
    """Lay results over each other, and say which beats the first where, and what has changed.

    Args:
        results: Results or their folders, or another tool's tables with one row per point.
    """
    from exactfront.formats.paths import as_path
    from exactfront.questions.comparison import compare
    from exactfront.results.result import Result

    return compare([each if isinstance(each, Result) else as_path(each) for each in results])


def _result(given: "Result | PathLike") -> "Result":
    from exactfront.results.result import Result

    return given if isinstance(given, Result) else Result(given)


def _inquiry(solver: str, time_limit: float) -> "Inquiry":
    from exactfront.runs.inquiry import Inquiry

    if not isinstance(time_limit, numbers.Real) or not float(time_limit) >= 0:
        raise InputError(f"the time limit must be 0 seconds or more, not {time_limit!r}")
    return Inquiry(str(solver), Deadline(float(time_limit)))
