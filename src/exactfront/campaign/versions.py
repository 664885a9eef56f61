"""The versions of the code behind each step. Comments and layout do not count."""

import functools
import hashlib
from collections.abc import Mapping
from pathlib import Path

from exactfront.api.generators import own_family
from exactfront.campaign.checksums import signature
from exactfront.campaign.names import digest
from exactfront.campaign.sources import content_mark
from exactfront.campaign.steps import Code
from exactfront.campaign.variants import candidates_for
from exactfront.files import shortened
from exactfront.fingerprint import code_digest, module_digests
from exactfront.planning.own import OwnAlgorithm
from exactfront.runs.identity import algorithm_modules, algorithm_version

_PACKAGE = Path(__file__).parents[1]
_SCRIPT_SUFFIXES = (".py", ".jl", ".r", ".m", ".sh", ".jar", ".js", ".pl", ".gms", ".mod", ".run")


def of_package(*names: str) -> Code:
    """Of these modules with all that they import; a package counts with every file in it.

    What is loaded by name, such as a writer or a study, must be listed.
    """
    return _code(("of_package", *names), *_in_package(*names))


def of_family(family: str) -> Code:
    if source := own_family(family):
        version, parts = _in_package("api.model", "adapters", "formats")
        return _code(
            ("of_family", family), digest(source.version, version), parts | source.digests()
        )
    return of_package(f"families.{family.replace('-', '_')}", "formats")


def of_algorithm(verb: str, name: str, solver: str, *more: str) -> Code:
    """Of all that `name` may stand for, with the solver's version and `more` of the package."""
    candidates = candidates_for(verb, name)
    versions = [algorithm_version(each, solver) for each in candidates]
    parts = module_digests(m for each in candidates for m in algorithm_modules(each, solver))
    for each in candidates:
        parts |= each.source.digests() if isinstance(each, OwnAlgorithm) else {}
    if more:
        version, more_parts = _in_package(*more)
        versions, parts = [*versions, version], parts | more_parts
    return _code(("of_algorithm", verb, name, solver, *more), digest(versions), parts)


def of_program(command: tuple[str, ...], suffix: str) -> Code:
    """With the content of the program, if a path names it, and of the scripts that it is given.

    Any other file that it is given may be one that it writes.
    """
    program = command[:1] if "/" in command[0] else ()
    scripts = [word for word in command if Path(word).suffix.lower() in _SCRIPT_SUFFIXES]
    marks = [(Path(word), content_mark(Path(word))) for word in (*program, *scripts)]
    version = digest([command, [mark for _, mark in marks]], suffix)
    return _code(("of_program", command, suffix), version, dict(marks))


@functools.cache
def _in_package(*names: str) -> tuple[str, dict[Path, str]]:
    modules, assets = [f"exactfront.{name}" for name in names], {}
    for name in names:
        place = _PACKAGE.joinpath(*name.split("."))
        assert place.is_dir() or place.with_suffix(".py").is_file(), f"{name} has moved"
        for path in sorted(place.rglob("*.*")):
            if path.suffix == ".py":
                parts = path.relative_to(_PACKAGE.parent).with_suffix("").parts
                modules.append(".".join(parts).removesuffix(".__init__"))
            elif path.is_file() and "__pycache__" not in path.parts and path.name[0] != ".":
                assets[path] = hashlib.sha256(path.read_bytes()).hexdigest()
    return digest(code_digest(modules), [*assets.values()]), module_digests(modules) | assets


def _code(call: tuple[object, ...], version: str, parts: Mapping[Path, str]) -> Code:
    named = {_shown(path): part[:16] for path, part in parts.items()}
    return Code(version, named, {path: signature(path) for path in parts}, call)


def _shown(path: Path) -> str:
    inside = path.is_relative_to(_PACKAGE)
    return str(path.relative_to(_PACKAGE.parent) if inside else shortened(path))
