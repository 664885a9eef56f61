"""Model files, told apart by their suffix."""

import bz2
import contextlib
import gc
import gzip
import lzma
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from exactfront.errors import InputError
from exactfront.files import write_atomically
from exactfront.formats import kirlik, lp, mof, mps, vlp
from exactfront.formats.boolean import mcnf, opb, writer
from exactfront.formats.conventions import Conventions
from exactfront.formats.text import Warn, placed, read_text
from exactfront.model.problem import Problem
from exactfront.model.remarks import keeping_warnings, warn_of_input


class _Format(NamedTuple):
    parse: Callable[[str, Warn, Conventions], Problem]
    render: Callable[[Problem, Warn], str] | None = None


_FORMATS = {
    ".mof.json": _Format(lambda text, *_: mof.parse(text), lambda problem, _: mof.render(problem)),
    ".lp": _Format(lp.parse, lp.render),
    ".mps": _Format(mps.parse, mps.render),
    ".mop": _Format(mps.parse, mps.render_mop),
    ".vlp": _Format(lambda text, *_: vlp.parse(text)),
    ".dat": _Format(lambda text, *_: kirlik.parse(text)),
    ".opb": _Format(lambda text, warn, _: opb.parse(text, warn), writer.render_opb),
    ".mopb": _Format(lambda text, warn, _: opb.parse(text, warn), writer.render_opb),
    ".mcnf": _Format(lambda text, *_: mcnf.parse(text), writer.render_mcnf),
}
_PACKERS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": lambda content: gzip.compress(content, compresslevel=6, mtime=0),
    ".xz": lambda content: lzma.compress(content, preset=2),
    ".bz2": bz2.compress,
}
MODEL_SUFFIXES = tuple(_FORMATS)
"""Each may be in any case, and followed by ".gz", ".xz" or ".bz2"."""

_MANY_OBJECTS = 200_000
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".rda", ".rds")
_PRICES_HINT = "; `exactfront generate portfolio --prices FILE` makes a model of prices"


def model_stem(path: Path) -> str | None:
    """The file's name without its model suffix, or None if it has no such suffix.

    >>> model_stem(Path("a/Plan.v2.MOF.json.gz")), model_stem(Path("prices.csv"))
    ('Plan.v2', None)
    """
    for suffix in MODEL_SUFFIXES:
        for ending in (suffix + packing for packing in ("", *_PACKERS)):
            if path.name.lower().endswith(ending):
                return path.name[: -len(ending)]
    return None


def read_problem(
    path: Path,
    *,
    objective_rows: int | None = None,
    keep_objective: bool = False,
    unbounded_integers: str | None = None,
) -> Problem:
    """The keywords are those of `Conventions`."""
    conventions = Conventions(objective_rows, keep_objective, unbounded_integers)
    return keeping_warnings(lambda: _read(path, conventions))


def _read(path: Path, conventions: Conventions) -> Problem:
    suffix = _suffix(path)
    with working_on(str(path)) as warn:
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises if access is denied)
            raise InputError("this is a folder, and a model file is needed")
        if suffix not in _FORMATS:
            known = ", ".join(MODEL_SUFFIXES)
            hint = _PRICES_HINT if suffix in _TABLE_SUFFIXES else ""
            raise InputError(f"the suffix names no known format (known: {known}){hint}")
        conventions.require_fit(suffix)
        text = read_text(path)
        if not text or text.isspace():
            raise InputError("the file is empty")
        return replace(_FORMATS[suffix].parse(text, warn, conventions), source=str(path))


def write_problem(problem: Problem, path: Path) -> None:
    with working_on(str(path)) as warn:
        writers = {suffix: each.render for suffix, each in _FORMATS.items() if each.render}
        if _suffix(path) not in writers:
            known = ", ".join(writers)
            raise InputError(f"the suffix names no format that can be written (known: {known})")
        try:
            content = writers[_suffix(path)](problem, warn).encode()
        except UnicodeEncodeError:
            raise InputError("a name in the model is not valid Unicode") from None
    write_atomically(path, _PACKERS.get(path.suffix.lower(), bytes)(content))


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Millions of new objects without cycles would have it scan them again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            if gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
                # This makes them old at once, without the two scans that it would take.
                gc.freeze()
                gc.unfreeze()
            gc.enable()


@contextlib.contextmanager
def working_on(place: str) -> Iterator[Warn]:
    """Name the place in refusals, and in warnings, which are given only if nothing is refused."""
    remarks: list[str] = []
    with collector_paused(), placed(place):
        yield remarks.append
    for remark in remarks:
        warn_of_input(f"{place}: {remark}")


def _suffix(path: Path) -> str:
    name = path.stem if path.suffix.lower() in _PACKERS else path.name
    _, dot, ending = name.lower().rpartition(".")
    return ".mof.json" if dot + ending == ".json" else dot + ending
