"""The Frontier Partitioner with gradient cuts, a heuristic.

De Santis, Grani and Palagi, "Branching with hyperplanes in the criterion space: the frontier
partitioner algorithm for biobjective integer programming", Section 3.4 of the preprint.

It takes two convex objectives that each have a γ.
"""

import math
from collections.abc import Sequence

from exactfront.algorithms.integer.fpa.linear_cuts import LinearCutFpa, quadratic_shapes
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.tasks import Task
from exactfront.solvers.oracle import Solution
from exactfront.solvers.rows import is_linear

_MISSES = 8
"""A node ends after this many solutions that break its nonlinear cuts."""


def _convex_objectives(model: ScaledModel) -> str | None:
    for name, shape in quadratic_shapes(model).items():
        if shape == "indefinite":
            return f"it needs convex objectives, and {name!r} is not convex"
    return None


class FpaGradient(LinearCutFpa):
    """Heuristic: FPA with the tangent at the last solution in place of a nonlinear cut."""

    requires = (*LinearCutFpa.requires, _convex_objectives)

    def solve_node(self, task: Task) -> Solution | None:
        cuts = [_descent(self.model.polynomials[k], x) for k, x in task.get("tangents", [])]
        return self.weighted_sum.solve(self.linear_limits(task), cuts=cuts)

    def child(self, task: Task, k: int, found: Solution) -> Task:
        added = [] if is_linear(self.model.objectives[k]) else [[k, list(found.x)]]
        return {**super().child(task, k, found), "tangents": [*task.get("tangents", []), *added]}

    def tightened(self, task: Task, k: int, found: Solution) -> list[Task]:
        # Of the two children that this solution gives, the one that is cut in k holds the node.
        misses = task.get("misses", 0) + 1
        tangents = [*task["tangents"], [k, list(found.x)]]
        return [{**task, "tangents": tangents, "misses": misses}] if misses < _MISSES else []


def _descent(objective: Polynomial, at: Sequence[int]) -> Row:
    """∇f(at)'(at − x) ≥ 1, which holds wherever a convex f is a step lower than at `at`."""
    slope = Polynomial.from_terms(
        ([index], coefficient * math.prod(at[j] for j in monomial[:n] + monomial[n + 1 :]))
        for monomial, coefficient in objective.terms()
        for n, index in enumerate(monomial)
    )
    return Row(slope, upper=slope.evaluate(at) - 1)
