"""A user's own γ, for the methods that count in whole steps.

If no two values of an objective lie closer than γ, counting them in a unit well below γ and
rounding keeps them apart and in order. A method sees only those counts.
"""

import copy
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np

from exactfront.deadline import Deadline
from exactfront.errors import Stopped
from exactfront.model.nonlinear import weighted_sum
from exactfront.model.numbers import Value, divide, format_number
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.search.context import Context
from exactfront.search.options import option
from exactfront.search.points import Points
from exactfront.search.protocol import Box, Search, State
from exactfront.search.subproblems import known_to_exist, restored
from exactfront.solvers.backend import Backend
from exactfront.solvers.oracle import Oracle, Solution

_COUNTS_PER_GAMMA = Fraction(2718281, 1000003)
"""No round number, so that round values do not fall halfway between two counts."""


@dataclass(frozen=True, kw_only=True)
class GammaOptions:
    gamma: Fraction | None = option(
        None, "The least gap between two values of each objective that has no γ.", omissible=True
    )

    def __post_init__(self) -> None:
        if self.gamma is not None and self.gamma <= 0:
            raise ValueError(f"option 'gamma' must be above 0, not {format_number(self.gamma)}")


class NeedsGamma(Search):
    """A method for objectives that each have a γ, whether derived or given."""

    Options: ClassVar[type] = GammaOptions

    @classmethod
    def why_unsupported(cls, model: ScaledModel, options: Any) -> str | None:
        reason = super().why_unsupported(model, options)
        if reason or _given(options) or not (reason := fits.integer_valued_objectives(model)):
            return reason
        return f"{reason}; give one with the option gamma"

    @classmethod
    def create(cls, context: Context, options: Any, state: State | None = None) -> Search:
        if _given(options) and fits.integer_valued_objectives(context.model):
            return _Counting(cls, context, options, state)
        return cls(context, options, state)


def _given(options: Any) -> bool:
    return getattr(options, "gamma", None) is not None


class _Counting(Search):
    """Runs a method on the counts, and hands out its points with their true values."""

    def __init__(
        self, method: type[Search], context: Context, options: Any, state: State | None
    ) -> None:
        self.context, self.model, self.options = context, context.model, options
        self._units = [
            1 if scale.gamma else options.gamma / scale.unit / _COUNTS_PER_GAMMA
            for scale in self.model.scales
        ]
        pairs = zip(self._units, self.model.objectives, strict=True)
        objectives = [f if unit == 1 else weighted_sum([divide(1, unit)], [f]) for unit, f in pairs]
        # The copy shares the solvers and their counts.
        inner = copy.copy(context)
        inner.model = _Counted(**_parts(replace(self.model, objectives=objectives)))
        inner.oracle_class, inner._local = _CountingOracle, threading.local()
        self._search = method(inner, options, state)

    @property
    def state(self) -> State:  # type: ignore[override]
        return self._search.state

    def initial_state(self) -> State:
        return self._search.initial_state()

    def steps(self) -> Iterator[Points | None]:
        for points in self._search.steps():
            yield points and self._with_true_values(points)

    def open_boxes(self) -> Sequence[Box]:
        return [
            Box(self._edge(lower, -0.5), self._edge(upper, 0.5))
            for lower, upper in self._search.open_boxes()
        ]

    def progress(self) -> float | None:
        return self._search.progress()

    @property
    def exact(self) -> bool:
        return self._search.exact

    def details(self) -> dict[str, Any]:
        return self._search.details()

    def _with_true_values(self, points: Points) -> Points:
        dense = np.zeros((len(points), len(self.model.variables)), points.entries.dtype)
        dense[np.repeat(np.arange(len(points)), points.counts), points.variables] = points.entries
        integer = [variable.integer for variable in self.model.variables]
        typed = (
            [round(v) if i else v for v, i in zip(x, integer, strict=True)] for x in dense.tolist()
        )
        return Points.of([restored(self.model, x) for x in typed])

    def _edge(self, counts: Sequence[Value | None], half: float) -> list[Value | None]:
        return [
            count if count is None or scale.gamma else float((count + half) * unit)
            for count, unit, scale in zip(counts, self._units, self.model.scales, strict=True)
        ]


class _Counted(ScaledModel):
    def evaluate(self, x: Sequence[Value]) -> tuple[Value, ...]:
        return tuple(map(round, super().evaluate(x)))


def _parts(model: ScaledModel) -> dict[str, Any]:
    return {field.name: getattr(model, field.name) for field in fields(model)}


class _CountingOracle(Oracle):
    """Takes limits in counts, and gives solutions whose values are counts."""

    def __init__(self, model: ScaledModel, backend: Backend, deadline: Deadline) -> None:
        super().__init__(ScaledModel(**_parts(model)), backend, deadline)
        self._in_floats = [k for k, scale in enumerate(model.scales) if not scale.gamma]

    def minimise(self, objective: Any, **request: Any) -> Solution | None:
        function, objectives = self._function_of(objective), self.model.objectives
        upper = list(request.pop("upper", None) or [None] * len(objectives))
        below = request.pop("below", None)
        if below is not None and function in objectives:
            k = objectives.index(function)
            if k in self._in_floats:
                # As a limit, it holds for the rounded value.
                upper[k], below = round(below) - 1, None
        limits = [
            limit + 0.5 if limit is not None and k in self._in_floats else limit
            for k, limit in enumerate(upper)
        ]
        for _ in range(len(objectives) + 1):
            found = super().minimise(objective, upper=limits, below=below, **request)
            if found is None:
                return None
            found = self._efficient(found, function, request.get("cuts", ()))
            counts = tuple(map(round, found.values))
            beyond = [k for k in self._in_floats if upper[k] is not None and counts[k] > upper[k]]
            if not beyond:
                return Solution(found.x, counts)
            # It passed within the solver's tolerance, and the next value is a whole γ better.
            for k in beyond:
                limits[k] = found.values[k] - 1
        raise Stopped("the given γ is finer than the solver can tell; give a larger one")

    def _efficient(self, found: Solution, minimised: Any, cuts: Any) -> Solution:
        """A sum of floats breaks no tie for sure, and a continuous variable may have slack."""
        with self.repairing():
            for k, objective in enumerate(self.model.objectives):
                if objective != minimised:
                    upper = [None if j == k else value for j, value in enumerate(found.values)]
                    found = known_to_exist(super().minimise(k, upper=upper, cuts=cuts, start=found))
        return found
