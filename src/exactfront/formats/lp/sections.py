"""Cutting an .lp file at its keywords."""

import functools
import re
from collections import Counter
from dataclasses import dataclass

from exactfront.errors import InputError
from exactfront.formats.text import cut_short, line_at

_KEYWORDS = {
    "min": r"minimi[sz]e|minimum|min",
    "max": r"maximi[sz]e|maximum|max",
    "rows": r"subject +to|such +that|s\.t\.?|st\.?|user +cuts"
    r"|lazy +constraints(?: +-?[0-9](?= *+$))?",
    "general_constraints": r"general +constr(?:aints?|s)?|gencons|g\.c\.",
    "bounds": r"bounds?",
    "binary": r"binary|binaries|bin",
    "general": r"generals?|gen",
    "integer": r"integers?",
    "semicontinuous": r"semi-continuous|semis?",
    "sos": r"sos[12]?",
    "pwl_objective": r"pwlobj",
    "pwl": r"pwl",
    "scenario": r"scenario",
    "end": r"end",
}
KEYWORD = re.compile(
    "|".join(f"(?P<{kind}>{spelling})" for kind, spelling in _KEYWORDS.items()),
    re.IGNORECASE | re.MULTILINE | re.ASCII,
)
UNSUPPORTED = {"pwl_objective": "piecewise-linear objectives", "scenario": "scenarios"}
LOGICAL = ("sos", "general_constraints", "pwl")
ATTRIBUTES = ("priority", "weight", "abstol", "reltol")
ATTRIBUTE = re.compile(rf" *+(?:{'|'.join(ATTRIBUTES)}) *+=", re.IGNORECASE)
_HEADING = re.compile(rf"^( *+)(?:{KEYWORD.pattern})(?![^\s:])( *+:(?= *+$))?", KEYWORD.flags)
_USE_AS_NAME = re.compile(r" *+(?:[:<>=+*^-]|free *+$)", KEYWORD.flags)
_REST_OF_LABEL = re.compile(r"[^:\n]*+:(?!\S*[\])])([^\n]*+)")
_SYMBOLS = {"−": "-", "≤": "<=", "≥": ">=", "\t": " ", "\f": " ", "\xa0": " "}


@dataclass(frozen=True)
class Section:
    kind: str
    line: int
    text: str


def split_sections(text: str) -> list[Section]:
    """The sections before `End`, without comments. The first holds the objectives."""
    text = re.sub(r"\\.*", "", text)
    for symbol, plain in _SYMBOLS.items():
        text = text.replace(symbol, plain)
    headings = _headings(text)
    sections: list[Section] = []
    line = line_at(text, headings[0].start())
    for heading, following in zip(headings, [*headings[1:], None], strict=True):
        body = text[heading.end() : following and following.start()]
        kind = next(kind for kind in _KEYWORDS if heading[kind])
        if kind == "end":
            if text[heading.end() :].strip():
                raise InputError(f"line {line}: the model goes on after `End`")
            return sections
        if sections and kind in ("min", "max"):
            raise InputError(
                f"line {line}: a second objective section; list all objectives under "
                "`Minimize multi-objectives`, and give Weight=-1 to those of the other sense"
            )
        if kind in UNSUPPORTED and body.strip():
            raise InputError(f"line {line}: {UNSUPPORTED[kind]} are not supported")
        sections.append(Section(kind, line, body))
        line += body.count("\n")
    raise cut_short(text, "without `End`")


def _headings(text: str) -> list[re.Match[str]]:
    start = len(text) - len(text.lstrip())
    first = _HEADING.match(text, text.rfind("\n", 0, start) + 1)
    if not first or not (first["min"] or first["max"]):
        raise InputError(f"line {line_at(text, start)}: expected `Minimize` or `Maximize`")
    if text[first.end() :].startswith(":") or re.search(r"; *+$", text[start : start + 4096], re.M):
        raise InputError(
            f"line {line_at(text, start)}: this looks like lp_solve's format; "
            "only the LP format of Gurobi and CPLEX can be read"
        )
    uses = functools.cache(lambda: Counter(re.findall(r"[^\s:<>=+*^-]+", text)))

    def is_name(match: re.Match[str]) -> bool:
        """A line may also start with a variable or row that is called `bin`, say."""
        word = match[0].strip()
        indented = len(match[1]) > len(first[1])
        if indented and not word.endswith(":") and _starts_label(match):
            return True
        if " " in word.rstrip(" :"):
            return False
        if _USE_AS_NAME.match(text, match.end()) and not match["rows"]:
            return True
        if word.endswith(":"):
            return indented and not match["rows"]
        return text.startswith(":", match.end()) or (indented and uses()[word] > 1)

    return [first, *(m for m in _HEADING.finditer(text, first.end()) if not is_name(m))]


def _starts_label(heading: re.Match[str]) -> bool:
    """Whether a keyword is only the first word of a name, as in `max load: Priority=1`."""
    label = _REST_OF_LABEL.match(heading.string, heading.end())
    if not label or ATTRIBUTE.match(label[1]):
        return bool(label)
    if heading["min"] or heading["max"]:
        return bool(re.search("[<>=]", label[1]))
    # Only these headings may share their line with the label of their first statement.
    return not any(heading[kind] for kind in ("rows", "pwl_objective", *LOGICAL))
