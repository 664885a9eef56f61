"""The model that a method gets for a scope."""

import functools
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

from exactfront.errors import InputError
from exactfront.model.bounds import implied_bounds
from exactfront.model.numbers import Number, common_step, divide, largest
from exactfront.model.polynomial import Polynomial
from exactfront.planning.registry import AUTO
from exactfront.planning.scope import Scope
from exactfront.reductions.conditioning import LONG_COEFFICIENT
from exactfront.reductions.limits import Limits
from exactfront.reductions.resolution import has_too_many_steps
from exactfront.reductions.scaling import ScaledModel, scale
from exactfront.reductions.worth import Sums, Weights, Worth, may_tie, rays, with_sums

_BITS_OF_RATE = 5, 4, 3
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
        summed, cone, places = model, rays((), count), list(range(count))
    # Segments have two objectives on both sides of the reduction.
    if algorithm == AUTO and gives != "front" and (gives, len(places)) != ("frontier", count):
        algorithm = "enclosure"

    @functools.cache
    def reduced(in_steps: bool) -> ScaledModel:
        return Sums.apply(limited(summed, scope, in_steps), stated, cone, places)

    return reduced, algorithm


def _searched_cone(model: ScaledModel, worths: Sequence[Worth]) -> list[Weights]:
    """That of the rates between linear objectives in steps, as far as it has few rays.

    The rates are shortened until the sums' coefficients are easy on a solver, if that can be done.
    """
    count, units = len(model.scales), [each.unit for each in model.scales]
    sizes = [
        largest(f.coefficients()) if isinstance(f, Polynomial) and f.degree <= 1 else None
        for f in model.objectives
    ]
    plain = {k for k, each in enumerate(model.scales) if sizes[k] and each.gamma and not each.root}

    def largest_coefficient(ray: Weights) -> Number:
        steps = list(map(operator.mul, ray, units))
        terms = (step * (size or 0) for step, size in zip(steps, sizes, strict=True))
        return divide(sum(terms), common_step(filter(None, steps)))

    ties = may_tie(worths)  # At the end of a range, a tie would be a defeat.
    for bits in _BITS_OF_RATE:
        used: list[Worth] = []
        for worth in (each for each in worths if {each.objective, each.other} <= plain):
            step = divide(units[worth.other], units[worth.objective])
            wider = [*used, worth.widened(step, bits, strictly=ties)]
            used = wider if len(rays(wider, count)) <= count + _MOST_FURTHER_SUMS else used
        if max(map(largest_coefficient, cone := rays(used, count))) <= LONG_COEFFICIENT:
            break
    return cone


def _is_as_exact(summed: ScaledModel, model: ScaledModel) -> bool:
    if summed is model:
        return True
    if summed.denoised or summed.conditioning.untrusted != model.conditioning.untrusted:
        return False
    further, bounds = range(len(model.scales), len(summed.scales)), implied_bounds(summed)
    return all(
        summed.scales[k].gamma
        and not summed.scales[k].rounding
        and not has_too_many_steps(cast(Polynomial, summed.objectives[k]), bounds)
        for k in further
    )
