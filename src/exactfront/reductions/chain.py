"""Reductions that are applied one after another and inverted in reverse, as in cvxpy."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from exactfront.model.logic import rewritten
from exactfront.model.problem import Problem
from exactfront.model.rewriting import Rewritten

if TYPE_CHECKING:
    from exactfront.reductions.solutions import Solutions


@dataclass(frozen=True)
class Reduction:
    """One step that was taken, with what it needs to be inverted.

    Each kind has a static method `apply`, which rewrites a model and adds the step to that model's
    `reductions`. What it does to the values of an objective goes into that objective's `Scale`.
    """

    name: ClassVar[str]

    @property
    def changes_variables(self) -> bool:
        return False

    def invert(self, solutions: "Solutions") -> "Solutions":
        """The same solutions in the variables from before this step."""
        return solutions


class Reduced(NamedTuple):
    """A problem on its way to a `ScaledModel`."""

    stated: Problem
    problem: Problem
    reductions: tuple[Reduction, ...] = ()

    def after(self, reduction: Reduction, problem: Problem) -> "Reduced":
        return Reduced(self.stated, problem, (*self.reductions, reduction))


@dataclass(frozen=True)
class Logic(Reduction):
    """Logical constraints become rows and indicators, over further integer variables."""

    name = "logic"
    before: int
    added: int
    parts: Sequence[Rewritten] = field(default=(), compare=False, repr=False)

    @staticmethod
    def apply(model: Reduced) -> Reduced:
        if not model.problem.logic:
            return model
        (problem, parts), before = rewritten(model.problem), len(model.problem.variables)
        return model.after(Logic(before, len(problem.variables) - before, parts), problem)

    @property
    def changes_variables(self) -> bool:
        return self.added > 0

    def invert(self, solutions: "Solutions") -> "Solutions":
        return solutions.only(solutions.variables < self.before)
