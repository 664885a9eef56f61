"""Kinds of subproblem that several methods pose."""

from collections.abc import Sequence

from exactfront import limits
from exactfront.errors import InputError, Stopped
from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Value, magnitude
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.options import unknown
from exactfront.solvers.oracle import Oracle, Solution
from exactfront.solvers.rows import is_linear

Limits = Sequence[Value | None]

# A weighted sum must tell its last unit apart, so it gets less room than one objective.
_WEIGHTED_ROOM = 100


def constrained_objective(model: ScaledModel, wanted: str | None = None) -> int:
    """By default one that has a γ and, of those, a linear one."""
    if wanted is None:
        return min(
            (0, 1), key=lambda k: (not model.scales[k].gamma, not is_linear(model.objectives[k]))
        )
    names = {"1": 0, "2": 1} | {scale.name: k for k, scale in enumerate(model.scales)}
    if wanted not in names:
        raise InputError(f"{model.source}: {unknown('objective', wanted, names)}")
    return names[wanted]


def is_safe(objective: Function, value: Value) -> bool:
    """Whether the solver can be held to one unit of a weighted sum of about this size."""
    most = limits.MAX_LINEAR_VALUE if is_linear(objective) else limits.MAX_NONLINEAR_VALUE
    return magnitude(value) * _WEIGHTED_ROOM <= most


def known_to_exist(found: Solution | None) -> Solution:
    if found is None:
        raise Stopped("the solver calls a subproblem infeasible that has a known solution")
    return found


def restored(model: ScaledModel, x: Sequence[Value]) -> Solution:
    """A solution from its variables, as a checkpoint holds them."""
    return Solution(tuple(x), model.evaluate(x))


def limit_on(objective: int, limit: Value | None, other: Value | None = None) -> list[Value | None]:
    """A pair with `limit` in the place of this objective."""
    return [limit, other] if objective == 0 else [other, limit]


def improved_in(oracle: Oracle, objective: int, solution: Solution) -> Solution:
    """The best in one objective of all that are nowhere worse than `solution`."""
    upper = [None if k == objective else value for k, value in enumerate(solution.values)]
    return known_to_exist(oracle.minimise(objective, upper=upper, start=solution))


def lexicographic(
    oracle: Oracle, first: int, upper: Limits = (None, None), known: Solution | None = None
) -> Solution | None:
    """The minimum in `first`, and then in the other of two objectives.

    `known` is a nondominated solution within `upper`. Meeting it again spares the second stage.
    """
    found = oracle.minimise(first, upper=upper, start=known)
    if known and known_to_exist(found).values[first] == known.values[first]:
        return known
    return found and improved_in(oracle, 1 - first, found)
