"""The words of one section of an .lp file, and the expressions that they form."""

import bisect
import math
import re
from collections.abc import Collection, Sequence
from typing import NoReturn

from exactfront.errors import InputError
from exactfront.formats.decimals import INFINITIES, Numbers, Side
from exactfront.formats.draft import Draft
from exactfront.formats.lp.sections import ATTRIBUTE, LOGICAL, Section
from exactfront.formats.text import Warn, listed, quoted
from exactfront.limits import MAX_DEGREE
from exactfront.model.builder import Sum
from exactfront.model.numbers import Number, divide
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row

_OPERATORS = r"\s+\-*^<>=:\[\]\\"
_SUBSCRIPT = r"\[(?:[^\s\[\]]++|\[[^\s\[\]]*+\])*+\]|\([^\s()]*+\)"
NAME = re.compile(rf"[^{_OPERATORS}0-9.,;/()](?:{_SUBSCRIPT}|[^{_OPERATORS}(]++|\()*+")
NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
_TOKEN = re.compile(rf"{NAME.pattern}|{NUMBER}|<?->|[<>=]=|=[<>]|\S")
_COMPARISONS = {"<": "<", "<=": "<", "=<": "<", ">": ">", ">=": ">", "=>": ">", "=": "=", "==": "="}
_LISTS = ("binary", "general", "integer", "semicontinuous")
_UNFINISHED = frozenset(["+", "-", "*", "^", "/", "[", "->", "<->", *_COMPARISONS])
_SPACED_LABEL = re.compile(r" *+(?!multi-objective)([^-+*^/\[\]<>=:][^<>=]*):", re.IGNORECASE)
_WORD = r"(?!(?i:inf))[A-Za-z_][\w.]*+(?:\[[\w,]*+\]|\([\w,]*+\))?+"
_TERM = rf"(?:{NUMBER} ++)?+{_WORD} ++"
# `b = 1` may be the condition of an indicator, whose arrow is on the next line.
_PLAIN_ROW = re.compile(
    rf" *+{_WORD}: ++(?!{_WORD} ++=)(?:[+-] ++)?{_TERM}(?:[+-] ++{_TERM})*+[<>]?= ++-?{NUMBER} *+"
)
_SIGNS = ("+", "-")
_NUMBER_STARTS = frozenset("0123456789.")


def unbroken_names(sections: Sequence[Section], by_gurobi: bool, warn: Warn) -> set[str]:
    """Words such as `BRK-B` that are one name, though elsewhere `x-y` is a difference.

    Gurobi writes any name as it is, and puts spaces around every operator. In other files such
    a word is a name only if it is listed as an integer variable.
    """
    lists = [s.text for s in sections if s.kind in _LISTS]
    declared = {word for text in lists for word in text.split()}
    words = set()
    if by_gurobi:
        texts = (section.text for section in sections if section.kind not in LOGICAL)
        words = {word.removesuffix(":") for text in texts for word in text.split()}
    names = {word for word in declared | words if not _TOKEN.fullmatch(word)} - {"multi-objectives"}
    names = {word for word in names if re.fullmatch(r"[^-+*^/\[\]<>=:][^<>=:]+", word)}
    doubtful = [
        name
        for name in sorted(names - declared)
        if (parts := NAME.findall(name)) and words.issuperset(parts)
    ]
    if doubtful:
        warn(f"{listed(doubtful)}: read as one name, as Gurobi does; an expression needs spaces")
    return names


def _spaced_label(line: str) -> re.Match[str] | None:
    """Several words before the line's first colon. One within a name, as in t[8:30], is none."""
    for count, token in enumerate(_TOKEN.finditer(line)):
        if token[0] == ":":
            return _SPACED_LABEL.fullmatch(line, 0, token.end()) if count > 1 else None
    return None


