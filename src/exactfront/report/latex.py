"""A table as LaTeX that fits the text of an `article` page.

Long texts are wrapped, and groups of columns that do not fit side by side become rows. What is
still too wide or too long is cut into parts, one below the other, which repeat the heading and the
columns that name the rows. Widths are in em, and err on the wide side.
"""

import itertools
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

from exactfront.report.tables import Cell, Column, Table

# In \footnotesize, the text of an article at 10, 11 or 12 pt has at least 38.9 em and 45 lines.
_PAGE, _LINES = 38.8, 38
_GAP = 0.9
_COMFORTABLE, _NARROWEST = 5.5, 3.0
_WIDTHS = {
    **dict.fromkeys("bdhknpquvxy", 0.56),
    **dict.fromkeys("acegoz0123456789–_/", 0.51),
    **dict.fromkeys("ijl.,:;!'[]|", 0.31),
    **dict.fromkeys(" -()frst", 0.4),
    **dict.fromkeys("ABCDEFGHIJKLNOPQRSTUVXYZwm%#&+=<>@", 0.84),
}
_WIDEST = 1.1

_GREEK = {
    letter: rf"$\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        # After a line break, LaTeX would take these for the break's own arguments.
        **{character: f"{{{character}}}" for character in "[]*"},
        **dict.fromkeys([*map(chr, range(32)), "\x7f"], " "),
        **_GREEK,
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "–": "--",
        "≥": r"$\geq$",
        "≤": r"$\leq$",
    }
)

_Panel = dict[int, float]
"""The width of each of its columns, by their places in the table."""


def latex(table: Table) -> str:
    """To `\\input`, with the package booktabs."""
    panels = list(_panels(table))
    if table.groups and len(panels) > 1:
        table = _groups_as_rows(table)
        panels = list(_panels(table))
    parts = [
        "\n".join(_tabular(table, rows, panel))
        for panel in panels
        for rows in _pages(table.printed, panel)
    ]
    body = "\\par\\medskip\n".join(f"\\noindent{part}" for part in parts)
    style = f"\\footnotesize\\setlength{{\\tabcolsep}}{{{_GAP / 2}em}}"
    # Within a float or a box the parts are one box, and elsewhere a page may break between them.
    text = f"\\ifinner\\vbox\\fi{{{style}\n{body}\\par}}" if parts[1:] else f"{{{style}%\n{body}}}"
    return f"% {_escaped(table.title)}. {_escaped(table.note)}\n{text}%\n"


def _groups_as_rows(table: Table) -> Table:
    shared = sum(not column.group for column in table.columns)
    groups = [(name, width) for name, width in table.groups if name]
    width = groups[0][1]
    measures = [Column(column.name) for column in table.columns[shared : shared + width]]
    rows: list[list[Cell]] = []
    for row in table.rows:
        heading = row[:shared]
        for number, (name, _) in enumerate(groups):
            cells = row[shared + number * width :][:width]
            if any(cell is not None for cell in cells):
                rows.append([*heading, name, *cells])
                heading = [*row[: table.keys], *[""] * (shared - table.keys)]
    columns = [*table.columns[:shared], Column(""), *measures]
    return replace(table, columns=columns, rows=rows, keys=shared + 1)


def _pages(rows: list[list[str]], panel: _Panel) -> Iterator[list[list[str]]]:
    page: list[list[str]] = []
    used = 0
    for row in rows:
        fills = max(_width(row[place]) / width for place, width in panel.items() if width)
        # Wrapping leaves some of each line empty.
        lines = math.ceil(1.25 * fills) if fills > 1 else 1
        if page and used + lines > _LINES:
            yield page
            page, used = [], 0
        page.append(row)
        used += lines
    yield page


def _panels(table: Table) -> Iterator[_Panel]:
    rows = table.printed
    natural = [
        max(map(_width, ["", *column.name.split(), *(row[place] for row in rows)]))
        for place, column in enumerate(table.columns)
    ]
    textual = table.textual

    def fitted(places: Sequence[int], least: float) -> _Panel:
        """The widest texts give way first."""
        cap = _PAGE
        while True:
            panel = {p: min(natural[p], cap) if textual[p] else natural[p] for p in places}
            if _span(panel, places) <= _PAGE or cap <= least:
                return panel
            cap -= 0.25

    keys, taken = list(range(table.keys)), list[int]()
    for place in range(table.keys, len(natural)):
        wider = [*keys, *taken, place]
        if taken and _span(fitted(wider, _COMFORTABLE), wider) > _PAGE:
            yield fitted([*keys, *taken], _NARROWEST)
            taken = []
        taken.append(place)
    yield fitted([*keys, *taken], _NARROWEST)


def _tabular(table: Table, rows: list[list[str]], panel: _Panel) -> Iterator[str]:
    textual = table.textual
    alignment = "".join("l" if textual[place] else "r" for place in panel)
    yield f"\\begin{{tabular}}{{@{{}}{alignment}@{{}}}}"
    yield r"\toprule"
    if any(table.columns[place].group for place in panel):
        yield from _group_rows(table, panel)
    yield _row(
        [
            _cell(table.columns[p].name, width, "b", "raggedright" if textual[p] else "raggedleft")
            for p, width in panel.items()
        ]
    )
    yield r"\midrule"
    for row in rows:
        yield _row([_cell(row[p], width, "t", "raggedright") for p, width in panel.items()])
    yield r"\bottomrule"
    yield r"\end{tabular}"


def _group_rows(table: Table, panel: _Panel) -> Iterator[str]:
    cells, rules, end = [], [], 0
    for name, group in itertools.groupby(panel, lambda place: table.columns[place].group):
        places = list(group)
        start, end = end + 1, end + len(places)
        alignment = "@{}" * (start == 1) + "c" + "@{}" * (end == len(panel))
        heading = _cell(name, _span(panel, places), "b", "centering")
        cells.append(f"\\multicolumn{{{len(places)}}}{{{alignment}}}{{{heading}}}")
        if name:
            rules.append(f"\\cmidrule({'l' + 'r' * (end < len(panel))}){{{start}-{end}}}")
    yield _row(cells)
    yield " ".join(rules)


def _cell(text: str, width: float, baseline: str, alignment: str) -> str:
    if _width(text) <= width:
        return _escaped(text)
    words = " ".join(_breakable(word, width) for word in text.split())
    return f"\\parbox[{baseline}]{{{width:.2f}em}}{{\\{alignment}\\strut {words}\\strut}}"


def _breakable(word: str, width: float) -> str:
    """A long name may break after its punctuation, or failing that anywhere."""
    parts = [word] if _width(word) <= width else re.findall(r"[^-_/.]+[-_/.]?|.", word)
    pieces = (piece for part in parts for piece in ([part] if _width(part) <= width else part))
    return r"\allowbreak{}".join(map(_escaped, pieces))


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _span(panel: _Panel, places: Sequence[int]) -> float:
    return sum(panel[place] + _GAP for place in places) - _GAP


def _width(text: str) -> float:
    return sum(_WIDTHS.get(character, _WIDEST) for character in text)


def _escaped(text: str) -> str:
    return text.translate(_ESCAPES)
