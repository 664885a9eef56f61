"""A multi-objective program, as its author states it."""

import hashlib
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from exactfront.errors import InputError
from exactfront.limits import MAX_OBJECTIVES
from exactfront.model.nonlinear import Function, Nonlinear
from exactfront.model.numbers import Number, absolute
from exactfront.model.polynomial import Polynomial
from exactfront.model.preference import Preference

Sense = Literal["min", "max"]
Breakpoint = tuple[Number, Number]
Interval = tuple[Number | None, Number | None]
"""An end of None is infinite."""


@dataclass(frozen=True, slots=True)
class Variable:
    """A bound of None is infinite."""

    name: str
    lower: Number | None = 0
    upper: Number | None = None
    integer: bool = True

    @property
    def binary(self) -> bool:
        return self.integer and self.lower == 0 and self.upper == 1


@dataclass(frozen=True, slots=True)
class Row:
    """lower ≤ function ≤ upper, where a side of None is absent."""

    function: Polynomial
    lower: Number | None = None
    upper: Number | None = None
    name: str = ""
    noiseless: bool = field(default=False, compare=False, repr=False)
    """Presolve made it from short numbers, so its own are exact however long they look."""


@dataclass(frozen=True, slots=True)
class Indicator:
    """A linear row that must hold where a binary variable has the value `active`."""

    binary: int
    active: int
    row: Row

    def __post_init__(self) -> None:
        if self.row.function.products:
            raise InputError("the row of an indicator constraint must be linear")


@dataclass(frozen=True, slots=True)
class Logical:
    """A constraint on linear operands, whose meaning is that of its kind in `model.logic`."""

    kind: str
    result: int | None
    """The variable that equals a function of the operands, if the kind is a function."""
    operands: tuple[Polynomial, ...]
    name: str = ""
    points: tuple[Breakpoint, ...] = ()
    """Further numbers, in pairs, such as the breakpoints of "piecewise"."""
    vertical: bool = False
    """At a repeated x, any y within the jump is allowed (CPLEX), or only those listed (Gurobi)."""

    def variables(self) -> set[int]:
        used = {j for operand in self.operands for j in operand.linear}
        return used if self.result is None else used | {self.result}


@dataclass(frozen=True, slots=True)
class Objective:
    name: str
    sense: Sense
    function: Function
    preference: Preference | None = field(default=None, compare=False)
    """It has no bearing on a front, so it is no part of the problem's digest."""

    def weighted(self, priority: Number, weight: Number, *tolerances: Number) -> "Objective":
        """With a solver's Priority, Weight, AbsTol and RelTol. A weight below 0 turns its sense."""
        sense = self.sense if weight >= 0 else "max" if self.sense == "min" else "min"
        preference = Preference(priority, absolute(weight), *tolerances)
        return Objective(self.name, sense, self.function, preference)


@dataclass(frozen=True)
class Problem:
    variables: Sequence[Variable]
    objectives: Sequence[Objective]
    rows: Sequence[Row] = ()
    provenance: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """How the problem was made, as JSON data."""
    source: str = field(default="the model", compare=False)
    """What messages call the problem; its path, if it came from a file."""
    indicators: Sequence[Indicator] = ()
    logic: Sequence[Logical] = ()
    """`model.logic.lowered` rewrites these as rows and indicators."""

    def __post_init__(self) -> None:
        require_objective_count(len(self.objectives))
        _require_distinct("variable", (variable.name for variable in self.variables))
        _require_distinct("objective", (objective.name for objective in self.objectives))

    def digest(self) -> str:
        """A SHA-256 of the mathematics and the names in results, whatever file they came from."""
        content: tuple[object, ...] = (
            [(v.name, str(v.lower), str(v.upper), v.integer) for v in self.variables],
            [(o.name, o.sense, _canonical(o.function)) for o in self.objectives],
            list(map(_canonical_row, self.rows)),
        )
        # Added only where there are any, so that stored hashes of other models stay valid.
        if self.indicators:
            content += ([(i.binary, i.active, _canonical_row(i.row)) for i in self.indicators],)
        if self.logic:
            content += (list(map(_canonical_logical, self.logic)),)
        return hashlib.sha256(ascii(content).encode()).hexdigest()


def require_objective_count(count: int) -> None:
    if count > MAX_OBJECTIVES:
        raise InputError(f"{count:,} objectives are beyond the limit of {MAX_OBJECTIVES}")


def unused_name(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _require_distinct(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise InputError(f"the {kind} name {name!r} is used {count} times")


def _canonical_row(row: Row) -> object:
    return str(row.lower), str(row.upper), _canonical(row.function)


def _canonical_logical(constraint: Logical) -> object:
    points = [(str(x), str(y)) for x, y in constraint.points]
    operands = list(map(_canonical, constraint.operands))
    return constraint.kind, constraint.result, operands, points, constraint.vertical


def _canonical(function: Function) -> object:
    if isinstance(function, Nonlinear):
        return function.operator, [_canonical(argument) for argument in function.arguments]
    return sorted(function.linear.items()), sorted(function.products.items()), function.constant
