"""The zones of `regions`, asked in the way that suits CP-SAT. See docs/schedules.md.

CP-SAT forgets what it has learnt after each solve, and its own race sets its effort. So each zone
gets one solve, with no guessed cutoff before it and no second try.
"""

import math
from dataclasses import replace
from typing import Any

from exactfront.algorithms.integer.regions.search import Regions
from exactfront.model.nonlinear import Function
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.protocol import State
from exactfront.search.zone_solver import ZoneResult, ZoneSolver, ZoneSubproblem
from exactfront.solvers.emphasis import EmphasisMeter, Solve
from exactfront.solvers.structure import Structure


class ConstraintProgramming(Regions):
    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        self._zone_solver = _OneSolve(context, self.minimised_objective())

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        """A kernel is faster on a small tour, and hands a large one over to CP-SAT by itself."""
        structure = Structure.of(model)
        for_kernels = model.pure_integer and not model.indicators and model.degree <= 1
        return {} if structure.suits_cpsat and (structure.is_schedule or not for_kernels) else None

    @classmethod
    def prepare(cls) -> None:
        import exactfront.solvers.cpsat  # noqa: F401

    def minimised_objective(self) -> int:
        """The longest sum. A limit on a single variable, such as a makespan, prunes far more."""
        objectives = self.model.objectives
        return max(range(len(objectives)), key=lambda k: (len(objectives[k].variables()), k))

    def details(self) -> dict[str, Any]:
        return {}


class _Steady(EmphasisMeter):
    def typical(self, solve: Solve) -> bool:
        return solve("full", math.inf)

    unusual = opening = typical


class _OneSolve(ZoneSolver):
    def __init__(self, context: Context, axis: int) -> None:
        super().__init__(context)
        self.meter, self._axis = _Steady(), axis

    def answer(self, subproblem: ZoneSubproblem) -> ZoneResult:
        # The sweep would prove this end last, and a run that is stopped would then have no point.
        prove = subproblem.prove or subproblem.axis != self._axis
        return super().answer(replace(subproblem, cutoffs=subproblem.cutoffs[-1:], prove=prove))

    def _objective(self, subproblem: ZoneSubproblem) -> tuple[Function, int | None]:
        """The first solve is often the hardest, so it breaks its ties at once, by the bounds."""
        model = self._context.model
        if subproblem.opening and subproblem.axis == self._axis and model.degree <= 1:
            ranges = list(map(Structure.of(model).range_of, model.polynomials))
            if all(None not in ends for ends in ranges):
                ideal, limits = map(list, zip(*ranges, strict=True))
                worst, limits[self._axis] = limits[self._axis], None
                subproblem = replace(subproblem, ideal=ideal, limits=tuple(limits), cutoffs=[worst])
        return super()._objective(subproblem)
