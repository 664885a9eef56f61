"""Reading .lp files with exact numbers."""

import math
from typing import cast

from exactfront.errors import InputError
from exactfront.formats.conventions import USUAL, Conventions, able_to_exceed_one
from exactfront.formats.decimals import Side, as_bound, finite_sides
from exactfront.formats.draft import Draft
from exactfront.formats.lp.extended import take_objective_rows
from exactfront.formats.lp.logic import read_logic
from exactfront.formats.lp.sections import ATTRIBUTES, LOGICAL, split_sections
from exactfront.formats.lp.tokens import Tokens, unbroken_names
from exactfront.formats.text import Warn, listed
from exactfront.model.builder import Sum
from exactfront.model.numbers import Number
from exactfront.model.problem import Objective, Problem, Row, Sense, require_objective_count

_GUROBI_BANNER = "LP format - for model browsing"
_MIRRORED = {"<": ">", ">": "<", "=": "="}
_DEFAULTS: dict[str, Number] = {"priority": 0, "weight": 1, "abstol": 0, "reltol": 0}
_COMPARISON = "+, -, <=, >= or ="


def parse(text: str, warn: Warn, conventions: Conventions = USUAL) -> Problem:
    sections = split_sections(text)
    unbroken = unbroken_names(sections, _GUROBI_BANNER in text[:1000], warn)
    draft, several, used = Draft(), False, 0
    integers: set[int] = set()
    for section in sections:
        if section.kind in LOGICAL:
            read_logic(section, draft)
            continue
        tokens = Tokens(section, draft, unbroken)
        try:
            if section.kind in ("min", "max"):
                several = _read_objectives(tokens, draft, cast(Sense, section.kind))
            while tokens.peek():
                _read_statement(section.kind, tokens, draft, integers)
        except InputError as error:
            raise InputError(f"line {tokens.line()}: {error}") from None
        if section.kind in ("min", "max", "rows"):
            used = len(draft.index)
    if not several:
        take_objective_rows(draft, conventions, warn)
    elif conventions.objective_rows:
        raise InputError("the file lists its objectives, so --objective-rows does not apply")
    _warn_of_slips(draft, used, warn)
    return _with_integers(draft, integers, conventions.unbounded_integers, warn)


def _with_integers(draft: Draft, integers: set[int], meaning: str | None, warn: Warn) -> Problem:
    """`integers` are listed under that heading, which to CPLEX is not the same as `Generals`."""
    unbounded = integers.difference(draft.lower, draft.upper, draft.binary, draft.integer)
    draft.integer |= integers
    if meaning == "binary":
        draft.binary |= unbounded
    problem = draft.problem()
    names = set(draft.names(unbounded)) if unbounded and meaning is None else ()
    if names and (doubtful := able_to_exceed_one(problem, names)):
        warn(
            f"{listed(doubtful)}: a variable under `Integers` without bounds is read as a general "
            "integer, as in Gurobi; for the reading of CPLEX and moip_aira, give "
            "--unbounded-integers binary"
        )
    return problem


def _warn_of_slips(draft: Draft, used: int, warn: Warn) -> None:
    """The format allows these, but they are seldom meant. Rows use the first `used` variables."""
    if quotients := [n for n in draft.index if "/" in n and n.partition("/")[0] in draft.index]:
        warn(f"{listed(quotients)}: read as one name; to divide, write a decimal coefficient")
    logical = {j for constraint in draft.logic for j in constraint.variables()}
    # A name that only a logical constraint mentions is as likely a slip, unless it is the result.
    logical &= {*draft.lower, *draft.upper, *draft.binary, *draft.integer}
    logical |= {constraint.result for constraint in draft.logic if constraint.result is not None}
    if strays := [n for j, n in enumerate(list(draft.index)[used:], used) if j not in logical]:
        warn(f"{listed(strays)}: in no objective or row, so perhaps misspelled")
    if empty := {j for j, upper in draft.upper.items() if j not in draft.lower and upper < 0}:
        warn(f"{listed(draft.names(empty))}: the upper bound is below the default lower bound, 0")


def _read_objectives(tokens: Tokens, draft: Draft, sense: Sense) -> bool:
    """Say whether the section is a list of objectives."""
    several = tokens.skip("multi", "-", "objectives") or tokens.skip("multi", "-", "objective")
    while not draft.objectives or tokens.peek():
        require_objective_count(len(draft.objectives) + 1)
        name = tokens.label()
        if draft.objectives and not name:
            tokens.expected("+, -, the name of an objective or `Subject To`")
        attributes: dict[str, Number] = {}
        while (attribute := tokens.peek().lower()) in ATTRIBUTES and tokens.skip(attribute, "="):
            attributes[attribute] = tokens.number()
        objective = Objective(name or "z1", sense, tokens.expression().polynomial())
        if attributes:
            objective = objective.weighted(*(_DEFAULTS | attributes).values())
        draft.objectives.append(objective)
    return several or len(draft.objectives) > 1


def _read_statement(kind: str, tokens: Tokens, draft: Draft, integers: set[int]) -> None:
    if kind == "rows" and (row := tokens.plain_row()):
        draft.rows.append(row)
    elif kind == "rows":
        name, condition = tokens.label(), tokens.condition()
        row = _row(tokens, name)
        if condition:
            draft.add_indicator(*condition, row)
        else:
            draft.rows.append(row)
    elif kind == "bounds":
        _read_bound(tokens, draft)
    elif kind == "binary":
        draft.binary.update(tokens.listed_columns())
    elif kind == "general":
        draft.integer.update(tokens.listed_columns())
    elif kind == "integer":
        integers.update(tokens.listed_columns())
    else:
        draft.semicontinuous |= dict.fromkeys(tokens.listed_columns())


def _row(tokens: Tokens, name: str) -> Row:
    sides: dict[str, Side] = {}
    left = tokens.left_side()
    if left is None:
        body = tokens.expression()
    elif tokens.at_side() and not isinstance(left[1], float):
        body = Sum(constant=left[1])
        _add_side(sides, left[0], tokens.side())
    else:
        _add_side(sides, _MIRRORED[left[0]], left[1])
        body = tokens.expression()
    if comparison := tokens.comparison():
        _add_side(sides, comparison, tokens.side())
    elif not sides:
        tokens.expected(_COMPARISON)
    if not tokens.starts_line() and tokens.peek(1) != ":":
        tokens.expected("the end of the row (variables belong on one side)")
    lower, upper = finite_sides(sides.get(">", -math.inf), sides.get("<", math.inf))
    return Row(body.polynomial(), lower, upper, name)


def _read_bound(tokens: Tokens, draft: Draft) -> None:
    sides: dict[str, Side] = {}
    if left := tokens.left_side():
        _add_side(sides, _MIRRORED[left[0]], left[1])
    j = tokens.column()
    if comparison := tokens.comparison():
        _add_side(sides, comparison, tokens.side())
    elif not sides:
        if not tokens.skip("free"):
            tokens.expected("<=, >=, = or `free`")
        sides = {">": -math.inf}  # As in Gurobi, a stated upper bound stays.
    for direction, value in sides.items():
        (draft.lower if direction == ">" else draft.upper)[j] = as_bound(value)


def _add_side(sides: dict[str, Side], comparison: str, value: Side) -> None:
    for direction in "<>" if comparison == "=" else comparison:
        if direction in sides:
            raise InputError("the two comparisons of a range must point the same way")
        sides[direction] = value
