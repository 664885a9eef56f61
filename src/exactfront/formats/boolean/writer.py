"""A model of binary variables as an .opb or .mcnf file, which hold integers and no names."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from exactfront.errors import InputError
from exactfront.formats.text import Warn, listed, quoted
from exactfront.model.logic import lowered
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Row

_Terms = dict[tuple[int, ...], int]
"""The weight of each product of literals. The literal -3 says that x3 is 0."""

_MOST_NODES = 10**6


class _Constraint(NamedTuple):
    terms: _Terms
    least: int
    is_equation: bool
    name: str


def render_opb(problem: Problem, warn: Warn) -> str:
    model = _Numbered(problem, warn)

    def spelled(terms: _Terms) -> str:
        return " ".join(
            " ".join([f"{a:+}", *(f"x{v}" if v > 0 else f"~x{-v}" for v in product)])
            for product, a in (terms or {(1,): 0}).items()
        )

    lines = []
    for objective, function in zip(problem.objectives, model.objectives, strict=True):
        factor = _whole_factor([function.constant, *function.coefficients()])
        terms, constant = model.terms(function, factor), int(factor * function.constant)
        if constant:  # A variable and its negation add up to 1.
            v = next(iter(terms), (1,))[0]
            terms |= {(v,): terms.get((v,), 0) + constant, (-v,): constant}
        _warn_of_values(objective.name, factor, 0, warn)
        lines.append(f"{objective.sense}: {spelled(terms)} ;")
    rows = [
        f"{spelled(terms)} {'=' if is_equation else '>='} {least} ;"
        for terms, least, is_equation, _ in model.constraints(equations=True)
    ]
    header = f"#variable= {max(model.numbers, default=1)} #constraint= {len(rows)}"
    return "\n".join([*(f"* {line}" for line in [header, *model.legend]), *lines, *rows, ""])


def render_mcnf(problem: Problem, warn: Warn) -> str:
    model = _Numbered(problem, warn)
    if any(f.products for f in (*model.objectives, *(row.function for row in problem.rows))):
        raise InputError("the format holds no products of variables; write .opb")
    lines = [f"c {line}" for line in model.legend]
    unused = itertools.count(max(model.numbers, default=0) + 1)
    for terms, least, _, name in model.constraints(equations=False):
        weights, shift = _positive(terms)
        clauses = _clauses(weights, least - shift, unused, name)
        lines += [" ".join(map(str, ["h", *clause, 0])) for clause in clauses]
    for k, (objective, function) in enumerate(
        zip(problem.objectives, model.objectives, strict=True)
    ):
        factor = _whole_factor([function.constant, *function.coefficients()])
        factor *= 1 if objective.sense == "min" else -1
        weights, least = _positive(model.terms(function, factor))
        least += int(factor * function.constant)
        _warn_of_values(objective.name, factor, max(-least, 0), warn)
        lines += [f"o{k + 1} {weight} {-literal} 0" for literal, weight in weights.items()]
        if least > 0 or not weights:  # An empty clause is always false.
            lines.append(f"o{k + 1} {max(least, 0)} 0")
    return "\n".join([*lines, ""])


class _Numbered:
    """A variable such as x7 keeps its number, and the others get the next ones."""

    def __init__(self, stated: Problem, warn: Warn) -> None:
        self._problem = problem = lowered(stated)
        if not problem.objectives:
            raise InputError("the model has no objective")
        self.objectives = [
            o.function for o in problem.objectives if isinstance(o.function, Polynomial)
        ]
        if len(self.objectives) < len(problem.objectives):
            raise InputError("an objective is no polynomial; only .mof.json can hold this model")
        for v in problem.variables:
            if not v.integer or v.lower is None or v.upper is None or v.lower <= -1 or v.upper >= 2:
                raise InputError(
                    f"the format holds only binary variables, and {quoted(v.name)} is none; "
                    "write .lp or .mof.json"
                )
        names = [variable.name for variable in problem.variables]
        own = {name: int(name[1:]) for name in names if re.fullmatch(r"x[1-9][0-9]{0,6}", name)}
        unused = itertools.count(max(own.values(), default=0) + 1)
        new = {name: next(unused) for name in names if name not in own}
        self.numbers = [own.get(name) or new[name] for name in names]
        renamed = {name: f"x{number}" for name, number in new.items()}
        labels = [(o.name, f"z{k}") for k, o in enumerate(problem.objectives, start=1)]
        changed = [*renamed.items(), *(pair for pair in labels if pair[0] != pair[1])]
        self.legend = [f"{label} is {name!a}" for name, label in changed]
        if changed:
            warn(
                f"the format cannot hold the name {listed([name for name, _ in changed])}; it is "
                f"written as {changed[0][1]}, and comments list the names"
            )

    def terms(self, function: Polynomial, factor: int) -> _Terms:
        terms: _Terms = {}
        for monomial, a in function.without_constant().terms():
            product = tuple(dict.fromkeys(self.numbers[j] for j in monomial))
            terms[product] = terms.get(product, 0) + int(factor * a)
        return terms

    def constraints(self, *, equations: bool) -> Iterator[_Constraint]:
        problem = self._problem
        fixed = [(j, v) for j, v in enumerate(problem.variables) if not v.binary]
        for row in (*problem.rows, *(Row(Polynomial({j: 1}), v.lower, v.upper) for j, v in fixed)):
            yield from self._sides(row, equations)
        for indicator in problem.indicators:
            off = self.numbers[indicator.binary] * (-1 if indicator.active else 1)
            for side in self._sides(indicator.row, False):
                if (gap := side.least - sum(min(a, 0) for a in side.terms.values())) > 0:
                    yield side._replace(
                        terms=side.terms | {(off,): side.terms.get((off,), 0) + gap}
                    )

    def _sides(self, row: Row, equations: bool) -> Iterator[_Constraint]:
        function, factor = row.function, _whole_factor(row.function.coefficients())
        ends = [(factor, row.lower), (-factor, row.upper)]
        levels = [(f, f * (side - function.constant)) for f, side in ends if side is not None]
        is_equation = equations and row.lower == row.upper and not any(b % 1 for _, b in levels)
        for f, level in levels[:1] if is_equation else levels:
            yield _Constraint(self.terms(function, f), math.ceil(level), is_equation, row.name)


def _whole_factor(numbers: Iterable[Number]) -> int:
    return math.lcm(*(number.denominator for number in numbers))


def _warn_of_values(name: str, factor: int, shift: int, warn: Warn) -> None:
    if factor != 1 or shift:
        warn(
            f"the format cannot hold objective {quoted(name)} as it is; its values are "
            f"multiplied by {factor}" + f", and {shift} is added" * bool(shift)
        )


def _positive(terms: _Terms) -> tuple[dict[int, int], int]:
    """Linear terms as positive weights on literals, and the constant that is left."""
    weights, constant = dict[int, int](), 0
    for (literal,), a in terms.items():
        weights[abs(literal)] = weights.get(abs(literal), 0) + (a if literal > 0 else -a)
        constant += a * (literal < 0)
    constant += sum(min(a, 0) for a in weights.values())
    return {v if a > 0 else -v: abs(a) for v, a in weights.items() if a}, constant


def _clauses(
    weights: Mapping[int, int], least: int, unused: Iterator[int], name: str
) -> Iterator[Sequence[int]]:
    """For Σ weight · literal ≥ least. A row that is no clause becomes a decision diagram.

    Each of its nodes is a new variable, which says that the remaining literals give so much.
    """
    if least <= 0:
        return
    rest, size = sum(weights.values()), 0
    if rest < least or all(weight >= least for weight in weights.values()):
        yield [] if rest < least else list(weights)
        return
    nodes: dict[int, list[int]] = {least: []}
    for literal, weight in sorted(weights.items(), key=lambda term: -term[1]):
        rest -= weight
        needs = sorted({need for own in nodes for need in (own, own - weight) if 0 < need <= rest})
        following = {need: next(unused) for need in needs}
        for need, unless in nodes.items():
            if need > weight:
                yield [*unless, following[need - weight]]
            yield [*unless, literal, *([following[need]] if need <= rest else [])]
        nodes = {need: [-node] for need, node in following.items()}
        if (size := size + len(nodes)) > _MOST_NODES:
            place = f"the row {quoted(name)}" if name else "a row"
            raise InputError(f"{place} would take over {_MOST_NODES:,} clauses; write .opb")
