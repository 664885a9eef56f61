"""Weights for a few supported points, which a run that is short of time looks for first.

The optimum of a sum with positive weights is nondominated, and its subproblem has no row on an
objective. On a large model that can be the only kind which is solved before the time limit.
"""

import itertools
from collections.abc import Iterator, Sequence

from exactfront.model.numbers import magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.subproblems import is_safe
from exactfront.search.zone_solver import quick_sum

_MOST_SUMS = 32
_MOST_DOUBLINGS = 6
_LEAST_WEIGHT = 4


def weights(extremes: Sequence[Sequence[int]]) -> list[list[int]]:
    """From the middle of the front outwards, given a minimiser of each objective.

    >>> weights([[0, 20], [10, 0]])[:3]
    [[8, 4], [16, 4], [8, 8]]
    """
    ranges = [max(values) - min(values) or 1 for values in zip(*extremes, strict=True)]
    even = [_LEAST_WEIGHT * max(ranges) // width for width in ranges]
    doublings = itertools.islice(_doublings(len(even)), _MOST_SUMS)
    return [[weight << times.get(k, 0) for k, weight in enumerate(even)] for times in doublings]


def safe_sum(
    model: ScaledModel, weights: Sequence[int], extremes: Sequence[Sequence[int]]
) -> Polynomial | None:
    """The weighted sum, if the solver can be held to one unit of it."""
    objective = quick_sum(model, weights)
    sizes = [magnitude(*values) for values in zip(*extremes, strict=True)]
    size = sum(weight * size for weight, size in zip(weights, sizes, strict=True))
    return objective if objective and is_safe(objective, size) else None


def _doublings(objectives: int) -> Iterator[dict[int, int]]:
    """How often to double which weight."""
    yield {}
    for times in range(1, _MOST_DOUBLINGS + 1):
        yield from ({k: times} for k in range(objectives))
