"""Hashes of the package's own code, which follow imports and ignore comments and layout."""

import ast
import functools
import hashlib
from collections.abc import Callable, Iterable, Iterator
from importlib import metadata
from pathlib import Path

_ROOT = Path(__file__).parent
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)
# The registry only names modules, and the version changes whether or not the code does.
_IGNORED = {"exactfront._version", "exactfront.planning.registry"}


def code_digest(modules: Iterable[str]) -> str:
    """Covers these modules and all of the package that they import. Nothing is run."""
    found = module_digests(modules).items()
    digests = sorted((str(path.relative_to(_ROOT)), digest) for path, digest in found)
    return hashlib.sha256(repr(digests).encode()).hexdigest()


def module_digests(modules: Iterable[str]) -> dict[Path, str]:
    """Of each file that `code_digest` covers."""
    return _with_imports(map(_source, modules), _inspect, _source)


def file_digests(files: Iterable[Path], folder: Path | None) -> dict[Path, str]:
    """Of a user's files as they are now, and of the modules that they import from `folder`."""
    return _with_imports(files, _inspect_now, lambda name: folder and _file_of(folder, name))


@functools.cache
def package_version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def _with_imports(
    files: Iterable[Path | None],
    inspect: Callable[[Path], tuple[str, list[str]]],
    locate: Callable[[str], Path | None],
) -> dict[Path, str]:
    digests: dict[Path, str] = {}
    waiting = list(files)
    while waiting:
        if (path := waiting.pop()) and path not in digests:
            digests[path], imports = inspect(path)
            waiting += map(locate, imports)
    return digests


@functools.cache
def _source(module: str) -> Path | None:
    package, _, rest = module.partition(".")
    is_ours = package == __package__ and rest and module not in _IGNORED
    return _file_of(_ROOT, rest) if is_ours else None


def _file_of(folder: Path, module: str) -> Path | None:
    base = folder.joinpath(*module.split("."))
    return next((p for p in (base.with_suffix(".py"), base / "__init__.py") if p.is_file()), None)


def _inspect_now(path: Path) -> tuple[str, list[str]]:
    tree = ast.parse(path.read_bytes(), path)
    imports: list[str] = []
    for statement in _statements(tree):
        if isinstance(statement, ast.Import):
            imports += [alias.name for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            module = statement.module
            imports += [module, *(f"{module}.{alias.name}" for alias in statement.names)]
        elif isinstance(statement, _DOCUMENTED):
            statement.body = [part for part in statement.body if not _is_docstring(part)]
    return hashlib.sha256(ast.dump(tree).encode()).hexdigest(), imports


_inspect = functools.cache(_inspect_now)


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, block, ()):
            yield from _statements(child)


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
