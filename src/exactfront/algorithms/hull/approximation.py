"""What the inner and outer methods share: rounds of tasks that find points and prove facets.

A task with a `facet` of the hull of the known points is settled by one weighted sum, which either
finds a point beyond it or proves it to be a facet of the true hull.
"""

import contextlib
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from exactfront.algorithms.hull.answer import Hull
from exactfront.algorithms.hull.polyhedra import hull_of_points
from exactfront.algorithms.hull.relaxation import relaxed
from exactfront.algorithms.hull.tolerance import FLAT, Tolerance, as_point, default_tolerance
from exactfront.algorithms.hull.vectors import Vector, Vectors, floor_of, has_rank
from exactfront.algorithms.hull.weighted_sums import ENGINES, WeightedSums
from exactfront.deadline import Deadline
from exactfront.errors import Stopped
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.search.context import Context
from exactfront.search.options import option
from exactfront.search.points import Points
from exactfront.search.protocol import Box, State
from exactfront.search.tasks import Done, Task, TaskSearch
from exactfront.workarounds import pplpy

_LEAST_TOLERANCE, _MOST_TOLERANCE = 1e-9, 0.1
_SORTING_SECONDS = 0.9


@dataclass(frozen=True)
class HullOptions:
    relax: bool = option(False, "Compute the hull of the LP relaxation.")
    tolerance: float | None = option(
        None,
        "Relative accuracy of objectives with continuous variables. "
        "Default: 1e-7, or 1e-3 where the hull may be curved.",
    )

    def __post_init__(self) -> None:
        if self.tolerance is not None and not _LEAST_TOLERANCE <= self.tolerance <= _MOST_TOLERANCE:
            raise ValueError(
                f"option 'tolerance' must be from {_LEAST_TOLERANCE} to {_MOST_TOLERANCE}, "
                f"not {self.tolerance}"
            )


