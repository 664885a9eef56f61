"""The instances that a config's sets stand for."""

import glob
import inspect
import math
import re
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

from pydantic import TypeAdapter, ValidationError

from exactfront.api.generators import generator, keywords, typed
from exactfront.campaign.config import InstanceSet, Remote, Source
from exactfront.campaign.loading import Campaign, refusal
from exactfront.campaign.names import combinations, with_values
from exactfront.campaign.sources import Download, File, local_path
from exactfront.formats import model_stem
from exactfront.search.options import unknown

MAX_JOBS = 1_000_000

_FOLDER = Path("instances")
_OWN_SUFFIX = re.compile(r"\.mof\.json(\.gz|\.xz|\.bz2)?$", re.IGNORECASE)
_SOURCE: TypeAdapter[str | Remote] = TypeAdapter(Source)


@dataclass(frozen=True)
class Instance:
    """Either a `file`, or a `family` with its `parameters`."""

    name: str
    file: File | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)
    family: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    number: int = 1
    """Among those that are generated with the same values of the grid."""

    @property
    def files(self) -> dict[str, File]:
        """Under their names in the key of the step that reads them."""
        given = {"model": self.file, **self.parameters}
        return {f"{key} file": value for key, value in given.items() if isinstance(value, File)}

    @property
    def shown_parameters(self) -> dict[str, Any]:
        """With a file by its name alone."""
        given = self.parameters.items()
        return {key: local_path(v).name if isinstance(v, File) else v for key, v in given}


def instance_sets(campaign: Campaign) -> dict[str, list[Instance]]:
    """A file that several sets name is one instance."""
    sets: dict[str, list[Instance]] = {}
    known: dict[str, Instance] = {}
    for name, entry in campaign.config.instances.items():
        expand = _generated if entry.family else _from_files
        sets[name] = list(expand(campaign, name, entry))
        for instance in sets[name]:
            if known.setdefault(instance.name, instance) != instance:
                cause = f"two different instances are both called {instance.name!r}"
                raise campaign.document.refusal(["instances", name], cause)
    return sets


def check_keywords(campaign: Campaign) -> None:
    for name, entry in campaign.config.instances.items():
        known = keywords(entry.family) if entry.family else {}
        for part, given in (("parameters", entry.parameters), ("grid", entry.grid)):
            for key in given:
                if key.replace("-", "_") not in known:
                    cause = unknown(f"{entry.family} parameter", key, known)
                    raise campaign.document.refusal(["instances", name, part, key], cause)


def _generated(campaign: Campaign, name: str, entry: InstanceSet) -> Iterator[Instance]:
    assert entry.family
    path = ["instances", name]
    if math.prod(map(len, entry.grid.values())) * max(entry.count, 1) > MAX_JOBS:
        raise campaign.document.refusal(path, f"it is beyond the limit of {MAX_JOBS:,} instances")
    fixed = _converted(campaign, entry.family, entry.parameters, [*path, "parameters"])
    named = fixed.keys() | entry.grid.keys()
    if campaign.config.prices and "prices" in keywords(entry.family).keys() - named:
        fixed["prices"] = _existing(campaign, campaign.config.prices, ["prices"])
    kinds, signature = keywords(entry.family), inspect.signature(generator(entry.family))
    for values in combinations(entry.grid):
        parameters = fixed | _converted(campaign, entry.family, values, [*path, "grid"])
        for key, parameter in signature.parameters.items():
            if parameter.default is parameter.empty and key in kinds.keys() - {"seed", *parameters}:
                raise campaign.document.refusal(path, f"the parameter {key!r} is required")
        for index in range(entry.count):
            own_name = f"{with_values(name, values)}-{index + 1}"
            # A seed from the name leaves every other instance as it is when one is added.
            first = parameters.get("seed")
            seed = zlib.crc32(own_name.encode()) if first is None else first + index
            seeded = {"seed": seed} if "seed" in kinds else {}
            yield Instance(
                own_name, family=entry.family, parameters=parameters | seeded, number=index + 1
            )


def _converted(
    campaign: Campaign, family: str, values: Mapping[str, Any], path: list[str]
) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for given, value in values.items():
        key, place = given.replace("-", "_"), [*path, given]
        kind = keywords(family)[key]
        try:
            if value is not None and Path in (kind, *get_args(kind)):
                result[key] = _existing(campaign, _SOURCE.validate_python(value), place)
            else:
                result[key] = typed(kind, value)
        except ValidationError as error:
            raise refusal(campaign.document, place, error) from None
    return result


def _from_files(campaign: Campaign, name: str, entry: InstanceSet) -> Iterator[Instance]:
    for source in entry.files:
        for file in _matches(campaign, source, ["instances", name, "files"]):
            yield Instance(_OWN_SUFFIX.sub("", _name(file)), file, entry.reading)


def _matches(campaign: Campaign, source: str | Remote, place: list[str]) -> list[File]:
    """A glob or a folder gives the model files in it, and passes over all else."""
    if isinstance(source, Remote):
        return [_existing(campaign, source, place)]
    path = Path(source).expanduser()
    if path.is_file() or not (path.is_dir() or glob.has_magic(source)):
        return [_existing(campaign, source, place)]
    pattern = f"{glob.escape(str(path))}/**" if path.is_dir() else str(path)
    found = map(Path, sorted(glob.glob(pattern, recursive=True)))  # noqa: PTH207
    models: list[File] = [
        file
        for file in found
        if model_stem(file) and file.is_file() and not _is_result(campaign, file)
    ]
    if not models and not path.is_dir():
        raise campaign.document.refusal(place, f"no model file matches {source!r}")
    return models


def _is_result(campaign: Campaign, file: Path) -> bool:
    return file.absolute().is_relative_to(campaign.results.absolute() / "instances")


def _existing(campaign: Campaign, source: str | Remote, place: list[str]) -> File:
    if isinstance(source, Remote):
        return Download(source.url, source.sha256, campaign.results / "downloads")
    if not (path := Path(source).expanduser()).is_file():
        raise campaign.document.refusal(place, f"there is no file {source!r}")
    return path


def _name(file: File) -> str:
    """It depends on no other file, so that adding one renames none."""
    if isinstance(file, Download):
        return file.name
    path = local_path(file)
    if path.is_relative_to(_FOLDER):
        return path.relative_to(_FOLDER).as_posix()
    return Path(path.parent.name, path.name).as_posix()
