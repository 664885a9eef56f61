"""From a model on which an algorithm is wrong to the smallest such model nearby."""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import cast

from exactfront.contract.cases import Case, enumerated, is_enumerable
from exactfront.errors import UnsupportedError
from exactfront.model.builder import substituted
from exactfront.model.numbers import Number, format_number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem

_SECONDS = 20


def shrunk(case: Case, fault: str, fault_of: Callable[[Case], str | None]) -> tuple[Case, str]:
    """Take any simpler model that is wrong too, until there is none."""
    end, progress = time.monotonic() + _SECONDS, is_enumerable(case.problem)
    while progress:
        progress = False
        for problem in _simpler(case.problem):
            if time.monotonic() > end:
                break
            smaller = Case(case.name, problem, enumerated(problem))
            with contextlib.suppress(UnsupportedError):
                if found := fault_of(smaller):
                    case, fault, progress = smaller, found, True
                    break
    return case, fault


def _simpler(problem: Problem) -> Iterator[Problem]:
    rows, variables, functions = problem.rows, problem.variables, _functions(problem)
    for at in range(len(rows)):
        yield replace(problem, rows=[*rows[:at], *rows[at + 1 :]])
    for at in range(len(variables) if len(variables) > 1 else 0):
        yield substituted(problem, {at: 0})
    for at, variable in enumerate(variables):
        lower, upper = cast(Number, variable.lower), cast(Number, variable.upper)
        for low, high in [(lower + 1, upper), (lower, upper - 1)] if upper - lower > 1 else []:
            narrower = replace(variable, lower=low, upper=high)
            yield replace(problem, variables=[*variables[:at], narrower, *variables[at + 1 :]])
    for at, function in enumerate(functions):
        terms = dict(function.terms())
        for monomial, value in terms.items():
            for smaller in dict.fromkeys([0, int(value / 2)]) if value else ():
                changed = Polynomial.from_terms((terms | {monomial: smaller}).items())
                yield _with(problem, [*functions[:at], changed, *functions[at + 1 :]])


def _functions(problem: Problem) -> list[Polynomial]:
    objectives = [cast(Polynomial, objective.function) for objective in problem.objectives]
    return [*objectives, *(row.function for row in problem.rows)]


def _with(problem: Problem, functions: list[Polynomial]) -> Problem:
    new = iter(functions)
    objectives = [replace(objective, function=next(new)) for objective in problem.objectives]
    rows = [replace(row, function=next(new)) for row in problem.rows]
    return replace(problem, objectives=objectives, rows=rows)


def algebra(problem: Problem) -> Iterator[str]:
    """The model as one would write it on paper."""

    def spelt(function: Polynomial) -> str:
        terms = []
        for monomial, value in function.terms():
            factor = [] if monomial and value in (1, -1) else [format_number(value).lstrip("-")]
            names = [problem.variables[j].name for j in monomial]
            terms += [" ".join(["-" if value < 0 else "+", *factor, *names])] if value else []
        return " ".join(terms).removeprefix("+ ") or "0"

    def between(lower: Number | None, text: str, upper: Number | None) -> str:
        low, high = ([] if side is None else [format_number(side)] for side in (lower, upper))
        return " <= ".join([*low, text, *high])

    for objective, function in zip(problem.objectives, _functions(problem), strict=False):
        yield f"{objective.sense} {objective.name} = {spelt(function)}"
    for row in problem.rows:
        yield between(row.lower, spelt(row.function), row.upper)
    for variable in problem.variables:
        bounds = between(variable.lower, variable.name, variable.upper)
        yield f"{bounds}, integer" if variable.integer else bounds
