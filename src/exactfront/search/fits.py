"""Requirements that several methods share. Each says why a model is unsupported, or gives None."""

import functools
import math
from collections.abc import Callable
from typing import TypeVar, cast

from exactfront.reductions.scaling import ScaledModel

Requirement = Callable[[ScaledModel], str | None]
_Found = TypeVar("_Found")


def once_per_model(recognise: Callable[[ScaledModel], _Found]) -> Callable[[ScaledModel], _Found]:
    """The result stays with the model, like a cached property, so nobody may change it."""
    key = f"{recognise.__module__}.{recognise.__qualname__}"

    @functools.wraps(recognise)
    def recall(model: ScaledModel) -> _Found:
        if key not in vars(model):
            vars(model)[key] = recognise(model)
        return cast(_Found, vars(model)[key])

    return recall


def an_objective(model: ScaledModel) -> str | None:
    return None if model.objectives else "it needs an objective"


def two_objectives(model: ScaledModel) -> str | None:
    count = len(model.objectives)
    return None if count == 2 else f"it needs two objectives, and the model has {count}"


def integer_variables(model: ScaledModel) -> str | None:
    for variable in model.variables:
        if not variable.integer:
            return f"it needs integer variables, and {variable.name!r} is continuous"
    return None


def integer_valued_objectives(model: ScaledModel) -> str | None:
    for scale in model.scales:
        if scale.why_no_gamma:
            return f"objective {scale.name!r} has no γ, since {scale.why_no_gamma}"
    return None


def linear(model: ScaledModel) -> str | None:
    if model.degree > 1 or any(scale.root for scale in model.scales):
        return "it needs linear objectives and rows"
    return None


def no_indicators(model: ScaledModel) -> str | None:
    return "it takes no indicator constraints" if model.indicators else None


def polynomial(model: ScaledModel) -> str | None:
    return None if math.isfinite(model.degree) else "it needs polynomial objectives"
