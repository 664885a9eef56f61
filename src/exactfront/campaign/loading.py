"""From config files and `--config` values to a checked campaign."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from exactfront.campaign.config import Config, KeyRefused
from exactfront.campaign.document import SIZES, Section, at_size, merged, read_document
from exactfront.campaign.places import DEFAULT_FILE, FILES_KEY
from exactfront.errors import InputError
from exactfront.files import shortened
from exactfront.search.options import unknown

_CAUSES = {
    "missing": "this key is required",
    "dict_type": "`key: value` lines are expected here",
    "model_type": "`key: value` lines are expected here",
}


@dataclass(frozen=True)
class Campaign:
    config: Config
    document: Section
    """The config as it was written, for the places in messages."""
    results: Path
    other_size: "Campaign | None" = None


def load(files: Sequence[Path], overrides: Mapping[str, Any]) -> Campaign:
    """Files that name no instances only amend the default one. Both sizes are checked."""
    overrides = dict(overrides)
    files = [shortened(Path(file)) for file in (*files, *overrides.pop(FILES_KEY, ()))]
    if not files and not DEFAULT_FILE.exists():
        raise InputError(
            f"there is no {DEFAULT_FILE} here; `exactfront init DIR` starts a campaign"
        )
    documents = [read_document(file) for file in files]
    if not any("instances" in document for document in documents) and DEFAULT_FILE.exists():
        files, documents = [DEFAULT_FILE, *files], [read_document(DEFAULT_FILE), *documents]
    whole = merged(functools.reduce(merged, documents), overrides)
    size = whole.get("size", SIZES[0])
    if size not in SIZES:
        raise whole.refusal(["size"], unknown("size", str(size), SIZES))
    own, other = at_size(whole, size), at_size(whole, SIZES[1 - SIZES.index(size)])
    config = _validated(own)
    name = "" if files[0].stem == DEFAULT_FILE.stem else files[0].stem
    results = Path(config.results).expanduser() if config.results else Path("results", name)
    return Campaign(config, own, results, Campaign(_validated(other), other, results))


def refusal(document: Section, path: Sequence[str], error: ValidationError) -> InputError:
    """The first complaint about the value at `path`."""
    first = error.errors()[0]
    path_within, raised = [*path, *first["loc"]], first.get("ctx", {}).get("error")
    if isinstance(raised, KeyRefused):
        path_within.append(raised.key)
    cause = str(raised) if raised else _CAUSES.get(first["type"])
    said = first["msg"].removeprefix("Input ").removeprefix("String ")
    return document.refusal(path_within, cause or f"{first['input']!r:.80} is refused: {said}")


def _validated(document: Section) -> Config:
    try:
        return Config.model_validate(document)
    except ValidationError as error:
        raise refusal(document, [], error) from None
