"""A result as one file to pass on: a table, a picture or a page. One module per kind of file."""

from pathlib import Path

from exactfront.errors import InputError
from exactfront.files import write_atomically
from exactfront.results.kinds import part
from exactfront.results.result import Result
from exactfront.results.summary import caveats

_MODULES = {
    ".html": "page",
    ".xlsx": "workbook",
    ".csv": "table",
    ".png": "picture",
    ".svg": "picture",
    ".pdf": "picture",
}


def export(result: Result, path: Path, title: str | None) -> list[str]:
    """Write the file, and return what its reader should know."""
    suffix = path.suffix.lower()
    if suffix not in _MODULES:
        raise InputError(f"{path}: the name must end in one of {', '.join(_MODULES)}")
    if path.resolve() in {(result.folder / name).resolve() for name in result.record["files"]}:
        raise InputError(f"{path}: this is a file of the result itself; name another one")
    title = title and title.encode(errors="replace").decode()
    content, notes = part(f"exports.{_MODULES[suffix]}:render")(result, suffix, title)
    write_atomically(path, content)
    return [*caveats(result), *notes]
