"""Finite bounds for the variables, within which every nondominated point has a solution."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from exactfront.model.bounds import Bounds, Inequality, implied_bounds, inequalities, propagate
from exactfront.model.numbers import Number
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits

_ROUNDS = 300
_MOST_ENTRIES = 10**5


@fits.once_per_model
def variable_ranges(model: ScaledModel) -> tuple[Bounds, Bounds]:
    """None where no bound was found."""
    lower, upper = [v.lower for v in model.variables], [v.upper for v in model.variables]
    if None not in lower and None not in upper:
        return lower, upper
    lower, upper = implied_bounds(model)
    sides = [s for r in model.rows for s in inequalities(r.function.linear, r.lower, r.upper)]
    for remedy in (_bound_by_sum_of_rows, _bound_by_need):
        if None in lower or None in upper:
            remedy(model, sides, lower, upper)
            propagate(sides, [True] * len(lower), lower, upper, 3)
    return lower, upper


def bounding_multipliers(sides: Sequence[Inequality], lower: Bounds, upper: Bounds) -> list[int]:
    """Of a sum of the rows that may limit all open variables at once; none if that is too slow."""
    loose = [j for j, ends in enumerate(zip(lower, upper, strict=True)) if None in ends]
    if not 0 < len(loose) * len(sides) <= _MOST_ENTRIES:
        return []
    signs = [1 if upper[j] is None else -1 for j in loose]
    table = np.array([[float(terms.get(j, 0)) for j in loose] for terms, _ in sides]) * signs
    norms = np.maximum(np.abs(table).max(axis=1), 1)
    table /= norms[:, None]
    weights = np.ones(len(sides))
    for _ in range(_ROUNDS):
        sums = weights @ table
        if sums.min() > 1e-3:
            break
        weights *= np.exp(0.2 * table[:, sums.argmin()])
        weights /= weights.max()
    return [int(weight * 2**30) for weight in weights / norms * norms.max()]


def _bound_by_sum_of_rows(
    model: ScaledModel, sides: Sequence[Inequality], lower: Bounds, upper: Bounds
) -> None:
    total: dict[int, Number] = defaultdict(int)
    limit: Number = 0
    multipliers = bounding_multipliers(sides, lower, upper)
    for (terms, side), multiplier in zip(sides, multipliers, strict=False):
        limit += multiplier * side
        for j, a in terms.items():
            total[j] += multiplier * a
    propagate(
        [({j: a for j, a in total.items() if a}, limit)], [True] * len(lower), lower, upper, 1
    )


def _bound_by_need(
    model: ScaledModel, sides: Sequence[Inequality], lower: Bounds, upper: Bounds
) -> None:
    """A variable that improves no objective need not exceed what satisfies its rows on its own."""
    gainful = {j for f in model.polynomials for j, a in f.linear.items() if a < 0}
    needs = {
        j: least
        for j, least in enumerate(lower)
        if upper[j] is None and least is not None and j not in gainful
    }
    for terms, side in sides:
        ends = [(upper if a > 0 else lower)[j] for j, a in terms.items()]
        most = sum(a * end for a, end in zip(terms.values(), ends, strict=True) if end)
        for j in [j for j, a in terms.items() if a < 0 and j in needs]:
            if None in ends:
                del needs[j]
            else:
                needs[j] = max(needs[j], (lower[j] or 0) - (most - side) // terms[j])
    for j, need in needs.items():
        upper[j] = math.ceil(need)
