"""The sections `SOS`, Gurobi's `General Constraints` and CPLEX's `Pwl`.

They are cut by their own punctuation, since elsewhere a name may hold commas and parentheses.
"""

import re

from exactfront.errors import InputError
from exactfront.formats.decimals import Numbers
from exactfront.formats.draft import Draft, cplex_piecewise, function_kind
from exactfront.formats.lp.sections import Section
from exactfront.formats.lp.tokens import NAME, NUMBER
from exactfront.formats.text import quoted
from exactfront.model.logic import ORDERED_SETS, takes_constants
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Breakpoint, Logical

_SIGNED = rf"[+-]? *+{NUMBER}"
_LABEL = r"(?:([^:=\n]*+):\s*+)?"
_SPACE = re.compile(r"\s*+")
_SET = re.compile(rf"{_LABEL}[Ss]([12])\s*+::")
_MEMBER = re.compile(rf"([^\s:]++)\s*+:\s*+({_SIGNED})(?![^\s,]),?")
_RESULT = re.compile(rf"{_LABEL}(?:\( [^()]*+\)\s*+)?([^\s=]++)\s*+=")
_FUNCTION = re.compile(r"\w++")
_WORD = re.compile(r"\S++")
_NUMBER = re.compile(_SIGNED)
_POINT = re.compile(rf"\(\s*+({_SIGNED})\s*+,\s*+({_SIGNED})\s*+\)")
_OPENING, _COLON = re.compile(r"\("), re.compile(":")
_PUNCTUATION = re.compile(r"[()\[\],]")


def read_logic(section: Section, draft: Draft) -> None:
    scanner = _Scanner(section.text, draft)
    read = {"sos": scanner.ordered_set, "pwl": scanner.piecewise}.get(section.kind, scanner.general)
    try:
        while scanner.more():
            draft.add_logical(read())
    except InputError as error:
        line = section.line + section.text.count("\n", 0, scanner.place)
        raise InputError(f"line {line}: {error}") from None


class _Scanner:
    def __init__(self, text: str, draft: Draft) -> None:
        self.place = 0
        """Where the last thing that was read or missed begins."""
        self._text, self._at = text.rstrip(), 0
        self._draft = draft
        self._numbers = Numbers()

    def more(self) -> bool:
        return self._at < len(self._text)

    def ordered_set(self) -> Logical:
        name, order = self._take(_SET, "a set such as `name: S1 :: x:1 y:2`").groups("")
        members = []
        while member := self._next(_MEMBER):
            weight = self._numbers[member[2].replace(" ", "")]
            members.append((Polynomial({self._column(member[1]): 1}), weight))
        return ORDERED_SETS[order].weighted(members, name.strip())

    def general(self) -> Logical:
        name, result = self._take(_RESULT, "`name: r = MAX ( x , y )` or the like").groups("")
        j, kind = self._column(result), function_kind(self._take(_FUNCTION, "a function")[0])
        operands = tuple(
            Polynomial(constant=self._numbers[word.replace(" ", "")])
            if takes_constants(kind) and word not in self._draft.index and _NUMBER.fullmatch(word)
            else Polynomial({self._column(word): 1})
            for word in self._arguments()
        )
        if kind.name != "piecewise":
            return Logical(kind.name, j, operands, name.strip())
        self._take(_COLON, "a colon and the breakpoints")
        return Logical(kind.name, j, operands, name.strip(), self._points())

    def piecewise(self) -> Logical:
        name, result = self._take(_RESULT, "`name: y = x SLOPE (X, Y) … SLOPE`").groups("")
        j, argument = self._column(result), self._column(self._take(_WORD, "a variable")[0])
        before = self._take(_NUMBER, "the slope before the first breakpoint")[0]
        inner = self._points()
        after = self._take(_NUMBER, "a breakpoint (X, Y), or the slope after the last one")[0]
        slopes = [self._numbers[slope.replace(" ", "")] for slope in (before, after)]
        return cplex_piecewise(j, Polynomial({argument: 1}), inner, slopes, name.strip())

    def _arguments(self) -> list[str]:
        start, depth, words = self._take(_OPENING, "(").end(), 0, []
        for mark in _PUNCTUATION.finditer(self._text, start):
            if not depth and mark[0] in ",)":
                words.append(self._text[start : mark.start()].strip())
                start = mark.end()
                if mark[0] == ")":
                    self._at = start
                    return [] if words == [""] else self._rejoined(words)
            else:
                depth += (mark[0] in "([") - (mark[0] in ")]")
        raise InputError("a parenthesis is not closed")

    def _rejoined(self, words: list[str]) -> list[str]:
        """Gurobi puts spaces around the commas between operands, and none in a name like `a,b`."""
        inside = self._text[self.place + 1 : self._at - 1]
        spaced = [word.strip() for word in re.split(r"\s,\s", inside)]
        known = all(word in self._draft.index or _NUMBER.fullmatch(word) for word in spaced)
        return spaced if known else words

    def _points(self) -> tuple[Breakpoint, ...]:
        points = []
        while point := self._next(_POINT):
            x, y = (self._numbers[number.replace(" ", "")] for number in point.groups())
            points.append((x, y))
        return tuple(points)

    def _column(self, word: str) -> int:
        if word not in self._draft.index and not NAME.fullmatch(word):
            raise InputError(f"expected a variable, found {quoted(word)}")
        return self._draft.column(word)

    def _next(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self._text, self._start())
        if match:
            self.place, self._at = match.span()
        return match

    def _take(self, pattern: re.Pattern[str], what: str) -> re.Match[str]:
        if match := self._next(pattern):
            return match
        self.place = self._start()
        rest = self._text[self.place :].partition("\n")[0]
        raise InputError(f"expected {what}, found {quoted(rest) if rest else 'the next section'}")

    def _start(self) -> int:
        space = _SPACE.match(self._text, self._at)
        return space.end() if space else self._at
