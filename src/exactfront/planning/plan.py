"""All that is decided before a search begins: the reductions, the method and its fallbacks."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from exactfront import solvers
from exactfront.errors import UnsupportedError
from exactfront.formats.text import placed
from exactfront.planning.choice import Choice, choices, choose
from exactfront.planning.registry import AUTO
from exactfront.planning.scope import Scope
from exactfront.planning.scoped import limited, with_rates
from exactfront.reductions.scaling import (
    Rounding,
    ScaledModel,
    scale,
    scale_as_stated,
    scale_in_steps,
)
from exactfront.reductions.worth import Sums
from exactfront.search import fits
from exactfront.search.context import Window
from exactfront.solvers.safety import require_float_range
from exactfront.solvers.structure import Structure, solver_for

PRESOLVED, COARSE, STATED, STEPPED = "presolved", "coarse", "stated", "stepped"
FORMS: dict[str, Callable[[ScaledModel], ScaledModel]] = {
    PRESOLVED: lambda model: model,
    COARSE: lambda model: scale(model.stated, coarse=True),
    STATED: lambda model: scale_as_stated(model.stated) if model.presolved else model,
    STEPPED: fits.once_per_model(lambda model: scale_in_steps(model.stated)),
}
"""The chains of reductions, each made from the usual one. A run keeps its first."""


@dataclass(frozen=True, kw_only=True)
class Request:
    """What a user can say that bears on the plan."""

    algorithm: str = AUTO
    solver: str = solvers.ANY_SOLVER
    options: Mapping[str, Any] = field(default_factory=dict)
    window: Window | None = None
    limits: Sequence[str] = ()
    worth: Sequence[str] = ()

    @property
    def is_default(self) -> bool:
        return self.algorithm == AUTO and not self.options


@dataclass(frozen=True)
class Plan:
    verb: str
    request: Request
    scaled: ScaledModel
    """In the usual form, from which the others are made."""
    form: str
    model: ScaledModel
    """As the method sees it, with the reductions that lead there."""
    method: Choice
    scope: Scope

    @property
    def gives(self) -> str:
        """Which file a model gives must not depend on what presolve finds out about it."""
        gives = self.method.algorithm.gives
        segments = gives == "front" and self.request.is_default and self.written.has_frontier
        return "frontier" if segments else gives

    @property
    def written(self) -> ScaledModel:
        """With the objectives that the result lists, which are not the sums that rates lead to."""
        return sums.before if (sums := Sums.of(self.model)) else self.model

    @property
    def fallback_form(self) -> str | None:
        """In which to start again if the search finds too many steps in an objective's values."""
        fine = any(each.gamma and each.unit.denominator > 1 for each in self.scaled.scales)
        return COARSE if fine and self.form != COARSE and not self.request.window else None

    @property
    def solver(self) -> str:
        return solver_for(self.request.solver, self.model)

    def names(self) -> dict[str, Any]:
        """As `run.json` and the checkpoint hold it."""
        gives_up = self.method.fallback and getattr(self.method.options, "hand_over", True)
        return {
            "reductions": [each.name for each in self.model.reductions],
            "method": self.method.name,
            "automatic": self.request.algorithm == AUTO,
            "fallbacks": [self.method.fallback] if gives_up else [],
            "fallback_form": self.fallback_form,
        }

    def with_method(self, name: str) -> "Plan":
        return replace(self, method=choose(self.verb, name, self.request.solver, {}, self.model))


def plan(verb: str, scaled: ScaledModel, request: Request) -> Plan:
    """A method may rely on a structure that presolve has rewritten, so it also gets the stated one.

    That is tried where no method takes the presolved model, or where only an approximation does,
    which nobody asked for. Raises `UnsupportedError`, with the reason for the presolved model.
    """
    if verb == "solve" and _is_for_cpsat_in_steps(scaled, request):
        return next(plans(verb, scaled, request, STEPPED))
    found: list[Plan] = []
    refusals: list[UnsupportedError] = []
    for form in (PRESOLVED, STATED) if scaled.presolved and not scaled.denoised else (PRESOLVED,):
        try:
            found.append(next(plans(verb, scaled, request, form)))
        except UnsupportedError as refusal:
            refusals.append(refusal)
            continue
        if found[-1].gives != "approximation" or not request.is_default:
            return found[-1]
    if not found:
        raise refusals[0]
    return found[0]


def _is_for_cpsat_in_steps(model: ScaledModel, request: Request) -> bool:
    """A schedule in continuous time whose data are multiples of a step has a finite front."""
    if not (request.is_default and model.has_frontier) or request.worth or model.denoised:
        return False
    if not fits.integer_valued_objectives(model) or not Structure.of(model).is_schedule:
        return False
    stepped = FORMS[STEPPED](model)
    return solver_for(request.solver, stepped) == "cpsat" and Structure.of(stepped).suits_cpsat


def plans(verb: str, scaled: ScaledModel, request: Request, form: str) -> Iterator[Plan]:
    """Those in one form that answer the request, the best first."""
    model = FORMS[form](scaled)
    with placed(model.source):
        require_float_range(model)
    scope = Scope.of(request.limits, request.worth, model)
    name, solver, options = request.algorithm, request.solver, request.options
    reduced: Callable[[bool], ScaledModel] = functools.partial(limited, model, scope)
    if scope.worths:
        usual = next(plans(verb, scaled, replace(request, worth=()), form))
        reduced, name = with_rates(usual.gives, model, scope, name, options, FORMS[form])
    searched = reduced(True)
    for choice in choices(verb, name, solver, options, searched):
        if choice.algorithm.needs_solver:
            solvers.load_backend(solver_for(solver, searched))
        is_same = choice.search.needs_steps or Rounding() not in searched.reductions
        yield Plan(
            verb, request, scaled, form, searched if is_same else reduced(False), choice, scope
        )
