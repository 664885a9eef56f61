"""The one subproblem of a search by zones: the least value of one objective, within limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from exactfront.model.nonlinear import Function
from exactfront.model.numbers import Value, magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.subproblems import improved_in, is_safe
from exactfront.solvers.emphasis import EmphasisMeter
from exactfront.solvers.oracle import TRUSTED_COEFFICIENT, Solution
from exactfront.solvers.rows import is_linear, largest_coefficient

_OTHER_SOLUTIONS = 4


@dataclass(frozen=True)
class ZoneSubproblem:
    axis: int
    limits: tuple[int | None, ...]
    """On the other objectives; None in the place of `axis`."""
    cutoffs: Sequence[int | None] = (None,)
    """Values of `axis` to look up to, one after the other, until there is a solution."""
    floor: float = -math.inf
    """No solution of interest has a lower value of `axis`."""
    start: Solution | None = None
    """A solution within the limits, whose value is the last cutoff."""
    ideal: Sequence[int] = ()
    prove: bool = False
    """Make sure that the solution is nondominated, even at the cost of more solves."""
    probe: bool = False
    """It only splits a zone, and may take much more or less time than a step to the next point."""
    opening: bool = False
    """It is among the first, which get the solver's full emphasis."""


@dataclass(frozen=True)
class ZoneResult:
    best: Solution | None
    proven: bool
    empty: Sequence[Value]
    """No solution lies at or below this corner."""
    seen: Sequence[Solution]


class ZoneSolver:
    """Answers subproblems on any thread."""

    def __init__(self, context: Context) -> None:
        self._context, self.meter = context, EmphasisMeter()
        self._augmented = cache(self._build_augmented)

    def answer(self, subproblem: ZoneSubproblem) -> ZoneResult:
        oracle, meter = self._context.oracle, self.meter
        rule = meter.unusual if subproblem.probe else meter.typical
        oracle.set_emphasis(meter.opening if subproblem.opening else rule)
        objective, weight = self._objective(subproblem)
        for cutoff in subproblem.cutoffs:
            if best := self._best_up_to(subproblem, objective, weight, cutoff):
                break
        seen = oracle.other_solutions(_OTHER_SOLUTIONS) if best else []
        # A tie with the floor may be the first of many that differ in the other objectives only.
        prove = subproblem.prove or (
            best is not None and best.values[subproblem.axis] == subproblem.floor
        )
        if best and prove and weight is None:
            oracle.set_emphasis(meter.unusual)
            for k in range(len(subproblem.limits)):
                best = best if k == subproblem.axis else improved_in(oracle, k, best)
        reached = best.values[subproblem.axis] - 1 if best else cutoff
        ends = [
            reached if k == subproblem.axis else limit for k, limit in enumerate(subproblem.limits)
        ]
        empty = [math.inf if end is None else end for end in ends]
        return ZoneResult(best, prove or weight is not None, empty, seen)

    def _best_up_to(
        self,
        subproblem: ZoneSubproblem,
        objective: Function,
        weight: int | None,
        cutoff: int | None,
    ) -> Solution | None:
        oracle, start, limits = self._context.oracle, subproblem.start, subproblem.limits
        if start and start.values[subproblem.axis] == cutoff:
            return (
                oracle.minimise(objective, upper=limits, below=objective.evaluate(start.x)) or start
            )
        if cutoff is None or weight is None:
            below = None if cutoff is None else cutoff + 1
        else:
            # Halfway between the worst with this value and the best with the next.
            below = weight * cutoff + sum(filter(None, limits)) + weight // 4
        return oracle.minimise(objective, upper=limits, below=below)

    def _objective(self, subproblem: ZoneSubproblem) -> tuple[Function, int | None]:
        """Where that is safe, a weighted sum that breaks ties, with the weight on the axis."""
        axis, cutoff = subproblem.axis, subproblem.cutoffs[-1]
        plain = self._context.model.objectives[axis], None
        others = [k for k in range(len(subproblem.limits)) if k != axis]
        limits = [limit for limit in subproblem.limits if limit is not None]
        if not subproblem.ideal or cutoff is None or len(limits) < len(others):
            return plain
        span = sum(limits) - sum(subproblem.ideal[k] for k in others)
        # A power of two, so that the objective seldom changes.
        weight = 4 << span.bit_length() >> 1
        objective = self._augmented(axis, weight)
        size = weight * magnitude(subproblem.ideal[axis], cutoff) + magnitude(*limits) * len(limits)
        return (
            (objective, weight) if objective and weight >= 4 and is_safe(objective, size) else plain
        )

    def _build_augmented(self, axis: int, weight: int) -> Polynomial | None:
        model = self._context.model
        return quick_sum(model, [weight if k == axis else 1 for k in range(len(model.objectives))])


def quick_sum(model: ScaledModel, weights: Sequence[int]) -> Polynomial | None:
    """The weighted sum of the objectives, if it is linear and needs no confirming solve.

    Solvers need many times longer to close the gap on a curved objective with large values.
    """
    if not all(is_linear(f) and model.is_integer(f) for f in model.objectives):
        return None
    total = Polynomial.weighted_sum(weights, model.polynomials)
    return total if largest_coefficient(total) <= TRUSTED_COEFFICIENT else None
