"""The OPB format of the pseudo-Boolean competitions, with a line `min:` for each objective."""

import re
from collections.abc import Iterator, Sequence
from typing import cast

from exactfront.errors import InputError
from exactfront.formats.decimals import Numbers
from exactfront.formats.text import Warn, cut_short, line_at, quoted
from exactfront.model.builder import Builder, Sum
from exactfront.model.numbers import Number, common_step, simplest
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import (
    Logical,
    Objective,
    Problem,
    Row,
    Sense,
    Variable,
    require_objective_count,
)

_NAME = re.compile(r"[^\W\d][\w.\[\](),{}^#$]*")
_TOKEN = re.compile(rf"[<>=≤≥!]+|[+−-]|\d(?:[\d.,]|[eE][+-]?\d)*|\.\d+|~?{_NAME.pattern}|[^\s*]")
_COMMENT = re.compile(r"(^|;)[^\S\n]*\*.*", re.MULTILINE)
_OBJECTIVE = re.compile(r"\s*(min|max|soft)\s*:", re.IGNORECASE)
_STATED_ROWS = re.compile(r"\s*\*.*#constraint= *(\d{1,15})\b")
_RELATIONS = {">=": ">=", "≥": ">=", "<=": "<=", "≤": "<=", "=": "=", "==": "=", ">": ">", "<": "<"}
_SIGNS = {"+": 1, "-": -1, "−": -1}
_NUMBERED = re.compile(r"(?<![^\s~*:+-])x([1-9][0-9]{0,6})(?![^\s<>=+*-])")
_PLAIN_ROWS = re.compile(
    r"(?:(?:\s++[+-]?\d{1,12}+ ++~?x[1-9]\d{0,6}+)++ *+[<>]?= *+[+-]?\d{1,15}+ *+;)++", re.ASCII
)
_SHORTEST_RUN, _LONGEST_RUN = 2**12, 2**20
"""In characters. With the digits above, no sum within a row of a run leaves 64 bits."""


def parse(text: str, warn: Warn) -> Problem:
    stated = _STATED_ROWS.match(text)
    text = _without_comments(text)
    if text[text.rfind(";") + 1 :].strip():
        raise cut_short(text, "without a `;`")
    pieces = list(_pieces(text))
    # x2 comes before x10, whichever is used first.
    found = (
        n for start, end, run in pieces if not run for n in _NUMBERED.findall(text, start, end)
    )
    numbers = sorted(set(map(int, found)))
    if runs := [text[start:end] for start, end, run in pieces if run]:
        from exactfront.formats.boolean.runs import numbered

        numbers, rows = numbered(runs, numbers)
    reader = _Reader(numbers)
    for start, end, run in pieces:
        try:
            if run:
                reader.rows += next(rows)
            else:
                reader.take(text[start:end])
        except InputError as error:
            line = line_at(text, end - len(text[start:end].lstrip()))
            raise InputError(f"line {line}: {error}") from None
    if not reader.objectives:
        raise InputError("the file has no objective, which would be a line that starts with `min:`")
    if stated and int(stated[1]) > len(reader.rows):
        warn(
            f"its first line announces {int(stated[1]):,} constraints and it holds "
            f"{len(reader.rows):,}, so it may be cut short"
        )
    return reader.problem()


