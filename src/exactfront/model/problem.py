"""A multi-objective program, as its author states it."""

import hashlib
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, Final, Literal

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

_BLOCK = 4096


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


@dataclass(slots=True)  # Not frozen, for the same reason as a `Polynomial`.
class Row:
    """lower ≤ function ≤ upper, where a side of None is absent."""

    function: Final[Polynomial]
    lower: Final[Number | None] = None
    upper: Final[Number | None] = None
    name: Final[str] = ""
    noiseless: Final[bool] = field(default=False, compare=False, repr=False)
    """Presolve made it from short numbers, so its own are exact however long they look."""


class Rows(tuple[Row, ...]):
    """Rows that know their distinct numbers, of which even a large model mostly has few.

    A check that would read every row asks these first. They are kept for as long as no reduction
    changes a row.
    """

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Rows":
        return rows if isinstance(rows, cls) else cls(rows)

    @cached_property
    def terms(self) -> list[Mapping[int, Number]]:
        """The linear ones of each row."""
        return [row.function.linear for row in self]

    @cached_property
    def curved(self) -> list[Row]:
        return [row for row in self if row.function.products]

    @cached_property
    def coefficients(self) -> set[Number]:
        linear = {a for terms in self.terms for a in terms.values()}
        return linear.union(*(row.function.products.values() for row in self.curved))

    @cached_property
    def constants(self) -> set[Number]:
        return {row.function.constant for row in self}

    @cached_property
    def sides(self) -> set[Number]:
        sides = {row.lower for row in self} | {row.upper for row in self}
        return {side for side in sides if side is not None}

    @cached_property
    def numbers(self) -> set[Number]:
        return self.coefficients | self.constants | self.sides

    @cached_property
    def whole(self) -> bool:
        """Whether they are linear, without constants, and all their numbers are integers."""
        if self.curved or any(self.constants) or {*map(type, self.numbers)} - {int}:
            return False
        # In a set, 1 hides an equal number of another type. A sum does not.
        sides = sum([(row.lower or 0) + (row.upper or 0) for row in self])
        return type(sides + sum([sum(terms.values()) for terms in self.terms])) is int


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
        _require_distinct("variable", [variable.name for variable in self.variables])
        _require_distinct("objective", [objective.name for objective in self.objectives])
        object.__setattr__(self, "rows", Rows.of(self.rows))

    def digest(self) -> str:
        """A SHA-256 of the mathematics and the names in results, whatever file they came from."""
        variables = (
            f"({v.name!a}, '{v.lower!s}', '{v.upper!s}', {v.integer!r})" for v in self.variables
        )
        objectives = (ascii((o.name, o.sense, _canonical(o.function))) for o in self.objectives)
        parts: list[Iterator[str]] = [variables, objectives, map(_spelled_row, self.rows)]
        # Added only where there are any, so that stored hashes of other models stay valid.
        if self.indicators:
            parts.append(
                f"({i.binary!r}, {i.active!r}, {_spelled_row(i.row)})" for i in self.indicators
            )
        if self.logic:
            parts.append(map(ascii, map(_canonical_logical, self.logic)))
        # The text is that of a tuple of lists, and is never held whole.
        digest = hashlib.sha256()
        for part in parts:
            digest.update(b"([" if part is variables else b"], [")
            separator = ""
            while block := ", ".join(islice(part, _BLOCK)):
                digest.update((separator + block).encode())
                separator = ", "
        digest.update(b"])")
        return digest.hexdigest()


def require_objective_count(count: int) -> None:
    if count > MAX_OBJECTIVES:
        raise InputError(f"{count:,} objectives are beyond the limit of {MAX_OBJECTIVES}")


def unused_name(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _require_distinct(kind: str, names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        ((name, count),) = Counter(names).most_common(1)
        raise InputError(f"the {kind} name {name!r} is used {count} times")


def _spelled_row(row: Row) -> str:
    function = row.function
    terms = function.linear
    linear = ", ".join([f"({j!r}, {terms[j]!r})" for j in sorted(terms)])
    products = sorted(function.products.items()) if function.products else "[]"
    return f"('{row.lower!s}', '{row.upper!s}', ([{linear}], {products}, {function.constant!r}))"


def _canonical_logical(constraint: Logical) -> object:
    points = [(str(x), str(y)) for x, y in constraint.points]
    operands = list(map(_canonical, constraint.operands))
    return constraint.kind, constraint.result, operands, points, constraint.vertical


def _canonical(function: Function) -> object:
    if isinstance(function, Nonlinear):
        return function.operator, [_canonical(argument) for argument in function.arguments]
    return sorted(function.linear.items()), sorted(function.products.items()), function.constant
