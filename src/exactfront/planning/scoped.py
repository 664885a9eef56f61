"""The model that a method gets for a scope."""

import functools
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from exactfront.errors import InputError
from exactfront.model.polynomial import Polynomial
from exactfront.planning.registry import AUTO
from exactfront.planning.scope import Scope
from exactfront.reductions.limits import Limits
from exactfront.reductions.scaling import ScaledModel, scale
from exactfront.reductions.worth import Sums, Weights, Worth, rays, with_sums

_MOST_FURTHER_SUMS = 1
"""Each further objective multiplies the zones of a search."""


def limited(model: ScaledModel, scope: Scope, in_steps: bool) -> ScaledModel:
    """Without `in_steps`, computed floats are not rounded."""
    return Limits.apply(model if in_steps else model.unrounded(), scope.limits)


def with_rates(
    gives: str,
    model: ScaledModel,
    scope: Scope,
    algorithm: str,
    options: Mapping[str, Any],
    form: Callable[[ScaledModel], ScaledModel],
) -> tuple[Callable[[bool], ScaledModel], str]:
    """In the place of `limited`, and the algorithm to ask for. `gives` is the usual kind of result.

    A front is searched for wider ranges, or for none, and what is beaten goes when it is written.
    That keeps the model's kernel and its exactness, and all points that tie at a single rate.
    """
    if options.get("function"):
        raise InputError("worth takes all objectives, so none can be left out with function")
    count, stated = len(model.scales), model.stated
    cone = _searched_cone(model, scope.worths) if gives == "front" else rays(scope.worths, count)
    problem, places = with_sums(stated, cone)
    summed = form(scale(problem)) if len(problem.objectives) > count else model
    if gives == "front" and (not _is_as_exact(summed, model) or options.get("step")):
        summed, places = model, list(range(count))
    # Segments have two objectives on both sides of the reduction.
    if algorithm == AUTO and gives != "front" and (gives, len(places)) != ("frontier", count):
        algorithm = "enclosure"

    @functools.cache
    def reduced(in_steps: bool) -> ScaledModel:
        return Sums.apply(limited(summed, scope, in_steps), stated, places)

    return reduced, algorithm


def _searched_cone(model: ScaledModel, worths: Sequence[Worth]) -> list[Weights]:
    """That of the rates between linear objectives in steps, as far as it has few rays."""
    count, used = len(model.scales), list[Worth]()
    plain = [
        isinstance(function, Polynomial) and function.degree <= 1 and each.gamma and not each.root
        for function, each in zip(model.objectives, model.scales, strict=True)
    ]
    for worth in (each for each in worths if plain[each.objective] and plain[each.other]):
        step = Fraction(model.scales[worth.other].unit, model.scales[worth.objective].unit)
        wider = [*used, worth.widened(step)]
        used = wider if len(rays(wider, count)) <= count + _MOST_FURTHER_SUMS else used
    return rays(used, count)


def _is_as_exact(summed: ScaledModel, model: ScaledModel) -> bool:
    further = summed.scales[len(model.scales) :]
    if summed is not model and (summed.denoised or not all(each.gamma for each in further)):
        return False
    kinds = [(m.conditioning.awkward, m.conditioning.untrusted) for m in (summed, model)]
    return kinds[0] == kinds[1] and not any(each.rounding for each in further)
