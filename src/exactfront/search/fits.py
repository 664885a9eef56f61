"""Requirements that several methods share. Each says why a model is unsupported, or gives None."""

import math

from exactfront.reductions.scaling import ScaledModel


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
