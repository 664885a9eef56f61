"""Writing free MPS with exact numbers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from exactfront.errors import InputError
from exactfront.formats.decimals import spell
from exactfront.formats.portable import Portable, portable
from exactfront.formats.text import Warn
from exactfront.model.logic import FUNCTIONS
from exactfront.model.numbers import Number, divide
from exactfront.model.preference import Preference, completed
from exactfront.model.problem import Problem, Row, Variable

_LEGAL_NAME = re.compile(r"(?!(?:MARKER|RHS|RNG|BND|Q[A-Z]{6,7})$)[^\s*$']\S*")
# Among operands, these would read as a constant or as the start of a constraint.
_LEGAL_OPERAND = re.compile(rf"(?![-+.0-9]|(?i:S[12]|{'|'.join(FUNCTIONS)})$){_LEGAL_NAME.pattern}")


def render(problem: Problem, warn: Warn) -> str:
    """Gurobi's and CPLEX's form, in which a weight gives each objective its sense."""
    model = _portable(problem, warn)
    return "\n".join(_lines(model, weights=not model.quadratic_objective))


def render_mop(problem: Problem, warn: Warn) -> str:
    if len({objective.sense for objective in problem.objectives}) > 1:
        raise InputError(
            "a .mop file has one sense for all objectives, and this model has both; "
            "write .mps, .lp or .mof.json"
        )
    model = _portable(problem, warn)
    stated = completed([objective.preference for objective in problem.objectives])
    if stated != completed([None] * len(stated)) and set(stated) != {
        Preference(stated[0].priority)
    }:
        warn("a .mop file holds no priorities, weights or tolerances; they are left out")
    return "\n".join(_lines(model, weights=False))


def _portable(problem: Problem, warn: Warn) -> Portable:
    """In MPS, the row of an indicator is one of the rows."""
    model = portable(problem, (_LEGAL_OPERAND if problem.logic else _LEGAL_NAME).fullmatch, warn)
    return replace(model, rows=[*model.rows, *(each.row for each in model.indicators)])


def _lines(model: Portable, weights: bool) -> Iterator[str]:
    yield from ("NAME          model", "OBJSENSE", f"    {model.sense.upper()}", "ROWS")
    attributes = list(model.attributes()) if weights else []
    for k, (name, _) in enumerate(model.functions()):
        yield f" N  {name}" + (f"  {' '.join(attributes[k])}" if weights else "")
    for row in model.rows:
        kind = "G" if row.upper is None else "E" if row.lower == row.upper else "L"
        yield f" {kind}  {row.name}"
    yield "COLUMNS"
    yield from _columns(model)
    yield "RHS"
    sides = [(name, -function.constant) for name, function in model.functions()]
    sides += [
        (row.name, (row.lower if row.upper is None else row.upper) or 0) for row in model.rows
    ]
    yield from (_record("", "RHS", name, side) for name, side in sides if side)
    if ranges := [_record("", "RNG", r.name, width) for r in model.rows if (width := _width(r))]:
        yield from ("RANGES", *ranges)
    yield "BOUNDS"
    for variable in model.variables:
        yield from (_record(kind, "BND", variable.name, end) for kind, end in _bounds(variable))
    names = [variable.name for variable in model.variables]
    if sets := list(_ordered_sets(model)):
        yield from ("SOS", *sets)
    yield from _matrices(model, names)
    if model.indicators:
        yield "INDICATORS"
        yield from (_record("IF", i.row.name, names[i.binary], i.active) for i in model.indicators)
    if general := list(_general_constraints(model)):
        yield from ("GENCONS", *general)
    yield "ENDATA\n"


def _ordered_sets(model: Portable) -> Iterator[str]:
    for each, keyword, words in model.spelled_logic(functions=False):
        yield f" {keyword} {each.name}"
        yield from (f"    {word:8}  {k}" for k, word in enumerate(words, start=1))


def _general_constraints(model: Portable) -> Iterator[str]:
    for each, keyword, (result, *operands) in model.spelled_logic(functions=True):
        yield f" {keyword} {each.name}"
        if each.points:
            yield f"    {operands[0]}  {result}"
            yield from (f"    {spell(x)}  {spell(y)}" for x, y in each.points)
        else:
            yield from (f"    {word}" for word in (result, *operands))


def _record(kind: str, first: str, second: str, value: Number | None) -> str:
    """Short names and numbers fall in the columns of fixed MPS."""
    return f" {kind:2} {first:8}  {second:8}  {'' if value is None else spell(value)}".rstrip()


def _width(row: Row) -> Number:
    return 0 if row.lower is None or row.upper is None else row.upper - row.lower


def _columns(model: Portable) -> Iterator[str]:
    entries: list[list[str]] = [[] for _ in model.variables]
    functions = model.functions()
    for name, function in functions + [(row.name, row.function) for row in model.rows]:
        for j, value in function.linear.items():
            entries[j].append(_record("", model.variables[j].name, name, value))
    marking = False
    for variable, records in zip(model.variables, entries, strict=True):
        if variable.integer != marking:
            marking = variable.integer
            yield _marker("INTORG" if marking else "INTEND")
        yield from records or [_record("", variable.name, functions[0][0], 0)]
    if marking:
        yield _marker("INTEND")


def _marker(kind: str) -> str:
    return f"    MARKER    'MARKER'                 '{kind}'"


def _bounds(variable: Variable) -> Iterator[tuple[str, Number | None]]:
    """Whatever readers disagree on is stated: an integer's upper bound, and 0 below a negative."""
    lower, upper = variable.lower, variable.upper
    if variable.binary:
        yield "BV", None
    elif lower == upper:
        yield "FR" if lower is None else "FX", lower
    else:
        if lower != 0 or (upper is not None and upper < 0):
            yield "MI" if lower is None else "LO", lower
        if upper is not None or variable.integer:
            yield "PL" if upper is None else "UP", upper


def _matrices(model: Portable, names: Sequence[str]) -> Iterator[str]:
    if model.quadratic_objective:
        yield "QUADOBJ"
        for (i, j), value in model.functions()[0][1].products.items():
            yield _record("", names[i], names[j], 2 * value if i == j else value)
    for row in model.rows:
        if row.function.products:
            yield f"QCMATRIX   {row.name}"
        for (i, j), value in row.function.products.items():
            for a, b in {(i, j): None, (j, i): None}:
                yield _record("", names[a], names[b], value if i == j else divide(value, 2))
