"""Excel workbooks."""

import io
import re
import zipfile
from typing import Any
from xml.parsers import expat

from exactfront.errors import InputError
from exactfront.prices import lines

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
SIGNATURES = (b"PK\x03\x04", _OLD_EXCEL)

_ADDRESS = re.compile(rb"""[<:]c\s(?:[^<>]{0,200}\s)?r=["']([A-Za-z]+)(\d{1,12})[^<>/]*>""")


def read(content: bytes, wanted: str | None) -> dict[str, list[lines.Line]]:
    import fastexcel

    _require_modest_workbook(content)
    try:
        book = fastexcel.read_excel(content)
        return {name: _sheet_lines(book, name, wanted) for name in book.sheet_names}
    except fastexcel.FastExcelError as error:
        raise InputError(f"the workbook is damaged ({str(error).splitlines()[0]})") from None


def _require_modest_workbook(content: bytes) -> None:
    """The reader sets aside room for every cell up to the furthest one."""
    if content.startswith(_OLD_EXCEL):
        raise InputError("this workbook is encrypted or in the old .xls format; save it as .xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            lines.require_few_bytes(sum(member.file_size for member in members))
            markup = (m for m in members if m.filename.lower().endswith((".xml", ".rels")))
            parts = list(map(archive.read, markup))
        for part in parts:
            # The reader never returns from some XML that is cut short.
            expat.ParserCreate().Parse(part, True)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Damage shows as errors of zipfile, zlib, expat and the codecs.
        raise InputError(f"the workbook is damaged or cut short ({error})") from None
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("this archive is no .xlsx workbook; save the prices as .xlsx or CSV")
    for part in parts:
        if addresses := _ADDRESS.findall(part):
            letters = {letters.upper()[:8] for letters, _ in addresses}
            width = max(sum((c - 64) * 26**k for k, c in enumerate(s[::-1])) for s in letters)
            lines.require_few_cells(width * max(int(row) for _, row in addresses))


def _sheet_lines(book: Any, name: str, wanted: str | None) -> list[lines.Line]:
    def load(kind: str) -> Any:
        return book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind)

    if wanted not in (None, name):
        return []
    sheet = load("string")
    if wanted is None and sheet.visible != "visible":
        return []
    # As text, a number is cut to nine decimals; and only a cell that is a number has a truth value.
    views = (view.to_polars().iter_rows() for view in (sheet, load("float"), load("boolean")))
    return lines.tidy_lines(
        lines.Line(f"sheet {name!r}, row {number}", list(map(_spell, *row)))
        for number, row in enumerate(zip(*views, strict=True), start=1)
    )


def _spell(text: str | None, number: float | None, truth: bool | None) -> str:
    if number is None or truth is None or text in ("true", "false"):
        return text or ""
    return lines.spell_float(number)