class _Reader(Builder):
    def __init__(self, numbers: Sequence[int]) -> None:
        super().__init__()
        self.variables = [Variable(f"x{number}", 0, 1) for number in numbers]
        self.index = {variable.name: j for j, variable in enumerate(self.variables)}
        self._numbers = Numbers()
        self._products: dict[frozenset[int], int] = {}
        self._literals = self.index.copy()
        """By spelling. That of `~x` is the complement ~j of its variable's number."""

    def take(self, statement: str) -> None:
        if objective := _OBJECTIVE.match(statement):
            self._take_objective(objective[1].lower(), _TOKEN.findall(statement, objective.end()))
        elif tokens := _TOKEN.findall(statement):
            self._take_row(tokens)

    def _take_objective(self, sense: str, tokens: Sequence[str]) -> None:
        if sense == "soft":
            raise InputError("soft constraints, as in WBO files, are not supported")
        if ":" in tokens or not _RELATIONS.keys().isdisjoint(tokens):
            raise InputError("the objective does not end with a `;`")
        require_objective_count(number := len(self.objectives) + 1)
        self.objectives.append(Objective(f"z{number}", cast(Sense, sense), self._sum(tokens)))

    def _take_row(self, tokens: Sequence[str]) -> None:
        at = next((at for at, token in enumerate(tokens) if token in _RELATIONS), None)
        if at is None:
            raise InputError("expected `min:`, `max:`, or a constraint with >=, = or <=")
        function, relation = self._sum(tokens[:at]), _RELATIONS[tokens[at]]
        sign, *right = tokens[at + 1 :] or [""]
        if len(right) != (sign in _SIGNS) or not sign:
            raise InputError(f"expected one number and a `;` after {tokens[at]}")
        side = _SIGNS.get(sign, 1) * self._numbers[tokens[-1]] - function.constant
        if relation in "<>":
            step = common_step([side, *function.coefficients()])
            side += step if relation == ">" else -step
        side = simplest(side)
        sides = None if "<" in relation else side, None if ">" in relation else side
        self.rows.append(Row(function.without_constant(), *sides))

    def _sum(self, tokens: Sequence[str]) -> Polynomial:
        """A term is a sign, a number and literals, of which the first two may be left out."""
        total, at, end = Sum(), 0, len(tokens)
        while at < end:
            weight: Number = 1
            while at < end and tokens[at] in _SIGNS:
                weight, at = weight * _SIGNS[tokens[at]], at + 1
            start = at
            if at < end and tokens[at][0] in "0123456789.":
                weight, at = weight * self._numbers[tokens[at]], at + 1
            factors = []
            while at < end and (j := self._literal(tokens[at])) is not None:
                factors.append(j)
                at += 1
            if at == start:
                found = quoted(tokens[at]) if at < end else "nothing"
                raise InputError(f"expected a number or a variable, found {found}")
            if not factors and at < end and tokens[at] not in _SIGNS:
                raise InputError(
                    f"expected a variable after {tokens[start]}, found {quoted(tokens[at])}"
                )
            j = factors[0] if len(factors) == 1 else self._product(factors) if factors else None
            if j is None or j < 0:
                total.add((), weight)
            if j is not None:
                total.add((max(j, ~j),), weight if j >= 0 else -weight)
        return total.polynomial()

    def _literal(self, token: str) -> int | None:
        if token not in self._literals:
            name = token.removeprefix("~")
            if not _NAME.fullmatch(name):
                return None
            if name not in self._literals:
                self._literals[name] = self.add_variable(name)
            self._literals["~" + name] = ~self._literals[name]
        return self._literals[token]

    def _product(self, literals: Sequence[int]) -> int:
        """A variable for their conjunction. Multiplied out, each `~` would double the terms."""
        if (key := frozenset(literals)) not in self._products:
            j = self._products[key] = self.add_variable(f"and.{len(self._products) + 1}")
            operands = [
                Polynomial({i: 1}) if i >= 0 else Polynomial({~i: -1}, constant=1)
                for i in sorted(key)
            ]
            self.add_logical(Logical("and", j, tuple(operands)))
        return self._products[key]


def _without_comments(text: str) -> str:
    """Lines keep their numbers. Comments mostly stand at the top, so the rest is not searched."""
    end = text.find("\n", text.rfind("*") + 1) + 1 or len(text)
    return _COMMENT.sub(r"\1", text[:end]) + text[end:]


def _pieces(text: str) -> Iterator[tuple[int, int, bool]]:
    """The span of each statement or long run of plain ones, and whether it is such a run."""
    start = short_until = 0
    while (end := text.find(";", start)) >= 0:
        if start >= short_until and (run := _PLAIN_ROWS.match(text, start, start + _LONGEST_RUN)):
            short_until = run.end()
            if run.end() - start >= _SHORTEST_RUN:
                yield start, (start := run.end()), True
                continue
        yield start, end, False
        start = end + 1
