"""Hashes of the package's own code, which follow imports and ignore comments and layout."""

import ast
import functools
import hashlib
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

_ROOT = Path(__file__).parent
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)
# The registry only names modules, and the version changes whether or not the code does.
_IGNORED = {"exactfront", "exactfront._version", "exactfront.planning.registry"}


def code_digest(modules: Iterable[str]) -> str:
    """Covers these modules and all of the package that they import. Nothing is run."""
    digests = sorted((module, _inspect(path)[0]) for module, path in _imported(modules).items())
    return hashlib.sha256(repr(digests).encode()).hexdigest()


def module_digests(modules: Iterable[str]) -> dict[Path, str]:
    """Of each file that `code_digest` covers."""
    return {path: _inspect(path)[0] for path in _imported(modules).values()}


def file_digests(files: Iterable[Path], folder: Path | None) -> dict[Path, str]:
    """Of a user's files as they are now, and of the modules that they import from `folder`."""
    digests: dict[Path, str] = {}
    waiting = list(files)
    while waiting:
        if (path := waiting.pop()) not in digests:
            digests[path], imports = _inspect_now(path)
            bases = [folder.joinpath(*name.split(".")) for name in imports] if folder else []
            waiting += filter(None, map(_file_of, bases))
    return digests


@functools.cache
def package_version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def _imported(modules: Iterable[str]) -> dict[str, Path]:
    found: dict[str, Path] = {}
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module not in found and module not in _IGNORED and (path := _source(module)):
            found[module] = path
            waiting += _inspect(path)[1]
    return found


@functools.cache
def _source(module: str) -> Path | None:
    package, *parts = module.split(".")
    if package != __package__ or not parts:
        return None
    return _file_of(_ROOT.joinpath(*parts))


def _file_of(base: Path) -> Path | None:
    return next((p for p in (base.with_suffix(".py"), base / "__init__.py") if p.is_file()), None)


@functools.cache
def _inspect(path: Path) -> tuple[str, list[str]]:
    return _inspect_now(path)


def _inspect_now(path: Path) -> tuple[str, list[str]]:
    tree = ast.parse(path.read_bytes(), path)
    imports: list[str] = []
    for statement in _statements(tree):
        if isinstance(statement, ast.Import):
            imports += [alias.name for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            imports += [
                statement.module,
                *(f"{statement.module}.{a.name}" for a in statement.names),
            ]
        elif isinstance(statement, _DOCUMENTED):
            statement.body = [part for part in statement.body if not _is_docstring(part)]
    return hashlib.sha256(ast.dump(tree).encode()).hexdigest(), imports


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, block, ()):
            yield from _statements(child)


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
