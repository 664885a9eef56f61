"""The parts of a model that a conflict can name."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from exactfront.model.logic import KINDS
from exactfront.model.problem import Indicator, Logical, Problem, Row, Variable
from exactfront.reductions.limits import Limit

_SHOWN_TERMS = 4


class Bound(NamedTuple):
    variable: int
    side: str


@dataclass(eq=False)
class Condition:
    """Constraints of one name stand and fall together."""

    name: str
    parts: list[Row | Indicator | Logical | Bound | Limit] = field(default_factory=list)


def domains(problem: Problem) -> list[Variable]:
    """The variables without their bounds. To be 0 or 1 is a type, like being an integer."""
    switches = {indicator.binary for indicator in problem.indicators}
    switches.update(*(each.variables() for each in problem.logic if KINDS[each.kind].boolean))
    return [
        Variable(v.name, 0, 1) if v.binary or j in switches else replace(v, lower=None, upper=None)
        for j, v in enumerate(problem.variables)
    ]


def is_empty(variable: Variable) -> bool:
    if variable.lower is None or variable.upper is None:
        return False
    return (math.ceil(variable.lower) if variable.integer else variable.lower) > variable.upper


def constraints(problem: Problem) -> list[Condition]:
    named: list[tuple[str, Row | Indicator | Logical]] = []
    for number, row in enumerate(problem.rows, start=1):
        named.append((row.name or f"row {number} ({_spelt(row, problem)})", row))
    for number, each in enumerate(problem.indicators, start=1):
        condition = f"{problem.variables[each.binary].name} = {each.active}"
        unnamed = f"indicator {number} ({condition} -> {_spelt(each.row, problem)})"
        named.append((each.row.name or unnamed, each))
    for number, logical in enumerate(problem.logic, start=1):
        named.append((logical.name or f"{logical.kind}{number}", logical))
    conditions: dict[str, Condition] = {}
    for name, part in named:
        conditions.setdefault(name, Condition(name)).parts.append(part)
    return list(conditions.values())


def _spelt(row: Row, problem: Problem) -> str:
    """A row without a name is known by its first terms."""
    terms = []
    for (monomial, a), _ in zip(row.function.terms(), range(_SHOWN_TERMS + 1), strict=False):
        factors = [f"{abs(float(a)):g}"] * (a not in (1, -1) or not monomial)
        factors += [problem.variables[j].name for j in monomial]
        terms.append(f"{'-' if a < 0 else '+'} {' '.join(factors)}")
    terms[_SHOWN_TERMS:] = ["+ ..."] * (len(terms) > _SHOWN_TERMS)
    text = " ".join(terms).removeprefix("+ ") or "0"
    lower, upper = (None if s is None else f"{float(s):.10g}" for s in (row.lower, row.upper))
    if lower and upper:
        return f"{text} = {lower}" if lower == upper else f"{lower} <= {text} <= {upper}"
    return f"{text} >= {lower}" if lower else f"{text} <= {upper}"
