"""Single solves of a changed model, asked and answered in its stated variables and units."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from operator import mul
from typing import NamedTuple

from exactfront import solvers
from exactfront.deadline import TIME_LIMIT, Deadline
from exactfront.errors import InputError, Stopped
from exactfront.formats.text import placed
from exactfront.model.numbers import Number, Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, unused_name
from exactfront.reductions.scaling import ScaledModel, scale
from exactfront.results.writers.solutions import restored
from exactfront.runs.supervisor import GRACE_SECONDS, supervise
from exactfront.search.points import Points
from exactfront.solvers.emphasis import EmphasisMeter
from exactfront.solvers.oracle import Oracle, Solution, TimedOut

_LIGHT_SECONDS = 0.2
"""So long is a single solve tried without presolve, cuts and heuristics."""
UNTRUSTED = "the model's numbers are beyond those with which a solver is trusted"

Worst = Sequence[Value | None]
"""How bad each objective may be, in the model's own units and senses."""


class Reply(NamedTuple):
    x: list[Value] | None
    """A solution that has been checked, with a value for each stated variable."""
    values: tuple[Value, ...] = ()
    """Its objectives, as they are stated."""
    doubt: str | None = None
    """Why it is not proven that `x` is the best, or that there is none."""


class Variant:
    """A problem with one further objective to minimise, its aim, and an oracle for it."""

    def __init__(self, model: ScaledModel, oracle: Oracle, meter: EmphasisMeter) -> None:
        self.model, self._oracle, self._meter = model, oracle, meter

    def least(
        self,
        weights: Sequence[Number] | None,
        worst: Worst = (),
        *,
        below: Value | None = None,
        seconds: float = math.inf,
        is_typical: bool = False,
    ) -> Reply:
        """The least weighted sum of the scaled objectives, or for None the least aim.

        No weights ask for any solution. After `seconds`, the best so far is the reply. A
        typical solve is one of many that are alike.
        """
        oracle, scales = self._oracle, self.model.scales
        upper: list[Value | None] = [None] * len(scales)
        for k, limit in enumerate(worst):
            if limit is not None and scales[k].root and limit < 0:
                if scales[k].sense == "min":
                    return Reply(None)
            elif limit is not None:
                upper[k] = scales[k].scaled(limit)
        oracle.set_emphasis(
            self._meter.typical if is_typical else EmphasisMeter(_LIGHT_SECONDS).unusual
        )
        unproven, known = oracle.unproven, oracle.seen if seconds < math.inf else []
        padded = [*[*(weights or ()), *[0] * len(scales)][: len(scales) - 1], int(weights is None)]
        objective = padded if any(padded) else Polynomial()
        try:
            best = oracle.minimise(objective, upper=upper, below=below, time_limit=seconds)
        except TimedOut:
            met = (each for each in oracle.seen if each not in known and _is_within(each, upper))
            best = min(met, key=lambda each: sum(map(mul, padded, each.values)), default=None)
            return self._reply(best, TIME_LIMIT)
        untrusted = self.model.conditioning.untrusted or UNTRUSTED
        return self._reply(best, untrusted if oracle.unproven > unproven else None)

    def weights(self, spreads: Sequence[float]) -> list[Number]:
        """Whole numbers up to 1,000, by which objectives with these ranges count about alike."""
        pairs = zip(self.model.scales, spreads, strict=False)
        weights = [float(each.unit) / spread ** (1 + each.root) for each, spread in pairs]
        return [max(round(1000 * weight / max(weights)), 1) for weight in weights]

    def _reply(self, solution: Solution | None, doubt: str | None) -> Reply:
        if solution is None:
            return Reply(None, (), doubt)
        stated, variables = restored(self.model, Points.of([solution])), self.model.stated.variables
        x: list[Value] = [0] * len(variables)
        for j, value in zip(stated.variables.tolist(), stated.entries.tolist(), strict=True):
            x[j] = round(value) if variables[j].integer else value
        values = (each.unscale(z) for each, z in zip(self.model.scales, solution.values[:-1]))  # noqa: B905
        return Reply(x, tuple(values), doubt)


def _is_within(solution: Solution, upper: Worst) -> bool:
    return all(limit is None or z <= limit for z, limit in zip(solution.values, upper, strict=True))


class Inquiry:
    """One solver and one deadline for all the solves that a question takes."""

    def __init__(self, solver: str, deadline: Deadline) -> None:
        if solver not in solvers.SOLVERS:
            raise InputError(f"unknown solver {solver!r} (known: {', '.join(solvers.SOLVERS)})")
        self.solver, self.deadline, self._meter = solver, deadline, EmphasisMeter()

    @contextlib.contextmanager
    def about(
        self, problem: Problem, aim: Polynomial | None = None, seconds: float | None = None
    ) -> Iterator[Variant]:
        """Presolve keeps a best solution for any limits and weights, as the aim is an objective.

        `seconds` stop an exact method too, which a solve's own limit does not.
        """
        self.deadline.check()
        name = unused_name("aim", [objective.name for objective in problem.objectives])
        objectives = [*problem.objectives, Objective(name, "min", aim or Polynomial())]
        with placed(problem.source):
            model = scale(replace(problem, objectives=objectives), coarse=True).unrounded()
            if model.degree > solvers.SOLVERS[self.solver].max_degree:
                raise InputError(solvers.why_too_curved(self.solver))
            backend = solvers.load_backend(self.solver)(0)
            with contextlib.closing(backend), self.deadline.passed_on(seconds) as deadline:
                oracle = Oracle(model, backend, deadline)
                if model.degree <= 1 and not all(each.gamma for each in model.scales):
                    oracle.tighten()
                yield Variant(model, oracle, self._meter)

    def pursue(self, work: Callable[[], None]) -> str | None:
        """Why the work has not come to its end, if it has not. It must keep what it has found."""
        try:
            ended = supervise(work, self.deadline, lambda: None, GRACE_SECONDS)
        except Stopped as stop:
            return str(stop)
        return None if ended else self.deadline.reason or TIME_LIMIT
