"""What the Frontier Partitioner's heuristics share: linear cuts in place of nonlinear ones."""

from collections.abc import Sequence
from typing import Any, ClassVar

from exactfront.algorithms.integer.fpa.search import Fpa, WeightOptions
from exactfront.model.definiteness import Definiteness, definiteness, hessian
from exactfront.model.polynomial import Polynomial
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.search.points import Points
from exactfront.search.protocol import Box
from exactfront.search.tasks import Done, Task
from exactfront.solvers.oracle import Solution
from exactfront.solvers.rows import is_linear


class LinearCutFpa(Fpa):
    """A linear cut leaves more than it should, so a node may meet a point again.

    A solution that obeys the nonlinear cuts too is nondominated, and splits its node as in FPA.
    Any other ends the node, unless its cuts can be tightened, and points may be lost with it.
    """

    Options: ClassVar[type] = WeightOptions
    requires: ClassVar[Sequence[fits.Requirement]] = (*Fpa.requires, fits.polynomial)

    def work(self, task: Task) -> Done:
        found = self.solve_node(task)
        if found is None:
            return None, []
        for k, limit in enumerate(task["upper"]):
            if limit is not None and found.values[k] > limit:
                return None, self.tightened(task, k, found)
        return Points.of([found]), [self.child(task, k, found) for k in (0, 1)]

    def tightened(self, task: Task, k: int, found: Solution) -> list[Task]:
        """What becomes of a node whose solution breaks the cut on objective k."""
        return []

    def linear_limits(self, task: Task) -> list[Any]:
        """A linear objective keeps its exact cut."""
        pairs = zip(self.model.objectives, task["upper"], strict=True)
        return [limit if is_linear(objective) else None for objective, limit in pairs]

    def open_boxes(self) -> list[Box]:
        # The nodes that were given up may have held points, so no part is known to be empty.
        return [Box([None, None], [None, None])] if self.state["tasks"] else []

    @property
    def exact(self) -> bool:
        return False


def quadratic_shapes(model: ScaledModel) -> dict[str, Definiteness]:
    """For each quadratic objective by name, over the variables that it has."""
    shapes = {}
    for objective, scale in zip(model.polynomials, model.scales, strict=True):
        if objective.degree == 2:
            shapes[scale.name] = definiteness(own_hessian(objective))
    return shapes


def own_hessian(quadratic: Polynomial) -> list[list[int]]:
    """2Q over the function's own variables, in rising order."""
    place = {index: at for at, index in enumerate(sorted(quadratic.variables()))}
    terms = (([place[j] for j in monomial], c) for monomial, c in quadratic.products.items())
    return hessian(Polynomial.from_terms(terms), len(place))
