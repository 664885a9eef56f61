"""The Frontier Partitioner Algorithm.

De Santis, Grani and Palagi, "Branching with hyperplanes in the criterion space: the frontier
partitioner algorithm for biobjective integer programming", European Journal of Operational
Research 283 (2020), Algorithm 1.

The numbers in this folder are those of the preprint. It takes two objectives that each have a γ
(Assumption 3.6). A front of N points costs 2N + 1 nodes (Theorem 3.10).
"""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from exactfront.algorithms.integer.fpa.scalarisations import Distance, Scalarisation, WeightedSum
from exactfront.errors import InputError
from exactfront.model.bounds import implied_bounds
from exactfront.model.numbers import as_number, common_step, divide
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.search.context import Context
from exactfront.search.options import option
from exactfront.search.own_gamma import GammaOptions, NeedsGamma
from exactfront.search.points import Points
from exactfront.search.protocol import Box, State
from exactfront.search.subproblems import limit_on
from exactfront.search.tasks import Done, Task, TaskSearch
from exactfront.search.workers import per_thread
from exactfront.solvers.oracle import Solution

_MAX_WEIGHT = 10**9
_Weight = int | float | Fraction | str


@dataclass(frozen=True)
class WeightOptions(GammaOptions):
    weights: tuple[_Weight, _Weight] | str = option(
        "1,1", "Two positive weights, such as 1,3, on the objectives counted in steps of γ."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        # One spelling for each ratio, so that equal requests share their results.
        object.__setattr__(self, "weights", ",".join(map(str, self.integer_weights())))

    def integer_weights(self) -> list[int]:
        given = self.weights.split(",") if isinstance(self.weights, str) else self.weights
        refusal = f"option 'weights' is {','.join(map(str, given))!r}: it must be two numbers"
        try:
            numbers = [as_number(weight) for weight in given]
        except InputError:
            raise ValueError(f"{refusal}, such as 1,3") from None
        if len(numbers) != 2 or min(numbers) <= 0:
            raise ValueError(f"{refusal} above 0, such as 1,3")
        weights = [int(divide(number, common_step(numbers))) for number in numbers]
        if max(weights) > _MAX_WEIGHT:
            raise ValueError(f"{refusal} in a ratio of whole numbers up to {_MAX_WEIGHT:,}")
        return weights


@dataclass(frozen=True)
class FpaOptions(WeightOptions):
    scalarisation: Scalarisation = option(
        "weighted-sum", "What a node minimises: weighted-sum, norm-1, norm-2 or tchebycheff."
    )


class Fpa(NeedsGamma, TaskSearch):
    """Each point splits its node in two, with one cut on each objective."""

    Options: ClassVar[type] = FpaOptions
    requires: ClassVar[Sequence[fits.Requirement]] = (fits.two_objectives,)

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        self.weights: list[int] = options.integer_weights()
        self._needs_ideal = _needs_ideal(options)
        self.weighted_sum = WeightedSum(context, self.weights)
        self._distance = per_thread(
            lambda: Distance(context, self.weights, self.state["extremes"], options.scalarisation)
        )

    @classmethod
    def why_unsupported(cls, model: ScaledModel, options: Any) -> str | None:
        """A distance to the ideal point puts each objective into a row."""
        reason = super().why_unsupported(model, options)
        return reason or (fits.polynomial(model) if _needs_ideal(options) else None)

    def initial_state(self) -> State:
        return {"extremes": [], "tasks": [{"lower": [None, None], "upper": [None, None]}]}

    def steps(self) -> Iterator[Points | None]:
        extremes = self.state["extremes"]
        while len(extremes) < 2 and self.state["tasks"]:
            extremes.append(self._extreme(len(extremes)))
            yield None
        yield from super().steps()

    def work(self, task: Task) -> Done:
        # Steps 3 to 5: solve the node, and prune it if it is infeasible.
        found = self.solve_node(task)
        if found is None:
            return None, []
        # Steps 7 and 9: keep the point, and build the two children.
        return Points.of([found]), [self.child(task, k, found) for k in (0, 1)]

    def solve_node(self, task: Task) -> Solution | None:
        return (self._distance() if self._needs_ideal else self.weighted_sum).solve(task["upper"])

    def child(self, task: Task, k: int, found: Solution) -> Task:
        """Cut (6): the part of a node that beats `found` in objective k, and loses in the other."""
        other = 1 - k
        return {
            "lower": limit_on(k, task["lower"][k], found.values[other] + 1),
            "upper": limit_on(k, found.values[k] - 1, task["upper"][other]),
        }

    def box(self, task: Task) -> Box:
        return Box(task["lower"], task["upper"])

    def _extreme(self, k: int) -> list[Any] | None:
        """The values of a minimiser of objective k, if they are needed or may not exist.

        The method assumes a finite ideal point (Assumption 2.4), or its tree would never end.
        """
        if not self._needs_ideal and _has_floor(self.model, k):
            return None
        oracle = self.context.oracle
        # Where it only confirms the assumption, this solve is no node of the tree.
        with nullcontext() if self._needs_ideal else oracle.repairing():
            lowest = oracle.minimise(k)
        if lowest is None:
            if self._needs_ideal:
                self.state["tasks"].clear()
            return None
        self.state["tasks"][0]["lower"][k] = lowest.values[k]
        return list(lowest.values)


def _needs_ideal(options: Any) -> bool:
    return getattr(options, "scalarisation", None) in ("norm-2", "tchebycheff")


def _has_floor(model: ScaledModel, k: int) -> bool:
    """Whether the bounds on the variables alone keep objective k from falling without end."""
    if fits.polynomial(model):
        return False
    lower, upper = implied_bounds(model)
    for monomial, coefficient in model.polynomials[k].terms():
        if len(monomial) == 1:
            ends = [(lower if coefficient > 0 else upper)[monomial[0]]]
        else:
            ends = [side[j] for j in monomial for side in (lower, upper)]
        if None in ends:
            return False
    return True
