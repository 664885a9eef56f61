"""A multi-objective program, as its author states it."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from exactfront.errors import InputError
from exactfront.limits import MAX_OBJECTIVES
from exactfront.model.nonlinear import Function, Nonlinear
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial
from exactfront.model.preference import Preference

Sense = Literal["min", "max"]
LogicalKind = Literal["sos1", "sos2", "max", "min", "abs", "and", "or", "piecewise"]
Breakpoint = tuple[Number, Number]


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
    """The variable `result` equals a function of linear operands, or they form an ordered set.

    At most one operand of "sos1" is not zero, and at most two neighbours of "sos2". The operands
    of "and" and "or" take the values 0 and 1. A constant of "max" or "min" is an operand too.
    """

    kind: LogicalKind
    result: int | None
    """None for "sos1" and "sos2"."""
    operands: tuple[Polynomial, ...]
    name: str = ""
    points: tuple[Breakpoint, ...] = ()
    """The graph of "piecewise" joins these in order, and runs on at both ends."""
    vertical: bool = False
    """At a repeated x, any y within the jump is allowed (CPLEX), or only those listed (Gurobi)."""

    def __post_init__(self) -> None:
        if any(operand.products for operand in self.operands):
            raise InputError(f"the operands of {self.kind} must be linear")
        if self.kind in ("abs", "piecewise") and len(self.operands) != 1:
            raise InputError(f"{self.kind} takes one operand, not {len(self.operands)}")
        if self.kind in ("max", "min") and not self.operands:
            raise InputError(f"{self.kind} needs at least one operand")
        xs = [x for x, _ in self.points]
        if self.kind == "piecewise" and (len(set(xs)) < 2 or xs != sorted(xs)):
            raise InputError(
                "a piecewise-linear function needs breakpoints in rising order of x, "
                "with at least two different x"
            )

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
        if len(self.objectives) > MAX_OBJECTIVES:
            raise InputError(
                f"{len(self.objectives)} objectives are beyond the limit of {MAX_OBJECTIVES}"
            )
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
