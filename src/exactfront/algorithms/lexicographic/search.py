"""Hierarchical objectives, as Gurobi's reference manual defines them for a MIP.

Each level is optimised while the earlier ones stay within their allowed loss. That alone may end
at a dominated point, so a second pass wins back what the later levels did not need.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from exactfront.algorithms.lexicographic.blend import signed_weights, with_blends
from exactfront.algorithms.lexicographic.levels import Level, levels_of
from exactfront.errors import Stopped, Unbounded, UnsupportedError
from exactfront.formats.text import placed
from exactfront.model.numbers import Number, Value, magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.reductions.scaling import Scale, ScaledModel, scale_row
from exactfront.search.context import Context
from exactfront.search.options import option
from exactfront.search.points import Points
from exactfront.search.protocol import Search, State
from exactfront.search.subproblems import known_to_exist, restored
from exactfront.solvers.emphasis import EmphasisMeter
from exactfront.solvers.oracle import Oracle, Solution
from exactfront.solvers.rays import refuse_falling_rays

_TIE = Fraction(1, 2**45)
"""Sums of computed floats that differ by less than this share are meant to be equal."""
_ROOM = (0, 1e-9, 1e-7)
"""Shares by which limits in floating point are eased, if a solver fails on them as they are."""

Limits = list[Value | None]


@dataclass(frozen=True)
class LexicographicOptions:
    order: tuple[str, ...] = option((), "The objectives, the most important first.")
    allow: tuple[str, ...] = option((), "Losses, each as NAME=AMOUNT or NAME=PERCENT%.")
    stated: tuple[tuple[str, ...] | None, ...] = option(
        (), "The model's priorities. They are no part of its hash, but they tell runs apart."
    )


class Outcome(NamedTuple):
    """Of one level, in the model's units. What a stopped run has not reached is None."""

    level: Level
    weights: dict[int, Number]
    best: Value | None
    value: Value | None


@dataclass(frozen=True)
class Optimum:
    kind: ClassVar[str] = "lexicographic"
    point: Points
    outcomes: Sequence[Outcome]


