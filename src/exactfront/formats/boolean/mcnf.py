"""The .mcnf format of Scuttle and BiOptSat: hard clauses, and soft ones for each objective."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

from exactfront.errors import InputError
from exactfront.formats.decimals import Numbers
from exactfront.formats.text import cut_short, quoted
from exactfront.model.builder import Builder, Sum
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, require_objective_count

_LINES = "`h LITERALS 0`, `oOBJECTIVE WEIGHT LITERALS 0` or a comment `c`"


def parse(text: str) -> Problem:
    """An objective is the weight of its soft clauses that are false."""
    lines = text.rstrip().split("\n")
    numbers = Numbers()
    hard: list[tuple[int, ...]] = []
    soft: dict[int, list[tuple[Number, tuple[int, ...]]]] = defaultdict(list)
    for number, line in enumerate(lines, start=1):
        words = line.split()
        if not words or words[0][0] in "cC":
            continue
        try:
            start = 1 if words[0] in ("h", "H") else 2
            objective = _objective(words[0]) if start == 2 else 0
            if words[-1] != "0" or len(words) <= start:
                raise InputError("the clause does not end with 0")
            clause = _clause(words[start:-1])
            if not objective:
                hard.append(clause)
            elif (weight := numbers[words[1]]) < 0:
                raise InputError(f"the weight {words[1]} is negative")
            else:
                soft[objective].append((weight, clause))
        except InputError as error:
            if number == len(lines) and words[-1] != "0" and words[0][0] in "ho":
                raise cut_short(text, "within a clause") from None
            raise InputError(f"line {number}: {error}") from None
    if not soft:
        raise InputError("the file has no objective, which would be lines that start with `o1`")
    builder = Builder()
    literals = chain(*hard, *(clause for own in soft.values() for _, clause in own))
    column = {v: builder.add_variable(f"x{v}") for v in sorted(set(map(abs, literals)))}
    builder.rows = [_row(clause, column) for clause in hard]
    broken: dict[frozenset[int], int] = {}
    for k in range(1, max(soft) + 1):
        total = Sum()
        for weight, clause in soft[k]:
            if len(key := frozenset(clause)) > 1:
                if key not in broken:
                    j = broken[key] = builder.add_variable(f"broken.{len(broken) + 1}")
                    row = _row(clause, column)
                    builder.rows.append(Row(Polynomial({**row.function.linear, j: 1}), row.lower))
                total.add((broken[key],), weight)
                continue
            if not clause or clause[0] > 0:
                total.add((), weight)
            if clause:
                total.add((column[abs(clause[0])],), -weight if clause[0] > 0 else weight)
        builder.objectives.append(Objective(f"z{k}", "min", total.polynomial()))
    return builder.problem()


def _clause(words: Sequence[str]) -> tuple[int, ...]:
    try:
        clause = tuple(map(int, words))
    except ValueError:
        word = next(word for word in words if not re.fullmatch(r"[+-]?[0-9]{1,400}", word))
        raise InputError(f"expected a literal such as 3 or -3, found {quoted(word)}") from None
    if 0 in clause:
        raise InputError("the line goes on after the 0 that ends its clause")
    return clause


def _objective(word: str) -> int:
    if not re.fullmatch(r"[oO][0-9]{1,18}", word):
        raise InputError(f"expected {_LINES}, found {quoted(word)}")
    if not (number := int(word[1:])):
        raise InputError("objectives are numbered from 1")
    require_objective_count(number)
    return number


def _row(clause: Sequence[int], column: dict[int, int]) -> Row:
    terms: dict[int, Number] = {}
    lower = 1
    for literal in clause:
        if literal > 0:
            terms[column[literal]] = 1
        else:
            terms[column[-literal]] = -1
            lower -= 1
    if len(terms) == len(clause):
        return Row(Polynomial(terms), lower)
    distinct = dict.fromkeys(clause)
    # With a literal and its negation, a clause always holds.
    return _row(list(distinct), column) if len(distinct) == len(terms) else Row(Polynomial(), 0)
