"""Rows that a user's function gives only once a solution breaks them."""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from exactfront.errors import InputError
from exactfront.model.numbers import Number, Value, format_number, parse_number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Row

Sparse = Mapping[int, Value]
"""The values of a solution that are not zero."""
Rejection = dict[str, Any]
"""JSON data: a `solution`, and the `rows` that the function gave for it, both by names."""


class LazyFunction(NamedTuple):
    rows_for: Callable[[dict[str, Value]], list[Row]]
    digest: Callable[[], str | None]
    """Of its code and data as they are now. None if they cannot be told."""


class LazyRows:
    """All that the function has said so far. It is never asked what is known already."""

    def __init__(self, problem: Problem, function: LazyFunction) -> None:
        self.problem, self._function = problem, function
        self.rejections: list[Rejection] = []
        self.posed = 0
        """How many of the rejections the model that is being solved has taken in."""
        self.pending: list[Row] = []
        """The rows of the others."""
        self.calls = 0
        self.failure: BaseException | None = None
        """What the function has raised. It is then asked no more."""
        self._names = [variable.name for variable in problem.variables]
        self._index = {name: j for j, name in enumerate(self._names)}
        self._accepted: set[frozenset[tuple[int, Value]]] = set()
        self._known: set[str] = set()

    def accepts(self, x: Sparse, *, may_ask: bool = True) -> bool:
        """For a solution of the posed model. False if it is rejected, and if that is not known."""
        if any(_excess(row, x) > 0 for row in self.pending):
            return False
        if frozenset(x.items()) in self._accepted:
            return True
        if self.failure or not may_ask:
            return False
        try:
            rejection = self._ask(x)
        except BaseException as error:  # The run is saved before this is raised again.
            self.failure = error
            return False
        if rejection:
            self.note(rejection)
        else:
            self.trust(x)
        return not rejection

    def trust(self, x: Sparse) -> None:
        self._accepted.add(frozenset(x.items()))

    def note(self, rejection: Rejection) -> None:
        self._known.update(map(json.dumps, rejection["rows"]))
        self.pending += [_row(each, self._index) for each in rejection["rows"]]
        self.rejections.append(rejection)

    def ask_again(self, rejection: Rejection) -> None:
        """Another function may give other rows for the same solution, or none."""
        self.accepts({self._index[name]: value for name, value in rejection["solution"].items()})

    def pose(self) -> Problem:
        """The problem with all rows so far."""
        self.problem = _extended(self.problem, self.pending)
        self.posed, self.pending = len(self.rejections), []
        return self.problem

    def _ask(self, x: Sparse) -> Rejection | None:
        solution = {self._names[j]: x[j] for j in sorted(x)}
        self.calls += 1
        if not (rows := self._function.rows_for(dict(solution))):
            return None
        stored = {json.dumps(each := _stored(row, self._names)): (each, row) for row in rows}
        new = [pair for text, pair in stored.items() if text not in self._known]
        if any(_excess(row, x) > 0 for _, row in new):
            return {"solution": solution, "rows": [each for each, _ in new]}
        if (most := max(_excess(row, x) for row in rows)) > 0:
            raise InputError(
                f"the lazy function returned a constraint again that a solution misses by only "
                f"{float(most):.1e}, which is a solver's tolerance; let it accept such solutions"
            )
        raise InputError(
            "the lazy function returned no constraint that its solution breaks, so the search "
            f"would not end; the solution was {solution!r:.200}"
        )


def with_lazy_rows(problem: Problem, rejections: Iterable[Rejection]) -> Problem:
    index = {variable.name: j for j, variable in enumerate(problem.variables)}
    return _extended(problem, [_row(row, index) for each in rejections for row in each["rows"]])


def _extended(problem: Problem, rows: Sequence[Row]) -> Problem:
    return replace(problem, rows=(*problem.rows, *rows)) if rows else problem


def _excess(row: Row, x: Sparse) -> Value:
    function, terms = row.function, row.function.linear
    value: Value = sum(terms[j] * x[j] for j in terms.keys() & x.keys())
    for monomial, a in function.products.items():
        value += a * math.prod(x.get(j, 0) for j in monomial)
    below = 0 if row.lower is None else row.lower - value
    return max(below, 0 if row.upper is None else value - row.upper)


def _stored(row: Row, names: Sequence[str]) -> dict[str, Any]:
    def spelled(number: Number | None) -> int | str | None:
        return number if number is None or isinstance(number, int) else format_number(number)

    terms = [[spelled(a), *(names[j] for j in m)] for m, a in sorted(row.function.terms())]
    return {"terms": terms, "lower": spelled(row.lower), "upper": spelled(row.upper)}


def _row(stored: Mapping[str, Any], index: Mapping[str, int]) -> Row:
    def number(given: Any) -> Any:
        return given if given is None or isinstance(given, int) else parse_number(given)

    terms = (([index[name] for name in names], number(a)) for a, *names in stored["terms"])
    sides = number(stored["lower"]), number(stored["upper"])
    return Row(Polynomial.from_terms(terms), *sides, "lazy")
