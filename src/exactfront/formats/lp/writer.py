"""Writing .lp files as Gurobi does, with exact numbers."""

import re
from collections.abc import Iterable, Iterator, Sequence

from exactfront.formats.decimals import INFINITIES, spell
from exactfront.formats.devices import RANGE_PREFIXES
from exactfront.formats.lp.sections import KEYWORD
from exactfront.formats.lp.tokens import NAME
from exactfront.formats.portable import Portable, portable
from exactfront.formats.text import Warn
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Row, Variable

_WIDTH = 100
_RESERVED = {*INFINITIES, "free", "nan", "subject", "such", "lazy", "user", "delayed"}


def render(problem: Problem, warn: Warn) -> str:
    model = portable(problem, _is_legal_operand if problem.logic else _is_legal, warn)
    names = [variable.name for variable in model.variables]
    helpers: list[Variable] = []
    lines = [*_objectives(model, names, helpers), "Subject To", *_rows(model, names, helpers)]
    sections = {
        "Bounds": [f" {bound}" for v in [*model.variables, *helpers] if (bound := _bound(v))],
        "Binaries": _wrapped(v.name for v in model.variables if v.binary),
        "Generals": _wrapped(v.name for v in model.variables if v.integer and not v.binary),
        "SOS": list(_ordered_sets(model)),
        "General Constraints": list(_general_constraints(model)),
    }
    for heading, body in sections.items():
        lines += [heading, *body] if body else []
    return "\n".join([*lines, "End\n"])


def _is_legal(name: str) -> bool:
    reserved = name.lower() in _RESERVED or KEYWORD.fullmatch(name)
    return bool(NAME.fullmatch(name)) and not reserved and not set(name) & set(":;\\−≤≥")


def _is_legal_operand(name: str) -> bool:
    """In a list of operands, brackets must pair up, and S1 or S2 would start a set."""
    outside = re.sub(r"\[[^()\[\]]*\]|\([^()\[\]]*\)", "", name)
    return _is_legal(name) and not set(outside) & set("()[],") and name not in ("S1", "S2")


def _objectives(model: Portable, names: Sequence[str], helpers: list[Variable]) -> Iterator[str]:
    several = not model.quadratic_objective
    yield f"{model.sense.capitalize()}imize" + " multi-objectives" * several
    attributes = list(model.attributes())
    for k, (name, function) in enumerate(model.functions()):
        stated = " Priority={} Weight={} AbsTol={} RelTol={}".format(*attributes[k])
        yield f" {name}:" + stated * several
        # A file orders its variables by first use, so the first objective names them all.
        linear = function.linear.items() if k else enumerate(function.dense(len(names)))
        terms = [_term(value, names[j]) for j, value in linear]
        if function.constant:
            # Gurobi would take a lone number here for the name of a variable.
            helpers.append(Variable(f"Constant{k}", 1, 1, False))
            terms.append(_term(function.constant, helpers[-1].name))
        if function.products:
            terms += ["+ [", *_products(function, names, 2), "] / 2"]
        yield from _wrapped(terms)


def _rows(model: Portable, names: Sequence[str], helpers: list[Variable]) -> Iterator[str]:
    stated: list[tuple[list[str], Row]] = [([], row) for row in model.rows]
    stated += [([f"{names[i.binary]} = {i.active} ->"], i.row) for i in model.indicators]
    for condition, row in stated:
        terms = [_term(value, names[j]) for j, value in row.function.linear.items()]
        if row.lower is not None and row.upper is not None and row.lower < row.upper:
            # Gurobi reads no two-sided row, and has this spelling of its own.
            helpers.append(Variable(RANGE_PREFIXES[0] + row.name, 0, row.upper - row.lower, False))
            terms.append(_term(1, helpers[-1].name))
        if row.function.products:
            terms += ["+ [", *_products(row.function, names, 1), "]"]
        comparison = "<=" if row.lower is None else ">=" if row.upper is None else "="
        side = (row.lower if row.upper is None else row.upper) or 0
        yield from _wrapped([f"{row.name}:", *condition, *terms, f"{comparison} {spell(side)}"])


def _ordered_sets(model: Portable) -> Iterator[str]:
    for each, keyword, words in model.spelled_logic(functions=False):
        members = (f"{word}:{k}" for k, word in enumerate(words, start=1))
        yield from _wrapped([f"{each.name}: {keyword} ::", *members])


def _general_constraints(model: Portable) -> Iterator[str]:
    for each, keyword, (result, *words) in model.spelled_logic(functions=True):
        call = [f"{each.name}: {result} = {keyword} (", *" , ".join(words).split(), ")"]
        points = [f"({spell(x)}, {spell(y)})" for x, y in each.points]
        yield from _wrapped([*call, ":", *points] if points else call)


def _term(value: Number, name: str) -> str:
    size = "" if value in (1, -1) else spell(value).removeprefix("-") + " "
    return f"{'-' if value < 0 else '+'} {size}{name}"


def _products(function: Polynomial, names: Sequence[str], factor: int) -> Iterator[str]:
    for (i, j), value in function.products.items():
        yield _term(factor * value, f"{names[i]} ^2" if i == j else f"{names[i]} * {names[j]}")


def _bound(variable: Variable) -> str:
    name, lower, upper = variable.name, variable.lower, variable.upper
    if upper is None:
        return f"{name} free" if lower is None else f"{name} >= {spell(lower)}" if lower else ""
    if lower == upper:
        return f"{name} = {spell(upper)}"
    if variable.binary:
        return ""
    return f"{'-infinity' if lower is None else spell(lower)} <= {name} <= {spell(upper)}"


def _wrapped(parts: Iterable[str]) -> list[str]:
    lines: list[str] = []
    for part in parts:
        if lines and len(lines[-1]) + len(part) < _WIDTH:
            lines[-1] += f" {part}"
        else:
            lines.append(f"{'   ' if lines else ' '}{part}")
    return lines
