"""What a kind of logical constraint has to say about itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from exactfront.errors import InputError
from exactfront.model.numbers import Number
from exactfront.model.problem import Logical
from exactfront.model.rewriting import Rewriting


@dataclass(frozen=True)
class Kind(ABC):
    """A new kind is a subclass and a line in `logic.KINDS`. Its constraints are `Logical`s."""

    name: str
    keyword: str | None = None
    """Gurobi's word for it. Without one, .lp and MPS files hold its rewriting."""
    mof_set: str | None = None
    """MathOptFormat's set, which holds the result, if there is one, and then the operands."""
    mof_operator: str | None = None
    """For a function without a set: the operator that gives its result."""

    has_result: ClassVar[bool] = True
    boolean: ClassVar[bool] = False
    """Whether its operands and its result are 0 or 1."""

    def check(self, constraint: Logical) -> None:  # noqa: B027
        """Refuse a constraint that has no meaning."""

    def keeps_integers(self, constraint: Logical) -> bool:
        """Whether integer operands give an integer result."""
        return True

    @abstractmethod
    def violation(self, constraint: Logical, values: Sequence[Any], result: Any) -> Any:
        """How far these values of the operands and the result are from meeting it."""

    @abstractmethod
    def rewrite(self, constraint: Logical, into: Rewriting) -> None:
        """Add rows, indicators and binary variables that allow exactly its solutions."""

    def mof_fields(self, constraint: Logical) -> dict[str, Any]:
        """The entries of its set besides the type, with exact numbers."""
        return {}

    def with_mof_fields(
        self, constraint: Logical, fields: Any, number: Callable[[Any], Number]
    ) -> Logical:
        """The inverse, for a constraint that has only its result and its operands so far."""
        return constraint


class Global(Kind):
    """A global constraint: one on many operands at once, which CP-SAT takes whole."""

    has_result = False
    integer: ClassVar[bool] = True
    """Whether it holds for integer operands only, as MathOptFormat's sets do."""

    @abstractmethod
    def miss(self, constraint: Logical, values: Sequence[Any]) -> Any:
        """The `violation`, for values that are integers if they have to be."""

    @abstractmethod
    def add_rows(self, constraint: Logical, into: Rewriting) -> None:
        """The rewriting, likewise."""

    def violation(self, constraint: Logical, values: Sequence[Any], result: Any) -> Any:
        if not self.integer:
            return self.miss(constraint, values)
        fractions = (abs(value - round(value)) for value in values)
        return max([self.miss(constraint, list(map(round, values))), *fractions])

    def rewrite(self, constraint: Logical, into: Rewriting) -> None:
        for operand in constraint.operands if self.integer else ():
            into.require_integer(operand)
        self.add_rows(constraint, into)

    def mof_fields(self, constraint: Logical) -> dict[str, Any]:
        return {"dimension": len(constraint.operands)}

    def with_mof_fields(
        self, constraint: Logical, fields: Any, number: Callable[[Any], Number]
    ) -> Logical:
        if number(fields["dimension"]) != len(constraint.operands):
            raise InputError(f"the function and its {self.mof_set} differ in dimension")
        return constraint