class Tokens:
    def __init__(self, section: Section, draft: Draft, unbroken: Collection[str]) -> None:
        self._words: list[str] = []
        self._line_ends: list[int] = []
        self._first_line = section.line
        self._at = 0
        self._draft = draft
        self._unbroken = unbroken
        self._numbers = Numbers()
        for line in section.text.split("\n"):
            if section.kind == "rows" and _PLAIN_ROW.fullmatch(line) and self._is_between_rows():
                self._words.append(" " + line)
                self._line_ends.append(len(self._words))
                continue
            if ":" in line and (label := _spaced_label(line)) and self._is_label(label):
                self._words += [label[1].rstrip(), ":"]
                line = line[label.end() :]
            if unbroken:
                for word in line.split():
                    name, colon, _ = word.partition(":")
                    whole = name in unbroken and name + colon == word
                    self._words += [name, *colon] if whole else _TOKEN.findall(word)
            else:
                self._words += _TOKEN.findall(line)
            self._line_ends.append(len(self._words))
        self._count = len(self._words)
        self._words += [""] * 5

    def _is_between_rows(self) -> bool:
        words = self._words
        if not words or words[-1][0] == " ":
            return True
        before = [word for word in words[-3:-1] if word not in _SIGNS]
        return self._is_number(words[-1]) and bool(before) and before[-1] in _COMPARISONS

    def plain_row(self) -> Row | None:
        """A shortcut for a line like `c: 3 x - y >= 2`, which is kept as one word after a space."""
        if (line := self._words[self._at])[0] != " ":
            return None
        label, *words, comparison, last = line.split()
        index, numbers, sign = self._draft.index, self._numbers, 1
        terms: list[tuple[int, Number]] = []
        weight: Number = 1
        for word in words:
            if word in _SIGNS:
                sign, weight = -1 if word == "-" else 1, 1
            elif word[0] in _NUMBER_STARTS:
                weight = numbers[word]
            else:
                terms.append((index.setdefault(word, len(index)), weight if sign > 0 else -weight))
        function, side = Polynomial(dict(terms)), numbers[last]
        if len(function.linear) < len(terms) or not all(function.linear.values()):
            function = Polynomial.from_terms(((j,), a) for j, a in terms)
        self._at += 1
        sides = None if comparison == "<=" else side, None if comparison == ">=" else side
        return Row(function, *sides, label[:-1])

    def _is_label(self, label: re.Match[str]) -> bool:
        """Whether all before a line's colon is one name, and not the end of an expression too."""
        before = self._words[-3:]
        if before and before[-1] in _UNFINISHED:
            return False
        # After a label or an attribute, the expression is still to come.
        after_attribute = any(
            ATTRIBUTE.match("".join(self._words[-back : 2 - back])) for back in (3, 4)
        )
        if before[-1:] == [":"] or after_attribute:
            is_term = re.match("[0-9.]", label[1]) or re.search(r"[-+*^]", label[1])
            return not is_term and bool(ATTRIBUTE.match(label.string, label.end()))
        return True

    def line(self, ahead: int = 0) -> int:
        at = min(self._at + ahead, self._count - 1)
        return self._first_line + bisect.bisect_right(self._line_ends, at)

    def peek(self, ahead: int = 0) -> str:
        """An empty string at the end."""
        return self._words[self._at + ahead]

    def skip(self, *words: str) -> bool:
        """Pass these words, in any case, if they come next."""
        found = all(self.peek(ahead).lower() == word for ahead, word in enumerate(words))
        self._at += len(words) if found else 0
        return found

    def starts_line(self) -> bool:
        return not self._at or not self.peek() or self.line(-1) < self.line()

    def expected(self, what: str) -> NoReturn:
        word = self.peek()
        if word in ("->", "<->"):
            raise InputError("an indicator constraint starts with a binary variable = 0 or = 1")
        if word == ",":
            what += " (numbers take a decimal point and no thousands separator)"
        raise InputError(f"expected {what}, found {quoted(word) if word else 'the next section'}")

    def label(self) -> str:
        if self.peek(1) != ":":
            return ""
        self._at += 2
        return self.peek(-2)

    def condition(self) -> tuple[int, int, str] | None:
        """The variable, its value and the arrow, if a statement starts like `b = 1 ->`."""
        if self.peek(1) != "=":
            return None
        arrow = "<-" if (self.peek(3), self.peek(4)) == ("<", "-") else self.peek(3)
        if arrow not in ("->", "<-", "<->") or not self._is_name(self.peek()):
            return None
        j = self.column()
        self._at += 1
        if (value := self.number()) not in (0, 1):
            raise InputError("the variable of an indicator constraint is compared with 0 or 1")
        self._at += 2 if arrow == "<-" else 1
        return j, int(value), arrow

    def comparison(self) -> str:
        """One of < > and =, or an empty string if none comes next."""
        comparison = _COMPARISONS.get(self.peek(), "")
        self._at += bool(comparison)
        return comparison

    def column(self) -> int:
        word = self.peek()
        j = self._draft.index.get(word)
        if j is None:
            if not self._is_name(word):
                self.expected("a variable")
            j = self._draft.column(word)
        self._at += 1
        return j

    def listed_columns(self) -> list[int]:
        """A name may hold commas, but people also type them between names."""
        index, parts = self._draft.index, self.peek().replace(",", " ").split()
        if self.peek() in index or not all(part in index for part in parts):
            return [self.column()]
        self._at += 1
        return [index[part] for part in parts]

    def number(self) -> Number:
        sign = self._sign()
        if not self._is_number(self.peek()):
            self.expected("a number")
        value = self._numbers[self.peek()]
        self._at += 1
        return value if sign > 0 else -value

    def side(self) -> Side:
        start, sign = self._at, self._sign()
        if any(map(self.skip, INFINITIES)):
            return sign * math.inf
        self._at = start
        return self.number()

    def at_side(self) -> bool:
        """Whether a lone number comes next, and after it a comparison or the end of the line."""
        start = self._at
        self._sign()
        found = self._is_number(self.peek()) or self.peek().lower() in INFINITIES
        if found:
            self._at += 1
            found = self.peek() in _COMPARISONS or self.starts_line()
        self._at = start
        return found

    def left_side(self) -> tuple[str, Side] | None:
        """The comparison and the number, if a statement starts like `3 <=`."""
        start = self._at
        if self.at_side():
            value = self.side()
            if comparison := self.comparison():
                return comparison, value
        self._at = start
        return None

    def expression(self) -> Sum:
        total = Sum()
        first = self.peek(1) != ":" and self.peek() not in ("", *_COMPARISONS)
        while first or self._words[self._at] in _SIGNS:
            first, sign = False, self._sign()
            if self._words[self._at] == "[":
                self._bracket(total, sign)
            else:
                total.add(*self._term(sign))
                self._plain_terms(total.linear)
        return total

    def _plain_terms(self, linear: dict[int, Number]) -> None:
        """A shortcut for terms like `+ 3 x` or `- x` in known variables, as most of a file is."""
        words, index, at = self._words, self._draft.index, self._at
        while words[at] in _SIGNS:
            name = at + 1 + self._is_number(words[at + 1])
            j = index.get(words[name])
            if j is None or j in linear or words[name + 1] in ("*", "^", ":"):
                break
            self._at = at + 1
            value = self._numbers[words[at + 1]] if name > at + 1 else 1
            linear[j] = value if words[at] == "+" else -value
            at = name + 1
        self._at = at

    def _bracket(self, total: Sum, sign: int) -> None:
        self._at += 1
        terms: list[tuple[list[int], Number]] = []
        while not self.skip("]"):
            if terms and self.peek() not in _SIGNS:
                self.expected("+, - or ]")
            terms.append(self._term(sign * self._sign()))
        divisor = self.number() if self.skip("/") else 1
        if not divisor:
            raise InputError("a function divides by zero")
        for factors, value in terms:
            total.add(factors, divide(value, divisor))

    def _term(self, sign: int) -> tuple[list[int], Number]:
        words = self._words
        value: Number = sign
        if self._is_number(words[self._at]):
            value = self._numbers[words[self._at]]
            value = value if sign > 0 else -value
            self._at += 1
            if words[self._at] == "*":
                self._at += 1
            elif not self._is_name(words[self._at]) or words[self._at + 1] == ":":
                return [], value
        factors = [self.column()]
        while words[self._at] in ("*", "^"):
            if self.skip("^"):
                power = self.number()
                if not isinstance(power, int) or power < 1:
                    raise InputError("a power must be a positive whole number")
                factors += factors[-1:] * min(power - 1, MAX_DEGREE)
            else:
                self._at += 1
                factors.append(self.column())
            if len(factors) > MAX_DEGREE:
                raise InputError(f"a polynomial's degree is beyond the limit of {MAX_DEGREE}")
        return factors, value

    def _sign(self) -> int:
        sign = 1
        while (word := self._words[self._at]) in _SIGNS:
            sign = sign if word == "+" else -sign
            self._at += 1
        return sign

    def _is_number(self, word: str) -> bool:
        return word[:1] in _NUMBER_STARTS and word not in self._unbroken

    def _is_name(self, word: str) -> bool:
        return word in self._draft.index or word in self._unbroken or bool(NAME.match(word))
