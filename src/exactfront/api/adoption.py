"""Which library a foreign model is of, its copy as a problem, and the way back for a solution."""

import importlib
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from exactfront.adapters.copy import Copy
from exactfront.api.values import is_integer
from exactfront.errors import InputError
from exactfront.formats import working_on
from exactfront.formats.text import placed
from exactfront.model.problem import Problem
from exactfront.model.remarks import keeping_warnings, warn_of_input
from exactfront.wording import counted

if TYPE_CHECKING:
    from exactfront.results.picking.chosen import Pick
    from exactfront.results.result import Result


_LIBRARIES = {
    "pyomo": ("BlockData", "IBlock"),
    "pulp": ("LpProblem",),
    "linopy": ("Model",),
    "highspy": ("_Highs",),
    "gurobipy": ("Model",),
    "pyscipopt": ("Model",),
    "ortools": ("CpModel",),
}
"""The classes of each one's models. Its module in `adapters` has its name."""

# Adoption adds these for semi-continuous variables, absolute values and CP-SAT's constraints.
_ADDED = re.compile(r"(.*\.on|(abs|helper)\.\d+)_*", re.DOTALL)


def library_of(model: object) -> str | None:
    """Told without importing any, and for subclasses too."""
    for kind in type(model).__mro__:
        home = _home(kind)
        if kind.__name__ in _LIBRARIES.get(home, ()):
            return home
    return None


def adopted(
    model: Any, objectives: Any, senses: str | Sequence[str] | None, names: Sequence[str] | None
) -> Problem:
    library, adapter = _adapter(model)

    def copied() -> Any:
        with working_on(f"the {library} model") as warn:
            listed = None if objectives is None else _listed(objectives)
            return adapter.adopt(model, listed, Copy(senses, names, warn))

    return keeping_warnings(copied)


def load_solution(model: Any, result: "Result | Pick", point: int = 0) -> Any:
    """Put the solution of one point into the model that was solved or adopted.

    In Pyomo, PuLP, linopy and highspy it is then read as after a solve of their own. Gurobi takes
    it as `Start`. SCIP takes it as a primal solution, which is returned. A `CpModel` takes it as
    its hints, and a `CpSolver` is returned whose `value` gives it.

    Args:
        model: The original, a model of one of these libraries.
        result: A result, or what its `pick` returned.
        point: Of a result: a row of `front`, counted as in `solution`.
    """
    from exactfront.results.picking.chosen import Pick
    from exactfront.results.result import Result

    library, adapter = _adapter(model)
    if not isinstance(result, Result | Pick):
        raise InputError(f"a Result is needed after the model, not {type(result).__name__}")
    if not is_integer(point):
        raise InputError(f"point takes the number of a row, not {point!r:.60}")
    solution = result.solution if isinstance(result, Pick) else result.solution(int(point))

    def lookup(names: Sequence[str]) -> list[int | float]:
        known = set(names)
        if lacking := [n for n in solution if n not in known and not _ADDED.fullmatch(n)]:
            listed = solution if isinstance(result, Pick) else result.solutions["variable"].unique()
            if known.isdisjoint(listed):
                raise InputError(
                    f"it has no variable {lacking[0]!r}; this is a solution of another model"
                )
            warn_of_input(
                f"the {library} model lacks {counted(len(lacking), 'variable')} of this "
                f"solution, such as {lacking[0]!r}; the others are loaded"
            )
        return [solution.get(name, 0) for name in names]

    with placed(f"the {library} model"):
        return adapter.load(model, lookup)


def _adapter(model: object) -> tuple[str, Any]:
    library = library_of(model)
    if library is None:
        *others, last = _LIBRARIES
        raise InputError(f"{type(model).__name__} is not a model of {', '.join(others)} or {last}")
    try:
        return library, importlib.import_module(f"exactfront.adapters.{library}")
    except ImportError as error:
        raise InputError(f"this version of {library} is not supported ({error})") from None


def _listed(objectives: Any) -> list[Any]:
    """An object of the modelling layers would iterate over its indices or its variables."""
    alone = _home(type(objectives)) in ("pyomo", "pulp", "linopy")
    return [objectives] if alone or not isinstance(objectives, Iterable) else [*objectives]


def _home(kind: type) -> str:
    return kind.__module__.partition(".")[0]