class Lexicographic(Search):
    """The objectives one after another, each within a stated loss of its optimum."""

    Options = LexicographicOptions
    needs_steps = False

    def __init__(
        self, context: Context, options: LexicographicOptions, state: State | None = None
    ) -> None:
        super().__init__(context, options, state)
        self._levels: list[Level] = self.fitted
        self._blended, self._objectives = with_blends(self.model, self._levels)
        count, scales = len(self._levels), self._blended.scales
        # Weights leave a point dominated only if one is 0, or too small for floating point.
        pairs = zip(self._levels, self._objectives, strict=True)
        settled = [v.weights for v, k in pairs if len(v.weights) == 1 or scales[k].gamma]
        unsettled = sorted(set(range(len(self.model.objectives))).difference(*settled))
        self._stages = [
            *((self._optimise, at) for at in range(count)),
            *((self._win_back, at) for at in range(count - 1)),
            *((self._improve, k) for k in unsettled),
        ]

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any]:
        stated = [objective.preference for objective in model.stated.objectives]
        return {"stated": tuple(each and tuple(map(str, astuple(each))) for each in stated)}

    @classmethod
    def fit(cls, model: ScaledModel, options: LexicographicOptions) -> list[Level]:
        with placed(model.source):
            levels = levels_of(model.stated.objectives, options.order, options.allow)
        for k in (k for level in levels if len(level.weights) > 1 for k in level.weights):
            if model.scales[k].root or not isinstance(model.objectives[k], Polynomial):
                raise UnsupportedError(
                    f"objective {model.scales[k].name!r} shares its priority, and only "
                    "polynomials can be blended; give an order"
                )
        return levels

    def initial_state(self) -> State:
        """`optima` and `limits` have an exact ratio for each level that has been optimised."""
        return {"stage": 0, "x": None, "optima": [], "limits": []}

    def steps(self) -> Iterator[Points | None]:
        while self.state["stage"] < len(self._stages):
            work, subject = self._stages[self.state["stage"]]
            if (found := work(subject)) is None:
                self.state["stage"] = len(self._stages)
            else:
                self.state |= {"stage": self.state["stage"] + 1, "x": list(found.x)}
            yield None

    def answer(self, points: Points) -> Optimum:
        best = self._solution() if self.state["stage"] == len(self._stages) else None
        optima, outcomes = self.state["optima"], []
        for at, (level, k) in enumerate(zip(self._levels, self._objectives, strict=True)):
            scale = self._blended.scales[k]
            outcomes.append(
                Outcome(
                    level,
                    signed_weights(self.model, level),
                    scale.unscale(Fraction(optima[at])) if at < len(optima) else None,
                    scale.unscale(best.values[k]) if best else None,
                )
            )
        return Optimum(Points.of([restored(self.model, best.x)] if best else []), outcomes)

    def progress(self) -> float:
        return float(self.state["stage"] / len(self._stages))

    def _optimise(self, at: int) -> Solution | None:
        k = self._objectives[at]
        try:
            found = self._minimise(k, self._limits())
        except Unbounded:
            raise self._unbounded(self._levels[at]) from None
        if found:
            optimum, last = Fraction(found.values[k]), at == len(self._levels) - 1
            scale = self._blended.scales[k]
            limit = optimum if last else _worsened(optimum, scale, self._levels[at])
            self.state["optima"].append(str(optimum))
            self.state["limits"].append(str(limit))
        return found

    def _win_back(self, at: int) -> Solution | None:
        """Give a level as much of its allowed loss back as the later ones can spare."""
        k, found = self._objectives[at], known_to_exist(self._solution())
        optimum, limit = (Fraction(self.state[key][at]) for key in ("optima", "limits"))
        if limit > optimum and found.values[k] > optimum:
            found = known_to_exist(self._minimise(k, self._limits()))
        self.state["limits"][at] = str(Fraction(found.values[k]))
        return found

    def _improve(self, objective: int) -> Solution | None:
        known, limits = self._solution(), self._limits()
        if known:
            count = len(self.model.objectives)
            limits[:count] = known.values[:count]
        return self._minimise(objective, limits)

    def _limits(self) -> Limits:
        limits: Limits = [None] * len(self._blended.objectives)
        for k, limit in zip(self._objectives, self.state["limits"], strict=False):
            limits[k] = Fraction(limit)
        return limits

    def _minimise(self, objective: int, limits: Limits) -> Solution | None:
        known, limits[objective] = self._solution(), None
        self._refuse_falling_rays(objective, limits)
        if known is None:
            return self._oracle.minimise(objective)
        *tries, last = dict.fromkeys(self._eased(limits, known, room) for room in _ROOM)
        for upper in tries:
            try:
                return known_to_exist(self._oracle.minimise(objective, upper=upper, start=known))
            except Stopped:
                self.context.deadline.check()
        return known_to_exist(self._oracle.minimise(objective, upper=last, start=known))

    def _eased(self, limits: Limits, known: Solution, room: float) -> tuple[Value | None, ...]:
        """Limits that the known solution meets, though it came with a solver's tolerance."""
        model, eased = self._blended, list(limits)
        for k, limit in enumerate(limits):
            if limit is not None and not model.scales[k].gamma:
                share = Fraction(room) + _TIE * model.is_integer(model.objectives[k])
                eased[k] = max(limit + share * magnitude(limit, 1), known.values[k])
        return tuple(eased)

    def _refuse_falling_rays(self, objective: int, limits: Limits) -> None:
        """An objective may be unbounded on the model, and yet bounded within the earlier levels."""
        model, function = self._blended, self._blended.objectives[objective]
        held = [(f, at) for f, at in zip(model.objectives, limits, strict=True) if at is not None]
        if not isinstance(function, Polynomial) or not function.products:
            return
        rows = [Row(f, upper=Fraction(at)) for f, at in held if isinstance(f, Polynomial)]
        if len(rows) == len(held):
            within = model.extended(rows=[scale_row(row, model.variables) for row in rows])
            alone = replace(within, objectives=[function], scales=[model.scales[objective]])
            try:
                refuse_falling_rays(alone, self.context.unchecked_oracle)
            except Unbounded:
                raise Unbounded(objective) from None

    def _unbounded(self, level: Level) -> Unbounded:
        """A blend falls without end only if one of its objectives does."""
        *others, last = level.weights
        for k in others:
            self._minimise(k, self._limits())
        return Unbounded(last)

    def _solution(self) -> Solution | None:
        return None if self.state["x"] is None else restored(self._blended, self.state["x"])

    @cached_property
    def _oracle(self) -> Oracle:
        oracle = self.context.unchecked_oracle(self._blended)
        oracle.set_emphasis(EmphasisMeter().unusual)
        if self.model.degree <= 1 and not all(scale.gamma for scale in self._blended.scales):
            oracle.tighten()
        return oracle


def _worsened(optimum: Fraction, scale: Scale, level: Level) -> Fraction:
    """The worst scaled value that a level allows. Its losses refer to the user's own values."""
    value = scale.factor * optimum + scale.constant
    if not scale.root:
        limit = optimum + Fraction(max(level.absolute, level.relative * abs(value))) / scale.unit
    else:
        # `value` is the square. A share of the root is taken on it, where that is exact.
        root, sign = Fraction(scale.unscale(optimum)), 1 if scale.sense == "min" else -1
        squares = [value * max(1 + sign * level.relative, 0) ** 2]
        squares += [max(root + sign * level.absolute, Fraction(0)) ** 2] * bool(level.absolute)
        limit = max((square - scale.constant) / scale.factor for square in squares)
    return Fraction(math.floor(limit)) if scale.gamma else limit
