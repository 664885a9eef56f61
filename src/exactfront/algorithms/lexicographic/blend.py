"""A level of several objectives, as one further objective of the scaled model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from exactfront.algorithms.lexicographic.levels import Level
from exactfront.model.bounds import implied_bounds
from exactfront.model.numbers import Number, common_step, largest
from exactfront.model.polynomial import Polynomial
from exactfront.reductions.conditioning import assess
from exactfront.reductions.resolution import has_too_many_steps
from exactfront.reductions.scaling import COMPUTED, Scale, ScaledModel


def with_blends(model: ScaledModel, levels: Sequence[Level]) -> tuple[ScaledModel, list[int]]:
    """The model with its blends after its own objectives, and the objective of each level."""
    objectives, scales, numbers = list(model.objectives), list(model.scales), []
    for level in levels:
        numbers.append(len(objectives) if len(level.weights) > 1 else next(iter(level.weights)))
        if len(level.weights) > 1:
            function, scale = _blend(model, level)
            objectives.append(function)
            scales.append(scale)
    if len(objectives) == len(model.objectives):
        return model, numbers
    conditioning = assess(model.variables, objectives, model.rows, model.indicators, model.stated)
    return replace(model, objectives=objectives, scales=scales, conditioning=conditioning), numbers


def signed_weights(model: ScaledModel, level: Level) -> dict[int, Number]:
    """A blend has the sense of its first objective, so those of the other sense are subtracted."""
    sense = model.scales[next(iter(level.weights))].sense
    return {k: w if model.scales[k].sense == sense else -w for k, w in level.weights.items()}


def _blend(model: ScaledModel, level: Level) -> tuple[Polynomial, Scale]:
    scales = [model.scales[k] for k in level.weights]
    function = Polynomial.weighted_sum(
        [weight * model.scales[k].unit for k, weight in level.weights.items()],
        [cast(Polynomial, model.objectives[k]) for k in level.weights],
    )
    unit = common_step(function.coefficients())
    reason = next(filter(None, (scale.why_no_gamma for scale in scales)), None)
    if not reason and has_too_many_steps(function.divided_by(unit), implied_bounds(model)):
        reason = COMPUTED
    if reason:
        unit = largest(function.coefficients()) or 1
    constant = sum(w * model.scales[k].constant for k, w in signed_weights(model, level).items())
    name = " with ".join(scale.name for scale in scales)
    scale = Scale(name, scales[0].sense, unit, constant, why_no_gamma=reason)
    return function.divided_by(unit), scale
