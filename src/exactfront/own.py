"""Finding, loading and versioning a user's own algorithms and generators."""

import contextlib
import functools
import hashlib
import importlib.util
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any, Literal, get_type_hints

from exactfront.errors import InputError, Stopped, Unbounded
from exactfront.files import shortened
from exactfront.fingerprint import file_digests

Kind = Literal["algorithms", "families"]
"""The name of the folder, and after `exactfront.` that of the group of entry points."""

_FUNCTIONS = {"algorithms": "search", "families": "generate"}


@dataclass(frozen=True)
class Own:
    kind: Kind
    path: Path
    """The file that holds the function."""
    entry_point: str | None = None
    """`module` or `module:function`, if an installed package offers it."""

    @property
    def version(self) -> str:
        return hashlib.sha256(repr(sorted(self.digests().values())).encode()).hexdigest()

    def digests(self) -> dict[Path, str]:
        """Of the file and what it imports from its folder, or of a package's every file."""
        with self.blamed():
            if self.entry_point is None:
                return file_digests([self.path], self.path.parent)
            top = importlib.util.find_spec(self.entry_point.partition(":")[0].partition(".")[0])
            folders = map(Path, (top and top.submodule_search_locations) or ())
            files = [file for folder in folders for file in folder.rglob("*.py")]
            return file_digests([self.path, *files], None)

    def function(self) -> Callable[..., Any]:
        module, _, name = (self.entry_point or "").partition(":")
        name = name or _FUNCTIONS[self.kind]
        with self.blamed():
            loaded = importlib.import_module(module) if module else _run(self.path, self.version)
        found: object = getattr(loaded, name, None)
        if not callable(found):
            raise InputError(f"{self.shown}: it has no function called {name}")
        return found

    @property
    def shown(self) -> str:
        return str(shortened(self.path))

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        """Turn an error of the user's code into a refusal that names its line."""
        try:
            yield
        except (InputError, Stopped, Unbounded):
            raise
        except SyntaxError as error:
            file = shortened(Path(error.filename or self.path))
            raise InputError(f"{file}: line {error.lineno or 1}: {error.msg}") from None
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [f for f in frames if Path(f.filename).parent == self.path.parent]
            place = f"{shortened(Path(own[-1].filename))}: line {own[-1].lineno}" if own else None
            raise InputError(f"{place or self.shown}: {type(error).__name__}: {error}") from error


def find(kind: Kind, name: str) -> Own | None:
    """`name` is that of a file in the folder `kind`, that of an entry point, or a path."""
    if name.endswith(".py"):
        return Own(kind, Path(name).absolute()) if Path(name).is_file() else None
    name = name.replace("_", "-")
    if path := _files(kind).get(name):
        return Own(kind, path.absolute())
    if (value := _entry_points(kind).get(name)) is None:
        return None
    try:
        spec = importlib.util.find_spec(value.partition(":")[0])
    except Exception as error:
        raise InputError(f"the entry point {name} cannot be loaded: {error}") from None
    if not (spec and spec.origin):
        raise InputError(f"the entry point {name} names {value}, which is not installed")
    return Own(kind, Path(spec.origin), value)


def names(kind: Kind) -> list[str]:
    return [*_files(kind), *_entry_points(kind)]


def keywords_of(function: Callable[..., Any]) -> dict[str, Any]:
    """The type of each parameter: as annotated, or else that of its default."""
    hints, kinds = get_type_hints(function), {}
    for name, each in inspect.signature(function).parameters.items():
        plain = type(each.default) in (bool, int, float, str)
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            kinds[name] = hints.get(name, type(each.default) if plain else Any)
    return kinds


def _files(kind: Kind) -> dict[str, Path]:
    return {path.stem.replace("_", "-"): path for path in sorted(Path(kind).glob("[!._]*.py"))}


@functools.cache
def _entry_points(kind: Kind) -> dict[str, str]:
    found = metadata.entry_points(group=f"exactfront.{kind}")
    return {each.name.replace("_", "-"): each.value for each in found}


@functools.cache
def _run(path: Path, version: str) -> ModuleType:
    """Under a name of its own, so that a file such as `random.py` hides no other module."""
    module = ModuleType("exactfront_own_" + hashlib.sha256(bytes(path)).hexdigest()[:12])
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    # Cached bytecode would miss an edit that keeps the file's size, within the same second.
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    return module