class Approximation(TaskSearch):
    """`state["points"]` lists the points in the order in which their solutions were handed out."""

    Options = HullOptions
    needs_steps = False
    new_polyhedron: ClassVar[Callable[..., Any]]

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        super().__init__(context, options, state)
        if options.relax:
            self.model = relaxed(self.model)
        if self.state.get("stated_units"):
            self.model = self.model.in_stated_units()
        self.objectives = len(self.model.objectives)
        self.points = Vectors(self.objectives + 1, self.state["points"])
        self.facets = Vectors(self.objectives + 1, self.state["facets"])
        self.known_points, self.known_facets = set(self.points.exact), set(self.facets.exact)
        self._share = options.tolerance or default_tolerance(self.model)
        self._tolerance = Tolerance.of(self.model, self._share)
        self.whole = not any(self._tolerance.shares)
        """Whether all objectives are exact."""
        self.polyhedron: Any = None
        self._cut_short = False

    @classmethod
    def why_unsupported(cls, model: ScaledModel, options: Any) -> str | None:
        for scale in model.scales:
            if scale.root:
                return f"it needs polynomial objectives, and {scale.name!r} is a square root"
        if options.relax and (reason := fits.linear(model)):
            return f"with the option relax {reason}"
        if options.relax and (model.stated.indicators or model.stated.logic):
            return "with the option relax it takes no logical constraints, which have no relaxation"
        return fits.polynomial(model)

    @classmethod
    def prepare(cls) -> None:
        pplpy.library()

    def prepare_for_model(self) -> None:
        _ = self._sums

    def initial_state(self) -> State:
        return {
            "points": [],
            "facets": [],
            "tasks": [],
            "finished": False,
            "rounds": 0,
            "stated_units": True,
            "weighted_sums": dict.fromkeys(ENGINES, 0),
        }

    @abstractmethod
    def next_round(self, polyhedron: Any) -> list[Task]:
        """The next tasks; none once the hull is complete."""

    def is_broken(self, facet: Vector) -> bool:
        """Whether a known point lies beyond this facet of a task."""
        return self.points.opposed_to(facet) is not None

    def take_in(self, point: Vector, beyond: Vector | None) -> bool:
        """Hear of a point before it is listed. False if it contradicts an exactly proven facet."""
        return not (self.whole and self.facets.opposed_to(point))

    def steps(self) -> Iterator[Points | None]:
        state, check = self.state, self.context.deadline.check
        with contextlib.closing(self.new_polyhedron(self.objectives, check)) as polyhedron:
            self.polyhedron = polyhedron
            while not state["finished"]:
                check()
                if len(state["facets"]) < self.objectives:
                    yield self._bound(len(state["facets"]))
                elif state["tasks"]:
                    yield from super().steps()
                elif tasks := self.next_round(polyhedron):
                    state.update(tasks=tasks, rounds=state["rounds"] + 1)
                else:
                    state["finished"] = True

    def work(self, task: Task) -> Done:
        facet = tuple(task["facet"])
        if facet in self.known_facets or self.is_broken(facet):
            return None, []
        found = self._sums.beyond(facet, len(self.state["tasks"]))
        breaks = found and self._tolerance.breaks(found.values[0].tolist(), facet)
        return (found if breaks else None), []

    def settle(self, task: Task, done: Done) -> Points | None:
        found, follow_ups = done
        facet = tuple(task.get("facet", ()))
        if found:
            found = self._add_point(found, facet)
        elif facet and not self.is_broken(facet):
            self._add_facet(facet)
        self.state["weighted_sums"] = dict(self._sums.counts)
        return super().settle(task, (found, follow_ups))

    def box(self, task: Task) -> Box:
        return Box([None] * self.objectives, [None] * self.objectives)

    def answer(self, points: Points) -> Hull:
        finished = self.state["finished"] and not self._cut_short
        try:
            vertices, facets = self._whole_hull() if finished else self._proven_part()
        except Stopped:
            self._cut_short = True
            raise
        position = {point: at for at, point in enumerate(self.points.exact)}
        return Hull(
            vertices,
            points.take(np.array([position[vertex] for vertex in vertices], int)),
            facets,
            finished,
            None if self.whole else self._share,
            self.model,
            self.options.relax,
        )

    def details(self) -> dict[str, Any]:
        return {key: self.state[key] for key in ("rounds", "weighted_sums")}

    def _whole_hull(self) -> tuple[list[Vector], list[Vector]]:
        check = self.context.deadline.check
        if self.whole:
            return list(self._vertices(check)), self.facets.exact
        rounding = self._rounding()
        distinct = rounding.distinct_vertices(self.points, self.facets, self.points.exact, check)
        vertices = list(distinct)[::-1]
        if not vertices:
            return [], []
        with contextlib.closing(hull_of_points(self.objectives, check)) as hull:
            return vertices, rounding.distinct_facets(hull.facets(vertices), self.points, check)

    def _proven_part(self) -> tuple[list[Vector], list[Vector]]:
        """A stopped run has to end soon. Any vertices and any facets of the hull are true of it."""
        if self.whole:
            return _within(_SORTING_SECONDS, self._vertices), self.facets.exact
        rounding, seconds, facets = self._rounding(), _SORTING_SECONDS / 3, self.facets.exact
        proven = _within(seconds, self._vertices)
        distinct = partial(rounding.distinct_vertices, self.points, self.facets, proven)
        vertices = _within(seconds, distinct)
        with contextlib.suppress(Stopped):
            facets = rounding.distinct_facets(facets, self.points, Deadline(seconds).check)
        return vertices, facets

    def _vertices(self, check: Callable[[], None]) -> Iterator[Vector]:
        """A point is a vertex if the facets through it have no other point in common."""
        for point in self.points.exact:
            check()
            if has_rank(self.facets.orthogonal_to(point), self.objectives):
                yield point

    def _rounding(self) -> Tolerance:
        return Tolerance.of(self.model, min(self._share, FLAT))

    @cached_property
    def _sums(self) -> WeightedSums:
        return WeightedSums(self.context, self.model, self.state["weighted_sums"])

    def _bound(self, objective: int) -> Points | None:
        """Prove the facet that passes through the ideal point in one objective."""
        found = self._sums.best_in(objective)
        self.state["weighted_sums"] = dict(self._sums.counts)
        if found is None:
            if objective:
                raise Stopped("the solver calls a subproblem infeasible that has a known solution")
            self.state["finished"] = True
            return None
        floor = floor_of(_point(found), objective)
        new = self._add_point(found)
        self._add_facet(floor)
        return new

    def _add_point(self, found: Points, beyond: Vector | None = None) -> Points | None:
        point = _point(found)
        if point in self.known_points:
            return None
        if not self.take_in(point, beyond):
            raise Stopped("the solver missed the optimum of an earlier subproblem")
        self.points.add(point)
        self.known_points.add(point)
        self.state["points"].append(list(point))
        return found

    def _add_facet(self, facet: Vector) -> None:
        if facet not in self.known_facets:
            self.facets.add(facet)
            self.known_facets.add(facet)
            self.state["facets"].append(list(facet))


def _point(found: Points) -> Vector:
    return as_point(found.values[0].tolist())


def _within(seconds: float, find: Callable[[Callable[[], None]], Iterator[Vector]]) -> list[Vector]:
    """What `find` yields in this time."""
    found = []
    with contextlib.suppress(Stopped):
        for vector in find(Deadline(seconds).check):
            found.append(vector)
    return found
