"""Reading the sections of an MPS file, with exact numbers."""

import re
from collections.abc import Callable, Iterator, Sequence

from exactfront.errors import InputError
from exactfront.formats.conventions import USUAL, Conventions
from exactfront.formats.mps.records import Records
from exactfront.formats.text import Warn, cut_short, quoted
from exactfront.model.problem import Problem

_Fields = list[str]
_UNSUPPORTED = {
    "SETS": "Xpress's sets",
    "PWLOBJ": "piecewise-linear objectives",
    "SCENARIOS": "scenarios",
}
_PLAIN: dict[str, Callable[[Records, _Fields], None]] = {
    "OBJSENSE": Records.sense,
    "OBJSENS": Records.sense,
    "OBJNAME": Records.objective_name,
    "ROWS": Records.row,
    "LAZYCONS": Records.row,
    "USERCUTS": Records.row,
    "COLUMNS": Records.entries,
    "RHS": Records.right_hand_side,
    "RANGES": Records.range,
    "BOUNDS": Records.bound,
    "INDICATORS": Records.indicator,
    "SOS": Records.ordered_set,
    "GENCONS": Records.general,
    "PWLNAM": Records.piecewise_name,
    "PWLCON": Records.piecewise_point,
}
_LISTING = (Records.ordered_set, Records.general)
"""These sections have records of one word."""
_QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")
_SETS = ("RHS", "RANGES")
_HEADINGS = {*_PLAIN, *_QUADRATIC, *_UNSUPPORTED, "NAME", "CSECTION", "ENDATA"}
_FIXED_LINE = re.compile(r" (.{2}) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})(?: .*)?")
_PULP_SENSE = re.compile(r"\s*\* ?SENSE: ?(Maximize|Minimize)\s*", re.IGNORECASE | re.ASCII)
_CPLEX_BANNER = "* ENCODING="
_LONGEST_ROW = 1000
_WEIGHTED = re.compile(r"(.*?\S)((?: ++[-+.0-9eE]++){4})")
_END = re.compile(r"^[^\S\n]*+ENDATA[^\S\n]*+$", re.MULTILINE | re.IGNORECASE)


def parse(text: str, warn: Warn, conventions: Conventions = USUAL) -> Problem:
    if not _END.search(text):
        raise cut_short(text, "without ENDATA")
    try:
        records = _read(text, str.split)
    except InputError:
        if _has_spaces_in_fixed_fields(text):
            records = _read(text, _fixed_fields)
        elif text.startswith(_CPLEX_BANNER):
            records = _read(text, _padded_fields)
        else:
            raise
    return records.finish(warn, conventions.unbounded_integers)


def _read(text: str, split: Callable[[str], _Fields]) -> Records:
    records = Records()
    take: Callable[[Records, _Fields], None] = _refusal("expected NAME, OBJSENSE or ROWS")
    for number, line in enumerate(_lines(text), start=1):
        fields = split(line)
        if not fields or line[0] == "*" or fields[0] == "*":
            # PuLP states the sense only in this comment, before all else.
            if not records.declared and (comment := _PULP_SENSE.fullmatch(line)):
                records.assume_sense(comment[1])
            continue
        try:
            if "$" in line:
                fields = records.without_comment(fields)
            if not _is_heading(line, fields, records, take in _LISTING):
                take(records, fields)
            elif records.ended:
                raise InputError("the model goes on after ENDATA")
            else:
                take = _begin_section(fields, records)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    return records


def _lines(text: str) -> Iterator[str]:
    """One block at a time, since a list of all lines is several times the size of the text."""
    start = 0
    while (end := text.find("\n", start + 2**20)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")


def _is_heading(line: str, fields: Sequence[str], records: Records, listing: bool) -> bool:
    """Free MPS need not indent its data, so a heading is told by its word and its length."""
    word = fields[0].upper()
    if listing and (word not in _HEADINGS or (line[0].isspace() and records.is_column(fields[0]))):
        return False
    if word not in _HEADINGS:
        if len(fields) == 1 and records.declared and word[:3] not in ("MIN", "MAX"):
            raise InputError(f"{quoted(fields[0])} is neither a known section nor a full record")
        return False
    if len(fields) == 1 or not records.declared:
        return True
    if len(fields) == 2:
        return fields[0] not in records.declared and (
            word not in _SETS or fields[1] not in records.declared
        )
    return word == "CSECTION" and not line[0].isspace()


def _begin_section(fields: _Fields, records: Records) -> Callable[[Records, _Fields], None]:
    word, arguments = fields[0].upper(), fields[1:]
    records.begin_section()
    if word == "ENDATA":
        records.ended = True
        return _refusal("the model goes on after ENDATA")
    if word == "NAME":
        return _refusal("expected OBJSENSE or ROWS")
    if word == "CSECTION":
        raise InputError("cones (section CSECTION) are not supported")
    if word in _UNSUPPORTED:
        return _refusal(f"{_UNSUPPORTED[word]} (section {word}) are not supported")
    if word in _QUADRATIC:
        records.begin_matrix(word, arguments)
        return Records.matrix_entry
    if arguments and word.startswith("OBJ"):
        _PLAIN[word](records, arguments)
    return _PLAIN[word]


def _refusal(message: str) -> Callable[[Records, _Fields], None]:
    def refuse(*_: object) -> None:
        raise InputError(message)

    return refuse


def _fixed_fields(line: str) -> _Fields:
    if not line.startswith(" "):
        return line.strip().split(maxsplit=1)
    match = None if "'MARKER'" in line else _FIXED_LINE.fullmatch(line.ljust(61))
    return [field.strip() for field in match.groups() if field.strip()] if match else line.split()


def _padded_fields(line: str) -> _Fields:
    """CPLEX writes long names with their spaces, and two or more spaces between fields."""
    if not line.startswith(" "):
        return line.strip().split(maxsplit=1)
    kind, rest = line[:4].split(), line[4:].strip()
    if kind == ["N"] and len(rest) < _LONGEST_ROW and (weighted := _WEIGHTED.fullmatch(rest)):
        return [*kind, weighted[1], *weighted[2].split()]
    return [*kind, *filter(None, re.split(" {2,}", rest))]


def _has_spaces_in_fixed_fields(text: str) -> bool:
    """Only then does reading by columns differ from reading by words."""
    records = [
        line
        for line in _lines(text)
        if line.startswith(" ") and len(line.split()) > 1 and "'MARKER'" not in line
    ]
    return all(_FIXED_LINE.fullmatch(line.ljust(61)) for line in records) and any(
        _fixed_fields(line) != line.split() for line in records
    )
