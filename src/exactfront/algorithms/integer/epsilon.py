"""The ε-constraint method.

De Santis, Eichfelder and Patria, "On the exactness of the ε-constraint method for biobjective
nonlinear integer programming", Operations Research Letters 50 (2022), Algorithm 1.

It takes two objectives of any kind. Only f₁, which becomes the constraint, needs a γ (Remark 2.6).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactfront.algorithms.integer.regions.search import Regions
from exactfront.errors import Stopped
from exactfront.model.numbers import Value, format_number, magnitude
from exactfront.reductions.scaling import Scale, ScaledModel
from exactfront.search import fits
from exactfront.search.context import Context
from exactfront.search.options import option
from exactfront.search.points import Points
from exactfront.search.protocol import Box, Search, State
from exactfront.search.subproblems import (
    constrained_objective,
    improved_in,
    known_to_exist,
    limit_on,
    restored,
)
from exactfront.solvers.oracle import Solution

_FLOAT_TIE = 1e-9
_MOST_TIES = 8


@dataclass(frozen=True)
class EpsilonOptions:
    step: Fraction | None = option(
        None, "The least change in the constrained objective. Default: γ. More thins the front."
    )
    constraint: str | None = option(
        None, "The objective that becomes the constraint, by name or as 1 or 2."
    )
    gamma: Fraction | None = option(
        None, "The least gap between two values of a constrained objective that has no γ."
    )
    tuned: bool = option(
        False, "Add cutoffs, measured solver emphasis and threads, where both objectives have a γ."
    )

    def __post_init__(self) -> None:
        for name, value in (("step", self.step), ("gamma", self.gamma)):
            if value is not None and value <= 0:
                raise ValueError(f"option {name!r} must be above 0, not {format_number(value)}")

    def exact_step(self, scale: Scale) -> Value:
        """In scaled units: the δ ≤ γ with which no point is skipped."""
        # Half of a user's γ separates the same values, and leaves room for rounding.
        return 1 if scale.gamma or not self.gamma else float(self.gamma / scale.unit) / 2

    def chosen_step(self, scale: Scale) -> Value:
        if self.step is None or self.step <= (scale.gamma or self.gamma or 0):
            return self.exact_step(scale)
        return math.ceil(self.step / scale.unit) if scale.gamma else float(self.step / scale.unit)


class Epsilon(Search):
    """One solve per point of a two-objective front, each just beyond the last."""

    Options = EpsilonOptions

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        self._f1 = constrained_objective(self.model, options.constraint)
        scale = self.model.scales[self._f1]
        self._gamma, self._delta = options.exact_step(scale), options.chosen_step(scale)

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        return {"tuned": True}

    @classmethod
    def create(cls, context: Context, options: Any, state: State | None = None) -> Search:
        plain = cls(context, options, state)
        if options.tuned and plain.exact and not fits.integer_valued_objectives(context.model):
            return TunedEpsilon(context, options, state)
        return plain

    @classmethod
    def why_unsupported(cls, model: ScaledModel, options: Any) -> str | None:
        if reason := fits.two_objectives(model):
            return reason
        scale = model.scales[constrained_objective(model, options.constraint)]
        if scale.gamma is None and options.gamma is None:
            return (
                f"objective {scale.name!r} has no γ, since {scale.why_no_gamma}; "
                "give one with the option gamma"
            )
        return None

    def initial_state(self) -> State:
        # `floor` is f₁(x*), `top` is f₁(x̂), and `pending` the last xᵏ. `limit` stands for ε where
        # a long step has left no xᵏ.
        return {"floor": None, "limit": None, "pending": None, "top": None, "finished": False}

    def steps(self) -> Iterator[Points | None]:
        state, oracle, f1, f2 = self.state, self.context.oracle, self._f1, 1 - self._f1
        if state["floor"] is None and not state["finished"]:
            # x* minimises f₁.
            lowest = oracle.minimise(f1)
            state.update(floor=lowest and lowest.values[f1], finished=lowest is None)
            yield None
        ties = 0
        # While εᵏ ≥ f₁(x*). The first pass has no ε, and so finds x̂.
        while not state["finished"] and ((eps := self._epsilon()) is None or eps >= state["floor"]):
            # xᵏ minimises f₂ subject to f₁ ≤ εᵏ.
            x = known_to_exist(oracle.minimise(f2, upper=limit_on(f1, eps)))
            last = self._pending()
            ties = ties + 1 if last and self._dominates(x, last) else 0
            if ties >= _MOST_TIES:
                # A variable such as a makespan can stay at ε, and would fall one step a solve.
                x = improved_in(oracle, f1, x)
            # The filter runs along: xᵏ⁻¹ is nondominated unless xᵏ is as good in f₂.
            yield self._move_on(x, None if ties else last)
        last = self._pending()
        state.update(pending=None, finished=True)
        yield Points.of([last]) if last else None

    def _epsilon(self) -> Value | None:
        """εᵏ⁺¹ = f₁(xᵏ) − δ. A δ above γ is taken only once xᵏ has passed the filter."""
        last = self._pending()
        limit: Value | None = self.state["limit"]
        return last.values[self._f1] - self._gamma if last else limit

    def _move_on(self, x: Solution, proven: Solution | None) -> Points | None:
        state, level = self.state, x.values[self._f1]
        state.update(pending=list(x.x), top=level if state["top"] is None else state["top"])
        if proven is None:
            return None
        state["limit"] = proven.values[self._f1] - self._delta
        if level > state["limit"]:
            state["pending"] = None
        return Points.of([proven])

    def _dominates(self, x: Solution, last: Solution) -> bool:
        new, old = x.values[1 - self._f1], last.values[1 - self._f1]
        if self.model.scales[1 - self._f1].gamma is None:
            return new <= old + _FLOAT_TIE * magnitude(old)
        if new < old:
            raise Stopped("the solver missed the optimum of an earlier subproblem")
        return new == old

    def open_boxes(self) -> Sequence[Box]:
        if self.state["finished"]:
            return []
        last, f1 = self._pending(), self._f1
        limit = last.values[f1] if last else self.state["limit"]
        least = last.values[1 - f1] if last else None
        return [Box(limit_on(f1, self.state["floor"], least), limit_on(f1, limit))]

    def progress(self) -> float | None:
        last, top, floor = self._pending(), self.state["top"], self.state["floor"]
        if last is None or top == floor:
            return None
        return float((top - last.values[self._f1]) / (top - floor))

    @property
    def exact(self) -> bool:
        return bool(self._delta <= self._gamma)

    def _pending(self) -> Solution | None:
        x = self.state["pending"]
        return None if x is None else restored(self.model, x)


class TunedEpsilon(Regions):
    """With cutoffs, a measured emphasis and threads. The zones are the stretches left to sweep."""

    def minimised_objective(self) -> int:
        return 1 - constrained_objective(self.model, self.options.constraint)
