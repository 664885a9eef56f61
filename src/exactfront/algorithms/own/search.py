"""A user's generator function, as a search like any other."""

import dataclasses
import inspect
import json
from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar

from exactfront.algorithms.own.interface import Subproblems, Traits
from exactfront.errors import InputError
from exactfront.model.polynomial import Polynomial
from exactfront.own import Own, keywords_of
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.search.options import option
from exactfront.search.points import Points
from exactfront.search.protocol import Box, Search, State
from exactfront.solvers.subproblem import Solution
from exactfront.wording import counted


class OwnSearch(Search):
    source: ClassVar[Own]
    function: ClassVar[Callable[..., Any]]
    traits: ClassVar[Traits]
    resumes: ClassVar[bool]
    """The function takes a state. Otherwise each attempt calls it from the start."""

    @classmethod
    def why_unsupported(cls, model: ScaledModel, options: Any) -> str | None:
        wanted, count = cls.traits.objectives, len(model.objectives)
        if wanted and wanted != count:
            return f"it needs {counted(wanted, 'objective')}, and the model has {count}"
        if cls.traits.linear and (reason := fits.linear(model) or fits.no_indicators(model)):
            return reason
        return fits.integer_valued_objectives(model) or fits.polynomial(model)

    def initial_state(self) -> State:
        return {"own": {}, "found": False, "done": False}

    def steps(self) -> Iterator[Points | None]:
        subproblems = Subproblems(self.context)
        given = (subproblems, self.state["own"]) if self.resumes else (subproblems,)
        with self.source.blamed():
            try:
                solutions = type(self).function(*given, **vars(self.options))
                if solutions is None:
                    raise TypeError("the function must yield its solutions")
                for count, solution in enumerate(solutions, start=1):
                    subproblems._require_answers()
                    # Often enough to fail early, and seldom enough for a large state.
                    if count.bit_count() == 1:
                        self._require_json()
                    yield self._handed_out(solution)
                    self.context.deadline.check()
            finally:
                subproblems._require_answers()
        if not self.state["found"]:
            self._confirm_infeasible()
        self.state["done"] = True

    def open_boxes(self) -> Sequence[Box]:
        unknown = [None] * len(self.model.objectives)
        return [] if self.state["done"] else [Box(unknown, unknown)]

    @property
    def exact(self) -> bool:
        return not self.traits.heuristic

    def _handed_out(self, solution: object) -> Points | None:
        if solution is None:
            return None
        if not isinstance(solution, Solution):
            kind = type(solution).__name__
            raise TypeError(f"it yields a {kind}, and not what `minimize` or `solution` returned")
        self.state["found"] = True
        return Points.of([solution])

    def _require_json(self) -> None:
        try:
            json.dumps(self.state["own"])
        except TypeError as error:
            raise TypeError(f"its state must be JSON data: {error}") from None

    def _confirm_infeasible(self) -> None:
        with self.context.oracle.repairing():
            if self.context.oracle.minimise(Polynomial()):
                raise InputError(f"{self.source.shown}: it yields no point of a feasible model")


def search_of(source: Own) -> type[OwnSearch]:
    function = source.function()
    parameters = inspect.signature(function).parameters.values()
    positional = [p.name for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD]
    resumes = positional[1:2] == ["state"]
    options = [p for p in parameters if p.name not in positional[: 1 + resumes]]
    if not positional or any(p.default is p.empty for p in options):
        form = "(model, OPTION=DEFAULT, ...) or (model, state, OPTION=DEFAULT, ...)"
        raise InputError(f"{source.shown}: the function's parameters must be {form}")
    with source.blamed():
        kinds = keywords_of(function)
        fields = [(p.name, kinds[p.name], option(p.default, "")) for p in options]
        schema = dataclasses.make_dataclass("Options", fields, frozen=True)
    members = {
        "__doc__": inspect.getdoc(function),
        "Options": schema,
        "source": source,
        "function": staticmethod(function),
        "traits": getattr(function, "exactfront_traits", Traits()),
        "resumes": resumes,
    }
    return type("Own", (OwnSearch,), members)
