"""What a floating-point solver has to offer. Nothing it says is trusted: see `Oracle`."""

import enum
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from exactfront.errors import UnsupportedError
from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Variable
from exactfront.solvers import SOLVERS, why_too_curved

Emphasis = Literal["full", "lean", "light"]
"""`full` is the solver's default, `lean` drops heuristics and cuts, `light` presolve as well."""


class Outcome(enum.Enum):
    OPTIMAL = enum.auto()
    INFEASIBLE = enum.auto()
    """Also: nothing lies below the cutoff."""
    UNBOUNDED_OR_INFEASIBLE = enum.auto()
    STOPPED = enum.auto()
    FAILED = enum.auto()


@dataclass(frozen=True)
class Reply:
    outcome: Outcome
    status: str
    """In the solver's own words."""
    x: Sequence[float] = ()
    """The optimum or, after a stop, the best solution so far if there is one."""
    bound: float = -math.inf
    """The dual bound, also after the time limit if the solver has a sound one."""


class Backend(Protocol):
    """One persistent model on one thread. A side or bound of None is infinite."""

    def __init__(self, seed: int, sibling: Any = None) -> None:
        """A `sibling` of the same class lends its licence, and must be closed after this one."""

    def add_variable(self, variable: Variable) -> int: ...

    def set_bounds(self, index: int, lower: Value | None, upper: Value | None) -> None: ...

    def add_row(self, function: Function, lower: Value | None, upper: Value | None) -> Any:
        """Return a handle for the two methods below."""

    def set_upper(self, row: Any, upper: Value) -> None:
        """Move the side of a row that has an upper side only."""

    def remove_row(self, row: Any) -> None: ...

    def add_indicator(self, binary: int, active: int, function: Polynomial, upper: Value) -> None:
        """For good: where the variable `binary` equals `active`, the linear function ≤ `upper`.

        The bounds of the function's variables are not widened afterwards.
        """

    def set_objective(self, function: Function) -> None: ...

    def set_emphasis(self, emphasis: Emphasis) -> None: ...

    def tighten(self) -> None:
        """Use the smallest tolerances that the solver handles well."""

    def solve(
        self, *, gap: float, seconds: float, start: Sequence[Value] | None, cutoff: float | None
    ) -> Reply:
        """Minimise to a relative gap of 0 and the absolute gap `gap`."""

    def other_solutions(self, limit: int) -> list[Sequence[float]]:
        """Feasible solutions that the last solve met on its way, best first."""

    def interrupt(self) -> None:
        """Called from another thread, also after `close`. No later solve needs to succeed."""

    def close(self) -> None:
        """Give back the licence, if there is one."""


def polynomial_for(solver: str, function: Function) -> Polynomial:
    """For a solver that takes nothing else. A method may pose higher degrees than its model has."""
    if not isinstance(function, Polynomial) or function.degree > SOLVERS[solver].max_degree:
        raise UnsupportedError(f"this method poses curved subproblems: {why_too_curved(solver)}")
    return function


def float_sides(lower: Value | None, upper: Value | None) -> tuple[float, float]:
    return -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)
